//! Indexed colour.

use std::collections::HashMap;

use crate::sample::Samples;
use crate::{Channels, Image};

#[derive(Clone, Debug)]
pub(super) struct Palette {
    /// Red, green, blue and alpha.
    pub colours: Vec<[u8; 4]>,
    /// The size of an index: 1, 2, 4 or 8.
    pub bits: u8,
}

impl Palette {
    /// The fewest channels that hold the colours. A colour profile needs all three.
    pub fn channels(&self, has_profile: bool) -> Channels {
        let grey = !has_profile && self.colours.iter().all(|[r, g, b, _]| r == g && g == b);
        Channels::new(grey, self.has_alpha())
    }

    pub fn has_alpha(&self) -> bool {
        self.colours.iter().any(|colour| colour[3] < 255)
    }

    /// An index beyond the palette is black, as viewers show it.
    pub fn expand(&self, indices: &[u8], channels: Channels) -> Samples {
        let mut samples = Vec::with_capacity(indices.len() * channels.count());
        for index in indices {
            let colour = self
                .colours
                .get(usize::from(*index))
                .unwrap_or(&[0, 0, 0, 255]);
            samples.extend_from_slice(&colour[..channels.colours()]);
            samples.extend(channels.has_alpha().then_some(colour[3]));
        }
        Samples::U8(samples)
    }

    pub fn indices(&self, image: &Image) -> Option<Vec<u8>> {
        let numbered = self
            .colours
            .iter()
            .copied()
            .zip(0..=u8::MAX)
            .take(1 << self.bits);
        let mut index_of = HashMap::new();
        for (colour, index) in numbered {
            index_of.entry(colour).or_insert(index);
        }
        let pixels = image
            .samples::<u8>()?
            .chunks_exact(image.channels().count());
        let colours = pixels.map(|pixel| match *pixel {
            [grey] => [grey, grey, grey, 255],
            [grey, alpha] => [grey, grey, grey, alpha],
            _ => [pixel[0], pixel[1], pixel[2], *pixel.get(3).unwrap_or(&255)],
        });
        colours
            .map(|colour| index_of.get(&colour).copied())
            .collect()
    }
}
