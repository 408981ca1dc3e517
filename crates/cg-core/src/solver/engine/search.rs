//! Carries a line search's trials out on the vectors, and moves to its result.

use super::Engine;
use crate::line_search::{Action, Diagnosis, Line, Search, Trial};
use crate::solver::convergence::criteria;
use crate::solver::direction::context::{LastStep, SearchStart};
use crate::solver::feasible::Restricted;
use crate::solver::state::{ActiveSearch, Point, Request};
use crate::solver::workspace::InnerProducts;
use crate::{Scalar, Status, Step};

/// How fast the size of earlier values of f is forgotten. Where f is small because its terms
/// cancel, they say more about its rounding error than f does.
const VALUE_SCALE_DECAY: f64 = 0.7;

impl<T: Scalar> Engine<'_, T> {
    /// This process's share of the trial's products: only the slope, if a rejection is expected.
    #[inline]
    pub(super) fn trial_products(&mut self) -> InnerProducts {
        if let Some(products) = self.vectors.projected_products() {
            return products;
        }
        let predictor = &mut self.state.predictor;
        // Between processes, a wrong prediction would cost a reduction.
        if self.policy.predicts_rejection
            && self.vectors.group().is_none()
            && self.state.search.is_some()
        {
            predictor.trials = predictor.trials.saturating_add(1);
        }
        if predictor.expects_rejection() {
            return self.vectors.slope_products();
        }
        self.strategy.inner_products(&self.vectors)
    }

    pub(super) fn begin_search(&mut self, start: SearchStart) -> Request {
        let state = &mut *self.state;
        let noise = state.noise();
        let line = Line {
            slope: start.ray.slope,
            noise,
            allowance: noise.min((state.start.value - state.current.value).to_double()),
            may_extrapolate: self.policy.may_extrapolate || state.moves_unsettled(),
        };
        state.predictor.begin_search();
        let (algorithm, action) = Search::start(&start.options, line, start.ray.step);
        state.search = Some(ActiveSearch {
            algorithm,
            reevaluating_best: None,
            line,
            squared_length: start.ray.squared_length,
            step: start.ray.step,
            lowest: None,
            cold: start.cold,
            diagnosis: Diagnosis::default(),
        });
        self.follow(action.value_first_if(self.options.lazy_gradient))
    }

    /// Takes f alone at the trial point.
    pub(super) fn on_value(&mut self, value: T) -> Request {
        let Some(search) = &mut self.state.search else {
            return Request::Gradient;
        };
        let delta_f = (value - self.state.current.value).to_double();
        search.diagnosis.observe(search.step, delta_f);
        let action = search.algorithm.tell_value(search.step, delta_f);
        self.follow(action)
    }

    pub(super) fn on_trial(&mut self, point: Point<T>, products: &InnerProducts) -> Request {
        let [_, ps, slope, gs, clamped, ..] = products.sums;
        let (value, current) = (point.value, self.state.current.value);
        let (is_finite, is_bounded) = (self.is_finite(&point), self.vectors.is_bounded());
        let converged =
            criteria::meets_gradient_tolerance(self.state, &self.options.stopping, point);
        let Some(search) = &mut self.state.search else {
            return Request::Gradient;
        };
        let (step, mut delta_f) = (search.step, f64::NAN);
        if is_finite {
            delta_f = (value - current).to_double();
            if value < search.lowest.map_or(current, |(_, lowest)| lowest.value) {
                search.lowest = Some((step, point));
            }
        }
        if value == T::neg_infinity() || value.to_double() < self.state.unbounded_below {
            return Request::Finish(Status::Unbounded);
        }
        if let Some(action) = search.reevaluating_best {
            // An objective that is not a function of x may not give the lower value again.
            return if delta_f < 0.0 {
                self.take_step(point, products, action == Action::Accept)
            } else {
                self.fail_search()
            };
        }
        search.diagnosis.observe(step, delta_f);
        // The slopes promised a fall, so a flat point that is no lower is on a distant plateau.
        let promised = -step * search.line.slope > search.line.noise;
        if search.line.may_extrapolate && point.gradient.max == 0.0 && delta_f >= 0.0 && promised {
            delta_f = f64::NAN;
        }
        if converged && delta_f <= search.line.allowance {
            return self.take_step(point, products, true);
        }
        let passed_lower = (search.lowest).is_some_and(|(_, low)| low.is_clearly_below(&point));
        let trial = Trial {
            step,
            delta_f,
            slope,
        };
        let may_end_early = search.line.may_extrapolate || self.options.stopping.is_unit_free();
        let is_bent = is_bounded && clamped > 0.0;
        let action = if is_bent && search.algorithm.accepts_projected(trial, [ps, gs]) {
            Action::Accept
        } else if may_end_early && let Some(action) = search.algorithm.end_below_resolution(trial) {
            action
        } else {
            search.algorithm.tell(trial)
        };
        match action {
            Action::Accept if self.policy.stores_best_point || !passed_lower => {
                self.take_step(point, products, true)
            }
            Action::Fail if search.lowest.is_some_and(|(at, _)| at == step) && delta_f < 0.0 => {
                self.take_step(point, products, false)
            }
            action => self.follow(action.value_first_if(self.options.lazy_gradient)),
        }
    }

    /// Prepares the trial that the search asks for, or its lowest point if it has ended.
    fn follow(&mut self, action: Action) -> Request {
        let Some(search) = &mut self.state.search else {
            return Request::Gradient;
        };
        let (step, request) = match (action, search.lowest) {
            (Action::Try(step), _) => (step, Request::Gradient),
            (Action::TryValue(step), _) => (step, Request::Value),
            (_, Some((step, _))) => {
                search.reevaluating_best = Some(action);
                (step, Request::Gradient)
            }
            (_, None) => return self.fail_search(),
        };
        if step != search.step {
            search.step = step;
            self.vectors.write_trial_point(step);
        }
        request
    }

    /// Ends a search that found nothing to move to.
    fn fail_search(&mut self) -> Request {
        let Some(search) = self.state.search else {
            return Request::Finish(Status::Stalled);
        };
        if let Some((step, point)) = search.lowest {
            self.store_best_point(step, point);
        }
        let request = self.recover(search.diagnosis, search.line.slope, !search.cold);
        if !matches!(request, Request::Finish(_)) {
            self.state.search = None;
        }
        request
    }

    /// Moves to the trial point.
    pub(super) fn take_step(
        &mut self,
        point: Point<T>,
        products: &InnerProducts,
        accepted: bool,
    ) -> Request {
        let Some(search) = &self.state.search else {
            return Request::Gradient;
        };
        let (step, lowest) = search.lowest.unwrap_or((0.0, self.state.current));
        let ActiveSearch {
            step: alpha,
            line,
            squared_length,
            diagnosis,
            ..
        } = *search;
        self.state.search = None;
        if lowest.is_clearly_below(&point) {
            self.store_best_point(step, lowest);
        }
        let state = &mut *self.state;
        let restricted = self.vectors.restrict_step(alpha);
        let sums = if restricted.is_some() || state.predictor.expects_rejection() {
            self.vectors
                .combined(self.strategy.inner_products(&self.vectors))
                .sums
        } else {
            products.sums
        };
        let Restricted {
            pp,
            pd,
            dd,
            newly_held,
        } = restricted.unwrap_or(Restricted {
            pp: state.current.gradient.squared,
            pd: line.slope,
            dd: squared_length,
            newly_held: 0,
        });
        state.last_step = Some(LastStep {
            step: Step::new(alpha, pp, pd, dd, sums),
            newly_held,
            accepted,
            decrease: (state.current.value - point.value).to_double(),
            previous_magnitude: state.current.value.abs().to_double(),
            diagnosis,
        });
        self.vectors.advance();
        state.current = point;
        state.iterations += 1;
        let magnitude = point.value.abs().to_double();
        state.value_scale = magnitude.max(VALUE_SCALE_DECAY * state.value_scale);
        Request::Observe
    }

    /// Stores the point at `step` along the direction, if it is the lowest so far.
    fn store_best_point(&mut self, step: f64, point: Point<T>) {
        let lowest = (self.state.best_point).is_none_or(|best| point.value < best.value);
        if self.policy.stores_best_point && lowest {
            self.vectors.store_best_point(step);
            self.state.best_point = Some(point);
        }
    }
}
