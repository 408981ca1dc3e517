//! One search in progress: it is told the result of a trial, and says what to do next.

use super::LineSearch;
use super::backtrack::Backtrack;
use super::bracket::Bracket;
use super::options::Kind;
use crate::InvalidOption;

/// A step with its result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Trial {
    pub step: f64,
    /// phi(step) - phi(0).
    pub delta_f: f64,
    pub slope: f64,
}

impl Trial {
    pub fn is_finite(&self) -> bool {
        self.delta_f.is_finite() && self.slope.is_finite()
    }
}

/// What is known of the line before the first trial.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    /// phi'(0), which is negative.
    pub slope: f64,
    /// How far a computed difference of f may be from the true one.
    pub noise: f64,
    /// How far above phi(0) an accepted value may be.
    pub allowance: f64,
    /// Whether the first trial is a quasi-Newton step, which falls short of a flat minimum.
    pub may_extrapolate: bool,
}

/// The next thing that a search asks for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    /// The value and the slope at this step.
    Try(f64),
    /// The value alone at this step.
    TryValue(f64),
    /// The last trial meets the conditions.
    Accept,
    Fail,
}

impl Action {
    pub fn value_first_if(self, lazy: bool) -> Self {
        match self {
            Self::Try(step) if lazy => Self::TryValue(step),
            other => other,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Search {
    Bracket(Bracket),
    Backtrack(Backtrack),
}

impl Search {
    /// `first_step` must be positive and within the step limit.
    pub fn start(options: &LineSearch, line: Line, first_step: f64) -> (Self, Action) {
        if options.kind == Kind::Armijo {
            let search = Backtrack::new(options, line);
            (Self::Backtrack(search), Action::TryValue(first_step))
        } else {
            let search = Bracket::new(options, line);
            (Self::Bracket(search), Action::Try(first_step))
        }
    }

    pub fn tell(&mut self, trial: Trial) -> Action {
        match self {
            Self::Bracket(search) => search.tell(trial),
            Self::Backtrack(search) => search.tell(trial),
        }
    }

    /// See [`Bracket::accepts_projected`].
    pub fn accepts_projected(&self, trial: Trial, first_order: [f64; 2]) -> bool {
        matches!(self, Self::Bracket(search) if search.accepts_projected(trial, first_order))
    }

    /// See [`Bracket::end_below_resolution`].
    pub fn end_below_resolution(&self, trial: Trial) -> Option<Action> {
        match self {
            Self::Bracket(search) => search.end_below_resolution(trial),
            Self::Backtrack(_) => None,
        }
    }

    /// Answers [`Action::TryValue`]. The answer may also be a whole trial.
    pub fn tell_value(&mut self, step: f64, delta_f: f64) -> Action {
        match self {
            Self::Bracket(search) => search.tell_value(step, delta_f),
            Self::Backtrack(search) => search.tell_value(step, delta_f),
        }
    }
}

/// A point on the line.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// a.
    pub step: f64,
    /// phi(a).
    pub value: f64,
    /// phi'(a).
    pub slope: f64,
}

/// The result of [`LineSearch::search`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// Whether the point meets the conditions, or lies at the step limit with f still falling.
    pub accepted: bool,
    /// The accepted point, or else the lowest one seen, which may be a = 0.
    pub point: Sample,
    /// Evaluations of phi, not counting the one at 0.
    pub trials: u32,
}

impl LineSearch {
    /// Runs this search on its own. `phi` returns the value and the slope at a step, and is called
    /// at 0 first, where the value must be finite and the slope negative.
    ///
    /// ```
    /// use cg_core::LineSearch;
    ///
    /// let parabola = |a: f64| ((a - 2.0) * (a - 2.0), 2.0 * (a - 2.0));
    /// let outcome = LineSearch::exact().search(parabola, 1.0)?;
    /// assert_eq!(outcome.point.step, 2.0);
    /// # Ok::<(), cg_core::InvalidOption>(())
    /// ```
    pub fn search(
        &self,
        mut phi: impl FnMut(f64) -> (f64, f64),
        first_step: f64,
    ) -> Result<Outcome, InvalidOption> {
        let mut sample = |step| {
            let (value, slope) = phi(step);
            Sample { step, value, slope }
        };
        let require = InvalidOption::unless;
        let positive = |value: f64| value > 0.0 && value.is_finite();
        self.validate()?;
        require(
            positive(first_step),
            "the first step",
            first_step,
            "positive and finite",
        )?;
        let origin = sample(0.0);
        require(origin.value.is_finite(), "phi(0)", origin.value, "finite")?;
        require(
            positive(-origin.slope),
            "phi'(0)",
            origin.slope,
            "negative and finite",
        )?;

        let noise = self.noise(origin.value.abs(), f64::EPSILON);
        let line = Line {
            slope: origin.slope,
            noise,
            allowance: noise,
            may_extrapolate: false,
        };
        let (mut search, mut action) = Search::start(self, line, first_step.min(self.max_step));
        let mut outcome = Outcome {
            accepted: false,
            point: origin,
            trials: 0,
        };
        while let Action::Try(step) | Action::TryValue(step) = action {
            let point = sample(step);
            let trial = Trial {
                step,
                delta_f: point.value - origin.value,
                slope: point.slope,
            };
            action = search.tell(trial);
            outcome.trials += 1;
            outcome.accepted = action == Action::Accept;
            if outcome.accepted || (trial.is_finite() && point.value < outcome.point.value) {
                outcome.point = point;
            }
        }
        Ok(outcome)
    }

    /// The error that this search allows for in values of the given size and precision.
    pub(crate) fn noise(&self, magnitude: f64, precision: f64) -> f64 {
        if self.kind.is_approximate() {
            self.epsilon.max(100.0 * precision) * magnitude
        } else {
            0.0
        }
    }

    /// A Wolfe search with strong curvature at `sigma`, if that is tighter. Its steps still meet
    /// this search's conditions.
    pub(crate) fn tightened(mut self, sigma: f64) -> Self {
        self.kind = match self.kind {
            Kind::WeakWolfe => Kind::StrongWolfe,
            Kind::ApproximateWolfe => Kind::ApproximateStrongWolfe,
            other => other,
        };
        self.sigma = self.sigma.min(sigma.max(self.delta));
        self
    }

    pub(crate) fn capped(&self, step: f64) -> f64 {
        step.min(self.max_step)
    }
}
