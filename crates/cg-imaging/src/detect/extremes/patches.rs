//! Finds parts of an image that are far noisier than the rest.
//!
//! The rate of noise is taken from the cleanest context, and so from the cleanest part. A block
//! whose extremes are frequent, yet as frequent among few equal neighbours as among many, is noise
//! all the same: in a true pattern the neighbours matter.

use rayon::prelude::*;

use super::ring::equal_neighbours;
use super::tally::Tally;
use crate::image::plane::{Plane, for_each_row};

// All these are empirical.
const BLOCK: usize = 32;
/// A greater share of one extreme may be a true region under noise.
const GREATEST_SHARE: f64 = 0.6;
const FEWEST_SAMPLES: f64 = 200.0;

/// The extreme samples in and next to such blocks, if there are any, from the rings' `codes`.
pub(super) fn impulses(codes: &Plane<u16>, rate: f64) -> Option<Plane<bool>> {
    let least_share = 4.0 * rate + 0.03;
    if least_share > GREATEST_SHARE {
        return None;
    }
    let mut noisy = Plane::new(codes.width.div_ceil(BLOCK), codes.height.div_ceil(BLOCK));
    noisy
        .values
        .par_iter_mut()
        .enumerate()
        .with_min_len(64)
        .for_each(|(block, noisy)| {
            let (left, top) = (
                block % codes.width.div_ceil(BLOCK) * BLOCK,
                block / codes.width.div_ceil(BLOCK) * BLOCK,
            );
            let rows = (top..codes.height.min(top + BLOCK))
                .map(|y| &codes.row(y)[left..codes.width.min(left + BLOCK)]);
            let extremes: u16 = rows
                .clone()
                .map(|row| row.iter().map(|code| code % 2).sum::<u16>())
                .sum();
            *noisy = f64::from(extremes) > least_share * FEWEST_SAMPLES
                && is_noise(rows.flatten(), least_share);
        });
    if noisy.count() == 0 {
        return None;
    }
    let (noisy, mut impulses) = (noisy.dilate(1), Plane::new(codes.width, codes.height));
    for_each_row(&mut impulses.values, codes.width, |y, row| {
        for (x, (impulse, code)) in row.iter_mut().zip(codes.row(y)).enumerate() {
            *impulse = noisy.row(y / BLOCK)[x / BLOCK] & (code % 2 == 1);
        }
    });
    Some(impulses)
}

fn is_noise<'a>(codes: impl Iterator<Item = &'a u16>, least_share: f64) -> bool {
    let (mut by_count, mut all) = ([Tally::default(); 9], Tally::default());
    for code in codes {
        if let Some(count) = equal_neighbours(code / 2) {
            by_count[count].add(Tally {
                seen: 1.0,
                extreme: f64::from(code % 2),
            });
        }
    }
    by_count.iter().for_each(|tally| all.add(*tally));
    let share = all.share();
    let fits = |tally: &Tally| {
        let expected = tally.seen * share;
        (tally.extreme - expected).abs() <= 3.0 * (expected * (1.0 - share)).sqrt() + 1.0
    };
    all.seen >= FEWEST_SAMPLES
        && (least_share..GREATEST_SHARE).contains(&share)
        && by_count.iter().all(fits)
}
