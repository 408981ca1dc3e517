//! The options that say where images are written.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use cg_imaging::files::ImageFile;
use cg_imaging::files::batch::{Batch, BatchError, Plan, Task, is_standard_stream};
use serde::Serialize;

use crate::console::{Console, allow_closed_pipe};

#[derive(clap::Args)]
pub struct OutputOptions {
    /// The file to write, whose extension gives the format; the folder, for several inputs; or '-'
    /// for standard output
    #[arg(long, short, value_name = "OUT")]
    output: PathBuf,
    /// The format for a folder or for standard output, as an extension [default: each input's own]
    #[arg(long, value_name = "EXT")]
    format: Option<String>,
    /// Let a result replace its own input
    #[arg(long)]
    overwrite: bool,
}

impl OutputOptions {
    pub fn plan(&self, mut batch: Batch, console: &Console) -> Result<Plan> {
        if is_standard_stream(&self.output) {
            ensure!(
                !console.is_json(),
                "--json and '--output -' both need standard output"
            );
            ensure!(
                !io::stdout().is_terminal(),
                "standard output is a terminal; redirect it, or name a file"
            );
        }
        if let Some(extension) = &self.format {
            batch = batch.extension(extension);
        }
        match batch.overwrite(self.overwrite).plan(&self.output) {
            Err(error @ BatchError::OverwritesInput(_)) if !self.overwrite => {
                bail!("{error}; choose another output, or give --overwrite")
            }
            result => Ok(result?),
        }
    }

    /// Writes a task's result, and returns a warning for each thing that it could not hold.
    pub fn write(&self, task: &Task, file: &ImageFile) -> Result<Vec<String>> {
        let losses = if is_standard_stream(&task.output) {
            let ((bytes, losses), mut out) = (task.encode(file)?, io::stdout().lock());
            let written = out.write_all(&bytes).and_then(|()| out.flush());
            allow_closed_pipe(written).context("cannot write to standard output")?;
            losses
        } else {
            task.write(file)?
        };
        Ok(losses.iter().map(ToString::to_string).collect())
    }

    /// Prints the command's result: on standard error, if the image has taken standard output.
    pub fn report(
        &self,
        console: &Console,
        value: &impl Serialize,
        text: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        if !is_standard_stream(&self.output) {
            return console.result(value, text);
        }
        let mut lines = Vec::new();
        text(&mut lines)?;
        console.note(String::from_utf8_lossy(&lines).trim_end());
        Ok(())
    }
}
