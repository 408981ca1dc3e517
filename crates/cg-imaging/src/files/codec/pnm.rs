//! PBM, PGM, PPM and PAM, with samples as they are stored: never rescaled by the maxval.

use crate::files::metadata::Metadata;
use crate::files::page::Page;
use crate::files::raster::{Raster, invert, unpack};
use crate::files::source::{PixelLimit, Source};
use crate::files::{Cause, Format, Loss};
use crate::sample::{Samples, Stored, with_samples};
use crate::{Channels, Shape};

fn damaged(detail: impl ToString) -> Cause {
    Cause::damaged(Format::Pnm, detail)
}

/// A file may hold one image after another.
pub(in crate::files) fn decode(
    source: &mut impl Source,
    limit: &mut PixelLimit,
) -> Result<Vec<Page>, Cause> {
    let mut pages = vec![decode_page(source, limit)?];
    while skip_space(source)? == Some(b'P') {
        pages.push(decode_page(source, limit)?);
    }
    Ok(pages)
}

fn decode_page(source: &mut impl Source, limit: &mut PixelLimit) -> Result<Page, Cause> {
    let kind = source.read_bytes(2)?[1].wrapping_sub(b'0');
    let [width, height, count, maxval] = match kind {
        1 | 4 => [number(source)?, number(source)?, 1, 1],
        2 | 5 => [number(source)?, number(source)?, 1, number(source)?],
        3 | 6 => [number(source)?, number(source)?, 3, number(source)?],
        7 => pam_header(source)?,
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
        plain_samples(source, length * height, kind, maxval)?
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
    count: usize,
    kind: u8,
    maxval: u16,
) -> Result<Samples, Cause> {
    let values = (0..count).map(|_| {
        // A bitmap's digits need no space between them.
        let value = digits(source, if kind == 1 { 1 } else { usize::MAX })?;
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
fn pam_header(source: &mut impl Source) -> Result<[u32; 4], Cause> {
    let mut fields = [0; 4];
    loop {
        skip_space(source)?.ok_or(Cause::Truncated)?;
        let mut name = Vec::new();
        while let Some(letter @ b'A'..=b'Z') = peek(source)? {
            name.push(letter);
            source.consume(1);
        }
        match &name[..] {
            b"WIDTH" => fields[0] = number(source)?,
            b"HEIGHT" => fields[1] = number(source)?,
            b"DEPTH" => fields[2] = number(source)?,
            b"MAXVAL" => fields[3] = number(source)?,
            b"TUPLTYPE" => {
                source.read_until(b'\n', &mut name)?;
                if name.trim_ascii().ends_with(b"CMYK") {
                    return Err(Cause::Unsupported("a CMYK image".into()));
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

/// Skips white space and comments, and returns the byte that follows.
fn skip_space(source: &mut impl Source) -> Result<Option<u8>, Cause> {
    let mut in_comment = false;
    loop {
        match peek(source)? {
            Some(b'#') => in_comment = true,
            Some(b'\n' | b'\r') => in_comment = false,
            Some(byte) if in_comment || matches!(byte, b'\t'..=b'\r' | b' ') => {}
            next => return Ok(next),
        }
        source.consume(1);
    }
}

fn number(source: &mut impl Source) -> Result<u32, Cause> {
    digits(source, usize::MAX)
}

fn digits(source: &mut impl Source, most: usize) -> Result<u32, Cause> {
    let stray = |byte: u8| damaged(format!("expected a digit, found '{}'", byte.escape_ascii()));
    skip_space(source)?.ok_or(Cause::Truncated)?;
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

pub(in crate::files) fn encode(pages: &[Page], format: Format, losses: &mut Vec<Loss>) -> Vec<u8> {
    let mut bytes = Vec::new();
    for page in pages {
        let page = page.upright(losses);
        let mut raster = Raster::new(&page, |maxval| maxval.max(1), losses);
        let (width, height, maxval) = (raster.width, page.image.height(), raster.maxval);
        let source = page.metadata.pnm_kind;
        let kind = if format == Format::Pam {
            let (count, colours) = (raster.channels.count(), raster.channels.colours());
            let colours = if colours == 1 { "GRAYSCALE" } else { "RGB" };
            let alpha = if raster.channels.has_alpha() {
                "_ALPHA"
            } else {
                ""
            };
            bytes.extend(format!("P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {count}\n").bytes());
            bytes.extend(format!("MAXVAL {maxval}\nTUPLTYPE {colours}{alpha}\nENDHDR\n").bytes());
            7
        } else {
            raster = raster.opaque(losses);
            let kind = match raster.channels {
                Channels::Grey if maxval == 1 && !matches!(source, Some(2 | 5)) => 1,
                Channels::Grey => 2,
                _ => 3,
            } + if matches!(source, Some(1..=3)) { 0 } else { 3 };
            bytes.extend(format!("P{kind}\n{width} {height}\n").bytes());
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
