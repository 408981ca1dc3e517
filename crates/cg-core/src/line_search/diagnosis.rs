//! Tells a search that failed on rounding from one that failed on a wrong gradient.

/// Past the minimiser of a smooth function, f rises at least with the square of the step. An increase in
/// proportion to the step means a wrong gradient, or a kink.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Diagnosis {
    /// The step and the change in f of the last trial that changed f.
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
        if delta_f != 0.0 {
            self.last = (step, delta_f);
        }
    }

    /// An estimate of the noise in f, or 0. A failed search ends on steps so short that the `slope`
    /// explains none of the change in f; one sample of the noise may be small by chance.
    pub fn noise(&self, slope: f64) -> f64 {
        let (step, change) = (self.last.0, self.last.1.abs());
        let unexplained = change.is_finite() && change > 1e3 * (step * slope).abs();
        if unexplained { 10.0 * change } else { 0.0 }
    }

    /// Whether errors in f of the given size explain the failure.
    pub fn is_explained_by(&self, rounding: f64) -> bool {
        self.linear_increase <= rounding
    }
}
