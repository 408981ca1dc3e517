//! What the engine gives a strategy, and what it gets back.

use super::preconditioner::ApplyPreconditioner;
use crate::scalar::precision;
use crate::solver::workspace::{Norms, Ray};
use crate::{FirstStep, LineSearch, Restart, Restarts, Rule, Scalar};

/// The step that led to the current point.
#[derive(Clone, Copy, Debug)]
pub struct LastStep {
    pub step: crate::Step,
    /// Whether the line search succeeded.
    pub accepted: bool,
    /// How far f fell.
    pub decrease: f64,
    /// |f| before the step.
    pub previous_magnitude: f64,
    pub diagnosis: crate::line_search::Diagnosis,
    /// The variables that a bound holds now, and did not before.
    pub newly_held: u64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct RestartLog {
    pub counts: Restarts,
    /// The reason for the latest direction, if it is a restart.
    pub current: Option<Restart>,
    pub last_iteration: u64,
}

impl RestartLog {
    pub fn record(&mut self, reason: Restart, iteration: u64) {
        self.counts.0[reason as usize] += 1;
        (self.current, self.last_iteration) = (Some(reason), iteration);
    }
}

pub struct Context<'a, T> {
    pub rule: &'a dyn Rule,
    pub line_search: &'a LineSearch,
    pub first_step: FirstStep,
    pub precondition: ApplyPreconditioner<'a, T>,
    pub restarts: &'a mut RestartLog,
    pub iteration: u64,
    /// The number of variables, in all processes.
    pub dimension: u64,
    pub typical_sizes: Option<&'a [f64]>,
    /// Whether the last step moved only the variables that had failed a test of convergence.
    pub moved_unsettled: bool,
    /// Whether the last step changed f by little.
    pub is_slow: bool,
    pub x_norms: Norms,
    pub value: f64,
    pub gradient: Norms,
}

/// The line search that a strategy asks for.
pub struct SearchStart {
    pub ray: Ray,
    pub options: LineSearch,
    /// True if the search uses no history, so a restart would only repeat it.
    pub cold: bool,
}

/// Requires the cosine of the angle between a direction and -g to be above rounding.
pub fn check_descent<T: Scalar>(gd: f64, gg: f64, dd: f64) -> Result<(), Restart> {
    if !(gd.is_finite() && dd.is_finite()) {
        return Err(Restart::NonFinite);
    }
    if gd >= -precision::<T>() * (libm::sqrt(gg) * libm::sqrt(dd.max(0.0))) {
        return Err(Restart::Uphill);
    }
    Ok(())
}
