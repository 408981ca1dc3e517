//! `-` for standard input and output.

use std::fs;
use std::io::Write;
use std::process::{Output, Stdio};

use cg_imaging::files::{Format, Reader};

use super::{fixture, sandbox_with};
use crate::Sandbox;

/// Runs `cg` with a small file in a pipe as its standard input.
fn piped(sandbox: &Sandbox, arguments: &str, name: &str) -> Output {
    let (reader, mut writer) = std::io::pipe().unwrap();
    writer.write_all(&fs::read(fixture(name)).unwrap()).unwrap();
    drop(writer);
    sandbox
        .command(arguments)
        .stdin(Stdio::from(reader))
        .output()
        .unwrap()
}

#[test]
fn standard_output_gets_the_image_alone() {
    let sandbox = sandbox_with(&["grey.png"]);
    for command in ["denoise", "noise --density 0.2"] {
        sandbox.json(&format!("{command} grey.png --output file.png"));
        let run = piped(
            &sandbox,
            &format!("{command} - --output - --format png"),
            "grey.png",
        );
        assert!(
            run.status.success() && run.stderr.starts_with(b"wrote -"),
            "{run:?}"
        );
        assert_eq!(run.stdout, fs::read(sandbox.path("file.png")).unwrap());
    }
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[test]
fn a_stream_keeps_its_format_unless_another_is_named() {
    let sandbox = Sandbox::new();
    for (options, format) in [("", Format::Tiff), (" --format webp", Format::WebP)] {
        let run = piped(
            &sandbox,
            &format!("denoise - -o -{options}"),
            "lzw-tiles-whole.tif",
        );
        assert_eq!(
            Reader::new().decode(&run.stdout).unwrap().format(),
            Some(format)
        );
    }
    assert!(
        piped(&sandbox, "denoise - -o - --format ppm", "grey.png")
            .stdout
            .starts_with(b"P6")
    );
    let run = piped(&sandbox, "denoise - -o - --format pgm", "colour.png");
    assert!(run.status.code() == Some(2) && run.stdout.is_empty());
}

#[test]
fn a_stream_is_one_image() {
    let sandbox = sandbox_with(&["grey.png", "colour.png"]);
    assert!(
        piped(&sandbox, "compare grey.png -", "grey.png")
            .stdout
            .starts_with(b"PSNR            inf")
    );
    let run = piped(&sandbox, "compare - -", "grey.png");
    assert!(String::from_utf8_lossy(&run.stderr).contains("only once"));
    sandbox.refuses("denoise - -o x.png", "standard input: the file is empty");
    sandbox.refuses("denoise grey.png colour.png -o -", "a single image");
    sandbox.refuses("denoise - -o out/", "a single image");
    sandbox.refuses("denoise grey.png -o x.png --save-mask -", "a single image");
    sandbox.refuses("denoise grey.png -o - --json", "both need standard output");
}
