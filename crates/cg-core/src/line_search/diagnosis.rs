//! Tells a search that failed on rounding from one that failed on a wrong gradient.

/// Past the minimiser of a smooth function, f rises at least with the square of the step. An increase in
/// proportion to the step means a wrong gradient, or a kink.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Diagnosis {
    /// The step and the change in f of the last trial.
    pub last: (f64, f64),
    /// The largest increase that was about in proportion to its step.
    pub linear_increase: f64,
}

impl Diagnosis {
    pub fn observe(&mut self, step: f64, delta_f: f64) {
        let (shorter, lower) = (step / self.last.0, delta_f / self.last.1);
        let linear = shorter < 1.0 && lower > 0.0 && lower * lower >= shorter * shorter * shorter;
        if !delta_f.is_finite() {
            self.linear_increase = f64::INFINITY;
        } else if linear {
            self.linear_increase = self.linear_increase.max(delta_f);
        }
        self.last = (step, delta_f);
    }

    /// Whether errors in f of the given size explain the failure.
    pub fn is_explained_by(&self, rounding: f64) -> bool {
        self.linear_increase <= rounding
    }
}
