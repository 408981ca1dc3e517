//! The settings of an experiment, and those of the papers.

use std::time::Duration;

use cg_methods::catalogue::*;
use cg_methods::{
    FirstStep, LineSearch, Method, Norm, RelativeTo, Rule, Solver, Stopping, UnknownName, name,
};

use super::reading::Reading;
use crate::Contender;

/// The line search and stopping rule that all methods of a sweep share.
///
/// | name | line search, with delta 1e-4 | gradient test | iterations |
/// |---|---|---|---|
/// | `ranjbar` | strong Wolfe, sigma 0.99 | max norm 1e-6 (1 + \|f\|) | 10,000 |
/// | `ishak` | weak Wolfe, sigma 0.1* | 2-norm 1e-6 | 2,000* |
/// | `duhok` | strong Wolfe, sigma 0.1* | 2-norm 1e-6* | 2,000* |
/// | `souli` | strong Wolfe, sigma 0.001; weak for `adhcg1` and `adhcg2` | max norm 1e-6 | 2,000 |
/// | `mellal` | strong Wolfe, sigma 0.9 | max norm 1e-6 | 5,000 |
///
/// A star marks our choice where the paper is silent; Ishak and Duhok give no delta either.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Protocol {
    suite: Option<&'static str>,
    methods: &'static [Method],
    line_search: Option<LineSearch>,
    exceptions: &'static [(Method, LineSearch)],
    first_step: FirstStep,
    lazy_gradient: bool,
    /// Whether the paper settles sigma, so that no reading changes it.
    fixes_sigma: bool,
    /// Whether the paper's own algorithm has no restart, so that no reading adds one.
    fixes_restart: bool,
    reading: Reading,
    /// Whether release 0.1.0 gave this protocol the max norm by mistake.
    had_max_norm: bool,
    tolerance: f64,
    norm: Norm,
    relative_to: RelativeTo,
    value_change: Option<f64>,
    max_iterations: u64,
    max_evaluations: Option<u64>,
    time_limit: Option<Duration>,
}

const fn paper(methods: &'static [Method], search: LineSearch, max_iterations: u64) -> Protocol {
    Protocol {
        methods,
        line_search: Some(search),
        max_iterations,
        ..Protocol::new()
    }
}

const fn strong(sigma: f64) -> LineSearch {
    LineSearch::strong_wolfe(1e-4, sigma)
}

const fn weak(sigma: f64) -> LineSearch {
    LineSearch::weak_wolfe(1e-4, sigma)
}

const RANJBAR: Protocol = Protocol {
    suite: Some("cutest"),
    relative_to: RelativeTo::OnePlusValue,
    fixes_sigma: true,
    fixes_restart: true,
    ..paper(&[MTTHSLS, HTTHSLS, HTTWYL, HTHP], strong(0.99), 10_000)
};

const ISHAK: Protocol = Protocol {
    norm: Norm::Euclidean,
    had_max_norm: true,
    fixes_restart: true,
    ..paper(&[MTT, MTTHS, MZZ], weak(0.1), 2000)
};

const DUHOK: Protocol = Protocol {
    suite: Some("duhok"),
    norm: Norm::Euclidean,
    had_max_norm: true,
    ..paper(&[TTBB, HS, PRP], strong(0.1), 2000)
};

const SOULI: Protocol = Protocol {
    suite: Some("souli"),
    fixes_sigma: true,
    methods: &[CR, PRP, EPF, RMIL, HSM_STAR, THCG_PLUS, ADHCG1, ADHCG2],
    exceptions: &[(ADHCG1, weak(1e-3)), (ADHCG2, weak(1e-3))],
    ..paper(&[], strong(1e-3), 2000)
};

// Sigma stays open: the paper's algorithm asks for less than 0.5, and its experiments use 0.9.
const MELLAL: Protocol = Protocol {
    suite: Some("mellal"),
    ..paper(&[HNBARMIL, HS, FR, PRP, DY, BAFR, BADY], strong(0.9), 5000)
};

impl Default for Protocol {
    fn default() -> Self {
        Self::new()
    }
}

impl Protocol {
    /// Each method's own line search, until the gradient's max norm is at most 1e-6, for at most
    /// 100,000 iterations.
    pub const fn new() -> Self {
        Self {
            suite: None,
            methods: &[],
            line_search: None,
            exceptions: &[],
            first_step: FirstStep::Curvature,
            lazy_gradient: false,
            fixes_sigma: false,
            fixes_restart: false,
            reading: Reading::Baseline,
            had_max_norm: false,
            tolerance: 1e-6,
            norm: Norm::Max,
            relative_to: RelativeTo::One,
            value_change: None,
            max_iterations: 100_000,
            max_evaluations: None,
            time_limit: None,
        }
    }

    /// A paper's protocol.
    pub fn named(name: &str) -> Result<Self, UnknownName> {
        let papers = [
            ("ranjbar", RANJBAR),
            ("ishak", ISHAK),
            ("duhok", DUHOK),
            ("souli", SOULI),
            ("mellal", MELLAL),
        ];
        name::find("protocol", name, papers)
    }

    /// The name of the paper's suite, if it has one.
    pub fn suite(&self) -> Option<&str> {
        self.suite
    }

    /// The methods that the paper compares, its own first.
    pub fn methods(&self) -> &[Method] {
        self.methods
    }

    /// Gives every method this line search.
    pub fn line_search(mut self, line_search: LineSearch) -> Self {
        self.line_search = Some(line_search);
        self.exceptions = &[];
        self.fixes_sigma = false;
        self
    }

    /// Sets [`Solver::first_step`].
    pub fn first_step(mut self, rule: FirstStep) -> Self {
        self.first_step = rule;
        self
    }

    /// Sets [`Solver::lazy_gradient`].
    pub fn lazy_gradient(mut self, lazy: bool) -> Self {
        self.lazy_gradient = lazy;
        self
    }

    /// Sets [`Stopping::gradient`].
    pub fn gradient(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Sets [`Stopping::norm`].
    pub fn norm(mut self, norm: Norm) -> Self {
        self.norm = norm;
        self.had_max_norm = false;
        self
    }

    /// Sets [`Stopping::relative_to`].
    pub fn relative_to(mut self, reference: RelativeTo) -> Self {
        self.relative_to = reference;
        self
    }

    /// Sets [`Stopping::value_change`].
    pub fn value_change(mut self, tolerance: f64) -> Self {
        self.value_change = Some(tolerance);
        self
    }

    /// Sets [`Stopping::max_iterations`].
    pub fn max_iterations(mut self, limit: u64) -> Self {
        self.max_iterations = limit;
        self
    }

    /// Sets [`Stopping::max_evaluations`].
    pub fn max_evaluations(mut self, limit: u64) -> Self {
        self.max_evaluations = Some(limit);
        self
    }

    /// Sets [`Stopping::time_limit`]. Results then depend on the machine.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// The solver that runs `contender`.
    pub fn solver(&self, contender: &Contender) -> Solver<Contender> {
        let mut stopping = Stopping::new()
            .gradient(self.tolerance)
            .norm(self.norm)
            .relative_to(self.relative_to)
            .max_iterations(self.max_iterations)
            .max_evaluations(self.max_evaluations.unwrap_or(u64::MAX));
        if let Some(tolerance) = self.value_change {
            stopping = stopping.value_change(tolerance);
        }
        if let Some(limit) = self.time_limit {
            stopping = stopping.time_limit(limit);
        }
        Solver::new(contender.under(self.reading).unwrap_or(contender.clone()))
            .line_search(self.line_search_of(contender))
            .first_step(self.first_step)
            .lazy_gradient(self.lazy_gradient)
            .stopping(stopping)
    }

    /// The line search that `contender` runs with.
    pub fn line_search_of(&self, contender: &Contender) -> LineSearch {
        let imposed = self.imposed_search(contender.definition());
        self.with_sigma(imposed.unwrap_or_else(|| contender.line_search()))
    }

    /// The readings of the grid that the paper leaves open, and that change some contender's runs.
    #[doc(hidden)]
    pub fn readings(&self, contenders: &[Contender]) -> Vec<Reading> {
        let is_open = |reading: &Reading| match reading {
            Reading::Sigma(_) => !self.fixes_sigma,
            Reading::PowellRestart => !self.fixes_restart,
            _ => true,
        };
        let is_new = |reading: &Reading| {
            *reading == Reading::Baseline || contenders.iter().any(|c| self.changes(*reading, c))
        };
        let grid = Reading::GRID.iter().copied();
        grid.filter(is_open).filter(is_new).collect()
    }

    /// Whether `reading` runs `contender` otherwise than this protocol does.
    #[doc(hidden)]
    pub fn changes(&self, reading: Reading, contender: &Contender) -> bool {
        let text = |protocol: &Self| protocol.search_text(protocol.line_search_of(contender));
        text(&self.under(reading)) != text(self) || contender.under(reading).is_some()
    }

    /// The protocol with the one choice that `reading` changes.
    #[doc(hidden)]
    pub fn under(&self, reading: Reading) -> Self {
        let protocol = Self {
            reading,
            ..self.clone()
        };
        match reading {
            Reading::Baseline => self.clone(),
            Reading::FirstStep(rule) => protocol.first_step(rule),
            Reading::LazyGradient(lazy) => protocol.lazy_gradient(lazy),
            _ => protocol,
        }
    }

    /// The protocol as release 0.1.0 ran it, if that differs. Its files resume under that one.
    pub(crate) fn as_first_released(&self) -> Option<Self> {
        self.had_max_norm.then(|| self.clone().norm(Norm::Max))
    }

    /// `search` with the reading's sigma, unless it has no sigma or this one is invalid for it.
    pub(crate) fn with_sigma(&self, search: LineSearch) -> LineSearch {
        let (Reading::Sigma(sigma), text) = (self.reading, search.to_string()) else {
            return search;
        };
        let setting = |setting: &str| match setting.split_once("sigma=") {
            Some((before, _)) => format!("{before}sigma={sigma}"),
            None => setting.to_owned(),
        };
        let settings: Vec<String> = text.split(',').map(setting).collect();
        settings.join(",").parse().unwrap_or(search)
    }

    /// The line search as result files record it, with any option that is not the default.
    pub(crate) fn search_text(&self, search: LineSearch) -> String {
        let mut text = search.to_string();
        if self.first_step != FirstStep::Curvature {
            text += &format!(" first-step={}", self.first_step);
        }
        text + if self.lazy_gradient {
            " lazy-gradient"
        } else {
            ""
        }
    }

    pub(crate) fn imposed_search(&self, definition: &str) -> Option<LineSearch> {
        let exception = self.exceptions.iter().find(|(m, _)| m.name() == definition);
        exception.map(|(_, search)| *search).or(self.line_search)
    }

    /// The stopping rule as result files record it. Files are compared by this text, so it must
    /// not change.
    pub(crate) fn stopping_text(&self) -> String {
        let mut text = format!("gtol={:e}", self.tolerance);
        text += if self.norm == Norm::Max {
            " norm=max"
        } else {
            " norm=2"
        };
        text += match self.relative_to {
            RelativeTo::Start => " relative-to=start",
            RelativeTo::OnePlusValue => " relative-to=value",
            _ => "",
        };
        text.extend(self.value_change.map(|limit| format!(" ftol={limit:e}")));
        text += &format!(" max-iterations={}", self.max_iterations);
        let evaluations = self.max_evaluations;
        text.extend(evaluations.map(|limit| format!(" max-evaluations={limit}")));
        let seconds = self.time_limit.map(|limit| limit.as_secs_f64());
        text.extend(seconds.map(|limit| format!(" time-limit={limit}")));
        text
    }
}
