//! The product of a stencil and a field, which is where the model spends most of its time.
//!
//! The four pixels in a row of a cell share most of their neighbours and many of their weights. With
//! the loops written out, each is loaded once, from a constant distance that needs no check.

use super::grid::{CELL, CHUNK, Grid, Offset, PLACES, STRIDE, place_of, unroll};
use super::patch::{BLOCKS, LAG, LAGS};

/// A plane, and an offset into the cell to read it at.
type Entry = (usize, Offset);

/// For each place, where its neighbours' weights and values are, from the top left neighbour on.
pub(super) static NEIGHBOURS: [[(Entry, Entry); 2 * LAGS]; PLACES] = {
    let mut table = [[((0, (0, 0)), (0, (0, 0))); 2 * LAGS]; PLACES];
    let mut index = 0;
    while index < PLACES * LAGS {
        let (place, number) = (index / LAGS, index % LAGS);
        let (y, x, lag) = (
            (place / CELL) as isize,
            (place % CELL) as isize,
            &LAG[number],
        );
        let ahead = (y + lag.step.0, x + lag.step.1);
        let behind = (y - lag.step.0, x - lag.step.1);
        table[place][LAGS + number] = (lag.block_of((y, x)), (place_of(ahead), ahead));
        table[place][LAGS - 1 - number] = (lag.block_of(behind), (place_of(behind), behind));
        index += 1;
    }
    table
};

/// At each place of the chunk of cells from `cell` on.
pub(super) struct Product<'a> {
    pub grid: &'a Grid,
    pub blocks: &'a [f32],
    pub diagonal: &'a [f32],
    pub values: &'a [f32],
    pub cell: usize,
    pub result: &'a mut [[f32; CHUNK]; PLACES],
}

impl Product<'_> {
    pub fn run(mut self) {
        unroll!(Y in [0 1 2 3] { vectorized!(self.row::<Y>()) });
    }

    /// Plain scalars, since this many `Lanes` in one function take minutes to compile.
    #[inline(always)]
    fn row<const Y: usize>(&mut self) {
        let weights = view::<{ span(BLOCKS) }>(self.grid, self.blocks, self.cell);
        let diagonal = view::<{ span(PLACES) }>(self.grid, self.diagonal, self.cell);
        let values = view::<{ span(PLACES) }>(self.grid, self.values, self.cell);
        let mut result = [[0.0; CHUNK]; CELL];
        for lane in 0..CHUNK {
            let mut sums = [0.0; CELL];
            for (x, sum) in sums.iter_mut().enumerate() {
                let (row, own) = locate((CELL * Y + x, (0, 0)));
                *sum = diagonal[row][own + lane] * values[row][own + lane];
            }
            // Two terms at a time, which halves the chain of additions.
            unroll!(N in [0 2 4 6 8 10 12 14 16 18 20 22 24 26 28 30 32 34] {
                unroll!(X in [0 1 2 3] {
                    let [a, b, c, d] = const { two_terms(CELL * Y + X, N) };
                    sums[X] -= weights[a.0][a.1 + lane] * values[b.0][b.1 + lane]
                        + weights[c.0][c.1 + lane] * values[d.0][d.1 + lane];
                });
            });
            for (place, sum) in result.iter_mut().zip(sums) {
                place[lane] = sum;
            }
        }
        self.result[CELL * Y..][..CELL].copy_from_slice(&result);
    }
}

/// An entry is at most this many cells up or to the left, and one down or to the right.
const BEFORE: usize = 2;

const fn span(planes: usize) -> usize {
    (planes - 1) * STRIDE + BEFORE + 1 + CHUNK
}

/// An entry's row in a [`view`], and its index there.
const fn locate((plane, (y, x)): Entry) -> (usize, usize) {
    let (y, x) = (y.div_euclid(CELL as isize), x.div_euclid(CELL as isize));
    let column = BEFORE.strict_add_signed(x);
    (BEFORE.strict_add_signed(y), plane * STRIDE + column)
}

/// The weight and the value of a place's neighbour, and those of the next.
const fn two_terms(place: usize, neighbour: usize) -> [(usize, usize); 4] {
    let (first, second) = (
        NEIGHBOURS[place][neighbour],
        NEIGHBOURS[place][neighbour + 1],
    );
    [
        locate(first.0),
        locate(first.1),
        locate(second.0),
        locate(second.1),
    ]
}

/// The part of some planes that a chunk of cells reads, for each row of cells that it reaches.
#[inline(always)]
fn view<'a, const SPAN: usize>(
    grid: &Grid,
    planes: &'a [f32],
    cell: usize,
) -> [&'a [f32; SPAN]; BEFORE + 2] {
    let first = grid.plane_at(0, (0, 0)) + cell - BEFORE * (grid.columns + 1);
    let row = |row: usize| &planes[first + row * grid.columns..][..SPAN].as_chunks().0[0];
    [row(0), row(1), row(2), row(3)]
}
