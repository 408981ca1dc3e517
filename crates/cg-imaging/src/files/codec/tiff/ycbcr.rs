//! YCbCr, as section 21 of TIFF 6 defines it.

use crate::files::ifd::layout::Layout;
use crate::files::ifd::{Directory, tag};
use crate::image::sample::Stored;

/// The shares of red, green and blue in luma, from ITU-R BT.601.
const COEFFICIENTS: [f64; 3] = [0.299, 0.587, 0.114];
/// The codes of black and white for luma, and of zero and the greatest value for each chroma.
const FULL_RANGE: [f64; 6] = [0.0, 255.0, 128.0, 255.0, 128.0, 255.0];

/// Gives each pixel its block's chroma. A block is stored as its lumas, then Cb, then Cr.
pub(super) fn upsample(blocks: &[u8], layout: &Layout, rows: usize) -> Vec<u8> {
    let ([across, down], width) = (layout.subsampling, layout.chunk_size[0]);
    let lumas = across * down;
    let pixels = (0..rows * width).flat_map(|index| {
        let (x, y) = (index % width, index / width);
        let block = &blocks[(y / down * width.div_ceil(across) + x / across) * (lumas + 2)..];
        [
            block[y % down * across + x % across],
            block[lumas],
            block[lumas + 1],
        ]
    });
    pixels.collect()
}

/// Converts the pixels, and takes out the tags that said how.
pub(super) fn to_rgb(bytes: &mut [u8], tags: &mut Directory) {
    let coefficients = tags.reals(tag::YCBCR_COEFFICIENTS);
    let [red, green, blue] = coefficients.filter(|c| c[1] > 0.0).unwrap_or(COEFFICIENTS);
    let reference = tags.reals(tag::REFERENCE_BLACK_WHITE);
    let rising = |codes: &[f64; 6]| codes.chunks(2).all(|pair| pair[0] < pair[1]);
    let reference = reference.filter(rising).unwrap_or(FULL_RANGE);
    for tag in [
        tag::YCBCR_COEFFICIENTS,
        tag::YCBCR_POSITIONING,
        tag::REFERENCE_BLACK_WHITE,
    ] {
        tags.take(tag);
    }
    let tables = [(0, 255.0), (2, 127.0), (4, 127.0)].map(|(index, span)| {
        let (low, high) = (reference[index], reference[index + 1]);
        // libtiff truncates here, and most programs show what it gives.
        std::array::from_fn::<f64, 256, _>(|code| {
            ((code as f64 - low) * span / (high - low)).trunc()
        })
    });
    for pixel in bytes.as_chunks_mut::<3>().0 {
        let [y, cb, cr] = [0, 1, 2].map(|i| tables[i][usize::from(pixel[i])]);
        let (r, b) = (y + cr * (2.0 - 2.0 * red), y + cb * (2.0 - 2.0 * blue));
        let g = (y - red * r - blue * b) / green;
        *pixel = [r, g, b].map(|level| u8::nearest(level as f32));
    }
}
