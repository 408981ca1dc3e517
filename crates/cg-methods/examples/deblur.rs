//! Non-negative deblurring: recovers the lines of a spectrum that an instrument has smeared.
//!
//! Least squares alone rings around each line and goes below zero. The bound x >= 0 removes the
//! ringing, and separates lines that the blur has merged.

use cg_methods::{Bounds, Error, Solver, Stopping};

const CHANNELS: usize = 200;
/// Each line's channel and strength. The blur merges the middle two.
const LINES: [(usize, f64); 4] = [(40, 5.0), (95, 8.0), (102, 6.0), (160, 3.0)];
/// The standard deviation of the blur, in channels.
const WIDTH: f64 = 4.0;
const RIDGE: f64 = 1e-7;

/// A Gaussian blur, which is its own transpose.
fn blur(x: &[f64], kernel: &[f64]) -> Vec<f64> {
    let weighted = |i: usize| {
        x.iter()
            .enumerate()
            .map(move |(j, x)| kernel[i.abs_diff(j)] * x)
    };
    (0..x.len()).map(|i| weighted(i).sum()).collect()
}

#[expect(clippy::print_stdout, reason = "the errors are the example's result")]
fn main() -> Result<(), Error> {
    let gaussian = |k: usize| 0.1 * libm::exp(-0.5 * (k * k) as f64 / (WIDTH * WIDTH));
    let kernel: Vec<f64> = (0..CHANNELS).map(gaussian).collect();
    let mut truth = vec![0.0; CHANNELS];
    LINES
        .iter()
        .for_each(|&(at, strength)| truth[at] = strength);
    let noisy = |(i, value): (usize, &f64)| value + 1e-4 * libm::sin((i * i) as f64);
    let seen: Vec<f64> = blur(&truth, &kernel)
        .iter()
        .enumerate()
        .map(noisy)
        .collect();

    let misfit = |x: &[f64], gradient: &mut [f64]| {
        let residual: Vec<f64> = blur(x, &kernel)
            .iter()
            .zip(&seen)
            .map(|(a, b)| a - b)
            .collect();
        for ((entry, back), x) in gradient.iter_mut().zip(blur(&residual, &kernel)).zip(x) {
            *entry = back + RIDGE * x;
        }
        let square = |v: &[f64]| v.iter().map(|v| v * v).sum::<f64>();
        0.5 * (square(&residual) + RIDGE * square(x))
    };
    let mut errors = Vec::new();
    for (name, lower) in [("without bounds", f64::NEG_INFINITY), ("with x >= 0", 0.0)] {
        let mut x = vec![0.0; CHANNELS];
        let report = Solver::default()
            .bounds(Bounds::uniform(lower, f64::INFINITY))
            .stopping(Stopping::new().gradient(1e-9))
            .minimize(misfit, &mut x)?;
        let error = (x.iter().zip(&truth)).fold(0.0, |error: f64, (a, b)| error.max((a - b).abs()));
        println!("{name}: the largest error is {error:.2}\n  {report}");
        errors.push(error);
    }
    assert!(errors[1] < 0.1 * errors[0]);
    Ok(())
}
