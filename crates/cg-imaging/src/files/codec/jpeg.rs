//! JPEG.

use std::io::Cursor;

use image::codecs::jpeg::{JpegDecoder, JpegEncoder, PixelDensity, PixelDensityUnit};
use image::{ExtendedColorType, ImageDecoder, ImageEncoder};

use crate::files::metadata::{INCH, Metadata};
use crate::files::orientation::Orientation;
use crate::files::page::Page;
use crate::files::raster::Raster;
use crate::files::source::{PixelLimit, Source};
use crate::files::{Cause, Format, Loss};
use crate::sample::Samples;
use crate::{Channels, Shape};

/// With no chroma subsampling, another generation at this quality is hard to see.
const QUALITY: u8 = 95;
/// A segment's 16-bit length counts itself and the signature.
const MAX_EXIF_LENGTH: usize = 65_527;
const START_OF_SCAN: u8 = 0xda;
const END_OF_IMAGE: [u8; 2] = [0xff, 0xd9];

pub(in crate::files) fn decode(
    source: &mut impl Source,
    limit: &mut PixelLimit,
) -> Result<Page, Cause> {
    let mut metadata = read_header(source, limit)?;
    let scan = source.stream_position()? as usize;
    let bytes = source.read_all()?;
    // The decoder would silently fill the missing part of a truncated file with grey.
    if !bytes.windows(2).skip(scan).any(|pair| pair == END_OF_IMAGE) {
        return Err(Cause::Truncated);
    }
    let failed = |error| Cause::from_codec(Format::Jpeg, error);
    let mut decoder = JpegDecoder::new(Cursor::new(bytes)).map_err(failed)?;
    metadata.icc_profile = decoder.icc_profile().map_err(failed)?;
    metadata.exif = decoder.exif_metadata().map_err(failed)?;
    metadata.orientation = Orientation::from_exif(metadata.exif.as_deref());
    if decoder.xmp_metadata().map_err(failed)?.is_some() {
        metadata.unread.push(Loss::Metadata("the XMP data"));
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

/// Reads the segments before the first scan.
fn read_header(source: &mut impl Source, limit: &mut PixelLimit) -> Result<Metadata, Cause> {
    let mut metadata = Metadata {
        maxval: Some(255),
        ..Metadata::default()
    };
    let word = |high: u8, low: u8| u32::from(u16::from_be_bytes([high, low]));
    loop {
        source.skip_until(0xff)?;
        let marker = loop {
            match source.read_bytes(1)?[0] {
                0xff => {}
                marker => break marker,
            }
        };
        match marker {
            START_OF_SCAN => return Ok(metadata),
            // These have no length.
            0x00 | 0x01 | 0xd0..=0xd9 => continue,
            _ => {}
        }
        let length = source.read_bytes(2)?;
        let segment = source.read_bytes(word(length[0], length[1]).saturating_sub(2).into())?;
        match (marker, &segment[..]) {
            (0xc0..=0xc2, &[8, h1, h0, w1, w0, components, ..]) => {
                limit.admit(word(w1, w0), word(h1, h0))?;
                metadata
                    .unread
                    .extend((components == 4).then_some(Loss::Cmyk));
            }
            (0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf, _) => {
                let kind = "a 12-bit, lossless or arithmetic-coded JPEG";
                return Err(Cause::Unsupported(kind.into()));
            }
            (0xe0, &[_, _, _, _, 0, _, _, unit @ 1..=2, x1, x0, y1, y0, ..])
                if segment.starts_with(b"JFIF") =>
            {
                let unit = if unit == 1 { INCH } else { 0.01 };
                let density = [word(x1, x0), word(y1, y0)];
                metadata.resolution = Some(density.map(|dots| f64::from(dots) / unit));
            }
            _ => {}
        }
    }
}

pub(in crate::files) fn encode(page: &Page, losses: &mut Vec<Loss>) -> Result<Vec<u8>, Cause> {
    let (width, height) = page.size_within(Format::Jpeg, u16::MAX.into())?;
    losses.push(Loss::Compression);
    let (raster, metadata) = (
        Raster::new(page, |_| 255, losses).opaque(losses),
        &page.metadata,
    );
    let mut bytes = Vec::new();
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
    Ok(bytes)
}
