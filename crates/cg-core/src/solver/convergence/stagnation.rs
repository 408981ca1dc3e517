//! Detects a run that makes no more progress.

/// Notices when neither f nor the gradient has reached a new low for long.
#[derive(Clone, Copy, Debug)]
pub struct Stagnation {
    pub lowest_value: f64,
    pub lowest_gradient: f64,
    pub last_progress: u64,
}

impl Stagnation {
    pub const NEW: Self = Self {
        lowest_value: f64::INFINITY,
        lowest_gradient: f64::INFINITY,
        last_progress: 0,
    };

    /// Records an iteration, and returns whether the run has stagnated.
    pub fn observe(&mut self, iteration: u64, value: f64, gradient: f64, dimension: u64) -> bool {
        if value < self.lowest_value || gradient < self.lowest_gradient {
            self.lowest_value = self.lowest_value.min(value);
            self.lowest_gradient = self.lowest_gradient.min(gradient);
            self.last_progress = iteration;
        }
        // Empirical. A healthy run's gradient can wander for about n steps while f is flat, but the
        // wait should at most double the work.
        let patience = 50 + self.last_progress.min(dimension.saturating_mul(2));
        iteration.saturating_sub(self.last_progress) > patience
    }
}
