//! What a file says about an image, besides its samples.

use super::orientation::Orientation;
use super::palette::Palette;
use super::{Format, Loss};
use crate::Channels;

/// In metres.
pub(super) const INCH: f64 = 0.0254;

/// Description, make, model, page name, date, artist, XMP, copyright, IPTC, GeoTIFF's and GDAL's.
pub(super) const DESCRIPTIVE: [u16; 17] = [
    270, 271, 272, 285, 306, 315, 700, 33432, 33723, 33550, 33922, 34264, 34735, 34736, 34737,
    42112, 42113,
];
pub(super) const COLOUR_CHUNKS: [&[u8; 4]; 6] =
    [b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"cLLI"];
pub(super) const TEXT_CHUNKS: [&[u8; 4]; 3] = [b"tEXt", b"zTXt", b"iTXt"];

/// What only PNG holds.
#[derive(Clone, Debug, Default)]
pub(super) struct PngExtras {
    /// Colour and text chunks, which are copied unread.
    pub chunks: Vec<([u8; 4], Vec<u8>)>,
    /// The one colour that is transparent.
    pub key: Option<Vec<u16>>,
}

impl PngExtras {
    fn has_any(&self, names: &[&[u8; 4]]) -> bool {
        self.chunks.iter().any(|(name, _)| names.contains(&name))
    }
}

/// What only TIFF holds.
#[derive(Clone, Debug, Default)]
pub(super) struct TiffExtras {
    /// Tags that are copied unread, with their bytes in native order.
    pub tags: Vec<(u16, tiff::tags::Type, Vec<u8>)>,
    pub was_tiff: bool,
    pub uncompressed: bool,
    pub white_is_zero: bool,
    pub premultiplied: bool,
    /// The size of signed samples, which are held as `f32`.
    pub signed_bits: Option<u8>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Metadata {
    /// The stored value of white. A range that the user states does not change it.
    pub maxval: Option<u16>,
    pub palette: Option<Palette>,
    pub orientation: Orientation,
    /// Pixels in a metre, across and down.
    pub resolution: Option<[f64; 2]>,
    pub icc_profile: Option<Vec<u8>>,
    pub exif: Option<Vec<u8>>,
    pub png: PngExtras,
    pub tiff: TiffExtras,
    /// The digit of a PNM's magic number.
    pub pnm_kind: Option<u8>,
    /// What was lost in reading.
    pub unread: Vec<Loss>,
}

impl Metadata {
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

    /// What `format` has no place for, whatever the pixels are.
    pub fn lost_in(&self, format: Format) -> Vec<Loss> {
        let pnm = matches!(format, Format::Pnm | Format::Pam);
        let (png, tiff) = (format == Format::Png, format == Format::Tiff);
        let exif = self
            .exif
            .as_ref()
            .is_some_and(|exif| exif.len() > self.orientation.to_exif().len());
        let described = self.tiff.tags.iter().any(|t| DESCRIPTIVE.contains(&t.0));
        // Every format assumes sRGB.
        let gamma = self.png.has_any(&COLOUR_CHUNKS) && !self.png.has_any(&[b"sRGB"]);
        let text = self.png.has_any(&TEXT_CHUNKS);
        let metadata = [
            (pnm && self.icc_profile.is_some(), "the colour profile"),
            (pnm && self.resolution.is_some(), "the resolution"),
            (exif && !png && format != Format::Jpeg, "the EXIF data"),
            (!png && gamma, "the gamma or colour primaries"),
            (!png && text, "the text annotations"),
            (!tiff && described, "the descriptive TIFF tags"),
        ];
        let lost = metadata.into_iter().filter(|(lost, _)| *lost);
        let premultiplied = (!tiff && self.tiff.premultiplied).then_some(Loss::Premultiplied);
        let lost = lost
            .map(|(_, what)| Loss::Metadata(what))
            .chain(premultiplied);
        self.unread.iter().cloned().chain(lost).collect()
    }
}
