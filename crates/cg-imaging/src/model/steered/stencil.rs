//! The sum of all patches' quadratic forms, as one symmetric matrix S with 37 entries in a row.

use super::grid::{Buffer, CHUNK, Grid, Offset, PLACES, add_up, chunk, places};
use super::patch::{BLOCKS, LAG};
use super::product::{NEIGHBOURS, Product};

#[derive(Default)]
pub(super) struct Stencil {
    /// For each block of each lag, the weight between its pixels and those that far on.
    blocks: Buffer,
    /// The sum of each pixel's weights.
    diagonal: Buffer,
}

impl Stencil {
    /// Adds up the pairs' `weights` over all the patches that hold each two pixels. The 16 patches
    /// with a corner in one cell share that cell's weights.
    pub fn assemble(&mut self, grid: &Grid, weights: &[f32]) {
        grid.fit_guarded_planes(&mut self.blocks, BLOCKS);
        grid.fit_planes(&mut self.diagonal, PLACES);
        let mut terms = Vec::new();
        vectorized!({
            for lag in &LAG {
                for (block, (y, x)) in (lag.first_block..).zip(lag.blocks()) {
                    let start = |&(pair, first): &(usize, Offset)| {
                        grid.plane_at(pair, (y - first.0, x - first.1))
                    };
                    terms.clear();
                    terms.extend(lag.pairs().iter().map(start));
                    add_up(
                        &mut self.blocks[grid.plane_at(block, (0, 0))..][..grid.length],
                        weights,
                        &terms,
                    );
                }
            }
            for (place, neighbours) in places().zip(&NEIGHBOURS) {
                let sums = grid.slice_mut(&mut self.diagonal, 0, place);
                add_up(
                    sums,
                    &self.blocks,
                    &neighbours.map(|((block, cell), _)| grid.plane_at(block, cell)),
                );
            }
        });
    }

    /// The diagonal of S, at one place in a chunk of cells.
    #[inline(always)]
    pub fn diagonal(&self, grid: &Grid, place: usize, cell: usize) -> &[f32; CHUNK] {
        chunk(&self.diagonal, grid.plane_at(place, (0, 0)) + cell)
    }

    /// S times a field of `values`, at each place in a chunk of cells.
    #[inline(never)]
    pub fn apply(
        &self,
        grid: &Grid,
        values: &[f32],
        field: usize,
        cell: usize,
        result: &mut [[f32; CHUNK]; PLACES],
    ) {
        Product {
            grid,
            blocks: &self.blocks,
            diagonal: &self.diagonal,
            values: &values[grid.at(field, (0, 0)) - grid.at(0, (0, 0))..],
            cell,
            result,
        }
        .run();
    }
}
