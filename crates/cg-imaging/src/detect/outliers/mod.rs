//! Finds impulses of any value.
//!
//! Samples with no similar neighbour are the first candidates. A model fills them in, and predicts
//! a mean and a variance for every sample from the others. Samples with large residuals are the
//! next candidates. That clears most of a texture's samples, and catches faint impulses in smooth
//! places.

mod screening;
mod spots;

pub(crate) use screening::has_outliers;
pub(super) use spots::{RIM, coloured_spots};

use super::Predictor;
use super::rings::{padded_row, peaks};
use crate::Error;
use crate::image::plane::{Plane, for_each_row};

// All these are empirical.
/// The difference in grey levels up to which a neighbour is similar.
const SIMILAR: f32 = 7.0;
/// Beyond this share of isolated samples, impulses often have a similar neighbour by chance.
const CROWDED: f32 = 0.15;
/// The share of single-pixel peaks up to which the defects are few.
const SPARSE: f32 = 1e-3;
const PASSES: usize = 4;
/// An impulse is uniform over the range, and a prediction's error has a Laplace distribution. So an
/// impulse is the likelier beyond TAIL * deviation * ln(SPAN / deviation * odds against one).
const TAIL: f32 = 0.72;
const SPAN: f32 = 100.0;

/// The settings of the outlier detector.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outliers {
    threshold: f32,
    spot_size: usize,
}

impl Default for Outliers {
    fn default() -> Self {
        Self {
            threshold: 1.0,
            spot_size: 3,
        }
    }
}

impl Outliers {
    /// Threshold 1, and spots up to 3 pixels across.
    pub fn new() -> Self {
        Self::default()
    }

    /// Multiplies how far a sample must stand out, by 0.1 to 100. Below 1 finds fainter impulses,
    /// and above 1 spares more detail.
    #[must_use]
    pub fn threshold(mut self, factor: f32) -> Self {
        self.threshold = factor;
        self
    }

    /// Sets the width of the largest spot to remove, from 1 to 63 pixels. Demosaicing and scaling
    /// spread a hot pixel over several. Real details of that size, such as stars, go too. From 2 up,
    /// spots of a pure colour may be four times as wide.
    #[must_use]
    pub fn spot_size(mut self, pixels: usize) -> Self {
        self.spot_size = pixels;
        self
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let (threshold, size) = (self.threshold, self.spot_size);
        Error::require(
            (0.1..=100.0).contains(&threshold),
            "the threshold",
            "from 0.1 to 100",
            threshold,
        )?;
        Error::require(
            (1..=63).contains(&size),
            "the spot size",
            "from 1 to 63",
            size,
        )
    }

    /// The `known` damage together with the outliers among the `observed` grey levels.
    pub(super) fn detect(
        &self,
        observed: &[Plane<f32>],
        known: &[Plane<bool>],
        predictor: &mut dyn Predictor,
    ) -> Result<Vec<Plane<bool>>, Error> {
        let plane = &observed[0];
        let peaks: usize = (0..plane.height)
            .step_by(4)
            .map(|y| peaks(plane, y, 1, 1.0).len())
            .sum();
        let sparse = 4.0 * peaks as f32 <= SPARSE * plane.values.len() as f32 + 8.0;
        let certain = union(known, spots::find(observed, self, sparse));
        let candidates = observed.iter().map(|plane| self.initial_candidates(plane));
        let (mut masks, mut estimate) = (union(&certain, candidates), observed.to_vec());
        for pass in 0..PASSES {
            let predictions = predictor.predict(&mut estimate, &masks, pass == 0)?;
            for (channel, predictions) in predictions.iter().enumerate() {
                let (observed, mask) = (&observed[channel], &mut masks[channel]);
                *mask = certain[channel].or(&self.large_residuals(observed, predictions, mask));
                for_each_row(&mut estimate[channel].values, mask.width, |y, row| {
                    let choices = observed.row(y).iter().zip(predictions.row(y));
                    for ((level, masked), (observed, [mean, _])) in
                        row.iter_mut().zip(mask.row(y)).zip(choices)
                    {
                        *level = if *masked { *mean } else { *observed };
                    }
                });
            }
        }
        Ok(masks)
    }

    fn initial_candidates(&self, plane: &Plane<f32>) -> Plane<bool> {
        let candidates = isolated(plane, SIMILAR * self.threshold, 0);
        if candidates.count() as f32 <= CROWDED * plane.values.len() as f32 {
            return candidates;
        }
        candidates.or(&isolated(plane, 2.0 * SIMILAR * self.threshold, 1))
    }

    /// The samples whose residual makes an impulse likelier than a clean sample.
    fn large_residuals(
        &self,
        observed: &Plane<f32>,
        predictions: &Plane<[f32; 2]>,
        damaged: &Plane<bool>,
    ) -> Plane<bool> {
        let density = (damaged.count() as f32 / damaged.values.len() as f32).clamp(1e-4, 0.5);
        let (odds, tail) = (SPAN * (1.0 - density) / density, TAIL * self.threshold);
        observed.zip(predictions, |level, [mean, variance]| {
            let deviation = variance.sqrt();
            (level - mean).abs() > tail * deviation * rough_log((odds / deviation).max(3.0))
        })
    }
}

/// The samples with at most `most` neighbours within `gap`. A pixel on a thin line has two.
fn isolated(plane: &Plane<f32>, gap: f32, most: u32) -> Plane<bool> {
    Plane::from_rows(plane.width, plane.height, |y, isolated| {
        let rows = [-1, 0, 1].map(|down| padded_row(plane, y as isize + down, 1));
        vectorized!({
            let windows = rows[0]
                .array_windows()
                .zip(rows[1].array_windows())
                .zip(rows[2].array_windows());
            for (isolated, ((&[a, b, c], &[d, own, e]), &[f, g, h])) in
                isolated.iter_mut().zip(windows)
            {
                let add = |count, other: f32| count + u32::from((other - own).abs() <= gap);
                *isolated = [a, b, c, d, e, f, g, h].into_iter().fold(0, add) <= most;
            }
        });
    })
}

fn union(
    planes: &[Plane<bool>],
    others: impl IntoIterator<Item = Plane<bool>>,
) -> Vec<Plane<bool>> {
    planes
        .iter()
        .zip(others)
        .map(|(plane, other)| plane.or(&other))
        .collect()
}

/// The natural logarithm to within 0.06, from the bits: a threshold needs no more, and it vectorises.
#[inline(always)]
fn rough_log(value: f32) -> f32 {
    (value.to_bits() as f32 / (1 << 23) as f32 - 127.0) * std::f32::consts::LN_2
}
