//! PBM, PGM, PPM and PAM, with samples as they are stored: never rescaled by the maxval.

use std::ffi::OsStr;

use crate::files::metadata::{Block, Metadata};
use crate::files::page::{Page, as_colour, as_grey};
use crate::files::raster::{Raster, invert, unpack};
use crate::files::source::{PixelLimit, Source};
use crate::files::{Cause, Format, Loss};
use crate::image::sample::{Samples, Stored, with_samples};
use crate::{Channels, Range, Shape};

const COMMENT: [u8; 4] = *b"#   ";
/// A PAM's tuple type, if it is not a standard one.
const TUPLE_TYPE: [u8; 4] = *b"TUPL";

/// What an extension promises of a file.
#[derive(Clone, Copy)]
pub(in crate::files) enum Kind {
    Bitmap,
    Grey,
    Colour,
}

impl Kind {
    pub fn from_extension(extension: &OsStr) -> Option<Self> {
        match extension.to_ascii_lowercase().to_str()? {
            "pbm" => Some(Self::Bitmap),
            "pgm" => Some(Self::Grey),
            "ppm" => Some(Self::Colour),
            _ => None,
        }
    }

    /// Makes a page one of this kind, if that loses nothing.
    pub fn convert(self, page: &mut Page) -> Result<(), Cause> {
        let refused =
            |what: &str| Cause::DoesNotFit(format!("{what}; name it .pnm, which holds any kind"));
        let plain = matches!(page.metadata.pnm_kind, Some(1..=3));
        page.metadata.pnm_kind = Some(self as u8 + if plain { 1 } else { 4 });
        page.image = match self {
            Self::Colour => as_colour(&page.image),
            _ => as_grey(&page.image)
                .filter(|_| page.bands.is_empty())
                .ok_or_else(|| refused("a .pgm or .pbm file cannot hold colour"))?,
        }
        .into_owned();
        if let Self::Bitmap = self {
            let Range { black, white } = page.stored_range();
            let bits = with_samples!(&page.image.samples, samples => {
                let levels = samples.iter().map(|sample| sample.level());
                levels.map(|level| [black, white].iter().position(|end| *end == level).map(|bit| bit as u8)).collect::<Option<_>>()
            });
            page.image.samples =
                Samples::U8(bits.ok_or_else(|| refused("a .pbm file holds only black and white"))?);
            page.metadata.maxval = Some(1);
        }
        Ok(())
    }
}

fn damaged(detail: impl ToString) -> Cause {
    Cause::damaged(Format::Pnm, detail)
}

/// A file may hold one image after another.
pub(in crate::files) fn decode(
    source: &mut impl Source,
    limit: &mut PixelLimit,
) -> Result<Vec<Page>, Cause> {
    let mut pages = Vec::new();
    loop {
        let mut blocks = Vec::new();
        let mut page = decode_page(source, &mut blocks, limit)?;
        let more = skip_space(source, &mut blocks)? == Some(b'P');
        page.metadata.blocks = blocks;
        if !more {
            page.metadata.drop_trailer(&source.read_rest()?);
        }
        pages.push(page);
        if !more {
            return Ok(pages);
        }
    }
}

fn decode_page(
    source: &mut impl Source,
    blocks: &mut Vec<Block>,
    limit: &mut PixelLimit,
) -> Result<Page, Cause> {
    let kind = source.read_bytes(2)?[1].wrapping_sub(b'0');
    let [width, height, count, maxval] = match kind {
        1 | 4 => [number(source, blocks)?, number(source, blocks)?, 1, 1],
        2 | 5 => [
            number(source, blocks)?,
            number(source, blocks)?,
            1,
            number(source, blocks)?,
        ],
        3 | 6 => [
            number(source, blocks)?,
            number(source, blocks)?,
            3,
            number(source, blocks)?,
        ],
        7 => pam_header(source, blocks)?,
        _ => return Err(damaged("something else follows the image")),
    };
    let (width, height) = limit.admit(width, height)?;
    if !(1..=4).contains(&count) {
        return Err(Cause::Unsupported(format!("a PAM with {count} channels")));
    }
    let Ok(maxval @ 1..) = u16::try_from(maxval) else {
        return Err(damaged(format!(
            "the maxval is {maxval}, not from 1 to 65535"
        )));
    };
    let channels = Channels::new(count <= 2, count.is_multiple_of(2));
    let length = width * channels.count();
    let mut samples = if kind <= 3 {
        plain_samples(source, blocks, length * height, kind, maxval)?
    } else {
        let bits = binary_bits(kind, maxval);
        let bytes = binary_rows(source, (length * usize::from(bits)).div_ceil(8) * height)?;
        unpack(bytes, bits, length)
    };
    if with_samples!(&samples, samples => samples.iter().any(|s| s.level() > maxval.into())) {
        return Err(above_maxval(maxval));
    }
    if matches!(kind, 1 | 4) {
        invert(&mut samples, channels, 1.0);
    }
    let shape = Shape {
        width,
        height,
        channels,
    };
    let metadata = Metadata {
        maxval: Some(maxval),
        pnm_kind: Some(kind),
        ..Metadata::default()
    };
    Page::decoded(Format::Pnm, shape, samples, metadata)
}

fn above_maxval(maxval: u16) -> Cause {
    damaged(format!("a sample is above the maxval, {maxval}"))
}

fn binary_bits(kind: u8, maxval: u16) -> u8 {
    match (kind, maxval) {
        (4, _) => 1,
        (_, ..=255) => 8,
        _ => 16,
    }
}

/// One white-space byte ends the header. Windows programs write CR LF there, which shows in a file
/// that is exactly one byte too long.
fn binary_rows(source: &mut impl Source, length: usize) -> Result<Vec<u8>, Cause> {
    let separator = source.read_bytes(1)?;
    if separator == b"#" {
        return Err(damaged(
            "a comment stands between the header and the samples",
        ));
    }
    let mut bytes = source.read_bytes(length as u64)?;
    if separator == b"\r"
        && bytes.first() == Some(&b'\n')
        && let [last] = *source.fill_buf()?
    {
        bytes.remove(0);
        bytes.push(last);
        source.consume(1);
    }
    Ok(bytes)
}

fn plain_samples(
    source: &mut impl Source,
    blocks: &mut Vec<Block>,
    count: usize,
    kind: u8,
    maxval: u16,
) -> Result<Samples, Cause> {
    let values = (0..count).map(|_| {
        // A bitmap's digits need no space between them.
        let value = digits(source, blocks, if kind == 1 { 1 } else { usize::MAX })?;
        let value = u16::try_from(value).ok().filter(|value| *value <= maxval);
        value.ok_or_else(|| above_maxval(maxval))
    });
    Ok(match maxval {
        ..=255 => Samples::U8(
            values
                .map(|value| Ok(value? as u8))
                .collect::<Result<_, Cause>>()?,
        ),
        _ => Samples::U16(values.collect::<Result<_, _>>()?),
    })
}

/// The width, height, depth and maxval.
fn pam_header(source: &mut impl Source, blocks: &mut Vec<Block>) -> Result<[u32; 4], Cause> {
    let mut fields = [0; 4];
    loop {
        skip_space(source, blocks)?.ok_or(Cause::Truncated)?;
        let mut name = Vec::new();
        while let Some(letter @ b'A'..=b'Z') = peek(source)? {
            name.push(letter);
            source.consume(1);
        }
        match &name[..] {
            b"WIDTH" => fields[0] = number(source, blocks)?,
            b"HEIGHT" => fields[1] = number(source, blocks)?,
            b"DEPTH" => fields[2] = number(source, blocks)?,
            b"MAXVAL" => fields[3] = number(source, blocks)?,
            b"TUPLTYPE" => {
                source.read_until(b'\n', &mut name)?;
                if name.trim_ascii().ends_with(b"CMYK") {
                    return Err(Cause::Unsupported("a CMYK PAM".into()));
                }
                let tuple = name["TUPLTYPE".len()..].trim_ascii();
                let colours = tuple.strip_suffix(b"_ALPHA").unwrap_or(tuple);
                if !matches!(colours, b"BLACKANDWHITE" | b"GRAYSCALE" | b"RGB") {
                    blocks.push(Block::new(
                        Format::Pam,
                        TUPLE_TYPE,
                        tuple.into(),
                        "the PAM tuple type",
                    ));
                }
            }
            b"ENDHDR" => return Ok(fields),
            _ if peek(source)?.is_none() => return Err(Cause::Truncated),
            _ => return Err(damaged("the header has an unknown field")),
        }
    }
}

fn peek(source: &mut impl Source) -> Result<Option<u8>, Cause> {
    Ok(source.fill_buf()?.first().copied())
}

/// Skips white space, collects comments, and returns the byte that follows.
fn skip_space(source: &mut impl Source, blocks: &mut Vec<Block>) -> Result<Option<u8>, Cause> {
    loop {
        match peek(source)? {
            Some(b'#') => {
                let mut line = Vec::new();
                while let Some(byte) = peek(source)?.filter(|byte| !b"\r\n".contains(byte)) {
                    line.push(byte);
                    source.consume(1);
                }
                blocks.push(Block::new(Format::Pnm, COMMENT, line, "the PNM comments"));
            }
            Some(b'\t'..=b'\r' | b' ') => source.consume(1),
            next => return Ok(next),
        }
    }
}

fn number(source: &mut impl Source, blocks: &mut Vec<Block>) -> Result<u32, Cause> {
    digits(source, blocks, usize::MAX)
}

fn digits(source: &mut impl Source, blocks: &mut Vec<Block>, most: usize) -> Result<u32, Cause> {
    let stray = |byte: u8| damaged(format!("expected a digit, found '{}'", byte.escape_ascii()));
    skip_space(source, blocks)?.ok_or(Cause::Truncated)?;
    let mut value = 0_u32;
    for _ in 0..most {
        match peek(source)? {
            Some(digit @ b'0'..=b'9') => {
                value = value
                    .saturating_mul(10)
                    .saturating_add((digit - b'0').into());
                source.consume(1);
            }
            None | Some(b'\t'..=b'\r' | b' ' | b'#') => break,
            Some(other) => return Err(stray(other)),
        }
    }
    Ok(value)
}

pub(in crate::files) fn encode(pages: &[&Page], format: Format, losses: &mut Vec<Loss>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for page in pages {
        let page = page.upright(losses);
        let mut raster = Raster::new(&page, |maxval| maxval.max(1), losses);
        let (width, height, maxval) = (raster.width, page.image.height(), raster.maxval);
        let source = page.metadata.pnm_kind;
        let comments = page.metadata.blocks_for(Format::Pnm);
        let comments = Vec::from_iter(
            comments
                .flat_map(|line| line.bytes.iter().chain(b"\n"))
                .copied(),
        );
        let kind = if format == Format::Pam {
            let count = raster.channels.count();
            let standard = ["GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA"][count - 1];
            let own = Vec::from_iter(
                page.metadata
                    .blocks_for(Format::Pam)
                    .map(|block| &block.bytes[..]),
            );
            let tuple = if own.is_empty() {
                standard.into()
            } else {
                own.join(&b' ')
            };
            bytes.extend([b"P7\n", &comments[..]].concat());
            bytes.extend(
                format!("WIDTH {width}\nHEIGHT {height}\nDEPTH {count}\nMAXVAL {maxval}\n").bytes(),
            );
            bytes.extend([b"TUPLTYPE ", &tuple[..], b"\nENDHDR\n"].concat());
            7
        } else {
            raster = raster.opaque(losses);
            let kind = match raster.channels {
                Channels::Grey if maxval == 1 && !matches!(source, Some(2 | 5)) => 1,
                Channels::Grey => 2,
                _ => 3,
            } + if matches!(source, Some(1..=3)) { 0 } else { 3 };
            bytes.extend([format!("P{kind}\n").as_bytes(), &comments].concat());
            bytes.extend(format!("{width} {height}\n").bytes());
            match kind {
                1 | 4 => raster.invert(),
                _ => bytes.extend(format!("{maxval}\n").bytes()),
            }
            kind
        };
        if kind > 3 {
            bytes.extend_from_slice(&raster.pack(binary_bits(kind, maxval)));
            continue;
        }
        // The format allows 70 characters in a line.
        for (value, column) in raster.values().zip((1..=raster.row_length()).cycle()) {
            let ends_line = column % 11 == 0 || column == raster.row_length();
            bytes.extend(value.to_string().bytes());
            bytes.push(if ends_line { b'\n' } else { b' ' });
        }
    }
    bytes
}
