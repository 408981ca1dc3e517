use std::fs;
use std::path::{Path, PathBuf};

use crate::Mask;
use crate::files::{Cause, FileError, Format, ImageFile, Loss, atomic};

/// One file to read, and where its result goes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Task {
    /// The file to read.
    pub input: PathBuf,
    /// The input's path within the folder that was given, or else its name.
    pub name: PathBuf,
    /// The file to write.
    pub output: PathBuf,
    /// Where the map of its replaced samples goes, if anywhere.
    pub mask: Option<PathBuf>,
    /// `None` for the input's own.
    pub(super) format: Option<Format>,
}

impl Task {
    /// Writes the result, and any folders on the way to it.
    pub fn write(&self, file: &ImageFile) -> Result<Vec<Loss>, FileError> {
        make_folder_for(&self.output)?;
        match self.format.or(file.format()) {
            Some(format) => file.write_as(&self.output, format),
            None => file.write(&self.output),
        }
    }

    /// Writes a mask for each of the file's pages, if the batch asked for that.
    pub fn write_masks(&self, file: &ImageFile, masks: &[Mask]) -> Result<(), FileError> {
        let Some((path, masks)) = self.mask.as_ref().zip(file.with_masks(masks)) else {
            return Ok(());
        };
        make_folder_for(path)?;
        if masks.pages().len() > 1 && Format::from_extension(path) != Some(Format::Tiff) {
            let cause = Cause::Unsupported("a mask of several pages that is not a TIFF".into());
            return Err(FileError::writing(path, cause));
        }
        masks.write(path).map(drop)
    }
}

fn make_folder_for(path: &Path) -> Result<(), FileError> {
    let folder = atomic::folder_of(path);
    fs::create_dir_all(folder).map_err(|error| FileError::writing(folder, error))
}
