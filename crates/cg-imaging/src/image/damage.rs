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
}

/// The damaged samples, with one plane for each colour.
#[derive(Default)]
pub(crate) struct Damage {
    /// The samples that the model is to replace.
    pub mask: Vec<Plane<bool>>,
    /// The samples that the detector has already corrected. Empty if it corrects none.
    pub corrected: Vec<Plane<bool>>,
    /// The detector's estimate of the clean image, if it has one to start the model from.
    pub start: Option<Vec<Plane<f32>>>,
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
