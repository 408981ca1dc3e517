//! Finds black and white regions under noise too dense for eight neighbours to show them.
//!
//! Such a region has no intact samples, so a square without any, too large to be chance, lies in
//! one. Whether it is black or white shows in which of the two is more frequent there.

use super::{Rates, SAME, Verdict};
use crate::image::plane::{Plane, for_each_row};
use crate::numeric::summed_area::SummedArea;

// All these are empirical.
/// In lighter noise, the contexts do better alone.
const LEAST_DENSITY: f64 = 0.25;
/// Minus the log of the chance that noise covers a whole square.
const UNLIKELY: f64 = 14.0;
/// The log odds that settle a region's colour, and the squares that are tried for them.
const DECISIVE: f64 = 11.0;
const RADII: [usize; 9] = [2, 3, 5, 8, 12, 18, 27, 40, 60];
const LEANS_FROM: usize = 5;

/// Settles the verdicts inside black and white regions. The `classes` are for black and for white,
/// and the rates are pepper's.
pub(super) fn correct(
    classes: &[Plane<u8>; 2],
    intact: &Plane<bool>,
    pepper: Rates,
    verdicts: &mut Plane<Verdict>,
) {
    let Some(void) = void(intact, pepper.density()) else {
        return;
    };
    let counter = |classes: &Plane<u8>| {
        SummedArea::new(
            &classes.zip(&void, |class, void| (class == SAME) & void),
            i32::from,
        )
    };
    let counters: [_; 2] = rayon::join(|| counter(&classes[0]), || counter(&classes[1])).into();
    let rates = [pepper.own, pepper.other].map(|rate| rate.max(1e-6));
    // What one black or white sample adds to the log odds that the region has its colour.
    let evidence = [0, 1].map(|colour| libm::log((1.0 - rates[1 - colour]) / rates[colour]));
    let region_colour = |x: usize, y: usize| {
        let (mut radii, mut leaning) = (RADII.into_iter(), 0.0);
        let (counts, odds) = loop {
            let radius = radii.next()?;
            let counts = counters
                .each_ref()
                .map(|counter| f64::from(counter.around(x, y, radius)));
            let odds = counts[1] * evidence[1] - counts[0] * evidence[0];
            // A larger square that disagrees may have reached another region.
            if odds * leaning < 0.0 {
                return None;
            }
            if odds.abs() > DECISIVE {
                break (counts, odds);
            }
            leaning = if radius >= LEANS_FROM { odds } else { 0.0 };
        };
        let other = usize::from(odds < 0.0);
        // More of the other colour than noise explains means that the two meet here.
        let expected = (counts[0] + counts[1]) * rates[other];
        let deviation = (expected * (1.0 - rates[other])).sqrt();
        (counts[other] <= expected + 1.5 * deviation).then_some(1 - other)
    };
    for_each_row(&mut verdicts.values, void.width, |y, row| {
        for (x, verdict) in row.iter_mut().enumerate().filter(|(x, _)| void.row(y)[*x]) {
            if let Some(colour) = region_colour(x, y) {
                *verdict = if classes[colour].row(y)[x] == SAME {
                    Verdict::Keep
                } else {
                    Verdict::Flip
                };
            }
        }
    });
}

/// The union of the squares with no intact sample that are too large to be chance, if there are any.
fn void(intact: &Plane<bool>, density: f64) -> Option<Plane<bool>> {
    if density < LEAST_DENSITY {
        return None;
    }
    let area = UNLIKELY / -libm::log(density);
    let radius = ((area.sqrt() - 1.0) / 2.0).ceil().clamp(1.0, 32.0) as usize;
    let mut centres = intact.dilate(radius).map(|intact| !intact);
    // A square that the border clips is too small to tell.
    let (width, height) = (centres.width, centres.height);
    for_each_row(&mut centres.values, width, |y, row| {
        let margin = if y < radius || y + radius >= height {
            width
        } else {
            radius.min(width)
        };
        row[..margin].fill(false);
        row[width - margin..].fill(false);
    });
    // In dense noise, a square often juts out of its region by a pixel.
    let radius = radius - usize::from(density > 0.4);
    (centres.count() > 0).then(|| centres.dilate(radius))
}
