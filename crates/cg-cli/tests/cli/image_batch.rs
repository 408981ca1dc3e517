//! `cg denoise` with its default model, masks and folders.

use std::fs;

use crate::Sandbox;

#[test]
fn the_default_model_beats_the_papers_and_its_mask_can_be_used_again() {
    let sandbox = Sandbox::with_photograph();
    let found =
        sandbox.json("denoise noisy-30.png -o a.png --reference clean.png --save-mask m.png");
    assert!(found["psnr"].as_f64().unwrap() > 33.509 + 2.2);
    let given = sandbox.json("denoise noisy-30.png -o b.png --mask m.png");
    assert_eq!(given["replaced_samples"], found["replaced_samples"]);
    assert_eq!(sandbox.image("a.png"), sandbox.image("b.png"));
    sandbox.flat("small.png", 4, 0);
    sandbox.refuses(
        "denoise clean.png -o c.png --mask small.png",
        "the mask is 4x4",
    );
    sandbox.refuses("denoise clean.png -o m.png --mask m.png", "is an input");
    sandbox.refuses(
        "denoise clean.png -o c.png --alpha 1",
        "need --model two-phase",
    );
    sandbox.refuses(
        "denoise clean.png -o c.png --spot-size 5",
        "need --detector outliers",
    );
}

#[test]
fn the_wrong_detector_and_a_lossy_format_get_a_warning() {
    let sandbox = Sandbox::with_photograph();
    sandbox.json("noise clean.png -o hot.png --density 0.02 --kind random");
    let run = sandbox.cg("denoise hot.png -o out.jpg --detector extremes");
    assert!(
        run.status == 0
            && run.stderr.contains("--detector outliers")
            && run.stderr.contains("lossy")
    );
    let run = sandbox.cg("denoise hot.png -o out.png --detector outliers");
    assert!(run.status == 0 && run.stderr.is_empty());
}

#[test]
fn one_bad_file_does_not_stop_a_folder() {
    let sandbox = Sandbox::with_photograph();
    fs::write(sandbox.path("broken.png"), b"\x89PNG\r\n").unwrap();
    fs::write(sandbox.path("notes.txt"), "words").unwrap();
    let run = sandbox.cg("denoise . --output out --save-mask masks --json");
    assert!(
        run.status == 1 && run.stderr.contains("[3/3]") && run.stderr.contains("truncated"),
        "{run:?}"
    );
    let summary: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(
        summary["written"] == 2
            && summary["failed"] == 1
            && summary["files"][0]["error"].is_string()
    );
    for folder in ["out", "masks"] {
        assert_eq!(fs::read_dir(sandbox.path(folder)).unwrap().count(), 2);
    }
}

#[test]
fn an_input_is_replaced_only_on_request() {
    let sandbox = Sandbox::with_photograph();
    sandbox.json("denoise noisy-30.png --output expected.png");
    sandbox.refuses("denoise . --output .", "--overwrite");
    sandbox.json("denoise noisy-30.png --output noisy-30.png --overwrite");
    assert_eq!(sandbox.image("noisy-30.png"), sandbox.image("expected.png"));
}

/// A limit on the size of files fails a write part way, as a full disk does.
#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let sandbox = Sandbox::with_photograph();
    let before = sandbox.image("clean.png");
    let script = "trap '' XFSZ; ulimit -f 4; exec \"$0\" denoise noisy-30.png --output clean.png";
    let mut shell = std::process::Command::new("sh");
    let run = shell
        .args(["-c", script, env!("CARGO_BIN_EXE_cg")])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap();
    assert_eq!(run.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&run.stderr).contains("cannot write clean.png"));
    assert_eq!(sandbox.image("clean.png"), before);
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}
