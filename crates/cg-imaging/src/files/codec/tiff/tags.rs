//! A page's metadata.

use std::io::{Read, Seek};

use tiff::TiffResult;
use tiff::decoder::{Decoder, ifd::Value};
use tiff::tags::{ByteOrder, Tag, Type, ValueBuffer};

use super::common::{compression, photometric, sample_format};
use super::layout::Layout;
use crate::files::Loss;
use crate::files::metadata::{DESCRIPTIVE, INCH, Metadata, TiffExtras};
use crate::files::orientation::Orientation;
use crate::files::palette::Palette;

/// Subfile type, document name, resolution, position, page number, transfer function, software,
/// white point and primaries.
const INCIDENTAL: [u16; 12] = [254, 269, 282, 283, 296, 286, 287, 297, 301, 305, 318, 319];

pub(super) fn read(
    decoder: &mut Decoder<impl Read + Seek>,
    layout: &Layout,
) -> TiffResult<Metadata> {
    let mut tags = Vec::new();
    for tag in DESCRIPTIVE.into_iter().chain(INCIDENTAL) {
        tags.extend(raw(decoder, tag)?.map(|(kind, bytes)| (tag, kind, bytes)));
    }
    let tiff = TiffExtras {
        tags,
        was_tiff: true,
        uncompressed: layout.compression == compression::NONE,
        white_is_zero: layout.photometric == photometric::WHITE_IS_ZERO,
        premultiplied: decoder.find_tag_unsigned_vec::<u16>(Tag::ExtraSamples)? == Some(vec![1]),
        signed_bits: (layout.number == sample_format::SIGNED && layout.bits <= 16)
            .then_some(layout.bits),
    };
    let orientation = decoder.find_tag_unsigned(Tag::Orientation).ok().flatten();
    let mut metadata = Metadata {
        orientation: Orientation::new(orientation.unwrap_or(1)),
        resolution: resolution(decoder),
        icc_profile: raw(decoder, Tag::IccProfile.to_u16())?.map(|(_, bytes)| bytes),
        tiff,
        ..Metadata::default()
    };
    if decoder.image_ifd().find_entry(Tag::ExifDirectory).is_some() {
        metadata.unread.push(Loss::Metadata("the EXIF data"));
    }
    if layout.photometric == photometric::PALETTE {
        metadata.palette = Some(palette(
            &decoder.get_tag_u16_vec(Tag::ColorMap)?,
            layout.bits,
        ));
    }
    Ok(metadata)
}

fn raw(decoder: &mut Decoder<impl Read + Seek>, tag: u16) -> TiffResult<Option<(Type, Vec<u8>)>> {
    let mut buffer = ValueBuffer::empty(Type::BYTE);
    let entry = decoder
        .image_ifd()
        .find_tag_buf(Tag::from_u16_exhaustive(tag), &mut buffer)?;
    buffer.set_byte_order(ByteOrder::native());
    Ok(entry.map(|_| (buffer.data_type(), buffer.as_bytes().to_vec())))
}

fn resolution(decoder: &mut Decoder<impl Read + Seek>) -> Option<[f64; 2]> {
    let unit = match decoder.find_tag_unsigned::<u16>(Tag::ResolutionUnit).ok()? {
        None | Some(2) => INCH,
        Some(3) => 0.01,
        _ => return None,
    };
    let mut axis = |tag| match decoder.find_tag(tag).ok()?? {
        Value::Rational(dots @ 1.., units @ 1..) => Some(f64::from(dots) / f64::from(units) / unit),
        _ => None,
    };
    Some([axis(Tag::XResolution)?, axis(Tag::YResolution)?])
}

/// The map holds all the reds, then the greens, then the blues, in 16 bits. Some writers use 8.
fn palette(map: &[u16], bits: u8) -> Palette {
    let shift = if map.iter().all(|value| *value < 256) {
        0
    } else {
        8
    };
    let count = map.len() / 3;
    let colour = |index: usize| {
        let [r, g, b] = [0, 1, 2].map(|channel| (map[channel * count + index] >> shift) as u8);
        [r, g, b, 255]
    };
    Palette {
        colours: (0..count.min(1 << bits)).map(colour).collect(),
        bits: bits.next_power_of_two(),
    }
}

/// Whether a description by ImageJ or tifffile counts frames that have no directory.
pub(super) fn declares_more_frames(first: &Metadata, directories: usize) -> bool {
    let descriptions = first.tiff.tags.iter().filter(|(tag, ..)| *tag == 270);
    let text = String::from_iter(descriptions.map(|(.., text)| String::from_utf8_lossy(text)));
    let mut counts = text.lines().filter_map(|line| line.strip_prefix("images="));
    text.contains(r#""truncated": true"#)
        || counts.any(|count| count.parse().is_ok_and(|count: usize| count > directories))
}
