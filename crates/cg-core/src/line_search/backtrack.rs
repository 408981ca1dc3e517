//! Armijo's rule: shorten the step by a fixed factor until f has fallen enough.

use super::{Action, Line, LineSearch, Trial};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Backtrack {
    /// delta phi'(0).
    pub required_slope: f64,
    pub shrink: f64,
    pub trials_left: u32,
}

impl Backtrack {
    pub fn new(options: &LineSearch, line: Line) -> Self {
        Self {
            required_slope: options.delta * line.slope,
            shrink: options.shrink,
            trials_left: options.max_trials,
        }
    }

    pub fn tell(&mut self, trial: Trial) -> Action {
        if trial.is_finite() && self.decreases_enough(trial.step, trial.delta_f) {
            return Action::Accept;
        }
        self.shorten(trial.step)
    }

    pub fn tell_value(&mut self, step: f64, delta_f: f64) -> Action {
        if self.decreases_enough(step, delta_f) {
            return Action::Try(step);
        }
        self.shorten(step)
    }

    fn decreases_enough(&self, step: f64, delta_f: f64) -> bool {
        // The first test rejects an unchanged f when the product underflows.
        delta_f < 0.0 && delta_f <= step * self.required_slope
    }

    fn shorten(&mut self, step: f64) -> Action {
        self.trials_left = self.trials_left.saturating_sub(1);
        match self.trials_left {
            0 => Action::Fail,
            _ => Action::TryValue(step * self.shrink),
        }
    }
}
