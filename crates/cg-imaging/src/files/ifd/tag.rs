//! The numbers of TIFF's tags, and of their values.

pub const NEW_SUBFILE_TYPE: u16 = 254;
pub const SUBFILE_TYPE: u16 = 255;
pub const WIDTH: u16 = 256;
pub const HEIGHT: u16 = 257;
pub const BITS: u16 = 258;
pub const COMPRESSION: u16 = 259;
pub const PHOTOMETRIC: u16 = 262;
pub const FILL_ORDER: u16 = 266;
pub const DESCRIPTION: u16 = 270;
pub const STRIP_OFFSETS: u16 = 273;
pub const ORIENTATION: u16 = 274;
pub const SAMPLES_PER_PIXEL: u16 = 277;
pub const ROWS_PER_STRIP: u16 = 278;
pub const STRIP_LENGTHS: u16 = 279;
pub const X_RESOLUTION: u16 = 282;
pub const Y_RESOLUTION: u16 = 283;
pub const PLANAR: u16 = 284;
pub const T4_OPTIONS: u16 = 292;
pub const T6_OPTIONS: u16 = 293;
pub const RESOLUTION_UNIT: u16 = 296;
pub const PREDICTOR: u16 = 317;
pub const COLOUR_MAP: u16 = 320;
pub const TILE_WIDTH: u16 = 322;
pub const TILE_HEIGHT: u16 = 323;
pub const TILE_OFFSETS: u16 = 324;
pub const TILE_LENGTHS: u16 = 325;
pub const SUB_IFDS: u16 = 330;
pub const INK_SET: u16 = 332;
pub const EXTRA_SAMPLES: u16 = 338;
pub const SAMPLE_FORMAT: u16 = 339;
pub const JPEG_TABLES: u16 = 347;
pub const YCBCR_COEFFICIENTS: u16 = 529;
pub const YCBCR_SUBSAMPLING: u16 = 530;
pub const YCBCR_POSITIONING: u16 = 531;
pub const REFERENCE_BLACK_WHITE: u16 = 532;
pub const IMAGE_DEPTH: u16 = 32997;
pub const METAMORPH_PLANES: u16 = 33629;
pub const ICC_PROFILE: u16 = 34675;
pub const MAKER_NOTE: u16 = 37500;
pub const GDAL_NO_DATA: u16 = 42113;

/// Tags that point to directories, whatever their type: SubIFDs, global parameters, EXIF, GPS and
/// interoperability.
pub const POINTERS: [u16; 5] = [SUB_IFDS, 400, 34665, 34853, 40965];

/// Tags that a copy would make false. They hold offsets into the old file (free space, old JPEG,
/// MetaMorph, Olympus, Zeiss LSM, Micro-Manager's index) or a digest of the old samples (DNG).
pub const NOT_COPIED: [u16; 15] = [
    288, 289, 513, 514, 519, 520, 521, 33560, 33628, 33631, 34412, 50972, 51111, 65426, 65432,
];

/// A tag's number, with its name if it is a common one.
pub fn describe(tag: u16) -> String {
    let name = match tag {
        269 => "DocumentName",
        DESCRIPTION => "ImageDescription",
        271 => "Make",
        272 => "Model",
        X_RESOLUTION => "XResolution",
        Y_RESOLUTION => "YResolution",
        285 => "PageName",
        297 => "PageNumber",
        305 => "Software",
        306 => "DateTime",
        315 => "Artist",
        COLOUR_MAP => "ColorMap",
        REFERENCE_BLACK_WHITE => "ReferenceBlackWhite",
        700 => "XMP",
        33432 => "Copyright",
        33550 | 33922 | 34264 | 34735..=34737 => "GeoTIFF",
        33723 => "IPTC",
        34377 => "Photoshop resources and IPTC",
        34412 => "Zeiss LSM",
        34665 => "EXIF",
        34853 => "GPS",
        42112 => "GDAL metadata",
        GDAL_NO_DATA => "GDAL no-data value",
        50838 | 50839 => "ImageJ LUTs and ranges",
        _ => return tag.to_string(),
    };
    format!("{tag} ({name})")
}

pub mod photometric {
    pub const WHITE_IS_ZERO: u16 = 0;
    pub const BLACK_IS_ZERO: u16 = 1;
    pub const RGB: u16 = 2;
    pub const PALETTE: u16 = 3;
    pub const MASK: u16 = 4;
    /// Inks, usually CMYK.
    pub const SEPARATED: u16 = 5;
    pub const YCBCR: u16 = 6;
    /// A camera's colour filter array.
    pub const CFA: u16 = 32803;
}

pub mod sample_format {
    pub const UNSIGNED: u16 = 1;
    pub const SIGNED: u16 = 2;
    pub const FLOAT: u16 = 3;
}

pub mod extra_sample {
    pub const UNSPECIFIED: u16 = 0;
    pub const PREMULTIPLIED_ALPHA: u16 = 1;
    pub const ALPHA: u16 = 2;
}

pub mod predictor {
    pub const NONE: u16 = 1;
    pub const HORIZONTAL: u16 = 2;
    pub const FLOATING_POINT: u16 = 3;
}
