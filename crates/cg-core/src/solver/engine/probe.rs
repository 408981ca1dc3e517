//! Carries out the probes of the [default test](crate::solver::convergence::unit_free).

use super::Engine;
use crate::scalar::precision;
use crate::solver::convergence::probe_scale::ProbeScale;
use crate::solver::convergence::unit_free::{self, Probe, ProbeResult, Progress};
use crate::solver::direction::Policy;
use crate::solver::direction::context::SearchStart;
use crate::solver::state::{Point, Request};
use crate::solver::workspace::{InnerProducts, Ray, Workspace};
use crate::{Restart, Scalar, Status};

const MAX_ROUNDS: u32 = 5;
/// The factor that shortens a probe which has left the domain of f.
const CONTRACTION: f64 = 1e-3;
/// The run ends once this many probes have failed without a decrease in f between them.
const MAX_FAILURES: u32 = 4;

impl<T: Scalar> Engine<'_, T> {
    /// `dead_end` is the status so far, if no search can go further.
    pub(super) fn begin_probe(&mut self, dead_end: Option<Status>) -> Request {
        let moved = unit_free::write_probe(self.state, &mut self.vectors, false);
        self.state.progress.negligible_steps = 0;
        if moved == 0.0 {
            return self.conclude(Status::GradientTolerance);
        }
        self.vectors.write_trial_point(1.0);
        self.state.progress.probe = Some(Probe {
            round: 1,
            moved,
            dead_end,
        });
        Request::Gradient
    }

    pub(super) fn on_probe(
        &mut self,
        mut probe: Probe,
        point: Point<T>,
        products: &InnerProducts,
    ) -> Request {
        let current = self.state.current;
        let stationary = current.gradient.max == 0.0;
        let may_repeat = probe.round < MAX_ROUNDS;
        let [_, _, slope, ..] = products.sums;
        // Over a kink, or with a wrong gradient, f does not follow the parabola of the slopes.
        let departure = ((point.value - current.value).to_double() - 0.25 * slope).abs();
        let is_blamed = probe.round == 1 && probe.dead_end == Some(Status::LineSearchFailed);
        if is_blamed && departure > 0.5 * slope.abs() + self.state.noise() {
            return self.conclude(Status::LineSearchFailed);
        }
        probe.round += 1;
        if !self.is_finite(&point) {
            if !may_repeat {
                return self.conclude(if stationary {
                    Status::GradientTolerance
                } else {
                    Status::Stalled
                });
            }
            self.vectors.scale_direction(CONTRACTION);
        } else if stationary && slope < 0.0 && point.value <= current.value {
            return self.leave_stationary_point(point, products);
        } else {
            let result = unit_free::examine_probe(self.state, &mut self.vectors);
            if stationary && !result.changed && current.active_bounds == 0 {
                return self.conclude(Status::Plateau);
            }
            if result.unsettled == 0.0 {
                if !stationary && let Some(request) = self.rescale_from_probe(slope) {
                    return request;
                }
                let at_limit = probe.dead_end.map(|_| Status::RoundingLimit);
                return self.conclude(at_limit.unwrap_or(Status::GradientTolerance));
            }
            if probe.round == 2 {
                unit_free::write_probe(self.state, &mut self.vectors, true);
            } else if !may_repeat || result.unsettled >= probe.moved {
                return self.search_unsettled(probe, &result);
            }
            probe.moved = result.unsettled;
        }
        self.vectors.write_trial_point(1.0);
        self.state.progress.probe = Some(probe);
        Request::Gradient
    }

    /// A badly scaled run can pass the test on the floor of a narrow valley, far from its lowest
    /// point. So if the probe shows that it is one, L-BFGS goes on once, with the probe's scaling.
    /// `slope` is that at the probe's point.
    fn rescale_from_probe(&mut self, slope: f64) -> Option<Request> {
        let (state, vectors) = (&mut *self.state, &mut self.vectors);
        if state.progress.rescaled {
            return None;
        }
        let probe = |vectors: &Workspace<'_, T>| ProbeScale::new(state, vectors, slope);
        let options = state.line_search;
        let ray = (self.strategy).rescale(vectors, state.dimension, probe, options.capped(1.0))?;
        self.policy = Policy::LBFGS;
        state.progress = Progress {
            rescaled: true,
            ..Progress::default()
        };
        let ray = vectors.project_direction(ray.downhill().ok()?);
        Some(self.begin_search(SearchStart {
            ray,
            options,
            cold: true,
        }))
    }

    /// The probe has found a maximum or a saddle, so the run restarts from the probe's point.
    fn leave_stationary_point(&mut self, point: Point<T>, products: &InnerProducts) -> Request {
        self.state.progress.probe = None;
        let ray = Ray {
            step: 1.0,
            slope: 0.0,
            squared_length: 0.0,
        };
        let options = self.state.line_search;
        self.begin_search(SearchStart {
            ray,
            options,
            cold: true,
        });
        self.take_step(point, products, false)
    }

    /// Searches along the variables that failed the probe, or ends the run if that has not helped.
    fn search_unsettled(&mut self, probe: Probe, result: &ProbeResult) -> Request {
        let (value, state) = (self.state.current.value.to_double(), &mut *self.state);
        let unnoticed = libm::sqrt(precision::<T>()) * state.value_scale;
        let progress = &mut state.progress;
        let fell = progress
            .last_failure
            .is_none_or(|(_, before)| before - value > unnoticed);
        progress.failures = if fell {
            1
        } else {
            progress.failures.saturating_add(1)
        };
        progress.last_failure = Some((state.iterations, value));
        progress.on_plateau = result.promised <= unnoticed;
        progress.probe = None;
        if progress.failures > MAX_FAILURES || result.slope >= 0.0 {
            return self.conclude_unsettled(probe.dead_end.unwrap_or(Status::Stalled));
        }
        let (options, step) = (state.line_search, state.line_search.capped(1.0));
        state
            .restarts
            .record(Restart::FailedSearch, state.iterations);
        self.vectors.write_trial_point(step);
        let ray = Ray {
            step,
            slope: result.slope,
            squared_length: result.squared_length,
        };
        self.begin_search(SearchStart {
            ray,
            options,
            cold: probe.dead_end.is_some(),
        })
    }

    /// Ends a run whose last probe failed.
    pub(super) fn conclude_unsettled(&mut self, status: Status) -> Request {
        let on_plateau = self.state.progress.on_plateau;
        self.conclude(if on_plateau { Status::Plateau } else { status })
    }

    /// A probe overwrites the last step, so a run that is resumed under another test restarts.
    fn conclude(&mut self, status: Status) -> Request {
        let state = &mut *self.state;
        (state.progress.probe, state.progress.outcome) = (None, Some(status));
        state.restarts.current = Some(Restart::FailedSearch);
        Request::NewDirection
    }
}
