//! The options that say how images are read.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result, anyhow, bail, ensure};
use cg_imaging::Range;
use cg_imaging::files::batch::is_standard_stream;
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
        let reader = Reader::new().max_pixels(limit);
        let (result, name) = if is_standard_stream(path) {
            static TAKEN: AtomicBool = AtomicBool::new(false);
            ensure!(
                !TAKEN.swap(true, Ordering::Relaxed),
                "standard input ('-') can be read only once"
            );
            ensure!(
                !io::stdin().is_terminal(),
                "standard input is a terminal; redirect it, or name a file"
            );
            (
                reader.read_stream(io::stdin().lock()),
                "standard input".into(),
            )
        } else {
            (
                reader.read(path).map_err(|error| error.cause),
                path.to_string_lossy(),
            )
        };
        match result {
            Err(cause @ Cause::TooLarge { .. }) => {
                bail!("cannot read {name}: {cause}; --max-megapixels raises it")
            }
            result => result.map_err(|cause| anyhow!("cannot read {name}: {cause}")),
        }
    }
}
