use cg_core::preconditioner::{self, Diagonal};
use cg_core::{Direction, Error, LineSearch, Rule, Solver, Status, Step, Stopping, objective};

use crate::{RULES, TestRule, ellipsoid, rosenbrock, solvers, string};

/// Solves with the matrix of `string` plus `shift` times the identity.
fn tridiagonal(shift: f64) -> impl FnMut(&[f64], &mut [f64]) {
    move |b, x| {
        let mut pivots = vec![2.0 + shift; b.len()];
        x.copy_from_slice(b);
        for i in 1..b.len() {
            pivots[i] -= 1.0 / pivots[i - 1];
            x[i] += x[i - 1] / pivots[i - 1];
        }
        for i in (0..b.len()).rev() {
            x[i] = (x[i] + x.get(i + 1).unwrap_or(&0.0)) / pivots[i];
        }
    }
}

#[test]
fn a_good_preconditioner_needs_few_steps_and_the_hessian_one() {
    for (name, solver) in solvers() {
        let iterations = |shift| {
            let solve = preconditioner::from_fn(tridiagonal(shift));
            let mut function = objective::preconditioned(objective::from_fn(string), solve);
            let solver = solver.clone().stopping(Stopping::new().gradient(1e-3));
            let report = solver.run(&mut function, &mut [0.0; 200]).unwrap();
            assert!(report.converged(), "{name}: {report}");
            report.iterations
        };
        assert_eq!(iterations(0.0), 1, "{name}");
        assert!(iterations(1e-4) <= 8, "{name}");
    }
}

#[test]
fn a_preconditioner_is_a_change_of_variables() {
    // Reads every product, and uses every vector.
    let formula = |s: &Step| {
        let blend = (s.gp + s.py) / (s.yy + s.dd + s.pp - s.pd);
        Direction::three_term(s.gy / s.dy + 0.1 * blend, -s.gd / (s.dy + s.gg))
    };
    let roots = [5.0, 0.3];
    for rule in [&formula as &dyn Rule, &TestRule(Some(3))] {
        let solver = Solver::new(rule)
            .line_search(LineSearch::exact())
            .stopping(Stopping::new().max_iterations(5));
        let mut x = [-1.2, 1.0];
        let diagonal = Diagonal::new(roots.map(|root| root * root)).unwrap();
        let mut function = objective::preconditioned(objective::from_fn(rosenbrock), diagonal);
        assert_eq!(solver.run(&mut function, &mut x).unwrap().iterations, 5);

        let mut u = [-1.2 * roots[0], roots[1]];
        let stretched = objective::from_fn(|u: &[f64], g| {
            let value = rosenbrock(&[u[0] / roots[0], u[1] / roots[1]], g);
            (0..2).for_each(|i| g[i] /= roots[i]);
            value
        });
        let mut function = objective::preconditioned(stretched, Diagonal::new([1.0; 2]).unwrap());
        assert_eq!(solver.run(&mut function, &mut u).unwrap().iterations, 5);
        assert!(
            (0..2).all(|i| (u[i] / roots[i] - x[i]).abs() < 1e-6),
            "{x:?} {u:?}"
        );
    }
}

#[test]
fn a_bad_preconditioner_is_named() {
    for (rule, factor) in RULES
        .into_iter()
        .flat_map(|s| [-1.0, 0.0, f64::NAN].map(|f| (s, f)))
    {
        let solve = preconditioner::from_fn(|v: &[f64], out| out[0] = factor * v[0]);
        let mut function = objective::preconditioned(objective::from_fn(ellipsoid), solve);
        let mut x = [1.0];
        let status = Solver::new(rule).run(&mut function, &mut x).unwrap().status;
        assert_eq!((status, x), (Status::BadPreconditioner, [1.0]));
    }
    assert!(
        [0.0, -1.0, f64::INFINITY, 1e-320]
            .iter()
            .all(|&bad| Diagonal::new([1.0, bad]).is_err())
    );
    let mut short =
        objective::preconditioned(objective::from_fn(ellipsoid), Diagonal::new([1.0]).unwrap());
    let result = Solver::new(TestRule(None)).run(&mut short, &mut [1.0; 2]);
    assert!(matches!(
        result,
        Err(Error::WrongDimension {
            expected: 1,
            found: 2,
            ..
        })
    ));
}
