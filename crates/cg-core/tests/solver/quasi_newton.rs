use std::ops::ControlFlow;

use cg_core::{Iteration, LineSearch, RelativeTo, Solver, Stopping, objective};

use crate::{TestRule, ellipsoid, rosenbrock, string};

#[test]
fn an_ill_conditioned_quadratic_takes_as_few_evaluations_as_linear_cg_takes_steps() {
    for (pairs, n) in [(3, 50), (3, 500), (11, 500)] {
        let report = Solver::new(TestRule(Some(pairs)))
            .stopping(Stopping::new().gradient(1e-6))
            .minimize(string, &mut vec![0.0; n])
            .unwrap();
        assert!(
            report.converged() && report.function_evaluations <= n as u64 * 11 / 10,
            "{report}"
        );
    }
}

#[test]
fn a_diagonal_hessian_is_learnt_in_a_few_steps() {
    // Linear CG would need hundreds.
    let solver = Solver::new(TestRule(Some(3)));
    let double = solver
        .minimize(ellipsoid, &mut vec![1.0_f64; 10_000])
        .unwrap();
    let single = solver
        .minimize(ellipsoid, &mut vec![1.0_f32; 10_000])
        .unwrap();
    assert!(double.converged() && double.iterations <= 10, "{double}");
    assert!(single.converged() && single.iterations <= 10, "{single}");
}

#[test]
fn a_flat_minimum_is_not_crept_up_on() {
    // Two searches find the local curvature, and the third lands on the minimiser. Unit steps alone
    // would close a quarter of the distance each, and need over 20.
    let quartic = |x: &[f64], g: &mut [f64]| {
        let cube = (x[0] - 1.0) * (x[0] - 1.0) * (x[0] - 1.0);
        g[0] = 4.0 * cube;
        cube * (x[0] - 1.0)
    };
    let solver = Solver::new(TestRule(Some(3))).stopping(Stopping::new().gradient(1e-12));
    let report = solver.minimize(quartic, &mut [9.0]).unwrap();
    assert!(report.value < 1e-40 && report.iterations <= 3, "{report}");
}

/// -H g for the BFGS matrix of the pairs, formed in full.
fn bfgs_direction(pairs: &[[[f64; 2]; 2]], g: [f64; 2]) -> [f64; 2] {
    let dot = |a: [f64; 2], b: [f64; 2]| a[0] * b[0] + a[1] * b[1];
    let [s, y] = pairs[pairs.len() - 1];
    let gamma = dot(s, y) / dot(y, y);
    let mut h = [[gamma, 0.0], [0.0, gamma]];
    for &[s, y] in pairs {
        let (rho, hy) = (1.0 / dot(s, y), h.map(|row| dot(row, y)));
        let along_s = rho * (1.0 + rho * dot(y, hy));
        let entry = |i: usize, j: usize| {
            h[i][j] - rho * (s[i] * hy[j] + hy[i] * s[j]) + along_s * s[i] * s[j]
        };
        h = [0, 1].map(|i| [0, 1].map(|j| entry(i, j)));
    }
    h.map(|row| -dot(row, g))
}

#[test]
fn without_corrections_or_scaling_the_direction_is_that_of_limited_memory_bfgs() {
    // Gradients that belong to no function, so that no two pairs look like a quadratic's.
    let gradients = [
        [1.0, 2.0],
        [1.0, -0.3],
        [0.1, 0.6],
        [0.4, -0.3],
        [-0.2, -0.3],
        [0.1, -0.1],
        [0.0, 0.1],
    ];
    let (mut calls, mut points) = (0, Vec::new());
    let function = objective::from_fn(|_: &[f64], g| {
        g.copy_from_slice(&gradients[calls]);
        calls += 1;
        -1e3 * calls as f64
    });
    let identity = cg_core::preconditioner::from_fn(|v: &[f64], out| out.copy_from_slice(v));
    let record = |it: &Iteration| {
        points.push([it.x[0], it.x[1]]);
        ControlFlow::Continue(())
    };
    let solver = Solver::new(TestRule(Some(3)))
        .line_search(LineSearch::armijo(1e-4, 0.5))
        .stopping(Stopping::new().max_iterations(6));
    let report = solver.run_with(
        &mut objective::preconditioned(function, identity),
        &mut [0.0; 2],
        record,
    );
    assert_eq!(report.unwrap().restarts.safeguards(), 0);

    let change = |v: &[[f64; 2]], k: usize| [0, 1].map(|i| v[k + 1][i] - v[k][i]);
    let pairs: Vec<_> = (0..6)
        .map(|k| [change(&points, k), change(&gradients, k)])
        .collect();
    for k in 1..6_usize {
        let expected = bfgs_direction(&pairs[k.saturating_sub(3)..k], gradients[k]);
        assert!(
            (0..2).all(|i| (pairs[k][0][i] - expected[i]).abs() < 1e-12),
            "{k}: {expected:?} {pairs:?}"
        );
    }
}

#[test]
fn the_scale_of_f_hardly_changes_the_iterations() {
    let stopping = Stopping::new()
        .gradient(1e-9)
        .relative_to(RelativeTo::Start);
    let iterations = [1.0, 1e20, 1e-20].map(|scale| {
        let scaled = |x: &[f64], g: &mut [f64]| {
            let value = rosenbrock(x, g);
            g.iter_mut().for_each(|g| *g *= scale);
            scale * value
        };
        let report = Solver::new(TestRule(Some(3)))
            .stopping(stopping)
            .minimize(scaled, &mut [-1.2, 1.0]);
        report
            .ok()
            .filter(|report| report.converged())
            .unwrap()
            .iterations
    });
    assert!(
        iterations
            .iter()
            .all(|count| count.abs_diff(iterations[0]) <= 2),
        "{iterations:?}"
    );
}

#[test]
fn the_number_of_pairs_is_checked() {
    for pairs in [0, 1, 1001] {
        assert_eq!(
            Solver::new(TestRule(Some(pairs)))
                .validate()
                .unwrap_err()
                .name,
            "pairs"
        );
    }
    assert!(
        Solver::new(TestRule(Some(100)))
            .minimize(string, &mut [0.0; 40])
            .unwrap()
            .converged()
    );
}

#[test]
fn an_exact_search_that_reaches_the_resolution_of_x_has_not_failed() {
    for n in 2..40 {
        let report = Solver::new(TestRule(Some(50)))
            .line_search(LineSearch::exact())
            .stopping(Stopping::new().gradient(1e-5))
            .minimize(ellipsoid, &mut vec![1.0_f32; n])
            .unwrap();
        assert!(report.converged(), "{n}: {report}");
    }
}
