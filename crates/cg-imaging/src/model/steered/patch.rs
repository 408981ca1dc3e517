//! The patch whose statistics are modelled: 4x4 pixels without the corners.
//!
//! Its tables are constants, so that loops over them can be written out at compile time.

use super::grid::{CELL, Offset};

pub(super) const PIXELS: usize = 12;
pub(super) const PAIRS: usize = PIXELS * (PIXELS - 1) / 2;
/// The different steps between two of its pixels, not counting their opposites.
pub(super) const LAGS: usize = 18;

#[rustfmt::skip]
const PIXEL: [Offset; PIXELS] = [
            (0, 1), (0, 2),
    (1, 0), (1, 1), (1, 2), (1, 3),
    (2, 0), (2, 1), (2, 2), (2, 3),
            (3, 1), (3, 2),
];

/// The number of the pair of pixels i < j.
pub(super) const fn pair(i: usize, j: usize) -> usize {
    i * (2 * PIXELS - i - 1) / 2 + (j - i - 1)
}

const fn step(i: usize, j: usize) -> Offset {
    (PIXEL[j].0 - PIXEL[i].0, PIXEL[j].1 - PIXEL[i].1)
}

/// A pair's mean squared difference in a typical photograph, relative to that of neighbours.
#[inline(always)]
pub(super) fn typical(i: usize, j: usize) -> f32 {
    let (down, across) = step(i, j);
    let distance = ((down * down + across * across) as f32).sqrt();
    distance * distance.sqrt()
}

/// A step between two pixels, with all the pairs in a patch that are so far apart.
#[derive(Clone, Copy)]
pub(super) struct Lag {
    pub step: Offset,
    pairs: [(usize, Offset); 8],
    count: usize,
    /// The number of its first block among all lags'.
    pub first_block: usize,
    /// A bit for each row, and each column, in which its pairs start. Only there does the set of
    /// cells whose patches hold two pixels change, so their weight is constant on the *blocks*
    /// between.
    breaks: (u32, u32),
}

impl Lag {
    /// Each pair's number, and where its first pixel is.
    pub fn pairs(&self) -> &[(usize, Offset)] {
        &self.pairs[..self.count]
    }

    /// The top left pixel of each block in a cell.
    pub fn blocks(&self) -> impl Iterator<Item = Offset> {
        let starts = |breaks: u32| (0..CELL as isize).filter(move |at| breaks >> at & 1 == 1);
        let (rows, columns) = self.breaks;
        starts(rows).flat_map(move |y| starts(columns).map(move |x| (y, x)))
    }

    const fn end_block(&self) -> usize {
        self.first_block + (self.breaks.0.count_ones() * self.breaks.1.count_ones()) as usize
    }

    /// The number of the block that holds a pixel, and an offset into the cell where it starts.
    pub const fn block_of(&self, (y, x): Offset) -> (usize, Offset) {
        const fn find(breaks: u32, at: isize) -> (u32, isize) {
            match (breaks % (2 << at.rem_euclid(CELL as isize))).count_ones() {
                0 => (breaks.count_ones() - 1, at - CELL as isize),
                passed => (passed - 1, at),
            }
        }
        let ((row, y), (column, x)) = (find(self.breaks.0, y), find(self.breaks.1, x));
        let block = row * self.breaks.1.count_ones() + column;
        (self.first_block + block as usize, (y, x))
    }
}

/// In the order of their steps.
pub(super) const LAG: [Lag; LAGS] = {
    let (mut lags, mut found) = ([lag((0, 0), 0); LAGS], 0);
    let (mut index, mut blocks) = (0, 0);
    while index < 4 * 7 {
        let lag = lag((index / 7, index % 7 - 3), blocks);
        if lag.count > 0 {
            (lags[found], blocks) = (lag, lag.end_block());
            found += 1;
        }
        index += 1;
    }
    assert!(found == LAGS);
    lags
};

pub(super) const BLOCKS: usize = LAG[LAGS - 1].end_block();

const fn lag(wanted: Offset, first_block: usize) -> Lag {
    let mut lag = Lag {
        step: wanted,
        pairs: [(0, (0, 0)); 8],
        count: 0,
        first_block,
        breaks: (0, 0),
    };
    let mut index = 0;
    while index < PIXELS * PIXELS {
        let (i, j) = (index / PIXELS, index % PIXELS);
        if i < j && step(i, j).0 == wanted.0 && step(i, j).1 == wanted.1 {
            lag.pairs[lag.count] = (pair(i, j), PIXEL[i]);
            lag.count += 1;
            lag.breaks.0 |= 1 << PIXEL[i].0;
            lag.breaks.1 |= 1 << PIXEL[i].1;
        }
        index += 1;
    }
    lag
}
