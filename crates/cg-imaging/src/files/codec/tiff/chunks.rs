//! Between a page's words and its strips or tiles: packing, byte order, predictors and planes.

use std::ops::Range;

use rayon::prelude::*;

use super::compression::{compress, decompress};
use super::{words, ycbcr};
use crate::Channels;
use crate::files::Cause;
use crate::files::ifd::layout::{Chunk, Layout};
use crate::files::ifd::read::{TiffFile, damaged};
use crate::files::ifd::tag::predictor;
use crate::files::raster::{Raster, maxval, unpack};
use crate::files::source::Source;

/// The chunks that are in memory at once, and are decompressed in parallel.
const BATCH: usize = 16;

/// Where a page's chunks are in the file. A chunk of no bytes was left out of a sparse file.
#[derive(Clone)]
pub(super) struct Stored {
    pub ranges: Vec<Range<u64>>,
    pub jpeg_tables: Vec<u8>,
    pub big_endian: bool,
    /// The word that a missing chunk is filled with.
    pub background: u64,
}

pub(super) fn read(
    file: &mut TiffFile<impl Source>,
    layout: &Layout,
    stored: &Stored,
) -> Result<Vec<u8>, Cause> {
    let size = layout.sample_size();
    let mut words = vec![0; layout.width * layout.height * layout.count() * size];
    if stored.ranges.iter().any(Range::is_empty) {
        let samples = words.chunks_exact_mut(size);
        samples.for_each(|word| words::set(word, stored.background));
    }
    let chunks = layout.chunks().zip(&stored.ranges);
    let chunks = Vec::from_iter(chunks.filter(|(_, range)| !range.is_empty()));
    for batch in chunks.chunks(BATCH) {
        let data = batch.iter().map(|(_, range)| file.read((*range).clone()));
        let data: Vec<_> = data.collect::<Result<_, _>>()?;
        let decoded = data.into_par_iter().zip(batch);
        let decoded = decoded.map(|(data, (chunk, _))| decode(data, *chunk, layout, stored));
        // Collected in order, so that the first error is the one reported.
        for (bytes, (chunk, _)) in decoded.collect::<Vec<_>>().into_iter().zip(batch) {
            let bytes = bytes?;
            for_each_span(layout, *chunk, |page, part| {
                words[page].copy_from_slice(&bytes[part])
            });
        }
    }
    Ok(words)
}

pub(super) fn write(
    words: &[u8],
    layout: &Layout,
    big_endian: bool,
) -> Result<Vec<Vec<u8>>, Cause> {
    let row_length = layout.chunk_size[0] * layout.interleaved() * layout.sample_size();
    let chunks = Vec::from_iter(layout.chunks())
        .into_par_iter()
        .map(|chunk| {
            let mut bytes = vec![0; row_length * layout.stored_rows(chunk)];
            for_each_span(layout, chunk, |page, part| {
                bytes[part].copy_from_slice(&words[page])
            });
            encode(bytes, layout, big_endian)
        });
    chunks.collect()
}

/// Calls `copy` with each span of the page's words that a chunk holds, and its place in the chunk.
fn for_each_span(layout: &Layout, chunk: Chunk, mut copy: impl FnMut(Range<usize>, Range<usize>)) {
    let size = layout.sample_size();
    let (pixel, part) = (layout.count() * size, layout.interleaved() * size);
    let (spans, length) = match layout.planar {
        true => (chunk.columns, size),
        false => (1, chunk.columns * pixel),
    };
    for row in 0..chunk.rows {
        for column in 0..spans {
            let index = (chunk.y + row) * layout.width + chunk.x + column;
            let in_page = index * pixel + chunk.plane * size;
            let in_chunk = (row * layout.chunk_size[0] + column) * part;
            copy(in_page..in_page + length, in_chunk..in_chunk + length);
        }
    }
}

fn decode(
    mut data: Vec<u8>,
    chunk: Chunk,
    layout: &Layout,
    stored: &Stored,
) -> Result<Vec<u8>, Cause> {
    if layout.reversed_bits {
        reverse_bits(&mut data);
    }
    let mut bytes = decompress(data, layout, layout.stored_rows(chunk), &stored.jpeg_tables)?;
    if bytes.len() < layout.chunk_length(chunk.rows) {
        return Err(damaged("a strip or tile holds too few samples"));
    }
    bytes.truncate(layout.chunk_length(chunk.rows));
    let (size, count) = (layout.sample_size(), layout.interleaved());
    if layout.subsampling != [1, 1] {
        return Ok(ycbcr::upsample(&bytes, layout, chunk.rows));
    }
    if !layout.bits.is_multiple_of(8) {
        let samples = unpack(bytes, layout.bits, layout.chunk_size[0] * count);
        return Ok(words::of_own_type(&samples));
    }
    for row in bytes.chunks_exact_mut(layout.row_length()) {
        if layout.predictor == predictor::FLOATING_POINT {
            accumulate(row, 1, count);
            let planes = row.to_vec();
            (0..row.len()).for_each(|i| row[i] = planes[byte_plane_index(i, size, planes.len())]);
            continue;
        }
        if stored.big_endian {
            swap_bytes(row, size);
        }
        if layout.predictor == predictor::HORIZONTAL {
            accumulate(row, size, count);
        }
    }
    Ok(bytes)
}

fn encode(mut bytes: Vec<u8>, layout: &Layout, big_endian: bool) -> Result<Vec<u8>, Cause> {
    let (size, count) = (layout.sample_size(), layout.interleaved());
    if layout.bits.is_multiple_of(8) {
        for row in bytes.chunks_exact_mut(layout.row_length()) {
            if layout.predictor == predictor::FLOATING_POINT {
                let words = row.to_vec();
                (0..row.len()).for_each(|i| row[byte_plane_index(i, size, words.len())] = words[i]);
                difference(row, 1, count);
                continue;
            }
            if layout.predictor == predictor::HORIZONTAL {
                difference(row, size, count);
            }
            if big_endian {
                swap_bytes(row, size);
            }
        }
    } else {
        let raster = Raster {
            samples: std::borrow::Cow::Owned(words::to_samples(bytes, layout)),
            channels: Channels::Grey,
            width: layout.chunk_size[0] * count,
            maxval: maxval(layout.bits),
        };
        bytes = raster.pack(layout.bits).into_owned();
    }
    let mut data = compress(bytes, layout)?;
    if layout.reversed_bits {
        reverse_bits(&mut data);
    }
    Ok(data)
}

fn reverse_bits(bytes: &mut [u8]) {
    bytes
        .iter_mut()
        .for_each(|byte| *byte = byte.reverse_bits());
}

fn swap_bytes(row: &mut [u8], size: usize) {
    row.chunks_exact_mut(size).for_each(<[u8]>::reverse);
}

/// Where the floating-point predictor puts byte `index` of a row: all the highest bytes come first.
fn byte_plane_index(index: usize, size: usize, length: usize) -> usize {
    (size - 1 - index % size) * (length / size) + index / size
}

/// Adds to each word of `size` bytes the one that is `count` words before it.
fn accumulate(row: &mut [u8], size: usize, count: usize) {
    combine(row, size, count, count..row.len() / size, u64::wrapping_add);
}

/// The inverse of [`accumulate`].
fn difference(row: &mut [u8], size: usize, count: usize) {
    combine(
        row,
        size,
        count,
        (count..row.len() / size).rev(),
        u64::wrapping_sub,
    );
}

fn combine(
    row: &mut [u8],
    size: usize,
    count: usize,
    indices: impl Iterator<Item = usize>,
    operation: impl Fn(u64, u64) -> u64,
) {
    /// With a constant size, a word is one load.
    fn sized<const N: usize>(
        row: &mut [u8],
        count: usize,
        indices: impl Iterator<Item = usize>,
        operation: impl Fn(u64, u64) -> u64,
    ) {
        let row = row.as_chunks_mut::<N>().0;
        for index in indices {
            let word = operation(words::get(&row[index]), words::get(&row[index - count]));
            words::set(&mut row[index], word);
        }
    }
    match size {
        1 => sized::<1>(row, count, indices, operation),
        2 => sized::<2>(row, count, indices, operation),
        4 => sized::<4>(row, count, indices, operation),
        _ => sized::<8>(row, count, indices, operation),
    }
}
