//! Tests that every problem of the catalogue goes through.

mod applied;
mod bounded;
mod evaluation;
mod instances;
mod minima;
mod oracle;
mod suites;

use cg_core::Objective;
use cg_problems::{Instance, Problem};

fn instance(name: &str, n: usize) -> Instance {
    cg_problems::problem(name).unwrap().instance(n).unwrap()
}

/// The problem at its smallest size from `n` up, if it has one that is not far off.
fn at_least(problem: &'static Problem, n: usize) -> Option<Instance> {
    let n = (n..2 * n + 100).find(|&n| problem.sizes().admits(n))?;
    Some(problem.instance(n).unwrap())
}

fn evaluate(instance: &Instance, x: &[f64]) -> (f64, Vec<f64>) {
    // Any entry that is left unwritten shows.
    let mut gradient = vec![f64::NAN; x.len()];
    let Ok(value) = instance.objective().value_and_gradient(x, &mut gradient);
    (value, gradient)
}

/// The start, with `0.1 sin(frequency i)` added to entry i.
fn near_start(instance: &Instance, frequency: f64) -> Vec<f64> {
    let shifted = |(i, x)| x + 0.1 * libm::sin(frequency * f64::from(i));
    (1..).zip(instance.start()).map(shifted).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn max_norm(vector: &[f64]) -> f64 {
    assert!(vector.iter().all(|entry| !entry.is_nan()));
    vector.iter().fold(0.0, |norm, entry| entry.abs().max(norm))
}

/// The fields of each row of a table, without its heading.
fn rows(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().skip(1).map(|row| row.split(',').collect())
}
