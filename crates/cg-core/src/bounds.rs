//! Lower and upper bounds on the variables.

use alloc::vec::Vec;

use crate::Scalar;
use crate::scalar::precision;

/// A lower and an upper bound on each variable. Infinite ones bind nothing, and equal ones fix a
/// variable.
///
/// ```
/// use cg_core::{Bounds, Solver};
///
/// let mut x = [5.0_f64, 5.0];
/// let report = Solver::default().bounds(Bounds::uniform(0.0, f64::INFINITY)).minimize(
///     |x, g| {
///         (g[0], g[1]) = (2.0 * (x[0] + 1.0), 2.0 * (x[1] - 2.0));
///         (x[0] + 1.0) * (x[0] + 1.0) + (x[1] - 2.0) * (x[1] - 2.0)
///     },
///     &mut x,
/// )?;
/// assert!(report.converged() && report.active_bounds == 1);
/// assert!(x[0] == 0.0 && (x[1] - 2.0).abs() < 1e-6);
/// # Ok::<(), cg_core::Error>(())
/// ```
///
/// A start outside the box is projected onto it, and the objective is never evaluated outside. In
/// `f32` the bounds are rounded inwards. A [distributed](crate::distributed) vector takes the bounds
/// of this process's part.
#[derive(Clone, Debug, PartialEq)]
pub struct Bounds(Limits);

#[derive(Clone, Debug, PartialEq)]
enum Limits {
    Uniform([f64; 2]),
    Each([Vec<f64>; 2]),
}

impl Bounds {
    /// One lower and one upper bound for each variable.
    pub fn new(lower: impl Into<Vec<f64>>, upper: impl Into<Vec<f64>>) -> Self {
        Self(Limits::Each([lower.into(), upper.into()]))
    }

    /// The same bounds for every variable.
    pub const fn uniform(lower: f64, upper: f64) -> Self {
        Self(Limits::Uniform([lower, upper]))
    }

    /// The lower bound of a variable: minus infinity beyond those given.
    pub fn lower(&self, index: usize) -> f64 {
        self.get(0, index).unwrap_or(f64::NEG_INFINITY)
    }

    /// The upper bound of a variable: infinity beyond those given.
    pub fn upper(&self, index: usize) -> f64 {
        self.get(1, index).unwrap_or(f64::INFINITY)
    }

    fn get(&self, side: usize, index: usize) -> Option<f64> {
        match &self.0 {
            Limits::Uniform(bounds) => Some(bounds[side]),
            Limits::Each(bounds) => bounds[side].get(index).copied(),
        }
    }

    /// Checks the bounds of `length` variables, and returns whether any is finite.
    pub(crate) fn check<T: Scalar>(&self, length: usize) -> Result<bool, BoundsError> {
        let distinct = match &self.0 {
            Limits::Uniform(_) => 1,
            Limits::Each([lower, upper]) if lower.len() == length && upper.len() == length => {
                length
            }
            Limits::Each([lower, upper]) => {
                let (lower, upper) = (lower.len(), upper.len());
                return Err(BoundsError::WrongLength {
                    lower,
                    upper,
                    variables: length,
                });
            }
        };
        (0..distinct).try_fold(false, |binds, index| {
            let (lower, upper, [least, most]) =
                (self.lower(index), self.upper(index), self.of::<T>(index));
            if lower.is_nan() || upper.is_nan() {
                Err(BoundsError::NotANumber { index })
            } else if lower > upper || least == T::infinity() || most == T::neg_infinity() {
                Err(BoundsError::Empty {
                    index,
                    lower,
                    upper,
                })
            } else {
                Ok(binds || least.is_finite() || most.is_finite())
            }
        })
    }

    /// As [`of`](Self::of), and infinite without bounds.
    pub(crate) fn of_any<T: Scalar>(bounds: Option<&Self>, index: usize) -> [T; 2] {
        bounds.map_or([T::neg_infinity(), T::infinity()], |bounds| {
            bounds.of(index)
        })
    }

    /// A variable's bounds, rounded inwards; or to the nearest if no `T` lies between them.
    pub(crate) fn of<T: Scalar>(&self, index: usize) -> [T; 2] {
        let round_up = |bound: f64| {
            let nearest = T::from_double(bound);
            if !(nearest.to_double() < bound && nearest.is_finite()) {
                return nearest;
            }
            // Between a half and one and a half units in the last place, so it rounds to one.
            let unit = nearest.abs() * T::from_double(0.625 * precision::<T>());
            nearest + unit.max(T::min_positive_value())
        };
        let (lower, upper) = (round_up(self.lower(index)), -round_up(-self.upper(index)));
        if lower <= upper {
            [lower, upper]
        } else {
            [T::from_double(self.lower(index)); 2]
        }
    }
}

/// Why [`Bounds`] were refused. Variables are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BoundsError {
    /// There is not one bound of each kind for each variable.
    #[error("there are {lower} lower and {upper} upper bounds, but {variables} variables")]
    #[non_exhaustive]
    WrongLength {
        /// The number of lower bounds.
        lower: usize,
        /// The number of upper bounds.
        upper: usize,
        /// The number of variables.
        variables: usize,
    },
    /// A bound is NaN.
    #[error("a bound of x[{index}] is NaN; use an infinity for no bound")]
    #[non_exhaustive]
    NotANumber {
        /// The variable.
        index: usize,
    },
    /// A variable's bounds are crossed, or leave it no finite value.
    #[error(
        "no finite x[{index}] lies between its lower bound {lower:?} and its upper bound {upper:?}"
    )]
    #[non_exhaustive]
    Empty {
        /// The variable.
        index: usize,
        /// Its lower bound.
        lower: f64,
        /// Its upper bound.
        upper: f64,
    },
    /// The objective has a preconditioner, which would move the variables that a bound holds.
    #[error("bounds cannot be combined with a preconditioner; give typical sizes instead")]
    Preconditioned,
    /// A run was resumed with other bounds than it began with.
    #[error("a run must keep the bounds that it began with")]
    Changed,
}
