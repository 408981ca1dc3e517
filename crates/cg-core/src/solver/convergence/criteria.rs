//! Tolerances, budgets, and the tests for an unbounded or inconsistent f. They change no state, so
//! a run can be resumed with other tolerances and budgets.

use crate::line_search::Diagnosis;
use crate::scalar::precision;
use crate::solver::state::{Point, Request, State};
use crate::solver::workspace::Norms;
use crate::{Norm, RelativeTo, Scalar, Status, Stopping};

/// f counts as unbounded once it has fallen by this many times its scale at the start.
const UNBOUNDED_FACTOR: f64 = 1e30;

/// Why the run cannot go on, if it cannot. `interrupt` is a stop request or a passed deadline.
#[inline]
pub fn check<T: Scalar>(
    state: &State<T>,
    stopping: &Stopping,
    interrupt: Option<Status>,
) -> Option<Status> {
    let small_change =
        (state.last_step.as_ref().zip(stopping.value_change)).is_some_and(|(last, tolerance)| {
            last.accepted && last.decrease.abs() <= tolerance * last.previous_magnitude
        });
    match state.request {
        Request::Finish(status) => Some(status),
        Request::NewDirection => None,
        Request::Observe if meets_gradient_tolerance(state, stopping, state.current) => {
            Some(Status::GradientTolerance)
        }
        Request::Observe if small_change => Some(Status::ValueTolerance),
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
    let norm = |gradient: Norms| match stopping.norm {
        Norm::Max => gradient.max,
        Norm::Euclidean => gradient.euclidean(),
    };
    let reference = match stopping.relative_to {
        RelativeTo::One => 1.0,
        RelativeTo::Start => norm(state.start.gradient),
        RelativeTo::OnePlusValue => 1.0 + point.value.abs().to_double(),
    };
    norm(point.gradient) <= stopping.gradient_tolerance::<T>() * reference
}

/// The value below which f counts as unbounded.
pub fn unbounded_below<T: Scalar>(start: Point<T>, x: Norms) -> f64 {
    let value = start.value.to_double();
    let variation = start.gradient.euclidean() * x.euclidean().max(1.0);
    value - UNBOUNDED_FACTOR * value.abs().max(variation).max(1.0)
}

/// The status of a run that ends on a failed line search.
pub fn cause_of_failure<T: Scalar>(state: &State<T>, diagnosis: Diagnosis) -> Status {
    let precision = precision::<T>();
    let from_x = precision * state.x_norms.euclidean() * state.current.gradient.euclidean();
    if diagnosis.is_explained_by(libm::sqrt(precision) * state.value_scale + 100.0 * from_x) {
        Status::Stalled
    } else {
        Status::LineSearchFailed
    }
}
