//! Ordinary files, of which nothing may be lost without a word.
//!
//! Each is a picture with levels from 40/255 to 215/255, and 12 lone impulses in each plane.

#[cfg(target_os = "linux")]
mod fuzz;
mod streams;
mod tiff;

use std::fs;
use std::path::{Path, PathBuf};

use cg_imaging::Image;
use cg_imaging::files::{self, ImageFile};

use crate::Sandbox;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../cg-imaging/tests/files")
        .join(name)
}

fn sandbox_with(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for name in names {
        let copy = sandbox.path(name.rsplit('/').next().unwrap());
        fs::write(copy, fs::read(fixture(name)).unwrap()).unwrap();
    }
    sandbox
}

/// Samples as fractions of their type's range.
fn levels(image: &Image) -> Vec<f32> {
    fn of<S: Copy + Into<f32>>(samples: Option<&[S]>, white: f32) -> Vec<f32> {
        samples
            .into_iter()
            .flatten()
            .map(|s| (*s).into() / white)
            .collect()
    }
    [
        of::<u8>(image.samples(), 255.0),
        of::<u16>(image.samples(), 65535.0),
        of::<f32>(image.samples(), 1.0),
    ]
    .concat()
}

/// A file before and after `cg denoise --overwrite`.
struct Restored {
    input: Vec<u8>,
    output: Vec<u8>,
    before: ImageFile,
    after: ImageFile,
    warnings: String,
}

impl Restored {
    #[track_caller]
    fn new(name: &str) -> Self {
        let sandbox = sandbox_with(&[name]);
        let run = sandbox.cg(&format!("denoise {name} --output {name} --overwrite"));
        assert_eq!(run.status, 0, "{run:?}");
        Self {
            input: fs::read(fixture(name)).unwrap(),
            output: fs::read(sandbox.path(name)).unwrap(),
            before: files::read(fixture(name)).unwrap(),
            after: files::read(sandbox.path(name)).unwrap(),
            warnings: run.stderr,
        }
    }

    /// Each sample of the first `images`, before and after.
    fn samples(&self, images: usize) -> Vec<(f32, f32)> {
        let shapes = |file: &ImageFile| Vec::from_iter(file.pages().map(Image::shape));
        assert_eq!(shapes(&self.before), shapes(&self.after));
        let all = |file: &ImageFile| Vec::from_iter(file.pages().take(images).flat_map(levels));
        all(&self.before)
            .into_iter()
            .zip(all(&self.after))
            .collect()
    }

    /// Checks that the full images have this many planes, whose impulses and nothing else changed.
    #[track_caller]
    fn assert_impulses_gone(&self, planes: usize) {
        let reduced = self
            .before
            .pages()
            .filter(|image| image.width() < 63)
            .count();
        let samples = self.samples(self.before.pages().len() - reduced);
        let (impulses, rest): (Vec<_>, Vec<_>) = samples
            .into_iter()
            .partition(|(old, _)| [0.0, 1.0].contains(old));
        assert_eq!(impulses.len(), 12 * planes);
        assert!(
            impulses.iter().all(|(_, new)| (0.04..0.96).contains(new)),
            "{impulses:?}"
        );
        assert_eq!(rest.iter().filter(|(old, new)| old != new).count(), 0);
    }

    #[track_caller]
    fn assert_keeps(&self, content: &[u8]) {
        let holds = |file: &[u8]| file.windows(content.len()).any(|part| part == content);
        assert!(
            holds(&self.input) && holds(&self.output),
            "{}",
            content.escape_ascii()
        );
    }
}

/// The bytes from the first `start` on.
fn part<'a>(file: &'a [u8], start: &[u8], length: usize) -> &'a [u8] {
    &file[file
        .windows(start.len())
        .position(|part| part == start)
        .unwrap()..][..length]
}

#[test]
fn png_keeps_its_significant_bits() {
    let file = Restored::new("sbit.png");
    file.assert_keeps(b"\0\0\0\x01sBIT\x0c");
    file.assert_impulses_gone(1);
    assert_eq!(file.warnings, "");
}

#[test]
fn pgm_keeps_its_comment() {
    let file = Restored::new("comment.pgm");
    file.assert_keeps(b"P5\n# exposure 20 ms, gain 4\n64 48\n255\n");
    file.assert_impulses_gone(1);
}

#[test]
fn jpeg_keeps_its_iptc() {
    let file = Restored::new("iptc.jpg");
    let length = part(&file.input, b"\xff\xed", 4)[3];
    file.assert_keeps(part(&file.input, b"\xff\xed", 2 + usize::from(length)));
    file.assert_keeps(b"Photoshop 3.0\08BIM");
}

#[test]
fn webp_and_gif_are_restored_in_their_own_format_and_as_png() {
    for (name, planes, same_as) in [
        ("lossless.webp", 3, "colour.png"),
        ("grey.gif", 1, "grey.png"),
    ] {
        let file = Restored::new(name);
        file.assert_impulses_gone(planes);
        assert_eq!(
            (file.after.format(), &file.warnings[..]),
            (file.before.format(), "")
        );
        let sandbox = sandbox_with(&[name]);
        sandbox.json(&format!("denoise {name} --output out.png"));
        assert_eq!(&sandbox.image("out.png"), file.after.image());
        // The PNG is the same picture, with its impulses elsewhere.
        let pairs = levels(file.before.image())
            .into_iter()
            .zip(levels(files::read(fixture(same_as)).unwrap().image()));
        assert!(pairs.filter(|(a, b)| a != b).count() <= 24 * planes);
    }
}

#[test]
fn a_pnm_has_the_kind_that_its_name_says() {
    let sandbox = sandbox_with(&["colour.png", "grey.png", "grey-as-rgb.png", "ccitt-rle.tif"]);
    sandbox.refuses("denoise colour.png --output x.pgm", "cannot hold colour");
    sandbox.refuses("denoise grey.png --output x.pbm", "only black and white");
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 4);
    for (input, output, magic) in [
        ("grey-as-rgb.png", "x.pgm", b"P5"),
        ("grey.png", "x.ppm", b"P6"),
        ("colour.png", "x.pnm", b"P6"),
        ("ccitt-rle.tif", "x.pbm", b"P4"),
        ("ccitt-rle.tif", "x.pgm", b"P5"),
    ] {
        sandbox.json(&format!(
            "denoise {input} --output {output} --detector none"
        ));
        assert!(
            fs::read(sandbox.path(output)).unwrap().starts_with(magic),
            "{input} as {output}"
        );
        assert_eq!(
            sandbox.json(&format!("compare {input} {output}"))["mse"],
            0.0
        );
    }
}

#[test]
fn grey_is_compared_with_the_same_picture_as_rgb() {
    let sandbox = sandbox_with(&["grey.png", "grey-as-rgb.png", "five-bands.tif"]);
    for pair in ["grey.png grey-as-rgb.png", "grey-as-rgb.png grey.png"] {
        let scores = sandbox.json(&format!("compare {pair}"));
        assert!(scores["mse"] == 0.0 && scores["ssim"] == 1.0, "{scores}");
    }
    sandbox.refuses("compare grey.png five-bands.tif", "number of bands");
}

#[test]
fn an_output_that_would_drop_frames_or_bands_is_refused() {
    let names = [
        "imagej-one-ifd.tif",
        "five-bands.tif",
        "ramps/stereo.jpg",
        "ramps/animated.gif",
    ];
    let sandbox = sandbox_with(&names);
    sandbox.refuses(
        "denoise imagej-one-ifd.tif -o x.png",
        "PNG cannot hold its 6 pages",
    );
    sandbox.refuses(
        "noise five-bands.tif -o x.png -d 0.1",
        "PNG cannot hold its 5 bands",
    );
    sandbox.refuses("denoise stereo.jpg -o stereo.jpg --overwrite", "2 pages");
    sandbox.refuses("denoise animated.gif -o x.bmp", "3 pages or frames");
    sandbox.refuses(
        "denoise five-bands.tif -o x.tif --save-mask m.png",
        "must be a TIFF",
    );
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), names.len());
}

#[test]
fn a_saved_mask_serves_for_bands_and_pyramids() {
    for name in ["five-bands.tif", "cmyk.tif", "subifd-pyramid.tif"] {
        let sandbox = sandbox_with(&[name]);
        let found = sandbox.json(&format!("denoise {name} -o a.tif --save-mask m.tif"));
        let given = sandbox.json(&format!("denoise {name} -o b.tif --mask m.tif"));
        assert!(
            found["pages"] == 1 && found["replaced_samples"] == given["replaced_samples"],
            "{name}"
        );
    }
}
