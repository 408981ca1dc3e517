//! The scale on which the steered model and the detectors work.
//!
//! Their constants are in the *grey levels* of an 8-bit photograph. Deeper images often use a small
//! part of their range, so there a grey level is 1/255 of what the bulk of the samples span.

use crate::image::plane::Plane;
use crate::image::sample::{Samples, Stored, with_samples};
use crate::{Image, Range};

/// Levels are clamped to this, so that their squares stay finite.
const LIMITS: Range = Range {
    black: -1e5,
    white: 1e5,
};

#[derive(Clone, Copy)]
pub(crate) struct Levels {
    /// The values that become 0 and 255.
    bulk: Range,
}

impl Levels {
    pub fn of(image: &Image, range: Range) -> Self {
        let whole = !matches!(image.samples, Samples::F32(_));
        if whole && range.span() <= 255.0 {
            return Self { bulk: range };
        }
        // An odd stride seldom falls in step with the columns.
        let (stride, channels) = (
            (image.width() * image.height() / 20_000) | 1,
            image.channels(),
        );
        let mut values: Vec<f32> = with_samples!(&image.samples, samples => {
            let pixels = samples.chunks_exact(channels.count()).step_by(stride);
            let colours = pixels.flat_map(|pixel| &pixel[..channels.colours()]);
            colours.map(|sample| sample.level()).collect()
        });
        values.retain(|value| range.black < *value && *value < range.white);
        values.sort_unstable_by(f32::total_cmp);
        let bulk = match values[values.len() / 200..values.len() - values.len() / 200] {
            // A grey level is never finer than the steps between values.
            [black, .., white] if whole => Range {
                black,
                white: white.max(black + 255.0),
            },
            [black, .., white] if black < white => Range { black, white },
            _ => range,
        };
        Self { bulk }
    }

    /// The size of a grey level, in sample values.
    pub fn step(self) -> f64 {
        self.bulk.span() / 255.0
    }

    pub fn range(self, range: Range) -> Range {
        Range {
            black: self.level(range.black),
            white: self.level(range.white),
        }
    }

    #[inline(always)]
    pub fn level(self, value: f32) -> f32 {
        LIMITS.clamp(self.bulk.map_to(Range::BYTE)(value.into()) as f32)
    }

    /// NaN, which marks an unknown sample, stays NaN.
    pub fn plane(self, plane: Plane<f32>) -> Plane<f32> {
        if self.bulk == Range::BYTE {
            plane
        } else {
            plane.map(|value| {
                if value.is_nan() {
                    value
                } else {
                    self.level(value)
                }
            })
        }
    }

    pub fn planes(self, planes: Vec<Plane<f32>>) -> Vec<Plane<f32>> {
        planes.into_iter().map(|plane| self.plane(plane)).collect()
    }

    /// The map from grey levels back to sample values.
    pub fn values(self) -> impl Fn(f32) -> f32 + Sync {
        let map = Range::BYTE.map_to(self.bulk);
        move |level| map(level.into()) as f32
    }
}
