//! The kernels: right, the same on every path, and free of allocations.

use std::ops::ControlFlow;

use cg_core::kernel::Level;
use cg_core::{Direction, Iteration, Report, Rule, Scalar, Solver, Step, Stopping, objective};

use crate::{Formula, TestRule, ellipsoid, string};

/// Uses all three vectors.
const THREE_TERM: Formula = |s| Direction::three_term(s.gy / s.pp, -s.gd / s.pp);

const COMPARED: [&(dyn Rule + Sync); 2] = [&THREE_TERM, &TestRule(Some(3))];

#[test]
fn products_of_whole_numbers_are_exact_at_every_length() {
    for n in (0..40).chain([4095, 4096, 4097, 140_001]) {
        let [g, p, d] = [7, 11, 13].map(|m| (0..n).map(|i| i * i % m - 5).collect::<Vec<i64>>());
        let y: Vec<i64> = g.iter().zip(&p).map(|(g, p)| g - p).collect();
        let dot = |a: &[i64], b: &[i64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<i64>() as f64;
        let expected = [
            [
                dot(&g, &g),
                dot(&p, &p),
                dot(&d, &d),
                dot(&y, &y),
                dot(&g, &p),
            ],
            [
                dot(&g, &y),
                dot(&g, &d),
                dot(&p, &d),
                dot(&p, &y),
                dot(&d, &y),
            ],
        ];
        for s in [step::<f32>([&g, &p, &d]), step::<f64>([&g, &p, &d])] {
            assert_eq!(
                [
                    [s.gg, s.pp, s.dd, s.yy, s.gp],
                    [s.gy, s.gd, s.pd, s.py, s.dy]
                ],
                expected
            );
        }
    }
}

fn step<T: Scalar>(vectors: [&[i64]; 3]) -> Step {
    let convert = |v: &[i64]| {
        v.iter()
            .map(|&i| T::from_double(i as f64))
            .collect::<Vec<T>>()
    };
    let [g, p, d] = vectors.map(convert);
    Step::from_vectors(1.0, &g, &p, &d).unwrap()
}

#[test]
fn products_with_y_do_not_cancel() {
    let s = Step::from_vectors(1.0, &[1e9 + 1.0; 20], &[1e9; 20], &[-1.0; 20]).unwrap();
    assert_eq!((s.yy, s.dy), (20.0, -20.0));
}

fn run<T: Scalar>(rule: &(dyn Rule + Sync), n: usize, threads: usize) -> (Report<T>, Vec<T>) {
    let mut x: Vec<T> = (0..n)
        .map(|i| T::from_double(libm::cos(i as f64)))
        .collect();
    let solver = || Solver::new(rule as &dyn Rule).stopping(Stopping::new().max_iterations(6));
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap();
    (
        pool.install(|| solver().minimize(ellipsoid, &mut x))
            .unwrap(),
        x,
    )
}

#[test]
fn instruction_sets_and_threads_change_no_bit() {
    for (rule, n) in [3, 21, 5000, 200_007]
        .into_iter()
        .flat_map(|n| COMPARED.map(|rule| (rule, n)))
    {
        Level::Portable.set_as_limit();
        assert_eq!(Level::current(), Level::Portable);
        let expected = (run::<f32>(rule, n, 1), run::<f64>(rule, n, 1));
        for (level, threads) in [
            (Level::Avx2, 1),
            (Level::Avx2, 2),
            (Level::Avx512, 1),
            (Level::Avx512, 5),
        ] {
            level.set_as_limit();
            assert!(
                (run(rule, n, threads), run(rule, n, threads)) == expected,
                "{n} on {threads} at {level:?}"
            );
        }
    }
}

#[test]
fn an_iteration_allocates_nothing() {
    // Each count stops at a different point of the same run.
    let allocations = |rule: TestRule, iterations: u64| {
        let stop = |it: &Iteration| match it.index == iterations {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        let (mut function, mut x) = (objective::from_fn(string), vec![1.0; 10_000]);
        allocation_counter::measure(|| {
            let report = Solver::new(rule)
                .run_with(&mut function, &mut x, stop)
                .unwrap();
            assert_eq!(report.iterations, iterations);
        })
    };
    // The older pairs share one allocation.
    let expected = [(6, 6), (10, 10), (26, 11)];
    for (rule, (vectors, blocks)) in crate::RULES.into_iter().zip(expected) {
        // L-BFGS also has two small tables of inner products.
        let (tables, bytes) = rule.0.map_or((0, 0), |_| (2, 3 * 1024));
        let [early, late] = [0, 50].map(|iterations| allocations(rule, iterations));
        assert_eq!(early, late);
        assert_eq!(late.count_total, blocks + tables);
        assert!(late.bytes_total - vectors * 80_000 <= bytes);
    }
}
