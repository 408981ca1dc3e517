//! The values, two at most, that salt and pepper has in an image.

use super::spots::{REACH, Survey, background, is_in_pattern, places, ring};
use crate::Range;
use crate::detect::extremes;
use crate::detect::rings::MIN_HEIGHT;
use crate::image::plane::Plane;

// All these are empirical.
/// A spike in the histogram is this many times higher than the values beside it.
const PROMINENCE: usize = 3;
/// From this rate on, a value that strikes in every context is noise.
const DENSE: f64 = 0.15;
/// The dots of small print are a lesser share of a page than this.
const ISOLATED: f64 = 0.008;
/// Fewer samples cannot tell a spike within the range from a thumbnail's clipped shadows.
const MIN_SAMPLES: usize = 1024;
/// Single-pixel spots are salt and pepper if this share of them has one of two values.
const PURE: f32 = 0.75;

/// The distinct values in order, each with its count.
fn histogram(mut values: Vec<f32>) -> Vec<(f32, usize)> {
    values.retain(|value| !value.is_nan());
    values.sort_unstable_by(f32::total_cmp);
    values
        .chunk_by(|a, b| a == b)
        .map(|run| (run[0], run.len()))
        .collect()
}

/// The values of noise that is dense enough to show in the histogram. A grey level is `step`.
pub(super) fn dense(plane: &Plane<f32>, range: Range, step: f64) -> Vec<f32> {
    let sample = places(plane, 1 << 14).map(|(x, y)| plane.row(y)[x]);
    let counts = histogram(sample.collect());
    let count = |index: usize| counts.get(index).map_or(0, |(_, count)| *count);
    let excess = |i: usize| {
        count(i).saturating_sub(PROMINENCE * (count(i.wrapping_sub(1)).min(count(i + 1)) + 1))
    };
    let mut order: Vec<_> = (0..counts.len()).filter(|i| excess(*i) > 0).collect();
    order.sort_by_key(|i| std::cmp::Reverse(excess(*i)));
    let mut candidates = vec![range.black, range.white];
    let inner = order
        .iter()
        .map(|i| counts[*i].0)
        .filter(|value| range.black < *value && *value < range.white)
        .filter(|_| plane.values.len() >= MIN_SAMPLES)
        .filter(|value| !is_on_edges(plane, *value, step));
    candidates.extend(inner.take(2));

    let mut rates: Vec<_> = candidates
        .into_iter()
        .map(|value| (value, rate(plane, value, step)))
        .collect();
    rates.retain(|(_, rate)| *rate > 0.0);
    // A flat region's value shows between the impulses too, but it does not strike elsewhere.
    let is_inner = |value: f32| range.black < value && value < range.white;
    if rates.iter().any(|(value, _)| is_inner(*value)) {
        rates.retain_mut(|(value, rate)| {
            let seen = std::mem::replace(rate, extremes::rate(plane, *value, step));
            !is_inner(*value) || 2.0 * *rate > seen
        });
    }
    rates.sort_by(|a, b| b.1.total_cmp(&a.1));
    rates.iter().take(2).map(|(value, _)| *value).collect()
}

/// Whether a value shuns quiet surroundings, as the shades that smooth a drawing's outlines do.
fn is_on_edges(plane: &Plane<f32>, value: f32, step: f64) -> bool {
    // The samples by whether they have the value, and whether their ring is quiet.
    let mut counts = [[0.0_f32; 2]; 2];
    for (x, y) in places(plane, 1 << 12) {
        let (least, greatest, _) = ring(plane, x, y, 1);
        let quiet = greatest - least < MIN_HEIGHT * step as f32;
        counts[usize::from(plane.row(y)[x] == value)][usize::from(quiet)] += 1.0;
    }
    let [[busy, quiet], [own_busy, own_quiet]] = counts;
    // Only a drawing is mostly quiet. A noisy picture between wide margins has more of the value.
    quiet > busy && 20.0 * own_quiet < own_busy && 30.0 * own_busy < busy + quiet
}

/// About the share of samples that noise has set to `value`, or 0 if that may be none.
fn rate(plane: &Plane<f32>, value: f32, step: f64) -> f64 {
    let gap = MIN_HEIGHT * step as f32;
    let (mut seen, mut visible, mut isolated) = (0.0, 0.0, 0.0);
    for (x, y) in places(plane, 1 << 15) {
        seen += 1.0;
        if plane.row(y)[x] != value
            || x == 0
            || y == 0
            || x + 1 == plane.width
            || y + 1 == plane.height
        {
            continue;
        }
        let unlike = |y: usize| {
            plane.row(y)[x - 1..=x + 1]
                .iter()
                .filter(|other| (*other - value).abs() > gap)
                .count()
        };
        if unlike(y) == 2 {
            visible += 1.0;
            isolated += f64::from(
                unlike(y - 1) + unlike(y + 1) == 6
                    && !is_in_pattern(plane, (x, y), 1, REACH + 1, 0.0),
            );
        }
    }
    if isolated > ISOLATED * seen {
        return isolated / seen;
    }
    // Noise that covers only a part of a picture is too dense there to be isolated. Ink is not.
    let (_, [plain, _]) = background(plane, step as f32);
    if !plain && visible > 2.0 * ISOLATED * seen {
        return visible / seen;
    }
    // Clipped shadows have a value in every context too, but it does not stand out.
    let rate = if visible > 5e-4 * seen {
        extremes::rate(plane, value, step)
    } else {
        0.0
    };
    if rate > DENSE { rate } else { 0.0 }
}

/// The values of sparse noise, if most of the single-pixel spots have them.
pub(super) fn sparse(planes: &[Plane<f32>], surveys: &[Survey]) -> Vec<f32> {
    let values = planes.iter().zip(surveys).flat_map(|(plane, survey)| {
        // A page's own dots are close to its letters.
        let spots = survey
            .spots
            .iter()
            .filter(|spot| spot.clearance > 1 || !survey.plain);
        spots
            .filter(|spot| spot.radius == 1 && (spot.sharp || !spot.round))
            .map(|spot| plane.row(spot.y)[spot.x])
    });
    let mut counts = histogram(values.collect());
    let total = |counts: &[(f32, usize)]| counts.iter().map(|(_, count)| count).sum::<usize>();
    let all = total(&counts);
    counts.retain(|(_, count)| *count > 1);
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    counts.truncate(2);
    // Spots too few for a survey still count if the picture has little else of their value. But
    // rendered print repeats its dots exactly.
    let is_rare = |&(value, count): &(f32, usize)| {
        planes
            .iter()
            .flat_map(|plane| &plane.values)
            .filter(|other| **other == value)
            .count()
            <= 4 * count
    };
    let is_noise = total(&counts) as f32 >= PURE * all as f32
        && (surveys.iter().any(|survey| survey.single > 0.0)
            || (!surveys.iter().any(|survey| survey.printed) && counts.iter().all(is_rare)));
    counts
        .iter()
        .filter(|_| is_noise)
        .map(|(value, _)| *value)
        .collect()
}

/// The range between the `spikes`. If there is only one, the far end of the image's is the other.
pub(super) fn span(spikes: &[f32], range: Range) -> Range {
    let (a, b) = match *spikes {
        [a, b] => (a, b),
        [a] if a - range.black < range.white - a => (a, range.white),
        [a] => (a, range.black),
        _ => return range,
    };
    Range {
        black: a.min(b),
        white: a.max(b),
    }
}
