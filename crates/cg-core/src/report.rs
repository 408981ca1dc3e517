//! What a run tells its caller, on the way and at the end.

use core::fmt;

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
pub enum Status {
    /// Converged: the gradient met its tolerance, or passed the [default test](crate::Stopping).
    GradientTolerance,
    /// Converged: the relative change in f met its tolerance.
    ValueTolerance,
    /// The iteration budget is spent.
    IterationLimit,
    /// The evaluation budget is spent.
    EvaluationLimit,
    /// The time is up.
    TimeLimit,
    /// The callback asked to stop.
    Stopped,
    /// Rounding errors allow no further progress.
    Stalled,
    /// Even along -g, f does not fall as the gradient says it should.
    LineSearchFailed,
    /// f reached minus infinity, or fell by 1e30 times its scale at the start.
    Unbounded,
    /// f is NaN or infinite at the start.
    NonFiniteValue,
    /// At the start, an entry of the gradient is NaN, beyond 1e300 or was not written; or, for a
    /// formula, is too large to square.
    NonFiniteGradient,
    /// The preconditioner M gave a g'M^-1 g that is not positive and finite.
    BadPreconditioner,
    /// Converged: the point is a minimiser as nearly as rounding errors allow. Only the
    /// [default test](crate::Stopping) ends so.
    RoundingLimit,
    /// f is flat in some variable, so the point cannot be told to be a minimiser. Only the
    /// [default test](crate::Stopping) ends so.
    Plateau,
}

impl Status {
    /// Whether the run ended at a minimiser, by its test of convergence.
    pub const fn converged(self) -> bool {
        matches!(
            self,
            Self::GradientTolerance | Self::ValueTolerance | Self::RoundingLimit
        )
    }

    /// A name that does not change, for files and scripts. `Display` gives an explanation.
    pub const fn name(self) -> &'static str {
        self.texts().0
    }

    const fn texts(self) -> (&'static str, &'static str) {
        match self {
            Self::GradientTolerance => ("gradient-tolerance", "the gradient met its tolerance"),
            Self::ValueTolerance => ("value-tolerance", "the change in f met its tolerance"),
            Self::IterationLimit => ("iteration-limit", "the iteration limit was reached"),
            Self::EvaluationLimit => ("evaluation-limit", "the evaluation limit was reached"),
            Self::TimeLimit => ("time-limit", "the time limit was reached"),
            Self::Stopped => ("stopped", "the caller stopped the run"),
            Self::Stalled => (
                "stalled",
                "rounding errors or noise in f allow no further progress, and the test of \
                 convergence is not met",
            ),
            Self::LineSearchFailed => (
                "line-search-failed",
                "f does not fall along the negative gradient: check that the gradient is right, \
                 and that f is smooth and finite here",
            ),
            Self::BadPreconditioner => (
                "bad-preconditioner",
                "the preconditioner is not positive definite, or its result is not finite",
            ),
            Self::RoundingLimit => (
                "rounding-limit",
                "this is a minimiser as nearly as rounding errors allow",
            ),
            Self::Plateau => (
                "plateau",
                "f is flat in some variable here, so this need not be a minimiser: start elsewhere, \
                 or check that f has a minimum",
            ),
            Self::Unbounded => ("unbounded", "f appears to be unbounded below"),
            Self::NonFiniteValue => ("non-finite-value", "f is NaN or infinite at the start"),
            Self::NonFiniteGradient => (
                "non-finite-gradient",
                "the gradient is not finite at the start: check that the objective assigns every \
                 entry, and that none is NaN or beyond 1e300 (1e150 for a formula)",
            ),
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.texts().1)
    }
}

/// Why a search went along -g and not along the formula's direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
pub enum Restart {
    /// The method's own: Powell's test.
    Powell,
    /// The method's own: n steps had passed.
    Periodic,
    /// A safeguard: the formula gave NaN or an infinity.
    NonFinite,
    /// A safeguard: the formula's direction did not point downhill.
    Uphill,
    /// A safeguard: the previous line search failed, or had left some variables unconverged.
    FailedSearch,
}

impl Restart {
    /// Every kind of restart.
    pub const ALL: &[Self] = &KINDS;

    /// A name that does not change, for files and scripts.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Powell => "powell",
            Self::Periodic => "periodic",
            Self::NonFinite => "non-finite",
            Self::Uphill => "uphill",
            Self::FailedSearch => "failed-search",
        }
    }

    /// Whether the solver stepped in, as opposed to the method asking for the restart.
    pub const fn is_safeguard(self) -> bool {
        !matches!(self, Self::Powell | Self::Periodic)
    }
}

pub(crate) const RESTART_KINDS: usize = 5;
const KINDS: [Restart; RESTART_KINDS] = [
    Restart::Powell,
    Restart::Periodic,
    Restart::NonFinite,
    Restart::Uphill,
    Restart::FailedSearch,
];

/// How often each kind of [`Restart`] happened, so that a safeguard never hides a bad formula.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Restarts(pub(crate) [u64; RESTART_KINDS]);

impl Restarts {
    /// The number of restarts of one kind.
    pub const fn count(&self, kind: Restart) -> u64 {
        self.0[kind as usize]
    }

    /// The number of times that the solver stepped in.
    pub fn safeguards(&self) -> u64 {
        let safeguards = KINDS.into_iter().filter(|kind| kind.is_safeguard());
        safeguards.map(|kind| self.count(kind)).sum()
    }
}

impl fmt::Debug for Restarts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(KINDS.iter().zip(self.0)).finish()
    }
}

/// How a run ended. The value and the norms are those of the point left in the caller's vector:
/// the one that converged, or else the lowest one whose gradient was evaluated.
///
/// With bounds, the norms are those of the projected gradient, whose entries are g_i clamped to
/// [x_i - upper_i, x_i - lower_i].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[must_use = "a run can end without converging"]
pub struct Report<T = f64> {
    /// Why the run ended.
    pub status: Status,
    /// f.
    pub value: T,
    /// The largest magnitude of an entry of the gradient.
    pub gradient_max_norm: f64,
    /// The 2-norm of the gradient.
    pub gradient_norm: f64,
    /// The number of steps taken.
    pub iterations: u64,
    /// Evaluations of f, with or without the gradient.
    pub function_evaluations: u64,
    /// Evaluations of the gradient.
    pub gradient_evaluations: u64,
    /// The restarts, by kind.
    pub restarts: Restarts,
    /// The number of variables that are on a [bound](crate::Bounds).
    pub active_bounds: u64,
}

impl<T> Report<T> {
    /// Whether the run ended at a minimiser, by its test of convergence.
    pub const fn converged(&self) -> bool {
        self.status.converged()
    }

    pub(crate) fn map_value<U>(self, convert: impl FnOnce(T) -> U) -> Report<U> {
        Report {
            status: self.status,
            value: convert(self.value),
            gradient_max_norm: self.gradient_max_norm,
            gradient_norm: self.gradient_norm,
            iterations: self.iterations,
            function_evaluations: self.function_evaluations,
            gradient_evaluations: self.gradient_evaluations,
            restarts: self.restarts,
            active_bounds: self.active_bounds,
        }
    }
}

impl<T: fmt::Debug> fmt::Display for Report<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = if self.converged() {
            "converged"
        } else {
            "did not converge"
        };
        write!(
            f,
            "{verdict} ({}): f = {:?}, max |g| = {:.2e}, {} iterations, {} evaluations",
            self.status,
            self.value,
            self.gradient_max_norm,
            self.iterations,
            self.function_evaluations
        )?;
        match self.active_bounds {
            0 => Ok(()),
            1 => f.write_str(", 1 active bound"),
            count => write!(f, ", {count} active bounds"),
        }
    }
}

/// The state that a callback sees: once for the start, and then after each step.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Iteration<'a, T = f64> {
    /// The number of steps taken: 0 at the start.
    pub index: u64,
    /// The current point.
    pub x: &'a [T],
    /// The gradient there.
    pub gradient: &'a [T],
    /// f there.
    pub value: T,
    /// The largest magnitude of an entry of the gradient.
    pub gradient_max_norm: f64,
    /// The 2-norm of the gradient.
    pub gradient_norm: f64,
    /// The step length alpha that led here: 0 at the start.
    pub step: f64,
    /// Why that step went along -g, if it was a restart.
    pub restart: Option<Restart>,
    /// Evaluations of f so far.
    pub function_evaluations: u64,
    /// Evaluations of the gradient so far.
    pub gradient_evaluations: u64,
}
