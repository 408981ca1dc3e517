//! The two-loop recursion on inner products alone, so that it needs no pass or reduction of its own
//! for each pair. Pairs are numbered from the newest, which is 0.

use super::memory::RECENT;
use crate::Step;
use crate::solver::buffer::Buffer;

/// The pairs that one pass over the vectors takes in.
pub const BLOCK: usize = RECENT + 1;

/// Empirical: a new pair is made conjugate to an old one while the squared asymmetry
/// (s'y_i - s_i'y)^2, which is zero on a quadratic, is below this fraction of the product of their
/// curvatures: for pair 1, and for pair 2.
const ASYMMETRY: [f64; 2] = [1e-2, 1e-6];
/// A correction must leave this fraction of s'y, or what is left is mostly error.
const LEAST_REMAINDER: f64 = 1e-4;

/// The multiples of s_i and y_i to subtract from the new s and y, for pairs 1 and 2.
pub type Corrections = [[f64; 2]; 2];

/// The products among three pairs in a row, numbered from 0. They are zero for a missing pair.
#[derive(Clone, Copy)]
pub struct Triangle {
    rho: [f64; BLOCK],
    s1_y0: f64,
    s2_y0: f64,
    s2_y1: f64,
}

impl Triangle {
    /// The first loop: from s_i'q, the weights a_i of q - sum a_i y_i.
    #[inline(always)]
    pub fn weights(&self, sq: [f64; BLOCK]) -> [f64; BLOCK] {
        let a0 = sq[0] * self.rho[0];
        let a1 = (sq[1] - a0 * self.s1_y0) * self.rho[1];
        let a2 = (sq[2] - a0 * self.s2_y0 - a1 * self.s2_y1) * self.rho[2];
        [a0, a1, a2]
    }

    /// The second loop: from y_i'r, the c_i of -r + sum c_i s_i.
    #[inline(always)]
    pub fn factors(&self, weights: [f64; BLOCK], yr: [f64; BLOCK]) -> [f64; BLOCK] {
        let c2 = yr[2] * self.rho[2] - weights[2];
        let c1 = (yr[1] - self.s2_y1 * c2) * self.rho[1] - weights[1];
        let c0 = (yr[0] - self.s2_y0 * c2 - self.s1_y0 * c1) * self.rho[0] - weights[0];
        [c0, c1, c2]
    }
}

/// What [`Products::push`] gives of the three newest pairs.
pub struct Newest {
    pub corrections: Corrections,
    pub triangle: Triangle,
    /// Those of the first loop, from q = g.
    pub weights: [f64; BLOCK],
}

pub struct Products {
    /// The entries of a row: m, or fewer if the older pairs have their own recursion.
    width: usize,
    /// A row for each pair. Entry i - j of pair j's is s_i'y_j. A pair whose s'y is not positive is
    /// left out.
    table: Buffer<f64>,
    /// s_0'y_1, the one product below the diagonal that a correction needs.
    pub s0_y1: f64,
}

impl Products {
    /// For m = `order` pairs. `None` if memory is short.
    pub fn new(order: usize, width: usize) -> Option<Self> {
        Some(Self {
            width,
            table: Buffer::reserved(order * width)?,
            s0_y1: 0.0,
        })
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width
    }

    /// s_i'y_j for each i from j to `count`, as far as a row goes.
    #[inline(always)]
    pub fn row(&self, j: usize, count: usize) -> &[f64] {
        &self.table[j * self.width..][..self.width.min(count - j)]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, j: usize, count: usize) -> &mut [f64] {
        &mut self.table[j * self.width..][..self.width.min(count - j)]
    }

    /// 1/s_j'y_j, or 0 for a pair that is left out.
    #[inline(always)]
    pub fn rho(&self, j: usize) -> f64 {
        reciprocal(self.table[j * self.width])
    }

    /// That of the pairs from `first`, when there are `count` in all.
    #[inline(always)]
    pub fn triangle(&self, first: usize, count: usize) -> Triangle {
        let (rows, width) = (&self.table[first * self.width..], self.width);
        let (c0, mut c1, mut c2) = (rows[0], 0.0, 0.0);
        let (mut s1_y0, mut s2_y0, mut s2_y1) = (0.0, 0.0, 0.0);
        if first + 1 < count {
            (s1_y0, c1) = (rows[1], rows[width]);
        }
        if first + 2 < count {
            (s2_y0, s2_y1, c2) = (rows[2], rows[width + 1], rows[2 * width]);
        }
        Triangle {
            rho: [reciprocal(c0), reciprocal(c1), reciprocal(c2)],
            s1_y0,
            s2_y0,
            s2_y1,
        }
    }

    /// Makes room for a new pair 0 before the `stored` ones.
    #[inline(always)]
    pub fn add_row(&mut self, stored: usize) {
        self.table.grow((stored + 1) * self.width);
        self.table.copy_within(..stored * self.width, self.width);
    }

    /// Adds `step` as pair 0 before the `stored` ones, made conjugate to pairs 1 and 2 if f allows.
    /// `sg`, `sy` and `dy` hold s_i'g, s_i'y and d'y_i for those two.
    #[inline(always)]
    pub fn push(&mut self, step: &Step, stored: usize, [sg, sy, dy]: [[f64; 2]; 3]) -> Newest {
        let of_stored = |[first, second]: [f64; 2]| match stored {
            0 => [0.0; 2],
            1 => [first, 0.0],
            _ => [first, second],
        };
        let (sg, mut sy) = (of_stored(sg), of_stored(sy));
        let (curvatures, s2_y1) = match stored {
            0 => ([0.0; 2], 0.0),
            1 => ([self.table[0], 0.0], 0.0),
            _ => ([self.table[0], self.table[self.width]], self.table[1]),
        };
        let rho = [reciprocal(curvatures[0]), reciprocal(curvatures[1])];

        let (mut s0_g, mut curvature, mut corrections) = (step.gs(), step.sy(), [[0.0; 2]; 2]);
        let (mut s_y, s1_y2) = ([step.alpha * dy[0], step.alpha * dy[1]], self.s0_y1);
        for old in 0..2 {
            let (of_s, of_y) = (s_y[old] * rho[old], sy[old] * rho[old]);
            let remainder = curvature - of_s * sy[old];
            let symmetric = (s_y[old] - sy[old]) * (of_s - of_y) < ASYMMETRY[old] * curvature;
            if !(old < stored && symmetric && remainder > LEAST_REMAINDER * step.sy()) {
                break;
            }
            if old == 0 {
                sy = [sy[0] - of_y * curvatures[0], sy[1] - of_y * s2_y1];
                s_y = [s_y[0] - of_s * curvatures[0], s_y[1] - of_s * s1_y2];
            } else {
                sy = [sy[0] - of_y * s1_y2, sy[1] - of_y * curvatures[1]];
                s_y[0] -= of_s * s2_y1;
            }
            s0_g -= of_s * sg[old];
            (curvature, corrections[old]) = (remainder, [of_s, of_y]);
        }

        self.add_row(stored);
        self.s0_y1 = s_y[0];
        (self.table[0], self.table[1]) = (curvature, sy[0]);
        if stored > 1 {
            self.table[2] = sy[1];
        }
        let triangle = Triangle {
            rho: [reciprocal(curvature), rho[0], rho[1]],
            s1_y0: sy[0],
            s2_y0: sy[1],
            s2_y1,
        };
        let weights = triangle.weights([s0_g, sg[0], sg[1]]);
        Newest {
            corrections,
            triangle,
            weights,
        }
    }

    /// Completes pair 0's row from s_i'y for the older pairs, and turns their s_i'g into their weights.
    pub fn push_older(&mut self, newest: &Newest, sg: &mut [f64], sy: &mut [f64]) {
        let count = BLOCK + sg.len();
        for (j, [_, of_y]) in (1..).zip(newest.corrections) {
            subtract(sy, of_y, &self.row(j, count)[BLOCK - j..]);
        }
        self.row_mut(0, count)[BLOCK..].copy_from_slice(sy);
        for (j, weight) in newest.weights.into_iter().enumerate() {
            subtract(sg, weight, &self.row(j, count)[BLOCK - j..]);
        }
        for (at, j) in (BLOCK..count).enumerate() {
            let weight = sg[at] * self.rho(j);
            sg[at] = weight;
            subtract(&mut sg[at + 1..], weight, &self.row(j, count)[1..]);
        }
    }

    /// Replaces the derived s'y of pair 0 by the measured one. Each correction divides by the last,
    /// so errors would otherwise grow from pair to pair.
    #[inline(always)]
    pub fn set_curvature(&mut self, newest: &mut Newest, curvature: f64) {
        self.table[0] = curvature;
        newest.triangle.rho[0] = reciprocal(curvature);
    }

    /// The second loop over the older pairs: turns their y_i'r into the c_i of -gamma r + sum c_i s_i.
    /// Returns the products of that sum with y_0 to y_2.
    pub fn solve_older(&self, weights: &[f64], yr: &mut [f64], gamma: f64) -> [f64; BLOCK] {
        let count = BLOCK + yr.len();
        // The oldest first, so that the sum waits only at its end for the last result.
        let dot = |row: &[f64], factors: &[f64]| {
            (row.iter().zip(factors)).rfold(0.0, |sum, (product, factor)| sum + product * factor)
        };
        for (at, j) in (BLOCK..count).enumerate().rev() {
            let older = dot(&self.row(j, count)[1..], &yr[at + 1..]);
            yr[at] = (gamma * yr[at] - older) * self.rho(j) - weights[at];
        }
        [0, 1, 2].map(|j| dot(&self.row(j, count)[BLOCK - j..], yr))
    }
}

#[inline(always)]
fn reciprocal(curvature: f64) -> f64 {
    if curvature > 0.0 {
        1.0 / curvature
    } else {
        0.0
    }
}

fn subtract(numbers: &mut [f64], factor: f64, row: &[f64]) {
    (numbers.iter_mut().zip(row)).for_each(|(number, product)| *number -= factor * product);
}
