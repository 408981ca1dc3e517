//! Corrects a diagonal that is far too small for some variable.

use super::Lbfgs;
use super::scaling::in_range;
use crate::Scalar;
use crate::solver::direction::context::LastStep;
use crate::solver::workspace::Workspace;

/// Empirical: the ratio of D_i to its estimate below which it is raised.
const FAR_BELOW: f64 = 1e-6;
/// Empirical: an entry of the gradient must be this small beside an earlier change in it. That of a
/// redundant variable is rounding noise, which never falls, and whose estimate would be enormous.
const FALLEN: f64 = 1e-5;

impl<T: Scalar> Lbfgs<T> {
    /// Raises each D_i that is far below 1/sum(y_i^2/s'y), an estimate from the pairs that does not
    /// depend on units. The update of D is too slow to correct such an error, and until it does, the
    /// steps in that variable are lost in rounding.
    pub(super) fn raise_diagonal(&mut self, vectors: &Workspace<'_, T>, last: &LastStep) {
        let (g, p) = (vectors.gradient(), vectors.previous_gradient());
        let mut raised = [0.0];
        for (i, entry) in self.scaling.diagonal.iter_mut().enumerate() {
            let stored = (0..self.count).map(|j| (self.pairs[j].y[i], self.products.rho(j)));
            let (mut curvature, mut largest) = (0.0, 0.0_f64);
            for (y, rho) in stored.chain([(g[i] - p[i], 1.0 / last.step.sy())]) {
                let y = y.to_double();
                (curvature, largest) = (curvature + y * rho * y, largest.max(y.abs()));
            }
            let has_fallen = !g[i].is_zero() && g[i].abs().to_double() < FALLEN * largest;
            if has_fallen && curvature.is_normal() && curvature * entry.to_double() < FAR_BELOW {
                (*entry, raised) = (in_range(1.0 / curvature), [1.0]);
            }
        }
        vectors.add_up(&mut raised);
        self.scaling.gain = self.scaling.gain.filter(|_| raised[0] == 0.0);
    }
}
