//! A run that the caller drives makes the same steps as one that the solver drives.

use std::ops::ControlFlow;

use cg_core::preconditioner::Diagonal;
use cg_core::{Error, Iteration, LineSearch, Solver, Status, Stopping, objective};

use crate::{RULES, TestRule, rosenbrock, solvers, sphere, string};

const START: [f64; 2] = [-1.2, 1.0];

fn summary(iteration: &Iteration) -> (u64, Vec<f64>, Vec<f64>, f64) {
    let Iteration {
        index,
        x,
        gradient,
        value,
        ..
    } = *iteration;
    (index, x.to_vec(), gradient.to_vec(), value)
}

#[test]
fn stepping_and_asking_see_what_a_callback_sees() {
    for (name, solver) in solvers() {
        let solver = solver.stopping(Stopping::new().max_iterations(60));
        let (mut x, mut seen) = (START, Vec::new());
        let record = |iteration: &Iteration| {
            seen.push(summary(iteration));
            ControlFlow::Continue(())
        };
        let mut function = objective::from_fn(rosenbrock);
        let report = solver.run_with(&mut function, &mut x, record).unwrap();

        let (mut run, mut stepped) = (solver.clone().start(START).unwrap(), Vec::new());
        while let Some(iteration) = run.step(&mut function).unwrap() {
            stepped.push(summary(&iteration));
        }
        assert!(run.step(&mut function).unwrap().is_none());
        assert_eq!((run.finish(), &stepped), ((report, x), &seen), "{name}");

        let (mut run, mut told) = (solver.start(START).unwrap(), Vec::new());
        while let Some(mut question) = run.ask().unwrap() {
            let (x, gradient) = question.point_and_gradient();
            let value = rosenbrock(x, gradient);
            // The answer may come long after the question has been let go.
            let question = run.ask().unwrap().unwrap();
            told.extend(question.tell(value).as_ref().map(summary));
        }
        assert_eq!((run.finish(), &told), ((report, x), &seen), "{name}");
    }
}

#[test]
fn values_alone_answer_armijo_but_not_wolfe() {
    let value = |x: &[f64]| rosenbrock(x, &mut [0.0; 2]);
    let solver = Solver::new(TestRule(None)).stopping(Stopping::new().max_evaluations(80));
    let armijo = solver.clone().line_search(LineSearch::armijo(1e-4, 0.5));
    let mut function = objective::with_value(objective::from_fn(rosenbrock), |x| Ok(value(x)));
    let mut x = START;
    let expected = armijo.run(&mut function, &mut x).unwrap();
    assert!(expected.gradient_evaluations < expected.function_evaluations);

    let mut run = armijo.start(START).unwrap();
    while let Some(mut question) = run.ask().unwrap() {
        let needs_gradient = question.needs_gradient();
        let (x, gradient) = question.point_and_gradient();
        if needs_gradient {
            let value = rosenbrock(x, gradient);
            question.tell(value);
        } else {
            let value = value(x);
            question.tell_value(value);
        }
    }
    assert_eq!(run.finish(), (expected, x));

    let mut run = solver.start(START).unwrap();
    while let Some(question) = run.ask().unwrap() {
        question.tell_value(0.0);
    }
    let (report, x) = run.finish();
    assert_eq!(
        (report.status, report.iterations, x),
        (Status::EvaluationLimit, 0, START)
    );
}

#[test]
fn asking_takes_a_preconditioner_throughout_or_not_at_all() {
    let diagonal = || Diagonal::new((1..=20).map(f64::from)).unwrap();
    for rule in RULES {
        let mut x = [0.0; 20];
        let mut function = objective::preconditioned(objective::from_fn(string), diagonal());
        let expected = Solver::new(rule).run(&mut function, &mut x).unwrap();

        let mut run = Solver::new(rule).start([0.0; 20]).unwrap();
        while let Some(mut question) = run.ask_preconditioned(&mut diagonal()).unwrap() {
            let (x, gradient) = question.point_and_gradient();
            let value = string(x, gradient);
            question.tell(value);
            assert_eq!(run.ask().unwrap_err(), Error::PreconditionerChanged);
        }
        assert_eq!(run.finish(), (expected, x));
    }
    let mut short = Solver::new(TestRule(None)).start([0.0; 3]).unwrap();
    assert!(matches!(
        short.ask_preconditioned(&mut diagonal()),
        Err(Error::WrongDimension {
            expected: 20,
            found: 3,
            ..
        })
    ));
}

#[test]
fn a_step_that_failed_can_be_tried_again() {
    for rule in RULES {
        let mut x = START;
        let expected = Solver::new(rule).minimize(rosenbrock, &mut x).unwrap();
        let mut calls = 0;
        let mut flaky = objective::try_from_fn(|x, g: &mut [f64]| {
            calls += 1;
            g.fill(f64::NAN);
            (calls % 3 != 0).then(|| rosenbrock(x, g)).ok_or("busy")
        });
        let (mut run, mut errors) = (Solver::new(rule).start(START).unwrap(), 0);
        loop {
            match run.step(&mut flaky) {
                Ok(None) => break,
                Ok(Some(_)) => (),
                Err(error) => {
                    assert!(matches!(error, Error::Objective { source: "busy", .. }));
                    errors += 1;
                }
            }
        }
        assert!(errors > 10);
        assert_eq!(run.finish(), (expected, x));
    }
}

#[test]
fn a_run_can_be_finished_at_any_moment() {
    for (rule, answers) in RULES
        .into_iter()
        .flat_map(|rule| (0..20).map(move |n| (rule, n)))
    {
        let mut x = START;
        let (mut run, mut lowest) = (Solver::new(rule).start(&mut x).unwrap(), f64::NAN);
        for _ in 0..answers {
            let mut question = run.ask().unwrap().unwrap();
            let (x, gradient) = question.point_and_gradient();
            let value = rosenbrock(x, gradient);
            lowest = value.min(lowest);
            question.tell(value);
        }
        assert!(run.ask().unwrap().is_some());
        let (report, _) = run.finish();
        assert_eq!(report.status, Status::Stopped);
        match answers {
            0 => assert_eq!(x, START),
            _ => assert_eq!([report.value, rosenbrock(&x, &mut [0.0; 2])], [lowest; 2]),
        }
    }

    let mut run = Solver::new(TestRule(None))
        .stopping(Stopping::new().gradient(1e-6))
        .start([0.0])
        .unwrap();
    run.step(&mut objective::from_fn(sphere)).unwrap();
    assert!(run.finish().0.converged());
}

#[test]
fn a_run_can_move_to_another_thread() {
    let mut run = Solver::new(TestRule(Some(3)))
        .start(START.to_vec())
        .unwrap();
    let worker = std::thread::spawn(move || {
        while run
            .step(&mut objective::from_fn(rosenbrock))
            .unwrap()
            .is_some()
        {}
        run.finish().0
    });
    assert!(worker.join().unwrap().converged());
}
