//! The options that say how images are read.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use cg_imaging::Range;
use cg_imaging::files::{Cause, ImageFile, Reader};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct InputOptions {
    /// The values of black and white: '4095' or '64..4095' [default: found from the file]
    #[arg(long, value_name = "[BLACK..]WHITE", value_parser = range, allow_hyphen_values = true)]
    range: Option<Range>,
    /// Refuse a file with more megapixels than this, in all its pages
    #[arg(long, value_name = "N", default_value = "200", value_parser = megapixels)]
    max_megapixels: f64,
}

fn range(text: &str) -> Result<Range> {
    let (black, white) = (text.split_once("..").or(text.split_once(':'))).unwrap_or(("0", text));
    let number = |text: &str| {
        text.trim()
            .parse()
            .context("expected WHITE or BLACK..WHITE, as numbers")
    };
    Ok(Range::new(number(black)?, number(white)?)?)
}

fn megapixels(text: &str) -> Result<f64> {
    let limit: f64 = text.parse()?;
    ensure!(limit > 0.0, "the limit must be positive");
    Ok(limit)
}

impl InputOptions {
    /// A file with the range that the user stated.
    pub fn read(&self, path: &Path) -> Result<ImageFile> {
        let file = self.read_without_range(path)?;
        let Some(range) = self.range else {
            return Ok(file);
        };
        (file.with_range(range)).with_context(|| format!("--range does not fit {}", path.display()))
    }

    pub fn read_without_range(&self, path: &Path) -> Result<ImageFile> {
        let limit = (self.max_megapixels * 1e6).round() as u64;
        match Reader::new().max_pixels(limit).read(path) {
            Err(error) if matches!(error.cause, Cause::TooLarge { .. }) => {
                bail!("{error}; --max-megapixels raises it")
            }
            result => Ok(result?),
        }
    }
}
