//! What a probe s of the [default test](super::unit_free) shows of each variable's scale. Its
//! gradient is in the place of the previous one, and y is the change.

use super::unit_free::{extent, largest_size, relative_move};
use crate::Scalar;
use crate::scalar::precision;
use crate::solver::state::State;
use crate::solver::workspace::Workspace;
use crate::vector::pass::fold;

/// Empirical: the ratio of D_i to its estimate below which a variable has hardly been moved.
const FAR_BELOW: f64 = 1e-4;

#[derive(Clone, Copy)]
pub struct ProbeScale {
    /// s'y.
    curvature: f64,
    /// The rounding error of f.
    rounding: f64,
    relative_move: f64,
    largest_size: f64,
}

impl ProbeScale {
    /// `slope` is that at the probe's point.
    pub fn new<T: Scalar>(state: &State<T>, vectors: &Workspace<'_, T>, slope: f64) -> Self {
        Self {
            curvature: slope.abs(),
            rounding: precision::<T>() * slope.abs().max(state.current.value.abs().to_double()),
            relative_move: relative_move::<T>(),
            largest_size: largest_size(state, vectors),
        }
    }

    /// A full move of variable `i`, and |y_i|.
    fn secant<T: Scalar>(self, vectors: &Workspace<'_, T>, i: usize) -> (f64, f64) {
        let extent = extent(vectors.x(), vectors.sizes(), i, self.largest_size);
        let y = vectors.previous_gradient()[i] - vectors.gradient()[i];
        (self.relative_move * extent, y.abs().to_double())
    }

    /// s'y/y_i^2, an estimate of the inverse Hessian's diagonal that does not depend on units. y_i
    /// counts as no less than f could show, or the noise of a redundant variable would send it far.
    pub fn diagonal<T: Scalar>(self, vectors: &Workspace<'_, T>, i: usize) -> f64 {
        let (s, y) = self.secant(vectors, i);
        let y = y.max(self.rounding / s);
        self.curvature / y / y
    }

    /// Whether the run's `scaling` is far below that estimate for some variable. A formula has none,
    /// and moves as the stiffest variable allows.
    pub fn discredits<T: Scalar>(self, scaling: Option<&[T]>, vectors: &Workspace<'_, T>) -> bool {
        let (g, probed) = (vectors.gradient(), vectors.previous_gradient());
        let steepest = fold::<T, 0, 0>(vectors.length(), [], |totals, i, []| {
            totals.include((g[i] - probed[i]).to_double());
        });
        let steepest = vectors.combined(steepest).largest;
        let uniform = self.curvature / steepest / steepest;
        // Halfway, in the exponent, between the noise of a redundant variable and what f can show.
        let noise = libm::sqrt(self.relative_move) * self.rounding;
        let is_far_below = |i: usize| {
            let (s, y) = self.secant(vectors, i);
            let entry = scaling.map_or(uniform, |scaling| scaling[i].to_double());
            // The estimate is too large for a variable that had little part in the probe, and then
            // s_i/y_i is the better one.
            let estimate = self.diagonal(vectors, i);
            s * y > noise && entry < FAR_BELOW * estimate.min((s / y).max(FAR_BELOW * estimate))
        };
        let mut found = [f64::from((0..vectors.length()).any(is_far_below))];
        vectors.add_up(&mut found);
        found[0] > 0.0
    }
}
