//! `cargo xtask reproduce`: the five papers' tables and figures, and verdicts on their claims.

mod claim;
mod contents;
mod experiment;
mod findings;
mod images;
mod labels;
mod measure;
mod papers;
mod published;
mod report;
mod restoration;
mod section;
mod statistics;
mod suite;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use cg_methods::kernel::Level;
use cg_methods::name;
use clap::ValueEnum;

use self::experiment::{ExperimentSetup, Paper};
use self::images::Library;
use self::papers::PAPERS;
use self::report::Report;
use self::section::{Part, Section};
use crate::snapshot::Snapshots;

/// Regenerate the papers' tables and figures, judge their claims, and write a report
#[derive(clap::Args)]
pub struct Args {
    /// ranjbar, ishak, duhok, souli or mellal [default: all]
    #[arg(value_name = "NAME")]
    papers: Vec<String>,
    /// Fail if a table differs from its snapshot
    #[arg(long)]
    check: bool,
    /// Run only the experiments on test problems, or only those on images
    #[arg(long, ignore_case = true)]
    only: Option<Half>,
    /// A folder with the papers' own images, under any names [default: the CC0 stand-ins]
    #[arg(long, value_name = "DIR", conflicts_with = "download")]
    images: Option<PathBuf>,
    /// Fetch the papers' own images with curl, unless they are in the cache
    #[arg(long)]
    download: bool,
    /// Where --download keeps them [default: target/paper-images]
    #[arg(long, value_name = "DIR", requires = "download")]
    cache: Option<PathBuf>,
    /// Where --download gets them
    #[arg(long, value_name = "URL", requires = "download")]
    #[arg(default_value = "https://raw.githubusercontent.com")]
    server: String,
    /// The report's folder [default: target/reproduction]
    #[arg(long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Number of threads; the snapshots do not depend on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Use no SIMD instructions beyond the baseline; the snapshots do not depend on it
    #[arg(long)]
    portable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Half {
    Problems,
    Images,
}

impl Args {
    fn papers(&self) -> Result<Vec<&'static Paper>> {
        let find = |name: &String| name::find("paper", name, PAPERS.map(|p| (p.name, p.name)));
        let names = self
            .papers
            .iter()
            .map(find)
            .collect::<Result<Vec<_>, _>>()?;
        let is_chosen = |paper: &&Paper| names.is_empty() || names.contains(&paper.name);
        Ok(PAPERS.into_iter().filter(is_chosen).collect())
    }

    fn library(&self, papers: &[&Paper]) -> Result<Library> {
        let test_images = papers.iter().flat_map(|paper| paper.test_images);
        let wanted = test_images
            .filter_map(|test_image| test_image.original)
            .collect();
        match &self.images {
            _ if self.only == Some(Half::Problems) => Ok(Library::default()),
            Some(folder) => Library::from_folder(folder, &wanted),
            None if self.download => {
                let default_cache = in_target("paper-images");
                let cache = self.cache.as_ref().unwrap_or(&default_cache);
                Library::download(&self.server, cache, &wanted)
            }
            None => Ok(Library::default()),
        }
    }
}

fn in_target(name: &str) -> PathBuf {
    crate::root().join("target").join(name)
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let threads = args.threads.map_or(0, usize::from);
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build_global()?;
    if args.portable {
        Level::Portable.set_as_limit();
    }
    let papers = args.papers()?;
    let library = args.library(&papers)?;
    let default_folder = in_target("reproduction");
    let report = Report::create(args.output.as_ref().unwrap_or(&default_folder))?;

    let mut sections = Vec::new();
    for paper in papers {
        let setup = ExperimentSetup {
            paper,
            library: &library,
            quick: false,
        };
        let images = if library.has_originals() {
            Part::Images
        } else {
            Part::StandIns
        };
        for (half, part, experiment) in [
            (Half::Problems, Part::Problems, paper.problems),
            (Half::Images, images, Some(paper.images)),
        ] {
            if let Some(experiment) = experiment.filter(|_| args.only.unwrap_or(half) == half) {
                let findings = experiment(&setup)?;
                sections.push(Section {
                    paper,
                    part,
                    findings,
                });
            }
        }
    }
    ensure!(
        !sections.is_empty(),
        "that paper has no experiment on test problems"
    );

    if args.only.is_none() {
        contents::check(&sections)?;
    }
    let page = report.write(&sections)?;
    let mut snapshots = Snapshots::default();
    for section in &sections {
        for table in section.tables() {
            snapshots.compare(&section.file_name(table.name), &section.snapshot(&table));
        }
    }
    println!(
        "\n{}\nThe report is {}",
        section::verdicts(&sections),
        page.display()
    );
    let arguments = std::env::args()
        .skip(1)
        .filter(|argument| argument != "--check");
    let command = format!("cargo xtask {}", arguments.collect::<Vec<_>>().join(" "));
    Ok(snapshots.conclude(args.check, &command))
}
