//! The solver's own time for an iteration.

use anyhow::{Context, Result};
use cg_methods::{Objective, Solver, Stopping, catalogue};
use rayon::ThreadPoolBuilder;

use super::iteration::{own_time, single_trials, triad};
use super::python::Python;
use super::{Row, least, timed};

const CACHED: usize = 100_000;
const HUGE: usize = 10_000_000;
const ITERATIONS: u64 = 200;

/// The nearest size to 1e5 that the torsion problems have.
const GRID: usize = 316 * 316;

/// The default solver's own time for an iteration on `bounded/TORSION2`, whose active set changes
/// in many iterations.
fn bounded_iteration() -> Result<f64> {
    let instance = cg_problems::problem("bounded/TORSION2")?.instance(GRID)?;
    let (mut objective, mut x, mut inside) = (instance.objective(), instance.start(), 0.0);
    let bounds = objective
        .bounds()
        .cloned()
        .context("TORSION2 has no bounds")?;
    let stopping = Stopping::new().gradient(0.0).max_iterations(ITERATIONS);
    let solver = Solver::new(catalogue::DEFAULT)
        .stopping(stopping)
        .bounds(bounds);
    let function = |x: &[f64], gradient: &mut [f64]| {
        let (seconds, Ok(value)) = timed(|| objective.value_and_gradient(x, gradient));
        inside += seconds;
        value
    };
    let (total, report) = timed(|| solver.minimize(function, &mut x));
    Ok((total - inside) / report?.iterations as f64)
}

pub fn rows(python: &Python) -> Result<Vec<Row>> {
    let pool = |threads| ThreadPoolBuilder::new().num_threads(threads).build();
    let mut rows = Vec::new();

    let stopping = Stopping::new().gradient(0.0).max_iterations(ITERATIONS);
    let solver = Solver::new(catalogue::DK).stopping(stopping);
    let iteration = || {
        let (time, report) = own_time::<f64>(&solver, CACHED, |value, _| value);
        Ok(time.as_secs_f64() / report.iterations as f64)
    };
    for (peer, name) in [
        ("cg-descent", "CG_DESCENT, memory 0"),
        ("scipy", "SciPy's CG"),
    ] {
        let ours = pool(1)?.install(|| least(5, iteration))?;
        let theirs = python.seconds(&[peer, &CACHED.to_string(), &ITERATIONS.to_string()])?;
        rows.push(Row::new(
            "a `dk` iteration, n = 1e5, one thread",
            ours,
            name,
            theirs,
        ));
    }

    let ours = pool(1)?.install(|| least(5, bounded_iteration))?;
    let theirs = python.seconds(&["l-bfgs-b", &GRID.to_string(), &ITERATIONS.to_string()])?;
    let work = "a `default` iteration with bounds, n = 1e5, one thread";
    rows.push(Row::new(work, ours, "SciPy's L-BFGS-B", theirs));

    let mut add = triad::<f64>(HUGE);
    let plain = least(30, || Ok(timed(&mut add).0))?;
    for (threads, words) in [(1, "one thread"), (2, "two threads")] {
        let iteration = || Ok(single_trials::<f64>(catalogue::DK, HUGE, 10).as_secs_f64() / 10.0);
        let ours = pool(threads)?.install(|| least(3, iteration))?;
        let work = format!("a `dk` iteration of one trial, n = 1e7, {words}");
        rows.push(Row::new(work, ours, "a triad on one thread", plain));
    }
    Ok(rows)
}
