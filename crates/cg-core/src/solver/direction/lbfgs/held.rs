//! Restricts the stored pairs to the variables that no bound holds.

use super::Lbfgs;
use crate::Scalar;
use crate::solver::workspace::Workspace;

/// A pair that keeps less than this fraction of its s'y is left out: its products are then mostly
/// the rounding errors of the subtraction.
const LEAST_REMAINDER: f64 = 1e-6;

impl<T: Scalar> Lbfgs<T> {
    /// Zeroes the entries of newly held variables for good, and takes their terms out of the
    /// products. A variable that is freed again starts with no history.
    pub(super) fn drop_held_variables(&mut self, vectors: &Workspace<'_, T>) {
        let (count, pairs) = (self.count, &mut self.pairs[..self.count]);
        if count == 0 {
            return;
        }
        let triangle = count * (count + 1) / 2;
        self.scratch.reset(triangle + 1 + count, 0.0);
        let (terms, steps) = self.scratch.split_at_mut(triangle + 1);
        let (g, p, d) = (
            vectors.gradient(),
            vectors.previous_gradient(),
            vectors.direction(),
        );
        for index in 0..g.len() {
            let is_held = g[index].is_zero() & p[index].is_zero() & d[index].is_zero();
            if !is_held || (pairs[0].s[index].is_zero() && pairs[0].y[index].is_zero()) {
                continue;
            }
            for (step, pair) in steps.iter_mut().zip(&mut *pairs) {
                *step = core::mem::replace(&mut pair.s[index], T::zero()).to_double();
            }
            let mut from = 0;
            for (j, pair) in pairs.iter_mut().enumerate() {
                let y = core::mem::replace(&mut pair.y[index], T::zero()).to_double();
                let row = terms[from..].iter_mut().zip(&steps[j..]);
                row.for_each(|(term, step)| *term += step * y);
                from += count - j;
                if j == 1 {
                    terms[triangle] += steps[0] * y;
                }
            }
        }
        vectors.add_up(terms);

        self.products.s0_y1 -= terms[triangle];
        let mut terms = terms.iter();
        for j in 0..count {
            let row = self.products.row_mut(j, count);
            let before = row[0];
            row.iter_mut()
                .zip(&mut terms)
                .for_each(|(product, term)| *product -= term);
            if row[0] < LEAST_REMAINDER * before.abs() {
                row[0] = 0.0;
            }
        }
    }
}
