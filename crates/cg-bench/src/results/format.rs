//! The layout of a result file, shared by its writer and its reader.

pub const FORMAT_FAMILY: &str = "cg-bench/";
/// The last cell of every row, so a row without it was cut off.
pub const FORMAT: &str = "cg-bench/1";

/// Stands between the line search and the reading, if there is one. A release that knows nothing of
/// readings takes each for another line search, and so never mixes them.
pub const READING_PREFIX: &str = " reading:";

pub const HEADINGS: &str = "problem,n,start,method,solved,status,iterations,function_evaluations,\
    gradient_evaluations,seconds,f,gradient_max_norm,own_restarts,uphill_restarts,\
    non_finite_restarts,failed_searches,definition,line_search,stopping,release,format";

pub fn has_headings(bytes: &[u8]) -> bool {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    matches!(
        bytes.strip_prefix(HEADINGS.as_bytes()),
        Some([b'\r' | b'\n', ..])
    )
}

/// A file without the half-written row that an interrupted sweep may leave at its end.
pub fn whole_rows(bytes: &[u8]) -> &[u8] {
    let ending = bytes.iter().rposition(|byte| b"\r\n".contains(byte));
    let (before, last) = bytes.split_at(ending.map_or(0, |index| index + 1));
    let last = String::from_utf8_lossy(last).to_ascii_lowercase();
    let is_whole = last.trim().is_empty() || last.contains(FORMAT);
    if is_whole || !has_headings(bytes) {
        bytes
    } else {
        before
    }
}
