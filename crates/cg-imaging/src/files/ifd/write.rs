//! Writes a file's header and directories. TIFF 6 wants each directory and value at an even offset.

use super::{Directory, Header, kind, tag};

/// The start of a file, up to its pixel data. Its length does not depend on the tags' values.
pub(in crate::files) fn directories(header: Header, chain: &[Directory]) -> Vec<u8> {
    let size = header.offset_size();
    let mut file = if header.big_endian { b"MM" } else { b"II" }.to_vec();
    let version: &[u64] = if header.big_tiff { &[43, 8, 0] } else { &[42] };
    file.extend(version.iter().flat_map(|word| header.encode(*word, 2)));
    file.extend(header.encode(2 * size as u64, size));
    append_all(&mut file, header, chain, true);
    file
}

/// Appends directories, each pointing to the next if they are `chained`, and returns their offsets.
fn append_all(file: &mut Vec<u8>, header: Header, all: &[Directory], chained: bool) -> Vec<u64> {
    let size = header.offset_size();
    let (mut offsets, mut link) = (Vec::new(), None);
    for directory in all {
        let offset = file.len() as u64;
        if let Some(link) = link.filter(|_| chained) {
            file[link..link + size].copy_from_slice(&header.encode(offset, size));
        }
        offsets.push(offset);
        link = Some(append(file, header, directory));
    }
    offsets
}

/// Appends a directory and its values, and returns where the offset of the next one goes.
fn append(file: &mut Vec<u8>, header: Header, directory: &Directory) -> usize {
    let size = header.offset_size();
    let mut entries = Vec::from_iter(&directory.entries);
    entries.sort_by_key(|entry| entry.tag);
    file.extend(header.encode(entries.len() as u64, header.count_size()));
    let (table, stride) = (file.len(), 4 + 2 * size);
    let link = table + entries.len() * stride;
    file.resize(link + size, 0);
    for (entry, place) in entries.into_iter().zip((table..).step_by(stride)) {
        let value_size = kind::size(entry.kind).unwrap_or(1);
        let children = append_all(file, header, &entry.children, entry.tag == tag::SUB_IFDS);
        let mut value = entry.bytes.clone();
        value.extend(
            children
                .iter()
                .flat_map(|at| header.encode(*at, value_size)),
        );
        let count = value.len() / value_size;
        if value.len() > size {
            let offset = file.len();
            file.append(&mut value);
            file.resize(file.len().next_multiple_of(2), 0);
            value = header.encode(offset as u64, size);
        }
        let field = [
            header.encode(entry.tag.into(), 2),
            header.encode(entry.kind.into(), 2),
            header.encode(count as u64, size),
            value,
        ];
        let field = field.concat();
        file[place..][..field.len()].copy_from_slice(&field);
    }
    link
}
