//! `cg denoise`: restores one file, or many into a folder.

mod settings;
mod summary;

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};
use cg_imaging::files::ImageFile;
use cg_imaging::files::batch::{Batch, Plan, Task};
use cg_imaging::{Mask, Restorer, metrics};

use self::settings::Settings;
use self::summary::{BatchSummary, Entry, FileSummary};
use super::compare::{Scores, mean};
use super::input::InputOptions;
use super::output::OutputOptions;
use crate::console::{Console, Outcome};

/// Remove impulse noise from images
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cg denoise photo.png --output clean.png
  cg denoise scans --output cleaned --recursive
  cg denoise - --output - --format png
  cg denoise night.tiff --output clean.tiff --detector outliers --save-mask hot.png
  cg denoise noisy.png --output restored.png --model two-phase --method cr --reference boat.png")]
pub struct Args {
    /// PNG, TIFF, JPEG, WebP, GIF, BMP or PNM images, folders of them, or '-' for standard input
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputOptions,
    /// Include subfolders
    #[arg(long, short)]
    recursive: bool,
    /// Replace the samples that are bright in this defect map, and no others unless --detector is
    /// given. It has one page, or one for each of the image's
    #[arg(long, value_name = "M.png")]
    mask: Option<PathBuf>,
    /// Write a map of the replaced samples to this file; or to this folder, for several inputs
    #[arg(long, value_name = "M.png")]
    save_mask: Option<PathBuf>,
    /// Measure the result against this clean image, or the one of the same name in this folder
    #[arg(long, value_name = "CLEAN")]
    reference: Option<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    reading: InputOptions,
}

struct Job<'a> {
    args: &'a Args,
    restorer: Restorer,
    masks: Vec<Mask>,
}

pub fn run(args: &Args, console: &Console) -> Result<Outcome> {
    let job = Job {
        args,
        restorer: args.settings.restorer(args.mask.is_some())?,
        masks: match &args.mask {
            Some(path) => args
                .reading
                .read_without_range(path)?
                .pages()
                .map(Mask::from_image)
                .collect(),
            None => Vec::new(),
        },
    };
    let mut batch = Batch::new(&args.inputs)
        .recursive(args.recursive)
        .protect(&args.reference)
        .protect(&args.mask);
    if let Some(path) = &args.save_mask {
        batch = batch.masks(path);
    }
    let single = batch.is_single();
    let plan = args.output.plan(batch, console)?;
    let complete = if single {
        let summary = job.restore(&plan.tasks[0])?;
        for warning in &summary.warnings {
            console.note(format_args!("warning: {warning}"));
        }
        args.output
            .report(console, &summary, |out| summary.write(out))?;
        summary.converged
    } else {
        let summary = job.restore_all(&plan, console);
        console.result(&summary, |out| summary.write(out))?;
        summary.converged && summary.failed == 0
    };
    Ok(if complete {
        Outcome::Done
    } else {
        Outcome::Incomplete
    })
}

impl Job<'_> {
    fn restore_all(&self, plan: &Plan, console: &Console) -> BatchSummary {
        let skipped = plan.skipped.iter().map(|path| path.display().to_string());
        let mut summary = BatchSummary::new(skipped.collect());
        for (path, name) in plan.skipped.iter().zip(&summary.skipped) {
            let reason = if path.is_dir() {
                "a folder"
            } else {
                "not an image"
            };
            console.note(format_args!("skipped {name}: {reason}"));
        }
        for (number, task) in (1..).zip(&plan.tasks) {
            let input = task.input.display().to_string();
            let progress = format!("[{number}/{}] {input}", plan.tasks.len());
            summary.add(match self.restore(task) {
                Ok(file) => {
                    let psnr = file
                        .scores
                        .as_ref()
                        .map(|scores| format!(", {:.3} dB", scores.psnr.0));
                    console.note(format_args!(
                        "{progress}: {}{}",
                        file.line(),
                        psnr.unwrap_or_default()
                    ));
                    for warning in &file.warnings {
                        console.note(format_args!("  warning: {warning}"));
                    }
                    Entry::Written(Box::new(file))
                }
                Err(error) => {
                    let error = format!("{error:#}");
                    console.note(format_args!("{progress}: error: {error}"));
                    Entry::Failed { input, error }
                }
            });
        }
        summary
    }

    fn restore(&self, task: &Task) -> Result<FileSummary> {
        let mut file = self.args.reading.read(&task.input)?;
        task.check(&file)?;
        let reference = self.reference(task)?;
        let range = file.working_range();
        let mut summary = FileSummary {
            input: task.input.display().to_string(),
            output: task.output.display().to_string(),
            range: [range.black(), range.white()],
            converged: true,
            ..FileSummary::default()
        };
        let started = Instant::now();
        let mut masks = Vec::new();
        file.restore(&self.restorer, &self.masks, |restoration| {
            summary.add_page(restoration);
            masks.extend(task.mask.is_some().then(|| restoration.mask.clone()));
        })?;
        summary.pages = file.page_count();
        summary.seconds = started.elapsed().as_secs_f64();
        if let Some(reference) = reference {
            score(reference, file.clone(), &mut summary).context("cannot use the reference")?;
        }
        summary
            .warnings
            .extend(self.args.output.write(task, &file)?);
        task.write_masks(&file, &masks)?;
        Ok(summary)
    }

    fn reference(&self, task: &Task) -> Result<Option<ImageFile>> {
        let read = |path: &PathBuf| match path.is_dir() {
            true => self.args.reading.read(&path.join(&task.name)),
            false => self.args.reading.read(path),
        };
        self.args.reference.as_ref().map(read).transpose()
    }
}

fn score(reference: ImageFile, file: ImageFile, summary: &mut FileSummary) -> Result<()> {
    let (reference, file) = reference.aligned_with(file)?;
    let scores = summary.scores.insert(Scores::new(&reference, &file)?);
    match mean(metrics::ssim, &reference, &file) {
        Ok(ssim) => scores.ssim = Some(ssim),
        Err(error) => summary.warnings.push(error.to_string()),
    }
    Ok(())
}
