//! `cg eval`: a test problem's value and gradient.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use cg_bench::input;
use cg_methods::Objective;
use serde::Serialize;

use crate::bounds::BoundOptions;
use crate::console::{Console, Number, Outcome};
use crate::option_value::count;
use crate::text_file;
use crate::variables::Variables;

/// Print a test problem's value and gradient at a point
///
/// A point outside the bounds is projected onto them first, as the start of `cg solve` is.
#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
#[command(after_help = "\
Examples:
  cg eval extended-rosenbrock --n 4
  cg eval cutest/ARWHEAD --at x.txt --json
  cg eval bounded/LINVERSE --n 7 --lower -inf --upper inf")]
pub struct Args {
    /// A problem from `cg list problems`
    problem: String,
    /// Number of variables [default: the length of --at, or the problem's usual size]
    #[arg(long, short, value_parser = count::<usize>)]
    n: Option<usize>,
    /// The point, with one number on each line [default: the standard start]
    #[arg(long, value_name = "X.txt")]
    at: Option<PathBuf>,
    #[command(flatten)]
    bounds: BoundOptions,
}

#[derive(Serialize)]
struct Evaluation {
    problem: &'static str,
    n: usize,
    f: Number,
    x: Vec<Number>,
    gradient: Vec<Number>,
}

/// Clamps `x` to its bounds, and returns the number of entries that were outside.
fn project(x: &mut [f64], lower: &[f64], upper: &[f64]) -> usize {
    let mut outside = 0;
    for (entry, (&low, &high)) in x.iter_mut().zip(lower.iter().zip(upper)) {
        outside += usize::from(*entry < low || *entry > high);
        *entry = entry.clamp(low, high);
    }
    outside
}

pub fn run(args: &Args, console: &Console) -> Result<Outcome> {
    let problem = cg_problems::problem(&args.problem)?;
    let read = |path| text_file::read(path, input::numbers);
    let point = args.at.as_deref().map(read).transpose()?;
    let length = point.as_ref().map(Vec::len);
    let n = args.n.or(length).unwrap_or(problem.default_size());
    let instance = match (args.n, &args.at) {
        (None, Some(path)) => (problem.instance(n))
            .with_context(|| format!("{} holds {n} numbers", path.display()))?,
        _ => problem.instance(n)?,
    };
    let mut x = point.unwrap_or_else(|| instance.start());
    ensure!(
        x.len() == n,
        "--n is {n}, but the file of --at holds {} numbers",
        x.len()
    );
    let variables = Variables::Numbered(n);
    if let Some((lower, upper)) = args.bounds.resolve(&variables, instance.bounds())? {
        let outside = project(&mut x, &lower, &upper);
        if outside > 0 {
            console.note(format_args!(
                "note: the point is outside the bounds in {outside} of {n} variables, and was \
                 projected; `--lower -inf --upper inf` evaluates it as it is"
            ));
        }
    }

    let mut gradient = vec![0.0; n];
    let Ok(f) = instance.objective().value_and_gradient(&x, &mut gradient);
    let [x, gradient] = [x, gradient].map(|vector| vector.into_iter().map(Number).collect());
    let evaluation = Evaluation {
        problem: problem.name(),
        n,
        f: Number(f),
        x,
        gradient,
    };
    console.result(&evaluation, |out| {
        writeln!(out, "{}, n = {n}\nf = {f:?}\n", evaluation.problem)?;
        writeln!(out, "{:>8}  {:>24}  {:>24}", "i", "x", "gradient")?;
        let mut rows = (1..).zip(evaluation.x.iter().zip(&evaluation.gradient));
        rows.try_for_each(|(i, (x, g))| writeln!(out, "{i:8}  {:24?}  {:24?}", x.0, g.0))
    })?;
    Ok(Outcome::Done)
}
