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
        let (count, width) = (self.memory.count(), self.products.width());
        if count == 0 {
            return;
        }
        let entries: usize = (1..=count).map(|length| length.min(width)).sum();
        self.scratch.reset(entries + 1 + count, 0.0);
        let (terms, steps) = self.scratch.split_at_mut(entries + 1);
        let (g, p, d) = (
            vectors.gradient(),
            vectors.previous_gradient(),
            vectors.direction(),
        );
        for index in 0..g.len() {
            let is_held = g[index].is_zero() & p[index].is_zero() & d[index].is_zero();
            if !is_held || self.memory.pair(0).iter().all(|it| it[index].is_zero()) {
                continue;
            }
            let mut take = |j: usize, place: usize| {
                core::mem::replace(&mut self.memory.pair_mut(j)[place][index], T::zero())
                    .to_double()
            };
            for (j, step) in steps.iter_mut().enumerate() {
                *step = take(j, 0);
            }
            let mut from = 0;
            for j in 0..count {
                let (y, length) = (take(j, 1), width.min(count - j));
                let row = terms[from..][..length].iter_mut().zip(&steps[j..]);
                row.for_each(|(term, step)| *term += step * y);
                from += length;
                if j == 1 {
                    terms[entries] += steps[0] * y;
                }
            }
        }
        vectors.add_up(terms);

        self.products.s0_y1 -= terms[entries];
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
