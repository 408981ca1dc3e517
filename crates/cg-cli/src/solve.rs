//! `cg solve`: one run on a test problem or a typed function.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, ensure};
use cg_bench::{FormulaFunction, Trace};
use cg_methods::{Bounds, Method, Objective, Restart, Rule, Solver, Stopping};
use serde::Serialize;

use crate::bounds::BoundOptions;
use crate::console::{Console, Number, Outcome};
use crate::option_value::{count, entry};
use crate::output_file::OutputFile;
use crate::solver_options::{SearchOptions, SolverOptions};
use crate::text_file::{ensure_csv, ensure_distinct, extension};
use crate::variables::Variables;

/// Minimise a test problem, or a function that you type
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
#[command(after_help = "\
Examples:
  cg solve extended-rosenbrock --n 1000000
  cg solve raydan-2 --start 0.5,-1 --method 'mtthsls:lambda=0.5' --line-search strong-wolfe
  cg solve --formula '100*(y-x^2)^2 + (1-x)^2' --start -1.2,1 --plot run.svg
  cg solve --formula 'x*ln(x) + (y-2)^2' --start 1 --lower 0.5,-inf --upper inf,1
  cg solve bounded/TORSION1
  cg solve cutest/TRIDIA --beta 'max(0, gy/dy - yy*gd/dy^2)' --trace run.csv")]
pub struct Args {
    /// A problem from `cg list problems`
    #[arg(required_unless_present = "formula")]
    problem: Option<String>,
    /// A function of any variables, which are taken in natural order (x, y; x2, x10)
    #[arg(long, value_name = "F", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["problem", "n"])]
    formula: Option<String>,
    /// Number of variables [default: the problem's usual size]
    #[arg(long, short, value_parser = count::<usize>)]
    n: Option<usize>,
    /// The start, repeated to length n [default: the standard start, or zeros for --formula]
    #[arg(long, value_name = "V,V,..", allow_hyphen_values = true)]
    #[arg(value_delimiter = ',', value_parser = entry)]
    start: Vec<f64>,
    #[command(flatten)]
    bounds: BoundOptions,
    /// Write the final point here, with one number on each line
    #[arg(long, short, value_name = "X.txt")]
    output: Option<PathBuf>,
    /// Write a row for each iteration here
    #[arg(long, value_name = "T.csv")]
    trace: Option<PathBuf>,
    /// Plot f and the gradient norm against the iteration here
    #[arg(long, value_name = "P.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    solver: SolverOptions,
    #[command(flatten)]
    search: SearchOptions,
    /// Converged when no entry of the gradient is larger than this [default: a test that does not
    /// depend on the units of f or x]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    gtol: Option<f64>,
}

#[derive(Serialize)]
struct Summary {
    problem: String,
    n: usize,
    method: String,
    line_search: String,
    converged: bool,
    status: &'static str,
    message: String,
    iterations: u64,
    function_evaluations: u64,
    gradient_evaluations: u64,
    restarts: BTreeMap<&'static str, u64>,
    f: Number,
    /// Of the projected gradient, if there are bounds.
    gradient_max_norm: Number,
    active_bounds: u64,
    #[serde(skip)]
    has_bounds: bool,
    seconds: f64,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    variables: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    x: Vec<Number>,
}

/// What is to be minimised.
struct Task {
    name: String,
    objective: Box<dyn Objective<Error = Infallible>>,
    start: Vec<f64>,
    variables: Variables,
    own_bounds: Option<(Vec<f64>, Vec<f64>)>,
}

impl Args {
    fn task(&self) -> Result<Task> {
        if let Some(formula) = &self.formula {
            return self.formula_task(formula);
        }
        let problem = cg_problems::problem(self.problem.as_deref().unwrap_or_default())?;
        let mut instance = problem.instance(self.n.unwrap_or(problem.default_size()))?;
        if !self.start.is_empty() {
            instance = instance.with_start(&self.start)?;
        }
        Ok(Task {
            name: problem.name().to_owned(),
            objective: Box::new(instance.objective()),
            start: instance.start(),
            variables: Variables::Numbered(instance.dimension()),
            own_bounds: instance.bounds(),
        })
    }

    fn formula_task(&self, formula: &str) -> Result<Task> {
        let function: FormulaFunction = formula.parse()?;
        let variables = Variables::Named(function.variables().to_vec());
        let pattern = if self.start.is_empty() {
            &[0.0][..]
        } else {
            &self.start
        };
        Ok(Task {
            name: formula.split_whitespace().collect::<Vec<_>>().join(" "),
            objective: Box::new(function),
            start: variables.repeat("--start", pattern)?,
            variables,
            own_bounds: None,
        })
    }
}

pub fn run(args: &Args, console: &Console) -> Result<Outcome> {
    let mut task = args.task()?;
    let method = args.solver.contender()?.unwrap_or(Method::default().into());
    let line_search = args.solver.line_search.unwrap_or(method.line_search());
    let mut stopping = Stopping::new();
    if let Some(tolerance) = args.gtol {
        stopping = stopping.gradient(tolerance);
    }
    if let Some(limit) = args.solver.max_iterations {
        stopping = stopping.max_iterations(limit);
    }
    let mut solver = Solver::new(method.clone())
        .line_search(line_search)
        .first_step(args.search.first_step)
        .lazy_gradient(args.search.lazy_gradient)
        .stopping(stopping);
    let bounds = args.bounds.resolve(&task.variables, task.own_bounds)?;
    let has_bounds = bounds.is_some();
    if let Some((lower, upper)) = bounds {
        solver = solver.bounds(Bounds::new(lower, upper));
    }
    if let Some(path) = &args.plot {
        ensure!(
            extension(path) == "svg",
            "--plot draws SVG, so its file must end in .svg"
        );
    }
    args.trace.as_deref().map(ensure_csv).transpose()?;
    let paths = [&args.output, &args.trace, &args.plot].map(Option::as_deref);
    ensure_distinct(&[], paths.into_iter().flatten())?;
    let [output, table, plot] = paths.map(|path| path.map(OutputFile::new).transpose());
    let (output, table, plot) = (output?, table?, plot?);

    let (mut x, mut trace) = (task.start, Trace::default());
    let started = Instant::now();
    let report = solver.run_with(&mut *task.objective, &mut x, |iteration| {
        if table.is_some() || plot.is_some() {
            trace.record(iteration);
        }
        ControlFlow::Continue(())
    })?;
    let seconds = started.elapsed().as_secs_f64();

    if let Some(output) = output {
        output.write(|out| x.iter().try_for_each(|entry| writeln!(out, "{entry:?}")))?;
    }
    if let Some(table) = table {
        table.write(|out| out.write_all(trace.table().to_csv().as_bytes()))?;
    }
    if let Some(plot) = plot {
        plot.write(|out| out.write_all(trace.chart().to_svg().as_bytes()))?;
    }
    let restarts = Restart::ALL
        .iter()
        .map(|&kind| (kind.name(), report.restarts.count(kind)));
    let variables = match task.variables {
        Variables::Named(names) => names,
        Variables::Numbered(_) => Vec::new(),
    };
    let summary = Summary {
        problem: task.name,
        n: x.len(),
        method: method.name().to_owned(),
        line_search: line_search.to_string(),
        converged: report.converged(),
        status: report.status.name(),
        message: report.status.to_string(),
        iterations: report.iterations,
        function_evaluations: report.function_evaluations,
        gradient_evaluations: report.gradient_evaluations,
        restarts: restarts.collect(),
        f: Number(report.value),
        gradient_max_norm: Number(report.gradient_max_norm),
        active_bounds: report.active_bounds,
        has_bounds,
        seconds,
        x: x.iter()
            .take(variables.len())
            .copied()
            .map(Number)
            .collect(),
        variables,
    };
    console.result(&summary, |out| summary.write(out))?;
    Ok(if report.converged() {
        Outcome::Done
    } else {
        Outcome::Incomplete
    })
}

impl Summary {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let verdict = if self.converged {
            "converged"
        } else {
            "did not converge"
        };
        let restarts = self.restarts.iter().filter(|(_, count)| **count > 0);
        let restarts: Vec<_> = restarts
            .map(|(kind, count)| format!("{count} {kind}"))
            .collect();
        writeln!(out, "problem      {}, n = {}", self.problem, self.n)?;
        writeln!(
            out,
            "method       {}, with {}",
            self.method, self.line_search
        )?;
        writeln!(out, "status       {verdict}: {}", self.message)?;
        writeln!(out, "f            {:?}", self.f.0)?;
        for (name, value) in self.variables.iter().zip(&self.x) {
            writeln!(out, "  {name:10} {:?}", value.0)?;
        }
        write!(out, "max |g|      {:.3e}", self.gradient_max_norm.0)?;
        if self.has_bounds {
            write!(
                out,
                ", projected\nbounds       {} active",
                self.active_bounds
            )?;
        }
        writeln!(out)?;
        writeln!(out, "iterations   {}", self.iterations)?;
        let (values, gradients) = (self.function_evaluations, self.gradient_evaluations);
        writeln!(
            out,
            "evaluations  {values} of f, {gradients} of the gradient"
        )?;
        if !restarts.is_empty() {
            writeln!(out, "restarts     {}", restarts.join(", "))?;
        }
        writeln!(out, "seconds      {:.4}", self.seconds)
    }
}
