//! Stopping rules, callbacks and errors.

use std::cell::Cell;
use std::convert::Infallible;
use std::ops::ControlFlow;
use std::time::Duration;

use cg_core::{
    Error, Iteration, LineSearch, Norm, Objective, RelativeTo, Report, Solver, Status, Stopping,
    objective,
};

use crate::{PRP_PLUS, ellipsoid, rosenbrock, solvers};

/// f, the max norm and the 2-norm at each iteration, computed from x.
fn history(stopping: Stopping) -> (Report, Vec<[f64; 3]>) {
    let lifted = |x: &[f64], g: &mut [f64]| 99.0 + ellipsoid(x, g);
    let mut history = Vec::new();
    let record = |iteration: &Iteration| {
        let mut g = [0.0; 200];
        let value = lifted(iteration.x, &mut g);
        assert_eq!((iteration.value, iteration.gradient), (value, &g[..]));
        assert_eq!(iteration.index, history.len() as u64);
        let max = g.iter().fold(0.0, |max, g| g.abs().max(max));
        history.push([value, max, g.iter().map(|g| g * g).sum::<f64>().sqrt()]);
        ControlFlow::Continue(())
    };
    let solver = Solver::new(PRP_PLUS).stopping(stopping);
    let report = solver.run_with(&mut objective::from_fn(lifted), &mut [1.0; 200], record);
    (report.unwrap(), history)
}

#[test]
fn the_run_ends_at_the_first_point_that_meets_the_gradient_test() {
    for (norm, column) in [(Norm::Max, 1), (Norm::Euclidean, 2)] {
        for reference in [RelativeTo::One, RelativeTo::Start, RelativeTo::OnePlusValue] {
            let stopping = Stopping::new()
                .gradient(1e-5)
                .norm(norm)
                .relative_to(reference);
            let (report, history) = history(stopping);
            let scale = |row: &[f64; 3]| match reference {
                RelativeTo::Start => history[0][column],
                RelativeTo::OnePlusValue => 1.0 + row[0],
                _ => 1.0,
            };
            let first = history
                .iter()
                .position(|row| row[column] <= 1e-5 * scale(row));
            assert_eq!(report.status, Status::GradientTolerance);
            assert_eq!(
                first,
                Some(report.iterations as usize),
                "{norm:?} {reference:?}"
            );
        }
    }
}

#[test]
fn the_run_ends_at_the_first_small_change_in_f() {
    let (report, history) = history(Stopping::new().value_change(1e-4));
    let first = history
        .windows(2)
        .position(|rows| rows[0][0] - rows[1][0] <= 1e-4 * rows[0][0]);
    assert_eq!(report.status, Status::ValueTolerance);
    assert_eq!(first, Some(report.iterations as usize - 1));
}

#[test]
fn iteration_and_time_limits_hold() {
    for limit in [0, 3] {
        let (report, _) = history(Stopping::new().max_iterations(limit));
        assert_eq!(
            (report.status, report.iterations),
            (Status::IterationLimit, limit)
        );
    }
    let (report, _) = history(Stopping::new().time_limit(Duration::ZERO));
    assert_eq!(
        (report.status, report.function_evaluations),
        (Status::TimeLimit, 1)
    );
    assert!(
        history(Stopping::new().time_limit(Duration::MAX))
            .0
            .converged()
    );
}

#[test]
fn a_spent_budget_or_an_error_leaves_the_lowest_point() {
    for ((name, solver), limit) in (1..30).flat_map(|n| solvers().map(move |solver| (solver, n))) {
        let mut values = Vec::new();
        let mut failing = objective::try_from_fn(|x: &[f64], g| {
            if values.len() as u64 == limit {
                return Err("disk on fire");
            }
            values.push(rosenbrock(x, g));
            Ok(rosenbrock(x, g))
        });
        let mut x = [-1.2, 1.0];
        let Err(Error::Objective { source, report, .. }) = solver.run(&mut failing, &mut x) else {
            panic!("{name} hid the error");
        };
        drop(failing);
        let lowest = values.into_iter().fold(f64::INFINITY, f64::min);
        assert_eq!((source, report.value), ("disk on fire", lowest), "{name}");
        assert_eq!(rosenbrock(&x, &mut [0.0; 2]), lowest, "{name}");

        let mut same = [-1.2, 1.0];
        let solver = solver.stopping(Stopping::new().max_evaluations(limit));
        let report = solver.minimize(rosenbrock, &mut same).unwrap();
        assert_eq!(
            (report.status, report.function_evaluations),
            (Status::EvaluationLimit, limit)
        );
        assert_eq!(same, x, "{name}");
    }
}

#[test]
fn a_callback_stops_the_run() {
    let stop = |iteration: &Iteration| match iteration.index {
        4 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    let mut function = objective::from_fn(rosenbrock);
    let report = Solver::new(PRP_PLUS)
        .run_with(&mut function, &mut [-1.2, 1.0], stop)
        .unwrap();
    assert_eq!((report.status, report.iterations), (Status::Stopped, 4));
}

#[test]
fn armijo_asks_for_gradients_only_where_it_lands() {
    let (values, gradients) = (Cell::new(0), Cell::new(0));
    let both = objective::from_fn(|x, g| {
        gradients.set(gradients.get() + 1);
        rosenbrock(x, g)
    });
    let mut function = objective::with_value(both, |x| {
        values.set(values.get() + 1);
        Ok(rosenbrock(x, &mut [0.0; 2]))
    });
    let solver = Solver::new(PRP_PLUS)
        .line_search(LineSearch::armijo(1e-4, 0.5))
        .stopping(Stopping::new().gradient(1e-6));
    let report = solver.run(&mut function, &mut [-1.2, 1.0]).unwrap();
    assert!(report.converged());
    assert_eq!(
        [report.gradient_evaluations, gradients.get()],
        [report.iterations + 1; 2]
    );
    assert_eq!(report.function_evaluations, values.get() + gradients.get());
}

#[test]
fn bad_input_is_refused_before_any_evaluation() {
    struct Plane;
    impl Objective for Plane {
        type Error = Infallible;

        fn value_and_gradient(&mut self, _: &[f64], _: &mut [f64]) -> Result<f64, Infallible> {
            panic!("evaluated");
        }

        fn dimension(&self) -> Option<usize> {
            Some(2)
        }
    }
    let solver = || Solver::new(PRP_PLUS);
    for (solver, message) in [
        (solver(), "has 2 variables, but the start has 3"),
        (
            solver().stopping(Stopping::new().gradient(f64::NAN)),
            "the gradient tolerance is NaN",
        ),
        (
            solver().stopping(Stopping::new().value_change(-1.0)),
            "change in f is -1.0",
        ),
        (
            solver().stopping(Stopping::new().max_evaluations(0)),
            "the evaluation limit is 0",
        ),
        (
            solver().line_search(LineSearch::weak_wolfe(0.0, 0.5)),
            "delta is 0.0",
        ),
    ] {
        let error = solver
            .run(&mut Plane, &mut [1.0; 3])
            .unwrap_err()
            .to_string();
        assert!(error.contains(message), "{error}");
    }
}
