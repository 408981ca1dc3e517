//! Decides whether a run goes on after a step, and how after a failed line search.

use super::Engine;
use crate::line_search::Diagnosis;
use crate::scalar::precision;
use crate::solver::convergence::{criteria, unit_free};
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
        if self.options.stopping.is_unit_free()
            && (state.current.gradient.max == 0.0 || unit_free::has_settled(state, &self.vectors))
        {
            return self.begin_probe(None);
        }
        if (state.stagnation).observe(state.iterations, value, gg, state.dimension) {
            return self.dead_end(Status::Stalled);
        }
        let Some(last) = state.last_step else {
            return Request::NewDirection;
        };
        if last.accepted || last.decrease > libm::sqrt(precision::<T>()) * state.value_scale {
            state.failed_searches = 0;
        } else {
            state.failed_searches = state.failed_searches.saturating_add(1);
        }
        if !last.accepted {
            let retry = state.failed_searches < MAX_FAILED_SEARCHES;
            return self.recover(last.diagnosis, last.step.pd, retry);
        }
        // A formula cannot build on a search along some of the variables alone.
        if !(state.moved_unsettled() && self.policy.stores_best_point) {
            state.restarts.current = None;
        }
        Request::NewDirection
    }

    /// After a search from this `slope` has failed: restarts along -g if `retry`, or if the search
    /// has shown more noise in f than it allowed for.
    pub(super) fn recover(&mut self, diagnosis: Diagnosis, slope: f64, retry: bool) -> Request {
        let (state, noise) = (&mut *self.state, diagnosis.noise(slope));
        state.x_norms = self.vectors.norms(self.vectors.x());
        // A formula under a tolerance of the user's keeps to its search as published.
        let adapts = self.policy.may_extrapolate || self.options.stopping.is_unit_free();
        let allowed = state.noise();
        let is_noisier = adapts && allowed > 0.0 && noise > 2.0 * allowed;
        if is_noisier {
            state.measured_noise = noise;
        }
        let status = criteria::cause_of_failure(state, diagnosis, noise);
        // After a negligible step, rounding is the expected reason for a search to fail.
        if state.progress.negligible_steps > 0
            && status == Status::Stalled
            && !is_noisier
            && self.options.stopping.is_unit_free()
        {
            state.search = None;
            return self.begin_probe(None);
        }
        if !(retry || is_noisier) {
            return self.dead_end(status);
        }
        state
            .restarts
            .record(Restart::FailedSearch, state.iterations);
        Request::NewDirection
    }

    /// No search can go further. The default test still asks whether that is a minimiser.
    pub(super) fn dead_end(&mut self, status: Status) -> Request {
        if !self.options.stopping.is_unit_free() || status == Status::BadPreconditioner {
            return Request::Finish(status);
        }
        self.state.search = None;
        match self.state.progress.last_failure {
            Some((at, _)) if at == self.state.iterations && self.state.progress.failures > 1 => {
                self.conclude_unsettled(status)
            }
            _ => self.begin_probe(Some(status)),
        }
    }
}
