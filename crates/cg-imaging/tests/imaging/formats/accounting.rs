//! Parts of a file that no reader knows are copied or named.

use cg_imaging::files::{Cause, Format, ImageFile, Reader};
use cg_imaging::{Channels, Detector, Image, Restorer};

use super::samples::*;
use super::{FORMATS, convert, decode};
use crate::common::{bytes, flat};

const GREY: [(u16, &[u16]); 2] = [(BITS, &[8]), (PHOTOMETRIC, &[1])];

fn contains(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

fn warnings(file: &ImageFile, format: Format) -> String {
    String::from_iter(
        file.encode(format)
            .unwrap()
            .1
            .iter()
            .map(ToString::to_string),
    )
}

/// Checks that `content` is copied to the file's own format, and that all others give `name`.
#[track_caller]
fn assert_copied_or_named(bytes: &[u8], content: &[u8], name: &str) {
    let file = decode(bytes);
    for format in FORMATS {
        let copied = contains(&file.encode(format).unwrap().0, content);
        assert!(copied || Some(format) != file.format(), "{name}");
        assert_ne!(
            copied,
            warnings(&file, format).contains(name),
            "{name} as {format}"
        );
    }
}

fn plain(format: Format) -> Vec<u8> {
    ImageFile::from(flat(3, 2, 9)).encode(format).unwrap().0
}

fn png_with(name: [u8; 4]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = png::Encoder::new(&mut bytes, 1, 1).write_header().unwrap();
    writer
        .write_chunk(png::chunk::ChunkType(name), b"secret")
        .unwrap();
    writer.write_image_data(&[9]).unwrap();
    writer.finish().unwrap();
    bytes
}

#[test]
fn any_tiff_tag_is_copied_or_named() {
    for tag in [1, 264, 1000, 32768, 40000, 65535] {
        let tags = [GREY[0], GREY[1], (tag, &[0x7365, 0x6372, 0x6574])];
        assert_copied_or_named(&tiff(1, 1, &tags, &[9]), b"secret", &tag.to_string());
    }
    let exif = include_bytes!("../../files/ramps/u8-exif.tif");
    assert_copied_or_named(exif, b"2001:02:03 04:05:06", "34665 (EXIF)");
}

#[test]
fn any_chunk_segment_or_extension_is_copied_or_named() {
    assert_copied_or_named(&png_with(*b"prVt"), b"secret", "prVt");
    assert!(warnings(&decode(&png_with(*b"prVT")), Format::Png).contains("prVT"));
    for (marker, name) in [
        (0xe1, "APP1"),
        (0xe2, "APP2"),
        (0xeb, "APP11"),
        (0xfe, "comment"),
    ] {
        let mut jpeg = plain(Format::Jpeg);
        jpeg.splice(2..2, [&[0xff, marker, 0, 8][..], b"secret"].concat());
        assert_copied_or_named(&jpeg, b"secret", name);
    }
    let mut gif = plain(Format::Gif);
    gif.splice(gif.len() - 1.., *b"\x21\xff\x0bPRIVATE 1.0\x06secret\0;");
    assert_copied_or_named(&gif, b"secret", "PRIVATE 1.0");
    let mut webp = [&plain(Format::WebP)[..], b"priv\x06\0\0\0secret"].concat();
    webp[4] += 14;
    assert_copied_or_named(&webp, b"secret", "priv");
    assert_copied_or_named(b"P2 1 #secret\n1 255 9", b"secret", "comment");
    let pam = b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 1\nMAXVAL 255\nTUPLTYPE secret\nENDHDR\n9";
    assert_copied_or_named(pam, b"secret", "tuple type");
}

#[test]
fn bytes_after_the_image_are_counted() {
    for format in FORMATS {
        let bytes = if format == Format::Tiff {
            tiff(2, 1, &GREY, &[9; 2])
        } else {
            plain(format)
        };
        let file = decode(&[bytes, vec![7; 100]].concat());
        assert!(
            warnings(&file, format).contains("dropped 100 bytes"),
            "{format}"
        );
    }
}

#[test]
fn frames_that_are_missing_or_undescribed_are_refused() {
    let stack = include_bytes!("../../files/imagej-one-ifd.tif");
    for cut in [1, 64 * 48, 4 * 64 * 48 + 100] {
        let result = Reader::new().decode(&stack[..stack.len() - cut]);
        assert!(matches!(result, Err(Cause::Truncated)), "{result:?}");
    }
    assert!(matches!(
        Reader::new().max_pixels(5 * 64 * 48).decode(stack),
        Err(Cause::TooLarge { .. })
    ));
    let error = Reader::new()
        .decode(&tiff(40, 40, &GREY, &[9; 3200]))
        .unwrap_err();
    assert!(error.to_string().contains("further frames"), "{error}");
}

#[test]
fn indices_of_one_colour_stay_apart() {
    let file = decode(&png(2, 8, png::ColorType::Indexed, &[1, 0], |info| {
        info.palette = Some(vec![5, 6, 7, 5, 6, 7].into());
    }));
    assert!(file.encode(Format::Png).is_ok_and(|(bytes, _)| {
        let mut indices = [9; 2];
        let mut reader = png::Decoder::new(std::io::Cursor::new(bytes))
            .read_info()
            .unwrap();
        reader.next_frame(&mut indices).is_ok() && indices == [1, 0]
    }));
}

#[test]
fn subsampled_ycbcr_shares_its_chroma() {
    let tags: [(u16, &[u16]); 4] = [
        (BITS, &[8]),
        (PHOTOMETRIC, &[6]),
        (CHANNELS, &[3]),
        (530, &[2, 1]),
    ];
    let file = decode(&tiff(3, 1, &tags, &[10, 20, 128, 128, 100, 0, 128, 178]));
    // Cr is 50, so red gains 1.402 * 50 and green loses 0.714 * 50.
    assert_eq!(bytes(file.image()), [10, 10, 10, 20, 20, 20, 170, 64, 100]);
}

#[test]
fn cmyk_becomes_rgb_outside_tiff() {
    let tags: [(u16, &[u16]); 3] = [(BITS, &[8]), (PHOTOMETRIC, &[5]), (CHANNELS, &[4])];
    let file = decode(&tiff(2, 1, &tags, &[255, 0, 0, 0, 0, 55, 255, 51]));
    assert_eq!(
        bytes(convert(&file, Format::Png).0.image()),
        [0, 255, 255, 204, 160, 0]
    );
    assert_eq!(warnings(&file, Format::Png), "CMYK was converted to RGB");
}

#[test]
fn no_data_is_filled_only_where_a_mask_asks_and_never_comes_about() {
    // The no-data value is the text "50".
    let tags = [GREY[0], GREY[1], (42113, &[0x3530][..])];
    let mut file = decode(&tiff(7, 1, &tags, &[50, 40, 50, 40, 49, 0, 51]));
    let map = Image::new(7, 1, Channels::Grey, vec![0_u8, 0, 1, 0, 0, 1, 0]).unwrap();
    let restorer = Restorer::new()
        .model(cg_imaging::TwoPhase::new())
        .detector(Detector::None);
    let mut replaced = 0;
    file.restore(&restorer, &[cg_imaging::Mask::from_image(&map)], |page| {
        replaced += page.replaced_samples
    })
    .unwrap();
    assert_eq!(
        (bytes(file.image()), replaced),
        (&[50, 40, 40, 40, 49, 49, 51][..], 2)
    );
}

#[test]
fn a_thumbnail_that_cannot_be_read_is_named() {
    let mut bytes = include_bytes!("../../files/subifd-pyramid.tif").to_vec();
    // The last directory's Compression becomes JPEG 2000.
    let compression = [3, 1, 3, 0, 1, 0, 0, 0];
    let at = bytes
        .windows(8)
        .rposition(|entry| entry == compression)
        .unwrap();
    bytes[at + 8..][..2].copy_from_slice(&34712_u16.to_le_bytes());
    let file = decode(&bytes);
    assert_eq!(file.pages().len(), 2);
    assert!(warnings(&file, Format::Tiff).contains("dropped a thumbnail"));
}
