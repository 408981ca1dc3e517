use cg_core::{CheckError, GradientCheck, GradientReport, Scalar, objective};

use crate::{ellipsoid, sphere};

/// The sum of sin(x_i) x_(i+1), with `spoil` applied to its gradient.
fn spoilt(x: &[f64], g: &mut [f64], spoil: impl Fn(&mut [f64])) -> f64 {
    let at = |i: usize| x.get(i).copied().unwrap_or(0.0);
    (0..x.len())
        .for_each(|i| g[i] = libm::cos(x[i]) * at(i + 1) + libm::sin(at(i.wrapping_sub(1))));
    spoil(g);
    (0..x.len()).map(|i| libm::sin(x[i]) * at(i + 1)).sum()
}

fn point<T: Scalar>(n: usize) -> Vec<T> {
    (0..n)
        .map(|i| T::from_double(1.0 + 0.3 * libm::cos(i as f64)))
        .collect()
}

fn both_ways<T: Scalar>(function: impl FnMut(&[T], &mut [T]) -> T, x: &[T]) -> [GradientReport; 2] {
    let (check, mut function) = (GradientCheck::new(), objective::from_fn(function));
    [
        check.by_direction(&mut function, x).unwrap(),
        check.by_component(&mut function, x).unwrap(),
    ]
}

fn indices(report: &GradientReport) -> Vec<usize> {
    report
        .mismatches
        .iter()
        .map(|mismatch| mismatch.index)
        .collect()
}

#[test]
fn right_gradients_pass() {
    let reports = [
        both_ways(|x, g| spoilt(x, g, |_| ()), &point(50)),
        both_ways(ellipsoid::<f32>, &point(50)),
        both_ways(|x, g| 1e8 + sphere(x, g), &point(50)),
        both_ways(sphere, &[0.0, 1e-9, 1e9]),
        both_ways(sphere, &[]),
    ];
    assert!(
        reports.iter().flatten().all(GradientReport::passed),
        "{reports:?}"
    );
}

#[test]
fn wrong_entries_are_named_with_their_right_values() {
    let spoil = |g: &mut [f64]| (g[3], g[17], g[49]) = (-g[3], 1.001 * g[17], f64::NAN);
    let (x, mut right) = (point(50), [0.0; 50]);
    spoilt(&x, &mut right, |_| ());
    for report in both_ways(|x, g| spoilt(x, g, spoil), &x) {
        assert_eq!(indices(&report), [3, 17, 49]);
        assert!(
            report
                .mismatches
                .iter()
                .all(|m| (m.estimated - right[m.index]).abs() < 1e-7)
        );
        assert!(report.to_string().contains("g[49] is NaN"), "{report}");
    }
}

#[test]
fn a_wrong_sign_or_an_unwritten_gradient_is_wrong_everywhere() {
    let flipped = both_ways(|x, g| -sphere(x, g), &point(5));
    let unwritten = both_ways(|x, _| sphere(x, &mut []), &point(5));
    assert!(
        flipped
            .iter()
            .chain(&unwritten)
            .all(|report| indices(report) == [0, 1, 2, 3, 4])
    );
    let many = both_ways(|x, g| -sphere(x, g), &point(500));
    assert!(
        many.iter()
            .all(|report| indices(report) == Vec::from_iter(0..20))
    );
}

#[test]
fn one_wrong_entry_among_many_takes_few_evaluations() {
    let function = |x: &[f64], g: &mut [f64]| {
        let value = sphere(x, g);
        g[77_777] *= 1.1;
        value
    };
    let report = GradientCheck::new()
        .by_direction(&mut objective::from_fn(function), &point(100_000))
        .unwrap();
    assert!(
        indices(&report) == [77_777] && report.evaluations < 600,
        "{report:?}"
    );
}

#[test]
fn what_cannot_be_judged_does_not_pass() {
    let edge = |x: &[f64], g: &mut [f64]| sphere(x, g) + 0.0 * (x[0] - 1.0).sqrt();
    let [by_direction, by_component] = both_ways(edge, &[1.0, 2.0]);
    assert!(!by_direction.passed() && by_component.unverified == 1);
    let outside = GradientCheck::new().by_component(&mut objective::from_fn(edge), &[0.0]);
    assert_eq!(outside, Err(CheckError::NonFinite));
}

#[test]
fn a_parameter_far_below_one_raises_no_false_alarm_and_hides_no_mistake() {
    // A rational fit, whose cubic coefficient has a pole within 1e-6 of it.
    for mistake in [1.0, 1.05] {
        let mut function = objective::from_fn(|x: &[f64], g| {
            g.fill(0.0);
            let term = |t: f64| {
                let denominator = 1.0 + x[1] * t * t * t;
                let (model, residual) = (x[0] / denominator, x[0] / denominator - 2.0);
                g[0] += 2.0 * residual / denominator;
                g[1] -= mistake * 2.0 * residual * model * t * t * t / denominator;
                residual * residual
            };
            (1..40).map(|k| 20.0 * f64::from(k)).map(term).sum()
        });
        let (check, x) = (GradientCheck::new(), [10.0, 1e-7]);
        for report in [
            check.by_component(&mut function, &x),
            check.by_direction(&mut function, &x),
        ] {
            let report = report.unwrap();
            assert_eq!(report.passed(), mistake == 1.0, "{report}");
            assert!(report.mismatches.iter().all(|it| it.index == 1));
        }
    }
}
