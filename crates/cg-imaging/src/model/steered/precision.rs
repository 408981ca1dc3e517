//! From each cell's mean squared differences to the inverse covariance of its patches.
//!
//! With G the mean squared differences and m the last pixel, C_ij = G_im + G_jm - G_ij is twice the
//! covariance of the differences z_i = u_i - u_m. The form z' C^-1 z ignores the patch's
//! brightness, so it can be written as a sum over pairs of w_ij (u_i - u_j)². Some w are negative.

use cg_core::kernel::{Isa, Kernel, LANES, Lanes};

use super::grid::{Grid, STRIDE, unroll};
use super::patch::{PAIRS, PIXELS, pair, typical};
use super::variogram::Window;

const LAST: usize = PIXELS - 1;

/// What is added to the measured differences, which keeps C positive definite.
#[derive(Clone, Copy)]
pub(super) struct Prior {
    /// The share of a typical photograph's, at the cell's own contrast.
    pub relative: f32,
    /// That of a typical photograph whose neighbours differ by this, in squared grey levels.
    pub smooth: f32,
    /// That of white noise, in squared grey levels.
    pub grain: f32,
    /// More white noise, as a share of the cell's contrast.
    pub relative_grain: f32,
}

pub(super) struct Invert<'a> {
    pub grid: &'a Grid,
    pub prior: Prior,
    pub window: &'a Window,
    /// One plane for each pair: its mean squared difference, which becomes its weight. That is zero
    /// in a cell whose window leaves the tile.
    pub planes: &'a mut [f32],
    /// More such differences, with the share of them to add.
    pub shared: Option<(&'a [f32], f32)>,
}

impl Kernel for Invert<'_> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let zero: Lanes<f32, I> = Lanes::splat(isa, 0.0);
        let mut typicals = [0.0; PAIRS];
        for (i, j) in (0..PIXELS).flat_map(|i| (i + 1..PIXELS).map(move |j| (i, j))) {
            typicals[pair(i, j)] = typical(i, j);
        }
        let mut c = [[zero; PIXELS]; PIXELS];
        let inside = self.window.inside(self.grid);
        for cell in (0..self.grid.length).step_by(LANES) {
            let first = self.grid.plane_at(0, (0, 0)) + cell;
            let span = first..first + (PAIRS - 1) * STRIDE + LANES;
            let (weights, inside) = (
                &mut self.planes[span.clone()],
                Lanes::load(isa, &inside, cell),
            );
            let mut g = [zero; PAIRS];
            for (pair, g) in g.iter_mut().enumerate() {
                *g = inside * Lanes::load(isa, weights, pair * STRIDE);
            }
            if let Some((means, share)) = self.shared {
                let (means, share) = (&means[span], inside * Lanes::splat(isa, share));
                for (pair, g) in g.iter_mut().enumerate() {
                    *g = *g + share * Lanes::load(isa, means, pair * STRIDE);
                }
            }
            let mut total = zero;
            for [a, b, c] in g.as_chunks().0 {
                total = total + (*a + *b + *c);
            }
            // A pair's typical difference averages about 3 times that of neighbours.
            let contrast = total * Lanes::splat(isa, 1.0 / (3 * PAIRS) as f32);
            let Prior {
                relative,
                smooth,
                grain,
                relative_grain,
            } = self.prior;
            let scale = contrast * Lanes::splat(isa, relative) + Lanes::splat(isa, smooth);
            let grain = contrast * Lanes::splat(isa, relative_grain) + Lanes::splat(isa, grain);
            for (g, typical) in g.iter_mut().zip(typicals) {
                *g = *g + scale * Lanes::splat(isa, typical) + grain;
            }
            unroll!(ROW in [0 1 2 3 4 5 6 7 8 9 10] {
                c[ROW][ROW] = g[pair(ROW, LAST)] + g[pair(ROW, LAST)];
                for j in (ROW..LAST).skip(1) {
                    c[ROW][j] = g[pair(ROW, LAST)] + g[pair(j, LAST)] - g[pair(ROW, j)];
                }
            });
            // Sweeping on every pivot leaves minus the inverse.
            for k in 0..LAST {
                sweep(isa, &mut c, k);
            }
            unroll!(ROW in [0 1 2 3 4 5 6 7 8 9 10] {
                c[ROW][LAST] = zero;
                for j in 0..LAST {
                    c[ROW][LAST] = c[ROW][LAST] - *upper(&mut c, ROW, j);
                }
                for (j, weight) in c[ROW].iter().enumerate().skip(ROW + 1) {
                    (inside * *weight).store(weights, pair(ROW, j) * STRIDE);
                }
            });
        }
    }
}

/// The sweep operator with pivot `k`, on the upper triangle of a positive definite matrix.
#[inline(always)]
fn sweep<I: Isa>(isa: I, c: &mut [[Lanes<f32, I>; PIXELS]; PIXELS], k: usize) {
    let minus_reciprocal = Lanes::splat(isa, -1.0) / c[k][k];
    let mut column = c[k];
    for i in 0..k {
        column[i] = c[i][k];
    }
    unroll!(ROW in [0 1 2 3 4 5 6 7 8 9 10] {
        let factor = column[ROW] * minus_reciprocal;
        for j in ROW..LAST {
            c[ROW][j] = c[ROW][j] + factor * column[j];
        }
        *upper(c, ROW, k) = Lanes::splat(isa, 0.0) - factor;
    });
    c[k][k] = minus_reciprocal;
}

/// An entry of a symmetric matrix, in its upper triangle.
#[inline(always)]
fn upper<T>(matrix: &mut [[T; PIXELS]; PIXELS], i: usize, j: usize) -> &mut T {
    &mut matrix[i.min(j)][i.max(j)]
}
