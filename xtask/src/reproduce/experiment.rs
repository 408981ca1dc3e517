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
    /// Every numbered table and figure.
    pub items: &'static [Item],
}

/// A table or figure of a paper.
pub struct Item {
    pub label: &'static str,
    /// What it shows, and anything that ours lacks.
    pub description: &'static str,
    pub counterpart: Counterpart,
}

/// The names of tables, figures or rows of pictures in one of the paper's experiments, separated by
/// spaces. Between the hyphens of a name, `*` stands for any word.
pub enum Counterpart {
    Problems(&'static str),
    Images(&'static str),
}

impl Item {
    pub const fn problems(
        label: &'static str,
        description: &'static str,
        names: &'static str,
    ) -> Self {
        Self {
            label,
            description,
            counterpart: Counterpart::Problems(names),
        }
    }

    pub const fn images(
        label: &'static str,
        description: &'static str,
        names: &'static str,
    ) -> Self {
        Self {
            label,
            description,
            counterpart: Counterpart::Images(names),
        }
    }
}

/// What an experiment needs beyond its paper's protocol.
pub struct ExperimentSetup<'a> {
    pub paper: &'static Paper,
    pub library: &'a Library,
    /// Only the smallest instances and the first image, for `cargo test`.
    pub quick: bool,
}
