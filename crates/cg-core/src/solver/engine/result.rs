//! What the caller sees of a run: each iterate, and the result.

use super::Engine;
use crate::solver::state::State;
use crate::solver::workspace::Location;
use crate::{Iteration, Report, Scalar, Status};

impl<'a, T: Scalar> Engine<'a, T> {
    pub fn iteration(&self) -> Iteration<'_, T> {
        describe(self.state, self.vectors.x(), self.vectors.whole_gradient())
    }

    pub fn into_iteration(self) -> Iteration<'a, T> {
        let (x, gradient) = self.vectors.into_current();
        describe(self.state, x, gradient)
    }

    /// The result if the run ended now, and where its point is.
    pub fn result(&self) -> (Report<T>, Location) {
        let (state, status) = (&*self.state, self.status().unwrap_or(Status::Stopped));
        let (mut location, mut point) = (Location::Current, state.current);
        if let Some((step, lowest)) = state.search.as_ref().and_then(|search| search.lowest)
            && lowest.is_clearly_below(&point)
        {
            (location, point) = (Location::Along(step), lowest);
        }
        if let Some(best_point) = state.best_point
            && !status.converged()
            && best_point.is_clearly_below(&point)
        {
            (location, point) = (Location::BestPoint, best_point);
        }
        let report = Report {
            status,
            value: point.value,
            gradient_max_norm: point.gradient.max,
            gradient_norm: point.gradient.euclidean(),
            active_bounds: point.active_bounds,
            iterations: state.iterations,
            function_evaluations: state.function_evaluations,
            gradient_evaluations: state.gradient_evaluations,
            restarts: state.restarts.counts,
        };
        (report, location)
    }

    /// Leaves the result in the caller's vector.
    #[inline(never)]
    pub fn finish(self) -> Report<T> {
        let (report, location) = self.result();
        self.vectors.write_result(location);
        report
    }
}

#[inline]
fn describe<'a, T: Scalar>(state: &State<T>, x: &'a [T], gradient: &'a [T]) -> Iteration<'a, T> {
    Iteration {
        index: state.iterations,
        x,
        gradient,
        value: state.current.value,
        gradient_max_norm: state.current.gradient.max,
        gradient_norm: state.current.gradient.euclidean(),
        step: state.last_step.map_or(0.0, |last| last.step.alpha),
        restart: state.restarts.current,
        function_evaluations: state.function_evaluations,
        gradient_evaluations: state.gradient_evaluations,
    }
}
