//! What a file says about an image, besides its samples.
//!
//! A reader does one of three things with each part of its file. It interprets the part, into a
//! field of [`Metadata`]; or keeps it unread, as a [`Block`] or a TIFF tag; or records its loss in
//! `unread`. Keeping it is the default, so a part that no reader knows is copied to a file of the
//! same format, and reported as lost from any other.

use super::ifd::Directory;
use super::ifd::layout::Layout;
use super::ifd::tag::{self, extra_sample, photometric};
use super::orientation::Orientation;
use super::palette::Palette;
use super::{Format, Loss};
use crate::Channels;

/// In metres.
pub(super) const INCH: f64 = 0.0254;

#[derive(Clone, Debug, Default)]
pub(super) struct Metadata {
    pub role: Role,
    /// The stored value of white. A range that the user states does not change it.
    pub maxval: Option<u16>,
    /// The value of the samples that hold no measurement.
    pub no_data: Option<f32>,
    pub palette: Option<Palette>,
    pub orientation: Orientation,
    /// Pixels in a metre, across and down.
    pub resolution: Option<[f64; 2]>,
    pub icc_profile: Option<Vec<u8>>,
    pub exif: Option<Vec<u8>>,
    /// Set if the page is a frame of an animation.
    pub timing: Option<Timing>,
    pub blocks: Vec<Block>,
    pub png: PngExtras,
    pub tiff: TiffExtras,
    /// The digit of a PNM's magic number.
    pub pnm_kind: Option<u8>,
    /// What was lost in reading.
    pub unread: Vec<Loss>,
}

/// What a page is to its file. Pages are held in this order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    #[default]
    Full,
    /// A thumbnail, or a level of a pyramid.
    Reduced,
    /// Says where another page is visible. Like alpha, it is never changed.
    TransparencyMask,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Timing {
    /// How long the frame is shown, as a fraction of seconds.
    pub delay: [u32; 2],
    /// How often the animation is shown; 0 for ever.
    pub plays: u32,
}

/// A PNG or WebP chunk, a JPEG segment, a GIF extension or a line of a PNM header, kept unread.
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub format: Format,
    /// A chunk's name, or a marker or label in the first byte.
    pub id: [u8; 4],
    pub bytes: Vec<u8>,
    /// Whether it followed the pixels.
    pub trailing: bool,
    /// What to report if it is left out; `None` if it says only what every format assumes.
    pub loss: Option<Loss>,
}

impl Block {
    pub fn new(format: Format, id: [u8; 4], bytes: Vec<u8>, name: impl Into<String>) -> Self {
        let loss = Some(Loss::Part(name.into()));
        Self {
            format,
            id,
            bytes,
            trailing: false,
            loss,
        }
    }
}

/// What only PNG holds.
#[derive(Clone, Debug, Default)]
pub(super) struct PngExtras {
    /// The one colour that is transparent.
    pub key: Option<Vec<u16>>,
    /// The colour type and bit depth, which some chunks depend on.
    pub pixel_type: Option<(png::ColorType, png::BitDepth)>,
}

/// What only TIFF holds.
#[derive(Clone, Debug, Default)]
pub(super) struct TiffExtras {
    /// The tags that are copied.
    pub tags: Directory,
    pub layout: Option<Layout>,
    pub place: Option<Place>,
    /// The samples as they were read, if `f32` cannot hold them exactly.
    pub wide_words: Vec<u8>,
}

/// Where a page was in its TIFF.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    /// Directories are numbered from 0, each before its SubIFDs.
    pub directory: usize,
    /// Counts the frames that one directory stood for.
    pub frame: u64,
    /// The directory of which this is a SubIFD.
    pub parent: Option<usize>,
    /// Whether it is to be written with a directory of its own.
    pub has_directory: bool,
}

impl TiffExtras {
    /// Whether the page's three colours and its first band are cyan, magenta, yellow and black.
    pub fn is_cmyk(&self) -> bool {
        let inks =
            |layout: &Layout| (layout.photometric, layout.colours) == (photometric::SEPARATED, 4);
        self.layout.as_ref().is_some_and(inks) && self.tags.number(tag::INK_SET).unwrap_or(1) == 1
    }
}

impl Metadata {
    /// The blocks that a file of this format takes over.
    pub fn blocks_for(&self, format: Format) -> impl Iterator<Item = &Block> {
        self.blocks
            .iter()
            .filter(move |block| block.format == format)
    }

    /// Records bytes after the end of the image, unless they are padding.
    pub fn drop_trailer(&mut self, bytes: &[u8]) {
        if bytes
            .iter()
            .any(|byte| *byte != 0 && !byte.is_ascii_whitespace())
        {
            let what = format!("{} bytes that follow the end of the image", bytes.len());
            self.unread.push(Loss::Part(what));
        }
    }

    /// The EXIF data to write, which carries the orientation.
    pub fn exif(&self) -> Option<Vec<u8>> {
        let turned = !self.orientation.is_upright();
        (self.exif.clone()).or_else(|| turned.then(|| self.orientation.to_exif()))
    }

    /// The colour profile, if it is for these channels. A file with any other would be invalid.
    pub fn profile_for(&self, channels: Channels, losses: &mut Vec<Loss>) -> Option<&[u8]> {
        let profile = self.icc_profile.as_deref()?;
        let wrong: &[u8] = if channels.colours() == 1 {
            b"RGB "
        } else {
            b"GRAY"
        };
        if profile
            .get(16..20)
            .is_some_and(|space| space == wrong || space == b"CMYK")
        {
            losses.push(Loss::Metadata(
                "the colour profile, which is for other channels,",
            ));
            return None;
        }
        Some(profile)
    }

    /// What `format` has no place for, whatever the pixels are. TIFF tags are listed apart.
    pub fn lost_in(&self, format: Format) -> Vec<Loss> {
        use Format::*;
        let more_than_orientation = |exif: &Vec<u8>| exif.len() > self.orientation.to_exif().len();
        let fields = [
            (
                self.icc_profile.is_some(),
                &[Png, Tiff, Bmp, Jpeg, WebP][..],
                "the colour profile",
            ),
            (
                self.resolution.is_some(),
                &[Png, Tiff, Bmp, Jpeg],
                "the resolution",
            ),
            (
                self.exif.as_ref().is_some_and(more_than_orientation),
                &[Png, Jpeg, WebP],
                "the EXIF data",
            ),
        ];
        let fields = fields
            .iter()
            .filter(|(present, holders, _)| *present && !holders.contains(&format));
        let mut losses = self.unread.clone();
        losses.extend(fields.map(|(.., what)| Loss::Metadata(what)));
        let kept = |block: &&Block| block.format == format || (block.format, format) == (Pnm, Pam);
        losses.extend(
            self.blocks
                .iter()
                .filter(|block| !kept(block))
                .filter_map(|block| block.loss.clone()),
        );
        if let Some(layout) = self.tiff.layout.as_ref().filter(|_| format != Tiff) {
            let premultiplied = layout.extras.contains(&extra_sample::PREMULTIPLIED_ALPHA);
            losses.extend(premultiplied.then_some(Loss::Premultiplied));
            let meaning = match layout.photometric {
                photometric::WHITE_IS_ZERO => self.maxval.is_none(),
                photometric::SEPARATED => !self.tiff.is_cmyk(),
                other => other == photometric::CFA,
            };
            losses.extend(meaning.then_some(Loss::Metadata(
                "the colour model (PhotometricInterpretation)",
            )));
        }
        losses
    }

    /// The TIFF tags that say something that no other field does.
    pub fn tiff_only_tags(&self) -> impl Iterator<Item = u16> {
        let tags = &self.tiff.tags;
        let square = tags.reals::<1>(tag::X_RESOLUTION) == tags.reals(tag::Y_RESOLUTION);
        let unitless = tags
            .reals(tag::X_RESOLUTION)
            .is_none_or(|[dots]| dots == 0.0 || dots == 1.0);
        let numbers = tags.entries.iter().map(|entry| entry.tag);
        numbers.filter(move |number| match *number {
            tag::NEW_SUBFILE_TYPE | tag::SUBFILE_TYPE | tag::RESOLUTION_UNIT | tag::INK_SET => {
                false
            }
            tag::X_RESOLUTION | tag::Y_RESOLUTION => {
                self.resolution.is_none() && !(square && unitless)
            }
            tag::COLOUR_MAP => self.palette.is_none(),
            _ => true,
        })
    }
}
