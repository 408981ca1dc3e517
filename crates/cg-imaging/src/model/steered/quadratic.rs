//! One round's objective on one tile, as the solver sees it.
//!
//! The energy is the sum over components k of y_k' S_k y_k / 2. The unknowns x move the components
//! by M x, where each pixel's small matrix M spans its damaged channels and makes the diagonal
//! blocks of the Hessian the identity. That is block Jacobi preconditioning, for any formula.
//!
//! With measurements, all channels are unknowns, and the energy gains a [`DataTerm`].

use std::array;
use std::convert::Infallible;

use cg_core::Objective;

use super::Basis;
use super::grid::{Buffer, CHUNK, Grid, PLACES, chunk};
use super::stencil::Stencil;

type Chunk = [f32; CHUNK];

/// A gradient whose squared norm is below this counts as zero. It would move no sample visibly, and
/// the energy's decrease along it may underflow, which fails the line search.
const NEGLIGIBLE: f64 = 1e-24;

/// Buffers that outlive a tile.
#[derive(Default)]
pub(super) struct Buffers {
    /// For each place and chunk, the rows of M.
    moves: Vec<Chunk>,
    /// The gradient at x = 0.
    slope: Vec<Chunk>,
    /// M x, as one field for each component.
    change: Buffer,
}

/// The sum over pixels and measurements m of w_m ((P y)_m - v_m)² / 2, where y holds a pixel's
/// components.
#[derive(Clone, Copy)]
pub(super) struct DataTerm<const C: usize> {
    /// P.
    pub matrix: Basis<C>,
}

/// Its vectors run over the chunks of cells, then the places, then the `C` unknowns of a pixel.
pub(super) struct Quadratic<'a, const C: usize> {
    grid: Grid,
    stencils: &'a [Stencil],
    data: Option<(DataTerm<C>, &'a [f32])>,
    buffers: &'a mut Buffers,
    /// The value at x = 0. A constant changes no minimiser, and this one, the decrease along the
    /// gradient if the Hessian were the identity, suggests the right first step.
    start_value: f64,
    /// The solver's first call is at x = 0, where the answer is known.
    at_start: bool,
}

impl<'a, const C: usize> Quadratic<'a, C> {
    /// `fields` has one for each channel, which is 1 at the damaged samples and 0 elsewhere; or, with
    /// a data term, one for each measurement's w and then one for each v.
    pub fn new(
        grid: Grid,
        basis: &Basis<C>,
        stencils: &'a [Stencil],
        components: &[f32],
        fields: &'a [f32],
        data: Option<DataTerm<C>>,
        buffers: &'a mut Buffers,
    ) -> Self {
        let (count, data) = (grid.chunks().len(), data.map(|data| (data, fields)));
        buffers.moves.resize(count * C * C, [0.0; CHUNK]);
        buffers.slope.resize(count * C, [0.0; CHUNK]);
        grid.fit_guarded_planes(&mut buffers.change, C * PLACES);

        let (mut squares, mut products) = (
            Sum::default(),
            ChunkGradient::new(grid, stencils, components, data, 1.0),
        );
        vectorized!({
            let moves = buffers.moves.as_chunks_mut::<C>().0.as_chunks_mut::<C>().0;
            let slopes = buffers.slope.as_chunks_mut::<C>().0;
            for (((place, cell), moves), slope) in grid.chunks().zip(moves).zip(slopes) {
                let diagonal = array::from_fn(|k| stencils[k].diagonal(&grid, place, cell));
                let fields = array::from_fn(|c| {
                    chunk(fields, grid.plane_at(c * PLACES + place, (0, 0)) + cell)
                });
                match &data {
                    None => orthonormalise(basis, diagonal, fields, moves),
                    Some((data, _)) => data.invert_cholesky(diagonal, fields, moves),
                }
                *slope = products.pull_back(moves, place, cell);
                for slope in &*slope {
                    squares.add_products(slope, slope);
                }
            }
        });
        if squares.total() < NEGLIGIBLE {
            buffers.slope.fill([0.0; CHUNK]);
        }
        Self {
            grid,
            stencils,
            data,
            buffers,
            start_value: 0.5 * squares.total(),
            at_start: true,
        }
    }

    pub fn unknowns(&self) -> usize {
        self.buffers.slope.len() * CHUNK
    }

    /// M x, as one field for each component.
    pub fn change(&mut self, x: &[f32]) -> &[f32] {
        let (grid, Buffers { moves, change, .. }) = (self.grid, &mut *self.buffers);
        vectorized!({
            let moves = moves.as_chunks::<C>().0.as_chunks::<C>().0;
            let x = x.as_chunks::<CHUNK>().0.as_chunks::<C>().0;
            for (((place, cell), moves), x) in grid.chunks().zip(moves).zip(x) {
                for (k, row) in moves.iter().enumerate() {
                    let mut sum = [0.0; CHUNK];
                    for (entry, x) in row.iter().zip(x) {
                        add_products(&mut sum, entry, x);
                    }
                    let at = grid.plane_at(k * PLACES + place, (0, 0)) + cell;
                    change[at..at + CHUNK].copy_from_slice(&sum);
                }
            }
        });
        change
    }
}

impl<const C: usize> Objective<f32> for Quadratic<'_, C> {
    type Error = Infallible;

    fn value_and_gradient(&mut self, x: &[f32], gradient: &mut [f32]) -> Result<f32, Infallible> {
        if std::mem::take(&mut self.at_start) {
            gradient.copy_from_slice(self.buffers.slope.as_flattened());
            return Ok(self.start_value as f32);
        }
        self.change(x);
        let (
            grid,
            Buffers {
                moves,
                slope,
                change,
            },
        ) = (self.grid, &*self.buffers);
        let (mut delta_f, mut products) = (
            Sum::default(),
            ChunkGradient::new(grid, self.stencils, change, self.data, 0.0),
        );
        vectorized!({
            let moves = moves.as_chunks::<C>().0.as_chunks::<C>().0;
            let (x, gradient) = (
                x.as_chunks::<CHUNK>().0,
                gradient.as_chunks_mut::<CHUNK>().0,
            );
            for (index, ((place, cell), moves)) in grid.chunks().zip(moves).enumerate() {
                let curvature = products.pull_back(moves, place, cell);
                for (at, curvature) in (index * C..).zip(&curvature) {
                    let (slope, mut new, mut mean) = (&slope[at], [0.0; CHUNK], [0.0; CHUNK]);
                    for lane in 0..CHUNK {
                        new[lane] = slope[lane] + curvature[lane];
                        mean[lane] = slope[lane] + 0.5 * curvature[lane];
                    }
                    gradient[at] = new;
                    delta_f.add_products(&x[at], &mean);
                }
            }
        });
        Ok((self.start_value + delta_f.total()) as f32)
    }
}

/// The energy's gradient at the fields of `values`, one chunk of cells at a time.
struct ChunkGradient<'a, const C: usize> {
    grid: Grid,
    stencils: &'a [Stencil],
    values: &'a [f32],
    data: Option<(DataTerm<C>, &'a [f32])>,
    /// 1 if `values` are the components, and 0 if they are a change to them.
    offset: f32,
    chunk: [[Chunk; PLACES]; C],
}

impl<'a, const C: usize> ChunkGradient<'a, C> {
    fn new(
        grid: Grid,
        stencils: &'a [Stencil],
        values: &'a [f32],
        data: Option<(DataTerm<C>, &'a [f32])>,
        offset: f32,
    ) -> Self {
        Self {
            grid,
            stencils,
            values,
            data,
            offset,
            chunk: [[[0.0; CHUNK]; PLACES]; C],
        }
    }

    /// M' times the gradient. The calls must follow [`Grid::chunks`].
    #[inline(always)]
    fn pull_back(&mut self, moves: &[[Chunk; C]; C], place: usize, cell: usize) -> [Chunk; C] {
        let mut sums = [[0.0; CHUNK]; C];
        for (k, (products, row)) in self.chunk.iter_mut().zip(moves).enumerate() {
            if place == 0 {
                self.stencils[k].apply(&self.grid, self.values, k, cell, products);
            }
            for (sum, entry) in sums.iter_mut().zip(row) {
                add_products(sum, entry, &products[place]);
            }
        }
        if let Some((DataTerm { matrix }, fields)) = self.data {
            let at = |field: usize| self.grid.plane_at(field * PLACES + place, (0, 0)) + cell;
            let mut gradient = [[0.0; CHUNK]; C];
            for (m, row) in matrix.iter().enumerate() {
                let (mut residual, mut weighted) = ([0.0; CHUNK], [0.0; CHUNK]);
                add_products(
                    &mut residual,
                    chunk(fields, at(C + m)),
                    &[-self.offset; CHUNK],
                );
                for (k, entry) in row.iter().enumerate() {
                    add_products(&mut residual, chunk(self.values, at(k)), &[*entry; CHUNK]);
                }
                add_products(&mut weighted, chunk(fields, at(m)), &residual);
                for (gradient, entry) in gradient.iter_mut().zip(row) {
                    add_products(gradient, &weighted, &[*entry; CHUNK]);
                }
            }
            for (gradient, row) in gradient.iter().zip(moves) {
                for (sum, entry) in sums.iter_mut().zip(row) {
                    add_products(sum, entry, gradient);
                }
            }
        }
        sums
    }
}

/// Gram-Schmidt on the free channels' columns of the basis, in the inner product that the stencils'
/// diagonals give. A column is zero if its channel is fixed or no patch holds the pixel.
#[inline(always)]
#[expect(
    clippy::needless_range_loop,
    reason = "the indices mirror the formulas"
)]
fn orthonormalise<const C: usize>(
    basis: &Basis<C>,
    diagonal: [&Chunk; C],
    free: [&Chunk; C],
    moves: &mut [[Chunk; C]; C],
) {
    for j in 0..C {
        let mut column = [[0.0; CHUNK]; C];
        for k in 0..C {
            add_products(&mut column[k], free[j], &[basis[k][j]; CHUNK]);
        }
        for earlier in 0..j {
            let mut overlap = [0.0; CHUNK];
            for k in 0..C {
                for lane in 0..CHUNK {
                    overlap[lane] -= diagonal[k][lane] * column[k][lane] * moves[k][earlier][lane];
                }
            }
            for k in 0..C {
                add_products(&mut column[k], &overlap, &moves[k][earlier]);
            }
        }
        let mut scale = [0.0; CHUNK];
        for k in 0..C {
            for lane in 0..CHUNK {
                scale[lane] += diagonal[k][lane] * column[k][lane] * column[k][lane];
            }
        }
        for scale in &mut scale {
            *scale = if *scale > 0.0 {
                1.0 / scale.sqrt()
            } else {
                0.0
            };
        }
        for k in 0..C {
            moves[k][j] = [0.0; CHUNK];
            add_products(&mut moves[k][j], &column[k], &scale);
        }
    }
}

impl<const C: usize> DataTerm<C> {
    /// Sets M to L^-T, where L L' = diag(S) + P' W P is a pixel's block of the Hessian.
    #[inline(always)]
    #[expect(
        clippy::needless_range_loop,
        reason = "the indices mirror the formulas"
    )]
    fn invert_cholesky(
        &self,
        diagonal: [&Chunk; C],
        weights: [&Chunk; C],
        moves: &mut [[Chunk; C]; C],
    ) {
        let p = &self.matrix;
        let mut h = [[[0.0; CHUNK]; C]; C];
        for i in 0..C {
            h[i][i] = *diagonal[i];
            for j in i..C {
                for m in 0..C {
                    add_products(&mut h[i][j], weights[m], &[p[m][i] * p[m][j]; CHUNK]);
                }
            }
            moves[i] = [[0.0; CHUNK]; C];
            moves[i][i] = [1.0; CHUNK];
        }
        for j in 0..C {
            // Outside every patch, a pivot can be zero but for rounding.
            let mut scale = [0.0; CHUNK];
            for lane in 0..CHUNK {
                scale[lane] = f32::from(diagonal[j][lane] > 0.0) / h[j][j][lane].max(1e-12).sqrt();
            }
            for i in j + 1..C {
                let mut factor = [0.0; CHUNK];
                for lane in 0..CHUNK {
                    factor[lane] = -h[j][i][lane] * scale[lane] * scale[lane];
                }
                for k in 0..C {
                    let (entry, column) = (h[j][k], moves[k][j]);
                    add_products(&mut h[i][k], &factor, &entry);
                    add_products(&mut moves[k][i], &factor, &column);
                }
            }
            for k in 0..C {
                let column = std::mem::replace(&mut moves[k][j], [0.0; CHUNK]);
                add_products(&mut moves[k][j], &column, &scale);
            }
        }
    }
}

#[inline(always)]
fn add_products(sum: &mut Chunk, a: &Chunk, b: &Chunk) {
    for lane in 0..CHUNK {
        sum[lane] += a[lane] * b[lane];
    }
}

/// A sum in a fixed number of lanes.
#[derive(Default)]
struct Sum(Chunk);

impl Sum {
    #[inline(always)]
    fn add_products(&mut self, a: &Chunk, b: &Chunk) {
        add_products(&mut self.0, a, b);
    }

    fn total(&self) -> f64 {
        self.0.iter().copied().map(f64::from).sum()
    }
}
