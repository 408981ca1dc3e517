//! A first guess at damaged samples, for holes of any size.
//!
//! Each is a weighted mean of its intact neighbours and, with a small weight, of the same guess for
//! an image of half the size.

use crate::image::channel::Channel;
use crate::image::plane::{Plane, for_each_row};

/// Empirical: a neighbour at the side counts 1, and one at a corner a quarter of that.
const SIDE: f32 = 0.25;
/// Empirical: the weight of the coarser guess, where an intact neighbour at the side has `SIDE`.
const COARSE: f32 = 0.02;

/// The side of the squares of [`cell_means`].
pub(crate) const CELL: usize = 4;

/// For each square of pixels, a mean of the intact samples in and around it.
pub(crate) fn cell_means(channel: Channel, damaged: &Plane<bool>) -> Plane<f32> {
    let (width, height) = (channel.width(), channel.height());
    // No sum of these overflows, whatever the range.
    let scale = 1.0 / (width * height) as f32;
    let cells = Plane::from_rows(width.div_ceil(CELL), height.div_ceil(CELL), |row, cells| {
        vectorized!({
            let [mut levels, mut sums, mut weights] =
                [(); 3].map(|()| vec![0.0; CELL * cells.len()]);
            for y in CELL * row..height.min(CELL * (row + 1)) {
                channel.read(0, y, &mut levels[..width]);
                let sources = levels.iter().zip(damaged.row(y));
                for ((sum, weight), (level, damaged)) in
                    sums.iter_mut().zip(&mut weights).zip(sources)
                {
                    *sum += f32::from(!damaged) * (scale * level);
                    *weight += f32::from(!damaged);
                }
            }
            let total = |[a, b, c, d]: [f32; CELL]| (a + b) + (c + d);
            let columns = sums.as_chunks().0.iter().zip(weights.as_chunks().0);
            for (cell, (sums, weights)) in cells.iter_mut().zip(columns) {
                *cell = [total(*sums), total(*weights)];
            }
        });
    });
    let weights = cells.map(|[_, weight]: [f32; 2]| weight);
    let means = smooth(&cells.map(|[sum, _]| sum), &weights);
    // With nothing intact a mean is NaN, which becomes black.
    means.map(|mean| channel.range.clamp(mean / scale))
}

/// Replaces the damaged samples, unless all are. Every sample is finite.
pub(crate) fn fill(plane: &mut Plane<f32>, damaged: &Plane<bool>) {
    if !(1..damaged.values.len()).contains(&damaged.count()) {
        return;
    }
    let (width, height) = (plane.width, plane.height);
    // Planes of this size cost more to allocate than to compute, so they are made a row at a time.
    let sums = |y: usize, weight: f32, row: &mut [f32]| {
        for ((sum, level), damaged) in row.iter_mut().zip(plane.row(y)).zip(damaged.row(y)) {
            *sum += weight * f32::from(!damaged) * level;
        }
    };
    let weights = |y: usize, weight: f32, row: &mut [f32]| {
        for (sum, damaged) in row.iter_mut().zip(damaged.row(y)) {
            *sum += weight * f32::from(!damaged);
        }
    };
    let guess = smooth_rows(width, height, &sums, &weights);
    for_each_row(&mut plane.values, width, |y, row| {
        for ((level, guess), damaged) in row.iter_mut().zip(guess.row(y)).zip(damaged.row(y)) {
            *level = std::hint::select_unpredictable(*damaged, *guess, *level);
        }
    });
}

/// Adds a multiple of one row of some plane to a buffer.
trait AddRow: Fn(usize, f32, &mut [f32]) + Sync {}

impl<F: Fn(usize, f32, &mut [f32]) + Sync> AddRow for F {}

/// Local means of `sums` over `weights`, of which some are positive.
fn smooth(sums: &Plane<f32>, weights: &Plane<f32>) -> Plane<f32> {
    fn rows(plane: &Plane<f32>) -> impl AddRow {
        |y, weight, row: &mut [f32]| {
            for (sum, value) in row.iter_mut().zip(plane.row(y)) {
                *sum += weight * value;
            }
        }
    }
    if sums.values.len() == 1 {
        return sums.zip(weights, |sum, weight| sum / weight);
    }
    smooth_rows(sums.width, sums.height, &rows(sums), &rows(weights))
}

fn smooth_rows(width: usize, height: usize, sums: &dyn AddRow, weights: &dyn AddRow) -> Plane<f32> {
    let coarse = smooth(&halve(width, height, sums), &halve(width, height, weights));
    Plane::from_rows(width, height, |y, row| {
        vectorized!({
            let sums = blur_row(width, height, sums, y);
            let weights = blur_row(width, height, weights, y);
            let coarse = enlarge_row(&coarse, y);
            for (((mean, sum), weight), coarse) in row.iter_mut().zip(sums).zip(weights).zip(coarse)
            {
                *mean = (sum + COARSE * coarse) / (weight + COARSE);
            }
        });
    })
}

/// Sums of 2x2 blocks.
fn halve(width: usize, height: usize, add_row: &dyn AddRow) -> Plane<f32> {
    Plane::from_rows(width.div_ceil(2), height.div_ceil(2), |y, sums| {
        let mut columns = vec![[0.0; 2]; sums.len()];
        for y in 2 * y..height.min(2 * y + 2) {
            add_row(y, 1.0, columns.as_flattened_mut());
        }
        for (sum, [left, right]) in sums.iter_mut().zip(columns) {
            *sum = left + right;
        }
    })
}

#[inline(always)]
fn blur_row(width: usize, height: usize, add_row: &dyn AddRow, y: usize) -> Vec<f32> {
    let mut columns = vec![0.0; width + 2];
    for row in y.saturating_sub(1)..height.min(y + 2) {
        add_row(row, if row == y { 1.0 } else { SIDE }, &mut columns[1..]);
    }
    columns
        .array_windows()
        .map(|[left, own, right]| own + SIDE * (left + right))
        .collect()
}

/// A row of the plane at twice its size, by linear interpolation.
#[inline(always)]
pub(crate) fn enlarge_row(plane: &Plane<f32>, y: usize) -> Vec<f32> {
    let between = |near: f32, far: f32| near + 0.25 * (far - near);
    let far = if y.is_multiple_of(2) {
        (y / 2).saturating_sub(1)
    } else {
        (y / 2 + 1).min(plane.height - 1)
    };
    let mut row = vec![0.0];
    row.extend(
        plane
            .row(y / 2)
            .iter()
            .zip(plane.row(far))
            .map(|(near, far)| between(*near, *far)),
    );
    row[0] = row[1];
    row.push(row[plane.width]);
    let pairs = row
        .array_windows()
        .map(|[left, own, right]| [between(*own, *left), between(*own, *right)]);
    pairs.collect::<Vec<_>>().into_flattened()
}
