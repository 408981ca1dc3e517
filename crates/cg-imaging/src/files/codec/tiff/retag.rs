//! Makes the `tiff` crate hand over a page's samples as they are stored.
//!
//! It refuses palettes, 9 to 15 bits and reversed bit order, though it can decompress them all. So
//! the copy of the file in memory is edited to call every page plain grey with extra channels, and
//! to call those odd depths rows of bytes.

use tiff::tags::{Tag, Type};

use super::common::photometric;
use super::layout::Layout;

pub(super) fn retag_as_grey(file: &mut [u8], layout: &Layout) {
    let directory = layout.directory as usize;
    let mut set = |tag, value: usize| _ = set_tag(file, directory, tag, value as u32);
    set(
        Tag::PhotometricInterpretation,
        photometric::BLACK_IS_ZERO.into(),
    );
    set(Tag::ImageLength, layout.rows);
    if (9..16).contains(&layout.bits) {
        set(Tag::BitsPerSample, 8);
        set(Tag::ImageWidth, layout.row_bytes(layout.shape.width));
        set(
            Tag::TileWidth,
            layout.row_bytes(layout.tile_width.unwrap_or(0)),
        );
        if !layout.planar {
            set(Tag::SamplesPerPixel, 1);
        }
    }
    for (offset, length) in &layout.reversed {
        let bytes = file
            .iter_mut()
            .skip(*offset as usize)
            .take(*length as usize);
        bytes.for_each(|byte| *byte = byte.reverse_bits());
    }
}

/// Gives a tag one 32-bit value, if the directory has it.
fn set_tag(file: &mut [u8], directory: usize, tag: Tag, value: u32) -> Option<()> {
    let little_endian = file.starts_with(b"II");
    let big_tiff = file.get(2..4)?.contains(&43);
    // The sizes of the number of entries, and of an entry's count and value.
    let (head, word) = if big_tiff { (8, 8) } else { (2, 4) };
    let encode = |number: u64, size: usize| match little_endian {
        true => number.to_le_bytes()[..size].to_vec(),
        false => number.to_be_bytes()[8 - size..].to_vec(),
    };
    let (count, entries) = file.get_mut(directory..)?.split_at_mut_checked(head)?;
    let append = |number: usize, byte: &u8| number << 8 | usize::from(*byte);
    let count = match little_endian {
        true => count.iter().rev().fold(0, append),
        false => count.iter().fold(0, append),
    };
    let name = encode(tag.to_u16().into(), 2);
    let fields = [
        (Type::LONG.to_u16().into(), 2),
        (1, word),
        (value.into(), 4),
        (0, word - 4),
    ];
    let replacement = fields.map(|(number, size)| encode(number, size)).concat();
    for entry in entries.chunks_exact_mut(4 + 2 * word).take(count) {
        if entry.starts_with(&name) {
            entry[2..].copy_from_slice(&replacement);
        }
    }
    Some(())
}
