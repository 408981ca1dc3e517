use std::fmt;
use std::path::Path;

/// The bytes that tell any format.
pub(super) const SIGNATURE_LENGTH: u64 = 12;

/// A type of image file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `.png`: 1 to 16 bits, palettes, alpha and animation.
    Png,
    /// `.tif` or `.tiff`: integers or floating point, palettes, alpha, further bands and pages.
    Tiff,
    /// `.bmp`: 8 bits, palettes and alpha.
    Bmp,
    /// `.pbm`, `.pgm`, `.ppm` or `.pnm`: any maxval. The extension decides which of them is
    /// written, or else the image.
    Pnm,
    /// `.pam`: PNM with alpha.
    Pam,
    /// `.jpg` or `.jpeg`: 8 bits, and lossy.
    Jpeg,
    /// `.webp`: 8 bits, alpha and animation. It is written without loss.
    WebP,
    /// `.gif`: 256 colours, one of which may be transparent, and animation.
    Gif,
}

impl Format {
    /// The format that a file's first 12 bytes announce. All but WebP need only 4.
    pub fn from_content(start: &[u8]) -> Option<Self> {
        match start {
            [0x89, b'P', b'N', b'G', ..] => Some(Self::Png),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(Self::Tiff),
            [b'B', b'M', ..] => Some(Self::Bmp),
            [b'P', b'1'..=b'6', b'\t'..=b'\r' | b' ' | b'#', ..] => Some(Self::Pnm),
            [b'P', b'7', b'\n' | b'\r', ..] => Some(Self::Pam),
            [0xff, 0xd8, 0xff, ..] => Some(Self::Jpeg),
            [b'R', b'I', b'F', b'F', _, _, _, _, rest @ ..] if rest.starts_with(b"WEBP") => {
                Some(Self::WebP)
            }
            [b'G', b'I', b'F', b'8', ..] => Some(Self::Gif),
            _ => None,
        }
    }

    /// The format that a path's extension names, in any letter case.
    pub fn from_extension(path: impl AsRef<Path>) -> Option<Self> {
        let extension = path.as_ref().extension()?.to_str()?.to_ascii_lowercase();
        match extension.as_str() {
            "png" => Some(Self::Png),
            "tif" | "tiff" | "btf" => Some(Self::Tiff),
            "bmp" | "dib" => Some(Self::Bmp),
            "pbm" | "pgm" | "ppm" | "pnm" => Some(Self::Pnm),
            "pam" => Some(Self::Pam),
            "jpg" | "jpeg" | "jpe" | "jfif" => Some(Self::Jpeg),
            "webp" => Some(Self::WebP),
            "gif" => Some(Self::Gif),
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Png => "PNG",
            Self::Tiff => "TIFF",
            Self::Bmp => "BMP",
            Self::Pnm => "PNM",
            Self::Pam => "PAM",
            Self::Jpeg => "JPEG",
            Self::WebP => "WebP",
            Self::Gif => "GIF",
        })
    }
}
