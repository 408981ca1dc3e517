//! WebP. The `image-webp` crate does the pixels; this module does the chunks around them.

use std::io::Cursor;

use image_webp::{ColorType, DecodingError, LoopCount, WebPDecoder, WebPEncoder};

use crate::files::animation;
use crate::files::metadata::{Block, Metadata, Timing};
use crate::files::orientation::Orientation;
use crate::files::page::Page;
use crate::files::raster::Raster;
use crate::files::source::{PixelLimit, Source};
use crate::files::{Cause, Format, Loss};
use crate::image::sample::Samples;
use crate::{Channels, Shape};

/// "RIFF", a length and "WEBP".
const HEADER: usize = 12;
const MAX_SIDE: u32 = 16383;

/// The flags of the extended header.
mod has {
    pub const ANIMATION: u8 = 0x02;
    pub const XMP: u8 = 0x04;
    pub const EXIF: u8 = 0x08;
    pub const ALPHA: u8 = 0x10;
    pub const PROFILE: u8 = 0x20;
}

/// A frame's flag for replacing the canvas, where it would otherwise be blended with it.
const REPLACES: u8 = 0x02;

fn failed(error: DecodingError) -> Cause {
    match error {
        DecodingError::IoError(error) => error.into(),
        other => Cause::damaged(Format::WebP, other),
    }
}

pub(in crate::files) fn decode(
    source: &mut impl Source,
    limit: &mut PixelLimit,
) -> Result<Vec<Page>, Cause> {
    let bytes = source.read_all()?;
    let mut decoder = WebPDecoder::new(Cursor::new(&bytes)).map_err(failed)?;
    let (width, height) = decoder.dimensions();
    let (frames, channels) = (
        decoder.num_frames().max(1),
        Channels::new(false, decoder.has_alpha()),
    );
    limit.admit_pixels((u64::from(width) * u64::from(height)).saturating_mul(frames.into()))?;
    let shape = Shape {
        width: width as usize,
        height: height as usize,
        channels,
    };
    let mut first = Some(read_chunks(&bytes, shape)?);
    let plays = match decoder.loop_count() {
        LoopCount::Forever => 0,
        LoopCount::Times(count) => count.get().into(),
    };
    if decoder.is_animated() {
        // Viewers ignore the file's background colour, and clear a frame to transparent.
        decoder.set_background_color([0; 4]).map_err(failed)?;
    }
    let pages = (0..frames).map(|_| {
        let mut pixels = vec![0; decoder.output_buffer_size().unwrap_or(0)];
        let mut metadata = Metadata {
            maxval: Some(255),
            ..first.take().unwrap_or_default()
        };
        if decoder.is_animated() {
            let delay = [decoder.read_frame(&mut pixels).map_err(failed)?, 1000];
            metadata.timing = Some(Timing { delay, plays });
        } else {
            decoder.read_image(&mut pixels).map_err(failed)?;
        }
        Page::decoded(Format::WebP, shape, Samples::U8(pixels), metadata)
    });
    let mut pages: Vec<Page> = pages.collect::<Result<_, _>>()?;
    let orientation = pages[0].metadata.orientation;
    pages
        .iter_mut()
        .for_each(|page| page.metadata.orientation = orientation);
    Ok(pages)
}

/// Takes the first chunk off `rest`.
fn next_chunk<'a>(rest: &mut &'a [u8]) -> Result<([u8; 4], &'a [u8]), Cause> {
    let (&[a, b, c, d, length @ ..], body) =
        rest.split_first_chunk::<8>().ok_or(Cause::Truncated)?;
    let length = u32::from_le_bytes(length) as usize;
    let data = body.get(..length).ok_or(Cause::Truncated)?;
    *rest = body.get(length.next_multiple_of(2)..).unwrap_or_default();
    Ok(([a, b, c, d], data))
}

fn read_chunks(mut file: &[u8], shape: Shape) -> Result<Metadata, Cause> {
    let mut metadata = Metadata::default();
    let mut rest = next_chunk(&mut file)?.1.get(4..).ok_or(Cause::Truncated)?;
    metadata.drop_trailer(file);
    while !rest.is_empty() {
        let (id, data) = next_chunk(&mut rest)?;
        match &id {
            b"VP8X" | b"VP8 " | b"VP8L" | b"ALPH" => check_size(id, data, shape)?,
            b"ANMF" => {
                let mut frame = data.get(16..).unwrap_or_default();
                while !frame.is_empty() {
                    let (id, data) = next_chunk(&mut frame)?;
                    check_size(id, data, shape)?;
                    if !matches!(&id, b"VP8 " | b"VP8L" | b"ALPH") {
                        let name = format!("a frame's WebP chunk {}", id.escape_ascii());
                        metadata.unread.push(Loss::Part(name));
                    }
                }
            }
            b"ICCP" if metadata.icc_profile.is_none() => metadata.icc_profile = Some(data.into()),
            b"EXIF" if metadata.exif.is_none() => {
                metadata.exif = Some(data.strip_prefix(b"Exif\0\0").unwrap_or(data).into());
            }
            // Its background colour is a hint that viewers ignore.
            b"ANIM" => metadata.blocks.push(Block {
                loss: None,
                ..Block::new(Format::WebP, id, data.into(), "")
            }),
            b"XMP " => {
                metadata
                    .blocks
                    .push(Block::new(Format::WebP, id, data.into(), "the XMP data"))
            }
            _ => {
                let name = format!("the WebP chunk {}", id.escape_ascii());
                metadata
                    .blocks
                    .push(Block::new(Format::WebP, id, data.into(), name));
            }
        }
    }
    metadata.orientation = Orientation::from_exif(metadata.exif.as_deref());
    Ok(metadata)
}

/// The decoder allocates a lossy frame by that frame's own header, which the pixel limit never saw.
fn check_size(id: [u8; 4], data: &[u8], shape: Shape) -> Result<(), Cause> {
    let side = |low: u8, high: u8| usize::from(u16::from_le_bytes([low, high]) & 0x3fff);
    match (&id, data) {
        (b"VP8 ", &[_, _, _, _, _, _, w0, w1, h0, h1, ..])
            if side(w0, w1) > shape.width || side(h0, h1) > shape.height =>
        {
            Err(Cause::damaged(
                Format::WebP,
                "a frame is larger than the image",
            ))
        }
        _ => Ok(()),
    }
}

fn chunk(id: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let padding = &[0][..data.len() % 2];
    [id, &(data.len() as u32).to_le_bytes(), data, padding].concat()
}

fn three_bytes(number: u32) -> [u8; 3] {
    let [bytes @ .., _] = number.to_le_bytes();
    bytes
}

/// Always lossless, so that undamaged samples keep their values.
pub(in crate::files) fn encode(pages: &[&Page], losses: &mut Vec<Loss>) -> Result<Vec<u8>, Cause> {
    let (first, animated) = (pages[0], pages.len() > 1);
    let (width, height) = first.size_within(Format::WebP, MAX_SIDE)?;
    let size = [three_bytes(width - 1), three_bytes(height - 1)].concat();
    let (settings, blocks): (Vec<_>, Vec<_>) = first
        .metadata
        .blocks_for(Format::WebP)
        .partition(|block| &block.id == b"ANIM");
    let (profile, exif) = (
        first.metadata.profile_for(Channels::Rgb, losses),
        first.metadata.exif(),
    );
    let flags = [
        (animated, has::ANIMATION),
        (blocks.iter().any(|block| &block.id == b"XMP "), has::XMP),
        (exif.is_some(), has::EXIF),
        (first.image.channels().has_alpha(), has::ALPHA),
        (profile.is_some(), has::PROFILE),
    ];
    let flags: u8 = flags.iter().map(|(set, flag)| u8::from(*set) * flag).sum();
    let mut body = b"WEBP".to_vec();
    if flags & !has::ALPHA != 0 || !blocks.is_empty() {
        body.extend(chunk(b"VP8X", &[&[flags, 0, 0, 0], &size[..]].concat()));
    }
    body.extend(profile.iter().flat_map(|profile| chunk(b"ICCP", profile)));
    if animated {
        let background = settings.first().and_then(|block| block.bytes.get(..4));
        let plays = animation::plays(pages).min(u16::MAX.into()) as u16;
        body.extend(chunk(
            b"ANIM",
            &[background.unwrap_or(&[0; 4]), &plays.to_le_bytes()].concat(),
        ));
        for page in pages {
            let delay = three_bytes(animation::ticks(page, 1000, (1 << 24) - 1, losses));
            let frame = [
                &[0; 6][..],
                &size[..],
                &delay,
                &[REPLACES],
                &pixel_chunk(page, losses)?,
            ]
            .concat();
            body.extend(chunk(b"ANMF", &frame));
        }
    } else {
        body.extend(pixel_chunk(first, losses)?);
    }
    body.extend(exif.iter().flat_map(|exif| chunk(b"EXIF", exif)));
    body.extend(
        blocks
            .iter()
            .flat_map(|block| chunk(&block.id, &block.bytes)),
    );
    if u32::try_from(body.len()).is_err() {
        return Err(Cause::Unsupported("a WebP over 4 GB".into()));
    }
    Ok(chunk(b"RIFF", &body))
}

fn pixel_chunk(page: &Page, losses: &mut Vec<Loss>) -> Result<Vec<u8>, Cause> {
    let (width, height) = page.size_within(Format::WebP, MAX_SIDE)?;
    let raster = Raster::new(page, |_| 255, losses);
    let colour = match raster.channels {
        Channels::Grey => ColorType::L8,
        Channels::GreyAlpha => ColorType::La8,
        Channels::Rgb => ColorType::Rgb8,
        Channels::Rgba => ColorType::Rgba8,
    };
    let mut file = Vec::new();
    let written = WebPEncoder::new(&mut file).encode(&raster.pack(8), width, height, colour);
    written.map_err(|error| Cause::Io(std::io::Error::other(error)))?;
    Ok(file.split_off(HEADER))
}
