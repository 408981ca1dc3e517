//! One module for each paper: its experiments and its claims.

mod duhok;
mod ishak;
mod mellal;
mod ranjbar;
mod souli;

use anyhow::Result;
use cg_bench::Protocol;

use super::experiment::{ExperimentSetup, Paper};

pub const PAPERS: [&Paper; 5] = [
    &ranjbar::PAPER,
    &ishak::PAPER,
    &duhok::PAPER,
    &souli::PAPER,
    &mellal::PAPER,
];

/// The paper's line search with Souli's stopping rule for images, which Duhok lacks.
fn with_soulis_stop(setup: &ExperimentSetup) -> Result<Protocol> {
    Ok(Protocol::named(setup.paper.name)?
        .value_change(1e-4)
        .max_iterations(300))
}
