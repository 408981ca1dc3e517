//! The function to minimise.

use core::convert::Infallible;

use crate::{Bounds, Preconditioner};

/// A smooth function with its gradient.
///
/// For a closure, see [`Solver::minimize`](crate::Solver::minimize), [`from_fn`] and
/// [`try_from_fn`].
pub trait Objective<T = f64> {
    /// What an evaluation can fail with; [`Infallible`] if it cannot. An error ends the run. To
    /// say only that `x` is outside the function's domain, return NaN or infinity instead, and the
    /// solver tries a shorter step.
    type Error;

    /// Returns f(x) and writes **every** entry of the gradient, which arrives holding stale values.
    fn value_and_gradient(&mut self, x: &[T], gradient: &mut [T]) -> Result<T, Self::Error>;

    /// Returns f(x) alone, or `None` (the default) if that is no cheaper than with the gradient.
    fn value(&mut self, x: &[T]) -> Result<Option<T>, Self::Error> {
        let _ = x;
        Ok(None)
    }

    /// The number of variables, if only one is right. The solver refuses a start of another length.
    fn dimension(&self) -> Option<usize> {
        None
    }

    /// An approximation of the Hessian that is cheap to solve with. It must be the same throughout
    /// a run. See [`preconditioned`].
    fn preconditioner(&mut self) -> Option<&mut dyn Preconditioner<T>> {
        None
    }

    /// The box outside which it must not be evaluated. It must be the same throughout a run. A
    /// [solver's own bounds](crate::Solver::bounds) replace these. See [`bounded`].
    fn bounds(&self) -> Option<&Bounds> {
        None
    }
}

impl<T, O: Objective<T> + ?Sized> Objective<T> for &mut O {
    type Error = O::Error;

    fn value_and_gradient(&mut self, x: &[T], gradient: &mut [T]) -> Result<T, Self::Error> {
        (**self).value_and_gradient(x, gradient)
    }

    fn value(&mut self, x: &[T]) -> Result<Option<T>, Self::Error> {
        (**self).value(x)
    }

    fn dimension(&self) -> Option<usize> {
        (**self).dimension()
    }

    fn preconditioner(&mut self) -> Option<&mut dyn Preconditioner<T>> {
        (**self).preconditioner()
    }

    fn bounds(&self) -> Option<&Bounds> {
        (**self).bounds()
    }
}

/// An objective made of a closure that returns f(x) and writes the gradient.
pub fn from_fn<T>(
    mut function: impl FnMut(&[T], &mut [T]) -> T,
) -> impl Objective<T, Error = Infallible> {
    try_from_fn(move |x, gradient| Ok(function(x, gradient)))
}

/// Like [`from_fn`], for a closure that can fail.
pub fn try_from_fn<T, E>(
    function: impl FnMut(&[T], &mut [T]) -> Result<T, E>,
) -> impl Objective<T, Error = E> {
    Closure(function)
}

/// Gives `objective` a cheaper way to compute f(x) alone.
pub fn with_value<T, O: Objective<T>>(
    objective: O,
    value: impl FnMut(&[T]) -> Result<T, O::Error>,
) -> impl Objective<T, Error = O::Error> {
    WithValue { objective, value }
}

/// Gives `objective` a [`Preconditioner`].
pub fn preconditioned<T, O: Objective<T>>(
    objective: O,
    preconditioner: impl Preconditioner<T>,
) -> impl Objective<T, Error = O::Error> {
    Preconditioned {
        objective,
        preconditioner,
    }
}

/// Gives `objective` [`Bounds`], which both a solver and a [`GradientCheck`](crate::GradientCheck)
/// keep to.
pub fn bounded<T, O: Objective<T>>(
    objective: O,
    bounds: Bounds,
) -> impl Objective<T, Error = O::Error> {
    Bounded { objective, bounds }
}

struct Closure<F>(F);

impl<T, E, F: FnMut(&[T], &mut [T]) -> Result<T, E>> Objective<T> for Closure<F> {
    type Error = E;

    fn value_and_gradient(&mut self, x: &[T], gradient: &mut [T]) -> Result<T, E> {
        (self.0)(x, gradient)
    }
}

/// Implements the named methods of [`Objective`] by those of `self.objective`.
macro_rules! forward {
    (value) => {
        fn value(&mut self, x: &[T]) -> Result<Option<T>, Self::Error> {
            self.objective.value(x)
        }
    };
    (preconditioner) => {
        fn preconditioner(&mut self) -> Option<&mut dyn Preconditioner<T>> {
            self.objective.preconditioner()
        }
    };
    (bounds) => {
        fn bounds(&self) -> Option<&Bounds> {
            self.objective.bounds()
        }
    };
    ($first:tt, $second:tt) => {
        type Error = O::Error;

        fn value_and_gradient(&mut self, x: &[T], gradient: &mut [T]) -> Result<T, Self::Error> {
            self.objective.value_and_gradient(x, gradient)
        }

        fn dimension(&self) -> Option<usize> {
            self.objective.dimension()
        }

        forward!($first);
        forward!($second);
    };
}

struct WithValue<O, F> {
    objective: O,
    value: F,
}

impl<T, O: Objective<T>, F: FnMut(&[T]) -> Result<T, O::Error>> Objective<T> for WithValue<O, F> {
    forward!(preconditioner, bounds);

    fn value(&mut self, x: &[T]) -> Result<Option<T>, Self::Error> {
        (self.value)(x).map(Some)
    }
}

struct Preconditioned<O, P> {
    objective: O,
    preconditioner: P,
}

impl<T, O: Objective<T>, P: Preconditioner<T>> Objective<T> for Preconditioned<O, P> {
    forward!(value, bounds);

    fn preconditioner(&mut self) -> Option<&mut dyn Preconditioner<T>> {
        Some(&mut self.preconditioner)
    }
}

struct Bounded<O> {
    objective: O,
    bounds: Bounds,
}

impl<T, O: Objective<T>> Objective<T> for Bounded<O> {
    forward!(value, preconditioner);

    fn bounds(&self) -> Option<&Bounds> {
        Some(&self.bounds)
    }
}
