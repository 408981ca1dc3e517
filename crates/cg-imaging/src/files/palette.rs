//! Indexed colour.

use std::collections::HashMap;

use crate::image::sample::Samples;
use crate::{Channels, Image};

/// Red, green, blue and alpha.
pub(super) type Colour = [u8; 4];

#[derive(Clone, Debug)]
pub(super) struct Palette {
    pub colours: Vec<Colour>,
    /// The size of an index: 1, 2, 4 or 8.
    pub bits: u8,
    /// Each pixel's index in the source, if known. Two indices may have one colour.
    pub indices: Vec<u8>,
    /// The index of the pixels that hold no measurement.
    pub no_data: Option<u8>,
}

impl Palette {
    pub fn new(colours: Vec<Colour>, bits: u8) -> Self {
        Self {
            colours,
            bits,
            indices: Vec::new(),
            no_data: None,
        }
    }

    /// A palette of an 8-bit image's colours, if there are at most 256.
    pub fn of(image: &Image) -> Option<Self> {
        let mut colours = std::collections::BTreeSet::new();
        for colour in colours_of(image)? {
            if colours.insert(colour) && colours.len() > 256 {
                return None;
            }
        }
        Some(Self::new(Vec::from_iter(colours), 8))
    }

    /// The fewest channels that hold the colours. A colour profile needs all three.
    pub fn channels(&self, has_profile: bool) -> Channels {
        let grey = !has_profile && self.colours.iter().all(|[r, g, b, _]| r == g && g == b);
        Channels::new(grey, self.has_alpha())
    }

    pub fn has_alpha(&self) -> bool {
        self.colours.iter().any(|colour| colour[3] < 255)
    }

    /// An index beyond the palette is black, as viewers show it.
    fn colour(&self, index: u8) -> Colour {
        *self
            .colours
            .get(usize::from(index))
            .unwrap_or(&[0, 0, 0, 255])
    }

    /// The colours of the source's indices.
    pub fn expand(&self, channels: Channels) -> Samples {
        let mut samples = Vec::with_capacity(self.indices.len() * channels.count());
        for colour in self.indices.iter().map(|index| self.colour(*index)) {
            samples.extend_from_slice(&colour[..channels.colours()]);
            samples.extend(channels.has_alpha().then_some(colour[3]));
        }
        Samples::U8(samples)
    }

    /// For each pixel of an 8-bit image, the index of its colour, or if `approximate`, of the
    /// nearest; and whether all are exact. A pixel keeps its index in the source if that still fits.
    pub fn indices_for(&self, image: &Image, approximate: bool) -> Option<(Vec<u8>, bool)> {
        let count = self.colours.len().min(1 << self.bits);
        let usable = (0..=u8::MAX)
            .take(count)
            .filter(|index| Some(*index) != self.no_data);
        let (mut known, mut exact) = (HashMap::new(), true);
        let indices = colours_of(image)?.enumerate().map(|(pixel, colour)| {
            let fits = |index: &u8| usize::from(*index) < count && self.colour(*index) == colour;
            if let Some(index) = self.indices.get(pixel).copied().filter(fits) {
                return Some(index);
            }
            let nearest = || {
                usable
                    .clone()
                    .min_by_key(|index| distance(self.colour(*index), colour))
            };
            let index = (*known.entry(colour).or_insert_with(nearest))?;
            exact &= fits(&index);
            (exact || approximate).then_some(index)
        });
        let indices = indices.collect::<Option<_>>()?;
        Some((indices, exact))
    }
}

/// Squared, and with any difference in alpha above all differences in colour.
fn distance(a: Colour, b: Colour) -> (u8, u32) {
    let squares = (0..3).map(|channel| u32::from(a[channel].abs_diff(b[channel])).pow(2));
    (a[3].abs_diff(b[3]), squares.sum())
}

/// The pixels of an 8-bit image.
pub(super) fn colours_of(image: &Image) -> Option<impl Iterator<Item = Colour>> {
    let pixels = image
        .samples::<u8>()?
        .chunks_exact(image.channels().count());
    Some(pixels.map(|pixel| match *pixel {
        [grey] => [grey, grey, grey, 255],
        [grey, alpha] => [grey, grey, grey, alpha],
        _ => [pixel[0], pixel[1], pixel[2], *pixel.get(3).unwrap_or(&255)],
    }))
}
