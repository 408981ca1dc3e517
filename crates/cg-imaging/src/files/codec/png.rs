//! PNG.

use std::borrow::Cow;

use png::{BitDepth, ColorType};

use crate::files::metadata::{COLOUR_CHUNKS, Metadata, PngExtras, TEXT_CHUNKS};
use crate::files::orientation::Orientation;
use crate::files::page::Page;
use crate::files::palette::Palette;
use crate::files::raster::{Raster, maxval, unpack};
use crate::files::source::{PixelLimit, Source};
use crate::files::{Cause, Format, Loss};
use crate::sample::{Samples, Stored, with_samples};
use crate::{Channels, Shape};

/// The signature and the IHDR chunk.
const HEADER_END: usize = 33;

pub(in crate::files) fn decode(
    source: &mut impl Source,
    limit: &mut PixelLimit,
) -> Result<Page, Cause> {
    let failed = |error| match error {
        png::DecodingError::IoError(error) => error.into(),
        other => Cause::damaged(Format::Png, other),
    };
    let limits = png::Limits { bytes: 1 << 30 };
    let mut decoder = png::Decoder::new_with_limits(&mut *source, limits);
    decoder.set_ignore_text_chunk(true);
    let header = decoder.read_header_info().map_err(failed)?;
    let (width, height) = limit.admit(header.width, header.height)?;
    let mut reader = decoder.read_info().map_err(failed)?;
    let mut bytes = vec![0; reader.output_buffer_size().unwrap_or(0)];
    reader.next_frame(&mut bytes).map_err(failed)?;
    reader.finish().map_err(failed)?;
    let info = reader.info().clone();
    drop(reader);

    let bits = info.bit_depth as u8;
    let metres = info.pixel_dims.filter(|size| size.unit == png::Unit::Meter);
    let frames = info
        .animation_control
        .map(|animation| animation.num_frames as usize);
    let mut metadata = Metadata {
        maxval: Some(maxval(bits)),
        orientation: Orientation::from_exif(info.exif_metadata.as_deref()),
        resolution: metres.map(|size| [size.xppu.into(), size.yppu.into()]),
        icc_profile: info.icc_profile.map(Cow::into_owned),
        exif: info.exif_metadata.map(Cow::into_owned),
        unread: Vec::from_iter(frames.filter(|frames| *frames > 1).map(Loss::Pages)),
        ..Metadata::default()
    };
    let transparency = read_chunks(source, &mut metadata.png)?;
    let count = info.color_type.samples();
    let mut channels = Channels::new(count <= 2, count.is_multiple_of(2));
    let mut samples = unpack(bytes, bits, width * count);
    if let (ColorType::Indexed, Samples::U8(indices)) = (info.color_type, &samples) {
        let colours = info
            .palette
            .ok_or(Cause::damaged(Format::Png, "it has no palette"))?;
        let alphas = transparency.into_iter().chain(std::iter::repeat(255));
        let colours = colours.as_chunks().0.iter().zip(alphas);
        let colours = colours
            .map(|([r, g, b], alpha)| [*r, *g, *b, alpha])
            .collect();
        let palette = Palette { colours, bits };
        channels = palette.channels(metadata.icc_profile.is_some());
        samples = palette.expand(indices, channels);
        (metadata.palette, metadata.maxval) = (Some(palette), Some(255));
    } else if !channels.has_alpha() && transparency.len() == 2 * count {
        let key = transparency
            .as_chunks()
            .0
            .iter()
            .map(|pair| u16::from_be_bytes(*pair));
        let key: Vec<u16> = key.collect();
        samples = with_samples!(&samples, samples => Stored::wrap(add_alpha(samples, &key, bits)));
        channels = Channels::new(count == 1, true);
        metadata.png.key = Some(key);
    }
    let shape = Shape {
        width,
        height,
        channels,
    };
    Page::decoded(Format::Png, shape, samples, metadata)
}

/// Collects the chunks to copy, and returns the transparency chunk.
fn read_chunks(source: &mut impl Source, extras: &mut PngExtras) -> Result<Vec<u8>, Cause> {
    let mut transparency = Vec::new();
    source.seek(std::io::SeekFrom::Start(8))?;
    loop {
        let mut head = [[0; 4]; 2];
        source.read_exact(head.as_flattened_mut())?;
        let (length, name) = (u32::from_be_bytes(head[0]), head[1]);
        match &name {
            b"IEND" => return Ok(transparency),
            b"tRNS" => transparency = source.read_bytes(length.into())?,
            known if COLOUR_CHUNKS.contains(&known) || TEXT_CHUNKS.contains(&known) => {
                extras
                    .chunks
                    .push((name, source.read_bytes(length.into())?));
            }
            _ => source.seek_relative(length.into())?,
        }
        source.seek_relative(4)?;
    }
}

fn add_alpha<S: Stored + Copy>(samples: &[S], key: &[u16], bits: u8) -> Vec<S> {
    let with_alpha = samples.chunks_exact(key.len()).flat_map(|pixel| {
        let hidden = pixel
            .iter()
            .map(|sample| sample.level() as u16)
            .eq(key.iter().copied());
        let alpha = if hidden { 0 } else { maxval(bits) };
        pixel.iter().copied().chain([S::nearest(alpha.into())])
    });
    with_alpha.collect()
}

pub(in crate::files) fn encode(page: &Page, losses: &mut Vec<Loss>) -> Result<Vec<u8>, Cause> {
    let metadata = &page.metadata;
    let (width, height) = page.size_within(Format::Png, i32::MAX as u32)?;
    let mut info = png::Info::with_size(width, height);
    let raster = if let Some((palette, indices)) = page.indexed(|_| true, losses) {
        let colours = palette.colours.iter().take(1 << palette.bits);
        info.color_type = ColorType::Indexed;
        info.palette = Some(
            colours
                .clone()
                .flat_map(|colour| &colour[..3])
                .copied()
                .collect(),
        );
        info.trns = palette
            .has_alpha()
            .then(|| colours.map(|colour| colour[3]).collect());
        Raster::indexed(indices, page.image.width(), palette.bits)
    } else {
        let key = metadata
            .png
            .key
            .as_ref()
            .filter(|key| key_gives_alpha(page, key));
        let channels = page.image.channels();
        let one_channel = channels.count() - usize::from(key.is_some()) == 1;
        let choose = |white| match white {
            1 | 3 | 15 if one_channel => white,
            ..=255 => 255,
            _ => 65535,
        };
        let mut raster = Raster::new(page, choose, losses);
        if let Some(key) = key {
            info.trns = Some(key.iter().flat_map(|value| value.to_be_bytes()).collect());
            raster = raster.without_alpha();
        }
        info.color_type = match raster.channels {
            Channels::Grey => ColorType::Grayscale,
            Channels::GreyAlpha => ColorType::GrayscaleAlpha,
            Channels::Rgb => ColorType::Rgb,
            Channels::Rgba => ColorType::Rgba,
        };
        raster
    };
    info.bit_depth = BitDepth::from_u8(raster.bits()).unwrap_or(BitDepth::Eight);
    info.icc_profile = metadata
        .profile_for(page.image.channels(), losses)
        .map(Cow::Borrowed);
    info.exif_metadata = metadata.exif().map(Cow::Owned);
    info.pixel_dims = metadata
        .resolution
        .map(|[across, down]| png::PixelDimensions {
            xppu: across.round() as u32,
            yppu: down.round() as u32,
            unit: png::Unit::Meter,
        });
    write(info, &metadata.png, &raster.pack(raster.bits())).map_err(|error| Cause::Io(error.into()))
}

/// Whether exactly the pixels of the key colour are transparent.
fn key_gives_alpha(page: &Page, key: &[u16]) -> bool {
    let (channels, white) = (page.image.channels(), page.stored_range().white);
    let unchanged = page.metadata.maxval.map(f32::from) == Some(white);
    unchanged
        && channels.has_alpha()
        && with_samples!(&page.image.samples, samples => {
            samples.chunks_exact(channels.count()).all(|pixel| {
                let colour = pixel[..channels.colours()].iter().map(|s| s.level() as u16);
                let hidden = colour.eq(key.iter().copied());
                pixel[channels.colours()].level() == if hidden { 0.0 } else { white }
            })
        })
        && key.len() == channels.colours()
}

fn write(info: png::Info, extras: &PngExtras, rows: &[u8]) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::with_capacity(rows.len());
    let mut encoder = png::Encoder::with_info(&mut bytes, info)?;
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(rows)?;
    writer.finish()?;
    // Colour chunks must precede the palette, where the encoder offers no way to put them.
    let mut chunks = Vec::new();
    for (name, data) in &extras.chunks {
        let mut checksum = flate2::Crc::new();
        checksum.update(name);
        checksum.update(data);
        let (length, checksum) = (data.len() as u32, checksum.sum());
        chunks.extend(
            [
                &length.to_be_bytes(),
                name,
                &data[..],
                &checksum.to_be_bytes(),
            ]
            .concat(),
        );
    }
    bytes.splice(HEADER_END..HEADER_END, chunks);
    Ok(bytes)
}
