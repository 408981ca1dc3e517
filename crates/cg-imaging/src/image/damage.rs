//! What passes from a detector to a model.

use super::levels::Levels;
use super::plane::Plane;
use crate::{Image, Range};

/// The input of a restoration.
pub(crate) struct Observed {
    pub image: Image,
    pub range: Range,
    /// One for each colour, clamped to the range.
    pub planes: Vec<Plane<f32>>,
    pub levels: Levels,
    /// Whether every sample is black or white.
    pub two_tone: bool,
}

impl Observed {
    pub fn new(image: &Image, range: Range) -> Self {
        let channels = 0..image.channels().colours();
        Self {
            image: image.clone(),
            range,
            planes: channels.map(|index| image.plane(index, range)).collect(),
            levels: Levels::of(image, range),
            two_tone: image.is_two_tone(range),
        }
    }

    /// Whether it seems to be a sensor's data. Pages, charts and screenshots have 8 bits.
    pub fn is_from_sensor(&self) -> bool {
        self.image.samples::<u8>().is_none()
    }
}

/// The damaged samples, with one plane for each colour.
#[derive(Default)]
pub(crate) struct Damage {
    /// The samples that the model is to replace.
    pub mask: Vec<Plane<bool>>,
    /// Those of them that were known beforehand, which may form large holes. Empty if none were.
    pub holes: Vec<Plane<bool>>,
    /// The samples that the detector has already corrected. Empty if it corrects none.
    pub corrected: Vec<Plane<bool>>,
    /// The detector's estimate of the clean image, if it has one to start the model from. It is
    /// in grey levels if there are `measurements`.
    pub start: Option<Vec<Plane<f32>>>,
    /// What a model that can weigh samples should use in place of the mask.
    pub measurements: Option<Measurements>,
}

/// Noisy measurements of the clean image, in grey levels.
pub(crate) struct Measurements {
    /// Each row combines a pixel's colours into one measured quantity.
    pub matrix: [[f32; 3]; 3],
    /// A plane for each quantity.
    pub values: Vec<Plane<f32>>,
    /// The inverse variances of the values' errors, from 0 to [`EXACT`](Self::EXACT).
    pub weights: Vec<Plane<f32>>,
}

impl Measurements {
    /// The weight of a value that has no error.
    pub const EXACT: f32 = 16.0;

    /// The samples of a channel that enter an inexact measurement.
    pub fn inexact(&self, channel: usize) -> Plane<bool> {
        let mut inexact = Plane::new(self.values[0].width, self.values[0].height);
        for (row, weights) in self.matrix.iter().zip(&self.weights) {
            if row[channel] != 0.0 {
                inexact = inexact.zip(weights, |any, weight| any | (weight < Self::EXACT));
            }
        }
        inexact
    }
}

impl Damage {
    /// Adds to a channel's mask, unless no sample would be left to restore it from.
    pub fn add(&mut self, channel: usize, found: &Plane<bool>) {
        let mask = found.or(&self.mask[channel]);
        if mask.values.contains(&false) {
            self.mask[channel] = mask;
        }
    }
}
