//! JPEG. The `image` crate does the pixels; this module keeps the segments around them.

use std::io::{Cursor, SeekFrom};

use image::codecs::jpeg::{JpegDecoder, JpegEncoder, PixelDensity, PixelDensityUnit};
use image::{ExtendedColorType, ImageDecoder, ImageEncoder};

use crate::files::metadata::{Block, INCH, Metadata};
use crate::files::orientation::Orientation;
use crate::files::page::Page;
use crate::files::raster::Raster;
use crate::files::source::{PixelLimit, Source};
use crate::files::{Cause, Format, Loss};
use crate::image::sample::Samples;
use crate::{Channels, Shape};

/// With no chroma subsampling, another generation at this quality is hard to see.
const QUALITY: u8 = 95;
/// A segment's 16-bit length counts itself and the signature.
const MAX_EXIF_LENGTH: usize = 65_527;
const END_OF_IMAGE: u8 = 0xd9;
const APP0: u8 = 0xe0;
const APP1: u8 = 0xe1;
const APP2: u8 = 0xe2;
const APP13: u8 = 0xed;
const APP14: u8 = 0xee;
const COMMENT: u8 = 0xfe;
/// Where the encoder's JFIF segment has its unit and its two densities.
const DENSITY: std::ops::Range<usize> = 13..18;

/// What the segments of one image say.
#[derive(Default)]
struct Segments {
    metadata: Metadata,
    /// Its width, height and components.
    frame: Option<[u32; 3]>,
    has_profile: bool,
}

/// Further images of the same size are pages, as in a stereo camera's MPO file. Anything else that
/// follows, such as a preview or a gain map, is reported.
pub(in crate::files) fn decode(
    source: &mut impl Source,
    limit: &mut PixelLimit,
) -> Result<Vec<Page>, Cause> {
    let mut streams = vec![(0, read_segments(source, limit)?)];
    let mut ends = vec![source.stream_position()?];
    let mut dropped = Vec::new();
    while source.skip_zeros()?.starts_with(&[0xff, 0xd8]) {
        let (start, mut trial) = (source.stream_position()?, *limit);
        match read_segments(source, &mut trial) {
            Ok(next) if next.frame == streams[0].1.frame => {
                streams.push((start, next));
                ends.push(source.stream_position()?);
                *limit = trial;
            }
            Ok(_) => dropped.push(Loss::Part(
                "the further images of other sizes (previews or gain maps)".into(),
            )),
            Err(cause @ Cause::TooLarge { .. }) => return Err(cause),
            Err(_) => {
                source.seek(SeekFrom::Start(start))?;
                break;
            }
        }
    }
    streams[0].1.metadata.unread.append(&mut dropped);
    streams[0].1.metadata.drop_trailer(&source.read_rest()?);
    let pages = streams
        .into_iter()
        .zip(ends)
        .map(|((start, segments), end)| {
            source.seek(SeekFrom::Start(start))?;
            decode_page(source.read_bytes(end - start)?, segments)
        });
    pages.collect()
}

fn decode_page(bytes: Vec<u8>, segments: Segments) -> Result<Page, Cause> {
    let failed = |error| Cause::from_codec(Format::Jpeg, error);
    let mut decoder = JpegDecoder::new(Cursor::new(bytes)).map_err(failed)?;
    let (width, height) = decoder.dimensions();
    if segments
        .frame
        .is_none_or(|frame| frame[..2] != [width, height])
    {
        return Err(Cause::damaged(Format::Jpeg, "its size is unclear"));
    }
    let mut metadata = Metadata {
        maxval: Some(255),
        icc_profile: decoder.icc_profile().map_err(failed)?,
        orientation: Orientation::from_exif(segments.metadata.exif.as_deref()),
        ..segments.metadata
    };
    if segments.has_profile && metadata.icc_profile.is_none() {
        metadata
            .unread
            .push(Loss::Part("the colour profile, which is damaged".into()));
    }
    let (shape, bytes) = read_pixels(decoder).map_err(failed)?;
    Page::decoded(Format::Jpeg, shape, Samples::U8(bytes), metadata)
}

/// The 8-bit pixels from one of the `image` crate's decoders.
pub(super) fn read_pixels(decoder: impl ImageDecoder) -> image::ImageResult<(Shape, Vec<u8>)> {
    let ((width, height), colour) = (decoder.dimensions(), decoder.color_type());
    let mut bytes = vec![0; decoder.total_bytes() as usize];
    decoder.read_image(&mut bytes)?;
    let shape = Shape {
        width: width as usize,
        height: height as usize,
        channels: Channels::new(!colour.has_color(), colour.has_alpha()),
    };
    Ok((shape, bytes))
}

/// Reads up to the end of an image. The decoder would silently fill a truncated one with grey.
fn read_segments(source: &mut impl Source, limit: &mut PixelLimit) -> Result<Segments, Cause> {
    let mut segments = Segments::default();
    let word = |high: u8, low: u8| u32::from(u16::from_be_bytes([high, low]));
    loop {
        source.skip_until(0xff)?;
        let mut marker = [0xff];
        while marker == [0xff] {
            source.read_exact(&mut marker)?;
        }
        match marker[0] {
            END_OF_IMAGE => return Ok(segments),
            // These have no length.
            0x00 | 0x01 | 0xd0..=0xd8 => continue,
            _ => {}
        }
        let length = source.read_bytes(2)?;
        let bytes = source.read_bytes(word(length[0], length[1]).saturating_sub(2).into())?;
        match (marker[0], &bytes[..]) {
            (0xc0..=0xc2, &[8, h1, h0, w1, w0, components, ..]) => {
                limit.admit(word(w1, w0), word(h1, h0))?;
                segments.frame = Some([word(w1, w0), word(h1, h0), components.into()]);
                segments
                    .metadata
                    .unread
                    .extend((components == 4).then_some(Loss::Cmyk));
            }
            (0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf, _) => {
                let kind = "a 12-bit, lossless or arithmetic-coded JPEG";
                return Err(Cause::Unsupported(kind.into()));
            }
            // The tables and scans, which the decoder reads.
            (..APP0, _) => {}
            (marker, _) => segments.add(marker, bytes),
        }
    }
}

impl Segments {
    /// Takes an application segment or a comment.
    fn add(&mut self, marker: u8, bytes: Vec<u8>) {
        let metadata = &mut self.metadata;
        let signature = bytes
            .split(|byte| !byte.is_ascii_graphic())
            .next()
            .unwrap_or_default();
        let name = match (marker, signature) {
            (APP0, b"JFIF") => return read_jfif(&bytes, metadata),
            (APP1, b"Exif") if metadata.exif.is_none() && bytes.len() > 6 => {
                return metadata.exif = Some(bytes[6..].into());
            }
            (APP2, b"ICC_PROFILE") => return self.has_profile = true,
            // It lists where the further images are, which are accounted for themselves.
            (APP2, b"MPF") => return,
            // It says how the colours were coded, and would be false of the new file.
            (APP14, _) if bytes.starts_with(b"Adobe") => return,
            (APP1, _) if bytes.starts_with(b"http://ns.adobe.com/x") => {
                let loss = Some(Loss::Metadata("the XMP data"));
                return metadata.blocks.push(Block {
                    loss,
                    ..Block::new(Format::Jpeg, [marker, 0, 0, 0], bytes, "")
                });
            }
            (APP13, b"Photoshop") => "the JPEG segment APP13 (Photoshop resources and IPTC)".into(),
            (COMMENT, _) => "the JPEG comment".into(),
            _ => format!("the JPEG segment APP{}", marker - APP0),
        };
        metadata
            .blocks
            .push(Block::new(Format::Jpeg, [marker, 0, 0, 0], bytes, name));
    }
}

fn read_jfif(bytes: &[u8], metadata: &mut Metadata) {
    let Some(&[unit, x1, x0, y1, y0, ref thumbnail @ ..]) = bytes.get(7..) else {
        return;
    };
    let density = [[x1, x0], [y1, y0]].map(|dots| f64::from(u16::from_be_bytes(dots)));
    match unit {
        1 => metadata.resolution = Some(density.map(|dots| dots / INCH)),
        2 => metadata.resolution = Some(density.map(|dots| dots / 0.01)),
        _ if density[0] == density[1] => {}
        _ => {
            let ratio = vec![unit, x1, x0, y1, y0];
            metadata.blocks.push(Block::new(
                Format::Jpeg,
                *b"JFIF",
                ratio,
                "the pixels' aspect ratio",
            ));
        }
    }
    if thumbnail.len() > 2 {
        metadata
            .unread
            .push(Loss::Part("the JFIF thumbnail".into()));
    }
}

pub(in crate::files) fn encode(page: &Page, losses: &mut Vec<Loss>) -> Result<Vec<u8>, Cause> {
    let (width, height) = page.size_within(Format::Jpeg, u16::MAX.into())?;
    losses.push(Loss::Compression);
    let raster = Raster::new(page, |_| 255, losses).opaque(losses);
    let (metadata, mut bytes) = (&page.metadata, Vec::new());
    let mut encoder = JpegEncoder::new_with_quality(&mut bytes, QUALITY);
    if let Some(resolution) = metadata.resolution {
        encoder.set_pixel_density(PixelDensity {
            density: resolution.map(|dots| (dots * INCH).round() as u16).into(),
            unit: PixelDensityUnit::Inches,
        });
    }
    let refused = |error: image::error::UnsupportedError| Cause::Unsupported(error.to_string());
    if let Some(profile) = metadata.profile_for(raster.channels, losses) {
        encoder.set_icc_profile(profile.to_vec()).map_err(refused)?;
    }
    if let Some(mut exif) = metadata.exif() {
        if exif.len() > MAX_EXIF_LENGTH {
            losses.push(Loss::Metadata("the EXIF data"));
            exif = metadata.orientation.to_exif();
        }
        encoder.set_exif_metadata(exif).map_err(refused)?;
    }
    let colour = match raster.channels {
        Channels::Grey => ExtendedColorType::L8,
        _ => ExtendedColorType::Rgb8,
    };
    let written = encoder.write_image(&raster.pack(8), width, height, colour);
    written.map_err(|error| Cause::from_codec(Format::Jpeg, error))?;
    insert_blocks(&mut bytes, metadata);
    Ok(bytes)
}

/// Puts the blocks into a finished file, after the encoder's own application segments.
fn insert_blocks(file: &mut Vec<u8>, metadata: &Metadata) {
    let mut at = 2;
    while let [0xff, APP0..=0xef, high, low, ..] = file[at..] {
        at += 2 + usize::from(u16::from_be_bytes([high, low]));
    }
    let mut segments = Vec::new();
    for block in metadata.blocks_for(Format::Jpeg) {
        if &block.id == b"JFIF" {
            file[DENSITY].copy_from_slice(&block.bytes);
        } else {
            let length = (block.bytes.len() as u16 + 2).to_be_bytes();
            segments.extend([&[0xff, block.id[0]], &length, &block.bytes[..]].concat());
        }
    }
    file.splice(at..at, segments);
}
