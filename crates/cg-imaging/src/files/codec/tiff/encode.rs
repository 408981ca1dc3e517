//! Writes pages as their source stored them, as far as their samples still allow.

use std::borrow::Cow;

use super::{ccitt, chunks, words};
use crate::files::ifd::layout::{Compression, Layout};
use crate::files::ifd::tag::{self, extra_sample, photometric, predictor, sample_format};
use crate::files::ifd::{self, Directory, Entry, Header, kind};
use crate::files::metadata::{INCH, Place};
use crate::files::page::Page;
use crate::files::palette::Palette;
use crate::files::raster::{Raster, interleave};
use crate::files::{Cause, Format, Loss};
use crate::image::sample::Samples;

/// The most bytes in a new strip of more than one row, before compression.
const STRIP: usize = 1 << 18;

struct Encoded {
    /// All but the offsets and lengths of the chunks, and the SubIFDs.
    tags: Directory,
    layout: Layout,
    chunks: Vec<Vec<u8>>,
    place: Place,
}

pub(in crate::files) fn encode(pages: &[Page], losses: &mut Vec<Loss>) -> Result<Vec<u8>, Cause> {
    let mut header = pages[0].metadata.tiff.tags.header;
    let encoded = pages.iter().enumerate().map(|(index, page)| {
        // A page that was added comes last.
        let last = Place {
            directory: pages.len() + index,
            frame: 0,
            parent: None,
            has_directory: true,
        };
        Encoded::new(
            page,
            header,
            page.metadata.tiff.place.unwrap_or(last),
            losses,
        )
    });
    let mut pages: Vec<Encoded> = encoded.collect::<Result<_, _>>()?;
    pages.sort_by_key(|page| (page.place.directory, page.place.frame));
    for index in 1..pages.len() {
        let (previous, layout) = (&pages[index - 1].layout, &pages[index].layout);
        pages[index].place.has_directory |= previous != layout;
    }
    // The directories come first, so their length is measured before their offsets are known.
    let mut start = directories(&pages, header, 0).0.len() as u64;
    if directories(&pages, header, start).1 > u32::MAX.into() {
        header.big_tiff = true;
        start = directories(&pages, header, 0).0.len() as u64;
    }
    let mut file = directories(&pages, header, start).0;
    file.reserve_exact(pages.iter().map(Encoded::length).sum::<u64>() as usize);
    for page in pages {
        for chunk in &page.chunks {
            file.extend_from_slice(chunk);
            file.resize(file.len() + page.padding(chunk), 0);
        }
    }
    Ok(file)
}

/// The file up to its samples, which begin at `offset`; and the end of the last that a tag lists.
fn directories(pages: &[Encoded], header: Header, mut offset: u64) -> (Vec<u8>, u64) {
    let (mut listed, mut end) = (Vec::new(), 0);
    for page in pages {
        if page.place.has_directory {
            listed.push((page.place, page.directory(header, offset)));
            end = offset + page.length();
        }
        offset += page.length();
    }
    // Each directory precedes its SubIFDs, so going backwards completes them before it.
    let mut children = std::collections::HashMap::<_, Vec<Directory>>::new();
    for (place, mut tags) in listed.into_iter().rev() {
        let own = (place.frame == 0).then(|| children.remove(&Some(place.directory)));
        if let Some(mut children) = own.flatten() {
            children.reverse();
            let kind = if header.big_tiff {
                kind::IFD8
            } else {
                kind::IFD
            };
            tags.entries.push(Entry {
                tag: tag::SUB_IFDS,
                kind,
                bytes: Vec::new(),
                children,
            });
        }
        children.entry(place.parent).or_default().push(tags);
    }
    let mut chain = children.remove(&None).unwrap_or_default();
    chain.reverse();
    (ifd::write::directories(header, &chain), end)
}

impl Encoded {
    fn new(
        page: &Page,
        header: Header,
        place: Place,
        losses: &mut Vec<Loss>,
    ) -> Result<Self, Cause> {
        page.size_within(Format::Tiff, u32::MAX)?;
        let metadata = &page.metadata;
        let mut tags = Directory {
            header,
            ..metadata.tiff.tags.clone()
        };
        let (mut layout, samples) = describe_samples(page, &mut tags, losses);
        choose_storage(&mut layout, metadata.tiff.layout.as_ref(), losses);
        let profile = match layout.photometric {
            photometric::SEPARATED | photometric::PALETTE if metadata.tiff.layout.is_some() => {
                metadata.icc_profile.as_deref()
            }
            _ => metadata.profile_for(page.image.channels(), losses),
        };
        if let Some(profile) = profile {
            tags.push(tag::ICC_PROFILE, kind::UNDEFINED, profile.to_vec());
        }
        if !metadata.orientation.is_upright() {
            tags.push_short(tag::ORIENTATION, metadata.orientation.code().into());
        }
        if let (Some(resolution), None) = (metadata.resolution, &metadata.tiff.layout) {
            tags.push_short(tag::RESOLUTION_UNIT, 2);
            for (tag, dots) in [tag::X_RESOLUTION, tag::Y_RESOLUTION]
                .into_iter()
                .zip(resolution)
            {
                let tenths = (dots * INCH * 10.0).round() as u32;
                tags.push_numbers(tag, kind::RATIONAL, [tenths.into(), 10]);
            }
        }
        layout.write_to(&mut tags);
        // The offsets, the lengths and the SubIFDs are still to come.
        if tags.entries.len() + 3 > u16::MAX.into() {
            return Err(Cause::Unsupported("a TIFF page of over 65535 tags".into()));
        }
        let words = words::of_samples(&samples, &layout, &metadata.tiff.wide_words);
        drop(samples);
        let chunks = chunks::write(&words, &layout, header.big_endian)?;
        Ok(Self {
            tags,
            layout,
            chunks,
            place,
        })
    }

    /// Keeps the next chunk at an even offset. ImageJ reads an uncompressed stack as one run of
    /// samples, so that gets none.
    fn padding(&self, chunk: &[u8]) -> usize {
        match self.layout.compression {
            Compression::None => 0,
            _ => chunk.len() % 2,
        }
    }

    fn length(&self) -> u64 {
        let lengths = self
            .chunks
            .iter()
            .map(|chunk| chunk.len() + self.padding(chunk));
        lengths.sum::<usize>() as u64
    }

    /// The page's tags, with its first chunk at `offset`.
    fn directory(&self, header: Header, mut offset: u64) -> Directory {
        let (offsets_tag, lengths_tag) = match self.layout.tiled {
            true => (tag::TILE_OFFSETS, tag::TILE_LENGTHS),
            false => (tag::STRIP_OFFSETS, tag::STRIP_LENGTHS),
        };
        let offsets = self.chunks.iter().map(|chunk| {
            let next = offset + (chunk.len() + self.padding(chunk)) as u64;
            std::mem::replace(&mut offset, next)
        });
        let kind = if header.big_tiff {
            kind::LONG8
        } else {
            kind::LONG
        };
        let mut tags = self.tags.clone();
        tags.push_numbers(offsets_tag, kind, offsets);
        tags.push_numbers(
            lengths_tag,
            kind,
            self.chunks.iter().map(|c| c.len() as u64),
        );
        tags
    }
}

/// All of a page's samples as they will be stored, and a layout of plain strips for them.
fn describe_samples<'a>(
    page: &'a Page,
    tags: &mut Directory,
    losses: &mut Vec<Loss>,
) -> (Layout, Cow<'a, Samples>) {
    let (image, source) = (&page.image, page.metadata.tiff.layout.as_ref());
    let (channels, bands) = (image.channels(), page.fitting_bands(losses));
    let mut layout = Layout {
        width: image.width(),
        height: image.height(),
        colours: channels.colours(),
        extras: Vec::from_iter(channels.has_alpha().then_some(extra_sample::ALPHA)),
        bits: 32,
        sample_format: sample_format::FLOAT,
        photometric: if channels.colours() == 1 {
            photometric::BLACK_IS_ZERO
        } else {
            photometric::RGB
        },
        compression: Compression::Deflate,
        two_dimensional: false,
        predictor: predictor::NONE,
        planar: false,
        tiled: false,
        chunk_size: [image.width(), 1],
        reversed_bits: false,
        subsampling: [1, 1],
        stated: source.map_or(Vec::new(), |source| source.stated.clone()),
    };
    match source.filter(|_| page.metadata.palette.is_none()) {
        Some(source) if source.count() == channels.count() + bands.len() => {
            (layout.colours, layout.photometric) = (source.colours, source.photometric);
            layout.extras.clone_from(&source.extras);
        }
        _ => layout
            .extras
            .extend(bands.iter().map(|_| extra_sample::UNSPECIFIED)),
    }
    let mut samples = Cow::Borrowed(&image.samples);
    if let Samples::F32(_) = image.samples {
        if let Some(source) = source.filter(|source| words::is_held_as_float(source)) {
            (layout.sample_format, layout.bits) = (source.sample_format, source.bits);
        }
    } else {
        let raster = whole_numbers(page, &mut layout, tags, losses);
        (layout.sample_format, layout.bits) = (sample_format::UNSIGNED, raster.bits());
        samples = raster.samples;
    }
    if source.is_some_and(|s| s.photometric == photometric::PALETTE)
        && layout.photometric != photometric::PALETTE
    {
        tags.take(tag::COLOUR_MAP);
    }
    if !bands.is_empty() {
        let bands = bands.iter().map(|band| &band.image.samples);
        samples = Cow::Owned(interleave(&samples, channels.count(), bands));
    }
    layout.chunk_size[1] = (STRIP / layout.row_length()).clamp(1, layout.height);
    (layout, samples)
}

fn whole_numbers<'a>(
    page: &'a Page,
    layout: &mut Layout,
    tags: &mut Directory,
    losses: &mut Vec<Loss>,
) -> Raster<'a> {
    if let Some((palette, indices)) = page.indexed(|palette| !palette.has_alpha(), losses) {
        (layout.photometric, layout.colours) = (photometric::PALETTE, 1);
        layout.extras.clear();
        // The source's own map has 16 bits, of which the palette holds 8.
        if tags.numbers(tag::COLOUR_MAP).len() != 3 << palette.bits {
            tags.take(tag::COLOUR_MAP);
            tags.push_numbers(tag::COLOUR_MAP, kind::SHORT, colour_map(palette));
        }
        return Raster::indexed(indices, layout.width, palette.bits);
    }
    // Few programs read other depths, so only a TIFF that had one gets it.
    let (any_depth, one_channel) = (page.metadata.tiff.layout.is_some(), layout.count() == 1);
    let choose = |white: u16| match white {
        1 | 3 | 15 if one_channel => white,
        _ if any_depth && white.wrapping_add(1).is_power_of_two() => white,
        ..=255 => 255,
        _ => 65535,
    };
    let mut raster = Raster::new(page, choose, losses);
    if layout.photometric == photometric::WHITE_IS_ZERO {
        raster.invert();
    }
    raster
}

fn colour_map(palette: &Palette) -> impl Iterator<Item = u64> {
    (0..3).flat_map(move |channel| {
        let colours = (0..1 << palette.bits).map(|index| palette.colours.get(index));
        colours.map(move |colour| colour.map_or(0, |colour| 257 * u64::from(colour[channel])))
    })
}

/// Takes over the source's planes, strips or tiles, compression and predictor.
fn choose_storage(layout: &mut Layout, source: Option<&Layout>, losses: &mut Vec<Loss>) {
    let Some(source) = source else { return };
    layout.planar = source.planar && layout.count() > 1;
    if !source.tiled {
        layout.chunk_size[1] = source.chunk_size[1].min(layout.height);
    } else {
        // TIFF 6 wants multiples of 16.
        (layout.tiled, layout.chunk_size) = (
            true,
            source.chunk_size.map(|side| side.next_multiple_of(16)),
        );
    }
    let fits_ccitt =
        layout.bits == 1 && layout.interleaved() == 1 && layout.chunk_size[0] <= ccitt::MAX_WIDTH;
    let replaced = match source.compression {
        Compression::Jpeg => "JPEG",
        Compression::WebP => "WebP",
        ccitt if ccitt.is_ccitt() && !fits_ccitt => "CCITT",
        kept => {
            if kept == Compression::Group3 && source.two_dimensional {
                let change =
                    "two-dimensional CCITT Group 3 was written in one dimension, which is larger";
                losses.push(Loss::Storage(change.into()));
            }
            (layout.compression, layout.reversed_bits) = (kept, source.reversed_bits);
            // libtiff ignores a predictor with any other compression.
            let predicts = matches!(
                kept,
                Compression::Lzw | Compression::Deflate | Compression::Zstandard
            );
            if predicts
                && (layout.sample_format, layout.bits) == (source.sample_format, source.bits)
            {
                layout.predictor = source.predictor;
            }
            return;
        }
    };
    let change = format!(
        "{replaced} compression was replaced by Deflate, which loses nothing but is larger"
    );
    losses.push(Loss::Storage(change));
}
