//! Problems of the CUTEst collection. Bounds are ignored, and fixed variables are free.

mod banded;
mod chained;
mod cyclic;
mod dense;
mod dixmaan;
mod grids;
mod matrices;
mod peaks;
mod shared;
mod tables;
mod tabulated;
mod windowed;

use crate::Problem;
use crate::problem::Prepared;
use crate::shape::Sum;

pub(crate) const FAMILIES: &[&[Problem]] = &[
    banded::PROBLEMS,
    chained::PROBLEMS,
    cyclic::PROBLEMS,
    dense::PROBLEMS,
    dixmaan::PROBLEMS,
    grids::PROBLEMS,
    matrices::PROBLEMS,
    peaks::PROBLEMS,
    shared::PROBLEMS,
    tabulated::PROBLEMS,
    windowed::PROBLEMS,
];

const CUTEST: &str = "CUTEst";

/// A problem whose default size is `n`.
const fn plain(name: &'static str, n: usize, formula: &'static str, add: fn(&mut Sum)) -> Problem {
    Problem::new(name, formula, add).cite(CUTEST).default_n(n)
}

/// Like [`plain`], for a function that needs tables or working space.
const fn prepared(
    name: &'static str,
    n: usize,
    formula: &'static str,
    prepare: fn(usize) -> Prepared,
) -> Problem {
    Problem::prepared(name, formula, prepare)
        .cite(CUTEST)
        .default_n(n)
}
