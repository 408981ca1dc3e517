use std::fmt;

use crate::Range;

/// Something that a written file does not hold as its source did.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Loss {
    /// Only the first of this many pages or frames was written.
    Pages(usize),
    /// Whole numbers were rescaled from the first range to the second.
    Depth(Range, Range),
    /// Floating-point or signed samples were rounded from the first range to the second.
    Rounded(Range, Range),
    /// Samples of this many bits were read as 32-bit floating point.
    Precision(u8),
    /// Samples packed into fewer bits were written with 8 bits each.
    Packing,
    /// The alpha channel was left out.
    Alpha,
    /// Colours multiplied by alpha were written to a format that takes them as plain.
    Premultiplied,
    /// Colours were written in full, not through the palette.
    Palette,
    /// CMYK was converted to RGB.
    Cmyk,
    /// The orientation was applied to the pixels.
    Orientation,
    /// The named metadata was left out.
    Metadata(&'static str),
    /// The compression is lossy.
    Compression,
    /// This many further bands were left out.
    Bands(usize),
    /// Some pixels got the nearest colour in a palette.
    Colours,
    /// The named tag, chunk, segment or other part of the source was left out.
    Part(String),
    /// The same content is stored in another way, which this describes.
    Storage(String),
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pages(count) => write!(
                f,
                "only the first of {count} pages or frames was written; TIFF holds many pages"
            ),
            Self::Depth(from, to) => write!(
                f,
                "the format cannot hold this bit depth, so samples were rescaled from {from} to {to}"
            ),
            Self::Rounded(from, to) => write!(
                f,
                "only TIFF holds floating-point or signed samples, so they were rounded from {from} to {to}"
            ),
            Self::Precision(bits) => {
                write!(
                    f,
                    "{bits}-bit samples were rounded to 32-bit floating point"
                )
            }
            Self::Packing => write!(
                f,
                "the bit depth was raised from 16 bits a pixel to 8 a sample"
            ),
            Self::Alpha => write!(
                f,
                "the format has no alpha channel, so transparency was dropped"
            ),
            Self::Premultiplied => write!(
                f,
                "the format cannot mark premultiplied alpha, so translucent parts will look darker"
            ),
            Self::Palette => write!(
                f,
                "the palette could not hold the result in this format, so colours were written in full"
            ),
            Self::Bands(count) => write!(
                f,
                "{count} further bands were dropped; TIFF holds any number"
            ),
            Self::Colours => write!(
                f,
                "the palette could not hold every colour, so some pixels got the nearest one"
            ),
            Self::Part(what) => write!(f, "dropped {what}"),
            Self::Storage(change) => f.write_str(change),
            Self::Cmyk => write!(f, "CMYK was converted to RGB"),
            Self::Orientation => write!(
                f,
                "the format has no orientation tag, so the pixels were turned upright"
            ),
            Self::Metadata(what) => write!(f, "{what} could not be kept in this format"),
            Self::Compression => write!(
                f,
                "JPEG is lossy, so even undamaged samples change a little; PNG and TIFF keep them exactly"
            ),
        }
    }
}
