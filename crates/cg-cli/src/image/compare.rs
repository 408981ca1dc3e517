//! `cg compare`: how far one image is from another.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use cg_imaging::files::ImageFile;
use cg_imaging::metrics::{self, Comparison};
use cg_imaging::{Error, Image};
use serde::Serialize;

use super::input::InputOptions;
use crate::console::{Console, Number, Outcome};

/// Measure how far an image is from a reference: PSNR, SSIM and errors
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cg compare clean.png restored.png
  cg compare clean.png restored.png --spectral --json")]
pub struct Args {
    /// The clean image. Either image may be '-', for standard input
    reference: PathBuf,
    /// The image to measure
    image: PathBuf,
    /// Leave out SSIM, which needs 11x11 pixels
    #[arg(long)]
    no_ssim: bool,
    /// Also give the relative error in the spectral norm, as Ranjbar and Ashrafi do (slower)
    #[arg(long)]
    spectral: bool,
    #[command(flatten)]
    reading: InputOptions,
}

#[derive(Serialize)]
pub struct Scores {
    pub psnr: Number,
    pub ssim: Option<Number>,
    mse: Number,
    relative_error: Number,
    variance_error_percent: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    spectral_error_percent: Option<Number>,
    peak: f64,
}

pub fn run(args: &Args, console: &Console) -> Result<Outcome> {
    let (reference, image) = (
        args.reading.read(&args.reference)?,
        args.reading.read(&args.image)?,
    );
    let (reference, image) = reference.aligned_with(image)?;
    let mut scores = Scores::new(&reference, &image)?;
    if !args.no_ssim {
        match mean(metrics::ssim, &reference, &image) {
            Err(error @ Error::TooSmall { .. }) => {
                bail!("{error}; --no-ssim gives the other metrics")
            }
            ssim => scores.ssim = Some(ssim?),
        }
    }
    if args.spectral {
        let error = mean(metrics::spectral_error_percent, &reference, &image)?;
        scores.spectral_error_percent = Some(error);
    }
    console.result(&scores, |out| scores.write(out))?;
    Ok(Outcome::Done)
}

/// A metric's mean over the pages.
pub fn mean(
    metric: fn(&Image, &Image) -> Result<f64, Error>,
    reference: &ImageFile,
    file: &ImageFile,
) -> Result<Number, Error> {
    let scores = reference
        .pages()
        .zip(file.pages())
        .map(|(a, b)| metric(a, b));
    Ok(Number(
        scores.sum::<Result<f64, _>>()? / file.pages().len() as f64,
    ))
}

impl Scores {
    /// Every metric but SSIM, which needs a minimum size, and the slow spectral error.
    pub fn new(reference: &ImageFile, file: &ImageFile) -> Result<Self, Error> {
        let mut comparison = Comparison::new(reference.image(), file.image())?;
        for (reference, image) in reference.pages().zip(file.pages()).skip(1) {
            comparison.add(reference, image)?;
        }
        Ok(Self {
            psnr: Number(comparison.psnr()),
            ssim: None,
            mse: Number(comparison.mse()),
            relative_error: Number(comparison.relative_error()),
            variance_error_percent: Number(comparison.variance_error_percent()),
            spectral_error_percent: None,
            peak: comparison.peak(),
        })
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(
            out,
            "PSNR            {:.3} dB, with peak {}",
            self.psnr.0, self.peak
        )?;
        if let Some(ssim) = self.ssim {
            writeln!(out, "SSIM            {:.5}", ssim.0)?;
        }
        // Six digits, whether the samples run to 1 or to 65535.
        writeln!(out, "MSE             {}", self.mse.0 as f32)?;
        writeln!(out, "relative error  {:.6}", self.relative_error.0)?;
        if let Some(error) = self.spectral_error_percent {
            writeln!(out, "spectral error  {:.4}%", error.0)?;
        }
        Ok(())
    }
}
