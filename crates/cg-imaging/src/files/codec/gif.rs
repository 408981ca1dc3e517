//! GIF. The `gif` crate does the frames; this module also keeps the extensions between them.

use std::borrow::Cow;

use gif::{DisposalMethod, Frame, Repeat};

use crate::files::animation::{self, Canvas, Disposal, Patch};
use crate::files::metadata::{Block, Metadata, Timing};
use crate::files::page::Page;
use crate::files::palette::{Palette, colours_of};
use crate::files::raster::Raster;
use crate::files::source::{PixelLimit, Source};
use crate::files::{Cause, Format, Loss};
use crate::image::sample::Samples;
use crate::{Channels, Image, Shape};

const EXTENSION: u8 = 0x21;
const FRAME: u8 = 0x2c;
const END: u8 = 0x3b;
const CONTROL: u8 = 0xf9;
const COMMENT: u8 = 0xfe;
const APPLICATION: u8 = 0xff;
/// Where the header has the pixels' aspect ratio, and the name of the block that keeps it.
const ASPECT_OFFSET: usize = 12;
const ASPECT: [u8; 4] = *b"aspe";
/// The same for the index of the background colour.
const BACKGROUND_OFFSET: usize = 11;
const BACKGROUND: [u8; 4] = *b"back";
/// From 1, the best palette, to 30, the fastest.
const QUANTISER_SPEED: i32 = 10;

fn failed(error: gif::DecodingError) -> Cause {
    match error {
        gif::DecodingError::Io(error) => error.into(),
        other => Cause::damaged(Format::Gif, other),
    }
}

pub(in crate::files) fn decode(
    source: &mut impl Source,
    limit: &mut PixelLimit,
) -> Result<Vec<Page>, Cause> {
    let mut bytes = source.read_all()?;
    let (width, height, frames, first) = read_blocks(&bytes, limit)?;
    // Viewers accept a file without its last byte.
    bytes.push(END);
    let mut decoder = gif::Decoder::new(&bytes[..]).map_err(failed)?;
    let mut stored = Vec::new();
    for _ in 0..frames {
        let frame = decoder
            .next_frame_info()
            .map_err(failed)?
            .ok_or(Cause::Truncated)?
            .clone();
        let colours = decoder
            .palette()
            .map_err(failed)?
            .as_chunks()
            .0
            .iter()
            .zip(0..=u8::MAX);
        let colours = colours.map(
            |(&[r, g, b], index)| match frame.transparent == Some(index) {
                false => [r, g, b, 255],
                true if frames == 1 => [r, g, b, 0],
                // The colour of a cleared canvas, so that no frame has two transparent colours.
                true => [0; 4],
            },
        );
        let mut palette = Palette::new(colours.collect(), 8);
        if let Some(index) = frame
            .transparent
            .map(usize::from)
            .filter(|index| *index >= palette.colours.len())
        {
            palette.colours.resize(index, [0, 0, 0, 255]);
            palette.colours.push([0; 4]);
        }
        palette.indices = vec![0; decoder.buffer_size()];
        decoder
            .read_into_buffer(&mut palette.indices)
            .map_err(failed)?;
        stored.push((frame, palette));
    }
    let plays = match decoder.repeat() {
        Repeat::Infinite => 0,
        Repeat::Finite(repeats) => u32::from(repeats) + 1,
    };
    let grey = stored
        .iter()
        .all(|(_, palette)| palette.channels(false).colours() == 1);
    let shape = Shape {
        width,
        height,
        channels: Channels::new(grey, true),
    };
    let mut canvas = Canvas::new(width, height, shape.channels.colours(), 255);
    let (mut first, mut pages) = (Some(first), Vec::new());
    for (frame, palette) in stored {
        let patch = Patch {
            samples: palette.expand(shape.channels),
            left: frame.left.into(),
            top: frame.top.into(),
            width: frame.width.into(),
            blends: true,
            disposal: match frame.dispose {
                DisposalMethod::Any | DisposalMethod::Keep => Disposal::Keep,
                DisposalMethod::Background => Disposal::Clear,
                DisposalMethod::Previous => Disposal::Undo,
            },
        };
        let metadata = Metadata {
            maxval: Some(255),
            timing: Some(Timing {
                delay: [frame.delay.into(), 100],
                plays,
            }),
            ..first.take().unwrap_or_default()
        };
        let mut page = Page::decoded(Format::Gif, shape, canvas.draw(&patch, true), metadata)?;
        // A frame that shows parts of earlier ones may have colours that its own palette lacks.
        let own = palette.indices_for(&page.image, false).is_some();
        page.metadata.palette = if own {
            Some(palette)
        } else {
            Palette::of(&page.image)
        };
        pages.push(page);
    }
    animation::drop_needless_alpha(&mut pages);
    Ok(pages)
}

/// The size that holds every frame, the number of frames, and everything else in the file.
fn read_blocks(
    file: &[u8],
    limit: &mut PixelLimit,
) -> Result<(usize, usize, u64, Metadata), Cause> {
    let bytes = |at: usize, count: usize| file.get(at..at + count).ok_or(Cause::Truncated);
    let word = |pair: &[u8]| usize::from(u16::from_le_bytes([pair[0], pair[1]]));
    let palette_length = |flags: u8| usize::from(flags >> 7) * (6 << (flags & 7));
    // A run of blocks, each led by its length, ends with an empty one.
    let end_of_run = |mut at: usize| loop {
        match bytes(at, 1)?[0] {
            0 => return Ok::<_, Cause>(at + 1),
            length => at += usize::from(length) + 1,
        }
    };
    let header = bytes(0, ASPECT_OFFSET + 1)?;
    let (mut width, mut height) = (word(&header[6..]), word(&header[8..]));
    let declared = (width * height) as u64;
    limit.admit_pixels(declared)?;
    let (mut metadata, mut frames) = (Metadata::default(), 0);
    // 0 is no ratio, and 49 is square.
    if let aspect @ (1..=48 | 50..) = header[ASPECT_OFFSET] {
        metadata.blocks.push(Block::new(
            Format::Gif,
            ASPECT,
            vec![aspect],
            "the pixels' aspect ratio",
        ));
    }
    let mut at = header.len() + palette_length(header[10]);
    let index = header[BACKGROUND_OFFSET];
    let global = bytes(header.len(), at - header.len())?.as_chunks::<3>().0;
    if let Some(&[r, g, b]) = global.get(usize::from(index)) {
        // Viewers ignore the background colour, so its loss is not reported.
        let block = Block::new(Format::Gif, BACKGROUND, vec![index, r, g, b], "");
        metadata.blocks.push(Block {
            loss: None,
            ..block
        });
    }
    loop {
        match file.get(at) {
            Some(&EXTENSION) => {
                let (label, end) = (bytes(at + 1, 1)?[0], end_of_run(at + 2)?);
                metadata.blocks.extend(extension(label, &file[at + 2..end]));
                at = end;
            }
            Some(&FRAME) => {
                let frame = bytes(at + 1, 9)?;
                width = width.max(word(frame) + word(&frame[4..]));
                height = height.max(word(&frame[2..]) + word(&frame[6..]));
                at = end_of_run(at + 11 + palette_length(frame[8]))?;
                frames += 1;
            }
            None if frames == 0 => return Err(Cause::Truncated),
            Some(&END) | None if frames > 0 => break,
            _ => {
                return Err(Cause::damaged(
                    Format::Gif,
                    "a frame or an extension was expected",
                ));
            }
        }
    }
    metadata.drop_trailer(file.get(at + 1..).unwrap_or_default());
    limit.admit_pixels(((width * height) as u64).saturating_mul(frames) - declared)?;
    Ok((width, height, frames, metadata))
}

/// `None` for the extensions that the decoder interprets.
fn extension(label: u8, run: &[u8]) -> Option<Block> {
    let name = match (label, run.get(1..12)) {
        (CONTROL, _) | (APPLICATION, Some(b"NETSCAPE2.0")) => return None,
        (COMMENT, _) => "the GIF comment".into(),
        (APPLICATION, Some(name)) => format!("the GIF extension {}", name.escape_ascii()),
        _ => format!("the GIF extension {label:#04x}"),
    };
    Some(Block::new(Format::Gif, [label, 0, 0, 0], run.into(), name))
}

pub(in crate::files) fn encode(pages: &[&Page], losses: &mut Vec<Loss>) -> Result<Vec<u8>, Cause> {
    let frames = pages
        .iter()
        .map(|page| frame(&page.upright(losses), losses));
    let mut frames: Vec<Frame> = frames.collect::<Result<_, _>>()?;
    let global = frames[0].palette.clone().unwrap_or_default();
    // Each frame is whole, so the one before must not show through it.
    let clears = frames.len() > 1 && frames.iter().any(|frame| frame.transparent.is_some());
    for frame in &mut frames {
        frame.palette.take_if(|own| *own == global);
        frame.dispose = if clears {
            DisposalMethod::Background
        } else {
            DisposalMethod::Keep
        };
    }
    let write = || {
        let (width, height) = (frames[0].width, frames[0].height);
        let mut encoder = gif::Encoder::new(Vec::new(), width, height, &global)?;
        encoder.set_repeat(match animation::plays(pages) {
            0 => Repeat::Infinite,
            plays => Repeat::Finite((plays - 1).min(u16::MAX.into()) as u16),
        })?;
        for block in pages[0].metadata.blocks_for(Format::Gif) {
            match block.id {
                ASPECT => encoder.get_mut()[ASPECT_OFFSET] = block.bytes[0],
                BACKGROUND => {
                    let fits = |index: &u8| {
                        global.chunks(3).nth((*index).into()) == Some(&block.bytes[1..])
                    };
                    let index = [block.bytes[0]].into_iter().chain(0..=u8::MAX).find(fits);
                    encoder.get_mut()[BACKGROUND_OFFSET] = index.unwrap_or(0);
                }
                [label, ..] => encoder
                    .get_mut()
                    .extend([EXTENSION, label].iter().chain(&block.bytes)),
            }
        }
        frames
            .iter()
            .try_for_each(|frame| encoder.write_frame(frame))?;
        encoder.into_inner()
    };
    write().map_err(|error| Cause::Io(std::io::Error::other(error)))
}

fn frame(page: &Page, losses: &mut Vec<Loss>) -> Result<Frame<'static>, Cause> {
    let (width, height) = page.size_within(Format::Gif, u16::MAX.into())?;
    let (width, height) = (width as u16, height as u16);
    let mut samples = Raster::new(page, |_| 255, losses).samples.into_owned();
    let (source, channels) = (page.metadata.palette.as_ref(), page.image.channels());
    if let (Samples::U8(bytes), true) = (&mut samples, channels.has_alpha()) {
        // GIF has only one transparent colour.
        let mut colours = source.iter().flat_map(|palette| &palette.colours);
        let clear = colours.find(|colour| colour[3] == 0).unwrap_or(&[0; 4]);
        for pixel in bytes
            .chunks_exact_mut(channels.count())
            .filter(|pixel| pixel.ends_with(&[0]))
        {
            pixel.copy_from_slice(&clear[4 - channels.count()..]);
        }
    }
    let image = Image {
        samples,
        stated_range: None,
        ..page.image
    };
    // The source's palette if it has every colour; else a new one that does; else the nearest
    // colours in the source's, which keeps the undamaged pixels exact.
    let own = Palette::of(&image);
    let choices = [(source, false), (own.as_ref(), false), (source, true)];
    let indexed = choices.into_iter().find_map(|(palette, approximate)| {
        let palette = palette.filter(|palette| fits(palette))?;
        Some((palette, palette.indices_for(&image, approximate)?))
    });
    let mut frame = if let Some((palette, (indices, exact))) = indexed {
        losses.extend((!exact).then_some(Loss::Colours));
        let colours = palette.colours.iter().take(256);
        Frame {
            width,
            height,
            transparent: colours
                .clone()
                .position(|colour| colour[3] == 0)
                .map(|index| index as u8),
            palette: Some(colours.flat_map(|colour| &colour[..3]).copied().collect()),
            buffer: Cow::Owned(indices),
            ..Frame::default()
        }
    } else {
        let mut pixels = Vec::from_iter(colours_of(&image).into_iter().flatten());
        losses.push(Loss::Colours);
        if pixels.iter().any(|pixel| !matches!(pixel[3], 0 | 255)) {
            losses.push(Loss::Metadata("partial transparency"));
        }
        Frame::from_rgba_speed(width, height, pixels.as_flattened_mut(), QUANTISER_SPEED)
    };
    frame.delay = animation::ticks(page, 100, u16::MAX.into(), losses) as u16;
    Ok(frame)
}

/// GIF has one transparent colour, and all the others are opaque.
fn fits(palette: &Palette) -> bool {
    let mut translucent = palette.colours.iter().filter(|colour| colour[3] < 255);
    translucent.next().is_none_or(|colour| colour[3] == 0) && translucent.next().is_none()
}
