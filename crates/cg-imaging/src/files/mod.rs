//! Reading and writing image files without losing what they hold.
//!
//! A file's type is told by its content. Its pages, bands, tags and chunks stay with the pixels,
//! and writing lists whatever the chosen format could not hold. Pixels are in the order that the
//! file stores them.
//!
//! ```no_run
//! use cg_imaging::{Restorer, files};
//!
//! let mut file = files::read("scan.tiff")?;
//! file.restore(&Restorer::new(), &[], |page| println!("{}", page.replaced_samples))?;
//! for loss in file.write("clean.png")? {
//!     eprintln!("warning: {loss}");
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod animation;
#[doc(hidden)]
pub mod atomic;
#[doc(hidden)]
pub mod batch;
mod codec;
mod error;
mod format;
mod ifd;
mod loss;
mod metadata;
mod orientation;
mod page;
mod palette;
mod raster;
mod reader;
mod restore;
mod source;
mod write;

use std::path::Path;

pub use error::{Cause, FileError};
pub use format::Format;
pub use loss::Loss;
use page::{Page, as_colour};
pub use reader::Reader;

use crate::image::sample::Samples;
use crate::{Error, Image, Range};

/// Reads a file of up to 200 megapixels. A [`Reader`] can have another limit.
pub fn read(path: impl AsRef<Path>) -> Result<ImageFile, FileError> {
    Reader::new().read(path)
}

/// One or more pages, with what their file says about them.
#[derive(Clone, Debug)]
pub struct ImageFile {
    format: Option<Format>,
    /// In the order of their roles. The first is a full image.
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

    /// Every page or frame, and then every thumbnail or reduced-resolution level.
    ///
    /// Bands that [`Channels`](crate::Channels) has no place for follow their page as grey images.
    /// A CMYK page is an image of its first three inks, and then one of black.
    pub fn pages(&self) -> impl ExactSizeIterator<Item = &Image> {
        Vec::from_iter(self.pages.iter().flat_map(Page::images)).into_iter()
    }

    /// The same, to be replaced. The metadata stays.
    pub fn pages_mut(&mut self) -> impl ExactSizeIterator<Item = &mut Image> {
        let images = self.pages.iter_mut().flat_map(Page::images_mut);
        Vec::from_iter(images.map(|(image, _)| image)).into_iter()
    }

    /// The number of pages or frames, without further bands and reduced copies.
    pub fn page_count(&self) -> usize {
        self.pages.partition_point(Page::is_full)
    }

    /// Adds a page after the last.
    pub fn push(&mut self, image: Image) {
        self.pages.insert(self.page_count(), Page::new(image));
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
        for image in self.pages_mut() {
            // `Image::with_range` takes the image by value.
            let samples = std::mem::replace(&mut image.samples, Samples::U8(Vec::new()));
            *image = Image { samples, ..*image }.with_range(range)?;
        }
        Ok(self)
    }

    /// Both files, ready to be compared page by page: without reduced copies, upright if their
    /// orientations differ, and with a grey page as RGB if its counterpart is in colour.
    pub fn aligned_with(mut self, mut other: Self) -> Result<(Self, Self), Error> {
        self.pages.retain(Page::is_full);
        other.pages.retain(Page::is_full);
        if self.pages.len() != other.pages.len() {
            return Err(Error::Pages(self.pages.len(), other.pages.len()));
        }
        let mut pairs = self.pages.iter().zip(&other.pages);
        if pairs.any(|(a, b)| a.metadata.orientation != b.metadata.orientation) {
            (self, other) = (self.upright(), other.upright());
        }
        for (a, b) in self.pages.iter_mut().zip(&mut other.pages) {
            let bands = |page: &Page| page.images().map(|i| i.channels().colours()).sum::<usize>();
            let size = |page: &Page| (page.image.width(), page.image.height());
            match (bands(a), bands(b)) {
                _ if size(a) != size(b) => {
                    return Err(Error::Mismatch(a.image.shape, b.image.shape));
                }
                (1, 3) if b.images().count() == 1 => a.image = as_colour(&a.image).into_owned(),
                (3, 1) if a.images().count() == 1 => b.image = as_colour(&b.image).into_owned(),
                (first, second) if first != second => {
                    let requirement = format_args!("the reference's {first}");
                    Error::require(false, "the number of bands", requirement, second)?;
                }
                _ => {}
            }
        }
        Ok((self, other))
    }
}
