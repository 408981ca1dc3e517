//! Problems whose function is also in Andrei's collection.

use super::CUTEST;
use crate::catalogue::named;
use crate::{Problem, Sizes, andrei};

/// Andrei's function `original` under CUTEst's name, with the default size `n`.
const fn same(name: &'static str, n: usize, original: &str) -> Problem {
    named(andrei::FAMILIES, original)
        .renamed(name)
        .cite(CUTEST)
        .default_n(n)
}

pub(super) const PROBLEMS: &[Problem] = &[
    same("cutest/BDQRTIC", 5000, "bdqrtic"),
    same("cutest/BIGGSB1", 5000, "biggsb1"),
    same("cutest/COSINE", 10000, "cosine"),
    same("cutest/DQDRTIC", 5000, "dqdrtic"),
    same("cutest/EDENSCH", 2000, "edensch").start(&[8.0]),
    same("cutest/EG2", 1000, "eg2").start(&[0.0]),
    same("cutest/ENGVAL1", 5000, "engval1"),
    same("cutest/FLETCHCR", 1000, "generalized-rosenbrock").start(&[0.0]),
    same("cutest/LIARWHD", 5000, "liarwhd"),
    same("cutest/NONDIA", 5000, "nondia"),
    same("cutest/POWELLSG", 5000, "extended-powell").sized(Sizes::steps(4, 4)),
    same("cutest/SROSENBR", 5000, "extended-rosenbrock")
        .sized(Sizes::steps(2, 2))
        .start(&[1.2, 1.0]),
    same("cutest/TRIDIA", 5000, "tridia"),
    same("cutest/VARDIM", 200, "vardim"),
    same("cutest/WOODS", 4000, "extended-wood").sized(Sizes::steps(4, 4)),
];
