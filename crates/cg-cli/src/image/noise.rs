//! `cg noise`: adds impulse noise.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use cg_imaging::Noise;
use cg_imaging::files::batch::Batch;
use clap::ValueEnum;
use serde::Serialize;

use super::input::InputOptions;
use super::output::OutputOptions;
use crate::console::{Console, Outcome};

/// Add salt-and-pepper or other impulse noise to an image
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cg noise photo.png --output noisy.png --density 0.5 --seed 1
  cg noise photo.png --output speckled.png --density 2% --kind random")]
pub struct Args {
    /// A PNG, TIFF, JPEG, WebP, GIF, BMP or PNM image, or '-' for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,
    #[command(flatten)]
    output: OutputOptions,
    /// The fraction of samples to replace: from 0 to 1, or a percentage such as '50%'
    #[arg(long, short, value_name = "D", value_parser = density, allow_hyphen_values = true)]
    density: f64,
    /// A seed gives the same noise on every machine. Each later page takes the next seed
    #[arg(long, value_name = "S", default_value = "0")]
    seed: u64,
    /// The values of the impulses
    #[arg(long, default_value = "salt-and-pepper", ignore_case = true)]
    kind: Kind,
    #[command(flatten)]
    reading: InputOptions,
}

#[derive(Clone, Copy, ValueEnum, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    /// White and black, equally often
    SaltAndPepper,
    /// White
    Salt,
    /// Black
    Pepper,
    /// Any value in the range
    Random,
}

fn density(text: &str) -> Result<f64> {
    let share = match text.strip_suffix('%') {
        Some(percent) => percent.parse::<f64>()? / 100.0,
        None => text.parse()?,
    };
    ensure!(
        (0.0..=1.0).contains(&share),
        "the density must be from 0 to 1, or from 0% to 100%"
    );
    Ok(share)
}

#[derive(Serialize)]
struct Summary {
    input: String,
    output: String,
    kind: Kind,
    density: f64,
    seed: u64,
    range: [f32; 2],
    warnings: Vec<String>,
}

pub fn run(args: &Args, console: &Console) -> Result<Outcome> {
    let mut file = args.reading.read(&args.input)?;
    let plan = args.output.plan(Batch::new([&args.input]), console)?;
    let noise = match args.kind {
        Kind::SaltAndPepper => Noise::salt_and_pepper(args.density),
        Kind::Salt => Noise::salt_and_pepper(args.density).salt_share(1.0),
        Kind::Pepper => Noise::salt_and_pepper(args.density).salt_share(0.0),
        Kind::Random => Noise::random_valued(args.density),
    };
    let range = file.image().range();
    for (index, page) in (0..).zip(file.pages_mut()) {
        *page = noise.seed(args.seed.wrapping_add(index)).apply(page)?;
    }
    let task = &plan.tasks[0];
    let summary = Summary {
        input: task.input.display().to_string(),
        output: task.output.display().to_string(),
        kind: args.kind,
        density: args.density,
        seed: args.seed,
        range: [range.black(), range.white()],
        warnings: args.output.write(task, &file)?,
    };
    for warning in &summary.warnings {
        console.note(format_args!("warning: {warning}"));
    }
    args.output.report(console, &summary, |out| {
        let (output, density, seed) = (&summary.output, args.density, args.seed);
        writeln!(
            out,
            "wrote {output}: density {density}, seed {seed}, range {range}"
        )
    })?;
    Ok(Outcome::Done)
}
