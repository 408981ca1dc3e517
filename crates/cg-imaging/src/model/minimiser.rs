//! The solver's settings, and the statistics of its runs.

use cg_core::{LineSearch, Report, Rule, Solver, Status, Stopping};
use cg_methods::Method;

/// The method unless another is chosen. On these objectives, a plain formula's cheap iterations and
/// few vectors beat the catalogue's default.
pub(crate) const METHOD: Method = cg_methods::catalogue::DK;

/// The settings from which each thread builds its solver.
#[derive(Clone, Copy)]
pub(crate) struct Minimiser<'a> {
    pub rule: &'a (dyn Rule + Send + Sync),
    pub line_search: LineSearch,
    pub stopping: Stopping,
}

impl<'a> Minimiser<'a> {
    pub fn solver(&self) -> Solver<&'a dyn Rule> {
        Solver::new(self.rule as &dyn Rule)
            .line_search(self.line_search)
            .stopping(self.stopping)
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct SolveStats {
    pub iterations: u64,
    pub evaluations: u64,
    pub unfinished: Option<Status>,
}

impl From<&Report<f32>> for SolveStats {
    fn from(report: &Report<f32>) -> Self {
        // A stall is the limit of single precision, which is far finer than a grey level.
        let finished = report.converged() || report.status == Status::Stalled;
        Self {
            iterations: report.iterations,
            evaluations: report.function_evaluations,
            unfinished: (!finished).then_some(report.status),
        }
    }
}

impl SolveStats {
    /// Adds a later run on the same samples.
    pub fn add_sequential(self, later: Self) -> Self {
        Self {
            iterations: self.iterations + later.iterations,
            evaluations: self.evaluations + later.evaluations,
            unfinished: self.unfinished.or(later.unfinished),
        }
    }

    /// Merges a run on other samples.
    pub fn merge_parallel(self, other: Self) -> Self {
        Self {
            iterations: self.iterations.max(other.iterations),
            evaluations: self.evaluations.max(other.evaluations),
            unfinished: self.unfinished.or(other.unfinished),
        }
    }
}
