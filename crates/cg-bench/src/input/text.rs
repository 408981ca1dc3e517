//! From bytes to lines.

use super::InputError;

/// The text with `\n` for every line ending, and without byte-order marks.
pub(super) fn decode(bytes: &[u8]) -> Result<String, InputError> {
    let text = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            let cause = "this is a workbook or an archive; save the sheet as CSV";
            return Err(InputError::whole(cause));
        }
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => str::from_utf8(bytes)
            .map(str::to_owned)
            .map_err(|error| String::from_utf8_lossy(&bytes[..error.valid_up_to()]).into_owned()),
    };
    let unreadable = |before: &str| {
        let line = 1 + normalize_lines(before).matches('\n').count();
        InputError::at(line, "this is not UTF-8 or UTF-16 text; save it as UTF-8")
    };
    let text = text.map_err(|before| unreadable(&before))?;
    match text.split_once('\0') {
        Some((before, _)) => Err(unreadable(before)),
        // Old Windows programs end a file with Ctrl-Z.
        None => Ok(normalize_lines(text.trim_end_matches('\u{1a}'))),
    }
}

/// The text, or else the part before the first fault.
fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::new();
    for letter in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match letter {
            Ok(letter) => text.push(letter),
            Err(_) => return Err(text),
        }
    }
    if odd.is_empty() { Ok(text) } else { Err(text) }
}

/// Files that were joined end to end have byte-order marks in the middle.
fn normalize_lines(text: &str) -> String {
    let text = text.replace(['\u{feff}', '\u{200b}'], "");
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// A cell without the spaces and quotation marks around it.
pub(super) fn unquote(cell: &str) -> &str {
    let cell = cell.trim();
    let inside = cell.strip_prefix('"').and_then(|c| c.strip_suffix('"'));
    inside.filter(|c| !c.contains('"')).map_or(cell, str::trim)
}
