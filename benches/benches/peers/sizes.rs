//! The table beside LBFGS++, by the number of variables, on one thread.

use std::sync::LazyLock;

use cg_methods::catalogue::{DEFAULT, LIMITED_MEMORY};
use cg_problems::{Evaluator, Instance};

use crate::lbfgspp;
use crate::timing::{Cost, Setup, cost, geometric_mean, ours};

const SIZES: [usize; 6] = [2, 10, 100, 1000, 10_000, 100_000];

/// Sums of terms in a few variables each, which a diagonal scaling suits.
const SEPARABLE: [&str; 12] = [
    "diagonal-2",
    "raydan-1",
    "quadratic-qf2",
    "extended-rosenbrock",
    "extended-beale",
    "extended-himmelblau",
    "extended-maratos",
    "extended-denschnf",
    "extended-white-holst",
    "extended-tridiagonal-1",
    "extended-bd1",
    "extended-tet",
];
/// Each variable is tied to its neighbours or to all others.
const COUPLED: [&str; 12] = [
    "broyden-tridiagonal",
    "edensch",
    "engval1",
    "generalized-quartic",
    "generalized-tridiagonal-1",
    "liarwhd",
    "nonscomp",
    "extended-tridiagonal-2",
    "cutest/FREUROTH",
    "dixon3dq",
    "fletchcr",
    "generalized-rosenbrock",
];
/// These need about n iterations or more, so they are left out above this size.
const SLOW: ([&str; 3], usize) = (["dixon3dq", "fletchcr", "generalized-rosenbrock"], 1000);

fn with_pairs(pairs: f64, objective: &mut Evaluator, x: Vec<f64>) -> Option<u64> {
    ours(LIMITED_MEMORY.with("pairs", pairs).ok()?, objective, x)
}

/// Ours and the peer's.
const MATCHES: [[Setup; 2]; 3] = [
    [
        Setup {
            name: "`default`",
            solve: |f, x| ours(DEFAULT, f, x),
        },
        Setup {
            name: "its default of 6 pairs",
            solve: |f, x| lbfgspp::solve(6, f, &x),
        },
    ],
    [
        Setup {
            name: "6 pairs",
            solve: |f, x| with_pairs(6.0, f, x),
        },
        Setup {
            name: "6",
            solve: |f, x| lbfgspp::solve(6, f, &x),
        },
    ],
    [
        Setup {
            name: "30 pairs",
            solve: |f, x| ours(LIMITED_MEMORY, f, x),
        },
        Setup {
            name: "30",
            solve: |f, x| lbfgspp::solve(30, f, &x),
        },
    ],
];

/// The peer's time over ours, on the problems that have this size and that both solve.
fn speed_up(setups: [Setup; 2], names: &[&str], n: usize) -> String {
    let instance = |name: &&str| cg_problems::problem(name).unwrap().instance(n).ok();
    let costs =
        |instance: Instance| Some([cost(setups[0], &instance)?, cost(setups[1], &instance)?]);
    let ratio = |[ours, theirs]: [Cost; 2]| theirs.seconds / ours.seconds;
    let names = names
        .iter()
        .filter(|name| n <= SLOW.1 || !SLOW.0.contains(name));
    geometric_mean(names.filter_map(instance).filter_map(costs).map(ratio))
}

#[expect(clippy::print_stdout, reason = "the table is the benchmark's result")]
pub fn print_table() {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build_global()
        .unwrap();
    LazyLock::force(&lbfgspp::SOLVE);
    println!("The time of LBFGS++ over ours: geometric means on the problems that both solve.\n");
    let sizes = SIZES.map(|n| n.to_string()).join(" | ");
    println!("| ours | LBFGS++ | objectives | n = {sizes} |");
    println!("|---|---|---|{}", "--:|".repeat(SIZES.len()));
    for setups @ [ours, theirs] in MATCHES {
        for (kind, names) in [("separable", SEPARABLE), ("coupled", COUPLED)] {
            let means = SIZES.map(|n| speed_up(setups, &names, n)).join(" | ");
            println!("| {} | {} | {kind} | {means} |", ours.name, theirs.name);
        }
    }
}
