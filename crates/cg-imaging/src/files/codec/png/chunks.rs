//! The chunks that are copied unread.

use std::io::SeekFrom;

use crate::files::metadata::{Block, Metadata};
use crate::files::source::Source;
use crate::files::{Cause, Format, Loss};

const SIGNATURE: usize = 8;
/// The signature and the IHDR chunk.
const HEADER_END: usize = 33;
/// A chunk's length, name and checksum.
const OVERHEAD: usize = 12;

/// Accounts for each chunk that the decoder has not put into `metadata`, and returns tRNS.
/// The decoder has read `frames` of an animation.
pub(super) fn read(
    source: &mut impl Source,
    indexed: bool,
    mut frames: usize,
    metadata: &mut Metadata,
) -> Result<Vec<u8>, Cause> {
    let (mut transparency, mut trailing) = (Vec::new(), false);
    let mut interpreted = vec![
        (*b"iCCP", metadata.icc_profile.is_some()),
        (*b"eXIf", metadata.exif.is_some()),
        (*b"pHYs", metadata.resolution.is_some()),
        (*b"PLTE", indexed),
    ];
    source.seek(SeekFrom::Start(SIGNATURE as u64))?;
    loop {
        let mut head = [[0; 4]; 2];
        source.read_exact(head.as_flattened_mut())?;
        let (length, id) = (u32::from_be_bytes(head[0]), head[1]);
        let first = interpreted.iter().position(|entry| *entry == (id, true));
        let first = first.map(|index| interpreted.swap_remove(index));
        trailing |= &id == b"IDAT";
        if &id == b"fcTL" {
            let surplus = || Cause::damaged(Format::Png, "it has more frames than it declares");
            frames = frames.checked_sub(1).ok_or_else(surplus)?;
        }
        if first.is_some() || matches!(&id, b"IHDR" | b"IDAT" | b"acTL" | b"fcTL" | b"fdAT") {
            source.seek_relative(i64::from(length) + 4)?;
            continue;
        }
        let bytes = source.read_bytes(length.into())?;
        let intact = source.read_bytes(4)? == checksum(&id, &bytes);
        let name = format!("the PNG chunk {}", id.escape_ascii());
        match &id {
            b"IEND" => break,
            _ if !intact => metadata
                .unread
                .push(Loss::Part(format!("{name}, which is damaged"))),
            b"tRNS" => transparency = bytes,
            _ if survives_editing(&id) => {
                let loss = loss(&id, &bytes, name);
                metadata.blocks.push(Block {
                    format: Format::Png,
                    id,
                    bytes,
                    trailing,
                    loss,
                });
            }
            _ => metadata.unread.push(Loss::Part(format!(
                "{name}, which holds only for the original samples"
            ))),
        }
    }
    // Every format assumes sRGB, and these chunks then only repeat it.
    if metadata.blocks.iter().any(|block| &block.id == b"sRGB") {
        let repeats = |block: &&mut Block| matches!(&block.id, b"sRGB" | b"gAMA" | b"cHRM");
        metadata
            .blocks
            .iter_mut()
            .filter(repeats)
            .for_each(|block| block.loss = None);
    }
    metadata.drop_trailer(&source.read_rest()?);
    Ok(transparency)
}

/// The standard lets an editor copy a chunk that it does not know only if the name ends in lower
/// case.
fn survives_editing(id: &[u8; 4]) -> bool {
    let known = [
        b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"cLLI", b"sBIT", b"bKGD", b"sPLT", b"tIME",
        b"pCAL", b"sCAL", b"sTER",
    ];
    known.contains(&id) || id[3].is_ascii_lowercase()
}

fn loss(id: &[u8; 4], bytes: &[u8], name: String) -> Option<Loss> {
    Some(match id {
        b"gAMA" | b"cHRM" | b"cICP" | b"mDCV" | b"cLLI" => {
            Loss::Metadata("the gamma or colour primaries")
        }
        b"tEXt" | b"zTXt" | b"iTXt" => Loss::Metadata("the text annotations"),
        b"sBIT" => Loss::Part(format!("{name} (significant bits)")),
        // With no unit, it says only that the pixels are square.
        b"pHYs" if bytes.get(..4) == bytes.get(4..8) && bytes.ends_with(&[0]) => return None,
        _ => Loss::Part(name),
    })
}

fn checksum(id: &[u8; 4], data: &[u8]) -> [u8; 4] {
    let mut checksum = flate2::Crc::new();
    checksum.update(id);
    checksum.update(data);
    checksum.sum().to_be_bytes()
}

/// Puts the blocks into a finished file, since the encoder cannot put any before the palette.
pub(super) fn insert(
    file: &mut Vec<u8>,
    metadata: &Metadata,
    same_pixel_type: bool,
    losses: &mut Vec<Loss>,
) {
    let mut pixels = HEADER_END;
    while let Some(&[a, b, c, d, ref id @ ..]) = file[pixels..].first_chunk::<8>()
        && !matches!(id, b"IDAT" | b"fcTL")
    {
        pixels += u32::from_be_bytes([a, b, c, d]) as usize + OVERHEAD;
    }
    // From the back, so that each insertion leaves the other places where they are.
    let mut places = [file.len() - OVERHEAD, pixels, HEADER_END].map(|at| (at, Vec::new()));
    for block in metadata.blocks_for(Format::Png) {
        let place = match &block.id {
            b"sBIT" | b"bKGD" | b"pCAL" if !same_pixel_type => {
                losses.extend(block.loss.clone());
                continue;
            }
            _ if block.trailing => 0,
            b"bKGD" => 1,
            _ => 2,
        };
        let length = (block.bytes.len() as u32).to_be_bytes();
        let parts = [
            &length,
            &block.id,
            &block.bytes[..],
            &checksum(&block.id, &block.bytes),
        ];
        places[place].1.extend(parts.concat());
    }
    for (at, chunks) in places {
        file.splice(at..at, chunks);
    }
}
