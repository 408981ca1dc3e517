//! `cargo xtask nist`: whether `minimize`, with no options, finds NIST's certified answers.

mod regression;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use cg_bench::Table;
use cg_methods::{Method, Report, Solver};
use oorandom::Rand64;

use self::regression::Regression;

/// Fit NIST's certified nonlinear regressions with no options, as published and in other units
#[derive(clap::Args)]
pub struct Args {
    /// The folder with the .dat files of NIST's Statistical Reference Datasets for nonlinear
    /// regression, which are not in the repository
    #[arg(long, value_name = "FOLDER")]
    data: PathBuf,
    /// How many random choices of units to try: up to 1e10 for f and 1e4 for each parameter
    #[arg(long, value_name = "COUNT", default_value_t = 3)]
    rescalings: u32,
    /// The method, with its own line search
    #[arg(long, default_value = "default")]
    method: Method,
}

/// The solver sees `value * f` as a function of `parameters[i] * b[i]`.
struct Units {
    value: f64,
    parameters: Vec<f64>,
}

impl Units {
    /// Log-uniform factors, or all 1 without a generator.
    fn draw(mut random: Option<&mut Rand64>, count: usize) -> Self {
        let mut factor = |decades: f64| {
            let uniform = random.as_mut().map_or(0.5, |random| random.rand_float());
            libm::exp10(decades * (2.0 * uniform - 1.0))
        };
        let value = factor(10.0);
        let parameters = (0..count).map(|_| factor(4.0)).collect();
        Self { value, parameters }
    }

    fn undo(&self, x: &[f64]) -> Vec<f64> {
        x.iter()
            .zip(&self.parameters)
            .map(|(x, unit)| x / unit)
            .collect()
    }
}

struct Fit {
    name: String,
    report: Report,
    is_right: bool,
    /// The sum of squares over that at the certified parameters.
    excess: f64,
}

fn fit(
    method: Method,
    name: &str,
    regression: &mut Regression,
    start: usize,
    units: &Units,
) -> Result<Fit> {
    let scaled = regression.starts[start].iter().zip(&units.parameters);
    let mut x: Vec<f64> = scaled.map(|(b, unit)| b * unit).collect();
    let least = regression.sum_of_squares(&regression.certified.clone(), &mut x.clone());
    let objective = |x: &[f64], gradient: &mut [f64]| {
        let sum = regression.sum_of_squares(&units.undo(x), gradient);
        for (slope, unit) in gradient.iter_mut().zip(&units.parameters) {
            *slope *= units.value / unit;
        }
        units.value * sum
    };
    let name = format!("{name}, start {}", start + 1);
    let report = Solver::new(method)
        .minimize(objective, &mut x)
        .context(name.clone())?;
    let is_right = regression.is_right(&units.undo(&x));
    let excess = report.value / units.value / least;
    Ok(Fit {
        name,
        report,
        is_right,
        excess,
    })
}

/// The folder's regressions with their names, in alphabetical order.
fn read(folder: &Path) -> Result<Vec<(String, Regression)>> {
    let cannot_read = |path: &Path| format!("cannot read {}", path.display());
    let mut regressions = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| cannot_read(folder))? {
        let path = entry?.path();
        if path
            .extension()
            .is_some_and(|end| end.eq_ignore_ascii_case("dat"))
        {
            let bytes = fs::read(&path).with_context(|| cannot_read(&path))?;
            let regression = Regression::parse(&String::from_utf8_lossy(&bytes));
            let name = path.file_stem().unwrap_or_default().display().to_string();
            regressions.push((name, regression.with_context(|| cannot_read(&path))?));
        }
    }
    ensure!(
        !regressions.is_empty(),
        "{} holds no .dat files",
        folder.display()
    );
    regressions.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(regressions)
}

fn counts(fits: &[Fit]) -> [u64; 6] {
    let count = |holds: fn(&Fit) -> bool| fits.iter().filter(|fit| holds(fit)).count() as u64;
    let mut evaluations: Vec<u64> = fits.iter().map(|f| f.report.function_evaluations).collect();
    evaluations.sort_unstable();
    [
        fits.len() as u64,
        count(|fit| fit.is_right),
        count(|fit| fit.report.converged()),
        count(|fit| fit.is_right && fit.report.converged()),
        count(|fit| !fit.is_right && fit.report.converged()),
        evaluations[fits.len() / 2],
    ]
}

pub fn run(args: &Args) -> Result<ExitCode> {
    let mut regressions = read(&args.data)?;
    let mut misses = Table::new(["units", "fit", "answer", "status", "nf", "f / certified f"]);
    let mut summary = Table::new([
        "units",
        "fits",
        "right",
        "converged",
        "both",
        "false successes",
        "median nf",
    ]);
    for seed in 0..=args.rescalings {
        let mut random = (seed > 0).then(|| Rand64::new(seed.into()));
        let label = random.map_or("as published".to_owned(), |_| format!("rescaled {seed}"));
        let mut fits = Vec::new();
        for (name, regression) in &mut regressions {
            for start in 0..2 {
                let units = Units::draw(random.as_mut(), regression.certified.len());
                fits.push(fit(args.method, name, regression, start, &units)?);
            }
        }
        for fit in fits
            .iter()
            .filter(|fit| !(fit.is_right && fit.report.converged()))
        {
            misses.push([
                label.clone(),
                fit.name.clone(),
                if fit.is_right { "right" } else { "wrong" }.to_owned(),
                fit.report.status.name().to_owned(),
                fit.report.function_evaluations.to_string(),
                format!("{:.6e}", fit.excess),
            ]);
        }
        summary.push(
            [label]
                .into_iter()
                .chain(counts(&fits).map(|count| count.to_string())),
        );
    }
    println!(
        "Fits that are wrong, or not reported as converged:\n\n{misses}\n\
         A fit is right if every parameter is within 1e-4, relative, of its certified value. A \
         false success is a wrong fit that is reported as converged, even at a local minimum.\n\n\
         {summary}"
    );
    Ok(ExitCode::SUCCESS)
}
