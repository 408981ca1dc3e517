//! What every solver is held to, and how a run is timed.

use std::time::{Duration, Instant};

use cg_methods::{Method, Solver, Stopping};
use cg_problems::{Evaluator, Instance};

/// Of the gradient's max norm.
pub const TOLERANCE: f64 = 1e-6;
pub const MAX_EVALUATIONS: u64 = 20_000;
/// A short run is repeated until this much time is spent, and its least time is kept.
const MIN_DURATION: Duration = Duration::from_millis(10);

#[derive(Clone, Copy)]
pub struct Setup {
    pub name: &'static str,
    /// Runs from the given start, and gives the number of evaluations if it converged.
    pub solve: fn(&mut Evaluator, Vec<f64>) -> Option<u64>,
}

pub fn ours(method: Method, objective: &mut Evaluator, mut x: Vec<f64>) -> Option<u64> {
    let stopping = Stopping::new()
        .gradient(TOLERANCE)
        .max_evaluations(MAX_EVALUATIONS);
    let report = Solver::new(method)
        .stopping(stopping)
        .run(objective, &mut x)
        .ok()?;
    report.converged().then_some(report.function_evaluations)
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub evaluations: u64,
}

/// `None` is a failure.
pub fn cost(setup: Setup, instance: &Instance) -> Option<Cost> {
    let (mut objective, start) = (instance.objective(), instance.start());
    let (began, mut least) = (Instant::now(), Duration::MAX);
    let mut evaluations = 0;
    while began.elapsed() < MIN_DURATION {
        let (x, clock) = (start.clone(), Instant::now());
        evaluations = (setup.solve)(&mut objective, x)?;
        least = least.min(clock.elapsed());
    }
    let seconds = least.as_secs_f64();
    Some(Cost {
        seconds,
        evaluations,
    })
}

pub fn geometric_mean(ratios: impl Iterator<Item = f64>) -> String {
    let logarithms: Vec<f64> = ratios.map(libm::log).collect();
    let mean = logarithms.iter().sum::<f64>() / logarithms.len() as f64;
    format!("{:.2}", libm::exp(mean))
}
