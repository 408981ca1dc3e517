//! The layout of a tile in memory.
//!
//! A tile is cut into cells of 4x4 pixels, and a *field* holds one plane for each of the 16 places
//! in a cell. "The pixel at (y, x) from the corner of every cell" is then one contiguous slice for
//! any y and x, so each step of the model is a sum of slices, and SIMD lanes are cells.

use std::ops::{Deref, DerefMut, Range};

/// The side of a cell.
pub(super) const CELL: usize = 4;

/// Cells that a loop takes at once: four AVX2 registers, which hides the latency of an addition.
pub(super) const CHUNK: usize = 32;

/// Rows and columns from a cell's top left pixel.
pub(super) type Offset = (isize, isize);

/// The furthest that an [`Offset`] goes, in cells.
const REACH: usize = 3;

/// The most cells in a row and in a column of a tile, with its widest margins.
const LARGEST: (usize, usize) = (40, 38);

/// Room on both sides of a plane, so that shifted slices exist.
const GUARD: usize = (REACH * (LARGEST.0 + 1)).next_multiple_of(CHUNK);

/// From one plane to the next. An odd number of cache lines keeps them in different cache sets.
pub(super) const STRIDE: usize =
    (LARGEST.0 * LARGEST.1).next_multiple_of(CHUNK) + GUARD + CHUNK / 2;

/// Writes `body` out once for each value of a constant.
macro_rules! unroll {
    ($name:ident in [$($value:literal)*] $body:block) => {
        $({
            const $name: usize = $value;
            $body
        })*
    };
}
pub(super) use unroll;

#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    pub columns: usize,
    pub rows: usize,
    /// The cells, rounded up to whole chunks.
    pub length: usize,
    /// The chunks from the first to before the second hold every pixel of every patch.
    reached: (usize, usize),
}

/// The places in a cell.
pub(super) fn places() -> impl Iterator<Item = Offset> + Clone {
    (0..CELL * CELL).map(|place| ((place / CELL) as isize, (place % CELL) as isize))
}

/// The number of a pixel's place in its cell.
#[inline(always)]
pub(super) const fn place_of((y, x): Offset) -> usize {
    let cell = CELL as isize;
    (y.rem_euclid(cell) * cell + x.rem_euclid(cell)) as usize
}

impl Grid {
    /// Patches reach only the rows in `reached`.
    pub fn new(columns: usize, rows: usize, reached: Range<usize>) -> Self {
        debug_assert!(columns <= LARGEST.0 && rows <= LARGEST.1);
        Self {
            columns,
            rows,
            length: (columns * rows).next_multiple_of(CHUNK),
            reached: (
                reached.start * columns / CHUNK,
                (reached.end * columns).div_ceil(CHUNK),
            ),
        }
    }

    /// Makes `values` hold this many planes. What they held before is left, and means nothing.
    pub fn fit_planes(&self, values: &mut Buffer, planes: usize) {
        values.resize(planes * STRIDE + GUARD);
    }

    /// As [`fit_planes`](Self::fit_planes), with zeros around the planes.
    pub fn fit_guarded_planes(&self, values: &mut Buffer, planes: usize) {
        self.fit_planes(values, planes);
        // Nothing writes to the guards, so they last until the planes get shorter.
        if std::mem::replace(&mut values.guarded, self.length) > self.length {
            for plane in values[GUARD..].chunks_exact_mut(STRIDE) {
                plane[self.length..].fill(0.0);
            }
        }
    }

    /// The place and first cell of each chunk that a patch reaches. Neighbouring chunks share most
    /// of their data.
    #[inline(always)]
    pub fn chunks(&self) -> impl ExactSizeIterator<Item = (usize, usize)> + use<> {
        (PLACES * self.reached.0..PLACES * self.reached.1)
            .map(|index| (index % PLACES, index / PLACES * CHUNK))
    }

    /// Where a plane starts, shifted to the cell that holds `offset`.
    #[inline(always)]
    pub fn plane_at(&self, plane: usize, (y, x): Offset) -> usize {
        let cell = CELL as isize;
        let shift = y.div_euclid(cell) * self.columns as isize + x.div_euclid(cell);
        (plane * STRIDE + GUARD).wrapping_add_signed(shift)
    }

    /// Where the slice of the pixels at `offset` starts, in one of several fields.
    #[inline(always)]
    pub fn at(&self, field: usize, offset: Offset) -> usize {
        self.plane_at(field * PLACES + place_of(offset), offset)
    }

    #[inline(always)]
    pub fn slice<'a>(&self, values: &'a [f32], field: usize, offset: Offset) -> &'a [f32] {
        &values[self.at(field, offset)..][..self.length]
    }

    #[inline(always)]
    pub fn slice_mut<'a>(
        &self,
        values: &'a mut [f32],
        field: usize,
        offset: Offset,
    ) -> &'a mut [f32] {
        &mut values[self.at(field, offset)..][..self.length]
    }
}

/// Numbers that start on a cache line, so that most loads stay within one.
#[derive(Default)]
pub(super) struct Buffer {
    store: Vec<f32>,
    start: usize,
    /// The length of the planes, beyond which they hold zeros.
    guarded: usize,
}

impl Buffer {
    const LINE: usize = 64;

    fn resize(&mut self, length: usize) {
        if self.len() < length {
            self.store = vec![0.0; length + Self::LINE];
            self.start = self.store.as_ptr().addr().wrapping_neg() % Self::LINE / size_of::<f32>();
            self.store.truncate(self.start + length);
        }
    }
}

impl Deref for Buffer {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.store[self.start..]
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.store[self.start..]
    }
}

/// The planes in a field.
pub(super) const PLACES: usize = CELL * CELL;

#[inline(always)]
pub(super) fn chunk(values: &[f32], at: usize) -> &[f32; CHUNK] {
    &values[at..at + CHUNK].as_chunks().0[0]
}

/// Sets `sums` to the sum of the slices of `values` that start at the given indices, of which
/// there is at least one.
#[inline(always)]
pub(super) fn add_up(sums: &mut [f32], values: &[f32], starts: &[usize]) {
    let length = sums.len();
    let slice = |start: usize| &values[start..][..length];
    let (fours, rest) = starts.as_chunks();
    for (index, [a, b, c, d]) in fours.iter().enumerate() {
        let (a, b, c, d) = (slice(*a), slice(*b), slice(*c), slice(*d));
        for i in 0..length {
            let sum = (a[i] + b[i]) + (c[i] + d[i]);
            sums[i] = if index == 0 { sum } else { sums[i] + sum };
        }
    }
    for (index, start) in (fours.len()..).zip(rest) {
        for (sum, value) in sums.iter_mut().zip(slice(*start)) {
            *sum = if index == 0 { *value } else { *sum + value };
        }
    }
}
