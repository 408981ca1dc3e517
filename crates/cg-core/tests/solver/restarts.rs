//! Restarts happen when they should, and are counted by kind.

use std::cell::Cell;
use std::ops::ControlFlow;

use cg_core::{
    Direction, Iteration, LineSearch, Report, Restart, RestartPolicy, Rule, Solver, Step, Stopping,
    objective,
};

use crate::{PRP_PLUS, ellipsoid};

struct WithPolicy(RestartPolicy);

impl Rule for WithPolicy {
    fn direction(&self, step: &Step) -> Direction {
        PRP_PLUS(step)
    }

    fn restart_policy(&self) -> RestartPolicy {
        self.0
    }
}

/// An iterate, the gradient there, and the restart that led to it.
type Visit = (Vec<f64>, Vec<f64>, Option<Restart>);

/// The sum of cosh(i x_i), which no method solves in a few steps.
fn bowl(x: &[f64], g: &mut [f64]) -> f64 {
    let weights = [1.0, 3.0, 9.0];
    (0..3).for_each(|i| g[i] = weights[i] * libm::sinh(weights[i] * x[i]));
    (0..3).map(|i| libm::cosh(weights[i] * x[i])).sum()
}

/// The iterates, and every point that was evaluated.
fn visits(policy: RestartPolicy) -> (Vec<Visit>, Vec<Vec<f64>>) {
    let (mut visits, mut trials) = (Vec::new(), Vec::new());
    let record = |it: &Iteration| {
        visits.push((it.x.to_vec(), it.gradient.to_vec(), it.restart));
        ControlFlow::Continue(())
    };
    let mut function = objective::from_fn(|x: &[f64], g| {
        trials.push(x.to_vec());
        bowl(x, g)
    });
    let solver = Solver::new(WithPolicy(policy));
    assert!(
        solver
            .run_with(&mut function, &mut [2.0, 1.0, 0.4], record)
            .unwrap()
            .converged()
    );
    drop(function);
    (visits, trials)
}

#[test]
fn powell_restarts_exactly_when_gradients_are_far_from_orthogonal() {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (visits, trials) = visits(RestartPolicy::POWELL.with_unit_step());
    let mut outcomes = Vec::new();
    for [(_, p, _), (x, g, _), (_, _, restart)] in visits.array_windows() {
        let due = dot(g, p).abs() >= 0.2 * dot(g, g);
        assert_eq!(*restart == Some(Restart::Powell), due);
        let unit_step: Vec<f64> = x.iter().zip(g).map(|(x, g)| x - g).collect();
        assert_eq!(trials.contains(&unit_step), due);
        outcomes.push(due);
    }
    assert!(outcomes.contains(&true) && outcomes.contains(&false));
}

#[test]
fn periodic_restarts_come_every_n_steps() {
    let (visits, _) = visits(RestartPolicy::NEVER.with_periodic());
    let restarts: Vec<usize> = (0..9)
        .filter(|&k| visits[k].2 == Some(Restart::Periodic))
        .collect();
    assert_eq!(restarts, [4, 7]);
}

#[test]
fn a_broken_formula_becomes_steepest_descent_and_is_counted() {
    let run = |direction: Direction| -> Report {
        let solver = Solver::new(move |_: &Step| direction);
        solver.minimize(ellipsoid, &mut [1.0; 5]).unwrap()
    };
    let steepest = run(Direction::STEEPEST_DESCENT);
    assert!(steepest.converged() && steepest.restarts.safeguards() == 0);
    for (direction, kind) in [
        (Direction::two_term(f64::NAN), Restart::NonFinite),
        (
            Direction::three_term(0.0, f64::INFINITY),
            Restart::NonFinite,
        ),
        (Direction::new(1.0, 0.0, 0.0), Restart::Uphill),
        (Direction::new(0.0, 0.0, 0.0), Restart::Uphill),
    ] {
        let report = run(direction);
        assert_eq!(
            (report.value, report.iterations),
            (steepest.value, steepest.iterations)
        );
        let counts = [report.restarts.count(kind), report.restarts.safeguards()];
        assert_eq!(counts, [report.iterations - 1; 2], "{direction:?}");
    }
}

#[test]
fn a_failed_search_is_tried_again_along_the_gradient() {
    let faults = Cell::new(0_u32);
    let mut faulty =
        objective::from_fn(
            |x, g| match faults.replace(faults.get().saturating_sub(1)) {
                0 => bowl(x, g),
                _ => f64::NAN,
            },
        );
    let spoil_one_search = |it: &Iteration| {
        faults.set(if it.index == 3 { 20 } else { 0 });
        assert_eq!(it.restart == Some(Restart::FailedSearch), it.index == 4);
        ControlFlow::Continue(())
    };
    let solver = Solver::new(PRP_PLUS)
        .line_search(LineSearch::default().max_trials(20))
        .stopping(Stopping::new().gradient(1e-6));
    let report = solver
        .run_with(&mut faulty, &mut [2.0, 1.0, 0.4], spoil_one_search)
        .unwrap();
    assert!(
        report.converged() && report.restarts.count(Restart::FailedSearch) == 1,
        "{report:?}"
    );
}
