use std::borrow::Cow;

use png::{BitDepth, ColorType};

use super::chunks;
use crate::Channels;
use crate::files::animation;
use crate::files::page::Page;
use crate::files::raster::Raster;
use crate::files::{Cause, Format, Loss};
use crate::image::sample::{Stored, with_samples};

/// Several pages are the frames of an animation.
pub(in crate::files) fn encode(pages: &[&Page], losses: &mut Vec<Loss>) -> Result<Vec<u8>, Cause> {
    let (page, metadata) = (pages[0], &pages[0].metadata);
    let (width, height) = page.size_within(Format::Png, i32::MAX as u32)?;
    let mut info = png::Info::with_size(width, height);
    let rasters = match (pages.len() == 1)
        .then(|| page.indexed(|_| true, losses))
        .flatten()
    {
        Some((palette, indices)) => {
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
            vec![Raster::indexed(indices, page.image.width(), palette.bits)]
        }
        None => pages
            .iter()
            .map(|page| direct(page, &mut info, losses))
            .collect(),
    };
    info.bit_depth = BitDepth::from_u8(rasters[0].bits()).unwrap_or(BitDepth::Eight);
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
    let same_pixel_type = metadata.png.pixel_type == Some((info.color_type, info.bit_depth));
    let mut file = write(info, pages, &rasters, losses).map_err(|error| Cause::Io(error.into()))?;
    chunks::insert(&mut file, metadata, same_pixel_type, losses);
    Ok(file)
}

/// The samples without a palette, whose colour type goes into `info`.
fn direct<'a>(page: &'a Page, info: &mut png::Info, losses: &mut Vec<Loss>) -> Raster<'a> {
    let key = page
        .metadata
        .png
        .key
        .as_ref()
        .filter(|key| key_gives_alpha(page, key));
    let one_channel = page.image.channels().count() - usize::from(key.is_some()) == 1;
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

fn write(
    info: png::Info,
    pages: &[&Page],
    rasters: &[Raster],
    losses: &mut Vec<Loss>,
) -> Result<Vec<u8>, png::EncodingError> {
    let (mut file, animated) = (Vec::new(), pages.len() > 1);
    let mut encoder = png::Encoder::with_info(&mut file, info)?;
    encoder.set_compression(png::Compression::Fast);
    if animated {
        let still = pages[0].metadata.timing.is_none();
        encoder.set_animated(
            pages.len() as u32 - u32::from(still),
            animation::plays(pages),
        )?;
        encoder.set_sep_def_img(still)?;
    }
    let mut writer = encoder.write_header()?;
    for (page, raster) in pages.iter().zip(rasters) {
        if let Some(timing) = page.metadata.timing.filter(|_| animated) {
            let rate = if timing.delay[0] > u16::MAX.into() {
                1
            } else {
                timing.delay[1]
            };
            let ticks = animation::ticks(page, rate, u16::MAX.into(), losses);
            writer.set_frame_delay(ticks as u16, rate as u16)?;
        }
        writer.write_image_data(&raster.pack(raster.bits()))?;
    }
    writer.finish()?;
    Ok(file)
}
