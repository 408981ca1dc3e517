//! When a run ends.

#[cfg(feature = "std")]
use core::time::Duration;

use crate::scalar::precision;
use crate::{InvalidOption, Scalar};

/// A norm of the gradient.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Norm {
    /// The largest magnitude of an entry. It does not grow with the number of variables.
    #[default]
    Max,
    /// The 2-norm.
    Euclidean,
}

/// What the gradient tolerance is multiplied by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RelativeTo {
    /// 1: the tolerance is absolute.
    #[default]
    One,
    /// The gradient's norm at the start, so that scaling f changes nothing.
    Start,
    /// 1 + |f| at the current point.
    OnePlusValue,
}

/// The tolerances and budgets of a run. The first that is met ends it.
///
/// # The default test
///
/// It depends on the units neither of f nor of any variable. First, several steps in a row must
/// change f and each variable by a negligible fraction. Then one more evaluation moves each
/// variable by about 1e-5 of its size (1e-2 in `f32`), and each entry of the gradient must be small
/// beside the change that this makes in it. Variables that fail are searched along, and the run goes
/// on. A run that rounding stops earlier is given the same check.
///
/// With fewer than 50 variables, that evaluation can also show a run to be badly scaled, so that it
/// may have stopped on the floor of a narrow valley. L-BFGS then goes on with a better scaling, even
/// after a formula, and must pass too. Its memory is allocated then.
///
/// # A tolerance on the gradient
///
/// Setting [`gradient`](Self::gradient), [`norm`](Self::norm) or
/// [`relative_to`](Self::relative_to) replaces that test. What is not set is then 1e-6 (1e-3 in
/// `f32`), the max norm, and absolute.
///
/// ```
/// use cg_core::{Norm, RelativeTo, Stopping};
///
/// let stopping = Stopping::new()
///     .gradient(1e-8)
///     .norm(Norm::Euclidean)
///     .relative_to(RelativeTo::Start)
///     .max_evaluations(5_000);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Stopping {
    gradient: Option<f64>,
    pub(crate) norm: Option<Norm>,
    pub(crate) relative_to: Option<RelativeTo>,
    pub(crate) value_change: Option<f64>,
    pub(crate) max_iterations: u64,
    pub(crate) max_evaluations: u64,
    #[cfg(feature = "std")]
    pub(crate) time_limit: Option<Duration>,
}

impl Default for Stopping {
    fn default() -> Self {
        Self::new()
    }
}

impl Stopping {
    /// Stops by the default test, or after 100,000 iterations.
    pub const fn new() -> Self {
        Self {
            gradient: None,
            norm: None,
            relative_to: None,
            value_change: None,
            max_iterations: 100_000,
            max_evaluations: u64::MAX,
            #[cfg(feature = "std")]
            time_limit: None,
        }
    }

    /// Converged when |g| <= tolerance. With 0, only a gradient that is exactly zero converges.
    pub const fn gradient(mut self, tolerance: f64) -> Self {
        self.gradient = Some(tolerance);
        self
    }

    /// The norm of the gradient test.
    pub const fn norm(mut self, norm: Norm) -> Self {
        self.norm = Some(norm);
        self
    }

    /// What the gradient tolerance is multiplied by.
    pub const fn relative_to(mut self, reference: RelativeTo) -> Self {
        self.relative_to = Some(reference);
        self
    }

    /// Also converged when a successful line search gives |f_new - f| <= tolerance |f|.
    pub const fn value_change(mut self, tolerance: f64) -> Self {
        self.value_change = Some(tolerance);
        self
    }

    /// The most iterations. With 0, the start is only evaluated.
    pub const fn max_iterations(mut self, limit: u64) -> Self {
        self.max_iterations = limit;
        self
    }

    /// The most evaluations of f, with or without its gradient: at least 1.
    pub const fn max_evaluations(mut self, limit: u64) -> Self {
        self.max_evaluations = limit;
        self
    }

    /// After this long, no further evaluation is begun. The start is always evaluated.
    #[cfg(feature = "std")]
    pub const fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Checks the options, as a run does before it starts.
    pub fn validate(&self) -> Result<(), InvalidOption> {
        let tolerances = [
            ("the gradient tolerance", self.gradient),
            ("the tolerance on the change in f", self.value_change),
        ];
        for (name, tolerance) in tolerances {
            let tolerance = tolerance.unwrap_or(0.0);
            let holds = (0.0..f64::INFINITY).contains(&tolerance);
            InvalidOption::unless(holds, name, tolerance, "finite and at least 0")?;
        }
        let holds = self.max_evaluations > 0;
        InvalidOption::unless(holds, "the evaluation limit", 0.0, "at least 1")
    }

    pub(crate) fn is_unit_free(&self) -> bool {
        self.gradient.is_none() && self.norm.is_none() && self.relative_to.is_none()
    }

    pub(crate) fn gradient_tolerance<T: Scalar>(&self) -> f64 {
        // Rounding x to single precision moves a typical gradient by more than 1e-6.
        let single = precision::<T>() > 1e-10;
        self.gradient.unwrap_or(if single { 1e-3 } else { 1e-6 })
    }
}
