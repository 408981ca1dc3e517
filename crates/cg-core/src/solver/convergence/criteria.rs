//! Tolerances, budgets, and the tests for an unbounded or inconsistent f. They change no state, so
//! a run can be resumed with other tolerances and budgets.

use crate::line_search::Diagnosis;
use crate::scalar::precision;
use crate::solver::direction::context::LastStep;
use crate::solver::state::{Point, Request, State};
use crate::solver::workspace::Norms;
use crate::{Norm, RelativeTo, Scalar, Status, Stopping};

/// f counts as unbounded once it has fallen by this many times its scale at the start.
const UNBOUNDED_FACTOR: f64 = 1e30;

/// Why the run cannot go on, if it cannot. `interrupt` is a stop request or a passed deadline.
#[inline(always)]
pub fn check<T: Scalar>(
    state: &State<T>,
    stopping: &Stopping,
    interrupt: Option<Status>,
) -> Option<Status> {
    let small_change = || {
        (state.last_step.as_ref().zip(stopping.value_change)).is_some_and(|(last, tolerance)| {
            last.accepted && last.decrease.abs() <= tolerance * last.previous_magnitude
        })
    };
    match state.request {
        Request::Finish(status) => Some(status),
        Request::NewDirection => state.progress.outcome.filter(|_| stopping.is_unit_free()),
        Request::Observe if meets_gradient_tolerance(state, stopping, state.current) => {
            Some(Status::GradientTolerance)
        }
        Request::Observe if stopping.is_unit_free() && has_reached_zero(state) => {
            Some(Status::GradientTolerance)
        }
        Request::Observe if small_change() => Some(Status::ValueTolerance),
        Request::Observe if interrupt == Some(Status::Stopped) => interrupt,
        Request::Observe => {
            (state.iterations >= stopping.max_iterations).then_some(Status::IterationLimit)
        }
        _ if state.function_evaluations == 0 => None,
        _ if state.function_evaluations >= stopping.max_evaluations => {
            Some(Status::EvaluationLimit)
        }
        _ => interrupt,
    }
}

pub fn meets_gradient_tolerance<T: Scalar>(
    state: &State<T>,
    stopping: &Stopping,
    point: Point<T>,
) -> bool {
    if stopping.is_unit_free() {
        return false;
    }
    let norm = |gradient: Norms| match stopping.norm.unwrap_or_default() {
        Norm::Max => gradient.max,
        Norm::Euclidean => gradient.euclidean(),
    };
    let reference = match stopping.relative_to.unwrap_or_default() {
        RelativeTo::One => 1.0,
        RelativeTo::Start => norm(state.start.gradient),
        RelativeTo::OnePlusValue => 1.0 + point.value.abs().to_double(),
    };
    norm(point.gradient) <= stopping.gradient_tolerance::<T>() * reference
}

/// Whether f has fallen to a flat 0, other than by underflow. It is then a penalty that has been
/// met, such as a squared hinge, which a probe would take for a plateau.
fn has_reached_zero<T: Scalar>(state: &State<T>) -> bool {
    let least = precision::<T>() * precision::<T>() * state.start.value.to_double();
    let fell = |last: &LastStep| least > 0.0 && last.decrease > least;
    state.current.gradient.max == 0.0
        && state.current.value.is_zero()
        && state.last_step.as_ref().is_some_and(fell)
}

/// The value below which f counts as unbounded.
pub fn unbounded_below<T: Scalar>(start: Point<T>, x: Norms) -> f64 {
    let value = start.value.to_double();
    let variation = start.gradient.euclidean() * x.euclidean().max(1.0);
    value - UNBOUNDED_FACTOR * value.abs().max(variation).max(1.0)
}

/// The status of a run that ends on a failed line search, which has shown this `noise` in f.
pub fn cause_of_failure<T: Scalar>(state: &State<T>, diagnosis: Diagnosis, noise: f64) -> Status {
    let precision = precision::<T>();
    let from_x = precision * state.x_norms.euclidean() * state.current.gradient.euclidean();
    let rounding = libm::sqrt(precision) * state.value_scale + 100.0 * from_x;
    if diagnosis.is_explained_by(rounding + 10.0 * noise.max(state.measured_noise)) {
        Status::Stalled
    } else {
        Status::LineSearchFailed
    }
}
