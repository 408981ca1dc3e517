//! An image with what its file says about it.

use std::borrow::Cow;

use super::ifd::tag;
use super::metadata::{Metadata, Role};
use super::orientation::Orientation;
use super::palette::Palette;
use super::{Cause, Format, Loss};
use crate::image::sample::{Samples, Stored, with_samples};
use crate::{Channels, Image, Range, Shape};

#[derive(Clone, Debug)]
pub(super) struct Page {
    pub image: Image,
    /// The samples of each pixel that `image` has no channel for.
    pub bands: Vec<Band>,
    pub metadata: Metadata,
}

#[derive(Clone, Debug)]
pub(super) struct Band {
    /// Grey.
    pub image: Image,
    /// Alpha is never changed.
    pub is_alpha: bool,
    pub no_data: Option<f32>,
}

/// A decoded image. The range of 8-bit and 16-bit samples is not stated, but found from the data.
pub(super) fn image_of(
    format: Format,
    shape: Shape,
    samples: Samples,
    maxval: Option<u16>,
) -> Result<Image, Cause> {
    if shape.width == 0 || shape.height == 0 {
        return Err(Cause::damaged(format, "the image has no pixels"));
    }
    let partial = maxval.filter(|white| ![255, 65535].contains(white));
    Ok(Image {
        shape,
        stated_range: partial.map(|white| Range::up_to(white.into())),
        samples,
    })
}

/// The image with other channels: each is the channel of the old image that `sources` names.
fn rearranged(image: &Image, sources: &[usize]) -> Image {
    let samples = with_samples!(&image.samples, samples => {
        let pixels = samples.chunks_exact(image.channels().count());
        Stored::wrap(pixels.flat_map(|pixel| sources.iter().map(|index| pixel[*index])).collect())
    });
    let channels = Channels::new(sources.len() <= 2, sources.len().is_multiple_of(2));
    Image {
        shape: Shape {
            channels,
            ..image.shape
        },
        samples,
        ..*image
    }
}

/// A grey image as RGB, or any other as it is.
pub(super) fn as_colour(image: &Image) -> Cow<'_, Image> {
    match image.channels() {
        Channels::Grey => Cow::Owned(rearranged(image, &[0, 0, 0])),
        Channels::GreyAlpha => Cow::Owned(rearranged(image, &[0, 0, 0, 1])),
        _ => Cow::Borrowed(image),
    }
}

/// The image as grey, if all its colours are.
pub(super) fn as_grey(image: &Image) -> Option<Cow<'_, Image>> {
    let channels = image.channels();
    if channels.colours() == 1 {
        return Some(Cow::Borrowed(image));
    }
    let neutral = with_samples!(&image.samples, samples => {
        samples.chunks_exact(channels.count()).all(|pixel| pixel[0] == pixel[1] && pixel[1] == pixel[2])
    });
    let sources: &[usize] = if channels.has_alpha() { &[0, 3] } else { &[0] };
    neutral.then(|| Cow::Owned(rearranged(image, sources)))
}

impl Page {
    pub fn new(image: Image) -> Self {
        Self {
            image,
            bands: Vec::new(),
            metadata: Metadata::default(),
        }
    }

    pub fn decoded(
        format: Format,
        shape: Shape,
        samples: Samples,
        metadata: Metadata,
    ) -> Result<Self, Cause> {
        let image = image_of(format, shape, samples, metadata.maxval)?;
        Ok(Self {
            image,
            bands: Vec::new(),
            metadata,
        })
    }

    pub fn is_full(&self) -> bool {
        self.metadata.role == Role::Full
    }

    /// The images that may be changed.
    pub fn images(&self) -> impl Iterator<Item = &Image> {
        let bands = self.bands.iter().filter(|band| !band.is_alpha);
        let images = [&self.image]
            .into_iter()
            .chain(bands.map(|band| &band.image));
        images.filter(|_| self.metadata.role != Role::TransparencyMask)
    }

    /// The same, each with its no-data value.
    pub fn images_mut(&mut self) -> impl Iterator<Item = (&mut Image, Option<f32>)> {
        let bands = self.bands.iter_mut().filter(|band| !band.is_alpha);
        let bands = bands.map(|band| (&mut band.image, band.no_data));
        let images = [(&mut self.image, self.metadata.no_data)]
            .into_iter()
            .chain(bands);
        images.filter(|_| self.metadata.role != Role::TransparencyMask)
    }

    /// The bands, unless the user has given them or the image another size or type.
    pub fn fitting_bands(&self, losses: &mut Vec<Loss>) -> &[Band] {
        let grey = Shape {
            channels: Channels::Grey,
            ..self.image.shape
        };
        let type_of = |image: &Image| std::mem::discriminant(&image.samples);
        let fits =
            |band: &Band| band.image.shape == grey && type_of(&band.image) == type_of(&self.image);
        if self.bands.iter().all(fits) {
            return &self.bands;
        }
        losses.push(Loss::Bands(self.bands.len()));
        &[]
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
        // A no-data index would mean nothing without its palette.
        let found = palette.indices_for(&self.image, palette.no_data.is_some());
        let Some((indices, exact)) = found.filter(|_| allows(palette)) else {
            // 8-bit grey holds all that a palette of greys did.
            let grey = palette.bits == 8 && self.image.channels() == Channels::Grey;
            losses.extend((!grey).then_some(Loss::Palette));
            return None;
        };
        losses.extend((!exact).then_some(Loss::Colours));
        Some((palette, indices))
    }

    /// The bands that only TIFF can hold. The black and the alpha of CMYK go into RGB.
    pub fn surplus_bands(&self) -> usize {
        let black =
            usize::from(self.metadata.tiff.is_cmyk() && self.image.channels() == Channels::Rgb);
        let alpha = usize::from(black == 1 && self.bands.get(1).is_some_and(|band| band.is_alpha));
        self.bands.len().saturating_sub(black + alpha)
    }

    /// This page for a format that has no further bands.
    pub fn without_bands(&self, losses: &mut Vec<Loss>) -> Cow<'_, Self> {
        let surplus = self.surplus_bands();
        losses.extend((surplus > 0).then_some(Loss::Bands(surplus)));
        let bands = self.fitting_bands(losses);
        let [black, alpha @ ..] = &bands[..bands.len().saturating_sub(surplus)] else {
            return Cow::Borrowed(self);
        };
        losses.push(Loss::Cmyk);
        let white = self.metadata.maxval.map_or(1.0, f32::from);
        let level = |band: &Band, pixel: usize| with_samples!(&band.image.samples, samples => samples[pixel].level());
        let samples = with_samples!(&self.image.samples, inks => {
            let mut colours = inks[..0].to_vec();
            for (pixel, inks) in inks.chunks_exact(3).enumerate() {
                let paper = 1.0 - level(black, pixel) / white;
                let levels = inks.iter().map(|ink| (white - ink.level()) * paper);
                for level in levels.chain(alpha.iter().map(|band| level(band, pixel))) {
                    colours.push(Stored::nearest(level));
                }
            }
            Stored::wrap(colours)
        });
        let shape = Shape {
            channels: Channels::new(false, !alpha.is_empty()),
            ..self.image.shape
        };
        let image = Image {
            shape,
            samples,
            ..self.image
        };
        Cow::Owned(Self {
            image,
            bands: Vec::new(),
            metadata: self.metadata.clone(),
        })
    }

    pub fn turn_upright(&mut self) {
        let metadata = &mut self.metadata;
        let orientation = std::mem::take(&mut metadata.orientation);
        if orientation.is_upright() {
            return;
        }
        if let Some(palette) = &mut metadata.palette {
            let indices = std::mem::take(&mut palette.indices);
            let indices = Image::new(
                self.image.width(),
                self.image.height(),
                Channels::Grey,
                indices,
            );
            let turned = indices
                .ok()
                .and_then(|indices| orientation.apply(&indices).into_samples());
            palette.indices = turned.unwrap_or_default();
        }
        self.image = orientation.apply(&self.image);
        for band in &mut self.bands {
            band.image = orientation.apply(&band.image);
        }
        if !std::mem::take(&mut metadata.tiff.wide_words).is_empty() {
            let bits = metadata.tiff.layout.as_ref().map(|layout| layout.bits);
            metadata.unread.extend(bits.map(Loss::Precision));
        }
        metadata.exif.as_deref_mut().map(Orientation::clear);
        if orientation.swaps_axes() {
            metadata.resolution = metadata.resolution.map(|[x, y]| [y, x]);
            for entry in &mut metadata.tiff.tags.entries {
                entry.tag = match entry.tag {
                    tag::X_RESOLUTION => tag::Y_RESOLUTION,
                    tag::Y_RESOLUTION => tag::X_RESOLUTION,
                    other => other,
                };
            }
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
