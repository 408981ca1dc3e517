//! Finds true black and white under noise too dense for a sample's neighbours to show them.
//!
//! No intact sample is black or white. So if every extreme were taken for noise, a page's paper
//! would be filled in from the greys of its ink. Instead the image's own samples teach a regression
//! what surrounds a true extreme.

mod clustering;
mod features;
mod learn;
mod regression;

use rayon::prelude::*;

use super::Verdict;
use crate::Range;
use crate::image::plane::Plane;

use clustering::Clustering;
use features::{Standard, Surroundings};
use learn::learn;
use regression::Example;

// These are empirical.
/// Only the samples that noise spared teach anything, so enough are taken to hold this many.
const SPARED_EXAMPLES: f32 = 16_000.0;
const MOST_EXAMPLES: f32 = 262_144.0;
/// With a smaller share, the fit cannot tell paper from noise.
const LEAST_SPARED: f32 = 0.028;

/// What a sample is or looks like: black (0), white (1) or anything between.
type Tone = usize;
const GREY: Tone = 2;

/// One for each tone. They add up to 1.
type Chances = [f32; 3];

fn tone(value: f32, range: Range) -> Tone {
    let extremes = [range.black, range.white];
    extremes
        .iter()
        .position(|extreme| *extreme == value)
        .unwrap_or(GREY)
}

/// Judges every sample, unless few seem truly black or white, or too few are intact.
pub(super) fn verdicts(
    plane: &Plane<f32>,
    range: Range,
    intact: &Plane<bool>,
) -> Option<Plane<Verdict>> {
    let clustering = Clustering::of(intact).filter(|found| found.spared > LEAST_SPARED)?;
    let surroundings = Surroundings::new(plane, range);
    let wanted = (SPARED_EXAMPLES / clustering.spared).min(MOST_EXAMPLES) as usize;
    let mut examples: Vec<Example> = spread(plane.values.len(), wanted)
        .map(|at| {
            (
                surroundings.of(at % plane.width, at / plane.width),
                tone(plane.values[at], range),
            )
        })
        .collect();
    let standard = Standard::of(examples.iter().map(|(features, _)| features));
    for (features, _) in &mut examples {
        *features = standard.apply(*features);
    }
    let model = learn(&examples, &clustering);
    // Empirical: the denser the noise, the further a wrong verdict spreads.
    let sure = 0.92 - 0.3 * model.rates[GREY];
    Some(Plane::from_rows(
        plane.width,
        plane.height,
        |y, verdicts| {
            for (x, (verdict, value)) in verdicts.iter_mut().zip(plane.row(y)).enumerate() {
                let seen = tone(*value, range);
                if seen == GREY {
                    continue;
                }
                let chances = model
                    .opinion(&standard.apply(surroundings.of(x, y)), seen)
                    .posterior;
                *verdict = match (0..GREY).find(|tone| chances[*tone] > sure) {
                    Some(clean) if clean == seen => Verdict::Keep,
                    Some(_) => Verdict::Flip,
                    None => Verdict::Restore,
                };
            }
        },
    ))
}

/// Up to `wanted` indices below `size`. Steps of the golden ratio fall in with no row or pattern.
fn spread(size: usize, wanted: usize) -> impl IndexedParallelIterator<Item = usize> {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    (0..size.min(wanted))
        .into_par_iter()
        .map(move |k| match size <= wanted {
            true => k,
            false => ((k as f64 * GOLDEN).fract() * size as f64) as usize,
        })
}
