//! TIFF's image file directories (IFDs): lists of tags, which may point to more directories.
//!
//! The `tiff` crate is not used, because it keeps only one of two tags with the same number, cannot
//! tell which bytes of a file no tag refers to, and writes values at odd offsets.

pub(super) mod layout;
pub(super) mod read;
pub(super) mod tag;
pub(super) mod write;

/// The types of a tag's values.
pub(super) mod kind {
    pub const SHORT: u16 = 3;
    pub const LONG: u16 = 4;
    pub const RATIONAL: u16 = 5;
    pub const UNDEFINED: u16 = 7;
    pub const IFD: u16 = 13;
    pub const LONG8: u16 = 16;
    pub const IFD8: u16 = 18;

    /// The bytes in one value, if the type is known.
    pub fn size(kind: u16) -> Option<usize> {
        match kind {
            1 | 2 | 6 | 7 => Some(1),
            3 | 8 => Some(2),
            4 | 9 | 11 | 13 => Some(4),
            5 | 10 | 12 | 16..=18 => Some(8),
            _ => None,
        }
    }
}

/// What a file's header says about all its numbers.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Header {
    pub big_endian: bool,
    pub big_tiff: bool,
}

impl Header {
    /// The bytes in an offset.
    pub fn offset_size(self) -> usize {
        if self.big_tiff { 8 } else { 4 }
    }

    /// The bytes in a directory's number of entries.
    fn count_size(self) -> usize {
        if self.big_tiff { 8 } else { 2 }
    }

    fn decode(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, byte: &u8| number << 8 | u64::from(*byte);
        match self.big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rev().fold(0, append),
        }
    }

    fn encode(self, number: u64, size: usize) -> Vec<u8> {
        match self.big_endian {
            true => number.to_be_bytes()[8 - size..].to_vec(),
            false => number.to_le_bytes()[..size].to_vec(),
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub tag: u16,
    pub kind: u16,
    /// In the file's byte order. Output keeps that order, since private tags can depend on it.
    pub bytes: Vec<u8>,
    /// The directories that it points to, if it is such a tag.
    pub children: Vec<Directory>,
}

/// The reader takes out each tag that it interprets, and what remains is copied to the output. So
/// no tag can be overlooked.
#[derive(Clone, Debug, Default)]
pub(super) struct Directory {
    pub header: Header,
    pub entries: Vec<Entry>,
}

impl Directory {
    pub fn get(&self, tag: u16) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.tag == tag)
    }

    /// Removes every entry for a tag, and returns the first.
    pub fn take(&mut self, tag: u16) -> Option<Entry> {
        let taken = self.entries.extract_if(.., |entry| entry.tag == tag);
        taken.reduce(|first, _| first)
    }

    /// A tag's whole numbers; none if it is missing.
    pub fn numbers(&self, tag: u16) -> Vec<u64> {
        self.get(tag).map_or(Vec::new(), |entry| {
            let values = entry.bytes.chunks(kind::size(entry.kind).unwrap_or(1));
            values.map(|bytes| self.header.decode(bytes)).collect()
        })
    }

    pub fn number(&self, tag: u16) -> Option<u64> {
        self.numbers(tag).first().copied()
    }

    pub fn take_numbers(&mut self, tag: u16) -> Vec<u64> {
        let numbers = self.numbers(tag);
        self.take(tag);
        numbers
    }

    pub fn take_number(&mut self, tag: u16) -> Option<u64> {
        self.take_numbers(tag).first().copied()
    }

    /// A tag's `N` fractions or whole numbers, if it has that many and they are finite.
    pub fn reals<const N: usize>(&self, tag: u16) -> Option<[f64; N]> {
        let entry = self.get(tag)?;
        let real = |bytes| self.header.decode(bytes) as f64;
        let values = entry.bytes.chunks(kind::size(entry.kind)?);
        let values = values.map(|bytes| match entry.kind {
            kind::RATIONAL => Some(real(&bytes[..4]) / real(&bytes[4..])).filter(|x| x.is_finite()),
            kind::SHORT | kind::LONG => Some(real(bytes)),
            _ => None,
        });
        values.collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    /// The text of every entry for a tag.
    pub fn texts(&self, tag: u16) -> impl Iterator<Item = String> {
        let entries = self.entries.iter().filter(move |entry| entry.tag == tag);
        entries.map(|entry| {
            let text = String::from_utf8_lossy(&entry.bytes);
            text.trim_matches(['\0', ' ']).to_owned()
        })
    }

    pub fn push(&mut self, tag: u16, kind: u16, bytes: Vec<u8>) {
        self.entries.push(Entry {
            tag,
            kind,
            bytes,
            children: Vec::new(),
        });
    }

    /// Adds a tag of whole numbers. A fraction takes two.
    pub fn push_numbers(&mut self, tag: u16, kind: u16, numbers: impl IntoIterator<Item = u64>) {
        let size = match kind {
            kind::RATIONAL => 4,
            _ => kind::size(kind).unwrap_or(1),
        };
        let header = self.header;
        let bytes = numbers.into_iter().flat_map(|n| header.encode(n, size));
        self.push(tag, kind, bytes.collect());
    }

    pub fn push_short(&mut self, tag: u16, number: u16) {
        self.push_numbers(tag, kind::SHORT, [number.into()]);
    }
}
