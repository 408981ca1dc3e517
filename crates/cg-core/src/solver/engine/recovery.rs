//! Decides whether a run goes on after a step, and how after a failed line search.

use super::Engine;
use crate::line_search::Diagnosis;
use crate::scalar::precision;
use crate::solver::convergence::criteria;
use crate::solver::state::Request;
use crate::{Restart, Scalar, Status};

/// Empirical: how many searches in a row may fail with next to no decrease.
const MAX_FAILED_SEARCHES: u32 = 5;

impl<T: Scalar> Engine<'_, T> {
    pub(super) fn after_step(&mut self) -> Request {
        let state = &mut *self.state;
        let (value, gg) = (
            state.current.value.to_double(),
            state.current.gradient.squared,
        );
        if (state.stagnation).observe(state.iterations, value, gg, state.dimension) {
            return Request::Finish(Status::Stalled);
        }
        let Some(last) = state.last_step else {
            return Request::NewDirection;
        };
        if last.accepted || last.decrease > libm::sqrt(precision::<T>()) * state.value_scale {
            state.failed_searches = 0;
        } else {
            state.failed_searches += 1;
        }
        if !last.accepted {
            let retry = state.failed_searches < MAX_FAILED_SEARCHES;
            return self.recover(last.diagnosis, retry);
        }
        state.restarts.current = None;
        Request::NewDirection
    }

    /// After a failed search: restarts along -g if `retry`, or else ends the run.
    pub(super) fn recover(&mut self, diagnosis: Diagnosis, retry: bool) -> Request {
        let state = &mut *self.state;
        state.x_norms = self.vectors.norms(self.vectors.x());
        if !retry {
            return Request::Finish(criteria::cause_of_failure(state, diagnosis));
        }
        state
            .restarts
            .record(Restart::FailedSearch, state.iterations);
        Request::NewDirection
    }
}
