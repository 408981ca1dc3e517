use cg_core::kernel::Blocks;

use super::Comparison;
use crate::image::sample::Samples;
use crate::{Error, Image, Range};

/// Two images that can be compared.
pub(super) struct Pair<'a> {
    pub reference: &'a Image,
    image: &'a Image,
    reference_range: Range,
    image_range: Range,
}

impl<'a> Pair<'a> {
    pub fn new(reference: &'a Image, image: &'a Image) -> Result<Self, Error> {
        let size = |image: &Image| (image.width(), image.height(), image.channels().colours());
        if size(reference) != size(image) {
            return Err(Error::Mismatch(reference.shape(), image.shape()));
        }
        let reference_range = reference.nominal_range();
        // A range that was found from floating-point data says nothing about their scale.
        let float = |image: &Image| matches!(image.samples, Samples::F32(_));
        let both_stated = reference.stated_range.is_some() && image.stated_range.is_some();
        let image_range = if float(reference) && float(image) && !both_stated {
            reference_range
        } else {
            image.nominal_range()
        };
        Ok(Self {
            reference,
            image,
            reference_range,
            image_range,
        })
    }

    pub fn peak(&self) -> f64 {
        self.reference_range.span()
    }

    /// The reference's and the image's values in one channel, for a run of pixels.
    pub fn read(&self, channel: usize, pixels: std::ops::Range<usize>) -> (Vec<f64>, Vec<f64>) {
        let mut levels = vec![0.0; pixels.len()];
        let mut read = |image: &Image, range: Range| {
            image.read_levels(channel, pixels.start, &mut levels);
            let rescale = range.map_to(self.reference_range);
            levels
                .iter()
                .map(|level| rescale(f64::from(*level)))
                .collect()
        };
        (
            read(self.reference, self.reference_range),
            read(self.image, self.image_range),
        )
    }

    pub fn comparison(&self) -> Comparison {
        let pixels = self.reference.width() * self.reference.height();
        let colours = self.reference.channels().colours();
        let block = |pixels: std::ops::Range<usize>, ()| {
            let (mut error, mut signal) = (0.0, 0.0);
            for channel in 0..colours {
                let (reference, image) = self.read(channel, pixels.clone());
                for (a, b) in reference.iter().zip(&image) {
                    error += (a - b) * (a - b);
                    signal += a * a;
                }
            }
            (error, signal)
        };
        let sums = Blocks::VECTOR.reduce(pixels, (), block, |a, b| (a.0 + b.0, a.1 + b.1));
        Comparison {
            peak: self.peak(),
            samples: (pixels * colours) as f64,
            squared_error: sums.0,
            squared_reference: sums.1,
        }
    }
}
