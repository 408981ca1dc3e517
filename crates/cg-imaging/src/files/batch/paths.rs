//! What a path names.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::files::format::SIGNATURE_LENGTH;
use crate::files::{Format, atomic};

/// Whether the path is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The canonical path, even of a file that does not exist yet.
pub(super) fn canonical(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| match path.file_name() {
        Some(name) => canonical(atomic::folder_of(path)).join(name),
        None => path.into(),
    })
}

pub(super) fn format_of(path: &Path) -> Option<Format> {
    // Reading from a pipe would take the bytes away.
    let file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    let mut start = Vec::new();
    file.take(SIGNATURE_LENGTH).read_to_end(&mut start).ok()?;
    Format::from_content(&start)
}

pub(super) fn named_as_folder(path: &Path) -> bool {
    (path.is_dir() && !is_standard_stream(path))
        || path.to_string_lossy().ends_with(std::path::is_separator)
}
