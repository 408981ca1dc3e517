//! `cg bench`: methods on instances.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use cg_bench::{Comparison, Contender, Metric, Missing, Protocol, ResultFile, Shard, Sweep, input};
use cg_methods::{LineSearch, Method, Norm, RelativeTo};
use cg_problems::Instance;
use clap::ValueEnum;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use crate::console::{Console, Outcome};
use crate::option_value::{count, seconds};
use crate::profile::MethodSummary;
use crate::solver_options::{Formulas, SearchOptions};
use crate::text_file;

/// Run methods on a suite of test problems, and write a row for each run
///
/// A run that fails is a row like any other, and the exit status stays 0. To resume an interrupted
/// sweep, or to add methods to it, give the same --output again.
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
#[command(after_help = "\
Examples:
  cg bench --suite souli --method hz,dk,prp+ --output results.csv
  cg bench --protocol mellal --beta 'mine=max(0, gy/dy - yy*gd/dy^2)' --output mine.csv
  cg bench --protocol souli --beta 'mine=max(0, HS)' --readings --output grid.csv
  cg bench --suite cutest --method hz,dk --shard 3/16 --output part-3.csv")]
pub struct Args {
    /// A suite from `cg list suites`, or a CSV file with the columns problem, n and start
    /// [default: the protocol's]
    #[arg(long, value_name = "S")]
    suite: Option<PathBuf>,
    /// Methods from `cg list methods`, or 'all' [default: the protocol's]
    #[arg(long, value_name = "A,B")]
    method: Vec<String>,
    #[command(flatten)]
    formulas: Formulas,
    /// The file of results
    #[arg(long, short, value_name = "R.csv")]
    output: PathBuf,
    /// Repeat every run under the other choices of first step, sigma and restart that the protocol
    /// leaves open; `cg profile` then tells whether a method's lead survives them
    #[arg(long)]
    readings: bool,
    /// Run only the Ith of N parts, for I from 1 to N; give each part its own --output
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    settings: Settings,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Settings")]
struct Settings {
    /// Start from a paper's settings: ranjbar, ishak, duhok, souli or mellal
    #[arg(long, value_name = "PAPER", value_parser = Protocol::named)]
    protocol: Option<Protocol>,
    /// One search for all methods, such as 'strong-wolfe:sigma=0.01' [default: each method's own]
    #[arg(long, value_name = "L")]
    line_search: Option<LineSearch>,
    #[command(flatten)]
    search: SearchOptions,
    /// Solved when the norm of the gradient, projected onto any bounds, is at most this [default: 1e-6]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    gtol: Option<f64>,
    /// The norm of that test [default: max, or the protocol's]
    #[arg(long, ignore_case = true)]
    norm: Option<NormName>,
    /// What --gtol is multiplied by [default: one]
    #[arg(long, value_name = "SCALE", ignore_case = true)]
    relative_to: Option<RelativeToName>,
    /// Also solved when an iteration changes f by at most this fraction of |f|
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    ftol: Option<f64>,
    /// Stop a run after this many iterations [default: 100000]
    #[arg(long, value_name = "K", value_parser = count::<u64>)]
    max_iterations: Option<u64>,
    /// Stop a run after this many evaluations of f
    #[arg(long, value_name = "K", value_parser = count::<u64>)]
    max_evaluations: Option<u64>,
    /// Stop a run after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
}

#[derive(Clone, Copy, ValueEnum)]
enum NormName {
    Max,
    #[value(name = "2")]
    Euclidean,
}

#[derive(Clone, Copy, ValueEnum)]
enum RelativeToName {
    One,
    /// The gradient's norm at the start
    Start,
    /// 1 + |f|
    Value,
}

impl Settings {
    fn protocol(&self) -> Protocol {
        fn set<T>(protocol: &mut Protocol, value: Option<T>, with: fn(Protocol, T) -> Protocol) {
            *protocol = value.into_iter().fold(protocol.clone(), with);
        }
        let norm = self.norm.map(|norm| match norm {
            NormName::Max => Norm::Max,
            NormName::Euclidean => Norm::Euclidean,
        });
        let reference = self.relative_to.map(|reference| match reference {
            RelativeToName::One => RelativeTo::One,
            RelativeToName::Start => RelativeTo::Start,
            RelativeToName::Value => RelativeTo::OnePlusValue,
        });
        let mut protocol = self.protocol.clone().unwrap_or_default();
        set(&mut protocol, self.line_search, Protocol::line_search);
        set(&mut protocol, self.gtol, Protocol::gradient);
        set(&mut protocol, norm, Protocol::norm);
        set(&mut protocol, reference, Protocol::relative_to);
        set(&mut protocol, self.ftol, Protocol::value_change);
        set(&mut protocol, self.max_iterations, Protocol::max_iterations);
        set(
            &mut protocol,
            self.max_evaluations,
            Protocol::max_evaluations,
        );
        set(&mut protocol, self.time_limit, Protocol::time_limit);
        protocol
            .first_step(self.search.first_step)
            .lazy_gradient(self.search.lazy_gradient)
    }
}

impl Args {
    fn instances(&self, protocol: &Protocol) -> Result<Vec<Instance>> {
        let suite = self.suite.clone().or(protocol.suite().map(PathBuf::from));
        let suite = suite.context("give --suite: a name from `cg list suites`, or a CSV file")?;
        let is_path = suite.exists() || suite.extension().is_some() || suite.iter().count() > 1;
        match cg_problems::suite(&suite.to_string_lossy()) {
            Err(_) if is_path => text_file::read(&suite, input::instances),
            named => Ok(named?.instances()),
        }
    }

    fn contenders(&self, protocol: &Protocol) -> Result<Vec<Contender>> {
        let methods = match self.method.join(",") {
            _ if self.method.is_empty() => protocol.methods().to_vec(),
            list if list.trim_matches([',', ' ']).is_empty() => bail!("--method names no method"),
            list if list.eq_ignore_ascii_case("all") => Method::all().collect(),
            list => Method::parse_list(&list)?,
        };
        let mut contenders = self.formulas.contenders()?;
        contenders.extend(methods.into_iter().map(Contender::from));
        ensure!(
            !contenders.is_empty(),
            "give --method, --beta or --protocol"
        );
        Ok(contenders)
    }
}

#[derive(Serialize)]
struct Summary {
    output: String,
    runs: usize,
    resumed: usize,
    solved: usize,
    /// By evaluations, in the baseline reading.
    methods: Vec<MethodSummary>,
    seconds: f64,
}

pub fn run(args: &Args, console: &Console) -> Result<Outcome> {
    let protocol = args.settings.protocol();
    let contenders = args.contenders(&protocol)?;
    let names: Vec<String> = contenders.iter().map(|c| c.name().to_owned()).collect();
    let mut sweep = Sweep::new(args.instances(&protocol)?, contenders, protocol)?;
    if args.readings {
        sweep = sweep.all_readings();
    }
    if let Some(shard) = args.shard {
        sweep = sweep.shard(shard);
    }
    text_file::ensure_csv(&args.output)?;
    let file = ResultFile::open(&args.output, &sweep)?;
    for setting in file.earlier_settings() {
        console.note(format_args!(
            "note: this file was begun {setting}, and goes on so; a new file would not"
        ));
    }
    let (runs, resumed) = (sweep.run_count(), file.finished().len());
    if resumed > 0 {
        console.note(format_args!(
            "resuming: {resumed} of {runs} runs are already done"
        ));
    }
    let started = Instant::now();
    let mut records = complete(file, runs, console)?;
    let solved = records.iter().filter(|record| record.solved).count();

    records.retain(|record| record.reading.is_none());
    // A shard is empty if there are more shards than instances.
    let mut profile = None;
    if runs > 0 {
        let comparison = Comparison::new(records, Missing::Refuse)?.select(&names)?;
        profile = Some(comparison.profile(Metric::Evaluations)?);
    }
    let summary = Summary {
        output: args.output.display().to_string(),
        runs,
        resumed,
        solved,
        methods: profile.iter().flat_map(MethodSummary::all).collect(),
        seconds: started.elapsed().as_secs_f64(),
    };
    console.result(&summary, |out| {
        writeln!(
            out,
            "{solved} of {runs} runs solved; their rows are in {}",
            summary.output
        )?;
        let mut tables = profile.iter().map(|profile| profile.summary());
        tables.try_for_each(|table| write!(out, "\nBy evaluations (nf + ng):\n{table}"))?;
        if args.readings {
            writeln!(
                out,
                "\nThat is the baseline. `cg profile` compares the readings."
            )?;
        }
        Ok(())
    })?;
    Ok(Outcome::Done)
}

/// Shows a bar at a terminal, and otherwise a line now and then, for a batch job's log.
fn complete(file: ResultFile, runs: usize, console: &Console) -> Result<Vec<cg_bench::Record>> {
    const LOG_INTERVAL: Duration = Duration::from_secs(10);

    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {elapsed}")?;
    let bar = ProgressBar::new(runs as u64).with_style(style);
    bar.set_position(file.finished().len() as u64);
    bar.enable_steady_tick(Duration::from_secs(1));
    let mut logged = Instant::now();
    let records = file.complete(|_| {
        bar.inc(1);
        if bar.is_hidden() && (logged.elapsed() >= LOG_INTERVAL || bar.position() == runs as u64) {
            console.note(format_args!("{} of {runs} runs done", bar.position()));
            logged = Instant::now();
        }
    });
    bar.finish_and_clear();
    Ok(records?)
}
