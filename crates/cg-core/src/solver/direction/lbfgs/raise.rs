//! Corrects a diagonal that is far too small for some variable.

use super::Lbfgs;
use super::scaling::in_range;
use crate::Scalar;
use crate::solver::convergence::probe_scale::ProbeScale;
use crate::solver::direction::context::LastStep;
use crate::solver::workspace::{Ray, Workspace};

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
        let (mut raised, count) = ([0.0], self.memory.count());
        self.scratch.reset(2 * g.len(), 0.0);
        let (curvatures, largest) = self.scratch.split_at_mut(g.len());
        for j in 0..count {
            let ([_, y], rho) = (self.memory.pair(j), self.products.rho(j));
            for ((curvature, largest), y) in curvatures.iter_mut().zip(&mut *largest).zip(y) {
                let y = y.to_double().abs();
                *curvature += y * rho * y;
                *largest = if y > *largest { y } else { *largest };
            }
        }
        for (i, entry) in self.scaling.diagonal.iter_mut().enumerate() {
            let y = (g[i] - p[i]).to_double().abs();
            let curvature = curvatures[i] + y * (1.0 / last.step.sy()) * y;
            let has_fallen = !g[i].is_zero() && g[i].abs().to_double() < FALLEN * largest[i].max(y);
            if has_fallen && curvature.is_normal() && curvature * entry.to_double() < FAR_BELOW {
                (*entry, raised) = (in_range(1.0 / curvature), [1.0]);
            }
        }
        vectors.add_up(&mut raised);
        self.scaling.gain = self.scaling.gain.filter(|_| raised[0] == 0.0);
    }

    /// Restarts with the diagonal that `probe` gives, and writes the first direction.
    pub fn restart_from(
        &mut self,
        vectors: &mut Workspace<'_, T>,
        probe: ProbeScale,
        step: f64,
    ) -> Ray {
        self.memory.clear();
        (self.scaling.separable_steps, self.scaling.gain) = (None, None);
        self.scaling.diagonal.reset(vectors.length(), T::one());
        for (i, entry) in self.scaling.diagonal.iter_mut().enumerate() {
            *entry = in_range(probe.diagonal(vectors, i));
        }
        self.scaled_gradient(vectors, step)
    }
}
