//! `cargo xtask compare`: this project's own methods beside the recorded figures of CG_DESCENT and
//! SciPy.

mod peers;
mod tables;

use std::fs;
use std::process::ExitCode;

use anyhow::{Context, Result};
use cg_bench::{Comparison, Metric, Missing, Protocol, Record, Scale, Sweep};
use cg_methods::{Method, RelativeTo, catalogue};
use clap::builder::PossibleValuesParser;

use crate::progress;
use crate::snapshot::Snapshots;

const OURS: [Method; 2] = [catalogue::DEFAULT, catalogue::LIMITED_MEMORY];
const FIGURE: &str = "docs/default-profile.svg";
const COMMAND: &str = "cargo xtask compare";

/// Compare `default` and `limited-memory` with the recorded figures of CG_DESCENT and SciPy
#[derive(clap::Args)]
pub struct Args {
    /// Fail if a table differs from its snapshot, or the figure from the one in the docs
    #[arg(long)]
    check: bool,
    /// Run only these suites
    #[arg(long, value_name = "SUITE,..", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(SUITES.map(|suite| suite.name)))]
    only: Vec<String>,
}

/// The rule under which the peers' figures were recorded.
#[derive(Clone, Copy)]
enum Stop {
    /// max |g| <= 1e-6, within this many iterations.
    Absolute(u64),
    /// max |g| <= 1e-6 times its value at the start, within [`MAX_EVALUATIONS`].
    Relative,
    /// The projected gradient's max norm is at most 1e-6, within [`MAX_EVALUATIONS`].
    Projected,
}

const MAX_EVALUATIONS: u64 = 20_000;

impl Stop {
    fn protocol(self) -> Protocol {
        let budgeted = Protocol::new().max_evaluations(MAX_EVALUATIONS);
        match self {
            Self::Absolute(limit) => Protocol::new().max_iterations(limit),
            Self::Relative => budgeted.relative_to(RelativeTo::Start),
            Self::Projected => budgeted,
        }
    }

    fn description(self) -> &'static str {
        match self {
            Self::Absolute(_) => "max |g| <= 1e-6",
            Self::Relative => "max |g| <= 1e-6 times that at the start",
            Self::Projected => "the projected max |g| <= 1e-6",
        }
    }
}

struct Suite {
    name: &'static str,
    stop: Stop,
    peers: &'static str,
}

const fn suite(name: &'static str, stop: Stop, peers: &'static str) -> Suite {
    Suite { name, stop, peers }
}

const ANDREI: &str = include_str!("../../peers/andrei.csv");
const SUITES: [Suite; 6] = [
    suite(
        "cutest",
        Stop::Absolute(100_000),
        include_str!("../../peers/cutest.csv"),
    ),
    suite("souli", Stop::Absolute(2000), ANDREI),
    suite("mellal", Stop::Absolute(5000), ANDREI),
    suite(
        "applied",
        Stop::Relative,
        include_str!("../../peers/applied.csv"),
    ),
    suite(
        "applied-held-out",
        Stop::Relative,
        include_str!("../../peers/applied-held-out.csv"),
    ),
    suite(
        "bounded",
        Stop::Projected,
        include_str!("../../peers/bounded.csv"),
    ),
];

fn compare(suite: &Suite) -> Result<Comparison> {
    let instances = cg_problems::suite(suite.name)?.instances();
    let sweep = Sweep::new(
        instances,
        OURS.map(Into::into).into(),
        suite.stop.protocol(),
    )?;
    let mut records = progress::show(suite.name, sweep.run_count(), |tick| {
        Ok(sweep.run_with(|_| tick())?)
    })?;

    let instances: Vec<Record> = records.iter().step_by(OURS.len()).cloned().collect();
    records.extend(peers::records(suite.peers, suite.name, &instances)?);
    Ok(Comparison::new(records, Missing::Refuse)?)
}

/// CG_DESCENT's failures were all a cap on its time, so they are left out and not held against it.
fn figure(comparison: &Comparison) -> Result<String> {
    let uncapped = |runs: &&[Record]| {
        runs.iter()
            .all(|run| run.solved || !run.method.starts_with("CG_DESCENT"))
    };
    let records = comparison
        .instances()
        .filter(uncapped)
        .flatten()
        .cloned()
        .collect();
    let profile = Comparison::new(records, Missing::Refuse)?.profile(Metric::Evaluations)?;
    Ok(profile.chart(Scale::Log2, Some(64.0)).to_svg())
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let mut snapshots = Snapshots::default();
    let (mut summary, mut is_figure_stale) = (Vec::new(), false);
    let is_chosen =
        |suite: &&Suite| args.only.is_empty() || args.only.iter().any(|s| s == suite.name);
    for suite in SUITES.iter().filter(is_chosen) {
        let comparison = compare(suite)?;
        let runs = tables::runs(&comparison, suite.stop.description());
        snapshots.compare(&format!("compare-{}", suite.name), &runs);
        summary.extend(tables::summary_rows(suite.name, &comparison, OURS.len()));
        if suite.name == "cutest" {
            let (path, drawn) = (crate::root().join(FIGURE), figure(&comparison)?);
            if args.check {
                is_figure_stale = fs::read_to_string(&path).ok() != Some(drawn);
            } else {
                fs::write(&path, drawn).with_context(|| format!("cannot write {FIGURE}"))?;
            }
        }
    }
    let text = tables::summary(summary);
    if args.only.is_empty() {
        snapshots.compare("compare-summary", &text);
    }
    println!("{text}");

    if is_figure_stale {
        eprintln!("{FIGURE} is out of date: run `{COMMAND}`.");
        return Ok(ExitCode::FAILURE);
    }
    Ok(snapshots.conclude(args.check, COMMAND))
}
