//! Finds every image in a file, and accounts for the bytes that belong to none.

use std::ops::Range;

use super::chunks::{self, Stored};
use super::stack::{self, Convention};
use super::{interpret, words};
use crate::files::ifd::layout::{Compression, Layout, unsupported};
use crate::files::ifd::read::{TiffFile, damaged};
use crate::files::ifd::{Directory, tag};
use crate::files::metadata::{Place, Role};
use crate::files::page::Page;
use crate::files::source::{PixelLimit, Source};
use crate::files::{Cause, Loss};

/// Below this many bytes, a gap of a frame's size is more likely a directory that an editor left.
const MIN_FRAME: u64 = 1024;
/// The most bytes of a stack that is written with a directory for each frame.
const MAX_CLASSIC: u64 = 3_900_000_000;
/// The length of an 8-bit colour map. Larger tags are not repeated for each frame.
const MAX_SHARED_TAG: usize = 1536;

/// An image that has been found, but not yet decoded.
struct Found {
    tags: Directory,
    layout: Layout,
    stored: Stored,
    place: Place,
}

pub(in crate::files) fn decode(
    source: &mut impl Source,
    limit: &mut PixelLimit,
) -> Result<Vec<Page>, Cause> {
    let (mut file, chain) = TiffFile::open(source)?;
    let microscopy = stack::is_microscopy(chain.first().ok_or_else(|| damaged("it has no image"))?);
    let is_only = chain.len() == 1;
    let mut found = Vec::new();
    for tags in chain {
        find(&mut file, tags, None, limit, &mut found)?;
    }
    let gaps = file.gaps();
    let mut pages = Vec::new();
    for image in found {
        let frames = further_frames(&mut file, &image, is_only, &gaps, limit)?;
        for Found {
            tags,
            layout,
            stored,
            place,
        } in [image].into_iter().chain(frames)
        {
            let words = chunks::read(&mut file, &layout, &stored)?;
            let mut page = interpret::page(words, layout, tags, microscopy)?;
            page.metadata.tiff.place = Some(place);
            pages.push(page);
        }
    }
    if !pages.iter().any(Page::is_full) {
        pages[0].metadata.role = Role::Full;
    }
    pages.sort_by_key(|page| page.metadata.role);
    let mut stray = 0;
    for gap in file.gaps() {
        stray += if file.holds_data(&gap)? {
            gap.end - gap.start
        } else {
            0
        };
    }
    let unread = &mut pages[0].metadata.unread;
    unread.append(&mut file.losses);
    unread.extend(
        (stray > 0).then(|| Loss::Part(format!("{stray} bytes that no TIFF tag refers to"))),
    );
    Ok(pages)
}

/// Adds a directory's image, and then those of its SubIFDs.
fn find(
    file: &mut TiffFile<impl Source>,
    mut tags: Directory,
    parent: Option<usize>,
    limit: &mut PixelLimit,
    found: &mut Vec<Found>,
) -> Result<(), Cause> {
    if tags.number(tag::IMAGE_DEPTH).is_some_and(|depth| depth > 1) {
        return Err(unsupported("a volume in one directory (ImageDepth)"));
    }
    if tags.numbers(tag::METAMORPH_PLANES).len() > 1 {
        return Err(unsupported("the planes of a MetaMorph stack"));
    }
    let is_reduced = tags.number(tag::NEW_SUBFILE_TYPE) == Some(1);
    let can_spare = is_reduced && !found.is_empty() && tags.get(tag::SUB_IFDS).is_none();
    let layout = match Layout::take_from(&mut tags) {
        Err(cause @ Cause::Unsupported(_)) if can_spare => {
            file.losses
                .push(Loss::Part(format!("a thumbnail, since {cause}")));
            return Ok(());
        }
        layout => layout?,
    };
    admit(&layout, limit)?;
    let stored = Stored {
        ranges: claim_chunks(file, &mut tags, &layout)?,
        jpeg_tables: tags
            .take(tag::JPEG_TABLES)
            .map_or(Vec::new(), |tables| tables.bytes),
        big_endian: tags.header.big_endian,
        background: interpret::no_data(&tags).map_or(0, |value| words::of_value(value, &layout)),
    };
    let lists = tags
        .entries
        .extract_if(.., |entry| entry.tag == tag::SUB_IFDS);
    let children = Vec::from_iter(lists.flat_map(|entry| entry.children));
    let directory = found.len();
    let place = Place {
        directory,
        frame: 0,
        parent,
        has_directory: true,
    };
    found.push(Found {
        tags,
        layout,
        stored,
        place,
    });
    let mut children = children.into_iter();
    children.try_for_each(|child| find(file, child, Some(directory), limit, found))
}

/// Counts each four samples as a pixel, and tiles that are mostly padding by their whole size.
fn admit(layout: &Layout, limit: &mut PixelLimit) -> Result<(), Cause> {
    let pixels = |width: u64, height: u64| {
        width
            .saturating_mul(height)
            .saturating_mul(layout.count().div_ceil(4) as u64)
    };
    let (width, height) = (layout.width as u64, layout.height as u64);
    let [across, down] = layout.chunk_size.map(|side| side as u64);
    let padded = pixels(
        width.next_multiple_of(across),
        height.next_multiple_of(down),
    );
    limit.admit_pixels(pixels(width, height).max(padded.saturating_sub(1 << 20) / 4))
}

fn claim_chunks(
    file: &mut TiffFile<impl Source>,
    tags: &mut Directory,
    layout: &Layout,
) -> Result<Vec<Range<u64>>, Cause> {
    // Some writers list tiles under the tags for strips.
    let mut either = |tiles, strips| match (tags.take_numbers(tiles), tags.take_numbers(strips)) {
        (tiles, strips) if strips.is_empty() || (layout.tiled && !tiles.is_empty()) => tiles,
        (_, strips) => strips,
    };
    let offsets = either(tag::TILE_OFFSETS, tag::STRIP_OFFSETS);
    let lengths = either(tag::TILE_LENGTHS, tag::STRIP_LENGTHS);
    if layout.chunks().take(offsets.len() + 1).count() != offsets.len() {
        return Err(damaged(
            "the number of its strips or tiles does not fit its size",
        ));
    }
    let ranges = layout.chunks().enumerate().map(|(index, chunk)| {
        let plain = layout.chunk_length(layout.stored_rows(chunk)) as u64;
        let length = match (layout.compression, offsets[index], lengths.get(index)) {
            (_, 0, Some(0)) => 0,
            (Compression::None, 1.., None | Some(0)) => plain,
            (Compression::None, 1.., Some(length)) => plain.min(*length),
            (_, 1.., Some(length @ 1..)) => *length,
            _ => return Err(damaged("a strip or tile has no offset or no length")),
        };
        file.claim(offsets[index], length)
    });
    ranges.collect()
}

/// The frames that follow an image's samples. Samples that nothing describes get the file refused.
fn further_frames(
    file: &mut TiffFile<impl Source>,
    first: &Found,
    is_only: bool,
    gaps: &[Range<u64>],
    limit: &mut PixelLimit,
) -> Result<Vec<Found>, Cause> {
    let Some(bytes) = stack::contiguous(&first.layout, &first.stored.ranges) else {
        return Ok(Vec::new());
    };
    let size = bytes.end - bytes.start;
    let gap = gaps.binary_search_by_key(&bytes.end, |gap| gap.start);
    let mut gap = gap.map_or(0..0, |index| gaps[index].clone());
    let room = (gap.end - gap.start) / size;
    let mut frames = Vec::new();
    match stack::declared_frames(&first.tags, &first.layout, is_only) {
        // A frame that was copied out of a stack often keeps the stack's description.
        Some(_) if room == 0 && !(gap.end == file.length() && file.holds_data(&gap)?) => {}
        Some((count, _)) if count > room + 1 => return Err(Cause::Truncated),
        Some((count, convention)) => {
            for frame in 1..count {
                admit(&first.layout, limit)?;
                gap.start = file.claim(gap.start, size)?.end;
                let has_directory = convention == Convention::ImageJ && count * size < MAX_CLASSIC;
                frames.push(first.frame(frame, size, has_directory));
            }
        }
        None => {}
    }
    if size >= MIN_FRAME && gap.end - gap.start >= size && file.holds_data(&gap)? {
        return Err(unsupported(
            "what seem to be further frames, which no tag describes,",
        ));
    }
    Ok(frames)
}

impl Found {
    /// A later frame of `size` bytes, with the small tags that say what its samples mean.
    fn frame(&self, number: u64, size: u64, has_directory: bool) -> Self {
        let shared = [
            tag::ORIENTATION,
            tag::X_RESOLUTION,
            tag::Y_RESOLUTION,
            tag::RESOLUTION_UNIT,
            tag::COLOUR_MAP,
            tag::INK_SET,
            tag::YCBCR_COEFFICIENTS,
            tag::REFERENCE_BLACK_WHITE,
            tag::GDAL_NO_DATA,
        ];
        let entries = shared.iter().filter_map(|tag| self.tags.get(*tag));
        let entries = entries.filter(|entry| entry.bytes.len() <= MAX_SHARED_TAG);
        let mut stored = self.stored.clone();
        for range in &mut stored.ranges {
            *range = range.start + number * size..range.end + number * size;
        }
        Self {
            tags: Directory {
                header: self.tags.header,
                entries: entries.cloned().collect(),
            },
            layout: self.layout.clone(),
            stored,
            place: Place {
                frame: number,
                has_directory,
                ..self.place
            },
        }
    }
}
