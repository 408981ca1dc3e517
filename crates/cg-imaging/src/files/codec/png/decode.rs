use std::borrow::Cow;

use png::{BlendOp, ColorType, DisposeOp, FrameControl};

use super::chunks;
use crate::files::animation::{self, Canvas, Disposal, Patch};
use crate::files::metadata::{Metadata, Timing};
use crate::files::orientation::Orientation;
use crate::files::page::Page;
use crate::files::palette::Palette;
use crate::files::raster::{maxval, unpack};
use crate::files::source::{PixelLimit, Source};
use crate::files::{Cause, Format, Loss};
use crate::image::sample::{Samples, Stored, with_samples};
use crate::{Channels, Shape};

/// An image as it is stored. It has no control chunk unless it is part of an animation.
struct Frame {
    control: Option<FrameControl>,
    width: usize,
    rows: Vec<u8>,
}

fn failed(error: png::DecodingError) -> Cause {
    match error {
        png::DecodingError::IoError(error) => error.into(),
        other => Cause::damaged(Format::Png, other),
    }
}

pub(in crate::files) fn decode(
    source: &mut impl Source,
    limit: &mut PixelLimit,
) -> Result<Vec<Page>, Cause> {
    let (info, frames) = read_frames(source, limit)?;
    let (width, height, bits) = (
        info.width as usize,
        info.height as usize,
        info.bit_depth as u8,
    );
    let metres = info.pixel_dims.filter(|size| size.unit == png::Unit::Meter);
    let mut metadata = Metadata {
        maxval: Some(maxval(bits)),
        orientation: Orientation::from_exif(info.exif_metadata.as_deref()),
        resolution: metres.map(|size| [size.xppu.into(), size.yppu.into()]),
        icc_profile: info.icc_profile.map(Cow::into_owned),
        exif: info.exif_metadata.map(Cow::into_owned),
        ..Metadata::default()
    };
    metadata.png.pixel_type = Some((info.color_type, info.bit_depth));
    let indexed = info.color_type == ColorType::Indexed;
    let animated = frames.iter().filter(|frame| frame.control.is_some());
    let transparency = chunks::read(source, indexed, animated.count(), &mut metadata)?;
    let count = info.color_type.samples();
    let mut channels = Channels::new(count <= 2, count.is_multiple_of(2));
    if indexed {
        let colours = info
            .palette
            .ok_or(Cause::damaged(Format::Png, "it has no palette"))?;
        let alphas = transparency.into_iter().chain(std::iter::repeat(255));
        let colours = colours.as_chunks().0.iter().zip(alphas);
        let palette = Palette::new(
            colours
                .map(|(&[r, g, b], alpha)| [r, g, b, alpha])
                .collect(),
            bits,
        );
        channels = palette.channels(metadata.icc_profile.is_some());
        (metadata.palette, metadata.maxval) = (Some(palette), Some(255));
    } else if !channels.has_alpha() && transparency.len() == 2 * count {
        let key = transparency.as_chunks().0.iter();
        metadata.png.key = Some(key.map(|pair| u16::from_be_bytes(*pair)).collect());
        channels = Channels::new(count == 1, true);
    } else if !transparency.is_empty() {
        metadata
            .unread
            .push(Loss::Part("the PNG chunk tRNS, which is damaged".into()));
    }
    let mut images = Vec::new();
    for frame in frames {
        let samples = match (
            unpack(frame.rows, bits, frame.width * count),
            &mut metadata.palette,
            &metadata.png.key,
        ) {
            (Samples::U8(indices), Some(palette), _) => {
                palette.indices = indices;
                palette.expand(channels)
            }
            (samples, _, Some(key)) => {
                with_samples!(&samples, samples => Stored::wrap(add_alpha(samples, key, bits)))
            }
            (samples, ..) => samples,
        };
        images.push((frame.control, samples));
    }
    let shape = Shape {
        width,
        height,
        channels,
    };
    if images.len() == 1 {
        return Ok(vec![Page::decoded(
            Format::Png,
            shape,
            images.remove(0).1,
            metadata,
        )?]);
    }
    let plays = info
        .animation_control
        .map_or(0, |control| control.num_plays);
    compose(images, shape, plays, metadata)
}

fn read_frames(
    source: &mut impl Source,
    limit: &mut PixelLimit,
) -> Result<(png::Info<'static>, Vec<Frame>), Cause> {
    let mut decoder = png::Decoder::new_with_limits(source, png::Limits { bytes: 1 << 30 });
    decoder.set_ignore_text_chunk(true);
    let header = decoder.read_header_info().map_err(failed)?;
    let (width, height) = (header.width, header.height);
    limit.admit(width, height)?;
    let mut reader = decoder.read_info().map_err(failed)?;
    let still = u64::from(reader.info().frame_control.is_none());
    let count = reader
        .info()
        .animation_control
        .map_or(1, |control| u64::from(control.num_frames) + still);
    limit.admit_pixels(
        (u64::from(width) * u64::from(height)).saturating_mul(count.saturating_sub(1)),
    )?;
    let mut frames = Vec::new();
    for _ in 0..count.max(1) {
        let mut rows = vec![0; reader.output_buffer_size().unwrap_or(0)];
        let output = reader.next_frame(&mut rows).map_err(failed)?;
        rows.truncate(output.buffer_size());
        frames.push(Frame {
            control: reader.info().frame_control,
            width: output.width as usize,
            rows,
        });
    }
    reader.finish().map_err(failed)?;
    if (frames[0].width, frames[0].rows.len())
        != (width as usize, reader.output_buffer_size().unwrap_or(0))
    {
        return Err(Cause::damaged(
            Format::Png,
            "its first frame does not fill it",
        ));
    }
    Ok((reader.info().clone(), frames))
}

/// The frames of an animation as they are shown.
fn compose(
    images: Vec<(Option<FrameControl>, Samples)>,
    shape: Shape,
    plays: u32,
    mut first: Metadata,
) -> Result<Vec<Page>, Cause> {
    let (colours, has_alpha) = (shape.channels.colours(), shape.channels.has_alpha());
    let shape = Shape {
        channels: Channels::new(colours == 1, true),
        ..shape
    };
    let mut canvas = Canvas::new(
        shape.width,
        shape.height,
        colours,
        first.maxval.unwrap_or(255),
    );
    first
        .unread
        .extend(first.palette.take().map(|_| Loss::Palette));
    first.png.key = None;
    let mut pages = Vec::new();
    for (control, samples) in images {
        let still = FrameControl {
            width: shape.width as u32,
            dispose_op: DisposeOp::Background,
            ..FrameControl::default()
        };
        let frame = control.unwrap_or(still);
        let patch = Patch {
            samples,
            left: frame.x_offset as usize,
            top: frame.y_offset as usize,
            width: frame.width as usize,
            blends: frame.blend_op == BlendOp::Over,
            disposal: match frame.dispose_op {
                DisposeOp::None => Disposal::Keep,
                DisposeOp::Background => Disposal::Clear,
                DisposeOp::Previous => Disposal::Undo,
            },
        };
        let later = Metadata {
            maxval: first.maxval,
            orientation: first.orientation,
            ..Metadata::default()
        };
        let mut metadata = std::mem::replace(&mut first, later);
        // A denominator of 0 stands for 100.
        let delay = [
            frame.delay_num,
            if frame.delay_den == 0 {
                100
            } else {
                frame.delay_den
            },
        ];
        metadata.timing = control.map(|_| Timing {
            delay: delay.map(u32::from),
            plays,
        });
        pages.push(Page::decoded(
            Format::Png,
            shape,
            canvas.draw(&patch, has_alpha),
            metadata,
        )?);
    }
    if !has_alpha {
        animation::drop_needless_alpha(&mut pages);
    }
    Ok(pages)
}

fn add_alpha<S: Stored + Copy>(samples: &[S], key: &[u16], bits: u8) -> Vec<S> {
    let with_alpha = samples.chunks_exact(key.len()).flat_map(|pixel| {
        let colour = pixel.iter().map(|sample| sample.level() as u16);
        let alpha = if colour.eq(key.iter().copied()) {
            0
        } else {
            maxval(bits)
        };
        pixel.iter().copied().chain([S::nearest(alpha.into())])
    });
    with_alpha.collect()
}
