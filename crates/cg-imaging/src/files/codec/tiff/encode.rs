use std::borrow::Cow;
use std::io::{Cursor, Read};

use rayon::prelude::*;
use tiff::encoder::{
    DirectoryEncoder, Rational, TiffEncoder, TiffKind, TiffKindBig, TiffKindStandard,
};
use tiff::tags::{Tag, Type};
use tiff::{Directory, TiffResult};

use super::common::{compression, failed, photometric, sample_format};
use crate::files::metadata::INCH;
use crate::files::page::Page;
use crate::files::palette::Palette;
use crate::files::raster::Raster;
use crate::files::{Cause, Format, Loss};
use crate::sample::Samples;

/// The most bytes in a strip of more than one row, before compression.
const STRIP: usize = 1 << 18;

type Writer<'a, 'b, K> = DirectoryEncoder<'a, &'b mut Cursor<Vec<u8>>, K>;

/// A page's pixels as they will be stored.
struct Encoded<'a> {
    page: &'a Page,
    samples_per_pixel: usize,
    bits: u8,
    number: u16,
    photometric: u16,
    palette: Option<&'a Palette>,
    profile: Option<&'a [u8]>,
    rows_per_strip: usize,
    strips: Vec<Vec<u8>>,
}

pub(in crate::files) fn encode(pages: &[Page], losses: &mut Vec<Loss>) -> Result<Vec<u8>, Cause> {
    let pages = pages.iter().map(|page| Encoded::new(page, losses));
    let pages: Vec<Encoded> = pages.collect::<Result<_, _>>()?;
    let length: usize = pages
        .iter()
        .flat_map(|page| &page.strips)
        .map(Vec::len)
        .sum();
    // Leaves room below 4 GiB for the directories.
    match length < 4_000_000_000 {
        true => write::<TiffKindStandard>(&pages).map_err(failed),
        false => write::<TiffKindBig>(&pages).map_err(failed),
    }
}

fn write<K: TiffKind>(pages: &[Encoded]) -> TiffResult<Vec<u8>> {
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::<_, K>::new_generic(&mut file)?;
    let mut offsets = Vec::new();
    for (index, page) in pages.iter().enumerate() {
        let mut directory = encoder.image_directory()?;
        // ImageJ reads an uncompressed stack as one run of pixels, so all of them come first.
        for page in pages.iter().filter(|_| index == 0) {
            let strips = page
                .strips
                .iter()
                .map(|strip| K::convert_offset(directory.write_data(&strip[..])?));
            offsets.push(strips.collect::<TiffResult<Vec<_>>>()?);
        }
        let lengths = page
            .strips
            .iter()
            .map(|strip| K::convert_offset(strip.len() as u64));
        let lengths = lengths.collect::<TiffResult<Vec<_>>>()?;
        directory.write_tag(Tag::StripOffsets, K::convert_slice(&offsets[index]))?;
        directory.write_tag(Tag::StripByteCounts, K::convert_slice(&lengths))?;
        page.write_layout(&mut directory)?;
        page.write_metadata(&mut directory)?;
        directory.finish()?;
    }
    Ok(file.into_inner())
}

impl<'a> Encoded<'a> {
    fn new(page: &'a Page, losses: &mut Vec<Loss>) -> Result<Self, Cause> {
        page.size_within(Format::Tiff, u32::MAX)?;
        let (image, extras) = (&page.image, &page.metadata.tiff);
        let mut encoded = Self {
            page,
            samples_per_pixel: image.channels().count(),
            bits: 32,
            number: sample_format::UNSIGNED,
            photometric: match image.channels().colours() {
                1 if extras.white_is_zero => photometric::WHITE_IS_ZERO,
                1 => photometric::BLACK_IS_ZERO,
                _ => photometric::RGB,
            },
            palette: None,
            profile: page.metadata.profile_for(image.channels(), losses),
            rows_per_strip: 0,
            strips: Vec::new(),
        };
        let rows = encoded.rows(losses);
        let row_bytes = rows.len() / image.height();
        encoded.rows_per_strip = (STRIP / row_bytes).clamp(1, image.height());
        let strips = rows
            .par_chunks(encoded.rows_per_strip * row_bytes)
            .map(|strip| {
                let mut bytes = Vec::new();
                if extras.uncompressed {
                    bytes.extend_from_slice(strip);
                } else {
                    flate2::bufread::ZlibEncoder::new(strip, flate2::Compression::new(3))
                        .read_to_end(&mut bytes)?;
                }
                Ok(bytes)
            });
        encoded.strips = strips.collect::<Result<_, Cause>>()?;
        Ok(encoded)
    }

    /// Chooses how to store the samples, and returns them so.
    fn rows(&mut self, losses: &mut Vec<Loss>) -> Vec<u8> {
        let page = self.page;
        if let Samples::F32(levels) = &page.image.samples {
            let (levels, signed) = (levels.iter(), page.metadata.tiff.signed_bits);
            (self.number, self.bits) = signed.map_or((sample_format::FLOAT, 32), |bits| {
                (sample_format::SIGNED, bits)
            });
            return match signed {
                Some(8) => levels
                    .flat_map(|level| (level.round() as i8).to_ne_bytes())
                    .collect(),
                Some(_) => levels
                    .flat_map(|level| (level.round() as i16).to_ne_bytes())
                    .collect(),
                None => levels.flat_map(|level| level.to_ne_bytes()).collect(),
            };
        }
        let mut raster = match page.indexed(|palette| !palette.has_alpha(), losses) {
            Some((palette, indices)) => {
                (self.photometric, self.palette) = (photometric::PALETTE, Some(palette));
                self.samples_per_pixel = 1;
                Raster::indexed(indices, page.image.width(), palette.bits)
            }
            None => {
                // Few programs read other depths, so only a TIFF that had one gets it.
                let any_depth = page.metadata.tiff.was_tiff;
                let one_channel = self.samples_per_pixel == 1;
                let choose = |white: u16| match white {
                    1 | 3 | 15 if one_channel => white,
                    _ if any_depth && white.wrapping_add(1).is_power_of_two() => white,
                    ..=255 => 255,
                    _ => 65535,
                };
                Raster::new(page, choose, losses)
            }
        };
        if self.photometric == photometric::WHITE_IS_ZERO {
            raster.invert();
        }
        self.bits = raster.bits();
        match &*raster.samples {
            Samples::U16(words) if self.bits == 16 => {
                words.iter().flat_map(|w| w.to_ne_bytes()).collect()
            }
            _ => Cow::into_owned(raster.pack(self.bits)),
        }
    }

    fn write_layout<K: TiffKind>(&self, directory: &mut Writer<K>) -> TiffResult<()> {
        let (image, extras) = (&self.page.image, &self.page.metadata.tiff);
        let each = |value: u16| vec![value; self.samples_per_pixel];
        let compression = if extras.uncompressed {
            compression::NONE
        } else {
            compression::DEFLATE
        };
        directory.write_tag(Tag::ImageWidth, image.width() as u32)?;
        directory.write_tag(Tag::ImageLength, image.height() as u32)?;
        directory.write_tag(Tag::RowsPerStrip, self.rows_per_strip as u32)?;
        directory.write_tag(Tag::SamplesPerPixel, self.samples_per_pixel as u16)?;
        directory.write_tag(Tag::BitsPerSample, &each(self.bits.into())[..])?;
        directory.write_tag(Tag::SampleFormat, &each(self.number)[..])?;
        directory.write_tag(Tag::PhotometricInterpretation, self.photometric)?;
        directory.write_tag(Tag::PlanarConfiguration, 1_u16)?;
        directory.write_tag(Tag::Compression, compression)?;
        if self.samples_per_pixel.is_multiple_of(2) {
            directory.write_tag(
                Tag::ExtraSamples,
                if extras.premultiplied { 1_u16 } else { 2 },
            )?;
        }
        if let Some(palette) = self.palette {
            let entries = (0..3).flat_map(|channel| {
                let colours = (0..1 << palette.bits).map(|index| palette.colours.get(index));
                colours
                    .map(move |colour| colour.map_or(0, |colour| 257 * u16::from(colour[channel])))
            });
            directory.write_tag(Tag::ColorMap, &entries.collect::<Vec<_>>()[..])?;
        }
        Ok(())
    }

    fn write_metadata<K: TiffKind>(&self, directory: &mut Writer<K>) -> TiffResult<()> {
        let metadata = &self.page.metadata;
        if !metadata.orientation.is_upright() {
            directory.write_tag(Tag::Orientation, u16::from(metadata.orientation.code()))?;
        }
        if let Some(resolution) = metadata
            .resolution
            .filter(|_| metadata.tiff.tags.is_empty())
        {
            directory.write_tag(Tag::ResolutionUnit, 2_u16)?;
            for (tag, dots) in [Tag::XResolution, Tag::YResolution]
                .into_iter()
                .zip(resolution)
            {
                let n = (dots * INCH * 10.0).round() as u32;
                directory.write_tag(tag, Rational { n, d: 10 })?;
            }
        }
        let copied = metadata
            .tiff
            .tags
            .iter()
            .map(|(tag, kind, bytes)| (*tag, *kind, &bytes[..]));
        let profile = self
            .profile
            .map(|bytes| (Tag::IccProfile.to_u16(), Type::UNDEFINED, bytes));
        let mut entries = Directory::empty();
        for (tag, kind, bytes) in copied.chain(profile) {
            entries.extend([(
                Tag::from_u16_exhaustive(tag),
                directory.write_entry_bytes(kind, bytes)?,
            )]);
        }
        directory.extend_from(&entries);
        Ok(())
    }
}
