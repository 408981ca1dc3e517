//! Compresses and decompresses one strip or tile.

use std::io::{Cursor, Read};

use weezl::{BitOrder, LzwStatus};
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::ccitt;
use crate::files::Cause;
use crate::files::ifd::layout::{Compression, Layout};
use crate::files::ifd::read::damaged;

/// About the first `rows` rows of a chunk, or fewer if the data ends.
pub(super) fn decompress(
    data: Vec<u8>,
    layout: &Layout,
    rows: usize,
    jpeg_tables: &[u8],
) -> Result<Vec<u8>, Cause> {
    let length = layout.chunk_length(rows);
    let read = |decoder: &mut dyn Read| {
        let mut bytes = Vec::new();
        // Asking for one byte more makes the decoder reach its checksum.
        let result = decoder.take(length as u64 + 1).read_to_end(&mut bytes);
        result.map(|_| bytes).map_err(damaged)
    };
    match layout.compression {
        Compression::None => Ok(data),
        Compression::CcittRunLength | Compression::Group3 | Compression::Group4 => {
            ccitt::decode(&data, layout, rows)
        }
        Compression::Lzw => decode_lzw(&data, length),
        Compression::Jpeg => decode_jpeg(&data, layout, jpeg_tables),
        Compression::Deflate => read(&mut flate2::bufread::ZlibDecoder::new(&data[..])),
        Compression::PackBits => Ok(unpack_bits(&data, length)),
        Compression::Zstandard => {
            read(&mut ruzstd::decoding::StreamingDecoder::new(&data[..]).map_err(damaged)?)
        }
        Compression::WebP => decode_webp(&data, layout),
    }
}

/// JPEG and WebP are never asked for.
pub(super) fn compress(bytes: Vec<u8>, layout: &Layout) -> Result<Vec<u8>, Cause> {
    let mut data = Vec::new();
    match layout.compression {
        Compression::None => data = bytes,
        Compression::CcittRunLength | Compression::Group3 | Compression::Group4 => {
            data = ccitt::encode(&bytes, layout);
        }
        Compression::Lzw => {
            let mut encoder = weezl::encode::Encoder::with_tiff_size_switch(BitOrder::Msb, 8);
            data = encoder.encode(&bytes).map_err(damaged)?;
        }
        Compression::Deflate | Compression::Jpeg | Compression::WebP => {
            let level = flate2::Compression::new(3);
            flate2::bufread::ZlibEncoder::new(&bytes[..], level).read_to_end(&mut data)?;
        }
        Compression::PackBits => {
            let rows = bytes.chunks(layout.row_length());
            rows.for_each(|row| pack_bits(row, &mut data));
        }
        Compression::Zstandard => {
            let level = ruzstd::encoding::CompressionLevel::Fastest;
            ruzstd::encoding::compress(&bytes[..], &mut data, level);
        }
    }
    Ok(data)
}

/// Needs weezl 0.2. Version 0.1 reports `NoProgress` for a call that consumes no input, even if it
/// wrote samples from the last few codes, which it already held in its bit buffer. That happens when
/// a new call starts near the end of the data. The `tiff` crate 0.11 makes a call for each row of a
/// tile, and took that status for a truncated file; a strip takes one call, and so never failed.
fn decode_lzw(mut data: &[u8], length: usize) -> Result<Vec<u8>, Cause> {
    use weezl::decode::Configuration;
    let configuration = match data {
        // Before TIFF 6, libtiff wrote the low bits first.
        [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
        _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    // Some writers leave out the end code, so nothing is decoded past the last sample.
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    let (mut bytes, mut filled) = (vec![0; length], 0);
    while filled < length {
        let step = decoder.decode_bytes(data, &mut bytes[filled..]);
        data = &data[step.consumed_in..];
        filled += step.consumed_out;
        if !matches!(step.status.map_err(damaged)?, LzwStatus::Ok) {
            break;
        }
    }
    bytes.truncate(filled);
    Ok(bytes)
}

fn other_size() -> Cause {
    damaged("a compressed strip or tile has another size than its tags say")
}

/// The components as they are stored: the page's tags say what colours they are.
fn decode_jpeg(data: &[u8], layout: &Layout, tables: &[u8]) -> Result<Vec<u8>, Cause> {
    // The decoder would silently fill the missing part of a truncated stream.
    if !data.windows(2).rev().any(|pair| pair == [0xff, 0xd9]) {
        return Err(damaged("a JPEG strip or tile is incomplete"));
    }
    // The tables are a stream of their own, so their end marker and the data's start marker go.
    let stream = match tables {
        [tables @ .., _, _] => [tables, &data[2..]].concat(),
        _ => data.to_vec(),
    };
    let [width, height] = layout.chunk_size;
    let options = DecoderOptions::default()
        .set_max_width(width)
        .set_max_height(height.max(1 << 8));
    let mut decoder = zune_jpeg::JpegDecoder::new_with_options(ZCursor::new(stream), options);
    decoder.decode_headers().map_err(damaged)?;
    let (info, space) = decoder
        .info()
        .zip(decoder.input_colorspace())
        .ok_or_else(other_size)?;
    if (usize::from(info.width), space.num_components()) != (width, layout.interleaved()) {
        return Err(other_size());
    }
    decoder.set_options(options.jpeg_set_out_colorspace(space));
    decoder.decode().map_err(damaged)
}

fn decode_webp(data: &[u8], layout: &Layout) -> Result<Vec<u8>, Cause> {
    let mut decoder = image_webp::WebPDecoder::new(Cursor::new(data)).map_err(damaged)?;
    let ((width, height), count) = (decoder.dimensions(), 3 + usize::from(decoder.has_alpha()));
    if width as usize != layout.chunk_size[0] || height as usize > layout.chunk_size[1] {
        return Err(other_size());
    }
    let mut bytes = vec![0; decoder.output_buffer_size().unwrap_or(0)];
    decoder.read_image(&mut bytes).map_err(damaged)?;
    match (count, layout.interleaved()) {
        (3, 3) | (4, 4) => Ok(bytes),
        // An encoder leaves out alpha that is all opaque.
        (3, 4) => Ok(bytes
            .as_chunks()
            .0
            .iter()
            .flat_map(|&[r, g, b]| [r, g, b, 255])
            .collect()),
        _ => Err(other_size()),
    }
}

fn unpack_bits(mut data: &[u8], length: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let ([head, rest @ ..], true) = (data, bytes.len() < length) {
        data = match (usize::from(*head), rest) {
            (128, _) => rest,
            (head @ 129.., [byte, rest @ ..]) => {
                bytes.resize(bytes.len() + 257 - head, *byte);
                rest
            }
            (head, _) => {
                let (literal, rest) = rest.split_at(rest.len().min(head + 1));
                bytes.extend_from_slice(literal);
                rest
            }
        };
    }
    bytes
}

fn pack_bits(mut row: &[u8], data: &mut Vec<u8>) {
    while let [first, ..] = row {
        let part = &row[..row.len().min(128)];
        let run = part.iter().take_while(|byte| *byte == first).count();
        let length = if run > 1 {
            data.extend([(257 - run) as u8, *first]);
            run
        } else {
            let next_run = part.windows(3).position(|w| w[0] == w[1] && w[1] == w[2]);
            let length = next_run.unwrap_or(part.len());
            data.push(length as u8 - 1);
            data.extend_from_slice(&part[..length]);
            length
        };
        row = &row[length..];
    }
}
