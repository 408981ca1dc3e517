//! The noise that compression or a later step has left in the samples between the impulses.

use super::mixture::Belief;
use super::quantile;
use super::spots::places;
use crate::Range;
use crate::image::plane::Plane;

/// The side of the squares in which it is measured.
const BLOCK: usize = 16;
const BLOCKS: usize = 256;
/// The side of JPEG's blocks.
const SIDE: usize = 8;

/// The variance of the noise: the *nugget*, or what is left of the variogram when it is extrapolated
/// from `lag` and twice that to no distance. A picture's own detail is continuous, and has little.
/// `trusted` is NaN at the damaged samples.
pub(super) fn nugget(trusted: &Plane<f32>, lag: usize) -> f32 {
    let (width, height) = (trusted.width, trusted.height);
    let semivariance = |(left, top): (usize, usize), lag: usize| {
        let (mut sum, mut count) = (0.0, 0.0);
        for y in top..(top + BLOCK).min(height.saturating_sub(lag)) {
            for x in left..(left + BLOCK).min(width.saturating_sub(lag)) {
                for other in [trusted.row(y)[x + lag], trusted.row(y + lag)[x]] {
                    let difference = trusted.row(y)[x] - other;
                    if !difference.is_nan() {
                        (sum, count) = (sum + difference * difference, count + 2.0);
                    }
                }
            }
        }
        sum / count
    };
    let mut blocks: Vec<_> = places(trusted, BLOCKS)
        .map(|corner| [lag, 2 * lag].map(|lag| semivariance(corner, lag)))
        .collect();
    // Margins and clipped regions have no noise to measure.
    blocks.retain(|[near, far]| near * far > 0.0);
    blocks.sort_by(|a, b| (a[0] + a[1]).total_cmp(&(b[0] + b[1])));
    let smoothest = &blocks[..blocks.len().div_ceil(2)];
    let mut nuggets: Vec<_> = smoothest
        .iter()
        .map(|[near, far]| near.min(2.0 * near - far))
        .collect();
    quantile(&mut nuggets, 0.5).max(0.0)
}

/// The variance of JPEG's noise at each sample, where it is `overall` on the whole. Impulses ring
/// through their own blocks, and leave the others as they would have been.
pub(super) fn by_block(trusted: &Plane<f32>, mask: &Plane<bool>, overall: f32) -> Plane<f32> {
    let (width, height) = (mask.width, mask.height);
    let blocks = Plane::from_rows(width.div_ceil(SIDE), height.div_ceil(SIDE), |top, hit| {
        for y in SIDE * top..height.min(SIDE * (top + 1)) {
            for (hit, masked) in hit.iter_mut().zip(mask.row(y).chunks(SIDE)) {
                *hit |= masked.contains(&true);
            }
        }
    });
    if 10 * blocks.count() > 9 * blocks.values.len() {
        return trusted.map(|_| overall);
    }
    let hit = Plane::from_rows(width, height, |y, row| {
        for (samples, hit) in row.chunks_mut(SIDE).zip(blocks.row(y / SIDE)) {
            samples.fill(*hit);
        }
    });
    let [spared, ringing] = [false, true].map(|kind| {
        nugget(
            &trusted.zip(
                &hit,
                |level, hit| if hit == kind { level } else { f32::NAN },
            ),
            1,
        )
    });
    hit.map(|hit| if hit { ringing } else { spared })
}

/// The mean over the square of this `radius` around each sample.
pub(super) fn blur(plane: &Plane<f32>, radius: usize) -> Plane<f32> {
    let side = 2 * radius + 1;
    Plane::from_rows(plane.width, plane.height, |y, means| {
        let mut columns = vec![0.0; plane.width + 2 * radius];
        for down in 0..side {
            let row = crate::detect::rings::padded_row(
                plane,
                (y + down) as isize - radius as isize,
                radius,
            );
            columns
                .iter_mut()
                .zip(row)
                .for_each(|(sum, level)| *sum += level / (side * side) as f32);
        }
        for across in 0..side {
            means
                .iter_mut()
                .zip(&columns[across..])
                .for_each(|(sum, column)| *sum += column);
        }
    })
}

/// The variance of the noise on impulses that were black or white, if most of them were.
pub(super) fn scatter_at_ends(
    observed: &Plane<f32>,
    beliefs: &Plane<Belief>,
    limits: Range,
) -> Option<f32> {
    let gap = |(x, y): (usize, usize)| match beliefs.row(y)[x].shift {
        0.5.. => Some(limits.white - observed.row(y)[x]),
        ..-0.5 => Some(observed.row(y)[x] - limits.black),
        _ => None,
    };
    let mut gaps: Vec<_> = places(observed, 1 << 14).filter_map(gap).collect();
    // Half of such noise is clipped, and a quarter exceeds 0.67 deviations.
    let deviation = quantile(&mut gaps, 0.75) / 0.67;
    (quantile(&mut gaps, 0.5) < 0.5 * deviation * 0.67).then_some(deviation * deviation)
}

/// Whether the cosine transforms of the 8x8 blocks gather at multiples of some step, as JPEG's do.
/// That shows in whatever format the image was saved afterwards.
pub(super) fn is_compressed(luma: &Plane<f32>) -> bool {
    let blocks = Plane::<f32>::new(luma.width / SIDE, luma.height / SIDE);
    let is_quantised = |frequency: &usize| {
        let wave: [f32; SIDE] = std::array::from_fn(|i| {
            0.5 * libm::cosf(((2 * i + 1) * frequency) as f32 * std::f32::consts::PI / 16.0)
        });
        let coefficient = |(left, top): (usize, usize)| {
            let row = |y: usize| {
                luma.row(SIDE * top + y)[SIDE * left..]
                    .iter()
                    .zip(wave)
                    .map(|(level, weight)| level * weight)
                    .sum::<f32>()
            };
            (0..SIDE).map(|y| wave[y] * row(y)).sum::<f32>().abs()
        };
        let coefficients: Vec<_> = places(&blocks, BLOCKS).map(coefficient).collect();
        (3..128).any(|step| {
            // Each scores from 1 at a multiple to -1 halfway between, with a variance of 1/3 by chance.
            let multiples = coefficients
                .iter()
                .map(|c| c / step as f32 + 0.5)
                .filter(|m| *m >= 1.0);
            let score: f32 = multiples
                .clone()
                .map(|m| 1.0 - 4.0 * (m - (m as u32) as f32 - 0.5).abs())
                .sum();
            score > 4.5 * (multiples.count() as f32 / 3.0).sqrt()
        })
    };
    (1..SIDE).filter(is_quantised).count() >= 2
}
