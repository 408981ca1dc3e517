//! Minimising without a gradient.

use cg_core::{Bounds, Objective, Solver};

use crate::rosenbrock;

#[test]
fn each_step_suits_its_variable() {
    // At 0, at a tiny value beside a large constant, and at very different scales.
    let scales = [1e-9, 1.0, 1.0, 1e7];
    let x = [0.0, 1e-20, 0.5, 2e7];
    let function = |x: &[f64]| {
        Ok::<_, ()>(
            x.iter()
                .zip(scales)
                .map(|(x, s)| libm::exp(x / s))
                .sum::<f64>(),
        )
    };
    let mut g = [0.0; 4];
    let mut objective = Solver::default().finite_differences(function);
    objective.value_and_gradient(&x, &mut g).unwrap();
    for i in 0..4 {
        let exact = libm::exp(x[i] / scales[i]) / scales[i];
        assert!(
            (g[i] / exact - 1.0).abs() < 1e-2,
            "{i}: {} for {exact}",
            g[i]
        );
        assert!(i < 2 || (g[i] / exact - 1.0).abs() < 1e-8);
    }
}

#[test]
fn a_minimiser_is_found_in_any_units() {
    for (of_f, of_x) in [(1.0, 1.0), (1e-12, 1e6), (1e9, 1e-7)] {
        let function = |x: &[f64]| of_f * (3.0 + rosenbrock(&[x[0] / of_x, x[1]], &mut [0.0; 2]));
        let mut x = [-1.2 * of_x, 1.0];
        let report = Solver::default()
            .minimize_without_gradient(function, &mut x)
            .unwrap();
        assert!(
            report.converged() && (x[0] / of_x - 1.0).abs() < 1e-6,
            "{report} {x:?}"
        );
    }
}

#[test]
fn no_difference_leaves_the_box() {
    let (lower, upper) = ([0.0, 2.0, 0.1, -5.0], [1.0, 2.0, 0.1 + 1e-15, 5.0]);
    let function = |x: &[f64]| {
        assert!(
            (0..4).all(|i| lower[i] <= x[i] && x[i] <= upper[i]),
            "{x:?}"
        );
        libm::log(1.000_000_01 - x[0]) + x[1] * x[2] + (x[3] - x[0]) * (x[3] - x[0])
    };
    let mut x = [0.0; 4];
    let solver = Solver::default().bounds(Bounds::new(lower, upper));
    let report = solver.minimize_without_gradient(function, &mut x).unwrap();
    assert!(
        report.converged() && x[0] == 1.0 && (x[3] - 1.0).abs() < 1e-6,
        "{report} {x:?}"
    );
}
