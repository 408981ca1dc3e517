//! Reads directories, and records which bytes of the file they account for.

use std::collections::HashSet;
use std::io::SeekFrom;
use std::ops::Range;

use super::{Directory, Entry, Header, kind, tag};
use crate::files::source::Source;
use crate::files::{Cause, Format, Loss};

/// EXIF's interoperability directory, in a SubIFD, is at depth 3.
const MAX_DEPTH: usize = 6;
/// Fewer bytes in a gap are padding, or the lengths that GDAL puts around each tile.
const MIN_GAP: u64 = 17;
const EARLY_VALUES: usize = 32;

pub(in crate::files) fn damaged(detail: impl ToString) -> Cause {
    Cause::damaged(Format::Tiff, detail)
}

pub(in crate::files) struct TiffFile<'a, S> {
    source: &'a mut S,
    length: u64,
    header: Header,
    /// The parts of the file that something refers to.
    claimed: Vec<Range<u64>>,
    visited: HashSet<u64>,
    /// The bytes of tags that may still be read. Tags can share a value, and so exceed the file.
    allowance: u64,
    /// The first tags' values. tifffile leaves unused copies of them with each later page.
    early_values: Vec<Vec<u8>>,
    /// Tags that could not be read, or must not be copied.
    pub losses: Vec<Loss>,
}

impl<'a, S: Source> TiffFile<'a, S> {
    /// The file, and its main chain of directories.
    pub fn open(source: &'a mut S) -> Result<(Self, Vec<Directory>), Cause> {
        let length = source.seek(SeekFrom::End(0))?;
        let mut file = Self {
            source,
            length,
            header: Header::default(),
            claimed: Vec::new(),
            visited: HashSet::new(),
            allowance: length.saturating_mul(16).saturating_add(1 << 24),
            early_values: Vec::new(),
            losses: Vec::new(),
        };
        let magic = file.read_tag_data(0, 4)?;
        file.header = Header {
            big_endian: magic[0] == b'M',
            big_tiff: magic.contains(&43),
        };
        let size = file.header.offset_size();
        let start = file.read_tag_data(0, 2 * size as u64)?;
        let mut offset = file.header.decode(&start[size..]);
        let mut directories = Vec::new();
        while offset != 0 {
            if !file.visited.insert(offset) {
                return Err(damaged("its directories form a loop"));
            }
            let directory;
            (directory, offset) = file.directory(offset, 0)?;
            directories.push(directory);
        }
        Ok((file, directories))
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn read(&mut self, bytes: Range<u64>) -> Result<Vec<u8>, Cause> {
        // A relative seek keeps the buffer.
        let distance = bytes.start.wrapping_sub(self.source.stream_position()?);
        self.source.seek_relative(distance.cast_signed())?;
        self.source.read_bytes(bytes.end - bytes.start)
    }

    /// Records that these bytes are accounted for.
    pub fn claim(&mut self, offset: u64, length: u64) -> Result<Range<u64>, Cause> {
        let end = offset.checked_add(length).filter(|end| *end <= self.length);
        let bytes = offset..end.ok_or(Cause::Truncated)?;
        self.claimed.push(bytes.clone());
        Ok(bytes)
    }

    /// The parts of the file that nothing has claimed, in order.
    pub fn gaps(&mut self) -> Vec<Range<u64>> {
        self.claimed.sort_unstable_by_key(|bytes| bytes.start);
        let (mut gaps, mut end) = (Vec::new(), 0);
        for bytes in self.claimed.iter().chain([&(self.length..self.length)]) {
            gaps.extend((bytes.start > end).then_some(end..bytes.start));
            end = end.max(bytes.end);
        }
        gaps
    }

    /// Whether a gap holds more than padding and spare copies of tags' values.
    pub fn holds_data(&mut self, gap: &Range<u64>) -> Result<bool, Cause> {
        let mut used = 0;
        for start in gap.clone().step_by(1 << 16) {
            let bytes = self.read(start..gap.end.min(start + (1 << 16)))?;
            let end = bytes
                .iter()
                .rposition(|byte| *byte != 0)
                .map_or(0, |last| last + 1);
            let mut at = 0;
            while at < end {
                let copies = self
                    .early_values
                    .iter()
                    .filter(|value| bytes[at..].starts_with(value));
                let copy = copies.map(Vec::len).max();
                used += u64::from(copy.is_none() && bytes[at] != 0);
                at += copy.unwrap_or(1);
                if used >= MIN_GAP {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn read_tag_data(&mut self, offset: u64, length: u64) -> Result<Vec<u8>, Cause> {
        let bytes = self.claim(offset, length)?;
        let left = self.allowance.checked_sub(length);
        self.allowance = left.ok_or_else(|| damaged("its tags are far larger than the file"))?;
        self.read(bytes)
    }

    /// A directory, and the offset of the next.
    fn directory(&mut self, offset: u64, depth: usize) -> Result<(Directory, u64), Cause> {
        if depth > MAX_DEPTH {
            return Err(damaged("its directories form a loop"));
        }
        let header = self.header;
        let (head, size) = (header.count_size() as u64, header.offset_size());
        let count = header.decode(&self.read_tag_data(offset, head)?);
        let length = count.saturating_mul(4 + 2 * size as u64);
        let table = self.read_tag_data(offset + head, length)?;
        let next = header.decode(&self.read_tag_data(offset + head + length, size as u64)?);
        let mut entries = Vec::new();
        for field in table.chunks_exact(4 + 2 * size) {
            let tag = header.decode(&field[..2]) as u16;
            let dropped = |why| Loss::Part(format!("TIFF tag {}, {why}", tag::describe(tag)));
            match self.entry(tag, field, depth) {
                Ok(_) if tag::NOT_COPIED.contains(&tag) => {
                    self.losses
                        .push(dropped("which holds only for the original file"));
                }
                Ok(entry) => entries.push(entry),
                Err(cause) if describes_samples(tag) || depth > 1 => return Err(cause),
                Err(_) => self.losses.push(dropped("which is damaged")),
            }
        }
        Ok((Directory { header, entries }, next))
    }

    fn entry(&mut self, tag: u16, field: &[u8], depth: usize) -> Result<Entry, Cause> {
        let header = self.header;
        let kind = header.decode(&field[2..4]) as u16;
        let size =
            kind::size(kind).ok_or_else(|| damaged(format!("tag {tag} has no known type")))?;
        let (count, value) = field[4..].split_at(header.offset_size());
        let length = header.decode(count).saturating_mul(size as u64);
        let bytes = match length <= value.len() as u64 {
            true => value[..length as usize].to_vec(),
            false => self.read_tag_data(header.decode(value), length)?,
        };
        if bytes.len() > value.len() && self.early_values.len() < EARLY_VALUES {
            self.early_values.push(bytes.clone());
        }
        let mut entry = Entry {
            tag,
            kind,
            bytes,
            children: Vec::new(),
        };
        let is_offset = matches!(kind, kind::LONG | kind::LONG8);
        if matches!(kind, kind::IFD | kind::IFD8) || (is_offset && tag::POINTERS.contains(&tag)) {
            for bytes in std::mem::take(&mut entry.bytes).chunks(size) {
                self.children(&mut entry, header.decode(bytes), depth + 1)?;
            }
        }
        if tag == tag::MAKER_NOTE && !is_self_contained(&entry.bytes) {
            let change = "the camera's maker note was moved, so programs may fail to read it";
            self.losses.push(Loss::Storage(change.into()));
        }
        Ok(entry)
    }

    fn children(&mut self, entry: &mut Entry, mut offset: u64, depth: usize) -> Result<(), Cause> {
        // SubIFDs may be listed, chained, or both.
        let chained = entry.tag == tag::SUB_IFDS;
        while offset != 0 && (!chained || self.visited.insert(offset)) {
            let (child, next) = self.directory(offset, depth)?;
            entry.children.push(child);
            offset = if chained { next } else { 0 };
        }
        Ok(())
    }
}

/// Whether the samples could be misread, or missed, without this tag.
fn describes_samples(tag: u16) -> bool {
    use tag::*;
    matches!(
        tag,
        WIDTH..=COMPRESSION | PHOTOMETRIC | FILL_ORDER | STRIP_OFFSETS
            | SAMPLES_PER_PIXEL..=STRIP_LENGTHS | PLANAR | T4_OPTIONS | PREDICTOR | COLOUR_MAP
            | TILE_WIDTH..=TILE_LENGTHS | SUB_IFDS | EXTRA_SAMPLES | SAMPLE_FORMAT | JPEG_TABLES
            | YCBCR_COEFFICIENTS..=REFERENCE_BLACK_WHITE | IMAGE_DEPTH | GDAL_NO_DATA
    )
}

/// Whether a maker note counts its offsets from its own start, and not from the file's.
fn is_self_contained(note: &[u8]) -> bool {
    let signatures: [&[u8]; 4] = [b"Nikon\0\x02", b"FUJIFILM", b"OLYMPUS\0", b"Apple iOS"];
    signatures.iter().any(|start| note.starts_with(start))
}
