//! Fits a decay curve with no hand-written gradient: by dual numbers, and by finite differences.
//!
//! The parameters are a count, a rate per second and a background, so they differ by ten orders of
//! magnitude. No option has to say so.

use cg_methods::{Error, Solver};
use num_dual::{Dual64, DualNum};

const TRUTH: [f64; 3] = [5e6, 2e-4, 300.0];

/// The sum of squared residuals, for plain numbers or dual ones.
fn misfit<D: DualNum<Primitive = f64> + Copy>(p: &[D], data: &[(f64, f64)]) -> D {
    let residual = |&(time, count): &(f64, f64)| p[0] * (-p[1] * time).exp() + p[2] - count;
    data.iter().map(residual).map(|r| r * r).sum()
}

#[expect(clippy::print_stdout, reason = "the fits are the example's result")]
fn main() -> Result<(), Error> {
    let count = |time: f64| TRUTH[0] * libm::exp(-TRUTH[1] * time) + TRUTH[2];
    let times = (0..60).map(|k| 1000.0 * f64::from(k));
    let data: Vec<(f64, f64)> = times.map(|time| (time, count(time).round())).collect();
    let start = [1e6, 1e-4, 100.0];

    // Forward mode: one evaluation for each parameter gives its exact derivative.
    let with_gradient = |p: &[f64], gradient: &mut [f64]| {
        for (index, entry) in gradient.iter_mut().enumerate() {
            let mut dual: Vec<Dual64> = p.iter().copied().map(Dual64::from_re).collect();
            dual[index].eps = 1.0;
            *entry = misfit(&dual, &data).eps;
        }
        misfit(p, &data)
    };
    let mut exact = start;
    let report = cg_methods::minimize(with_gradient, &mut exact)?;
    println!("dual numbers: {exact:?}\n  {report}");
    assert!(report.converged());

    let mut differenced = start;
    let report =
        Solver::default().minimize_without_gradient(|p| misfit(p, &data), &mut differenced)?;
    println!("finite differences: {differenced:?}\n  {report}");
    for fit in [exact, differenced] {
        assert!((0..3).all(|i| (fit[i] / TRUTH[i] - 1.0).abs() < 1e-3));
    }
    Ok(())
}
