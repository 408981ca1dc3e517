//! Moves a rectangle of the image into a tile's layout, and back.

use std::ops::Range;

use cg_core::kernel::LANES;

use super::grid::{CELL, Grid, STRIDE, places};
use super::variogram::Window;
use crate::image::plane::{Plane, reflect};
use crate::image::tiling::Rect;

/// An area with the margin that its statistics and its solution need. Beyond the image's border,
/// that is a mirror image.
pub(super) struct PaddedTile<'a> {
    /// The pixels whose results are kept.
    pub area: &'a Rect,
    pub grid: Grid,
    pub window: Window,
    /// The share of the area's samples that are damaged.
    pub density: f32,
    /// The pixels above and to the left of the area.
    margin: usize,
}

impl<'a> PaddedTile<'a> {
    /// The fewer samples are intact, the wider the window (empirically).
    pub fn new(area: &'a Rect, density: f32) -> Self {
        let window = Window::new(2.2 + 3.0 * density * density);
        let (before, after) = window.reach();
        // The patches of one more cell reach into the area.
        let before = before + 1;
        let cells = |pixels: &Range<usize>| before + pixels.len().div_ceil(CELL) + after;
        let rows = cells(&area.rows);
        Self {
            area,
            grid: Grid::new(
                cells(&area.columns).next_multiple_of(LANES),
                rows,
                before - 1..rows - after + 1,
            ),
            window,
            density,
            margin: before * CELL,
        }
    }

    /// Copies a plane into a field.
    pub fn load<T: Copy + Default + Send + Sync>(
        &self,
        plane: &Plane<T>,
        convert: impl Fn(T) -> f32,
        fields: &mut [f32],
        field: usize,
    ) {
        let Self { grid, area, .. } = self;
        let source = |start: usize, index: usize, size| {
            reflect((start + index) as isize - self.margin as isize, size)
        };
        let length = grid.columns * CELL;
        let columns: Vec<_> = (0..length)
            .map(|x| source(area.columns.start, x, plane.width))
            .collect();
        let unmirrored = columns
            .array_windows()
            .all(|[left, right]| left + 1 == *right);
        // Copying all the rows first lets their cache misses overlap.
        let mut pixels = Vec::with_capacity(length * grid.rows * CELL);
        for y in 0..grid.rows * CELL {
            let row = plane.row(source(area.rows.start, y, plane.height));
            if unmirrored {
                pixels.extend_from_slice(&row[columns[0]..][..length]);
            } else {
                pixels.extend(columns.iter().map(|x| row[*x]));
            }
        }
        vectorized!({
            for (y, row) in (0..).zip(pixels.chunks_exact(length)) {
                for x in 0..CELL {
                    let cells = &mut fields[grid.at(field, (y, x as isize))..][..grid.columns];
                    for (cell, pixels) in cells.iter_mut().zip(row.as_chunks::<CELL>().0) {
                        *cell = convert(pixels[x]);
                    }
                }
            }
        });
        for place in places() {
            grid.slice_mut(fields, field, place)[grid.columns * grid.rows..].fill(0.0);
        }
    }

    /// The area's part of a field.
    pub fn unload(&self, fields: &[f32], field: usize) -> Plane<f32> {
        let mut plane = Plane::new(self.area.columns.len(), self.area.rows.len());
        let mut cells = vec![[0.0; CELL]; plane.width.div_ceil(CELL)];
        vectorized!({
            for (y, row) in (self.margin..).zip(plane.values.chunks_exact_mut(plane.width)) {
                let first = self.grid.at(field, (y as isize, self.margin as isize));
                let place = |x: usize| &fields[first + x * STRIDE..][..cells.len()];
                let (a, b, c, d) = (place(0), place(1), place(2), place(3));
                for (i, cell) in cells.iter_mut().enumerate() {
                    *cell = [a[i], b[i], c[i], d[i]];
                }
                row.copy_from_slice(&cells.as_flattened()[..row.len()]);
            }
        });
        plane
    }
}
