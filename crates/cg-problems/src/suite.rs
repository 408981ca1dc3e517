//! Named lists of instances: those of the papers' experiments, and this project's own.

use cg_core::UnknownName;

use crate::catalogue::alphabetical;
use crate::{Instance, Problem, applied, bounded, cutest, problem};

/// A named list of instances.
#[derive(Debug)]
pub struct Suite {
    name: &'static str,
    description: &'static str,
    instances: fn() -> Vec<Instance>,
}

impl Suite {
    /// The name that [`suite`] finds it by.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it holds and where it comes from, in one line.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// Its instances, always in the same order.
    pub fn instances(&self) -> Vec<Instance> {
        (self.instances)()
    }
}

static SUITES: &[Suite] = &[
    Suite {
        name: "souli",
        description: "The 100 instances of Souli, Ziadi, Bencherif-Madani and Khudhur (2024), \
                      with their starts",
        instances: || listed(include_str!("../data/souli.csv")),
    },
    Suite {
        name: "mellal",
        description: "The 122 instances of Mellal, Sellami and Hassan (2025), with their starts",
        instances: || listed(include_str!("../data/mellal.csv")),
    },
    Suite {
        name: "duhok",
        description: "45 of Andrei's functions at n = 100, 200, ..., 1000: a stand-in for the \
                      unnamed functions of the University of Duhok paper",
        instances: duhok,
    },
    Suite {
        name: "cutest",
        description: "The 90 CUTEst problems of Ranjbar and Ashrafi (2025), at their default sizes",
        instances: || at_default_sizes(cutest::FAMILIES),
    },
    Suite {
        name: "applied",
        description: "14 applied problems with three seeds each, to be solved until the gradient \
                      is 1e-6 times that at the start",
        instances: || at_default_sizes(applied::TUNING),
    },
    Suite {
        name: "applied-held-out",
        description: "8 more applied problems with three seeds each, on which no method was tuned",
        instances: || at_default_sizes(applied::HELD_OUT),
    },
    Suite {
        name: "bounded",
        description: "25 CUTEst problems with bounds on the variables, at their default sizes",
        instances: || at_default_sizes(bounded::FAMILIES),
    },
];

/// Every suite.
pub fn suites() -> impl ExactSizeIterator<Item = &'static Suite> + Clone {
    SUITES.iter()
}

/// The suite called `name`, in any letter case.
///
/// # Errors
///
/// If there is none. The error suggests a similar name.
pub fn suite(name: &str) -> Result<&'static Suite, UnknownName> {
    cg_core::name::find("suite", name, suites().map(|suite| (suite.name, suite)))
}

fn at_default_sizes(families: &[&'static [Problem]]) -> Vec<Instance> {
    let instance = |problem: &'static Problem| Instance::new(problem, problem.default_size(), None);
    alphabetical(families).into_iter().map(instance).collect()
}

const WELL_FORMED: &str = "the built-in lists are tested";

/// The instances of a table with the columns function, n and start.
fn listed(table: &str) -> Vec<Instance> {
    let instance = |line: &str| {
        let mut fields = line.split(',');
        let problem = problem(fields.next()?).ok()?;
        let n = fields.next()?.parse().ok()?;
        let values = fields.next()?.split(' ').map(|value| value.parse().ok());
        let pattern = values.collect::<Option<_>>()?;
        Some(Instance::new(problem, n, Some(pattern)))
    };
    let rows = table.lines().skip(1);
    rows.map(|row| instance(row).expect(WELL_FORMED)).collect()
}

fn duhok() -> Vec<Instance> {
    let names = include_str!("../data/duhok.csv").lines().skip(1);
    names
        .map(|name| problem(name).expect(WELL_FORMED))
        .flat_map(|problem| (1..=10).map(move |k| Instance::new(problem, 100 * k, None)))
        .collect()
}
