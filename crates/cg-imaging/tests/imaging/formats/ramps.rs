//! Files from other programs' writers, whose samples follow a formula.

use cg_imaging::files::{self, Format, ImageFile, Loss};
use cg_imaging::{Channels, Image};

use super::convert;

fn read(name: &str) -> ImageFile {
    files::read(format!(
        "{}/tests/files/ramps/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

fn ramp(pixel: usize, band: usize, page: usize) -> f64 {
    (40 + 3 * (pixel % 21) + 2 * (pixel / 21) + 11 * band + 7 * page) as f64
}

fn levels(image: &Image) -> Vec<f64> {
    fn of<S: Copy + Into<f64>>(samples: Option<&[S]>) -> Vec<f64> {
        samples.into_iter().flatten().map(|s| (*s).into()).collect()
    }
    [
        of::<u8>(image.samples()),
        of::<u16>(image.samples()),
        of::<f32>(image.samples()),
    ]
    .concat()
}

/// The greatest difference from `expected`, which takes a pixel and a channel.
fn error(image: &Image, expected: impl Fn(usize, usize) -> f64) -> f64 {
    let count = image.channels().count();
    assert_eq!((image.width(), image.height()), (21, 18));
    let samples = levels(image).into_iter().enumerate();
    samples
        .map(|(i, level)| (level - expected(i / count, i % count)).abs())
        .fold(0.0, f64::max)
}

/// The file, and the same after it was written in its own format with no loss. Only
/// two-dimensional Group 3 gets a warning.
#[track_caller]
fn twice(name: &str) -> [ImageFile; 2] {
    let file = read(name);
    let (again, losses) = convert(&file, file.format().unwrap());
    assert_eq!(
        losses.len(),
        usize::from(name == "group3-2d.tif"),
        "{name}: {losses:?}"
    );
    [file, again]
}

#[test]
fn every_depth_and_layout_is_read_and_written() {
    type Scale = fn(f64) -> f64;
    let cases: [(&str, usize, Scale); 12] = [
        ("u16-planar-tiles-lzw-big.tif", 1, |v| v * 257.0),
        ("f32-predictor-zstd.tif", 1, |v| v / 4.0),
        ("f64-deflate.tif", 1, |v| v),
        ("f16.tif", 1, |v| v / 4.0),
        ("i32-predictor.tif", 1, |v| -v * 1_048_576.0),
        ("u12.tif", 1, |v| v * 16.0),
        ("u8-one-directory.tif", 5, |v| v),
        ("u8-imagej-palette.tif", 2, |v| v),
        ("u8-ome-pyramid.tif", 2, |v| v),
        ("u8-exif.tif", 1, |v| v),
        ("u8-pages-deflate.tif", 3, |v| v),
        ("group3-2d.tif", 1, |v| f64::from(v % 5.0 < 2.0)),
    ];
    for (name, pages, scale) in cases {
        for file in twice(name) {
            assert_eq!(file.page_count(), pages, "{name}");
            for (page, image) in file.pages().take(pages).enumerate() {
                assert_eq!(
                    error(image, |i, band| scale(ramp(i, band, page))),
                    0.0,
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn samples_too_precise_for_f32_keep_their_bits() {
    let value = 0x1234_5679_u32;
    let tags: [(u16, &[u16]); 2] = [(super::BITS, &[32]), (super::PHOTOMETRIC, &[1])];
    let mut file = super::decode(&super::tiff(
        2,
        1,
        &tags,
        &[value.to_be_bytes(); 2].concat(),
    ));
    let changed = Image::new(2, 1, Channels::Grey, vec![value as f32, 7.0]).unwrap();
    *file.pages_mut().next().unwrap() = changed;
    let (bytes, losses) = file.encode(Format::Tiff).unwrap();
    assert!(
        bytes.ends_with(&[value.to_be_bytes(), 7_u32.to_be_bytes()].concat()) && losses.is_empty()
    );
}

#[test]
fn a_further_band_is_an_image_and_alpha_is_not() {
    for file in twice("u8-bands-alpha-packbits.tif") {
        let [colour, band] = Vec::from_iter(file.pages())[..] else {
            panic!("{file:?}")
        };
        assert_eq!(error(colour, |i, band| ramp(i, band, 0)), 0.0);
        assert_eq!(error(band, |i, _| ramp(i, 3, 0)), 0.0);
        assert_eq!(convert(&file, Format::Png).1, [Loss::Bands(2)]);
    }
}

#[test]
fn a_lossy_compression_is_not_applied_twice() {
    // tifffile reads the JPEG up to 9 levels from the ramp, at the edges of its padded tiles.
    for (name, tolerance) in [("jpeg-tiles.tif", 10.0), ("webp-tiles.tif", 0.0)] {
        let file = read(name);
        assert!(
            error(file.image(), |i, band| ramp(i, band, 0)) <= tolerance,
            "{name}"
        );
        let (again, losses) = convert(&file, Format::Tiff);
        assert_eq!(again.image(), file.image());
        assert!(
            losses
                .iter()
                .any(|loss| loss.to_string().contains("replaced by Deflate"))
        );
    }
}

#[test]
fn an_animation_passes_through_every_format_that_has_them() {
    // Only a rectangle changes, and only that is stored of the later frames.
    let expected = |pixel: usize, frame| {
        let changes = (5..12).contains(&(pixel % 21)) && (4..9).contains(&(pixel / 21));
        ramp(pixel, 0, if changes { frame } else { 0 })
    };
    for name in ["animated.gif", "animated.png", "animated.webp"] {
        for source in twice(name) {
            for format in [Format::Gif, Format::Png, Format::WebP, Format::Tiff] {
                let (file, _) = convert(&source, format);
                assert_eq!(file.page_count(), 3, "{name} as {format}");
                for (frame, image) in file.pages().enumerate() {
                    let level = |i, channel| {
                        if channel < image.channels().colours() {
                            expected(i, frame)
                        } else {
                            255.0
                        }
                    };
                    assert_eq!(error(image, level), 0.0, "{name} as {format}");
                }
            }
            let png = source.encode(Format::Png).unwrap().0;
            let mut reader = png::Decoder::new(std::io::Cursor::new(png))
                .read_info()
                .unwrap();
            let delays = [(); 3].map(|()| {
                reader.next_frame(&mut [0; 21 * 18 * 4]).unwrap();
                let frame = reader.info().frame_control.unwrap();
                1000 * u32::from(frame.delay_num) / u32::from(frame.delay_den)
            });
            // A GIF counts the repeats, and the others the plays.
            let plays = 3 + u32::from(name == "animated.gif");
            assert_eq!(
                (delays, reader.info().animation_control.unwrap().num_plays),
                ([50, 120, 300], plays)
            );
        }
    }
}

#[test]
fn a_stereo_jpeg_has_two_pages() {
    let file = read("stereo.jpg");
    assert_eq!(file.page_count(), 2);
    for (page, image) in file.pages().enumerate() {
        assert!(error(image, |i, band| ramp(i, band, page)) <= 3.0);
    }
}
