//! Writes a file whole or not at all. It serves the `cg` command too, and is not a stable interface.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use super::{Cause, FileError, Format};

impl Format {
    /// The format that would be written to `path`, or why it cannot be. Call it before long work.
    pub fn for_output(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        let format =
            check(path).and_then(|()| Self::from_extension(path).ok_or(Cause::UnknownExtension));
        format.map_err(|cause| FileError::writing(path, cause))
    }
}

/// Refuses a folder, and a path in a folder that does not exist.
pub(super) fn check(path: &Path) -> Result<(), Cause> {
    if path.is_dir() {
        Err(Cause::Folder)
    } else if !folder_of(path).is_dir() {
        Err(Cause::MissingFolder(folder_of(path).into()))
    } else {
        Ok(())
    }
}

/// Whether `path` is a pipe or a device, which a rename would destroy.
pub fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir())
}

/// An empty file beside `path`, to be renamed to it. Dropping it deletes it.
pub fn temporary(path: &Path) -> Result<tempfile::NamedTempFile, Cause> {
    check(path)?;
    if fs::metadata(path).is_ok_and(|file| file.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only").into());
    }
    let mut builder = tempfile::Builder::new();
    let builder = builder.prefix(".").suffix(".part");
    Ok(builder.make_in(folder_of(path), |path| File::create_new(path))?)
}

/// Has `fill` write a temporary file, and renames that to `path`.
pub fn write(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> Result<(), Cause> {
    if is_stream(path) {
        return Ok(fill(&File::create(path)?)?);
    }
    // A link stays a link, and its target changes.
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let temporary = temporary(&target)?;
    fill(temporary.as_file())?;
    if let Ok(existing) = fs::metadata(&target) {
        // Some file systems have no permissions to set.
        _ = temporary.as_file().set_permissions(existing.permissions());
        // The new content must be on disk before the old is gone, in case the power fails.
        temporary.as_file().sync_data()?;
    }
    temporary.persist(target).map_err(|failure| failure.error)?;
    Ok(())
}

pub(super) fn folder_of(path: &Path) -> &Path {
    let parent = path.parent().filter(|parent| *parent != Path::new(""));
    parent.unwrap_or(Path::new("."))
}
