//! Samples that are brighter or darker than a whole ring around them.
//!
//! An edge or a line crosses the ring, and so is never a peak.

use crate::image::plane::{Plane, reflect};

// These are empirical.
/// A peak is beyond its ring by this many grey levels, and by so many times the ring's spread more.
pub(super) const MIN_HEIGHT: f32 = 20.0;
const SPREADS: f32 = 1.5;

/// A sample that stands far out from its ring.
pub(super) struct Peak {
    pub x: usize,
    /// The ring's least and greatest value.
    pub ring: (f32, f32),
}

/// How far a peak is beyond a ring that has this `spread`, at the least.
pub(super) fn min_height(spread: f32) -> f32 {
    SPREADS * spread + MIN_HEIGHT
}

/// The peaks in row `y`. NaN samples are ignored.
pub(super) fn peaks(plane: &Plane<f32>, y: usize, radius: usize, threshold: f32) -> Vec<Peak> {
    let (mut least, mut greatest) = (
        vec![f32::INFINITY; plane.width],
        vec![f32::NEG_INFINITY; plane.width],
    );
    for down in 0..=2 * radius {
        let row = padded_row(plane, (y + down) as isize - radius as isize, radius);
        let step = if down % (2 * radius) == 0 {
            1
        } else {
            2 * radius
        };
        vectorized!({
            for across in (0..=2 * radius).step_by(step) {
                for ((least, greatest), level) in
                    least.iter_mut().zip(&mut greatest).zip(&row[across..])
                {
                    *least = if level < least { *level } else { *least };
                    *greatest = if level > greatest { *level } else { *greatest };
                }
            }
        });
    }
    let samples = plane
        .row(y)
        .iter()
        .zip(least.into_iter().zip(greatest))
        .enumerate();
    let is_peak = |level: f32, (least, greatest): (f32, f32)| {
        let needed = threshold * min_height(greatest - least);
        level - greatest > needed || least - level > needed
    };
    samples
        .filter(|(_, (level, ring))| is_peak(**level, *ring))
        .map(|(x, (_, ring))| Peak { x, ring })
        .collect()
}

/// A row of `plane` with `margin` mirrored samples on both sides; `y` is mirrored too.
pub(super) fn padded_row(plane: &Plane<f32>, y: isize, margin: usize) -> Vec<f32> {
    let row = plane.row(reflect(y, plane.height));
    let beyond = |x: isize| row[reflect(x, plane.width)];
    let (width, margin) = (plane.width as isize, margin as isize);
    let left = (-margin..0).map(beyond);
    left.chain(row.iter().copied())
        .chain((width..width + margin).map(beyond))
        .collect()
}
