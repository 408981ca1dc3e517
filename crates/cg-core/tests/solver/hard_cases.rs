//! Inputs that have broken other libraries, with every line search.

use cg_core::{Error, Norm, RelativeTo, Status, Stopping};

use crate::{ellipsoid, rosenbrock, solvers, sphere};

#[test]
fn simple_functions_converge() {
    for (name, solver) in solvers() {
        assert!(
            solver
                .minimize(sphere, &mut [4.0, 5.0])
                .unwrap()
                .converged(),
            "{name}"
        );
        let mut x = [-1.2, 1.0];
        assert!(
            solver.minimize(rosenbrock, &mut x).unwrap().converged(),
            "{name}"
        );
        assert!(x.iter().all(|x| (x - 1.0).abs() < 1e-5), "{name}");
    }
}

#[test]
fn a_zero_gradient_is_success_at_once() {
    for (name, solver) in solvers() {
        let solver = solver.stopping(Stopping::new().gradient(0.0).relative_to(RelativeTo::Start));
        for mut x in [vec![0.0, 0.0], vec![]] {
            let report = solver.minimize(sphere, &mut x).unwrap();
            assert!(
                report.converged() && report.function_evaluations == 1,
                "{name}"
            );
        }
    }
}

#[test]
fn a_kink_leaves_the_best_point_seen() {
    for (name, solver) in solvers() {
        let (mut x, mut lowest) = ([1.1_f64], f64::INFINITY);
        let absolute = |x: &[f64], g: &mut [f64]| {
            g[0] = x[0].signum();
            lowest = lowest.min(x[0].abs());
            x[0].abs()
        };
        let report = solver.minimize(absolute, &mut x).unwrap();
        assert_eq!((report.value, x[0].abs()), (lowest, lowest), "{name}");
        assert!(
            lowest < 1e-6 && report.function_evaluations < 10_000,
            "{name}: {report}"
        );
    }
}

#[test]
fn a_non_finite_start_ends_at_once() {
    for (name, solver) in solvers() {
        // In the lanes of a kernel, and in its tail.
        for (bad, index) in [
            (f64::NAN, 3),
            (f64::NAN, 34),
            (f64::INFINITY, 3),
            (if name.contains("None") { 1e200 } else { 1e305 }, 0),
        ] {
            let one_bad_entry = |_: &[f64], g: &mut [f64]| {
                g.fill(0.0);
                g[index] = bad;
                1.0
            };
            let report = solver.minimize(one_bad_entry, &mut [1.0; 35]).unwrap();
            assert_eq!(
                (report.status, report.function_evaluations),
                (Status::NonFiniteGradient, 1)
            );
            assert_eq!(
                report.gradient_max_norm.to_string(),
                bad.to_string(),
                "{name}"
            );
        }
        let report = solver
            .minimize(|x, g| sphere(x, g) * f64::NAN, &mut [0.0])
            .unwrap();
        assert_eq!(
            (report.status, report.function_evaluations),
            (Status::NonFiniteValue, 1)
        );
        assert_eq!(
            solver.minimize(sphere, &mut [1.0, f64::NAN]),
            Err(Error::NonFiniteStart)
        );
    }
}

#[test]
fn a_tolerance_of_zero_ends_with_bounded_work() {
    let ended_well = |status| matches!(status, Status::Stalled | Status::GradientTolerance);
    for (name, solver) in solvers() {
        let solver = solver.stopping(Stopping::new().gradient(0.0));
        let report = solver
            .minimize(|x, g| 1.0 + ellipsoid(x, g), &mut [1.0_f32; 10])
            .unwrap();
        assert!(
            ended_well(report.status) && report.value < 1.00001,
            "{name}: {report}"
        );
        assert!(report.function_evaluations < 3000, "{name}: {report}");
        assert_eq!(
            report.converged(),
            report.gradient_max_norm == 0.0,
            "{name}"
        );

        let (mut x, mut highest) = ([-1.2, 1.0], 1e8 + 1e-4);
        for _ in 0..2 {
            let (mut lowest, mut since_lowest) = (f64::INFINITY, 0);
            let lifted = |x: &[f64], g: &mut [f64]| {
                let value = 1e8 + rosenbrock(x, g);
                since_lowest = if value < lowest { 0 } else { since_lowest + 1 };
                lowest = lowest.min(value);
                value
            };
            let report = solver.minimize(lifted, &mut x).unwrap();
            assert!(
                ended_well(report.status) && report.value <= highest,
                "{name}: {report}"
            );
            assert!(since_lowest < 1000, "{name}: {report}");
            highest = report.value;
        }
    }
}

#[test]
fn a_gradient_whose_square_underflows_is_not_zero() {
    for (name, solver) in solvers() {
        let solver = solver.stopping(Stopping::new().gradient(0.0).norm(Norm::Euclidean));
        let report = solver.minimize(sphere, &mut [1e-200]).unwrap();
        assert_eq!(
            (report.status, report.gradient_norm),
            (Status::Stalled, 2e-200),
            "{name}"
        );
    }
}

#[test]
fn a_wrong_gradient_is_blamed() {
    let wrong_sign = |x: &[f64], g: &mut [f64]| {
        let value = sphere(x, g);
        g.iter_mut().for_each(|g| *g = -*g);
        value
    };
    let unwritten = |x: &[f64], _: &mut [f64]| sphere(x, &mut []);
    for (name, solver) in solvers() {
        let solver = solver.stopping(Stopping::new().value_change(1e-4));
        let mut x = [4.0, 5.0];
        let status = solver.minimize(wrong_sign, &mut x).unwrap().status;
        assert_eq!(
            (status, x),
            (Status::LineSearchFailed, [4.0, 5.0]),
            "{name}"
        );
        assert!(
            status
                .to_string()
                .contains("check that the gradient is right")
        );
        let status = solver.minimize(unwritten, &mut x).unwrap().status;
        assert_eq!(status, Status::NonFiniteGradient, "{name}");
        assert!(status.to_string().contains("assigns every entry"));
    }
}

#[test]
fn a_function_without_a_minimum_is_called_unbounded() {
    let shapes: [fn(f64) -> (f64, f64); 3] = [
        |x| (x, 1.0),
        |x| (-x * x, -2.0 * x),
        |x| (-libm::exp(x), -libm::exp(x)),
    ];
    for ((name, solver), shape) in solvers().flat_map(|s| shapes.map(|shape| (s.clone(), shape))) {
        let mut x = [1.0];
        let function = |x: &[f64], g: &mut [f64]| {
            g[0] = shape(x[0]).1;
            shape(x[0]).0
        };
        let report = solver.minimize(function, &mut x).unwrap();
        assert_eq!(
            (report.status, report.value),
            (Status::Unbounded, shape(x[0]).0),
            "{name}"
        );
        assert!(report.function_evaluations < 300, "{name}: {report}");
    }
}

#[test]
fn scaling_f_by_a_power_of_two_changes_no_step() {
    for (name, solver) in solvers() {
        let solver = solver.stopping(
            Stopping::new()
                .gradient(1e-9)
                .relative_to(RelativeTo::Start),
        );
        let run = |power: i32| {
            let (scale, mut x) = (libm::scalbn(1.0, power), [-1.2, 1.0]);
            let scaled = |x: &[f64], g: &mut [f64]| {
                let value = rosenbrock(x, g);
                g.iter_mut().for_each(|g| *g *= scale);
                scale * value
            };
            let report = solver.minimize(scaled, &mut x).unwrap();
            (report.converged(), report.iterations, x)
        };
        assert!(run(0).0, "{name}");
        assert_eq!([run(67), run(-67)], [run(0); 2], "{name}");
    }
}
