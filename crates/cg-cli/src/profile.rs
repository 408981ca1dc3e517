//! `cg profile`: performance profiles of result files.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use cg_bench::{Comparison, Error, Metric, Missing, Profile, Record, Scale, Sensitivity, input};
use cg_methods::name;
use clap::ValueEnum;
use serde::Serialize;

use crate::console::{Console, Outcome};
use crate::lead::LeadSummary;
use crate::output_file::OutputFile;
use crate::text_file::{self, ensure_distinct, extension};

/// Compare methods by Dolan and Moré's performance profiles
///
/// For results of `cg bench --readings`, it also tells whether a method leads in every reading. That
/// method is the first of --method; or else the one typed formula; or else the baseline's best.
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
#[command(after_help = "\
Examples:
  cg profile results.csv --output profile.svg
  cg profile part-*.csv other-solver.csv --metric nf+3ng --output p.svg --output p.csv
  cg profile results.csv --method mine,hz --scale linear --max-ratio 5 --table summary.tex
  cg profile grid.csv --metric iterations --lead-table lead.tex")]
pub struct Args {
    /// Results of `cg bench`, or any table with the columns problem, method, solved and a cost
    #[arg(required = true, value_name = "R.csv")]
    files: Vec<PathBuf>,
    /// The cost: iterations, evaluations (nf + ng), nf, ng, nf+3ng or time [default: evaluations,
    /// or else the first of iterations, nf and time that the files give]
    #[arg(long, value_name = "M")]
    metric: Option<Metric>,
    /// Write the figure (.svg) or the curves' points (.csv, .tex); may be repeated
    #[arg(long, short, value_name = "P.svg")]
    output: Vec<PathBuf>,
    /// Write the summary table (.csv, .tex); may be repeated
    #[arg(long, value_name = "T.tex")]
    table: Vec<PathBuf>,
    /// Draw and summarise this reading of `cg bench --readings`, such as 'sigma=0.4' [default: baseline]
    #[arg(long, value_name = "NAME")]
    reading: Option<String>,
    /// Write the table of the lead in each reading (.csv, .tex); may be repeated
    #[arg(long, value_name = "T.tex")]
    lead_table: Vec<PathBuf>,
    /// Compare only these methods, in this order [default: all, by name]
    #[arg(long, value_name = "A,B")]
    method: Vec<String>,
    /// The scale of the ratios: log2, linear or log10
    #[arg(long, default_value = "log2")]
    scale: Scale,
    /// End the figure at this ratio [default: past the largest]
    #[arg(long, value_name = "TAU")]
    max_ratio: Option<f64>,
    /// Put a title above the figure
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// What to do with an instance that some method was not run on
    #[arg(long, default_value = "refuse", ignore_case = true)]
    missing: MissingName,
}

#[derive(Clone, Copy, ValueEnum)]
enum MissingName {
    Refuse,
    /// Leave the instance out for all methods
    Skip,
    /// Count it as that method's failure
    Fail,
}

#[derive(Serialize)]
struct Summary {
    metric: String,
    instances: usize,
    methods: Vec<MethodSummary>,
    /// The reading that `methods` is for, if there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    reading: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lead: Option<LeadSummary>,
}

/// A row of a profile's summary.
#[derive(Serialize)]
pub struct MethodSummary {
    name: String,
    solved: usize,
    best: usize,
    mean_ratio: Option<f64>,
    safeguards: Option<u64>,
}

impl MethodSummary {
    pub fn all(profile: &Profile) -> impl Iterator<Item = Self> {
        profile.curves().iter().map(|curve| Self {
            name: curve.method().to_owned(),
            solved: curve.solved(),
            best: curve.best(),
            mean_ratio: curve.mean_ratio(),
            safeguards: curve.safeguards(),
        })
    }
}

impl Args {
    fn records(&self, console: &Console) -> Result<Vec<Record>> {
        let mut records = Vec::new();
        for path in &self.files {
            let results = text_file::read(path, |bytes| input::results(bytes, path))?;
            if results.cut_short {
                let path = path.display();
                console.note(format_args!(
                    "note: left out the unfinished last row of {path}"
                ));
            }
            records.extend(results.records);
        }
        // Rows are in the order that they finished, which must not decide the colours.
        records.sort_by_cached_key(|r| (r.method.to_lowercase(), r.line_search.clone()));
        if !self.method.is_empty() {
            records = cg_bench::select_methods(records, &self.method.join(","))?;
        }
        Ok(records)
    }

    fn sensitivity(&self, console: &Console) -> Result<Sensitivity> {
        let missing = match self.missing {
            MissingName::Refuse => Missing::Refuse,
            MissingName::Skip => Missing::Skip,
            MissingName::Fail => Missing::Fail,
        };
        match Sensitivity::new(self.records(console)?, missing) {
            Err(error @ Error::MissingRuns { .. }) => {
                bail!("{error}; finish the sweep, or give --missing skip or --missing fail")
            }
            other => Ok(other?),
        }
    }

    fn metric(&self, comparison: &Comparison) -> Metric {
        use Metric::{Evaluations, FunctionEvaluations, Iterations, Time};
        let solved = || comparison.instances().flatten().filter(|run| run.solved);
        let is_given = |metric: &Metric| solved().any(|run| metric.cost(run).is_some());
        let given = [Evaluations, Iterations, FunctionEvaluations, Time]
            .into_iter()
            .find(is_given);
        self.metric.or(given).unwrap_or(Evaluations)
    }
}

pub fn run(args: &Args, console: &Console) -> Result<Outcome> {
    let is_ratio = |ratio: f64| ratio > 1.0 && ratio.is_finite();
    ensure!(
        args.max_ratio.is_none_or(is_ratio),
        "--max-ratio must be finite and above 1"
    );
    ensure_distinct(
        &args.files,
        args.output
            .iter()
            .chain(&args.table)
            .chain(&args.lead_table)
            .map(PathBuf::as_path),
    )?;
    let sensitivity = args.sensitivity(console)?;
    let readings = sensitivity.readings().map(|entry| (entry.0, entry));
    let (reading, comparison) = match &args.reading {
        Some(wanted) => name::find("reading", wanted, readings)?,
        None => sensitivity
            .readings()
            .next()
            .context("there are no results")?,
    };
    warn_if_stopping_differs(comparison, console);
    let metric = args.metric(comparison);
    let profile = comparison.profile(metric)?;

    let lead = LeadSummary::new(&sensitivity, !args.method.is_empty(), metric)?;

    let mut files = Vec::new();
    for path in &args.output {
        let contents = match extension(path).as_str() {
            "svg" => profile
                .chart(args.scale, args.max_ratio)
                .title(args.title.as_deref().unwrap_or_default())
                .to_svg(),
            _ => render(&profile.points(), path, ".svg, .csv or .tex")?,
        };
        files.push((OutputFile::new(path)?, contents));
    }
    for path in &args.table {
        let contents = render(&profile.summary(), path, ".csv or .tex")?;
        files.push((OutputFile::new(path)?, contents));
    }
    for path in &args.lead_table {
        let lead = lead
            .as_ref()
            .context("--lead-table needs two or more methods from `cg bench --readings`")?;
        files.push((
            OutputFile::new(path)?,
            render(&lead.table, path, ".csv or .tex")?,
        ));
    }
    for (file, contents) in files {
        file.write(|out| out.write_all(contents.as_bytes()))?;
    }

    let summary = Summary {
        metric: metric.to_string(),
        instances: comparison.instances().len(),
        methods: MethodSummary::all(&profile).collect(),
        reading: (sensitivity.readings().len() > 1).then(|| reading.to_owned()),
        lead,
    };
    console.result(&summary, |out| {
        let (count, cost) = (summary.instances, metric.description());
        let reading = summary
            .reading
            .as_ref()
            .map(|name| format!(", in the reading {}", name.escape_debug()));
        let reading = reading.unwrap_or_default();
        write!(
            out,
            "{count} instances, by {cost}{reading}:\n{}",
            profile.summary()
        )?;
        summary.lead.iter().try_for_each(|lead| lead.write(out))
    })?;
    Ok(Outcome::Done)
}

fn warn_if_stopping_differs(comparison: &Comparison, console: &Console) {
    let runs = comparison.instances().flatten();
    let rules: BTreeSet<_> = runs.filter_map(|run| run.stopping.as_ref()).collect();
    if rules.len() > 1 {
        let rules: Vec<_> = rules.iter().map(|rule| format!("{rule:?}")).collect();
        let rules = rules.join(" and ");
        console.note(format_args!(
            "warning: the methods' stopping rules differ: {rules}"
        ));
    }
}

fn render(table: &cg_bench::Table, path: &Path, choices: &str) -> Result<String> {
    match extension(path).as_str() {
        "csv" => Ok(table.to_csv()),
        "tex" => Ok(table.to_latex()),
        _ => bail!("{} must end in {choices}", path.display()),
    }
}
