//! How a page's samples are stored.

use super::read::damaged;
use super::tag::{self, extra_sample, photometric, predictor, sample_format};
use super::{Directory, kind};
use crate::files::Cause;

/// Tags that need not be written when they have this value, but are if the source had them.
const OPTIONAL: [(u16, u16, u64); 5] = [
    (tag::FILL_ORDER, kind::SHORT, 1),
    (tag::ORIENTATION, kind::SHORT, 1),
    (tag::PREDICTOR, kind::SHORT, 1),
    (tag::T4_OPTIONS, kind::LONG, 0),
    (tag::T6_OPTIONS, kind::LONG, 0),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::files) enum Compression {
    None = 1,
    CcittRunLength = 2,
    Group3 = 3,
    Group4 = 4,
    Lzw = 5,
    Jpeg = 7,
    Deflate = 8,
    PackBits = 32773,
    Zstandard = 50000,
    WebP = 50001,
}

impl Compression {
    fn new(code: u64) -> Result<Self, Cause> {
        let refuse = |name: &str| Err(unsupported(format!("{name} compression ({code})")));
        Ok(match code {
            1 => Self::None,
            2 => Self::CcittRunLength,
            3 => Self::Group3,
            4 => Self::Group4,
            5 => Self::Lzw,
            7 => Self::Jpeg,
            8 | 32946 => Self::Deflate,
            32773 => Self::PackBits,
            34926 | 50000 => Self::Zstandard,
            50001 => Self::WebP,
            6 => return refuse("old-style JPEG"),
            33003..=33005 | 34712 => return refuse("JPEG 2000"),
            34887 => return refuse("LERC"),
            34925 => return refuse("LZMA"),
            50002 | 52546 => return refuse("JPEG XL"),
            _ => return refuse("an unknown"),
        })
    }

    pub fn is_ccitt(self) -> bool {
        matches!(self, Self::CcittRunLength | Self::Group3 | Self::Group4)
    }
}

pub(in crate::files) fn unsupported(what: impl std::fmt::Display) -> Cause {
    Cause::Unsupported(format!("a TIFF with {what}"))
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::files) struct Layout {
    pub width: usize,
    pub height: usize,
    /// The samples of a pixel that `photometric` gives a meaning to.
    pub colours: usize,
    /// What each further sample is.
    pub extras: Vec<u16>,
    pub bits: u8,
    pub sample_format: u16,
    pub photometric: u16,
    pub compression: Compression,
    /// Whether CCITT Group 3 codes a row by the one above it.
    pub two_dimensional: bool,
    pub predictor: u16,
    pub planar: bool,
    pub tiled: bool,
    /// The width and height of a tile or strip.
    pub chunk_size: [usize; 2],
    /// Whether each stored byte has its lowest bit first.
    pub reversed_bits: bool,
    /// The pixels across and down that share one pair of YCbCr chroma samples.
    pub subsampling: [usize; 2],
    /// The tags of [`OPTIONAL`] that were present.
    pub stated: Vec<u16>,
}

/// A strip or tile.
#[derive(Clone, Copy)]
pub(in crate::files) struct Chunk {
    pub plane: usize,
    pub x: usize,
    pub y: usize,
    /// The columns and rows that lie within the image.
    pub columns: usize,
    pub rows: usize,
}

impl Layout {
    /// Takes the tags that give the layout out of a directory.
    pub fn take_from(tags: &mut Directory) -> Result<Self, Cause> {
        let optional = OPTIONAL.iter().map(|(tag, ..)| *tag);
        let stated = optional.filter(|tag| tags.get(*tag).is_some()).collect();
        let mut side = |tag| {
            let side = tags.take_number(tag);
            side.map(|side| side.min(u32::MAX.into()) as usize)
        };
        let (Some(width @ 1..), Some(height @ 1..)) = (side(tag::WIDTH), side(tag::HEIGHT)) else {
            return Err(damaged("the image has no pixels"));
        };
        let rows = side(tag::ROWS_PER_STRIP).filter(|rows| *rows > 0);
        let (tiled, chunk_size) = match (side(tag::TILE_WIDTH), side(tag::TILE_HEIGHT)) {
            (None, None) => (false, [width, rows.unwrap_or(height).min(height)]),
            (Some(across @ 1..), Some(down @ 1..)) => (true, [across, down]),
            _ => return Err(damaged("its tiles have no size")),
        };
        let compression = Compression::new(tags.take_number(tag::COMPRESSION).unwrap_or(1))?;
        let two_dimensional = tags.take_number(tag::T4_OPTIONS).unwrap_or(0) & 1 == 1;
        tags.take(tag::T6_OPTIONS);
        let mut short = |tag, default: u16| match tags.take_numbers(tag)[..] {
            [] => Ok(default),
            [first, ref rest @ ..] if rest.iter().all(|value| *value == first) => {
                u16::try_from(first).map_err(|_| damaged(format!("tag {tag} is out of range")))
            }
            _ => Err(unsupported("samples of different types in one pixel")),
        };
        let count = usize::from(short(tag::SAMPLES_PER_PIXEL, 1)?);
        let usual = match count {
            _ if compression.is_ccitt() => photometric::WHITE_IS_ZERO,
            3 | 4 => photometric::RGB,
            _ => photometric::BLACK_IS_ZERO,
        };
        let mut layout = Self {
            width,
            height,
            colours: 1,
            extras: Vec::new(),
            bits: short(tag::BITS, 1)?.min(255) as u8,
            // 4 is "undefined", which readers are to take as unsigned.
            sample_format: match short(tag::SAMPLE_FORMAT, 1)? {
                4 => sample_format::UNSIGNED,
                format => format,
            },
            photometric: short(tag::PHOTOMETRIC, usual)?,
            compression,
            two_dimensional,
            predictor: short(tag::PREDICTOR, predictor::NONE)?,
            planar: short(tag::PLANAR, 1)? == 2 && count > 1,
            tiled,
            chunk_size,
            reversed_bits: short(tag::FILL_ORDER, 1)? == 2 && compression != Compression::Jpeg,
            subsampling: [1, 1],
            stated,
        };
        layout.take_channels(tags, count)?;
        layout.check()?;
        Ok(layout)
    }

    fn take_channels(&mut self, tags: &mut Directory, count: usize) -> Result<(), Cause> {
        use photometric::*;
        let extras = tags.take_numbers(tag::EXTRA_SAMPLES);
        self.colours = match self.photometric {
            WHITE_IS_ZERO | BLACK_IS_ZERO | PALETTE | MASK | CFA => 1,
            RGB | YCBCR => 3,
            SEPARATED => count.saturating_sub(extras.len()).max(1),
            8..=10 => return Err(unsupported("L*a*b* colours")),
            other => return Err(unsupported(format!("colour model {other}"))),
        };
        let missing = || damaged("a pixel has too few samples for its colour model");
        let further = count.checked_sub(self.colours).ok_or_else(missing)?;
        self.extras = match extras[..] {
            // Old programs wrote alpha without saying so.
            [] if further == 1 => vec![extra_sample::ALPHA],
            _ => Vec::from_iter(
                extras
                    .iter()
                    .map(|&kind| if kind > 2 { 0 } else { kind as u16 }),
            ),
        };
        self.extras.resize(further, extra_sample::UNSPECIFIED);
        if self.photometric == YCBCR {
            self.subsampling = match tags.take_numbers(tag::YCBCR_SUBSAMPLING)[..] {
                // A JPEG stream states its own.
                _ if self.compression == Compression::Jpeg && !self.planar => [1, 1],
                [] => [2, 2],
                [across @ (1 | 2 | 4), down @ (1 | 2 | 4)] => [across as usize, down as usize],
                _ => return Err(damaged("its chroma subsampling is not 1, 2 or 4")),
            };
        }
        Ok(())
    }

    fn check(&self) -> Result<(), Cause> {
        use sample_format::*;
        let (bits, format) = (self.bits, self.sample_format);
        let bytes = (format, bits) == (UNSIGNED, 8);
        let subsampled = self.subsampling != [1, 1];
        let refusal = match (format, bits) {
            (UNSIGNED, 1..=16 | 32 | 64) | (SIGNED, 8 | 16 | 32 | 64) | (FLOAT, 16 | 32 | 64) => {
                match (self.photometric, self.compression, self.predictor) {
                    (photometric::YCBCR, ..) if !bytes || self.count() != 3 => {
                        "YCbCr that is not three 8-bit samples"
                    }
                    _ if subsampled && (self.planar || self.predictor != predictor::NONE) => {
                        "subsampled YCbCr in planes or with a predictor"
                    }
                    (_, Compression::Jpeg | Compression::WebP, _) if !bytes => {
                        "JPEG or WebP compression of other than 8-bit samples"
                    }
                    (_, compression, _)
                        if compression.is_ccitt()
                            && usize::from(bits) * self.interleaved() != 1 =>
                    {
                        "CCITT compression of more than one bit a pixel"
                    }
                    (.., predictor::NONE) => return Ok(()),
                    (.., predictor::HORIZONTAL | predictor::FLOATING_POINT) if bits % 8 == 0 => {
                        return Ok(());
                    }
                    (.., other) => &format!("predictor {other} on {bits}-bit samples"),
                }
            }
            _ => &format!("{bits}-bit samples in sample format {format}"),
        };
        Err(unsupported(refusal))
    }

    /// Adds the tags that give the layout to a directory.
    pub fn write_to(&self, tags: &mut Directory) {
        let [across, down] = self.chunk_size;
        let mut long = |tag, value: usize| tags.push_numbers(tag, kind::LONG, [value as u64]);
        long(tag::WIDTH, self.width);
        long(tag::HEIGHT, self.height);
        if self.tiled {
            long(tag::TILE_WIDTH, across);
            long(tag::TILE_HEIGHT, down);
        } else {
            long(tag::ROWS_PER_STRIP, down);
        }
        let each = |value: u16| vec![value.into(); self.count()];
        tags.push_numbers(tag::BITS, kind::SHORT, each(self.bits.into()));
        tags.push_numbers(tag::SAMPLE_FORMAT, kind::SHORT, each(self.sample_format));
        tags.push_short(tag::SAMPLES_PER_PIXEL, self.count() as u16);
        tags.push_short(tag::PHOTOMETRIC, self.photometric);
        tags.push_short(tag::COMPRESSION, self.compression as u16);
        tags.push_short(tag::PLANAR, 1 + u16::from(self.planar));
        if self.predictor != predictor::NONE {
            tags.push_short(tag::PREDICTOR, self.predictor);
        }
        if self.reversed_bits {
            tags.push_short(tag::FILL_ORDER, 2);
        }
        if !self.extras.is_empty() {
            let extras = self.extras.iter().map(|kind| u64::from(*kind));
            tags.push_numbers(tag::EXTRA_SAMPLES, kind::SHORT, extras);
        }
        for (tag, kind, value) in OPTIONAL {
            if self.stated.contains(&tag) && tags.get(tag).is_none() {
                tags.push_numbers(tag, kind, [value]);
            }
        }
    }

    /// The samples in a pixel.
    pub fn count(&self) -> usize {
        self.colours + self.extras.len()
    }

    /// The samples that a pixel has in one plane.
    pub fn interleaved(&self) -> usize {
        if self.planar { 1 } else { self.count() }
    }

    /// The bytes that hold an unpacked sample.
    pub fn sample_size(&self) -> usize {
        self.bits.div_ceil(8).into()
    }

    /// The bytes in one stored row of a chunk.
    pub fn row_length(&self) -> usize {
        (self.chunk_size[0] * self.interleaved() * usize::from(self.bits)).div_ceil(8)
    }

    /// The bytes that hold this many rows of a chunk, before compression.
    pub fn chunk_length(&self, rows: usize) -> usize {
        match self.subsampling {
            [1, 1] => self.row_length() * rows,
            [across, down] => {
                self.chunk_size[0].div_ceil(across) * rows.div_ceil(down) * (across * down + 2)
            }
        }
    }

    /// The rows that a chunk stores. Tiles are padded, and the last strip is not.
    pub fn stored_rows(&self, chunk: Chunk) -> usize {
        if self.tiled {
            self.chunk_size[1]
        } else {
            chunk.rows
        }
    }

    /// The strips or tiles, in the order of their offsets.
    pub fn chunks(&self) -> impl Iterator<Item = Chunk> {
        let [across, down] = self.chunk_size;
        (0..self.count() / self.interleaved()).flat_map(move |plane| {
            (0..self.height).step_by(down).flat_map(move |y| {
                (0..self.width).step_by(across).map(move |x| Chunk {
                    plane,
                    x,
                    y,
                    columns: across.min(self.width - x),
                    rows: down.min(self.height - y),
                })
            })
        })
    }
}
