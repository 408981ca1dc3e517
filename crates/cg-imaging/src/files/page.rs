//! An image with what its file says about it.

use std::borrow::Cow;

use super::metadata::Metadata;
use super::orientation::Orientation;
use super::palette::Palette;
use super::{Cause, Format, Loss};
use crate::sample::Samples;
use crate::{Channels, Image, Range, Shape};

#[derive(Clone, Debug)]
pub(super) struct Page {
    pub image: Image,
    pub metadata: Metadata,
}

impl Page {
    pub fn new(image: Image) -> Self {
        Self {
            image,
            metadata: Metadata::default(),
        }
    }

    /// A decoded page. The range of 8-bit and 16-bit samples is not stated, but found from the data.
    pub fn decoded(
        format: Format,
        shape: Shape,
        samples: Samples,
        metadata: Metadata,
    ) -> Result<Self, Cause> {
        if shape.width == 0 || shape.height == 0 {
            return Err(Cause::damaged(format, "the image has no pixels"));
        }
        let partial = metadata
            .maxval
            .filter(|white| ![255, 65535].contains(white));
        let image = Image {
            shape,
            stated_range: partial.map(|white| Range::up_to(white.into())),
            samples,
        };
        Ok(Self { image, metadata })
    }

    /// The values that stand for black and white in the source, if it still describes the image.
    pub fn stored_range(&self) -> Range {
        match (&self.image.samples, self.metadata.maxval) {
            (Samples::U8(_), Some(white @ ..=255)) | (Samples::U16(_), Some(white @ 256..)) => {
                Range::up_to(white.into())
            }
            (Samples::F32(_), _) => self.image.range(),
            _ => Range::up_to(self.image.nominal_range().white),
        }
    }

    /// The width and height, if `format` can hold them.
    pub fn size_within(&self, format: Format, limit: u32) -> Result<(u32, u32), Cause> {
        let (width, height) = (self.image.width(), self.image.height());
        if width.max(height) > limit as usize {
            let size = format!("a {format} over {limit} pixels wide or high");
            return Err(Cause::Unsupported(size));
        }
        Ok((width as u32, height as u32))
    }

    /// The palette and each pixel's index, if the format `allows` it and it has every pixel's colour.
    pub fn indexed(
        &self,
        allows: fn(&Palette) -> bool,
        losses: &mut Vec<Loss>,
    ) -> Option<(&Palette, Vec<u8>)> {
        let palette = self.metadata.palette.as_ref()?;
        let indices = palette.indices(&self.image).filter(|_| allows(palette));
        // 8-bit grey holds all that a palette of greys did.
        if indices.is_none() && !(palette.bits == 8 && self.image.channels() == Channels::Grey) {
            losses.push(Loss::Palette);
        }
        Some((palette, indices?))
    }

    pub fn turn_upright(&mut self) {
        let metadata = &mut self.metadata;
        let orientation = std::mem::take(&mut metadata.orientation);
        if orientation.is_upright() {
            return;
        }
        self.image = orientation.apply(&self.image);
        metadata.exif.as_deref_mut().map(Orientation::clear);
        if orientation.swaps_axes() {
            metadata.resolution = metadata.resolution.map(|[x, y]| [y, x]);
        }
    }

    /// This page for a format with no orientation tag.
    pub fn upright(&self, losses: &mut Vec<Loss>) -> Cow<'_, Self> {
        let mut page = Cow::Borrowed(self);
        if !self.metadata.orientation.is_upright() {
            losses.push(Loss::Orientation);
            page.to_mut().turn_upright();
        }
        page
    }
}
