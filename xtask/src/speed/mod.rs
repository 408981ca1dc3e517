//! `cargo xtask speed`.

mod images;
mod iteration;
mod python;
mod solver;

use std::path::PathBuf;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, ensure};

use self::python::Python;

/// Time the solver and `cg denoise` beside CG_DESCENT, SciPy and OpenCV, which it gets from PyPI
#[derive(clap::Args)]
pub struct Args {
    /// A clean 8-bit grey image [default: a 1024x1024 mosaic of the shipped ones]
    #[arg(long, value_name = "FILE")]
    image: Option<PathBuf>,
    /// The Python that makes the peers' environment
    #[arg(long, value_name = "PROGRAM", default_value = "python3")]
    python: PathBuf,
}

/// One comparison, with its times in seconds.
struct Row {
    work: String,
    ours: f64,
    peer: &'static str,
    theirs: f64,
}

impl Row {
    fn new(work: impl Into<String>, ours: f64, peer: &'static str, theirs: f64) -> Self {
        Self {
            work: work.into(),
            ours,
            peer,
            theirs,
        }
    }
}

pub fn run(args: &Args) -> Result<ExitCode> {
    // This program is in the folder of release builds, where `cg` will be too.
    let cg = env::current_exe()?.with_file_name(format!("cg{}", env::consts::EXE_SUFFIX));
    let folder = crate::root().join("target/speed");
    fs::create_dir_all(&folder).with_context(|| format!("cannot make {}", folder.display()))?;
    ensure!(
        !cfg!(debug_assertions),
        "times need a release build: run `cargo xtask speed`"
    );

    eprintln!(
        "Building cg, and installing the peers in {}",
        folder.display()
    );
    let build = ["build", "--quiet", "--release", "--package", "cg-cli"];
    output_of(
        Command::new(env!("CARGO"))
            .args(build)
            .current_dir(crate::root()),
    )?;
    let python = Python::set_up(&args.python, &folder.join("python"))?;
    eprintln!("Timing the solver");
    let mut rows = solver::rows(&python)?;
    eprintln!("Timing the restoration");
    rows.extend(images::rows(&python, &cg, args.image.as_deref(), &folder)?);

    println!("| work | ms | beside | ms | ours is |\n|---|--:|---|--:|---|");
    for Row {
        work,
        ours,
        peer,
        theirs,
    } in rows
    {
        let relation = if ours <= theirs {
            format!("{:.1} times faster", theirs / ours)
        } else {
            format!("{:.1} times as long", ours / theirs)
        };
        println!(
            "| {work} | {:.2} | {peer} | {:.2} | {relation} |",
            1e3 * ours,
            1e3 * theirs
        );
    }
    Ok(ExitCode::SUCCESS)
}

/// What a command prints, if it succeeds.
fn output_of(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command
        .stdin(Stdio::null())
        .output()
        .with_context(|| format!("cannot run {name}"))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(
        output.status.success(),
        "{name} failed:\n{}",
        errors.trim_end()
    );
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// The seconds that `work` takes, and its result.
fn timed<R>(work: impl FnOnce() -> R) -> (f64, R) {
    let clock = Instant::now();
    let result = work();
    (clock.elapsed().as_secs_f64(), result)
}

/// The shortest of several times, which is the one least disturbed by other processes.
fn least(runs: u32, mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
    (0..runs).try_fold(f64::INFINITY, |best, _| Ok(best.min(measure()?)))
}
