//! The iteration as a state machine: it asks for an evaluation, and is told the result.

mod interrupts;
mod probe;
mod recovery;
mod result;
mod search;

pub use self::interrupts::Interrupts;
use super::convergence::{criteria, unit_free};
use super::direction::context::{Context, SearchStart};
use super::direction::preconditioner::ApplyPreconditioner;
use super::direction::{Policy, Strategy};
use super::options::Options;
use super::state::{ActiveSearch, Point, Request, State};
use super::workspace::{InnerProducts, Norms, Workspace};
use crate::{Rule, Scalar, Status};

/// Leaves room for a sum of products with the gradient.
const LARGEST_GRADIENT: f64 = 1e300;

/// What an evaluation gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    ValueAndGradient,
    Value,
    /// The objective's error. The same request stands.
    Failure,
}

/// The parts of a run, borrowed for as long as the caller drives it.
///
/// Its entry points are never inlined, so that users' crates link to the `f32` and `f64` code that
/// this crate has compiled.
pub struct Engine<'a, T> {
    pub rule: &'a dyn Rule,
    pub policy: Policy,
    pub options: &'a Options,
    pub vectors: Workspace<'a, T>,
    pub strategy: &'a mut Strategy<T>,
    pub state: &'a mut State<T>,
    pub interrupts: &'a mut Interrupts,
}

impl<T: Scalar> Engine<'_, T> {
    /// Goes on until an evaluation is needed, and returns whether one is. If not, the run has ended.
    #[inline(never)]
    pub fn advance(&mut self, precondition: ApplyPreconditioner<'_, T>) -> bool {
        while self.status().is_none() {
            self.state.request = match self.state.request {
                Request::Observe => self.after_step(),
                Request::NewDirection => self.next_direction(precondition),
                _ => {
                    self.check_deadline();
                    return self.status().is_none();
                }
            };
        }
        false
    }

    /// `None` while the run can go on.
    #[inline(always)]
    fn status(&self) -> Option<Status> {
        criteria::check(self.state, &self.options.stopping, self.interrupts.agreed)
    }

    fn next_direction(&mut self, precondition: ApplyPreconditioner<'_, T>) -> Request {
        let state = &mut *self.state;
        let last = (state.last_step.as_ref()).filter(|_| state.restarts.current.is_none());
        let (moved_unsettled, is_slow) = (state.moved_unsettled(), unit_free::is_slow(state));
        let gradient = match last {
            None if self.vectors.is_bounded() => self.vectors.norms(self.vectors.gradient()),
            _ => state.current.gradient,
        };
        state.progress.outcome = None;
        let mut context = Context {
            rule: self.rule,
            line_search: &state.line_search,
            first_step: self.options.first_step,
            precondition,
            restarts: &mut state.restarts,
            iteration: state.iterations,
            dimension: state.dimension,
            x_norms: state.x_norms,
            value: state.current.value.to_double(),
            gradient,
            typical_sizes: self.options.typical_sizes.as_deref(),
            moved_unsettled,
            is_slow,
        };
        match self.strategy.next(&mut self.vectors, last, &mut context) {
            Ok(start) => {
                let ray = self.vectors.project_direction(start.ray);
                self.begin_search(SearchStart { ray, ..start })
            }
            Err(status) => self.dead_end(status),
        }
    }

    pub fn needs_gradient(&self) -> bool {
        self.state.request != Request::Value
    }

    /// The point to evaluate, and where its gradient goes.
    pub fn evaluation_point(&mut self) -> (&[T], &mut [T]) {
        if self.is_at_start() {
            self.vectors.start()
        } else {
            self.vectors.trial()
        }
    }

    fn is_at_start(&self) -> bool {
        self.state.search.is_none() && self.state.progress.probe.is_none()
    }

    /// Takes this process's evaluation, and returns the answer that holds for all processes.
    #[inline(never)]
    pub fn tell(&mut self, mut value: T, mut answer: Answer) -> Answer {
        let searching = !self.is_at_start();
        let mut products = match answer {
            Answer::ValueAndGradient if searching => self.trial_products(),
            Answer::ValueAndGradient => self.vectors.start_products(),
            Answer::Value | Answer::Failure => InnerProducts::ZERO,
        };
        self.all_reduce(&mut value, &mut answer, &mut products);
        let counted = answer == Answer::ValueAndGradient && self.completes_lazy_trial();
        self.state.function_evaluations += u64::from(answer != Answer::Failure && !counted);
        self.state.gradient_evaluations += u64::from(answer == Answer::ValueAndGradient);
        let point = Point {
            value,
            gradient: Norms::of(&products),
            active_bounds: if self.vectors.is_bounded() {
                products.sums[5] as u64
            } else {
                0
            },
        };
        self.state.request = match answer {
            Answer::ValueAndGradient => match self.state.progress.probe {
                Some(probe) => self.on_probe(probe, point, &products),
                None if searching => self.on_trial(point, &products),
                None => self.on_start(point),
            },
            Answer::Value if !self.needs_gradient() => self.on_value(value),
            Answer::Value | Answer::Failure => self.state.request,
        };
        answer
    }

    /// Whether the gradient is wanted at a trial point whose value has been counted.
    fn completes_lazy_trial(&self) -> bool {
        let is_trial = |search: &ActiveSearch<T>| search.reevaluating_best.is_none();
        self.options.lazy_gradient
            && self.needs_gradient()
            && self.state.search.as_ref().is_some_and(is_trial)
    }

    /// A gradient too large to square is allowed only on the way down from a start that has one.
    fn is_finite(&self, point: &Point<T>) -> bool {
        let Norms { squared, max } = point.gradient;
        let may_be_huge =
            !self.policy.squares_gradient && self.state.current.gradient.squared.is_infinite();
        point.value.is_finite() && (squared.is_finite() || (may_be_huge && max < LARGEST_GRADIENT))
    }

    fn on_start(&mut self, point: Point<T>) -> Request {
        (self.state.start, self.state.current) = (point, point);
        self.vectors.restrict_start();
        if !point.value.is_finite() {
            return Request::Finish(Status::NonFiniteValue);
        }
        if !self.is_finite(&point) {
            return Request::Finish(Status::NonFiniteGradient);
        }
        let state = &mut *self.state;
        state.value_scale = point.value.abs().to_double();
        state.unbounded_below = criteria::unbounded_below(state.start, state.x_norms);
        Request::Observe
    }

    /// Whether the last evaluation completed a step, or was that of the start.
    pub fn has_new_iterate(&self) -> bool {
        self.state.request == Request::Observe
    }
}
