//! The CCITT compressions of 1-bit images. They call a 0 bit white, whatever the page shows.

use fax::maps::{EOL, black, white};
use fax::{BitWriter, Color, VecWriter};
use hayro_ccitt::{DecodeSettings, EncodingMode};

use crate::files::Cause;
use crate::files::ifd::layout::{Compression, Layout};
use crate::files::ifd::read::damaged;

/// The `fax` crate's encoder subtracts positions as `i16`.
pub(super) const MAX_WIDTH: usize = i16::MAX as usize;
/// The longest run that one make-up code stands for.
const MAX_MAKE_UP: usize = 2560;

struct Rows {
    width: usize,
    bytes: Vec<u8>,
}

impl hayro_ccitt::Decoder for Rows {
    fn push_row(&mut self, changes: &[u32]) {
        let start = self.bytes.len();
        self.bytes.resize(start + self.width.div_ceil(8), 0);
        for run in changes.chunks(2) {
            let end = run.get(1).map_or(self.width, |end| *end as usize);
            for x in run[0] as usize..end.min(self.width) {
                self.bytes[start + x / 8] |= 0x80 >> (x % 8);
            }
        }
    }
}

pub(super) fn decode(data: &[u8], layout: &Layout, rows: usize) -> Result<Vec<u8>, Cause> {
    let width = layout.chunk_size[0];
    let settings = DecodeSettings {
        columns: width as u32,
        rows: rows as u32,
        end_of_block: true,
        end_of_line: false,
        rows_are_byte_aligned: layout.compression == Compression::CcittRunLength,
        encoding: match layout.compression {
            Compression::Group4 => EncodingMode::Group4,
            Compression::Group3 if layout.two_dimensional => EncodingMode::Group3_2D,
            _ => EncodingMode::Group3_1D,
        },
        // Otherwise a damaged row would silently become white.
        strict: true,
        cancel: None,
    };
    let mut rows = Rows {
        width,
        bytes: Vec::new(),
    };
    hayro_ccitt::decode(data, &mut rows, &settings).map_err(damaged)?;
    Ok(rows.bytes)
}

/// Group 3 is written in its one-dimensional form, which every reader knows.
pub(super) fn encode(bytes: &[u8], layout: &Layout) -> Vec<u8> {
    let width = layout.chunk_size[0];
    let rows = bytes.chunks_exact(width.div_ceil(8)).map(|row| {
        let colour = |bit| if bit { Color::Black } else { Color::White };
        Vec::from_iter(fax::slice_bits(row).take(width).map(colour))
    });
    let mut writer = VecWriter::new();
    if layout.compression == Compression::Group4 {
        let mut encoder = fax::encoder::Encoder::new(writer);
        for row in rows {
            let Ok(()) = encoder.encode_line(row.into_iter(), width as u32);
        }
        let Ok(writer) = encoder.finish();
        return writer.finish();
    }
    for row in rows {
        if layout.compression == Compression::Group3 {
            let Ok(()) = writer.write(EOL);
        }
        // Each row starts with a white run.
        if row[0] == Color::Black {
            write_run(&mut writer, Color::White, 0);
        }
        for run in row.chunk_by(PartialEq::eq) {
            write_run(&mut writer, run[0], run.len());
        }
        if layout.compression == Compression::CcittRunLength {
            writer.pad();
        }
    }
    writer.finish()
}

/// Make-up codes for multiples of 64, and then a terminating code.
fn write_run(writer: &mut VecWriter, colour: Color, mut length: usize) {
    loop {
        let part = match length {
            ..64 => length,
            _ => (length / 64 * 64).min(MAX_MAKE_UP),
        };
        let code = match colour {
            Color::White => white::encode(part as u16),
            Color::Black => black::encode(part as u16),
        };
        code.into_iter().for_each(|code| _ = writer.write(code));
        if part < 64 {
            return;
        }
        length -= part;
    }
}
