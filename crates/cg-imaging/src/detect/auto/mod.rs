//! Works out from an image what its damage is.
//!
//! 1. Values that strike regardless of their neighbours are salt and pepper ([`spikes`]).
//! 2. Dead rows and columns are masked ([`lines`]).
//! 3. A survey of the remaining [`spots`] decides whether there is other damage. If there is, a
//!    [`mixture`] that is fitted to the image judges every sample. If not, only lone spots go.

mod grain;
mod judge;
mod lines;
mod local;
mod lone;
mod mixture;
pub(crate) mod mosaic;
mod spikes;
mod spots;
mod weights;

use super::{Finding, Predictor, add_extremes};
use crate::image::damage::{Damage, Observed};
use crate::image::levels::Levels;
use crate::image::plane::Plane;
use crate::numeric::fill::fill;
use crate::{Error, Image, Range};
use lines::Lines;
use spots::Survey;

// All these are empirical shares of the samples.
/// Up to this much damage, it is replaced and nothing else is touched.
const SPARSE: f32 = 0.01;
/// Clean photographs have fewer single-pixel spots than this.
const NATURAL: f32 = 2e-4;
/// Denser salt and pepper leaves fragments of the picture that look like spots.
const OVERWHELMING: f64 = 0.55;

/// Images with a shorter side show too little for a survey.
const MIN_SIDE: usize = 8;

/// Adds to the known `damage`, and says what was found.
pub(super) fn detect(
    input: &mut Observed,
    damage: &mut Damage,
    predictor: &mut dyn Predictor,
) -> Result<Vec<Finding>, Error> {
    let (known, mut findings) = (damage.mask.clone(), Vec::new());
    for (plane, known) in input.planes.iter_mut().zip(&known) {
        fill(plane, known);
    }
    if input.image.width().min(input.image.height()) < MIN_SIDE {
        add_spikes(
            &[input.range.black, input.range.white],
            input,
            damage,
            &mut findings,
        );
        return Ok(findings);
    }
    let sample = input
        .planes
        .iter()
        .zip(&known)
        .map(|(plane, known)| bands(plane, known));
    let mut values = spikes::dense(&stacked(sample), input.range, input.levels.step());
    add_spikes(&values, input, damage, &mut findings);
    let lines = add_lines(input, damage, &mut findings);

    // Salt on true white does not show, nor pepper on true black, so the commoner one tells the density.
    let struck = findings.iter().map(|finding| match finding {
        Finding::Spike { share, .. } => *share,
        _ => 0.0,
    });
    if !values.is_empty() && (input.two_tone || 2.0 * struck.fold(0.0, f64::max) > OVERWHELMING) {
        return Ok(findings);
    }
    // A part of the image is enough to show dense damage, or that salt and pepper was all.
    let mut surveys = survey(input, damage, &values, false);
    if !values.is_empty() && rate(&surveys) < 0.3 * SPARSE {
        return Ok(findings);
    }
    if rate(&surveys) < 2.0 * SPARSE {
        surveys = survey(input, damage, &values, true);
    }
    if values.is_empty() {
        values = spikes::sparse(&input.planes, &surveys);
        if !values.is_empty() {
            add_spikes(&values, input, damage, &mut findings);
            surveys = survey(input, damage, &values, true);
            if rate(&surveys) < 2.0 * NATURAL {
                return Ok(findings);
            }
        }
    }

    let mut rate = rate(&surveys);
    let mut wide = surveys.iter().any(|survey| survey.wide > 0.0);
    // Dithering and coarse grain are dense spots too, but none of theirs is high.
    if rate > 2.0 * SPARSE && !wide && !input.is_from_sensor() && lone::are_faint(&surveys) {
        return Ok(findings);
    }
    // On a page, a mixture that allows for dust would take the letters for it.
    let on_page = wide && rate < 2.0 * SPARSE && surveys.iter().all(|survey| survey.printed);
    let (mut before, mut grain) = (share(count(&damage.mask), damage), None);
    if rate < NATURAL || on_page || input.two_tone {
        lone::add_spots(&surveys, input.is_from_sensor(), damage);
        wide |=
            surveys.iter().any(|survey| !survey.plain) && lone::add_coloured_spots(input, damage);
    } else {
        let mut certain = damage.mask.clone();
        if !values.is_empty() && rate > SPARSE.min(0.25 * before as f32) {
            // The spikes are only the clipped part of this damage.
            certain = known.iter().map(|known| known.or(&lines)).collect();
            rate += (before - share(count(&certain), damage)) as f32;
            before = share(count(&certain), damage);
            findings.retain(|finding| !matches!(finding, Finding::Spike { .. }));
        }
        grain = weights::estimate(input, &surveys, rate, certain, damage, predictor)?;
    }
    let share = share(count(&damage.mask), damage) - before;
    findings.extend((share > 0.0).then_some(if wide {
        Finding::Spots { share }
    } else {
        Finding::Impulses { share }
    }));
    findings.extend(grain.map(|deviation| Finding::Grain { deviation }));
    Ok(findings)
}

/// Surveys each colour without its masked samples: the `whole` of it, or its [`bands`]. Samples at
/// the `spikes` have been judged already, and are no spots.
fn survey(input: &Observed, damage: &Damage, spikes: &[f32], whole: bool) -> Vec<Survey> {
    let judged: Vec<_> = spikes
        .iter()
        .map(|value| input.levels.level(*value))
        .collect();
    let survey = |(plane, mask): (&Plane<f32>, &Plane<bool>)| {
        if whole {
            return Survey::of(&input.levels.plane(hidden(plane, mask)), &judged);
        }
        let (mut survey, rows) = (
            Survey::of(&input.levels.plane(bands(plane, mask)), &judged),
            band_rows(plane),
        );
        for spot in &mut survey.spots {
            spot.y = rows[spot.y];
            spot.samples
                .iter_mut()
                .for_each(|i| *i = rows[*i / plane.width] * plane.width + *i % plane.width);
        }
        survey
    };
    input.planes.iter().zip(&damage.mask).map(survey).collect()
}

fn rate(surveys: &[Survey]) -> f32 {
    surveys.iter().map(Survey::rate).fold(0.0, f32::max)
}

fn count(masks: &[Plane<bool>]) -> usize {
    masks.iter().map(Plane::count).sum()
}

fn share(count: usize, damage: &Damage) -> f64 {
    count as f64 / (damage.mask.len() * damage.mask[0].values.len()) as f64
}

/// Masks the salt and pepper that has these `values`.
fn add_spikes(
    values: &[f32],
    input: &mut Observed,
    damage: &mut Damage,
    findings: &mut Vec<Finding>,
) {
    if values.is_empty() {
        return;
    }
    let (range, before) = (spikes::span(values, input.range), damage.mask.clone());
    // The detector would learn from a true line that any three in a row are true. So it is shown
    // samples of the picture in the line's place.
    let solid = input.planes.iter().map(|plane| lines::solid(plane, range));
    let solid: Vec<_> = solid.collect();
    for (plane, solid) in input.planes.iter_mut().zip(&solid) {
        for sample in solid {
            plane.values[sample.index] = sample.stand_in;
        }
    }
    let count_in = |planes: &[Plane<f32>], masks: &[Plane<bool>], value: f32| {
        let counts = planes.iter().zip(masks).map(|(plane, mask)| {
            plane
                .zip(mask, |level, masked| masked & (level == value))
                .count()
        });
        counts.sum::<usize>()
    };
    add_extremes(input, range, damage);
    for (channel, solid) in solid
        .iter()
        .enumerate()
        .filter(|(_, solid)| !solid.is_empty())
    {
        let (plane, corrected) = (&mut input.planes[channel], &mut damage.corrected[channel]);
        let mut on_line = Plane::new(plane.width, plane.height);
        for &lines::Solid {
            index, value, seen, ..
        } in solid
        {
            (plane.values[index], corrected.values[index]) = (value, seen != value);
            damage.mask[channel].values[index] = before[channel].values[index];
            on_line.values[index] = true;
        }
        input
            .image
            .write_levels(channel, plane, &on_line, |value| value);
    }
    for (value, opposite) in [(range.black, range.white), (range.white, range.black)] {
        let count = count_in(&input.planes, &damage.mask, value)
            - count_in(&input.planes, &before, value)
            + count_in(&input.planes, &damage.corrected, opposite);
        findings.extend((count > 0).then(|| Finding::Spike {
            value,
            share: share(count, damage),
        }));
    }
}

/// Masks the dead rows and columns, and returns them.
fn add_lines(input: &Observed, damage: &mut Damage, findings: &mut Vec<Finding>) -> Plane<bool> {
    let mut all = Plane::new(input.image.width(), input.image.height());
    let mut found = [Vec::new(), Vec::new()];
    let sensor = input.is_from_sensor();
    for (channel, plane) in input.planes.iter().enumerate() {
        let mut dead = Vec::new();
        for (lines, found) in Lines::both(plane).into_iter().zip(&mut found) {
            let numbers = lines.dead(
                plane,
                &damage.mask[channel],
                input.levels.step() as f32,
                sensor,
            );
            dead.extend(numbers.iter().flat_map(|line| lines.indices(*line)));
            found.extend(numbers);
        }
        if !dead.is_empty() {
            let mut mask = Plane::new(all.width, all.height);
            dead.into_iter().for_each(|index| mask.values[index] = true);
            damage.add(channel, &mask);
            all = all.or(&mask);
        }
    }
    let [rows, columns] = found.map(|found| std::collections::BTreeSet::from_iter(found).len());
    findings.extend((rows + columns > 0).then_some(Finding::Lines { rows, columns }));
    all
}

/// Whether damage of no fixed value has the majority, so that it cannot be told from the picture.
pub(crate) fn is_beyond_repair(finding: &Finding) -> bool {
    matches!(finding, Finding::Impulses { share } | Finding::Spots { share } if *share > 0.5)
}

/// Whether a restored image still has more spots than photographs do.
pub(crate) fn has_damage(image: &Image, range: Range, levels: Levels) -> bool {
    let nothing = Plane::new(image.width(), image.height());
    (0..image.channels().colours()).any(|channel| {
        let survey = Survey::of(
            &levels.plane(bands(&image.plane(channel, range), &nothing)),
            &[],
        );
        survey.doubtful || survey.rate() > 4.0 * NATURAL
    })
}

/// The plane with NaN at the `mask`'s samples.
fn hidden(plane: &Plane<f32>, mask: &Plane<bool>) -> Plane<f32> {
    plane.zip(mask, |level, masked| if masked { f32::NAN } else { level })
}

/// Evenly spaced bands of rows; all of a small plane's.
fn band_rows(plane: &Plane<f32>) -> Vec<usize> {
    const ROWS: usize = 32;
    const PIXELS: usize = 1 << 16;
    let period = (plane.values.len() / PIXELS)
        .min(plane.height / (4 * ROWS))
        .max(1);
    (0..plane.height)
        .filter(|y| y / ROWS % period == period / 2)
        .collect()
}

/// As [`hidden`], for the [`band_rows`] alone.
fn bands(plane: &Plane<f32>, mask: &Plane<bool>) -> Plane<f32> {
    let rows = band_rows(plane);
    Plane::from_rows(plane.width, rows.len(), |y, row| {
        for ((out, level), masked) in row
            .iter_mut()
            .zip(plane.row(rows[y]))
            .zip(mask.row(rows[y]))
        {
            *out = std::hint::select_unpredictable(*masked, f32::NAN, *level);
        }
    })
}

/// Planes of one width, one below the other.
fn stacked(planes: impl Iterator<Item = Plane<f32>>) -> Plane<f32> {
    let mut all = Plane::new(0, 0);
    for plane in planes {
        (all.width, all.height) = (plane.width, all.height + plane.height);
        all.values.extend(plane.values);
    }
    all
}

/// The value below which this `share` of the `values` lie, or NaN if there are none.
fn quantile(values: &mut [f32], share: f32) -> f32 {
    match values.len() {
        0 => f32::NAN,
        count => {
            *values
                .select_nth_unstable_by((share * count as f32) as usize, f32::total_cmp)
                .1
        }
    }
}
