use std::fmt;
use std::str::FromStr;

use cg_methods::{UnknownName, name};

use crate::Record;

/// A measure of what a run cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// `iterations`.
    Iterations,
    /// `evaluations`: nf + ng.
    Evaluations,
    /// `nf`: evaluations of f.
    FunctionEvaluations,
    /// `ng`: evaluations of the gradient.
    GradientEvaluations,
    /// `nf+3ng`: Hager and Zhang's weighting, which Ranjbar and Ashrafi call TNF.
    Weighted,
    /// `time`.
    Time,
}

/// The usual name of each metric comes first.
const NAMES: &[(&str, Metric)] = &[
    ("iterations", Metric::Iterations),
    ("evaluations", Metric::Evaluations),
    ("nf+ng", Metric::Evaluations),
    ("nf", Metric::FunctionEvaluations),
    ("function-evaluations", Metric::FunctionEvaluations),
    ("ng", Metric::GradientEvaluations),
    ("gradient-evaluations", Metric::GradientEvaluations),
    ("nf+3ng", Metric::Weighted),
    ("tnf", Metric::Weighted),
    ("time", Metric::Time),
    ("seconds", Metric::Time),
];

impl Metric {
    /// The cost of a run, whether or not it solved its instance; `None` if it was not recorded.
    pub fn cost(self, record: &Record) -> Option<f64> {
        let values = record.function_evaluations.map(|count| count as f64);
        let gradients = record.gradient_evaluations.map(|count| count as f64);
        match self {
            Self::Iterations => record.iterations.map(|count| count as f64),
            Self::Evaluations => Some(values? + gradients?),
            Self::FunctionEvaluations => values,
            Self::GradientEvaluations => gradients,
            Self::Weighted => Some(values? + 3.0 * gradients?),
            Self::Time => record
                .seconds
                .filter(|time| (0.0..f64::INFINITY).contains(time)),
        }
    }

    /// What it measures, for a caption.
    pub fn description(self) -> &'static str {
        match self {
            Self::Iterations => "iterations",
            Self::Evaluations => "evaluations (nf + ng)",
            Self::FunctionEvaluations => "function evaluations",
            Self::GradientEvaluations => "gradient evaluations",
            Self::Weighted => "nf + 3 ng",
            Self::Time => "time",
        }
    }
}

impl FromStr for Metric {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Self, UnknownName> {
        let text = if text.contains('+') {
            &text.replace([' ', '*'], "")
        } else {
            text
        };
        name::find("metric", text, NAMES.iter().copied())
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = NAMES.iter().find(|(_, metric)| metric == self);
        f.pad(named.map_or("", |(name, _)| name))
    }
}
