//! Pixel buffers, and the planes and masks that the algorithms work on.

pub(crate) mod channel;
pub(crate) mod damage;
pub(crate) mod levels;
pub(crate) mod mask;
pub(crate) mod plane;
pub(crate) mod sample;
mod shape;
pub(crate) mod tiling;

use std::fmt;

use crate::{Error, Range, Sample};
use plane::Plane;
use sample::{Samples, Stored, with_samples};
pub use shape::{Channels, Shape};

/// Pixels in rows from the top, with their channels interleaved, as `u8`, `u16` or `f32`.
#[derive(Clone, PartialEq)]
pub struct Image {
    pub(crate) shape: Shape,
    pub(crate) stated_range: Option<Range>,
    pub(crate) samples: Samples,
}

impl Image {
    /// Takes a buffer of `width * height * channels.count()` samples, without copying it.
    pub fn new<S: Sample>(
        width: usize,
        height: usize,
        channels: Channels,
        samples: Vec<S>,
    ) -> Result<Self, Error> {
        let shape = Shape {
            width,
            height,
            channels,
        };
        if width == 0 || height == 0 {
            return Err(Error::Empty(shape));
        }
        let (length, pixels) = (samples.len(), width.checked_mul(height));
        if pixels.and_then(|pixels| pixels.checked_mul(channels.count())) != Some(length) {
            return Err(Error::Length { shape, length });
        }
        Ok(Self {
            shape,
            stated_range: None,
            samples: S::wrap(samples),
        })
    }

    /// States the values of black and white, which the sample type must be able to hold. Samples
    /// beyond them count as black or white.
    pub fn with_range(mut self, range: Range) -> Result<Self, Error> {
        if !matches!(self.samples, Samples::F32(_)) {
            let full = self.type_range();
            let fits = |level: f32| level.fract() == 0.0 && full.clamp(level) == level;
            let valid = fits(range.black) && fits(range.white);
            let requirement = format_args!("whole numbers within {full}");
            Error::require(valid, "this image's range", requirement, range)?;
        }
        self.stated_range = Some(range);
        Ok(self)
    }

    /// The size and channels.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// Pixels in a row.
    pub fn width(&self) -> usize {
        self.shape.width
    }

    /// Rows.
    pub fn height(&self) -> usize {
        self.shape.height
    }

    /// The samples of each pixel.
    pub fn channels(&self) -> Channels {
        self.shape.channels
    }

    /// The values of black and white. Unless [stated](Self::with_range), they are:
    ///
    /// - for `u8`, 0 and 255;
    /// - for `u16`, those of the fewest bits (at least 8) that hold the data, so 0 and 4095 for
    ///   12-bit data, or 0 and 65520 if it fills the high bits;
    /// - for `f32`, 0 and 1 if the data lies between them, or else its least and greatest value.
    pub fn range(&self) -> Range {
        self.stated_range.unwrap_or_else(|| match &self.samples {
            Samples::U8(_) => Range::BYTE,
            Samples::U16(samples) => Range::of_words(self.without_alpha(samples)),
            Samples::F32(samples) => Range::of_floats(self.without_alpha(samples)),
        })
    }

    /// The samples, if they have this type.
    pub fn samples<S: Sample>(&self) -> Option<&[S]> {
        S::view(&self.samples)
    }

    /// The buffer, if its samples have this type.
    pub fn into_samples<S: Sample>(self) -> Option<Vec<S>> {
        S::unwrap(self.samples)
    }

    /// One channel as a grey image with this image's range, if there is such a channel.
    pub fn channel(&self, index: usize) -> Option<Self> {
        let count = self.channels().count();
        (index < count).then(|| Self {
            shape: Shape {
                channels: Channels::Grey,
                ..self.shape
            },
            stated_range: Some(self.range()),
            samples: with_samples!(&self.samples, samples => {
                Stored::wrap(samples[index..].iter().step_by(count).copied().collect())
            }),
        })
    }

    fn without_alpha<S: Copy>(&self, samples: &[S]) -> impl Iterator<Item = S> {
        let channels = self.channels();
        let pixels = samples.chunks_exact(channels.count());
        pixels.flat_map(move |pixel| pixel[..channels.colours()].iter().copied())
    }

    fn type_range(&self) -> Range {
        match self.samples {
            Samples::U8(_) => Range::BYTE,
            Samples::U16(_) => Range::up_to(65535.0),
            Samples::F32(_) => self.range(),
        }
    }

    /// The values that are shown as black and white, however few of them the data uses.
    pub(crate) fn nominal_range(&self) -> Range {
        self.stated_range.unwrap_or_else(|| self.type_range())
    }

    /// Copies one channel's values, from the pixel `first` on.
    pub(crate) fn read_levels(&self, channel: usize, first: usize, levels: &mut [f32]) {
        let count = self.channels().count();
        with_samples!(&self.samples, samples => vectorized!({
            let samples = &samples[first * count + channel..];
            // Contiguous samples get a loop of their own, which the compiler vectorises.
            if count == 1 {
                levels.iter_mut().zip(samples).for_each(|(level, s)| *level = s.level());
            } else {
                let samples = samples.iter().step_by(count);
                levels.iter_mut().zip(samples).for_each(|(level, s)| *level = s.level());
            }
        }));
    }

    /// Whether every colour sample is black or white.
    pub(crate) fn is_two_tone(&self, range: Range) -> bool {
        let grey = |level: f32| range.black < level && level < range.white;
        with_samples!(&self.samples, samples => !self.without_alpha(samples).any(|s| grey(s.level())))
    }

    /// Whether no colour sample is NaN or infinite.
    pub(crate) fn is_finite(&self) -> bool {
        let samples = self.samples::<f32>().unwrap_or_default();
        self.without_alpha(samples).all(f32::is_finite)
    }

    /// Where every colour has this value.
    pub(crate) fn pixels_equal_to(&self, value: f32) -> Plane<bool> {
        let (mut plane, channels) = (Plane::new(self.width(), self.height()), self.channels());
        plane.values = with_samples!(&self.samples, samples => {
            let pixels = samples.chunks_exact(channels.count());
            pixels.map(|pixel| pixel[..channels.colours()].iter().all(|s| s.level() == value)).collect()
        });
        plane
    }

    /// Where one channel is not that of another image of the same shape.
    pub(crate) fn differs_from(&self, other: &Self, channel: usize) -> Plane<bool> {
        Plane::from_rows(self.width(), self.height(), |y, row| {
            let [own, others] = [self, other].map(|image| {
                let mut levels = vec![0.0; row.len()];
                image.read_levels(channel, y * row.len(), &mut levels);
                levels
            });
            for ((differs, own), other) in row.iter_mut().zip(own).zip(others) {
                *differs = own != other;
            }
        })
    }

    /// Where one channel is NaN or infinite.
    pub(crate) fn non_finite(&self, channel: usize) -> Plane<bool> {
        let mut plane = Plane::new(self.width(), self.height());
        if let Samples::F32(samples) = &self.samples {
            let samples = samples[channel..].iter().step_by(self.channels().count());
            plane.values = samples.map(|sample| !sample.is_finite()).collect();
        }
        plane
    }
}

/// Leaves out the samples, which may be millions.
impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Image({}, {})", self.shape, self.range())
    }
}
