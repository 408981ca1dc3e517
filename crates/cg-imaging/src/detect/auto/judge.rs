//! Alternates between predicting each sample from the others and judging it by its prediction.

use super::mixture::{Belief, Mixture};
use super::spots::places;
use super::{SPARSE, local};
use crate::detect::Predictor;
use crate::detect::rings::padded_row;
use crate::image::damage::Measurements;
use crate::image::plane::{Plane, for_each_row};
use crate::numeric::fill::fill;
use crate::{Error, Range};

/// Damage that is not yet masked inflates the variances around it, and so hides itself. These
/// settings allow for that.
#[derive(Clone, Copy)]
struct Tuning {
    /// The samples at each end that a local range leaves out, besides the expected damage.
    trimmed: usize,
    /// Multiplies the deviation from a local range.
    deviation: f32,
    /// Multiplies the variance from the model.
    variance: f32,
    /// How often the model predicts.
    passes: usize,
}

// All these are empirical.
const CAUTIOUS: Tuning = Tuning {
    trimmed: 2,
    deviation: 2.0,
    variance: 1.0,
    passes: 2,
};
const MODERATE: Tuning = Tuning {
    trimmed: 2,
    deviation: 0.85,
    variance: 0.35,
    passes: 2,
};
const DENSE: Tuning = Tuning {
    trimmed: 4,
    deviation: 0.65,
    variance: 0.35,
    passes: 3,
};
/// What each masked neighbour adds to the factor of the model's variance.
const PER_MASKED: f32 = 0.15;
/// A sample is masked above the first probability of damage, and exact below the second.
const DAMAGED: f32 = 0.6;
const INTACT: f32 = 0.1;
/// A sample that is shifted by this much starts with its neighbours masked, if the damage is soft.
const CORE: f32 = 0.3;

/// What the survey has shown of the damage.
pub(super) struct Profile {
    /// About the share of the samples that it covers.
    pub rate: f32,
    /// The pixels in a typical spot, unless most spots are single pixels.
    pub area: Option<usize>,
    /// Whether the spots have soft edges.
    pub soft: bool,
    /// Whether the image has been through JPEG.
    pub compressed: bool,
    /// Whether many of the impulses are black or white, but not all.
    pub clipped: bool,
    /// Whether it is a page, whose thin strokes are easily taken for damage.
    pub page: bool,
    /// Black and white, in grey levels.
    pub limits: Range,
}

/// One plane, in grey levels, with what is believed of its samples.
pub(super) struct Judged {
    /// NaN where a sample is unknown.
    pub observed: Plane<f32>,
    pub beliefs: Plane<Belief>,
    predictions: Plane<[f32; 2]>,
    mixture: Mixture,
}

impl Judged {
    /// Judges by local medians, for which the `suspects` are filled in first.
    fn new(
        observed: Plane<f32>,
        suspects: &Plane<bool>,
        profile: &Profile,
        tuning: Tuning,
    ) -> Self {
        let &Profile {
            rate,
            area,
            soft,
            limits,
            ..
        } = profile;
        let mut filled = observed.map(|level| if level.is_nan() { 0.0 } else { level });
        fill(&mut filled, suspects);
        // A window's range must leave out its damaged samples, and a spot must not fill it.
        let trimmed =
            (tuning.trimmed + (20.0 * rate) as usize + 2 * usize::from(area.is_some())).min(9);
        let spacing = area.map_or(1, |area| 1 + (area / if soft { 2 } else { 3 }).isqrt() / 2);
        let deviation = if area.is_some() && !soft {
            tuning.deviation.max(1.0)
        } else {
            tuning.deviation
        };
        let mut judged = Self {
            predictions: local::predict(&filled, spacing, trimmed, deviation),
            beliefs: Plane::new(observed.width, observed.height),
            mixture: Mixture::new(rate, limits, area.is_some()),
            observed,
        };
        judged.update();
        judged
    }

    fn update(&mut self) {
        self.mixture
            .update(&self.observed, &self.predictions, &mut self.beliefs);
    }

    /// Clears the samples that are much closer to two of their neighbours than to their prediction.
    fn spare_lines(&mut self) {
        let (observed, predictions) = (&self.observed, &self.predictions);
        for_each_row(&mut self.beliefs.values, observed.width, |y, row| {
            let rows = [-1, 0, 1].map(|down| padded_row(observed, y as isize + down, 1));
            let doubted = row
                .iter_mut()
                .enumerate()
                .filter(|(_, belief)| belief.probability > INTACT);
            for (x, belief) in doubted {
                let own = rows[1][x + 1];
                let gap = 0.25 * (own - predictions.row(y)[x][0]).abs();
                let alike = |down: usize, across: usize| (rows[down][x + across] - own).abs() < gap;
                if (0..9).filter(|i| alike(i / 3, i % 3)).count() > 2 {
                    *belief = Belief::default();
                }
            }
        });
    }

    pub fn mask(&self) -> Plane<bool> {
        self.beliefs.map(|belief| belief.probability > DAMAGED)
    }

    /// The value, the probability of damage and the prediction of each sample in a row.
    #[inline(always)]
    fn samples(&self, y: usize) -> impl Iterator<Item = (f32, f32, [f32; 2])> {
        let levels = self.observed.row(y).iter().zip(self.beliefs.row(y));
        levels
            .zip(self.predictions.row(y))
            .map(|((level, belief), prediction)| (*level, belief.probability, *prediction))
    }

    /// The expected value of each clean sample.
    pub fn estimate(&self) -> Plane<f32> {
        Plane::from_rows(self.observed.width, self.observed.height, |y, row| {
            vectorized!(
                for (out, (level, p, [mean, _])) in row.iter_mut().zip(self.samples(y)) {
                    *out = if level.is_nan() {
                        mean
                    } else {
                        level + p * (mean - level)
                    };
                }
            );
        })
    }

    /// The mean share of the way to black or white by which the samples were moved.
    pub fn mean_shift(&self) -> f32 {
        let shifts =
            places(&self.observed, 1 << 14).map(|(x, y)| self.beliefs.row(y)[x].shift.abs());
        shifts.clone().sum::<f32>() / shifts.count() as f32
    }

    /// For each sample, the inverse variance of a Gaussian error that gives it the same expected
    /// value as its belief does. Clean samples have noise of the variances `grain`.
    pub fn weights(&self, grain: &Plane<f32>) -> Plane<f32> {
        let weight = |level: f32, p: f32, [mean, variance]: [f32; 2], grain: f32| {
            let p = if p > INTACT { p } else { 0.0 };
            let weight = (1.0 - p) / (grain + p * variance);
            // A sample that is only a little off still says something.
            let least = 1.0 / (grain + 2.0 * (variance + (level - mean) * (level - mean)));
            let weight = Range::up_to(Measurements::EXACT).clamp(if weight > least {
                weight
            } else {
                least
            });
            if level.is_nan() { 0.0 } else { weight }
        };
        Plane::from_rows(grain.width, grain.height, |y, row| {
            let samples = self.samples(y).zip(grain.row(y));
            vectorized!(
                for (out, ((level, p, prediction), grain)) in row.iter_mut().zip(samples) {
                    *out = weight(level, p, prediction, *grain);
                }
            );
        })
    }
}

/// Judges the samples of the `observed` planes. The `suspects` start as damaged, and the samples at
/// the `spared` indices never are.
pub(super) fn judge(
    observed: Vec<Plane<f32>>,
    suspects: &[Plane<bool>],
    spared: &[usize],
    profile: &Profile,
    predictor: &mut dyn Predictor,
) -> Result<Vec<Judged>, Error> {
    let spare = |judged: &mut Judged| {
        let known = spared
            .iter()
            .filter(|index| !judged.observed.values[**index].is_nan());
        known.for_each(|index| judged.beliefs.values[*index] = Belief::default());
    };
    let tuning = match profile.area {
        None if profile.page => CAUTIOUS,
        None if profile.rate < SPARSE || profile.compressed || profile.clipped => MODERATE,
        _ => DENSE,
    };
    let planes = observed.into_iter().zip(suspects);
    let mut judged: Vec<_> = planes
        .map(|(plane, suspects)| Judged::new(plane, suspects, profile, tuning))
        .collect();
    judged.iter_mut().for_each(spare);
    let first_mask = |(judged, suspects): (&Judged, &Plane<bool>)| {
        let mask = judged.mask().or(suspects);
        match profile.soft {
            true => mask.or(&judged
                .beliefs
                .map(|belief| belief.shift.abs() > CORE)
                .dilate(1)),
            false => mask,
        }
    };
    // A median erases thin lines, and the model could not bring back one that is wholly masked.
    if profile.area.is_none() && !profile.compressed && !profile.clipped {
        judged.iter_mut().for_each(Judged::spare_lines);
    }
    let mut masks: Vec<_> = judged.iter().zip(suspects).map(first_mask).collect();
    for pass in 0..tuning.passes {
        let mut estimate: Vec<_> = judged.iter().map(Judged::estimate).collect();
        let predictions = predictor.predict(&mut estimate, &masks, pass == 0)?;
        for ((judged, mask), predictions) in judged.iter_mut().zip(&mut masks).zip(predictions) {
            judged.predictions = predictions;
            // The model takes its estimates of masked neighbours for facts, and so is too sure.
            for_each_row(&mut judged.predictions.values, mask.width, |y, row| {
                vectorized!({
                    for (([_, variance], count), own) in row
                        .iter_mut()
                        .zip(mask.square_counts(y, 1))
                        .zip(mask.row(y))
                    {
                        *variance *=
                            tuning.variance + PER_MASKED * f32::from(count - u8::from(*own));
                    }
                })
            });
            judged.update();
            spare(judged);
            // Sparse impulses are seldom adjacent, but the samples of a saturated star are.
            if profile.area.is_none() && profile.rate < SPARSE {
                judged.spare_lines();
            }
            *mask = judged.mask();
        }
    }
    Ok(judged)
}
