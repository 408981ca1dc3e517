//! Reading and writing image files without losing what they hold.
//!
//! A file's type is told by its content. Bit depth, alpha, palette, a PNM's maxval, pages,
//! orientation, resolution, colour profile and EXIF data stay with the pixels, and writing lists
//! whatever the chosen format could not hold. Pixels are in the order that the file stores them.
//!
//! ```no_run
//! use cg_imaging::{Restorer, files};
//!
//! let mut file = files::read("scan.tiff")?;
//! for page in file.pages_mut() {
//!     *page = Restorer::new().restore(page)?.image;
//! }
//! for loss in file.write("clean.png")? {
//!     eprintln!("warning: {loss}");
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[doc(hidden)]
pub mod atomic;
#[doc(hidden)]
pub mod batch;
mod codec;
mod error;
mod format;
mod loss;
mod metadata;
mod orientation;
mod page;
mod palette;
mod raster;
mod reader;
mod source;

use std::io::Write;
use std::path::Path;

use codec::{bmp, jpeg, png, pnm, tiff};
pub use error::{Cause, FileError};
pub use format::Format;
pub use loss::Loss;
use page::Page;
pub use reader::Reader;

use crate::{Error, Image, Mask, Range};

/// Reads a file of up to 200 megapixels. A [`Reader`] can have another limit.
pub fn read(path: impl AsRef<Path>) -> Result<ImageFile, FileError> {
    Reader::new().read(path)
}

/// One or more pages, with what their file says about them.
#[derive(Clone, Debug)]
pub struct ImageFile {
    format: Option<Format>,
    /// Never empty.
    pages: Vec<Page>,
}

impl From<Image> for ImageFile {
    fn from(image: Image) -> Self {
        Self {
            format: None,
            pages: vec![Page::new(image)],
        }
    }
}

impl ImageFile {
    /// The format that it was read from.
    pub fn format(&self) -> Option<Format> {
        self.format
    }

    /// The first page.
    pub fn image(&self) -> &Image {
        &self.pages[0].image
    }

    /// The first page alone.
    pub fn into_image(mut self) -> Image {
        self.pages.swap_remove(0).image
    }

    /// Every page.
    pub fn pages(&self) -> impl ExactSizeIterator<Item = &Image> {
        self.pages.iter().map(|page| &page.image)
    }

    /// Every page, to be replaced. Its metadata stays.
    pub fn pages_mut(&mut self) -> impl ExactSizeIterator<Item = &mut Image> {
        self.pages.iter_mut().map(|page| &mut page.image)
    }

    /// Adds a page at the end.
    pub fn push(&mut self, image: Image) {
        self.pages.push(Page::new(image));
    }

    /// How the first page is to be turned for display, as the EXIF code from 1 (not at all) to 8.
    pub fn orientation(&self) -> u8 {
        self.pages[0].metadata.orientation.code()
    }

    /// Turns the pixels of every page as its orientation says, and clears that.
    #[must_use]
    pub fn upright(mut self) -> Self {
        self.pages.iter_mut().for_each(Page::turn_upright);
        self
    }

    /// [States the range](Image::with_range) of every page. It does not change what is written.
    pub fn with_range(mut self, range: Range) -> Result<Self, Error> {
        let pages = self.pages.into_iter().map(|Page { image, metadata }| {
            let image = image.with_range(range)?;
            Ok(Page { image, metadata })
        });
        self.pages = pages.collect::<Result<_, Error>>()?;
        Ok(self)
    }

    /// Both files, ready to be compared page by page: upright, if their orientations differ.
    pub fn aligned_with(self, other: Self) -> Result<(Self, Self), Error> {
        if self.pages.len() != other.pages.len() {
            return Err(Error::Pages(self.pages.len(), other.pages.len()));
        }
        let mut pairs = self.pages.iter().zip(&other.pages);
        if pairs.all(|(a, b)| a.metadata.orientation == b.metadata.orientation) {
            return Ok((self, other));
        }
        Ok((self.upright(), other.upright()))
    }

    /// A file of one mask for each page, with that page's orientation. `None` if there are no masks.
    fn with_masks(&self, masks: &[Mask]) -> Option<Self> {
        let pages = self.pages.iter().zip(masks).map(|(page, mask)| {
            let mut mask = Page::new(mask.to_image());
            mask.metadata.orientation = page.metadata.orientation;
            mask
        });
        let pages: Vec<_> = pages.collect();
        (!pages.is_empty()).then_some(Self {
            format: None,
            pages,
        })
    }

    /// Writes the format that the extension names, and returns what that could not hold.
    ///
    /// The path holds either its old content or the whole new file, whatever goes wrong.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<Loss>, FileError> {
        let path = path.as_ref();
        self.write_as(path, Format::for_output(path)?)
    }

    /// As [`write`](Self::write), whatever the extension.
    pub fn write_as(&self, path: impl AsRef<Path>, format: Format) -> Result<Vec<Loss>, FileError> {
        let path = path.as_ref();
        let written = self.encode(format).and_then(|(bytes, losses)| {
            atomic::write(path, |mut file| file.write_all(&bytes))?;
            Ok(losses)
        });
        written.map_err(|cause| FileError::writing(path, cause))
    }

    /// The bytes of a file in this format, and what it could not hold.
    pub fn encode(&self, format: Format) -> Result<(Vec<u8>, Vec<Loss>), Cause> {
        let mut losses = Vec::new();
        let pages = match format {
            Format::Tiff => &self.pages[..],
            Format::Pnm | Format::Pam if matches!(self.format, Some(Format::Pnm | Format::Pam)) => {
                &self.pages[..]
            }
            _ => &self.pages[..1],
        };
        if pages.len() < self.pages.len() {
            losses.push(Loss::Pages(self.pages.len()));
        }
        let bytes = match format {
            Format::Png => png::encode(&pages[0], &mut losses)?,
            Format::Tiff => tiff::encode(pages, &mut losses)?,
            Format::Bmp => bmp::encode(&pages[0], &mut losses)?,
            Format::Pnm | Format::Pam => pnm::encode(pages, format, &mut losses),
            Format::Jpeg => jpeg::encode(&pages[0], &mut losses)?,
        };
        for page in pages {
            losses.extend(page.metadata.lost_in(format));
        }
        let mut distinct = Vec::new();
        for loss in losses {
            if !distinct.contains(&loss) {
                distinct.push(loss);
            }
        }
        Ok((bytes, distinct))
    }
}
