//! Finds the damaged samples. Nothing here knows a model.

pub(crate) mod adaptive_median;
pub(crate) mod auto;
mod extremes;
mod finding;
pub(crate) mod outliers;
mod rings;

use crate::image::damage::{Damage, Observed};
use crate::image::plane::Plane;
use crate::numeric::{fill::fill, median};
use crate::{Error, Range};
use extremes::Verdict;
pub use finding::Finding;
pub use outliers::Outliers;

/// How the damaged samples are found.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Detector {
    /// Salt and pepper: samples at the ends of the range. Under the steered model, those that are
    /// truly black or white are spared. Under the two-phase model it is the adaptive median.
    Extremes,
    /// Hot pixels and impulses of any value.
    Outliers(Outliers),
    /// Nothing is looked for, so only a mask's samples are replaced.
    None,
    /// Works out what the damage is, and lists that among a restoration's
    /// [findings](crate::Restoration::findings): salt and pepper at any two values, impulses of any
    /// value, impulses smeared by JPEG or resizing, hot pixels, dust, and dead rows and columns.
    #[default]
    Auto,
}

impl From<Outliers> for Detector {
    fn from(outliers: Outliers) -> Self {
        Self::Outliers(outliers)
    }
}

/// The algorithm that a [`Detector`] stands for under a given model.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Detection {
    None,
    Auto,
    Extremes,
    AdaptiveMedian { window: usize },
    Outliers(Outliers),
}

/// Each sample's mean and variance, given all other samples.
pub(crate) type Predictions = Vec<Plane<[f32; 2]>>;

/// A model of clean images, in grey levels.
pub(crate) trait Predictor {
    /// Improves the `mask`'s samples of `estimate`, then predicts every sample. On the `first` call
    /// those samples hold no estimate yet.
    fn predict(
        &mut self,
        estimate: &mut [Plane<f32>],
        mask: &[Plane<bool>],
        first: bool,
    ) -> Result<Predictions, Error>;
}

/// Adds to the `damage` that is known beforehand.
pub(crate) fn detect(
    how: Detection,
    input: &mut Observed,
    mut damage: Damage,
    predictor: &mut dyn Predictor,
) -> Result<(Damage, Vec<Finding>), Error> {
    let mut findings = Vec::new();
    match how {
        Detection::None => {}
        Detection::Auto => findings = auto::detect(input, &mut damage, predictor)?,
        Detection::Extremes => add_extremes(input, input.range, &mut damage),
        Detection::AdaptiveMedian { window } => {
            let planes = std::mem::take(&mut input.planes).into_iter();
            let start = planes.zip(&mut damage.mask).map(|(mut plane, mask)| {
                fill(&mut plane, mask);
                let (medians, candidates) = median::filter(&plane, input.range, window);
                *mask = mask.or(&candidates);
                medians
            });
            damage.start = Some(start.collect());
        }
        Detection::Outliers(settings) => {
            add_extremes(input, input.range, &mut damage);
            let observed = input.levels.planes(input.planes.clone());
            let found = settings.detect(&observed, &damage.mask, predictor)?;
            (0..)
                .zip(found)
                .for_each(|(channel, found)| damage.add(channel, &found));
        }
    }
    Ok((damage, findings))
}

/// Masks the salt and pepper at the ends of `range`. Salt on true black and pepper on true white
/// are corrected at once.
fn add_extremes(input: &mut Observed, range: Range, damage: &mut Damage) {
    let Range { black, white } = range;
    let opposite = |value: f32| if value == black { white } else { black };
    for (channel, plane) in input.planes.iter_mut().enumerate() {
        let verdicts = extremes::detect(plane, range, input.levels.step());
        let flipped = verdicts.map(|verdict| verdict == Verdict::Flip);
        if flipped.count() > 0 {
            input.image.write_levels(channel, plane, &flipped, opposite);
            *plane = plane.zip(&flipped, |v, flip| if flip { opposite(v) } else { v });
        }
        damage.corrected.push(flipped);
        damage.add(channel, &verdicts.map(|v| v == Verdict::Restore));
    }
}
