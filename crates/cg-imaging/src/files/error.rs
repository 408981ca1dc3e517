use std::io;
use std::path::{Path, PathBuf};

use super::Format;

/// Why a file could not be read or written.
#[derive(Debug, thiserror::Error)]
#[error("cannot {action} {}: {cause}", path.display())]
#[non_exhaustive]
pub struct FileError {
    action: &'static str,
    /// The file.
    pub path: PathBuf,
    /// What went wrong.
    pub cause: Cause,
}

impl FileError {
    pub(crate) fn reading(path: &Path, cause: impl Into<Cause>) -> Self {
        Self {
            action: "read",
            path: path.into(),
            cause: cause.into(),
        }
    }

    pub(crate) fn writing(path: &Path, cause: impl Into<Cause>) -> Self {
        Self {
            action: "write",
            ..Self::reading(path, cause)
        }
    }
}

/// What went wrong with a file.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The operating system's error.
    #[error(transparent)]
    Io(io::Error),
    /// The path names a folder.
    #[error("it is a folder")]
    Folder,
    /// The folder to write into is missing.
    #[error("the folder {} does not exist", .0.display())]
    MissingFolder(PathBuf),
    /// The file has no bytes.
    #[error("the file is empty")]
    Empty,
    /// The content is of no known type.
    #[error("it is not a PNG, TIFF, JPEG, WebP, GIF, BMP or PNM image")]
    UnknownContent,
    /// The extension names no format.
    #[error(
        "its name must end in .png, .tif, .jpg, .webp, .gif, .bmp, .pgm, .ppm, .pbm, .pnm or .pam"
    )]
    UnknownExtension,
    /// The file ends too soon.
    #[error("the file is truncated")]
    Truncated,
    /// The file breaks its format's rules.
    #[error("the {0} data is damaged: {1}")]
    Damaged(Format, String),
    /// The file or image is valid, but of a kind that is not handled.
    #[error("{0} is not supported")]
    Unsupported(String),
    /// The header gives more pixels than the limit.
    #[error("it has {} megapixels, more than the limit of {}", *.pixels as f64 / 1e6, *.limit as f64 / 1e6)]
    #[non_exhaustive]
    TooLarge {
        /// The pixels in all pages so far.
        pixels: u64,
        /// The most that were allowed.
        limit: u64,
    },
    /// The output has no place for some of the pixels, as this describes.
    #[error("{0}")]
    DoesNotFit(String),
}

impl From<io::Error> for Cause {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::UnexpectedEof => Self::Truncated,
            io::ErrorKind::IsADirectory => Self::Folder,
            _ => Self::Io(error),
        }
    }
}

impl Cause {
    pub(super) fn damaged(format: Format, detail: impl ToString) -> Self {
        Self::Damaged(format, detail.to_string())
    }

    pub(super) fn from_codec(format: Format, error: image::ImageError) -> Self {
        match error {
            image::ImageError::IoError(error) => error.into(),
            image::ImageError::Unsupported(error) => {
                Self::Unsupported(format!("this kind of {format} ({error})"))
            }
            other => Self::damaged(format, other),
        }
    }
}
