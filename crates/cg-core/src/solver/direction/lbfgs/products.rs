//! The two-loop recursion on inner products alone, so that it needs no pass of its own per pair.
//!
//! Pairs are numbered from the newest, which is 0. `M` bounds their number.

use crate::Step;

/// Empirical: a new pair is made conjugate to an old one while the squared asymmetry
/// (s'y_i - s_i'y)^2, which is zero on a quadratic, is below this fraction of the product of their
/// curvatures: for the pair just before it, and for earlier ones.
const ASYMMETRY: [f64; 2] = [1e-3, 1e-6];
/// A correction must leave this fraction of s'y, or what is left is mostly error.
const LEAST_REMAINDER: f64 = 1e-4;

/// How to turn the step just made into pair 0, and g into q = g - sum a_i y_i.
pub struct Plan<const M: usize> {
    pub alpha: f64,
    /// How many of the pairs from 1 on it is made conjugate to.
    pub corrections: usize,
    /// The multiples of each pair's s and y to take from the new s and y.
    pub multiples: [[f64; 2]; M],
    /// The a_i.
    pub weights: [f64; M],
}

pub struct Products<const M: usize> {
    /// `sy[j][i]` is s_i'y_j.
    pub sy: [[f64; M]; M],
    /// 1/s_i'y_i.
    pub rho: [f64; M],
}

impl<const M: usize> Products<M> {
    pub const ZERO: Self = Self {
        sy: [[0.0; M]; M],
        rho: [0.0; M],
    };

    /// Sets s'y of pair 0. The derived one must give way to the measured one: each correction
    /// divides by the last, so errors would otherwise grow from pair to pair.
    #[inline]
    pub fn set_curvature(&mut self, curvature: f64) {
        (self.sy[0][0], self.rho[0]) = (curvature, 1.0 / curvature);
    }

    /// Adds the step as pair 0 of `count`, made conjugate to as many before it as f allows.
    /// `with_pairs` has s_i'g, s_i'y and d'y_i for the pairs from 1 on.
    #[inline]
    pub fn admit(&mut self, step: &Step, with_pairs: &[[f64; 3]; M], count: usize) -> Plan<M> {
        let count = count.min(M);
        let mut sg = [step.gs(); M];
        for j in (1..count).rev() {
            for i in 1..count {
                self.sy[j][i] = self.sy[j - 1][i - 1];
            }
            self.rho[j] = self.rho[j - 1];
        }
        for (i, &[s_g, s_y, d_y]) in (1..count).zip(with_pairs) {
            (sg[i], self.sy[0][i], self.sy[i][0]) = (s_g, s_y, step.alpha * d_y);
        }

        let mut plan = Plan {
            alpha: step.alpha,
            corrections: 0,
            multiples: [[0.0; 2]; M],
            weights: [0.0; M],
        };
        let mut curvature = step.sy();
        for old in 1..count {
            let (s_y_old, s_old_y) = (self.sy[old][0], self.sy[0][old]);
            let (of_s, of_y) = (s_y_old * self.rho[old], s_old_y * self.rho[old]);
            let remainder = curvature - of_s * s_old_y;
            let allowed = ASYMMETRY[usize::from(old > 1)] * remainder;
            let symmetric = (s_y_old - s_old_y) * (of_s - of_y) < allowed;
            if !(symmetric && remainder > LEAST_REMAINDER * step.sy()) {
                break;
            }
            for i in 1..count {
                self.sy[0][i] -= of_y * self.sy[old][i];
                self.sy[i][0] -= of_s * self.sy[i][old];
            }
            curvature = remainder;
            sg[0] -= of_s * sg[old];
            (plan.corrections, plan.multiples[old]) = (old, [of_s, of_y]);
        }
        self.set_curvature(curvature);

        // The first loop.
        for (i, &s_g) in sg[..count].iter().enumerate() {
            let rest = (0..i).fold(s_g, |rest, j| rest - plan.weights[j] * self.sy[j][i]);
            plan.weights[i] = rest * self.rho[i];
        }
        plan
    }

    /// The second loop: the factors c_i of d = -gamma r + sum c_i s_i, where r = D q.
    #[inline]
    pub fn factors(&self, plan: &Plan<M>, yr: &[f64; M], gamma: f64, count: usize) -> [f64; M] {
        let (count, mut factors) = (count.min(M), [0.0; M]);
        for i in (0..count).rev() {
            let older = |rest, j: usize| rest - factors[j] * self.sy[i][j];
            factors[i] = (i + 1..count).fold(gamma * yr[i], older) * self.rho[i] - plan.weights[i];
        }
        factors
    }
}
