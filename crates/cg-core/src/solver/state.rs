//! The scalars of a run.

use super::convergence::stagnation::Stagnation;
use super::convergence::unit_free::Progress;
use super::direction::context::{LastStep, RestartLog};
use super::workspace::Norms;
use crate::line_search::{Action, Diagnosis, Line, Search};
use crate::scalar::precision;
use crate::{LineSearch, Scalar, Status};

/// Values this many rounding errors apart are equally good.
const TIE: f64 = 64.0;

/// What the engine does next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// Evaluate f and the gradient.
    Gradient,
    /// Evaluate f, with the gradient if that is no dearer.
    Value,
    /// Show the new iterate to the caller, and test it for convergence.
    Observe,
    NewDirection,
    /// Nothing, whatever the budgets.
    Finish(Status),
}

/// What is known of an evaluated point.
#[derive(Clone, Copy, Debug)]
pub struct Point<T> {
    pub value: T,
    /// With bounds, the norms of the projected gradient.
    pub gradient: Norms,
    pub active_bounds: u64,
}

impl<T: Scalar> Point<T> {
    /// Whether it is lower than `other` by more than rounding.
    pub fn is_clearly_below(&self, other: &Self) -> bool {
        other.value - self.value > T::from_double(TIE * precision::<T>()) * self.value.abs()
    }
}

/// The line search in progress.
#[derive(Clone, Copy, Debug)]
pub struct ActiveSearch<T> {
    pub algorithm: Search,
    /// How the search ended, while its lowest point is evaluated again to go on from there.
    pub reevaluating_best: Option<Action>,
    pub line: Line,
    /// d'd.
    pub squared_length: f64,
    /// The step of the trial point.
    pub step: f64,
    /// The lowest trial below the current point, with its step.
    pub lowest: Option<(f64, Point<T>)>,
    /// True if the search used no history, so a restart would only repeat it.
    pub cold: bool,
    pub diagnosis: Diagnosis,
}

/// Predicts that a search will reject its first trial, of which it then needs only the slope. It
/// affects only speed, so it is not saved.
#[derive(Clone, Copy, Debug, Default)]
pub struct RejectionPredictor {
    /// The trials of this search so far.
    pub trials: u32,
    /// How many searches in a row have rejected their first trial.
    rejections: u32,
}

impl RejectionPredictor {
    pub fn begin_search(&mut self) {
        self.rejections = self.rejections.saturating_add(1) * u32::from(self.trials > 1);
        self.trials = 0;
    }

    pub fn expects_rejection(&self) -> bool {
        self.trials == 1 && self.rejections >= 2
    }
}

pub struct State<T> {
    pub request: Request,
    pub line_search: LineSearch,
    /// The number of variables, in all processes.
    pub dimension: u64,
    pub start: Point<T>,
    pub current: Point<T>,
    /// The lowest point that the run has left for a higher one.
    pub best_point: Option<Point<T>>,
    pub search: Option<ActiveSearch<T>>,
    pub last_step: Option<LastStep>,
    /// The norms of x at the start, or at the last failed search.
    pub x_norms: Norms,
    /// The size of recent values of f.
    pub value_scale: f64,
    pub unbounded_below: f64,
    /// The noise in f that a failed search has shown, or 0.
    pub measured_noise: f64,
    pub progress: Progress,
    pub stagnation: Stagnation,
    /// How many searches in a row have failed with next to no decrease.
    pub failed_searches: u32,
    pub predictor: RejectionPredictor,
    pub restarts: RestartLog,
    pub iterations: u64,
    pub function_evaluations: u64,
    pub gradient_evaluations: u64,
}

impl<T: Scalar> State<T> {
    /// Before the first evaluation.
    pub fn new(line_search: LineSearch, dimension: u64, x_norms: Norms) -> Self {
        let unknown = Point {
            value: T::nan(),
            gradient: Norms::new(f64::NAN, f64::NAN),
            active_bounds: 0,
        };
        Self {
            request: Request::Gradient,
            line_search,
            dimension,
            start: unknown,
            current: unknown,
            best_point: None,
            search: None,
            last_step: None,
            x_norms,
            value_scale: 0.0,
            unbounded_below: f64::NEG_INFINITY,
            measured_noise: 0.0,
            progress: Progress::default(),
            stagnation: Stagnation::NEW,
            failed_searches: 0,
            predictor: RejectionPredictor::default(),
            restarts: RestartLog::default(),
            iterations: 0,
            function_evaluations: 0,
            gradient_evaluations: 0,
        }
    }

    /// The error in f that a line search allows for.
    pub fn noise(&self) -> f64 {
        let assumed = self.line_search.noise(self.value_scale, precision::<T>());
        assumed.max(self.measured_noise)
    }

    /// Whether the search in progress moves only the variables that failed a probe.
    pub fn moves_unsettled(&self) -> bool {
        (self.progress.last_failure).is_some_and(|(at, _)| at == self.iterations)
    }

    /// Whether the last step did.
    pub fn moved_unsettled(&self) -> bool {
        (self.progress.last_failure).is_some_and(|(at, _)| at.wrapping_add(1) == self.iterations)
    }

    /// Equal in all processes at one moment of a run, and different at the next evaluation.
    #[cfg(feature = "serde")]
    pub fn sync_token(&self) -> f64 {
        2.0 * self.function_evaluations as f64 + f64::from(self.request != Request::Observe)
    }
}
