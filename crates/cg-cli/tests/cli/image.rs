//! `cg noise`, `cg denoise` and `cg compare` on single files.

use std::fs;

use cg_imaging::files::{self, ImageFile};
use cg_imaging::{Channels, Image};

use crate::Sandbox;

impl Sandbox {
    /// A folder with the CC0 photograph `clean.png` and its copy `noisy-30.png`.
    pub fn with_photograph() -> Self {
        let sandbox = Self::new();
        let checks = concat!(env!("CARGO_MANIFEST_DIR"), "/../cg-imaging/tests/checks");
        for name in ["clean.png", "noisy-30.png"] {
            fs::copy(format!("{checks}/{name}"), sandbox.path(name)).unwrap();
        }
        sandbox
    }

    pub fn flat(&self, name: &str, side: usize, level: u8) {
        let image = Image::new(side, side, Channels::Grey, vec![level; side * side]).unwrap();
        ImageFile::from(image).write(self.path(name)).unwrap();
    }

    pub fn image(&self, name: &str) -> Image {
        files::read(self.path(name)).unwrap().into_image()
    }
}

#[test]
fn two_phase_restores_the_check_image() {
    let sandbox = Sandbox::with_photograph();
    let command = "denoise noisy-30.png --output out.png --model Two-Phase --method cr";
    let result = sandbox.json(&format!("{command} --gtol 1e-4 --reference clean.png"));
    assert_eq!(result["replaced_samples"], 9566);
    assert!((result["psnr"].as_f64().unwrap() - 33.509).abs() < 0.05);
    assert!(result["iterations"].as_u64().unwrap() > 0 && result["seconds"].is_f64());
    let compared = sandbox.json("compare clean.png out.png");
    for metric in ["psnr", "ssim", "mse", "relative_error"] {
        assert!(compared[metric].is_f64() && compared[metric] == result[metric]);
    }
    let cut_short = sandbox.cg(&format!("{command} --max-iterations 1"));
    assert!(cut_short.status == 1 && cut_short.stderr.contains("iteration limit"));
}

#[test]
fn the_default_detector_says_what_it_found() {
    let sandbox = Sandbox::with_photograph();
    let found = &sandbox.json("denoise noisy-30.png --output out.png")["findings"];
    for (finding, value) in found.as_array().unwrap().iter().zip([0.0, 255.0]) {
        assert!(finding["kind"] == "spike" && finding["value"] == value);
        assert!((finding["share"].as_f64().unwrap() - 0.15).abs() < 0.01);
    }
    sandbox.json("noise clean.png --output noisy.jpg --density 0.1");
    let result = sandbox.json("denoise noisy.jpg --output out.png --reference clean.png");
    assert!(
        result["findings"][0]["kind"] == "impulses" && result["findings"][1]["kind"] == "grain"
    );
    assert!(result["psnr"].as_f64().unwrap() > 35.0 && result["outliers_remain"] == false);
    let line = |name: &str| {
        sandbox
            .cg(&format!("denoise {name} --output out.png"))
            .stdout
    };
    assert!(line("noisy-30.png").contains("found impulses at 0 ("));
    assert!(line("clean.png").contains("found no damage; replaced 0 "));
    let named = sandbox.json("denoise noisy.jpg --output out.png --detector extremes");
    assert!(named["outliers_remain"] == true && named["findings"][0].is_null());
}

#[test]
fn each_warning_has_its_own_advice() {
    let sandbox = Sandbox::with_photograph();
    sandbox.json("noise clean.png --output noisy.jpg --density 0.1");
    let run =
        sandbox.cg("denoise noisy.jpg --output out.png --detector extremes --max-iterations 1");
    for end in [
        "JPEG compression; try --detector outliers\n",
        "limit was reached; the best image so far was written\n",
    ] {
        assert!(run.stderr.contains(end), "{run:?}");
    }
}

#[test]
fn missing_names_the_holes_and_bayer_the_mosaic() {
    let sandbox = Sandbox::with_photograph();
    let write = |name: &str, sample: fn(usize, usize) -> u16| {
        let samples = (0..40 * 40).map(|i| sample(i % 40, i / 40)).collect();
        let image = Image::new(40, 40, Channels::Grey, samples).unwrap();
        ImageFile::from(image).write(sandbox.path(name)).unwrap();
    };
    write("depth.png", |x, y| {
        if x / 10 == 1 && y / 10 == 2 { 0 } else { 900 }
    });
    write("filled.png", |_, _| 900);
    let result = sandbox.json("denoise depth.png --output out.png --missing 0");
    assert_eq!(result["replaced_samples"], 100);
    assert_eq!(sandbox.image("out.png"), sandbox.image("filled.png"));

    write("raw.png", |x, y| {
        [700, 3000, 500][x % 2 + y % 2] + 3 * x as u16
    });
    for (option, mosaic) in [
        ("", true),
        (" --bayer RGGB", true),
        (" --bayer none", false),
    ] {
        let result = sandbox.json(&format!("denoise raw.png --output out.png{option}"));
        assert_eq!(
            result["findings"][0]["kind"] == "mosaic",
            mosaic,
            "{option}"
        );
    }
    sandbox.refuses("denoise raw.png -o out.png --bayer rgbg", "rggb");
}

#[test]
fn the_default_method_is_dk() {
    let sandbox = Sandbox::with_photograph();
    for model in ["steered", "two-phase"] {
        let restore = |method: &str| {
            let options = format!("--model {model} --line-search strong-wolfe:sigma=0.9{method}");
            sandbox.json(&format!("denoise noisy-30.png --output out.png {options}"));
            sandbox.image("out.png")
        };
        let unnamed = restore("");
        assert_eq!(unnamed, restore(" --method dk"), "{model}");
        assert_ne!(unnamed, restore(" --method default"), "{model}");
        assert_ne!(unnamed, restore(" --method fr"), "{model}");
    }
}

#[test]
fn the_examples_in_the_help_are_understood() {
    let sandbox = Sandbox::new();
    for command in ["noise", "denoise", "compare"] {
        let help = sandbox.cg(&format!("{command} --help")).stdout;
        let (_, examples) = help.split_once("Examples:\n").unwrap();
        for example in examples.lines() {
            // The folder is empty, so a command that parses fails on its first file.
            sandbox.refuses(example.strip_prefix("  cg ").unwrap(), "cannot ");
        }
    }
}

#[test]
fn the_seed_alone_decides_the_noise() {
    let sandbox = Sandbox::with_photograph();
    sandbox.json("noise clean.png --output a.png --density 0.5 --seed 3");
    sandbox.json("noise clean.png --output b.tiff --density 50% --seed 3 --threads 1");
    sandbox.json("noise clean.png --output c.png --density 0.5 --seed 4");
    assert_eq!(sandbox.image("a.png"), sandbox.image("b.tiff"));
    assert_ne!(sandbox.image("a.png"), sandbox.image("c.png"));
}

#[test]
fn compare_survives_the_extremes() {
    let sandbox = Sandbox::new();
    sandbox.flat("black.png", 11, 0);
    sandbox.flat("white.png", 11, 255);
    sandbox.flat("small.png", 6, 10);
    let opposite = sandbox.json("compare black.png white.png");
    assert!(opposite["psnr"] == 0.0 && opposite["relative_error"] == "inf");
    let same = sandbox.json("compare white.png white.png --spectral");
    assert!(same["psnr"] == "inf" && same["ssim"] == 1.0 && same["spectral_error_percent"] == 0.0);
    sandbox.refuses("compare small.png small.png", "at least 11x11");
    assert_eq!(
        sandbox.json("compare small.png small.png --no-ssim")["mse"],
        0.0
    );
    sandbox.refuses(
        "compare small.png white.png",
        "6x6 grey and the other 11x11",
    );
}

#[test]
fn bad_input_is_named_and_nothing_is_written() {
    let sandbox = Sandbox::with_photograph();
    let whole = fs::read(sandbox.path("clean.png")).unwrap();
    fs::write(sandbox.path("cut.png"), &whole[..5000]).unwrap();
    for (arguments, cause) in [
        (
            "denoise cut.png -o out.png",
            "cut.png: the file is truncated",
        ),
        ("denoise none.png -o out.png", "cannot read none.png"),
        (
            "denoise clean.png -o no/out.png",
            "the folder no does not exist",
        ),
        ("denoise clean.png -o out.avif", "must end in .png"),
        ("denoise clean.png -o ./clean.png", "--overwrite"),
        (
            "denoise cut.png -o clean.png --reference clean.png",
            "is an input",
        ),
        (
            "denoise clean.png -o out.png --method mtthsl",
            "did you mean 'mtthsls'",
        ),
        (
            "denoise clean.png -o out.png --model two-phase --alpha -1",
            "alpha must be positive",
        ),
        ("denoise clean.png -o out.png --range 4095", "within 0..255"),
        (
            "denoise clean.png -o out.png --max-megapixels 0.01",
            "--max-megapixels",
        ),
        ("noise clean.png -o out.png --density 50", "from 0 to 1"),
        ("noise clean.png -o clean.png --density 0.5", "--overwrite"),
    ] {
        sandbox.refuses(arguments, cause);
    }
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 3);
    assert_eq!(fs::read(sandbox.path("clean.png")).unwrap(), whole);
}
