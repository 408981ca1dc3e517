//! The adaptive median filter, which is the first of the papers' two phases.
//!
//! A sorting network tries the 3x3 windows. Beyond them, summed-area tables show in constant time
//! whether a window's median is black or white, which is why nearly every window fails. The median
//! of the first other window is selected among its intact samples alone, which are few.

mod band;
mod select;

use rayon::prelude::*;

use crate::Range;
use crate::image::plane::Plane;
pub(crate) use band::Band;

/// Rows that share one set of tables.
pub(crate) const BAND_ROWS: usize = 64;

pub(crate) fn last_radius(window: usize, width: usize, height: usize) -> usize {
    ((window - 1) / 2).min(width.max(height))
}

/// `plane`, whose values are within `range`, with each black or white sample replaced by the
/// median of the first window that has min < median < max, or of the last; and the
/// samples that this changes.
pub(crate) fn filter(plane: &Plane<f32>, range: Range, window: usize) -> (Plane<f32>, Plane<bool>) {
    let width = plane.width;
    let last_radius = last_radius(window, width, plane.height);
    let band_rows = BAND_ROWS.max(2 * last_radius);
    let mut filtered = Plane::new(width, plane.height);
    let bands = filtered.values.par_chunks_mut(band_rows * width);
    bands.enumerate().for_each_init(
        || Band::new(plane, range, last_radius),
        |band, (index, rows)| {
            let top = index * band_rows;
            vectorized!({
                band.prepare(top..top + rows.len() / width);
                for (y, row) in (top..).zip(rows.chunks_exact_mut(width)) {
                    band.filter_row(y, row);
                }
            });
        },
    );
    let changed = filtered.zip(plane, |median, sample| median != sample);
    (filtered, changed)
}
