use std::fmt;

use crate::image::plane::Plane;
use crate::image::sample::Samples;
use crate::{Channels, Error, Image, Shape};

/// Which samples of an image are damaged. A grey mask holds for every colour.
#[derive(Clone, PartialEq)]
pub struct Mask {
    /// One for each colour.
    pub(crate) planes: Vec<Plane<bool>>,
}

impl Mask {
    /// Reads a defect map, in which a sample is damaged if it is above half the map's greatest
    /// value. So 0 and 1 do as well as 0 and 255, and a map that was blurred still works.
    pub fn from_image(map: &Image) -> Self {
        let range = map.range();
        let planes: Vec<_> = (0..map.channels().colours())
            .map(|channel| map.plane(channel, range))
            .collect();
        let levels = planes.iter().flat_map(|plane| &plane.values);
        let half = levels.fold(0.0, |greatest, level| level.max(greatest)) / 2.0;
        Self {
            planes: planes
                .iter()
                .map(|plane| plane.map(|level| level > half))
                .collect(),
        }
    }

    /// An 8-bit image that is 255 at the damaged samples and 0 elsewhere.
    pub fn to_image(&self) -> Image {
        let pixels = 0..self.planes[0].values.len();
        let samples = pixels.flat_map(|i| {
            self.planes
                .iter()
                .map(move |plane| 255 * u8::from(plane.values[i]))
        });
        Image {
            shape: self.shape(),
            stated_range: None,
            samples: Samples::U8(samples.collect()),
        }
    }

    /// The number of damaged samples.
    pub fn count(&self) -> usize {
        self.planes.iter().map(Plane::count).sum()
    }

    fn shape(&self) -> Shape {
        Shape {
            width: self.planes[0].width,
            height: self.planes[0].height,
            channels: Channels::new(self.planes.len() == 1, false),
        }
    }

    /// The damaged samples in one colour of an image. A grey image takes the union of a colour mask.
    pub(crate) fn plane_for(&self, image: &Image, channel: usize) -> Result<Plane<bool>, Error> {
        let (own, shape) = (self.shape(), image.shape());
        if (own.width, own.height) != (shape.width, shape.height) {
            return Err(Error::MaskSize {
                mask: own,
                image: shape,
            });
        }
        Ok(match &self.planes[..] {
            [red, green, blue] if shape.channels.colours() == 1 => red.or(green).or(blue),
            planes => planes[channel % planes.len()].clone(),
        })
    }
}

impl fmt::Debug for Mask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mask({}, {} damaged)", self.shape(), self.count())
    }
}
