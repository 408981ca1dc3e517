use tiff::TiffError;

use crate::files::{Cause, Format};

pub(super) fn failed(error: TiffError) -> Cause {
    match error {
        TiffError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
            Cause::Truncated
        }
        TiffError::UnsupportedError(error) => {
            Cause::Unsupported(format!("this kind of TIFF ({error})"))
        }
        other => Cause::damaged(Format::Tiff, other),
    }
}

/// Values of PhotometricInterpretation.
pub(super) mod photometric {
    pub const WHITE_IS_ZERO: u16 = 0;
    pub const BLACK_IS_ZERO: u16 = 1;
    pub const RGB: u16 = 2;
    pub const PALETTE: u16 = 3;
    pub const CMYK: u16 = 5;
    pub const YCBCR: u16 = 6;
}

/// Values of SampleFormat.
pub(super) mod sample_format {
    pub const UNSIGNED: u16 = 1;
    pub const SIGNED: u16 = 2;
    pub const FLOAT: u16 = 3;
}

/// Values of Compression.
pub(super) mod compression {
    pub const NONE: u16 = 1;
    pub const JPEG: u16 = 7;
    pub const DEFLATE: u16 = 8;
}
