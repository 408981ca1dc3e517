//! Time to solution beside the crates basin and argmin, on the same objectives and tolerance.
//!
//! Criterion times a few instances. With the argument `suites`, a table covers all of the `souli`
//! and `mellal` suites instead; with `bounded`, that suite; and with `sizes`, LBFGS++ at each size.

mod lbfgspp;
mod monitor;
mod setups;
mod sizes;
mod suites;
mod timing;

use std::time::Duration;

use criterion::{BenchmarkId, Criterion};

use crate::setups::SETUPS;

fn main() {
    if std::env::args().any(|argument| argument == "suites") {
        return suites::print_table();
    }
    if std::env::args().any(|argument| argument == "bounded") {
        return suites::print_bounded_table();
    }
    if std::env::args().any(|argument| argument == "sizes") {
        return sizes::print_table();
    }
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(500))
        .configure_from_args();
    for (name, n) in [
        ("extended-rosenbrock", 2),
        ("extended-rosenbrock", 10_000),
        ("tridia", 1000),
    ] {
        let instance = cg_problems::problem(name).unwrap().instance(n).unwrap();
        let (mut objective, start) = (instance.objective(), instance.start());
        let mut group = criterion.benchmark_group(format!("solve/{name}"));
        for setup in SETUPS {
            if (setup.solve)(&mut objective, start.clone()).is_some() {
                group.bench_function(BenchmarkId::new(setup.name, n), |bencher| {
                    bencher.iter(|| (setup.solve)(&mut objective, start.clone()));
                });
            }
        }
    }
    criterion.final_summary();
}
