//! The choices that papers leave open: the first trial step, and when a gradient is evaluated.

use std::cell::RefCell;

use cg_core::{Direction, FirstStep, LineSearch, Solver, Step, Stopping, objective};

use crate::{ellipsoid, rosenbrock, solvers};

#[test]
fn each_first_step_is_its_formula() {
    let dot = |a: [f64; 2], b: [f64; 2]| a[0] * b[0] + a[1] * b[1];
    for &choice in FirstStep::ALL {
        assert_eq!(choice.to_string().parse(), Ok(choice));
        let solver = Solver::new(|_: &Step| Direction::STEEPEST_DESCENT).first_step(choice);
        let mut run = solver.start([3.0, 2.0]).unwrap();
        // Each iterate's x, f and g; and the step of the trial that follows it.
        let (mut iterates, mut steps) = (Vec::<([f64; 2], f64, [f64; 2])>::new(), Vec::new());
        while steps.len() < 2 {
            let mut question = run.ask().unwrap().unwrap();
            let (x, g) = question.point_and_gradient();
            if let Some((from, _, g)) = iterates.get(steps.len()) {
                steps.push((from[0] - x[0]) / g[0]);
            }
            let evaluated = ([x[0], x[1]], ellipsoid(x, g), [g[0], g[1]]);
            iterates.extend(question.tell(evaluated.1).map(|_| evaluated));
        }
        let ((x0, f0, p), (x1, f1, g)) = (iterates[0], iterates[1]);
        let (alpha, pp, gg) = ((x0[0] - x1[0]) / p[0], dot(p, p), dot(g, g));
        let expected = match choice {
            FirstStep::Curvature => [0.3 / 8.0, alpha * pp / (pp - dot(g, p))],
            FirstStep::One => [1.0; 2],
            FirstStep::Slope => [1.0 / 8.0, alpha * pp / gg],
            FirstStep::Length => [1.0 / 8.0, alpha * (pp / gg).sqrt()],
            _ => [1.0 / 8.0, 2.0 * (f0 - f1) / gg],
        };
        let close = |k: usize| (steps[k] / expected[k] - 1.0).abs() < 1e-12;
        assert!(close(0) && close(1), "{choice}: {steps:?} {expected:?}");
    }
}

#[test]
fn a_lazy_search_takes_no_gradient_at_a_higher_point() {
    for (name, solver) in solvers() {
        let (values, gradients) = (RefCell::new(Vec::new()), RefCell::new(Vec::new()));
        let both = objective::from_fn(|x, g| {
            gradients.borrow_mut().push(rosenbrock(x, g));
            rosenbrock(x, g)
        });
        let mut function = objective::with_value(both, |x| {
            values.borrow_mut().push(rosenbrock(x, &mut [0.0; 2]));
            Ok(rosenbrock(x, &mut [0.0; 2]))
        });
        let solver = solver.lazy_gradient(true).first_step(FirstStep::One);
        let solver = solver.stopping(Stopping::new().gradient(1e-5));
        let report = solver.run(&mut function, &mut [-1.2, 1.0]).unwrap();
        let (values, gradients) = (values.borrow(), gradients.borrow());
        assert!(report.converged(), "{name}: {report}");
        assert!(gradients.iter().all(|&f| f <= gradients[0]), "{name}");
        assert_eq!(report.gradient_evaluations, gradients.len() as u64);
        assert!(report.function_evaluations > values.len() as u64, "{name}");
        assert!(
            report.function_evaluations > report.gradient_evaluations,
            "{name}"
        );
    }
}

#[test]
fn a_lazy_trial_counts_its_value_once() {
    // From x = 3 the trial at 1 mirrors x, and the parabola through it is exact.
    let value = |x: &[f64]| Ok(x[0] * x[0]);
    let mut function = objective::with_value(objective::from_fn(ellipsoid), value);
    let report = Solver::new(crate::PRP_PLUS)
        .line_search(LineSearch::strong_wolfe(1e-4, 0.1))
        .first_step(FirstStep::One)
        .lazy_gradient(true)
        .run(&mut function, &mut [3.0])
        .unwrap();
    let counts = (report.function_evaluations, report.gradient_evaluations);
    assert_eq!((report.value, counts), (0.0, (3, 2)));
}
