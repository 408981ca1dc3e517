//! The EXIF orientation.

use image::metadata::Orientation as Exif;

use crate::Image;
use crate::image::sample::{Stored, with_samples};

/// An EXIF code from 1 to 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Orientation(u8);

impl Default for Orientation {
    fn default() -> Self {
        Self(1)
    }
}

impl Orientation {
    /// Viewers ignore a code that has no meaning.
    pub fn new(code: u8) -> Self {
        Self(if (1..=8).contains(&code) { code } else { 1 })
    }

    pub fn from_exif(exif: Option<&[u8]>) -> Self {
        Self(
            exif.and_then(Exif::from_exif_chunk)
                .map_or(1, Exif::to_exif),
        )
    }

    pub fn code(self) -> u8 {
        self.0
    }

    pub fn is_upright(self) -> bool {
        self.0 == 1
    }

    pub fn swaps_axes(self) -> bool {
        self.0 >= 5
    }

    /// EXIF data with this one tag.
    pub fn to_exif(self) -> Vec<u8> {
        let entry = [1, 0, 0x12, 1, 3, 0, 1, 0, 0, 0, self.0, 0, 0, 0];
        [&b"II*\0\x08\0\0\0"[..], &entry, &[0; 4]].concat()
    }

    pub fn clear(exif: &mut [u8]) {
        _ = Exif::remove_from_exif_chunk(exif);
    }

    /// The image as it is displayed.
    pub fn apply(self, image: &Image) -> Image {
        let (width, height, count) = (image.width(), image.height(), image.channels().count());
        let mut shape = image.shape;
        if self.swaps_axes() {
            (shape.width, shape.height) = (height, width);
        }
        let source = |index: usize| {
            let (x, y) = (index % shape.width, index / shape.width);
            let (x, y) = if self.swaps_axes() { (y, x) } else { (x, y) };
            let x = if matches!(self.0, 2 | 3 | 7 | 8) {
                width - 1 - x
            } else {
                x
            };
            let y = if matches!(self.0, 3 | 4 | 6 | 7) {
                height - 1 - y
            } else {
                y
            };
            (y * width + x) * count
        };
        let samples = with_samples!(&image.samples, samples => {
            let pixels = (0..width * height).map(|index| &samples[source(index)..][..count]);
            Stored::wrap(pixels.flatten().copied().collect())
        });
        Image {
            shape,
            samples,
            ..*image
        }
    }
}
