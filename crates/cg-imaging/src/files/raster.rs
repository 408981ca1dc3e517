//! Samples as the rows of bytes that files hold.

use std::borrow::Cow;

use super::Loss;
use super::page::Page;
use crate::image::sample::{Samples, Stored, with_samples};
use crate::{Channels, Range};

/// The greatest value of this many bits, from 1 to 16.
pub(super) fn maxval(bits: u8) -> u16 {
    u16::MAX >> (16 - bits)
}

/// Splits rows of `length` samples of 1 to 16 bits. High bits come first, and rows start on a byte.
pub(super) fn unpack(bytes: Vec<u8>, bits: u8, length: usize) -> Samples {
    let bits = usize::from(bits);
    let rows = bytes.chunks_exact((length * bits).div_ceil(8).max(1));
    let values = rows.flat_map(|row| {
        (0..length).map(move |index| {
            let byte = |offset| row.get(index * bits / 8 + offset).copied().unwrap_or(0);
            let word = u32::from_be_bytes([byte(0), byte(1), byte(2), 0]);
            (word << (index * bits % 8) >> (32 - bits)) as u16
        })
    });
    match bits {
        8 => Samples::U8(bytes),
        ..8 => Samples::U8(values.map(|value| value as u8).collect()),
        16 => Samples::U16(
            bytes
                .as_chunks()
                .0
                .iter()
                .map(|pair| u16::from_be_bytes(*pair))
                .collect(),
        ),
        _ => Samples::U16(values.collect()),
    }
}

/// Whole-number samples, ready to be written.
pub(super) struct Raster<'a> {
    pub samples: Cow<'a, Samples>,
    pub channels: Channels,
    pub width: usize,
    /// The value of white.
    pub maxval: u16,
}

impl<'a> Raster<'a> {
    /// The page's samples with the maxval that `choose` takes in place of their own.
    pub fn new(page: &'a Page, choose: impl Fn(u16) -> u16, losses: &mut Vec<Loss>) -> Self {
        let (image, from) = (&page.image, page.stored_range());
        let float = matches!(image.samples, Samples::F32(_));
        let maxval = choose(if float { u16::MAX } else { from.white as u16 });
        let to = Range::up_to(maxval.into());
        if float {
            losses.push(Loss::Rounded(from, to));
        } else if from != to {
            losses.push(Loss::Depth(from, to));
        }
        let fills_type = match &image.samples {
            Samples::U8(_) => maxval == 255,
            Samples::U16(_) => maxval == 65535,
            Samples::F32(_) => false,
        };
        let samples = if fills_type && from == to {
            Cow::Borrowed(&image.samples)
        } else {
            let channels = image.channels();
            // Floating-point alpha runs from 0 to 1 whatever the colours span.
            let mut maps = vec![from.map_to(to); channels.colours()];
            let alpha = if float { Range::up_to(1.0) } else { from };
            maps.extend(channels.has_alpha().then(|| alpha.map_to(to)));
            Cow::Owned(with_samples!(&image.samples, samples => {
                let levels = samples.iter().zip(maps.iter().cycle());
                let levels = levels.map(|(sample, map)| to.clamp(map(sample.level().into()) as f32));
                match maxval {
                    ..=255 => Samples::U8(levels.map(u8::nearest).collect()),
                    _ => Samples::U16(levels.map(u16::nearest).collect()),
                }
            }))
        };
        Self {
            samples,
            channels: image.channels(),
            width: image.width(),
            maxval,
        }
    }

    /// Indices into a palette.
    pub fn indexed(indices: Vec<u8>, width: usize, bits: u8) -> Self {
        Self {
            samples: Cow::Owned(Samples::U8(indices)),
            channels: Channels::Grey,
            width,
            maxval: maxval(bits),
        }
    }

    /// The bits that hold the maxval.
    pub fn bits(&self) -> u8 {
        (u16::BITS - self.maxval.leading_zeros()) as u8
    }

    /// The samples in a row.
    pub fn row_length(&self) -> usize {
        self.width * self.channels.count()
    }

    pub fn values(&self) -> Box<dyn Iterator<Item = u16> + '_> {
        with_samples!(&*self.samples, samples => Box::new(samples.iter().map(|s| s.level() as u16)))
    }

    #[must_use]
    pub fn without_alpha(self) -> Self {
        if !self.channels.has_alpha() {
            return self;
        }
        let (count, colours) = (self.channels.count(), self.channels.colours());
        Self {
            samples: Cow::Owned(select_channels(&self.samples, count, 0..colours)),
            channels: Channels::new(colours == 1, false),
            ..self
        }
    }

    /// For a format that has no alpha.
    #[must_use]
    pub fn opaque(self, losses: &mut Vec<Loss>) -> Self {
        losses.extend(self.channels.has_alpha().then_some(Loss::Alpha));
        self.without_alpha()
    }

    /// Swaps black and white.
    pub fn invert(&mut self) {
        invert(self.samples.to_mut(), self.channels, self.maxval.into());
    }

    /// The inverse of [`unpack`].
    pub fn pack(&self, bits: u8) -> Cow<'_, [u8]> {
        match (&*self.samples, bits) {
            (Samples::U8(bytes), 8) => return Cow::Borrowed(bytes),
            (Samples::U16(words), 16) => {
                return words.iter().flat_map(|w| w.to_be_bytes()).collect();
            }
            _ => {}
        }
        let mut bytes = Vec::new();
        let (mut pending, mut count) = (0_u32, 0);
        for (value, column) in self.values().zip((1..=self.row_length()).cycle()) {
            pending = pending << bits | u32::from(value);
            count += bits;
            if column == self.row_length() {
                let padding = count.next_multiple_of(8) - count;
                pending <<= padding;
                count += padding;
            }
            while count >= 8 {
                count -= 8;
                bytes.push((pending >> count) as u8);
            }
        }
        Cow::Owned(bytes)
    }
}

/// Swaps black and white, and leaves alpha alone.
pub(super) fn invert(samples: &mut Samples, channels: Channels, white: f32) {
    with_samples!(samples, samples => for pixel in samples.chunks_exact_mut(channels.count()) {
        for sample in &mut pixel[..channels.colours()] {
            *sample = Stored::nearest(white - sample.level());
        }
    });
}

/// Some neighbouring channels of pixels that have `count` samples.
pub(super) fn select_channels(
    samples: &Samples,
    count: usize,
    channels: std::ops::Range<usize>,
) -> Samples {
    with_samples!(samples, samples => {
        let pixels = samples.chunks_exact(count);
        Stored::wrap(pixels.flat_map(|pixel| &pixel[channels.clone()]).copied().collect())
    })
}

/// Adds a sample of each band, which has the same type, to each pixel of `count` samples.
pub(super) fn interleave<'a>(
    samples: &Samples,
    count: usize,
    bands: impl Iterator<Item = &'a Samples>,
) -> Samples {
    with_samples!(samples, samples => {
        let bands = Vec::from_iter(bands.filter_map(Stored::view));
        let mut all = samples[..0].to_vec();
        for (index, pixel) in samples.chunks_exact(count).enumerate() {
            all.extend_from_slice(pixel);
            bands.iter().for_each(|band| all.push(band[index]));
        }
        Stored::wrap(all)
    })
}
