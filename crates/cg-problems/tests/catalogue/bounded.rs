//! The bounds and the constrained minima. `oracle.rs` checks the functions themselves.

use cg_problems::{Instance, problems, suite};

use crate::{at_least, evaluate, instance, near_start, rows};

/// The value and the projected gradient's max norm, at `x` moved into the box.
fn at_projection(instance: &Instance, x: &[f64]) -> (f64, f64) {
    let (lower, upper) = instance.bounds().unwrap();
    let x: Vec<f64> = (0..x.len())
        .map(|i| x[i].clamp(lower[i], upper[i]))
        .collect();
    let (value, g) = evaluate(instance, &x);
    let projected = (0..x.len()).map(|i| g[i].clamp(x[i] - upper[i], x[i] - lower[i]).abs());
    (value, projected.fold(0.0, f64::max))
}

/// The count and the sum of the finite bounds, and their product with `w[i] = cos(i)`.
fn summary(bounds: &[f64]) -> [f64; 3] {
    let finite = (1..).zip(bounds).filter(|(_, bound)| bound.is_finite());
    finite.fold([0.0; 3], |[count, sum, along], (i, bound)| {
        [
            count + 1.0,
            sum + bound,
            along + bound * libm::cos(f64::from(i)),
        ]
    })
}

#[test]
fn bounds_match_the_oracle() {
    for row in rows(include_str!("data/bounds-oracle.csv")) {
        let instance = instance(&format!("bounded/{}", row[0]), row[1].parse().unwrap());
        let x = match row[3] {
            "x0" => instance.start(),
            _ => near_start(&instance, 1.0),
        };
        let (lower, upper) = instance.bounds().unwrap();
        let (l, u, norm) = (
            summary(&lower),
            summary(&upper),
            at_projection(&instance, &x).1,
        );
        let ours = [l[0], l[1], u[0], u[1], l[2], u[2], norm];
        assert_eq!(row.len(), 8 + ours.len());
        for (ours, expected) in ours.into_iter().zip(&row[8..]) {
            let expected: f64 = expected.parse().unwrap();
            let agrees = (ours - expected).abs() <= 1e-9 * expected.abs() + 1e-10;
            assert!(agrees, "{:?}: {ours:e}, not {expected:e}", &row[..4]);
        }
    }
}

#[test]
fn only_the_suite_bounded_has_bounds_and_they_are_valid_at_every_size() {
    let listed = suite("bounded").unwrap().instances();
    assert_eq!(listed.len(), 25);
    for problem in problems() {
        let is_listed = listed.iter().any(|instance| instance.problem() == problem);
        assert_eq!(problem.has_bounds(), is_listed);
        assert_eq!(problem.name().starts_with("bounded/"), is_listed);
        for instance in (1..150).filter_map(|n| problem.instance(n).ok()) {
            let (lower, upper) = instance.bounds().unwrap_or_default();
            let expected = if is_listed { instance.dimension() } else { 0 };
            assert_eq!([lower.len(), upper.len()], [expected; 2], "{instance:?}");
            assert!(
                lower.iter().zip(&upper).all(|(l, u)| l <= u),
                "{instance:?}"
            );
        }
    }
}

#[test]
fn stated_minima_are_attained_at_stationary_points() {
    let minimiser = |name: &str, i: usize, n: usize| match name {
        "bounded/BIGGSB1" => {
            if i < n {
                0.9
            } else {
                0.95
            }
        }
        "bounded/CHENHARK" => f64::from(i <= n / 2),
        "bounded/HARKERP2" => f64::from(i == 1),
        "bounded/NONSCOMP" => 1.0,
        "bounded/PENTDI" => 0.25 * f64::from(i == 1 || i == n / 2),
        _ => panic!("{name} states a minimum that is not tested"),
    };
    for problem in problems().filter(|problem| problem.has_bounds()) {
        for instance in [1, 11, 200]
            .into_iter()
            .filter_map(|n| at_least(problem, n))
        {
            let (n, Some(minimum)) = (instance.dimension(), instance.minimum()) else {
                continue;
            };
            let x: Vec<f64> = (1..=n).map(|i| minimiser(problem.name(), i, n)).collect();
            let (value, norm) = at_projection(&instance, &x);
            assert!(
                (value - minimum.value()).abs() < 1e-12 && norm < 1e-12,
                "{instance:?}"
            );
        }
    }
}
