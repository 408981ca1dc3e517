//! Bounds on the variables.

use cg_core::preconditioner::Diagonal;
use cg_core::{Bounds, BoundsError, Error, GradientCheck, Scalar, Solver, Stopping, objective};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{RULES, rosenbrock, solvers, sphere, string};

const INFINITY: f64 = f64::INFINITY;

/// |A x|^2/2 + |x|^2/20 - b'x in a box, from a start that may be outside it.
#[derive(Clone, Debug)]
struct Quadratic {
    rows: Vec<Vec<f64>>,
    /// For each variable: b, the start, and the bounds.
    variables: Vec<(f64, f64, (f64, f64))>,
}

fn quadratics() -> impl Strategy<Value = Quadratic> {
    let interval = (-2.0..2.0, 0.0..3.0, 0..8).prop_map(|(low, width, kind)| match kind {
        0 => (-INFINITY, INFINITY),
        1 => (low, INFINITY),
        2 => (-INFINITY, low),
        3 => (low, low),
        _ => (low, low + width),
    });
    (1..20_usize).prop_flat_map(move |n| {
        let variables = vec((-5.0..5.0, -4.0..4.0, interval.clone()), n);
        (vec(vec(-1.0..1.0, n), n), variables)
            .prop_map(|(rows, variables)| Quadratic { rows, variables })
    })
}

impl Quadratic {
    fn evaluate(&self, x: &[f64]) -> (f64, Vec<f64>) {
        let linear = x.iter().zip(&self.variables);
        let mut value = linear.clone().map(|(x, (b, ..))| x * (0.05 * x - b)).sum();
        let mut g: Vec<f64> = linear.map(|(x, (b, ..))| 0.1 * x - b).collect();
        for row in &self.rows {
            let product: f64 = row.iter().zip(x).map(|(a, x)| a * x).sum();
            value += 0.5 * product * product;
            g.iter_mut().zip(row).for_each(|(g, a)| *g += a * product);
        }
        (value, g)
    }

    /// Requires the Karush-Kuhn-Tucker conditions at the end, and every evaluation inside the box.
    fn is_solved<T: Scalar>(
        &self,
        solver: Solver<crate::TestRule>,
        tolerance: f64,
    ) -> Result<(), TestCaseError> {
        let exact = |bound: f64| T::from_double(bound).to_double();
        let (lower, upper): (Vec<f64>, Vec<f64>) = self
            .variables
            .iter()
            .map(|(.., (l, u))| (exact(*l), exact(*u)))
            .unzip();
        let widen = |x: &[T]| -> Vec<f64> { x.iter().map(|x| x.to_double()).collect() };
        let function = |x: &[T], g: &mut [T]| {
            let x = widen(x);
            assert!((0..x.len()).all(|i| lower[i] <= x[i] && x[i] <= upper[i]));
            let (value, gradient) = self.evaluate(&x);
            g.iter_mut()
                .zip(gradient)
                .for_each(|(g, it)| *g = T::from_double(it));
            T::from_double(value)
        };
        let mut x: Vec<T> = self
            .variables
            .iter()
            .map(|it| T::from_double(it.1))
            .collect();
        let solver = solver.bounds(Bounds::new(lower.clone(), upper.clone()));
        let (report, x) = (solver.minimize(function, &mut x).unwrap(), widen(&x));
        let g = self.evaluate(&x).1;
        let residuals = (0..x.len()).map(|i| g[i].clamp(x[i] - upper[i], x[i] - lower[i]).abs());
        let largest = residuals.fold(0.0, f64::max);
        prop_assert!(
            report.converged() && largest <= tolerance,
            "{solver:?} {report}"
        );
        prop_assert!((report.gradient_max_norm - largest).abs() <= 1e-3 * tolerance);
        let active = (0..x.len()).filter(|&i| x[i] == lower[i] || x[i] == upper[i]);
        prop_assert_eq!(report.active_bounds, active.count() as u64);
        Ok(())
    }
}

proptest! {
    #![proptest_config(Config {
        cases: 100,
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_convex_quadratic_ends_at_its_kkt_point(problem in quadratics()) {
        for (_, solver) in solvers() {
            problem.is_solved::<f64>(solver.stopping(Stopping::new().gradient(1e-5)), 1e-5)?;
        }
        for rule in RULES {
            problem.is_solved::<f64>(Solver::new(rule), 1e-4)?;
            problem.is_solved::<f32>(Solver::new(rule), 5e-2)?;
        }
    }
}

#[test]
fn infinite_bounds_change_nothing() {
    for rule in RULES {
        let run = |solver: Solver<_>| {
            let mut x = [-1.2, 1.0];
            (solver.minimize(rosenbrock, &mut x), x)
        };
        let unbounded = Solver::new(rule).bounds(Bounds::uniform(-INFINITY, INFINITY));
        assert_eq!(run(unbounded), run(Solver::new(rule)));
    }
}

#[test]
fn bad_bounds_are_refused_by_variable() {
    for (bounds, message) in [
        (
            Bounds::new([0.0, 2.0], [1.0, 1.0]),
            "x[1] lies between its lower bound 2.0 and its upper bound 1.0",
        ),
        (Bounds::new([0.0, f64::NAN], [1.0, 1.0]), "x[1] is NaN"),
        (Bounds::uniform(INFINITY, INFINITY), "no finite x[0]"),
        (
            Bounds::new([0.0], [1.0, 1.0]),
            "1 lower and 2 upper bounds, but 2 variables",
        ),
    ] {
        let mut x = [7.0; 2];
        let own = Solver::default()
            .bounds(bounds.clone())
            .minimize(sphere, &mut x);
        let mut function = objective::bounded(objective::from_fn(sphere), bounds);
        assert_eq!(Solver::default().run(&mut function, &mut x), own);
        assert!(
            own.unwrap_err().to_string().contains(message) && x == [7.0; 2],
            "{message}"
        );
    }
    let mut function =
        objective::preconditioned(objective::from_fn(sphere), Diagonal::new([1.0]).unwrap());
    let refused = Solver::default()
        .bounds(Bounds::uniform(1.0, 2.0))
        .run(&mut function, &mut [1.5]);
    assert_eq!(refused, Err(Error::Bounds(BoundsError::Preconditioned)));
}

#[test]
fn single_precision_rounds_a_bound_inwards() {
    // The nearest `f32` to 0.7 is below it.
    let mut x = [3.0_f32];
    let solver = Solver::default().bounds(Bounds::uniform(0.7, 5.0));
    assert!(
        solver
            .minimize(crate::ellipsoid, &mut x)
            .unwrap()
            .converged()
    );
    assert_eq!(x[0], 0.7_f32.next_up());
}

#[test]
fn infinities_on_a_bound_are_survived() {
    // f is infinite on the first variable's bound, and the gradient on the second's.
    let function = |x: &[f64], g: &mut [f64]| {
        (g[0], g[1]) = (10.0 - 1.0 / x[0], 0.5 / x[1].sqrt());
        10.0 * x[0] - libm::log(x[0]) + x[1].sqrt()
    };
    for rule in RULES {
        let mut x = [5.0, 2.0];
        let solver = Solver::new(rule).bounds(Bounds::uniform(0.0, 9.0));
        let report = solver.minimize(function, &mut x).unwrap();
        assert!(
            report.converged() && (x[0] - 0.1).abs() < 1e-6 && x[1] == 0.0,
            "{report} {x:?}"
        );
    }
}

#[test]
fn a_callback_sees_the_whole_gradient_and_ask_and_tell_makes_the_same_steps() {
    for rule in RULES {
        let solver = Solver::new(rule).bounds(Bounds::uniform(0.0, 150.0));
        let (mut x, mut g) = (vec![0.0; 30], [0.0; 30]);
        let report = solver.minimize_with(string, &mut x, |it| {
            assert_eq!((string(it.x, &mut g), &g[..]), (it.value, it.gradient));
        });
        let mut run = solver.start(vec![0.0; 30]).unwrap();
        while let Some(mut question) = run.ask().unwrap() {
            let (x, gradient) = question.point_and_gradient();
            let value = string(x, gradient);
            question.tell(value);
        }
        let report = report.unwrap();
        assert!(report.converged() && report.active_bounds > 0);
        assert_eq!(run.finish(), (report, x));
    }
}

#[test]
fn the_gradient_check_stays_in_the_box() {
    let (lower, upper) = ([0.0, 2.0, 1.0], [1.0, 2.0, 1.001]);
    for mistake in [0.0, 0.1] {
        let function = objective::from_fn(|x: &[f64], g| {
            assert!(
                (0..3).all(|i| lower[i] <= x[i] && x[i] <= upper[i]),
                "{x:?}"
            );
            g.copy_from_slice(&[x[2] + mistake, 2.0 * x[1], x[0]]);
            x[0] * x[2] + x[1] * x[1]
        });
        let mut function = objective::bounded(function, Bounds::new(lower, upper));
        let (check, x) = (GradientCheck::new(), [1.0, 2.0, 0.0]);
        for report in [
            check.by_component(&mut function, &x),
            check.by_direction(&mut function, &x),
        ] {
            let report = report.unwrap();
            let named: Vec<usize> = report.mismatches.iter().map(|it| it.index).collect();
            assert_eq!(
                (&named[..], report.unverified),
                (&[0][..usize::from(mistake > 0.0)], 0)
            );
        }
    }
}
