//! How much each pair of a patch's pixels differs near each cell.

use std::array;

use cg_core::kernel::{Isa, Kernel, LANES, Lanes, dispatch};

use super::grid::{Buffer, CELL, CHUNK, Grid, PLACES, places};
use super::patch::{LAG, PAIRS};

/// A Gaussian weight on the patches around a cell, by the position of their top left corners.
pub(super) struct Window {
    taps: Vec<(isize, f32)>,
}

impl Window {
    pub fn new(sigma: f32) -> Self {
        let beyond = if sigma < 4.0 { 4 } else { 6 };
        let weight = |position: isize| {
            let distance = (position as f32 - (CELL - 1) as f32 / 2.0) / sigma;
            libm::expf(-0.5 * distance * distance)
        };
        let positions = -beyond..CELL as isize + beyond;
        let total: f32 = positions.clone().map(weight).sum();
        Self {
            taps: positions
                .map(|position| (position, weight(position) / total))
                .collect(),
        }
    }

    /// Sets `means` to the weighted mean of the slices at each position.
    #[inline(never)]
    fn average<'a>(&self, means: &mut [f32], slice: impl Fn(isize) -> &'a [f32]) {
        let term = |tap: usize| {
            let (position, weight) = self.taps[tap];
            (
                weight,
                [slice(position), slice(CELL as isize - 1 - position)],
            )
        };
        match self.taps.len() {
            12 => dispatch(Average::<6>(means, array::from_fn(term))),
            _ => dispatch(Average::<8>(means, array::from_fn(term))),
        }
    }

    /// How many cells its patches reach before and after their own.
    pub fn reach(&self) -> (usize, usize) {
        let beyond = (self.taps.len() - CELL) / 2;
        (beyond.div_ceil(CELL), (beyond + CELL - 1).div_ceil(CELL))
    }

    /// 1 at the cells whose patches all lie inside the grid, and 0 at the others.
    pub fn inside(&self, grid: &Grid) -> Vec<f32> {
        let (mut inside, (before, after)) = (vec![0.0; grid.length], self.reach());
        let rows = inside.chunks_mut(grid.columns).take(grid.rows - after);
        rows.skip(before)
            .for_each(|row| row[before..grid.columns - after].fill(1.0));
        inside
    }
}

/// Where to write a weighted sum, and its terms. The window is symmetric, so a weight serves two.
struct Average<'a, const HALF: usize>(&'a mut [f32], [(f32, [&'a [f32]; 2]); HALF]);

impl<const HALF: usize> Kernel for Average<'_, HALF> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        for (index, means) in self.0.as_chunks_mut::<CHUNK>().0.iter_mut().enumerate() {
            let mut sums = [Lanes::splat(isa, 0.0); CHUNK / LANES];
            for (weight, [before, after]) in self.1 {
                let (before, after) = (
                    &before.as_chunks::<CHUNK>().0[index],
                    &after.as_chunks::<CHUNK>().0[index],
                );
                for (group, sum) in sums.iter_mut().enumerate() {
                    let load =
                        |values: &[f32; CHUNK]| Lanes::<_, I>::load(isa, values, group * LANES);
                    *sum = *sum + Lanes::splat(isa, weight) * (load(before) + load(after));
                }
            }
            for (group, sum) in sums.into_iter().enumerate() {
                sum.store(means, group * LANES);
            }
        }
    }
}

/// Buffers for [`measure`](Self::measure).
#[derive(Default)]
pub(super) struct VariogramBuffers {
    squares: Buffer,
    columns: Buffer,
}

impl VariogramBuffers {
    /// Writes one plane for each pair: the window's mean of its squared difference in `field`.
    pub fn measure(
        &mut self,
        grid: &Grid,
        window: &Window,
        values: &[f32],
        field: usize,
        means: &mut Buffer,
    ) {
        let Self { squares, columns } = self;
        grid.fit_planes(squares, PLACES);
        grid.fit_planes(columns, PLACES);
        grid.fit_guarded_planes(means, PAIRS);
        let (squares, columns, means) = (&mut **squares, &mut **columns, &mut **means);
        vectorized!({
            for lag in &LAG {
                for (y, x) in places() {
                    let from = grid.slice(values, field, (y, x));
                    let to = grid.slice(values, field, (y + lag.step.0, x + lag.step.1));
                    let squares = grid.slice_mut(squares, 0, (y, x));
                    for (square, (from, to)) in squares.iter_mut().zip(from.iter().zip(to)) {
                        *square = (to - from) * (to - from);
                    }
                }
                for (y, x) in places() {
                    if lag.pairs().iter().any(|(_, first)| first.0 == y) {
                        let means = grid.slice_mut(columns, 0, (y, x));
                        window.average(means, |t| grid.slice(squares, 0, (y + t, x)));
                    }
                }
                for &(pair, (y, x)) in lag.pairs() {
                    let means = &mut means[grid.plane_at(pair, (0, 0))..][..grid.length];
                    window.average(means, |t| grid.slice(columns, 0, (y, x + t)));
                }
            }
        });
    }
}
