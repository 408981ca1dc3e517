//! Marks and totals that tables and verdicts share.

use cg_bench::{Record, RestartCounts};
use cg_methods::{Method, Provenance};

pub const LEGEND: &str = "* marks our setting where the paper is silent. † marks a reconstructed \
                          method, which may differ from its authors' own.";

/// A method's name, marked if it is a reconstruction.
pub fn marked(name: &str) -> String {
    match name.parse::<Method>().map(|method| method.provenance()) {
        Ok(Provenance::Reconstructed) => format!("{name}†"),
        _ => name.to_owned(),
    }
}

/// A sum over one method's runs.
pub fn total(runs: &[&Record], count: fn(RestartCounts) -> u64) -> u64 {
    runs.iter().filter_map(|run| run.restarts).map(count).sum()
}
