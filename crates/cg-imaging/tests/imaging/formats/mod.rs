mod accounting;
mod ramps;
mod samples;

use cg_imaging::files::{Cause, Format, ImageFile, Loss, Reader};
use cg_imaging::{Channels, Image, Range};
use png::ColorType;
use proptest::prelude::*;

use crate::common::{bytes, flat, grey, photograph, seeded};
use samples::*;

const FORMATS: [Format; 8] = [
    Format::Png,
    Format::Tiff,
    Format::Bmp,
    Format::Pnm,
    Format::Pam,
    Format::Jpeg,
    Format::WebP,
    Format::Gif,
];

fn decode(bytes: &[u8]) -> ImageFile {
    Reader::new().decode(bytes).unwrap()
}

/// The file as it is read again, and what was lost on the way.
fn convert(file: &ImageFile, format: Format) -> (ImageFile, Vec<Loss>) {
    let (bytes, losses) = file.encode(format).unwrap();
    (decode(&bytes), losses)
}

/// Reads a file, and checks that writing it in its own format loses nothing.
#[track_caller]
fn kept(bytes: &[u8]) -> Image {
    let file = decode(bytes);
    let (again, losses) = convert(&file, file.format().unwrap());
    assert!(
        again.pages().eq(file.pages()) && losses.is_empty(),
        "{losses:?}"
    );
    file.into_image()
}

fn up_to(white: f32) -> Range {
    Range::new(0.0, white).unwrap()
}

#[test]
fn every_layout_is_kept_or_its_loss_is_told() {
    for channels in [
        Channels::Grey,
        Channels::GreyAlpha,
        Channels::Rgb,
        Channels::Rgba,
    ] {
        let values = || (0..5 * 3 * channels.count() as u16).map(|i| i.wrapping_mul(4099));
        let images = [
            Image::new(5, 3, channels, values().map(|v| v as u8).collect()),
            Image::new(5, 3, channels, values().collect()),
            Image::new(
                5,
                3,
                channels,
                values().map(|v| f32::from(v) / 65535.0).collect(),
            ),
        ];
        for (depth, image) in images.into_iter().map(Result::unwrap).enumerate() {
            for format in FORMATS {
                let (again, losses) = convert(&image.clone().into(), format);
                let holds = match format {
                    Format::Tiff => true,
                    Format::Png | Format::Pam => depth < 2,
                    Format::Pnm => depth < 2 && !channels.has_alpha(),
                    Format::Bmp | Format::WebP => depth == 0,
                    Format::Gif => depth == 0 && !channels.has_alpha(),
                    _ => false,
                };
                assert_eq!(
                    losses.is_empty(),
                    holds,
                    "{image:?} as {format}: {losses:?}"
                );
                assert!(channels.has_alpha() || !again.image().channels().has_alpha());
                // GIF has transparency, but none that is partial.
                let partial = Loss::Metadata("partial transparency");
                assert_eq!(
                    losses.contains(&Loss::Alpha) || losses.contains(&partial),
                    channels.has_alpha()
                        && (format == Format::Gif || !again.image().channels().has_alpha())
                );
                // BMP holds grey with alpha as colour, and WebP any grey.
                let widened = (format == Format::Bmp && channels == Channels::GreyAlpha)
                    || (format == Format::WebP && channels.colours() == 1);
                assert!(
                    !holds || widened || again.image() == &image,
                    "{image:?} as {format}"
                );
            }
        }
    }
}

#[test]
fn pnm_keeps_its_maxval_and_its_spelling() {
    let plain = b"P2\n3 1\n1023\n0 700 1023\n";
    let image = kept(plain);
    assert_eq!(
        (image.samples(), image.range()),
        (Some(&[0_u16, 700, 1023][..]), up_to(1023.0))
    );
    assert_eq!(decode(plain).encode(Format::Pnm).unwrap().0, plain);
    assert_eq!(kept(b"P2 # note\r\n3\t1\r\n1023\r\n0\r\n700  1023"), image);
    assert_eq!(kept(b"P5\r\n3 1\r\n1023\r\n\0\0\x02\xbc\x03\xff"), image);
    assert_eq!(bytes(&kept(b"P1\n3 1\n101")), [0, 1, 0]);
    assert_eq!(bytes(&kept(b"P4\n3 2\n\xa0\x40")), [0, 1, 0, 1, 0, 1]);
    let (as_png, losses) = convert(&decode(plain), Format::Png);
    assert_eq!(as_png.image().samples(), Some(&[0_u16, 44843, 65535][..]));
    assert_eq!(losses, [Loss::Depth(up_to(1023.0), up_to(65535.0))]);
    let error = Reader::new().decode(b"P2 1 1 100 101").unwrap_err();
    assert!(error.to_string().contains("above the maxval, 100"));
}

#[test]
fn a_stated_range_does_not_rescale_the_file() {
    let words = Image::new(2, 1, Channels::Grey, vec![7_u16, 4095]).unwrap();
    let file = convert(&words.clone().into(), Format::Png)
        .0
        .with_range(up_to(4095.0))
        .unwrap();
    assert_eq!(convert(&file, Format::Png).0.image(), &words);
}

#[test]
fn png_keeps_depth_palette_and_colour_key() {
    assert_eq!(
        bytes(&kept(&png(
            3,
            2,
            ColorType::Grayscale,
            &[0b0001_1100],
            |_| ()
        ))),
        [0, 1, 3]
    );
    let keyed = png(2, 4, ColorType::Grayscale, &[0x5c], |info| {
        info.trns = Some(vec![0, 5].into())
    });
    assert_eq!(bytes(&kept(&keyed)), [5, 0, 12, 15]);
    let indexed = png(2, 1, ColorType::Indexed, &[0x80], |info| {
        info.palette = Some(vec![1, 2, 3, 4, 5, 6].into());
        info.trns = Some(vec![9].into());
        info.source_gamma = Some(png::ScaledFloat::new(0.5));
    });
    assert_eq!(bytes(&kept(&indexed)), [4, 5, 6, 255, 1, 2, 3, 9]);
    let mut file = decode(&indexed);
    let info = png_info(&file.encode(Format::Png).unwrap().0);
    assert_eq!(
        (info.color_type, info.gamma()),
        (ColorType::Indexed, Some(png::ScaledFloat::new(0.5)))
    );
    let new_colours = Image::new(2, 1, Channels::Rgba, vec![77_u8; 8]).unwrap();
    file.pages_mut()
        .for_each(|page| *page = new_colours.clone());
    let (again, losses) = convert(&file, Format::Png);
    assert_eq!((again.image(), losses), (&new_colours, vec![Loss::Palette]));
}

#[test]
fn tiff_in_its_rarer_forms() {
    let twelve = kept(&tiff(
        3,
        1,
        &[(BITS, &[12]), (PHOTOMETRIC, &[0])],
        &[0x00, 0x0f, 0xff, 0x12, 0x30],
    ));
    assert_eq!(
        (twelve.samples(), twelve.range()),
        (Some(&[4095_u16, 0, 0xedc][..]), up_to(4095.0))
    );
    let map = [0x0101, 0xffff, 0x0202, 0x8080, 0x0303, 0];
    let palette = tiff(
        2,
        1,
        &[(BITS, &[1]), (PHOTOMETRIC, &[3]), (COLOUR_MAP, &map)],
        &[0x40],
    );
    assert_eq!(bytes(&kept(&palette)), [1, 2, 3, 255, 128, 0]);
    let reversed = tiff(3, 1, &[(PHOTOMETRIC, &[1]), (FILL_ORDER, &[2])], &[0b011]);
    assert_eq!(bytes(&kept(&reversed)), [1, 1, 0]);
    let signed = tiff(
        2,
        1,
        &[(BITS, &[16]), (PHOTOMETRIC, &[1]), (SAMPLE_FORMAT, &[2])],
        &[0xfc, 0x18, 0, 5],
    );
    assert_eq!(kept(&signed).samples(), Some(&[-1000.0_f32, 5.0][..]));
    let tags: [(u16, &[u16]); 8] = [
        (BITS, &[8]),
        (PHOTOMETRIC, &[2]),
        (CHANNELS, &[3]),
        (PLANAR, &[2]),
        (TILE_WIDTH, &[16]),
        (TILE_LENGTH, &[16]),
        (TILE_OFFSETS, &[8, 264, 520]),
        (TILE_BYTES, &[256; 3]),
    ];
    let tiled_planes = tiff(1, 2, &tags, &[[1; 256], [2; 256], [3; 256]].concat());
    assert_eq!(bytes(&kept(&tiled_planes)), [1, 2, 3, 1, 2, 3]);
    let lab = tiff(
        1,
        1,
        &[(BITS, &[8]), (PHOTOMETRIC, &[8]), (CHANNELS, &[3])],
        &[0; 3],
    );
    assert_eq!(
        Reader::new().decode(&lab).unwrap_err().to_string(),
        "a TIFF with L*a*b* colours is not supported"
    );
}

#[test]
fn pages_are_kept_by_tiff_and_counted_otherwise() {
    let mut file = ImageFile::from(flat(3, 2, 1));
    file.push(Image::new(1, 1, Channels::Rgb, vec![0.5_f32; 3]).unwrap());
    file.push(flat(4, 4, 3));
    assert!(convert(&file, Format::Tiff).0.pages().eq(file.pages()));
    assert_eq!(convert(&file, Format::Png).1, [Loss::Pages(3)]);
}

#[test]
fn orientation_is_a_tag_where_there_is_one_and_is_applied_elsewhere() {
    // Stored as 1 2 3 over 4 5 6; shown as the EXIF standard's table has it.
    let shown: [[u8; 6]; 8] = [
        [1, 2, 3, 4, 5, 6],
        [3, 2, 1, 6, 5, 4],
        [6, 5, 4, 3, 2, 1],
        [4, 5, 6, 1, 2, 3],
        [1, 4, 2, 5, 3, 6],
        [4, 1, 5, 2, 6, 3],
        [6, 3, 5, 2, 4, 1],
        [3, 6, 2, 5, 1, 4],
    ];
    for (code, shown) in (1..).zip(shown) {
        let tags: [(u16, &[u16]); 3] = [
            (BITS, &[8]),
            (PHOTOMETRIC, &[1]),
            (ORIENTATION, &[code.into()]),
        ];
        let file = decode(&tiff(3, 2, &tags, &[1, 2, 3, 4, 5, 6]));
        for format in [Format::Png, Format::Tiff, Format::Jpeg] {
            assert_eq!(convert(&file, format).0.orientation(), code);
        }
        let (turned, losses) = convert(&file, Format::Bmp);
        assert_eq!(
            (bytes(turned.image()), losses.contains(&Loss::Orientation)),
            (&shown[..], code > 1)
        );
    }
}

#[test]
fn profile_and_resolution_pass_through_every_format_that_has_them() {
    let profile: Vec<u8> = (0..200).collect();
    let resolution = png::PixelDimensions {
        xppu: 11811,
        yppu: 5906,
        unit: png::Unit::Meter,
    };
    let mut file = decode(&png(1, 8, ColorType::Rgb, &[9; 3], |info| {
        (info.icc_profile, info.pixel_dims) = (Some(profile.clone().into()), Some(resolution));
    }));
    assert!(
        convert(&file, Format::Pnm)
            .1
            .contains(&Loss::Metadata("the colour profile"))
    );
    for format in [Format::Tiff, Format::Bmp, Format::Jpeg] {
        file = convert(&file, format).0;
    }
    let info = png_info(&file.encode(Format::Png).unwrap().0);
    assert_eq!(info.icc_profile.as_deref(), Some(&profile[..]));
    assert_eq!(
        info.pixel_dims.map(|size| (size.xppu, size.yppu)),
        Some((11811, 5906))
    );
}

#[test]
fn truncated_files_are_called_so() {
    for format in FORMATS {
        let (whole, _) = ImageFile::from(photograph(64, 64)).encode(format).unwrap();
        for length in [
            if format == Format::WebP { 12 } else { 5 },
            40,
            whole.len() / 2,
            whole.len() - 9,
        ] {
            let result = Reader::new().decode(&whole[..length]);
            assert!(
                matches!(result, Err(Cause::Truncated)),
                "{format} at {length}: {result:?}"
            );
        }
    }
}

#[test]
fn the_header_alone_refuses_a_large_image() {
    let too_large =
        |reader: Reader, bytes: &[u8]| matches!(reader.decode(bytes), Err(Cause::TooLarge { .. }));
    assert!(too_large(Reader::new(), b"P5 20000 10001 255 "));
    assert!(too_large(
        Reader::new().max_pixels(u64::MAX),
        b"P6 4000000000 4000000000 255 "
    ));
    assert!(too_large(
        Reader::new(),
        &tiff(60000, 60000, &[(PHOTOMETRIC, &[1])], &[0])
    ));
    for format in FORMATS {
        let (whole, _) = ImageFile::from(photograph(64, 64)).encode(format).unwrap();
        assert!(
            too_large(Reader::new().max_pixels(4095), &whole[..200]),
            "{format}"
        );
        assert!(Reader::new().max_pixels(4096).decode(&whole).is_ok());
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn what_is_read_from_a_damaged_file_can_be_written(
        (from, to) in (0..FORMATS.len(), 0..FORMATS.len()),
        edits in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4),
    ) {
        let (mut bytes, _) = ImageFile::from(grey(5, 4, |x, y| (x * y) as u8)).encode(FORMATS[from]).unwrap();
        for (index, byte) in edits {
            *index.get_mut(&mut bytes) = byte;
        }
        if let Ok(file) = Reader::new().max_pixels(10_000).decode(&bytes) {
            let (again, _) = convert(&file, FORMATS[to]);
            prop_assert_eq!(again.image().width() * again.image().height(), file.image().width() * file.image().height());
        }
    }
}
