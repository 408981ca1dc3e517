//! BMP. The `image` crate reads it, but writes neither small palettes nor colour profiles.

use std::io::SeekFrom;

use image::ImageDecoder;
use image::codecs::bmp::BmpDecoder;

use super::jpeg::read_pixels;
use crate::files::metadata::Metadata;
use crate::files::page::Page;
use crate::files::palette::Palette;
use crate::files::raster::{Raster, maxval};
use crate::files::source::{PixelLimit, Source};
use crate::files::{Cause, Format, Loss};
use crate::image::sample::Samples;
use crate::{Channels, Range};

const FILE_HEADER: usize = 14;
/// The lengths of BITMAPINFOHEADER and BITMAPV5HEADER, in 32-bit fields.
const SHORT_HEADER: usize = 10;
const LONG_HEADER: usize = 31;

/// Indices of the header's 32-bit fields.
mod field {
    pub const LENGTH: usize = 0;
    pub const WIDTH: usize = 1;
    pub const HEIGHT: usize = 2;
    pub const PLANES_AND_BITS: usize = 3;
    pub const COMPRESSION: usize = 4;
    pub const DATA_LENGTH: usize = 5;
    pub const RESOLUTION: usize = 6;
    pub const COLOURS: usize = 8;
    pub const MASKS: usize = 10;
    pub const COLOUR_SPACE: usize = 14;
    pub const PRIMARIES: usize = 15;
    pub const INTENT: usize = 27;
    pub const PROFILE_OFFSET: usize = 28;
    pub const PROFILE_LENGTH: usize = 29;
}

const EMBEDDED_PROFILE: u32 = u32::from_be_bytes(*b"MBED");
const LINKED_PROFILE: u32 = u32::from_be_bytes(*b"LINK");
const CALIBRATED: u32 = 0;
const SRGB: u32 = u32::from_be_bytes(*b"sRGB");
const BIT_FIELDS: u32 = 3;
const PERCEPTUAL: u32 = 4;

pub(in crate::files) fn decode(
    source: &mut impl Source,
    limit: &mut PixelLimit,
) -> Result<Page, Cause> {
    let header = read_header(source)?;
    let side = |index: usize| header[index].cast_signed().unsigned_abs();
    limit.admit(side(field::WIDTH), side(field::HEIGHT))?;
    let bits = (header[field::PLANES_AND_BITS] >> 16) as u8;
    let resolution = [0, 1].map(|axis| f64::from(header[field::RESOLUTION + axis]));
    let mut metadata = Metadata {
        maxval: Some(255),
        resolution: (!resolution.contains(&0.0)).then_some(resolution),
        unread: Vec::from_iter((bits == 16).then_some(Loss::Packing)),
        ..Metadata::default()
    };
    if header[field::COLOUR_SPACE] == EMBEDDED_PROFILE {
        let offset = FILE_HEADER as u64 + u64::from(header[field::PROFILE_OFFSET]);
        source.seek(SeekFrom::Start(offset))?;
        metadata.icc_profile = Some(source.read_bytes(header[field::PROFILE_LENGTH].into())?);
    }
    report_losses(source, &header, &mut metadata)?;
    source.rewind()?;
    let failed = |error| Cause::from_codec(Format::Bmp, error);
    let decoder = BmpDecoder::new(source).map_err(failed)?;
    if let Some(colours) = decoder.get_palette().filter(|_| (1..=8).contains(&bits)) {
        let used = match header[field::COLOURS] {
            0 => 1 << bits,
            used => used as usize,
        };
        let colours = colours
            .iter()
            .take(used)
            .map(|[r, g, b]| [*r, *g, *b, 255])
            .collect();
        metadata.palette = Some(Palette::new(colours, bits));
    }
    let has_profile = metadata.icc_profile.is_some();
    let channels = metadata
        .palette
        .as_ref()
        .map(|palette| palette.channels(has_profile));
    let grey = channels == Some(Channels::Grey) && !decoder.color_type().has_alpha();
    let (mut shape, mut bytes) = read_pixels(decoder).map_err(failed)?;
    if grey {
        bytes = bytes.into_iter().step_by(shape.channels.count()).collect();
        shape.channels = Channels::Grey;
    }
    Page::decoded(Format::Bmp, shape, Samples::U8(bytes), metadata)
}

/// Records what the decoder passes over.
fn report_losses(
    source: &mut impl Source,
    header: &[u32; LONG_HEADER],
    metadata: &mut Metadata,
) -> Result<(), Cause> {
    let primaries = &header[field::PRIMARIES..field::INTENT];
    let lost = match header[field::COLOUR_SPACE] {
        CALIBRATED if primaries.iter().any(|value| *value != 0) => {
            Some("the gamma and colour primaries")
        }
        LINKED_PROFILE => Some("the link to a colour profile"),
        _ => None,
    };
    metadata
        .unread
        .extend(lost.map(|what| Loss::Part(what.into())));
    let mut word_at = |offset: usize| {
        let mut bytes = [0; 4];
        source.seek(SeekFrom::Start(offset as u64))?;
        source
            .read_exact(&mut bytes)
            .map(|()| u32::from_le_bytes(bytes))
    };
    let length = word_at(2)?;
    // The masks follow a short header, just where a long one has them.
    for index in
        (field::MASKS..field::MASKS + 3).filter(|_| header[field::COMPRESSION] == BIT_FIELDS)
    {
        if let bits @ 9..=16 = word_at(FILE_HEADER + 4 * index)?.count_ones() {
            metadata.unread.push(Loss::Depth(
                Range::up_to(maxval(bits as u8).into()),
                Range::BYTE,
            ));
        }
    }
    // Some writers give a length that leaves out the pixels.
    if length > header[field::DATA_LENGTH]
        && header[field::DATA_LENGTH] > 0
        && metadata.icc_profile.is_none()
    {
        source.seek(SeekFrom::Start(length.into()))?;
        metadata.drop_trailer(&source.read_rest()?);
    }
    Ok(())
}

/// Any version of the header as the longest, with zeros for what it lacks.
fn read_header(source: &mut impl Source) -> Result<[u32; LONG_HEADER], Cause> {
    let mut header = [0; LONG_HEADER];
    source.read_bytes(FILE_HEADER as u64)?;
    for index in 0..LONG_HEADER {
        if index == 0 || index < header[field::LENGTH] as usize / 4 {
            let mut bytes = [0; 4];
            source.read_exact(&mut bytes)?;
            header[index] = u32::from_le_bytes(bytes);
        }
    }
    // The oldest version has 16-bit sides.
    if let [12, sides, depth, ..] = header {
        header[1..4].copy_from_slice(&[sides & 0xffff, sides >> 16, depth]);
    }
    Ok(header)
}

pub(in crate::files) fn encode(page: &Page, losses: &mut Vec<Loss>) -> Result<Vec<u8>, Cause> {
    let page = &*page.upright(losses);
    let (width, height) = page.size_within(Format::Bmp, u16::MAX.into())?;
    let (colours, bits, pixels) = pixels(page, losses);
    let row_length = (width as usize * bits).div_ceil(8);
    let stride = row_length.next_multiple_of(4);
    let stored = Channels::new(bits <= 8 && page.image.channels().colours() == 1, false);
    let profile = page
        .metadata
        .profile_for(stored, losses)
        .unwrap_or_default();
    let fields = if bits == 32 || !profile.is_empty() {
        LONG_HEADER
    } else {
        SHORT_HEADER
    };
    let data_offset = FILE_HEADER + 4 * (fields + colours.len());
    let data_length = stride * height as usize;
    let Ok(length) = u32::try_from(data_offset + data_length + profile.len()) else {
        return Err(Cause::Unsupported("a BMP over 4 GB".into()));
    };

    let mut header = [0; LONG_HEADER];
    header[field::LENGTH] = 4 * fields as u32;
    header[field::WIDTH] = width;
    header[field::HEIGHT] = height;
    header[field::PLANES_AND_BITS] = 1 | (bits as u32) << 16;
    header[field::DATA_LENGTH] = data_length as u32;
    let resolution = page
        .metadata
        .resolution
        .unwrap_or_default()
        .map(|dots| dots.round() as u32);
    header[field::RESOLUTION..][..2].copy_from_slice(&resolution);
    header[field::COLOURS] = colours.len() as u32;
    header[field::COLOUR_SPACE] = SRGB;
    header[field::INTENT] = PERCEPTUAL;
    if bits == 32 {
        header[field::COMPRESSION] = BIT_FIELDS;
        header[field::MASKS..][..4].copy_from_slice(&[0xff_0000, 0xff00, 0xff, 0xff00_0000]);
    }
    if !profile.is_empty() {
        header[field::COLOUR_SPACE] = EMBEDDED_PROFILE;
        header[field::PROFILE_OFFSET] = (data_offset + data_length - FILE_HEADER) as u32;
        header[field::PROFILE_LENGTH] = profile.len() as u32;
    }

    let mut bytes = b"BM".to_vec();
    let words = [length, 0, data_offset as u32]
        .into_iter()
        .chain(header.into_iter().take(fields));
    bytes.extend(words.flat_map(u32::to_le_bytes));
    bytes.extend(colours.iter().flat_map(|[r, g, b, _]| [*b, *g, *r, 0]));
    for row in pixels.chunks_exact(row_length).rev() {
        bytes.extend_from_slice(row);
        bytes.resize(bytes.len() + stride - row_length, 0);
    }
    bytes.extend_from_slice(profile);
    Ok(bytes)
}

/// The palette, the bits in a pixel, and the rows from the top.
fn pixels(page: &Page, losses: &mut Vec<Loss>) -> (Vec<[u8; 4]>, usize, Vec<u8>) {
    if let Some((palette, indices)) = page.indexed(|palette| !palette.has_alpha(), losses) {
        // Few programs read 2-bit indices.
        let bits = if palette.bits == 2 { 4 } else { palette.bits };
        let rows = Raster::indexed(indices, page.image.width(), bits)
            .pack(bits)
            .into_owned();
        return (palette.colours.clone(), bits.into(), rows);
    }
    let grey = page.image.channels() == Channels::Grey;
    let choose = |white| {
        if grey && matches!(white, 1 | 15) {
            white
        } else {
            255
        }
    };
    let raster = Raster::new(page, choose, losses);
    let rows = raster.pack(raster.bits());
    if grey {
        let levels = (0..=255).step_by(255 / usize::from(raster.maxval));
        let colours = levels.map(|level| [level; 4]).collect();
        return (colours, raster.bits().into(), rows.into_owned());
    }
    let order: &[usize] = match raster.channels {
        Channels::Rgb => &[2, 1, 0],
        Channels::Rgba => &[2, 1, 0, 3],
        _ => &[0, 0, 0, 1],
    };
    let pixels = rows.chunks_exact(raster.channels.count());
    let rows = pixels.flat_map(|pixel| order.iter().map(|channel| pixel[*channel]));
    (Vec::new(), 8 * order.len(), rows.collect())
}
