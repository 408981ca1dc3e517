use std::io::{Cursor, Read, Seek};

use tiff::decoder::{Decoder, Limits};
use tiff::tags::Tag;

use super::common::{failed, photometric, sample_format};
use super::layout::Layout;
use super::retag::retag_as_grey;
use super::tags;
use crate::files::metadata::Metadata;
use crate::files::page::Page;
use crate::files::raster::{invert, maxval, unpack};
use crate::files::source::{PixelLimit, Source};
use crate::files::{Cause, Format, Loss};
use crate::sample::{Samples, Stored, with_samples};

pub(in crate::files) fn decode(
    source: &mut impl Source,
    limit: &mut PixelLimit,
) -> Result<Vec<Page>, Cause> {
    let mut headers = Vec::new();
    let mut decoder = open(&mut *source)?;
    loop {
        let layout = Layout::read(&mut decoder, limit)?;
        let metadata = tags::read(&mut decoder, &layout).map_err(failed)?;
        headers.push((layout, metadata));
        if decoder.image_ifd().find_entry(Tag::SubIfd).is_some() {
            return Err(Cause::Unsupported("a TIFF with images in SubIFDs".into()));
        }
        if !decoder.more_images() {
            break;
        }
        decoder.next_image().map_err(failed)?;
    }
    if tags::declares_more_frames(&headers[0].1, headers.len()) {
        let kind = "a TIFF with several frames behind one directory";
        return Err(Cause::Unsupported(kind.into()));
    }
    let mut file = source.read_all()?;
    headers
        .iter()
        .for_each(|(layout, _)| retag_as_grey(&mut file, layout));
    let mut decoder = open(Cursor::new(file))?;
    let pages = headers
        .into_iter()
        .enumerate()
        .map(|(index, (layout, metadata))| {
            if index > 0 {
                decoder.next_image().map_err(failed)?;
            }
            let planes = layout.shape.channels.count() / layout.interleaved();
            let row_bytes = layout.row_bytes(layout.shape.width);
            let mut bytes = vec![0; row_bytes * layout.rows * planes];
            decoder.read_image_bytes(&mut bytes).map_err(failed)?;
            if layout.rows > layout.shape.height {
                let planes = bytes.chunks_exact(row_bytes * layout.rows);
                bytes = planes
                    .flat_map(|plane| &plane[..row_bytes * layout.shape.height])
                    .copied()
                    .collect();
            }
            interpret(bytes, &layout, metadata)
        });
    pages.collect()
}

fn open<R: Read + Seek>(source: R) -> Result<Decoder<R>, Cause> {
    // The pixel limit bounds the strips; the crate's own limit would refuse large scans.
    let mut limits = Limits::default();
    limits.intermediate_buffer_size = usize::MAX;
    limits.ifd_value_size = 1 << 26;
    Ok(Decoder::new(source).map_err(failed)?.with_limits(limits))
}

fn interpret(bytes: Vec<u8>, layout: &Layout, mut metadata: Metadata) -> Result<Page, Cause> {
    let (mut shape, bits) = (layout.shape, layout.bits);
    let mut samples = numbers(bytes, layout);
    if !matches!(samples, Samples::F32(_)) {
        metadata.maxval = Some(maxval(bits));
    } else if bits > 16 && (layout.number, bits) != (sample_format::FLOAT, 32) {
        metadata.unread.push(Loss::Precision(bits));
    }
    if layout.planar {
        let (count, pixels) = (shape.channels.count(), shape.width * shape.height);
        samples = with_samples!(&samples, planes => {
            let interleaved = (0..planes.len()).map(|i| planes[i % count * pixels + i / count]);
            Stored::wrap(interleaved.collect())
        });
    }
    match (&mut samples, &metadata.palette, metadata.maxval) {
        (Samples::U8(indices), Some(palette), _) => {
            shape.channels = palette.channels(metadata.icc_profile.is_some());
            samples = palette.expand(indices, shape.channels);
            metadata.maxval = Some(255);
        }
        (Samples::U8(bytes), ..) if layout.photometric == photometric::YCBCR => {
            bytes.as_chunks_mut().0.iter_mut().for_each(ycbcr_to_rgb);
        }
        // Floating point has no white to subtract from, and keeps its values and its tag.
        (samples, _, Some(white)) if metadata.tiff.white_is_zero => {
            invert(samples, shape.channels, white.into());
        }
        _ => {}
    }
    Page::decoded(Format::Tiff, shape, samples, metadata)
}

/// Whole bytes arrive in native order, and packed samples as they are stored.
fn numbers(bytes: Vec<u8>, layout: &Layout) -> Samples {
    fn each<const N: usize, S: Stored>(bytes: &[u8], read: impl Fn([u8; N]) -> S) -> Samples {
        S::wrap(
            bytes
                .as_chunks()
                .0
                .iter()
                .map(|chunk| read(*chunk))
                .collect(),
        )
    }
    match (layout.number, layout.bits) {
        (sample_format::UNSIGNED, 16) => each(&bytes, u16::from_ne_bytes),
        (sample_format::UNSIGNED, 32) => each(&bytes, |b| u32::from_ne_bytes(b) as f32),
        (sample_format::SIGNED, 8) => each(&bytes, |b| f32::from(i8::from_ne_bytes(b))),
        (sample_format::SIGNED, 16) => each(&bytes, |b| f32::from(i16::from_ne_bytes(b))),
        (sample_format::SIGNED, _) => each(&bytes, |b| i32::from_ne_bytes(b) as f32),
        (sample_format::FLOAT, 32) => each(&bytes, f32::from_ne_bytes),
        (sample_format::FLOAT, _) => each(&bytes, |b| f64::from_ne_bytes(b) as f32),
        (_, bits) => unpack(bytes, bits, layout.shape.width * layout.interleaved()),
    }
}

/// With the coefficients of ITU-R BT.601, over the full range.
fn ycbcr_to_rgb(pixel: &mut [u8; 3]) {
    let [y, cb, cr] = pixel.map(f32::from);
    let (cb, cr) = (cb - 128.0, cr - 128.0);
    let rgb = [
        y + 1.402 * cr,
        y - 0.344_136 * cb - 0.714_136 * cr,
        y + 1.772 * cb,
    ];
    *pixel = rgb.map(u8::nearest);
}
