//! Turns the judgement of every sample into a mask, and for dense damage into weights.

use super::judge::{Judged, Profile, judge};
use super::spots::{Spot, Survey, places};
use super::{SPARSE, grain, hidden, quantile};
use crate::Error;
use crate::detect::Predictor;
use crate::image::damage::{Damage, Measurements, Observed};
use crate::image::plane::Plane;
use crate::numeric::fill::fill;

// These are empirical.
/// Grain of a lesser variance, in squared grey levels, is left alone.
const MIN_GRAIN: f32 = 2.0;
/// The grain is measured where the picture is smoothest, and is greater beside the impulses.
const GRAIN_FACTOR: f32 = 1.5;
/// The pixels over which compression spreads the error in a colour difference, across and in all.
const BLOTCH_WIDTH: usize = 3;
const BLOTCH_AREA: f32 = 6.0;
/// The share of luma's error variance that a colour difference has too.
const CHROMA_SHARE: f32 = 0.1;

/// JPEG's luma and two colour differences, from red, green and blue.
const TO_LUMA_CHROMA: [[f32; 3]; 3] = [
    [0.299, 0.587, 0.114],
    [-0.168_736, -0.331_264, 0.5],
    [0.5, -0.418_688, -0.081_312],
];
const FROM_LUMA_CHROMA: [[f32; 3]; 3] = [
    [1.0, 0.0, 1.402],
    [1.0, -0.344_136, -0.714_136],
    [1.0, 1.772, 0.0],
];
const IDENTITY: [[f32; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// Whether the spots differ from their neighbours in brightness rather than in single colours, as
/// when whole pixels are hit, or JPEG has blurred the colours.
fn is_in_luma(planes: &[Plane<f32>], surveys: &[Survey]) -> bool {
    let (mut luma, mut chroma) = (0.0, 0.0);
    let (width, height) = (planes[0].width, planes[0].height);
    for &Spot { x, y, .. } in surveys.iter().flat_map(|survey| &survey.spots) {
        let (x, y) = (x.clamp(1, width - 2), y.clamp(1, height - 2));
        let [r, g, b] = [0, 1, 2].map(|channel| {
            let at = |x: usize, y: usize| planes[channel].row(y)[x];
            4.0 * at(x, y) - at(x - 1, y) - at(x + 1, y) - at(x, y - 1) - at(x, y + 1)
        });
        let mean = (r + g + b) / 3.0;
        luma += mean.abs();
        chroma += ((r - mean).abs() + (g - mean).abs() + (b - mean).abs()) / 3.0;
    }
    chroma < 0.4 * luma
}

/// Whether over a fifth of the spots reach black or white.
fn is_partly_clipped(input: &Observed, surveys: &[Survey]) -> bool {
    let (mut clipped, mut all) = (0, 0);
    for (plane, survey) in input.planes.iter().zip(surveys) {
        let peaks = survey.spots.iter().map(|spot| plane.row(spot.y)[spot.x]);
        clipped += peaks
            .filter(|peak| [input.range.black, input.range.white].contains(peak))
            .count();
        all += survey.spots.len();
    }
    5 * clipped > all
}

/// The factor that undoes the fading of the unmasked pixels' colours. Impulses are grey on average,
/// so they take their `mean_shift` off the mean colour; and JPEG spreads that loss over all pixels.
fn chroma_gain(chroma: &[Plane<f32>], mask: &Plane<bool>, mean_shift: f32) -> f32 {
    let strength = |(x, y): (usize, usize)| chroma[0].row(y)[x].abs() + chroma[1].row(y)[x].abs();
    let [all, unmasked] = [true, false].map(|with_masked| {
        let chosen = places(&chroma[0], 1 << 14).filter(|(x, y)| with_masked || !mask.row(*y)[*x]);
        chosen.clone().map(strength).sum::<f32>() / chosen.count() as f32
    });
    ((all / unmasked).min(1.0) / (1.0 - mean_shift.min(0.6))).max(1.0)
}

fn transformed(matrix: &[[f32; 3]; 3], planes: &[Plane<f32>]) -> Vec<Plane<f32>> {
    let row = |[a, b, c]: [f32; 3]| {
        planes[0]
            .zip(&planes[1], |r, g| a * r + b * g)
            .zip(&planes[2], |sum, blue| sum + c * blue)
    };
    matrix.map(row).into()
}

/// Replaces the `damage`'s mask, whose samples are only suspects unless `certain`, and adds weights
/// unless the damage is sparse. Returns the deviation of the grain, if that is to be removed too.
pub(super) fn estimate(
    input: &Observed,
    surveys: &[Survey],
    rate: f32,
    certain: Vec<Plane<bool>>,
    damage: &mut Damage,
    predictor: &mut dyn Predictor,
) -> Result<Option<f32>, Error> {
    let spots = || surveys.iter().flat_map(|survey| &survey.spots);
    let wide = surveys.iter().any(|survey| survey.wide > 0.0);
    let soft = surveys.iter().any(|survey| survey.soft);
    let clipped = damage.mask != certain;
    let mut suspects = std::mem::replace(&mut damage.mask, certain);
    for (suspects, survey) in suspects.iter_mut().zip(surveys) {
        let spots = survey.spots.iter().filter(|spot| spot.sharp || soft);
        spots
            .flat_map(|spot| &spot.samples)
            .for_each(|index| suspects.values[*index] = true);
    }
    let is_star = |spot: &&Spot| !wide && rate < SPARSE && spot.round && !spot.sharp;
    let stars: Vec<_> = spots()
        .filter(is_star)
        .flat_map(|spot| spot.samples.clone())
        .collect();

    let (mut planes, mut unknown) = (
        input.levels.planes(input.planes.clone()),
        damage.mask.clone(),
    );
    let in_luma = planes.len() == 3 && is_in_luma(&planes, surveys);
    if in_luma {
        planes = transformed(&TO_LUMA_CHROMA, &planes);
        unknown = vec![unknown[0].or(&unknown[1]).or(&unknown[2])];
        suspects = vec![suspects[1].or(&unknown[0])];
    }
    let quantised = grain::is_compressed(&planes[unknown.len() / 2]);
    // Clipped colours hide JPEG's steps. Their sign is single pixels that are clipped in only
    // some colours.
    let compressed =
        quantised || (in_luma && !wide && (clipped || is_partly_clipped(input, surveys)));
    let mut areas: Vec<_> = spots().map(|spot| spot.samples.len() as f32).collect();
    let profile = Profile {
        rate,
        area: wide.then(|| quantile(&mut areas, 0.5) as usize),
        soft,
        compressed,
        clipped,
        page: surveys.iter().all(|survey| survey.page),
        limits: input.levels.range(input.range),
    };
    let observed = planes
        .iter()
        .zip(&unknown)
        .map(|(plane, mask)| hidden(plane, mask));
    let judged = judge(observed.collect(), &suspects, &stars, &profile, predictor)?;
    let masks: Vec<_> = judged.iter().map(Judged::mask).collect();
    for channel in 0..damage.mask.len() {
        damage.add(channel, &masks[channel % masks.len()]);
    }
    let rate = masks[0].count() as f32 / masks[0].values.len() as f32;
    if rate < 0.3 * SPARSE {
        return Ok(None);
    }

    // A photograph's own grain is to stay, so there must be a sign that this came with the damage.
    let trusted = hidden(&planes[0], &masks[0]);
    let nugget = grain::nugget(&trusted, 1);
    let grain =
        match grain::scatter_at_ends(&judged[0].observed, &judged[0].beliefs, profile.limits) {
            _ if compressed || profile.soft => nugget,
            Some(scatter) if !wide => nugget.min(1.5 * scatter),
            _ => 0.0,
        };
    let grain = if grain > MIN_GRAIN { grain } else { 0.0 };
    if grain == 0.0 && rate < SPARSE {
        return Ok(None);
    }
    let mut start: Vec<_> = judged.iter().map(Judged::estimate).collect();
    let variances = match quantised && grain > 0.0 {
        true => grain::by_block(&trusted, &masks[0], grain),
        false => trusted.map(|_| grain),
    };
    let variances = variances.map(|variance| GRAIN_FACTOR * variance);
    let mut weights: Vec<_> = judged
        .iter()
        .map(|judged| judged.weights(&variances))
        .collect();
    if in_luma {
        let gain = chroma_gain(&planes[1..], &masks[0], judged[0].mean_shift());
        for plane in &mut planes[1..] {
            *plane = plane.map(|difference| gain * difference);
        }
        for plane in &planes[1..] {
            let noise = if compressed {
                BLOTCH_AREA * grain::nugget(plane, BLOTCH_WIDTH)
            } else {
                0.0
            };
            weights
                .push(weights[0].map(|weight| {
                    (1.0 / (noise + CHROMA_SHARE / weight)).min(Measurements::EXACT)
                }));
            // The model would take blotches in its start for detail.
            let radius = ((0.2 * noise.sqrt()) as usize).min(BLOTCH_WIDTH);
            let mut plane = plane.clone();
            fill(&mut plane, &masks[0]);
            start.push(grain::blur(&grain::blur(&plane, radius), radius));
        }
        start = transformed(&FROM_LUMA_CHROMA, &start);
    }
    let matrix = if in_luma { TO_LUMA_CHROMA } else { IDENTITY };
    damage.start = Some(start);
    damage.measurements = Some(Measurements {
        matrix,
        values: planes,
        weights,
    });
    Ok((grain > 0.0).then(|| grain.sqrt() * input.levels.step() as f32))
}
