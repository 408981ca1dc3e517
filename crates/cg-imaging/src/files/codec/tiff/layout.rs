//! How a page's samples are stored.

use std::io::{Read, Seek};

use tiff::decoder::Decoder;
use tiff::tags::Tag;

use super::common::{compression, failed, photometric, sample_format};
use crate::files::source::PixelLimit;
use crate::files::{Cause, Format};
use crate::{Channels, Shape};

pub(super) struct Layout {
    /// Where the page's directory is.
    pub directory: u64,
    /// Of a palette image, the channels of its indices.
    pub shape: Shape,
    pub bits: u8,
    pub number: u16,
    pub photometric: u16,
    pub compression: u16,
    pub planar: bool,
    pub tile_width: Option<usize>,
    /// The rows that are decoded. The `tiff` crate clips only the first plane's last tiles, so
    /// tiled planes are read with their padding.
    pub rows: usize,
    /// The bytes of the strips or tiles, if their bits are in reverse order.
    pub reversed: Vec<(u64, u64)>,
}

impl Layout {
    pub fn read(
        decoder: &mut Decoder<impl Read + Seek>,
        limit: &mut PixelLimit,
    ) -> Result<Self, Cause> {
        let (width, height) = decoder.dimensions().map_err(failed)?;
        let (width, height) = limit.admit(width, height)?;
        let directory = decoder.ifd_pointer().map_or(0, |pointer| pointer.0);
        let mut all = |tag| {
            let values = decoder.find_tag_unsigned_vec::<u64>(tag);
            values.map(Option::unwrap_or_default).map_err(failed)
        };
        let mut reversed = Vec::new();
        if all(Tag::FillOrder)? == [2] {
            reversed.extend(
                all(Tag::StripOffsets)?
                    .into_iter()
                    .zip(all(Tag::StripByteCounts)?),
            );
            reversed.extend(
                all(Tag::TileOffsets)?
                    .into_iter()
                    .zip(all(Tag::TileByteCounts)?),
            );
        }
        let tile_width = all(Tag::TileWidth)?.first().map(|width| *width as usize);
        let tile_height = all(Tag::TileLength)?
            .first()
            .map_or(0, |height| *height as usize);
        // Each tile is decoded whole, so tiles far larger than the image would dodge the limit.
        if tile_width.unwrap_or(0).saturating_mul(tile_height) > (4 * width * height).max(1 << 26) {
            return Err(Cause::damaged(
                Format::Tiff,
                "its tiles are larger than the image",
            ));
        }
        let subsampled = all(Tag::ChromaSubsampling)? != [1, 1];
        let mut first = |tag| Ok::<_, Cause>(all(tag)?.first().map_or(1, |value| *value as u16));
        let (count, bits) = (first(Tag::SamplesPerPixel)?, first(Tag::BitsPerSample)?);
        let (number, compression) = (first(Tag::SampleFormat)?, first(Tag::Compression)?);
        let photometric = first(Tag::PhotometricInterpretation)?;
        let unsupported = |kind: String| Err(Cause::Unsupported(format!("a TIFF with {kind}")));
        match (photometric, count) {
            (photometric::WHITE_IS_ZERO | photometric::BLACK_IS_ZERO, 1 | 2) => {}
            (photometric::RGB, 3 | 4) => {}
            (photometric::PALETTE, 1) if number == sample_format::UNSIGNED && bits <= 8 => {}
            (photometric::YCBCR, 3)
                if bits == 8 && (compression == compression::JPEG || !subsampled) => {}
            (photometric::CMYK, _) => return unsupported("CMYK colours".into()),
            _ => return unsupported(format!("{count} channels in colour model {photometric}")),
        }
        match (number, bits) {
            (sample_format::UNSIGNED, 1..=16 | 32) | (sample_format::SIGNED, 8 | 16 | 32) => {}
            (sample_format::FLOAT, 32 | 64) => {}
            _ => return unsupported(format!("{bits}-bit samples in sample format {number}")),
        }
        if bits % 8 != 0 && first(Tag::Predictor)? != 1 {
            return unsupported(format!("a predictor on {bits}-bit samples"));
        }
        let planar = first(Tag::PlanarConfiguration)? == 2;
        Ok(Self {
            directory,
            rows: height.next_multiple_of(if planar { tile_height.max(1) } else { 1 }),
            shape: Shape {
                width,
                height,
                channels: Channels::new(count <= 2, count % 2 == 0),
            },
            bits: bits as u8,
            number,
            photometric,
            compression,
            planar,
            tile_width,
            reversed,
        })
    }

    /// The samples that a pixel has in one plane.
    pub fn interleaved(&self) -> usize {
        if self.planar {
            1
        } else {
            self.shape.channels.count()
        }
    }

    /// The bytes that hold `pixels` of a row of one plane.
    pub fn row_bytes(&self, pixels: usize) -> usize {
        (pixels * self.interleaved() * usize::from(self.bits)).div_ceil(8)
    }
}
