//! Times iterations without their objective. The criterion benchmarks include this file too.

use std::hint::black_box;
use std::time::{Duration, Instant};

use cg_methods::{LineSearch, Method, Report, Scalar, Solver, Stopping};

/// Few enough that the run is still far from converging.
const ITERATIONS_A_RUN: u64 = 30;

/// Runs `solver` on the sum of w_i x_i^2/2 from x = 1, with w_i = 1 + i mod 1000, and returns the
/// time between evaluations. `reported` maps f and the evaluation's number to the value that the
/// solver sees.
pub fn own_time<T: Scalar>(
    solver: &Solver<Method>,
    n: usize,
    reported: impl Fn(f64, u32) -> f64,
) -> (Duration, Report<T>) {
    let weights: Vec<T> = (0..n)
        .map(|i| T::from_double(1.0 + (i % 1000) as f64))
        .collect();
    let (mut total, mut evaluations, mut resumed) = (Duration::ZERO, 0, Instant::now());
    let quadratic = |x: &[T], g: &mut [T]| {
        // Before the first trial there is set-up, and only half an iteration.
        if evaluations >= 2 {
            total += resumed.elapsed();
        }
        let mut value = 0.0;
        for ((g, &x), &weight) in g.iter_mut().zip(x).zip(&weights) {
            *g = weight * x;
            value += 0.5 * (*g * x).to_double();
        }
        evaluations += 1;
        resumed = Instant::now();
        T::from_double(reported(value, evaluations))
    };
    let report = solver.minimize(quadratic, &mut vec![T::one(); n]);
    (total, report.expect("the options and the start are valid"))
}

/// The solver's own time in `count` iterations with one trial step each.
pub fn single_trials<T: Scalar>(method: Method, n: usize, count: u64) -> Duration {
    let run = |done: u64| {
        let iterations = 1 + ITERATIONS_A_RUN.min(count - done);
        let solver = Solver::new(method)
            .line_search(LineSearch::armijo(1e-12, 0.5))
            .stopping(Stopping::new().gradient(0.0).max_iterations(iterations));
        // A value that always falls makes the search accept its first trial.
        let (time, report) = own_time::<T>(&solver, n, |_, call| -1e12 * f64::from(call));
        assert_eq!(
            [report.iterations, report.function_evaluations],
            [iterations, iterations + 1]
        );
        time
    };
    (0..count).step_by(ITERATIONS_A_RUN as usize).map(run).sum()
}

/// A closure that computes `x + a d` into a third vector, on the calling thread.
pub fn triad<T: Scalar>(n: usize) -> impl FnMut() {
    let [x, d, mut sum] = [(); 3].map(|()| vec![T::one(); n]);
    move || {
        let step = black_box(T::from_double(0.5));
        for ((sum, x), d) in sum.iter_mut().zip(&x).zip(&d) {
            *sum = *x + step * *d;
        }
        black_box(&mut sum);
    }
}
