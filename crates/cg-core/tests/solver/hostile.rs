//! Objectives that return NaN, infinities, errors and noise at random.

use cg_core::{Error, LineSearch, Report, Rule, Solver, Status, Stopping, objective};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::{RULES, TestRule, ellipsoid, rosenbrock};

#[derive(Clone, Copy, Debug)]
enum Fault {
    None,
    Error,
    Value(f64),
    Entry(f64),
    ValueNoise(f64),
    GradientNoise(f64),
}

/// What goes wrong at each evaluation, in a cycle.
fn scripts() -> impl Strategy<Value = Vec<Fault>> {
    let bad = || {
        select(
            &[
                f64::NAN,
                f64::INFINITY,
                f64::NEG_INFINITY,
                f64::MAX,
                1e150,
                0.0,
            ][..],
        )
    };
    let noise = || (-1.0..1.0, -16.0..1.0).prop_map(|(a, power)| a * libm::pow(10.0, power));
    select(&[1_u32, 100, 2000][..]).prop_flat_map(move |calm| {
        let fault = prop_oneof![
            calm => Just(Fault::None),
            1 => Just(Fault::Error),
            15 => bad().prop_map(Fault::Value),
            15 => bad().prop_map(Fault::Entry),
            50 => noise().prop_map(Fault::ValueNoise),
            50 => noise().prop_map(Fault::GradientNoise),
        ];
        vec(fault, 1..60)
    })
}

struct Evaluation {
    x: [f64; 2],
    value: f64,
    gradient: [f64; 2],
}

fn survives(
    rule: TestRule,
    search: LineSearch,
    script: &[Fault],
    valley: bool,
) -> Result<(), TestCaseError> {
    const START: [f64; 2] = [-1.2, 1.0];
    let mut log: Vec<Evaluation> = Vec::new();
    let mut function = objective::try_from_fn(|x: &[f64], g: &mut [f64]| {
        // An iteration has at most two searches, each of 100 trials and a second look at one.
        assert!(log.len() <= 300 * 2 * 101, "the run does not end");
        let mut value = if valley {
            rosenbrock(x, g)
        } else {
            ellipsoid(x, g)
        };
        match script[log.len() % script.len()] {
            Fault::None => {}
            Fault::Error => return Err(()),
            Fault::Value(bad) => value = bad,
            Fault::Entry(bad) => g[1] = bad,
            Fault::ValueNoise(noise) => value += noise,
            Fault::GradientNoise(noise) => g[0] += noise,
        }
        log.push(Evaluation {
            x: [x[0], x[1]],
            value,
            gradient: [g[0], g[1]],
        });
        Ok(value)
    });
    let mut x = START;
    let solver = Solver::new(rule).line_search(search);
    let result = solver
        .stopping(Stopping::new().gradient(1e-6).max_iterations(300))
        .run(&mut function, &mut x);
    drop(function);
    let report: Report = match result {
        Ok(report) => report,
        Err(Error::Objective { report, .. }) => *report,
        Err(other) => panic!("{other}"),
    };
    if log.is_empty()
        || matches!(
            report.status,
            Status::NonFiniteValue | Status::NonFiniteGradient
        )
    {
        prop_assert!(x == START && log.len() <= 1 && !report.converged());
        return Ok(());
    }

    let sound = |e: &&Evaluation| e.value.is_finite() && e.gradient.iter().all(|g| g.abs() < 1e153);
    let norm = |e: &Evaluation| e.gradient[0].abs().max(e.gradient[1].abs());
    let reported = (x, report.value, report.gradient_max_norm);
    prop_assert!(
        log.iter()
            .filter(sound)
            .any(|e| (e.x, e.value, norm(e)) == reported),
        "{report}"
    );
    prop_assert!(report.value <= log[0].value, "{report}");
    if report.converged() {
        prop_assert!(report.gradient_max_norm <= 1e-6);
    } else if rule.0.is_none() {
        // A quasi-Newton run goes back to a low point, where this objective may answer otherwise.
        let lowest = log
            .iter()
            .filter(sound)
            .map(|e| e.value)
            .fold(f64::INFINITY, f64::min);
        prop_assert!(
            report.value - lowest <= 1e-12 * lowest.abs(),
            "{report}, not {lowest}"
        );
    }
    Ok(())
}

proptest! {
    #![proptest_config(Config {
        cases: 500,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_report_stays_true(script in scripts(), valley: bool) {
        for rule in RULES {
            for search in LineSearch::all().chain([rule.line_search()]) {
                survives(rule, search, &script, valley)?;
            }
        }
    }
}
