//! What a path names.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::files::{Format, atomic};

/// The canonical path, even of a file that does not exist yet.
pub(super) fn canonical(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| match path.file_name() {
        Some(name) => canonical(atomic::folder_of(path)).join(name),
        None => path.into(),
    })
}

pub(super) fn format_of(path: &Path) -> Option<Format> {
    let mut start = [0; 4];
    // Reading from a pipe would take the bytes away.
    File::open(Some(path).filter(|path| path.is_file())?)
        .ok()?
        .read_exact(&mut start)
        .ok()?;
    Format::from_content(&start)
}

pub(super) fn named_as_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
}
