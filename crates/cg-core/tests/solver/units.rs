//! The default test of convergence: right in any units, and never success at a wrong point.

use cg_core::{Report, Solver, Status, Stopping};
use libm::{exp, log, pow};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{PRP_PLUS, rosenbrock, sphere};

type Function = fn(&[f64], &mut [f64]) -> f64;

/// The sum of squares of a + b t - y.
pub fn line(x: &[f64], g: &mut [f64]) -> f64 {
    g.fill(0.0);
    let residual = |(t, y): (f64, f64)| {
        let r = x[0] + x[1] * t - y;
        (g[0], g[1]) = (g[0] + 2.0 * r, g[1] + 2.0 * r * t);
        r * r
    };
    [
        (1.7e9, 20.0),
        (1.7e9 + 3600.0, 21.0),
        (1.7e9 + 7200.0, 25.0),
    ]
    .map(residual)
    .iter()
    .sum()
}

fn gaussian_well(x: &[f64], g: &mut [f64]) -> f64 {
    let depth = exp(-0.5 * (x[0] - 10.0) * (x[0] - 10.0));
    g[0] = (x[0] - 10.0) * depth;
    -depth
}

/// Each function with a start and its minimiser.
const CASES: [(Function, &[f64], &[f64]); 13] = [
    (rosenbrock, &[-1.2, 1.0], &[1.0, 1.0]),
    (rosenbrock, &[1e-30, 1.0], &[1.0, 1.0]),
    (rosenbrock, &[1e4, 1e4], &[1.0, 1.0]),
    (rosenbrock, &[1.0, 1.0], &[1.0, 1.0]),
    (|x, g| 1e12 + rosenbrock(x, g), &[0.0, 0.0], &[1.0, 1.0]),
    (sphere, &[3.0, -4.0], &[0.0, 0.0]),
    (gaussian_well, &[-5.0], &[10.0]),
    (
        line,
        &[0.0, 0.0],
        &[22.0 - 1_700_003_600.0 / 1440.0, 1.0 / 1440.0],
    ),
    (
        |x, g| {
            g[0] = exp(x[0]) - 2.0;
            exp(x[0]) - 2.0 * x[0]
        },
        &[400.0],
        &[std::f64::consts::LN_2],
    ),
    (
        |x, g| {
            g[0] = log(x[0]) + 21.0;
            x[0] * (log(x[0]) + 20.0)
        },
        &[1.0],
        &[7.582_560_427_911_907e-10],
    ),
    // A singular minimum.
    (
        |x, g| {
            let (a, b) = (x[0] - 1.0, x[0] - x[1]);
            (g[0], g[1]) = (4.0 * a * a * a + 2.0 * b, -2.0 * b);
            1.0 + a * a * a * a + b * b
        },
        &[3.0, -1.0],
        &[1.0, 1.0],
    ),
    // A start that says nothing of two very different scales.
    (
        |x, g| {
            let (a, b) = (x[0] / 1e6 - 2.0, x[1] * 1e6 - 3.0);
            (g[0], g[1]) = (2e-6 * a, 2e6 * b);
            a * a + b * b
        },
        &[0.0, 0.0],
        &[2e6, 3e-6],
    ),
    // A start at a maximum.
    (
        |x, g| {
            g[0] = 4.0 * x[0] * (x[0] * x[0] - 1.0);
            (x[0] * x[0] - 1.0) * (x[0] * x[0] - 1.0)
        },
        &[0.0],
        &[1.0],
    ),
];

/// Minimises in other units of f and of each variable, and gives x in the original ones.
fn in_units(function: Function, start: &[f64], of_f: f64, of_x: [f64; 2]) -> (Report, Vec<f64>) {
    let convert =
        |x: &[f64]| -> Vec<f64> { x.iter().zip(of_x).map(|(x, unit)| x / unit).collect() };
    let scaled = |x: &[f64], g: &mut [f64]| {
        let value = function(&convert(x), g);
        g.iter_mut()
            .zip(of_x)
            .for_each(|(g, unit)| *g *= of_f / unit);
        of_f * value
    };
    let mut x: Vec<f64> = start.iter().zip(of_x).map(|(x, unit)| x * unit).collect();
    (
        Solver::default().minimize(scaled, &mut x).unwrap(),
        convert(&x),
    )
}

proptest! {
    #![proptest_config(Config {
        cases: 40,
        rng_seed: RngSeed::Fixed(13),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_answer_is_right_in_any_units(of_f in -10.0..10.0, of_x in [-4.0..4.0, -4.0..4.0]) {
        for (index, (function, start, expected)) in CASES.into_iter().enumerate() {
            let (report, x) = in_units(function, start, pow(10.0, of_f), of_x.map(|p| pow(10.0, p)));
            let is_right = |(x, e): (&f64, &f64)| (x - e).abs() <= 1e-4 * e.abs().max(f64::from(*e == 0.0));
            prop_assert!(report.converged() && x.iter().zip(expected).all(is_right), "{index}: {report} {x:?}");
        }
    }

    #[test]
    fn powers_of_two_in_the_units_change_no_step(of_f in -60..60, of_x in [-30..30, -30..30]) {
        let run = |of_f: i32, of_x: [i32; 2]| {
            let unit = |power| libm::scalbn(1.0, power);
            let (report, x) = in_units(rosenbrock, &[-1.2, 1.0], unit(of_f), of_x.map(unit));
            (report.status, report.function_evaluations, x)
        };
        prop_assert_eq!(run(of_f, of_x), run(0, [0, 0]));
    }
}

#[test]
fn a_plateau_is_not_called_a_minimum() {
    let decay: Function = |x, g| {
        g[0] = -exp(-x[0]);
        exp(-x[0])
    };
    let beside_a_bowl: Function = |x, g| {
        (g[0], g[1]) = (-exp(-x[0]), 2.0 * x[1]);
        1.0 + exp(-x[0]) + x[1] * x[1]
    };
    let cases: [(Function, &[f64]); 3] = [
        (gaussian_well, &[-90.0]),
        (decay, &[1.0]),
        (beside_a_bowl, &[1.0, 1.0]),
    ];
    for (function, start) in cases {
        let report = Solver::default()
            .minimize(function, &mut start.to_vec())
            .unwrap();
        assert_eq!(report.status, Status::Plateau, "{start:?}");
        let report = Solver::new(PRP_PLUS)
            .minimize(function, &mut start.to_vec())
            .unwrap();
        assert!(!report.converged(), "{start:?}: {report}");
    }
}

#[test]
fn a_penalty_that_is_met_is_a_minimum() {
    let hinge = |x: &[f64], g: &mut [f64]| {
        g[0] = 4.0 * x[0].max(0.0) + f64::from(x[0] > 0.0);
        x[0].max(0.0) * (2.0 * x[0] + 1.0)
    };
    let report = Solver::default().minimize(hinge, &mut [3.0]).unwrap();
    assert!(report.converged() && report.value == 0.0, "{report}");
}

#[test]
fn rounding_at_a_minimiser_is_success_unless_a_tolerance_is_set() {
    let root = |x: &[f64], g: &mut [f64]| {
        g[0] = 4e20 * x[0] * (x[0] * x[0] - 2.0);
        1e20 * (x[0] * x[0] - 2.0) * (x[0] * x[0] - 2.0)
    };
    let mut x = [std::f64::consts::SQRT_2];
    let report = Solver::default().minimize(root, &mut x).unwrap();
    assert!(
        report.status == Status::RoundingLimit && report.function_evaluations < 30,
        "{report}"
    );
    let strict = Solver::default().stopping(Stopping::new().gradient(1e-6));
    assert_eq!(
        strict.minimize(root, &mut x).unwrap().status,
        Status::Stalled
    );
}

#[test]
fn noise_in_f_is_not_blamed_on_the_gradient() {
    for size in [1e-9, 1e-7, 1e-4] {
        let noisy = |x: &[f64], g: &mut [f64]| {
            let hash = (x[0].to_bits() ^ x[1].to_bits().rotate_left(20))
                .wrapping_mul(0x9E37_79B9_7F4A_7C15);
            1.0 + rosenbrock(x, g) + size * (hash as f64 / u64::MAX as f64)
        };
        let mut x = [-1.2, 1.0];
        let report = Solver::default().minimize(noisy, &mut x).unwrap();
        assert!(
            report.converged() && (x[0] - 1.0).abs() < 1e-5,
            "{size}: {report}"
        );
    }
}

#[test]
fn single_precision_finds_a_small_function_s_minimiser() {
    let small = |x: &[f32], g: &mut [f32]| {
        let (valley, offset) = (x[1] / 1e3 - x[0] * x[0], x[0] - 1.0);
        (g[0], g[1]) = (1e-9 * (2.0 * offset - 40.0 * x[0] * valley), 2e-11 * valley);
        1e-9 * (10.0 * valley * valley + offset * offset + 1.0)
    };
    let mut x = [-1.2, 1e3];
    let report = Solver::default().minimize(small, &mut x).unwrap();
    assert!(
        report.converged() && (x[0] - 1.0).abs() < 1e-3 && (x[1] - 1e3).abs() < 2.0,
        "{report}"
    );
}

#[test]
fn a_formula_has_the_same_test() {
    let small = |x: &[f64], g: &mut [f64]| {
        g[0] = 2e-10 * (x[0] - 3.0);
        1e-10 * (x[0] - 3.0) * (x[0] - 3.0)
    };
    for start in [1.0, 1e-45] {
        let mut x = [start];
        assert!(
            Solver::new(PRP_PLUS)
                .minimize(small, &mut x)
                .unwrap()
                .converged()
        );
        assert!((x[0] - 3.0).abs() < 1e-8);
    }
}

#[test]
fn the_floor_of_a_narrow_valley_is_not_taken_for_its_lowest_point() {
    let (_, _, expected) = CASES[7];
    for start in [[0.0, 0.0], [22.0, 0.0], [1.0, 1.0], [0.0, 1.0]] {
        let (mut by_default, mut by_formula) = (start, start);
        let reports = [
            Solver::default().minimize(line, &mut by_default),
            Solver::new(PRP_PLUS).minimize(line, &mut by_formula),
        ];
        for (report, x) in reports.into_iter().zip([by_default, by_formula]) {
            let is_right = (0..2).all(|i| (x[i] / expected[i] - 1.0).abs() < 1e-4);
            assert!(report.unwrap().converged() && is_right, "{start:?}: {x:?}");
        }
    }
}

#[test]
fn typical_sizes_scale_the_first_step_and_are_checked() {
    let (function, start, expected) = CASES[11];
    let (mut x, mut seen) = (start.to_vec(), Vec::new());
    let solver = Solver::default().typical_sizes([1e6, 1e-6]);
    let report = solver.minimize_with(function, &mut x, |it| seen.push(it.x.to_vec()));
    assert!(report.unwrap().converged());
    // In these sizes f is a sphere, so the first step points at the minimiser.
    assert!((seen[1][0] / expected[0] - seen[1][1] / expected[1]).abs() < 1e-12);
    for (sizes, message) in [
        (vec![1.0], "number of typical sizes is 1"),
        (vec![1.0, 0.0], "typical size is 0"),
    ] {
        let error = Solver::default()
            .typical_sizes(sizes)
            .minimize(function, &mut x)
            .unwrap_err();
        assert!(error.to_string().contains(message), "{error}");
    }
}

#[test]
fn a_redundant_variable_is_left_near_its_start() {
    // The last variable shifts every score, which cancels but for rounding.
    let softmax = |x: &[f64], g: &mut [f64]| {
        let shares = [0.1, 0.2, 0.3, 0.4];
        let scores = [0.3, 7.0 * x[0], x[1] + x[0], 0.1 * x[2]].map(|score| score + x[3]);
        let total: f64 = scores.iter().copied().map(exp).sum();
        let excess: [f64; 4] = std::array::from_fn(|k| exp(scores[k]) / total - shares[k]);
        g.copy_from_slice(&[
            7.0 * excess[1] + excess[2],
            excess[2],
            0.1 * excess[3],
            excess.iter().sum(),
        ]);
        log(total) - (0..4).map(|k| shares[k] * scores[k]).sum::<f64>()
    };
    for start in [0.0, 0.5, 1.0, 2.0] {
        let mut x = [start; 4];
        let report = Solver::default().minimize(softmax, &mut x).unwrap();
        let expected = 10.0 * (0.3 + log(4.0));
        assert!(
            report.converged() && (x[2] - expected).abs() < 1e-5,
            "{start}: {report}"
        );
        assert!((x[3] - start).abs() < 1e-3, "{x:?}");
    }
}
