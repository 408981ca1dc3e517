use std::fs::File;
use std::io::{BufReader, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use super::codec::{bmp, gif, jpeg, png, pnm, tiff, webp};
use super::format::SIGNATURE_LENGTH;
use super::source::{PixelLimit, Source};
use super::{Cause, FileError, Format, ImageFile};

/// Reads image files, up to a limit on their size.
#[derive(Clone, Copy, Debug)]
pub struct Reader {
    max_pixels: u64,
}

impl Default for Reader {
    fn default() -> Self {
        Self {
            max_pixels: 200_000_000,
        }
    }
}

impl Reader {
    /// A reader of up to 200 megapixels.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the most pixels in all of a file's pages. A larger file is refused from its header.
    /// A pixel of more than four bands counts once for each four.
    #[must_use]
    pub fn max_pixels(mut self, limit: u64) -> Self {
        self.max_pixels = limit;
        self
    }

    /// Reads a file of any [`Format`], whatever its name.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<ImageFile, FileError> {
        let path = path.as_ref();
        self.read_path(path)
            .map_err(|cause| FileError::reading(path, cause))
    }

    /// Not generic, or every crate that reads a file would compile all the decoders again.
    fn read_path(&self, path: &Path) -> Result<ImageFile, Cause> {
        let file = File::open(path)?;
        if file.metadata()?.is_file() {
            return self.read_from(&mut BufReader::with_capacity(1 << 16, file));
        }
        self.read_stream(file)
    }

    /// Reads a file from a pipe, such as standard input, up to its end.
    pub fn read_stream(&self, mut stream: impl Read) -> Result<ImageFile, Cause> {
        // A stream of anything else may never end, so its start is looked at first.
        let mut bytes = Vec::new();
        (&mut stream)
            .take(SIGNATURE_LENGTH)
            .read_to_end(&mut bytes)?;
        if Format::from_content(&bytes).is_some() {
            stream.read_to_end(&mut bytes)?;
        }
        self.decode(&bytes)
    }

    /// Reads a file that is in memory.
    pub fn decode(&self, bytes: &[u8]) -> Result<ImageFile, Cause> {
        self.read_from(&mut Cursor::new(bytes))
    }

    fn read_from(&self, source: &mut impl Source) -> Result<ImageFile, Cause> {
        let format = match source.fill_buf()? {
            [] => return Err(Cause::Empty),
            start => Format::from_content(start).ok_or(Cause::UnknownContent)?,
        };
        let limit = &mut PixelLimit {
            pixels: 0,
            limit: self.max_pixels,
        };
        let decode = || match format {
            Format::Png => png::decode(source, limit),
            Format::Tiff => tiff::decode(source, limit),
            Format::Bmp => Ok(vec![bmp::decode(source, limit)?]),
            Format::Pnm | Format::Pam => pnm::decode(source, limit),
            Format::Jpeg => jpeg::decode(source, limit),
            Format::WebP => webp::decode(source, limit),
            Format::Gif => gif::decode(source, limit),
        };
        // A damaged file can make a codec panic, which must not end a batch.
        let pages = catch_unwind(AssertUnwindSafe(decode))
            .unwrap_or_else(|_| Err(Cause::damaged(format, "it is inconsistent")))?;
        Ok(ImageFile {
            format: Some(format),
            pages,
        })
    }
}
