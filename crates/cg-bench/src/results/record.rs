//! The result of one run.

use cg_methods::{Restart, Restarts};
use cg_problems::Instance;
use unicode_normalization::UnicodeNormalization;

use super::format::READING_PREFIX;

/// One method's run on one instance. What a file from elsewhere does not say is `None`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// The problem's name.
    pub problem: String,
    /// The number of variables.
    pub n: Option<u64>,
    /// The values that are repeated to make the start; none for the standard start.
    pub start: Option<Vec<f64>>,
    /// The method's name.
    pub method: String,
    /// Whether the run converged, at a finite f that had not diverged.
    pub solved: bool,
    /// A [`Status::name`](cg_methods::Status::name), or `runaway`, `error` or `panic`.
    pub status: Option<String>,
    /// The steps taken.
    pub iterations: Option<u64>,
    /// Evaluations of f, with or without the gradient.
    pub function_evaluations: Option<u64>,
    /// Evaluations of the gradient.
    pub gradient_evaluations: Option<u64>,
    /// The wall-clock time.
    pub seconds: Option<f64>,
    /// The last f.
    pub value: Option<f64>,
    /// The max norm of the last gradient, projected onto any bounds.
    pub gradient_max_norm: Option<f64>,
    /// The restarts.
    pub restarts: Option<RestartCounts>,
    /// The method's [definition](crate::Contender::definition).
    pub definition: Option<String>,
    /// The line search, as text.
    pub line_search: Option<String>,
    /// In a sweep with [`all_readings`](crate::Sweep::all_readings), the choice that this run
    /// changes, such as `sigma=0.4`. The baseline has none.
    pub reading: Option<String>,
    /// The stopping rule, as text.
    pub stopping: Option<String>,
    /// The file and line that it was read from.
    pub(crate) origin: Option<String>,
}

impl Record {
    /// A record with no figures yet, for a run of a solver of your own.
    pub fn new(problem: &str, method: &str, solved: bool) -> Self {
        Self {
            problem: problem.to_owned(),
            method: method.to_owned(),
            solved,
            ..Self::default()
        }
    }

    pub(crate) fn unsolved(instance: &Instance, method: &str) -> Self {
        Self {
            n: Some(instance.dimension() as u64),
            start: Some(instance.start_pattern().unwrap_or_default().to_vec()),
            ..Self::new(instance.problem().name(), method, false)
        }
    }

    /// The instance, for a message.
    pub(crate) fn instance(&self) -> String {
        let mut text = self.problem.clone();
        text.extend(self.n.map(|n| format!(" with n = {n}")));
        if self.start.as_ref().is_some_and(|start| !start.is_empty()) {
            text += &format!(" from {}", self.start_text());
        }
        text
    }

    /// The run and the place that it was read from, for a message.
    pub(crate) fn run(&self) -> String {
        let mut text = format!("{} on {}", self.method, self.instance());
        text.extend(
            self.reading
                .iter()
                .map(|name| format!(" under {}", name.escape_debug())),
        );
        text.extend(self.origin.iter().map(|origin| format!(" ({origin})")));
        text
    }

    /// The line search and the reading, which share a cell of a result file.
    pub(crate) fn search_cell(&self) -> Option<String> {
        let reading = self
            .reading
            .as_ref()
            .map(|name| format!("{READING_PREFIX}{name}"));
        Some(self.line_search.clone()? + reading.as_deref().unwrap_or_default())
    }

    /// Brackets keep a spreadsheet from taking `-1.2 1` for a formula.
    pub(crate) fn start_text(&self) -> String {
        match self.start.as_deref() {
            None => String::new(),
            Some([]) => "standard".to_owned(),
            Some(values) => {
                let values: Vec<String> = values.iter().map(|value| format!("{value:?}")).collect();
                format!("[{}]", values.join(" "))
            }
        }
    }
}

/// Names match whatever their letter case or form of accents, and `_` or a space stands for `-`.
pub(crate) fn folded(name: &str) -> String {
    let composed: String = name.trim().nfc().collect();
    composed
        .to_lowercase()
        .replace(|c: char| c == '_' || c.is_whitespace(), "-")
}

/// How often a run went along -g in place of its formula's direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RestartCounts {
    /// The method asked for it.
    pub own: u64,
    /// A safeguard: the direction did not point downhill.
    pub uphill: u64,
    /// A safeguard: the formula gave NaN or an infinity.
    pub non_finite: u64,
    /// A safeguard: the line search failed.
    pub failed_search: u64,
}

impl RestartCounts {
    /// The number of restarts that the solver forced.
    pub fn safeguards(&self) -> u64 {
        (self.uphill.saturating_add(self.non_finite)).saturating_add(self.failed_search)
    }
}

impl From<Restarts> for RestartCounts {
    fn from(restarts: Restarts) -> Self {
        let own = Restart::ALL.iter().filter(|kind| !kind.is_safeguard());
        Self {
            own: own.map(|kind| restarts.count(*kind)).sum(),
            uphill: restarts.count(Restart::Uphill),
            non_finite: restarts.count(Restart::NonFinite),
            failed_search: restarts.count(Restart::FailedSearch),
        }
    }
}
