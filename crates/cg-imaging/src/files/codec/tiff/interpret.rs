//! What a page's words and tags mean.

use super::{words, ycbcr};
use crate::files::ifd::Directory;
use crate::files::ifd::layout::{Layout, unsupported};
use crate::files::ifd::read::damaged;
use crate::files::ifd::tag::{self, extra_sample, photometric};
use crate::files::metadata::{INCH, Metadata, Role};
use crate::files::orientation::Orientation;
use crate::files::page::{Band, Page, image_of};
use crate::files::palette::Palette;
use crate::files::raster::{invert, maxval, select_channels};
use crate::files::{Cause, Format, Loss};
use crate::image::sample::Samples;
use crate::{Channels, Range, Shape};

pub(super) fn no_data(tags: &Directory) -> Option<f64> {
    tags.texts(tag::GDAL_NO_DATA).next()?.trim().parse().ok()
}

/// In a `microscopy` file, a palette image's indices are its samples.
pub(super) fn page(
    mut words: Vec<u8>,
    mut layout: Layout,
    mut tags: Directory,
    microscopy: bool,
) -> Result<Page, Cause> {
    let mut metadata = Metadata {
        maxval: (!words::is_held_as_float(&layout)).then(|| maxval(layout.bits)),
        orientation: Orientation::new(
            tags.take_number(tag::ORIENTATION)
                .map_or(1, |code| code.min(9) as u8),
        ),
        resolution: resolution(&tags),
        icc_profile: tags.take(tag::ICC_PROFILE).map(|entry| entry.bytes),
        role: role(&tags, &layout),
        ..Metadata::default()
    };
    if layout.photometric == photometric::YCBCR {
        ycbcr::to_rgb(&mut words, &mut tags);
        (layout.photometric, layout.subsampling) = (photometric::RGB, [1, 1]);
        let change = "YCbCr was converted to RGB, so the TIFF tags 529 to 532 that described it \
                      (such as ReferenceBlackWhite) are gone";
        metadata.unread.push(Loss::Storage(change.into()));
    }
    if words::is_wide(&layout) {
        metadata.tiff.wide_words = words.clone();
    }
    let mut samples = words::to_samples(words, &layout);
    let mut no_data = no_data(&tags).and_then(|value| as_sample(value, &layout));
    let mut shape = Shape {
        width: layout.width,
        height: layout.height,
        channels: channels(&layout),
    };
    let mut bands = Vec::new();
    for index in shape.channels.count()..layout.count() {
        let samples = select_channels(&samples, layout.count(), index..index + 1);
        let grey = Shape {
            channels: Channels::Grey,
            ..shape
        };
        let extra = index
            .checked_sub(layout.colours)
            .map(|index| layout.extras[index]);
        bands.push(Band {
            image: image_of(Format::Tiff, grey, samples, metadata.maxval)?,
            no_data,
            is_alpha: extra.is_some_and(|extra| extra != extra_sample::UNSPECIFIED),
        });
    }
    if !bands.is_empty() {
        samples = select_channels(&samples, layout.count(), 0..shape.channels.count());
    }
    match (layout.photometric, &mut samples, metadata.maxval) {
        (photometric::PALETTE, ..) if microscopy || layout.bits > 8 => {}
        (photometric::PALETTE, Samples::U8(indices), _) if layout.count() == 1 => {
            let mut palette = palette(&tags.numbers(tag::COLOUR_MAP), layout.bits)?;
            palette.no_data = no_data.take().map(|index| index as u8);
            palette.indices = std::mem::take(indices);
            shape.channels = palette.channels(metadata.icc_profile.is_some());
            samples = palette.expand(shape.channels);
            (metadata.palette, metadata.maxval) = (Some(palette), Some(255));
        }
        (photometric::PALETTE, ..) => {
            return Err(unsupported("a palette and signed or further samples"));
        }
        // Floating point has no white to subtract from, and keeps its values and its tag.
        (photometric::WHITE_IS_ZERO, samples, Some(white)) => {
            invert(samples, shape.channels, white.into());
            no_data = no_data.map(|value| f32::from(white) - value);
        }
        _ => {}
    }
    let mut image = image_of(Format::Tiff, shape, samples, metadata.maxval)?;
    metadata.no_data = no_data;
    if let Some(range) = reference_range(&tags, &layout) {
        image.stated_range = Some(range);
    }
    (metadata.tiff.tags, metadata.tiff.layout) = (tags, Some(layout));
    Ok(Page {
        image,
        bands,
        metadata,
    })
}

/// The channels that go into the page's own image. Of CMYK those are the first three inks.
fn channels(layout: &Layout) -> Channels {
    let alpha = layout
        .extras
        .first()
        .is_some_and(|extra| *extra != extra_sample::UNSPECIFIED);
    match (layout.photometric, layout.colours) {
        (photometric::SEPARATED, 4) => Channels::Rgb,
        (photometric::SEPARATED, _) => Channels::Grey,
        (_, colours) => Channels::new(colours == 1, alpha),
    }
}

/// A value as the page's image holds it, if a sample can have it.
fn as_sample(value: f64, layout: &Layout) -> Option<f32> {
    let level = words::to_level(words::of_value(value, layout), layout);
    (layout.sample_format == tag::sample_format::FLOAT || level == value as f32).then_some(level)
}

fn role(tags: &Directory, layout: &Layout) -> Role {
    let flags = tags.number(tag::NEW_SUBFILE_TYPE).unwrap_or(0);
    if flags & 4 != 0 || layout.photometric == photometric::MASK {
        Role::TransparencyMask
    } else if flags & 1 != 0 || tags.number(tag::SUBFILE_TYPE) == Some(2) {
        Role::Reduced
    } else {
        Role::Full
    }
}

/// The codes of black and white in RGB, if all colours share them and they are not the type's own.
fn reference_range(tags: &Directory, layout: &Layout) -> Option<Range> {
    let codes: [f64; 6] = tags.reals(tag::REFERENCE_BLACK_WHITE)?;
    if layout.photometric != photometric::RGB || words::is_held_as_float(layout) {
        return None;
    }
    let (pair, full) = (&codes[..2], f64::from(maxval(layout.bits)));
    let shared = codes.chunks(2).all(|other| other == pair);
    let valid = pair.iter().all(|code| code.fract() == 0.0 && *code <= full);
    let range = Range::new(pair[0] as f32, pair[1] as f32).ok();
    // Some writers give 0 and 255 whatever the depth.
    range.filter(|_| shared && valid && pair != [0.0, full] && pair != [0.0, 255.0])
}

fn resolution(tags: &Directory) -> Option<[f64; 2]> {
    let unit = match tags.number(tag::RESOLUTION_UNIT) {
        None | Some(2) => INCH,
        Some(3) => 0.01,
        _ => return None,
    };
    let axis = |tag| {
        tags.reals(tag)
            .map(|[dots]| dots / unit)
            .filter(|dots| *dots > 0.0)
    };
    Some([axis(tag::X_RESOLUTION)?, axis(tag::Y_RESOLUTION)?])
}

/// The map holds all the reds, then the greens, then the blues, in 16 bits. Some writers use 8.
fn palette(map: &[u64], bits: u8) -> Result<Palette, Cause> {
    let shift = if map.iter().all(|value| *value < 256) {
        0
    } else {
        8
    };
    let count = map.len() / 3;
    if count == 0 {
        return Err(damaged("it has no colour map"));
    }
    let colour = |index: usize| {
        let [r, g, b] = [0, 1, 2].map(|channel| (map[channel * count + index] >> shift) as u8);
        [r, g, b, 255]
    };
    let colours = (0..count.min(1 << bits)).map(colour).collect();
    Ok(Palette::new(colours, bits.next_power_of_two()))
}
