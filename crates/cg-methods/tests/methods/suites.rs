//! This project's own methods, and the gradient check, on the papers' test functions.

use cg_methods::{GradientCheck, Method, Objective, Solver, Stopping, objective};
use cg_problems::Instance;

use crate::methods;

#[test]
fn our_methods_solve_all_of_souli_and_mellal_within_the_papers_limits() {
    for (suite, limit) in [("souli", 2000), ("mellal", 5000)] {
        for method in methods("default,limited-memory") {
            let solver =
                Solver::new(method).stopping(Stopping::new().gradient(1e-6).max_iterations(limit));
            for instance in cg_problems::suite(suite).unwrap().instances() {
                let report = solver
                    .run(&mut instance.objective(), &mut instance.start())
                    .unwrap();
                assert!(report.converged(), "{method} on {instance:?}: {report}");
            }
        }
    }
}

#[test]
fn the_gradient_check_passes_every_test_function_and_finds_a_planted_mistake() {
    for problem in
        cg_problems::problems().filter(|it| !it.name().contains("-seed") && !it.has_bounds())
    {
        let instance = (12..).find_map(|n| problem.instance(n).ok()).unwrap();
        let x = moved_start(&instance, 0.1);
        let (check, mut function) = (GradientCheck::new(), instance.objective());
        for report in [
            check.by_direction(&mut function, &x),
            check.by_component(&mut function, &x),
        ] {
            assert!(
                report.as_ref().unwrap().passed(),
                "{}: {report:?}",
                problem.name()
            );
        }

        let mut gradient = x.clone();
        function.value_and_gradient(&x, &mut gradient).unwrap();
        let size = |i: &usize| (gradient[*i] * x[*i]).abs();
        let largest = (0..x.len())
            .max_by(|a, b| size(a).total_cmp(&size(b)))
            .unwrap();
        let mut spoilt = objective::try_from_fn(|x, g: &mut [f64]| {
            function
                .value_and_gradient(x, g)
                .inspect(|_| g[largest] *= 1.01)
        });
        let report = check.by_direction(&mut spoilt, &x).unwrap();
        let named: Vec<usize> = report.mismatches.iter().map(|m| m.index).collect();
        assert_eq!(named, [largest], "{}", problem.name());
    }
}

#[test]
fn a_diagonal_that_does_harm_is_given_up() {
    // Many similar blocks: a learnt diagonal that is kept makes each take over 10,000 iterations.
    for name in ["extended-cliff", "extended-powell", "extended-white-holst"] {
        let instance = cg_problems::problem(name).unwrap().instance(1400).unwrap();
        let solver = Solver::new(Method::default())
            .stopping(Stopping::new().gradient(1e-6).max_iterations(5000));
        let report = solver
            .run(&mut instance.objective(), &mut moved_start(&instance, 0.3))
            .unwrap();
        assert!(report.converged(), "{name}: {report}");
    }
}

fn moved_start(instance: &Instance, distance: f64) -> Vec<f64> {
    let moved = |(i, x): (usize, &f64)| x + distance * libm::sin(1.0 + i as f64);
    instance.start().iter().enumerate().map(moved).collect()
}
