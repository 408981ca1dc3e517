//! The two-loop recursion on inner products alone, so that it needs no pass or reduction of its own
//! for each pair. Pairs are numbered from the newest, which is 0.

use crate::Step;
use crate::solver::buffer::Buffer;

/// Empirical: a new pair is made conjugate to an old one while the squared asymmetry
/// (s'y_i - s_i'y)^2, which is zero on a quadratic, is below this fraction of the product of their
/// curvatures: for pair 1, and for pair 2.
const ASYMMETRY: [f64; 2] = [1e-2, 1e-6];
/// A correction must leave this fraction of s'y, or what is left is mostly error.
const LEAST_REMAINDER: f64 = 1e-4;

/// The multiples of s_i and y_i to subtract from the new s and y, for pairs 1 and 2.
pub type Corrections = [[f64; 2]; 2];

pub struct Products {
    /// The entries of a row: m, or fewer if the older pairs have their own recursion.
    width: usize,
    /// A ring of m rows. Entry i - j of pair j's is s_i'y_j. A pair whose s'y is not positive is
    /// left out.
    table: Buffer<f64>,
    /// The entries of all the rows, and where pair 0's begins.
    size: usize,
    newest: usize,
    /// s_0'y_1, the one product below the diagonal that a correction needs.
    pub s0_y1: f64,
}

impl Products {
    /// For m = `order` pairs. `None` if memory is short.
    pub fn new(order: usize, width: usize) -> Option<Self> {
        let size = order * width;
        Some(Self {
            width,
            table: Buffer::reserved(size)?,
            size,
            newest: size - width,
            s0_y1: 0.0,
        })
    }

    pub fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    fn offset(&self, j: usize) -> usize {
        let back = j * self.width;
        (self.newest.checked_sub(back)).unwrap_or_else(|| self.newest + self.size - back)
    }

    /// s_i'y_j for each i from j to `count`, as far as a row goes.
    #[inline(always)]
    pub fn row(&self, j: usize, count: usize) -> &[f64] {
        &self.table[self.offset(j)..][..self.width.min(count - j)]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, j: usize, count: usize) -> &mut [f64] {
        let offset = self.offset(j);
        &mut self.table[offset..][..self.width.min(count - j)]
    }

    /// 1/s_j'y_j, or 0 for a pair that is left out.
    #[inline(always)]
    pub fn rho(&self, j: usize) -> f64 {
        let curvature = self.table[self.offset(j)];
        if curvature > 0.0 {
            1.0 / curvature
        } else {
            0.0
        }
    }

    /// Adds a row for a new pair 0, and returns where it begins.
    #[inline(always)]
    pub fn add_row(&mut self) -> usize {
        let next = self.newest + self.width;
        self.newest = if next < self.size { next } else { 0 };
        self.table.grow(self.newest + self.width);
        self.newest
    }

    /// Adds `step` as pair 0, made conjugate to pairs 1 and 2 if f allows.
    ///
    /// `sg` and `sy` hold s_i'g and s_i'y from index 1 on, for as many pairs as a row has. `dy` holds
    /// d'y_1 and d'y_2. `sg` is left with the weights a_i of the first loop, for which
    /// q = g - sum a_i y_i.
    #[inline(always)]
    pub fn push(
        &mut self,
        step: &Step,
        sg: &mut [f64],
        sy: &mut [f64],
        dy: [f64; 2],
    ) -> Corrections {
        let (count, new) = (sg.len(), self.add_row());
        sg[0] = step.gs();

        let (mut curvature, mut corrections) = (step.sy(), [[0.0; 2]; 2]);
        let (mut s_y, s1_y2) = (dy.map(|dy| step.alpha * dy), self.s0_y1);
        for old in 1..count.min(3) {
            let (s_y_old, s_old_y, rho) = (s_y[old - 1], sy[old], self.rho(old));
            let (of_s, of_y) = (s_y_old * rho, s_old_y * rho);
            let remainder = curvature - of_s * s_old_y;
            let symmetric = (s_y_old - s_old_y) * (of_s - of_y) < ASYMMETRY[old - 1] * curvature;
            if !(symmetric && remainder > LEAST_REMAINDER * step.sy()) {
                break;
            }
            let row = self.row(old, count);
            let products = sy[old..].iter_mut().zip(row);
            products.for_each(|(new, older)| *new -= of_y * older);
            if old == 1 {
                s_y = [s_y[0] - of_s * row[0], s_y[1] - of_s * s1_y2];
            } else {
                sy[1] -= of_y * s1_y2;
                s_y[0] -= of_s * self.row(1, count)[1];
            }
            sg[0] -= of_s * sg[old];
            (curvature, corrections[old - 1]) = (remainder, [of_s, of_y]);
        }
        (sy[0], self.s0_y1) = (curvature, s_y[0]);
        copy_some(&mut self.table[new..], sy);

        for j in 0..count {
            let (weight, row) = (sg[j] * self.rho(j), self.row(j, count));
            sg[j] = weight;
            let later = sg[j + 1..].iter_mut().zip(&row[1..]);
            later.for_each(|(rest, product)| *rest -= weight * product);
        }
        corrections
    }

    /// Replaces the derived s'y of pair 0 by the measured one. Each correction divides by the last,
    /// so errors would otherwise grow from pair to pair.
    pub fn set_curvature(&mut self, curvature: f64) {
        self.table[self.newest] = curvature;
    }

    /// The second loop: turns `yr`, which holds y_i'r, into the c_i of d = -gamma r + sum c_i s_i.
    #[inline(always)]
    pub fn solve(&self, weights: &[f64], yr: &mut [f64], gamma: f64) {
        for j in (0..yr.len()).rev() {
            let products = self.row(j, yr.len())[1..].iter().zip(&yr[j + 1..]);
            // The oldest first, so that the sum waits only at its end for the last result.
            let older = products.rfold(0.0, |sum, (product, factor)| sum + product * factor);
            yr[j] = (gamma * yr[j] - older) * self.rho(j) - weights[j];
        }
    }
}

/// Copies as many numbers as both slices have.
#[inline(always)]
pub fn copy_some(to: &mut [f64], from: &[f64]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
}
