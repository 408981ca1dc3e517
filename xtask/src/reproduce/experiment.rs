//! A paper, and the inputs of its experiments.

use anyhow::Result;

use super::findings::Findings;
use super::images::{Library, TestImage};

type Experiment = fn(&ExperimentSetup) -> Result<Findings>;

pub struct Paper {
    /// Also the name of its [`Protocol`](cg_bench::Protocol).
    pub name: &'static str,
    pub citation: &'static str,
    pub test_images: &'static [TestImage],
    pub problems: Option<Experiment>,
    pub images: Experiment,
}

/// What an experiment needs beyond its paper's protocol.
pub struct ExperimentSetup<'a> {
    pub paper: &'static Paper,
    pub library: &'a Library,
    /// Only the smallest instances and the first image, for `cargo test`.
    pub quick: bool,
}
