//! Computes new values for the damaged samples. Nothing here knows a detector.

pub(crate) mod minimiser;
pub(crate) mod steered;
pub mod two_phase;

use cg_core::{LineSearch, Norm, RelativeTo, Stopping};

use crate::{Steered, TwoPhase};

/// What is minimised to find the values of the damaged samples.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Model {
    /// The default, which follows edges and textures and uses all colours.
    Steered(Steered),
    /// The papers' model, one colour at a time.
    TwoPhase(TwoPhase),
}

impl Default for Model {
    fn default() -> Self {
        Self::Steered(Steered::new())
    }
}

impl Model {
    /// When its minimisations stop, unless the [`Restorer`](crate::Restorer) is told otherwise.
    ///
    /// For the two-phase model it is the rule of Souli et al.: a relative change in the objective
    /// of 1e-4, or 300 iterations. If the change was small only because the last direction was far
    /// worse than -g, another run starts from there. Each round of the steered model ends when the
    /// gradient's 2-norm has fallen to a tenth, or after 1000 iterations. A grey image is better
    /// conditioned, and a restorer that was given no rule stops at a sixth for it.
    pub fn stopping(&self) -> Stopping {
        match self {
            Self::Steered(_) => Stopping::new()
                .gradient(0.1)
                .norm(Norm::Euclidean)
                .relative_to(RelativeTo::Start)
                .max_iterations(1000),
            // Samples that are no candidates are flat variables, which the default test would report.
            Self::TwoPhase(_) => Stopping::new()
                .norm(Norm::Max)
                .value_change(1e-4)
                .max_iterations(300),
        }
    }

    /// The line search for the default method. It is loose, so that most iterations take one
    /// evaluation.
    pub(crate) fn line_search(&self) -> LineSearch {
        match self {
            // The approximate search would refine every step on a quadratic.
            Self::Steered(_) => LineSearch::strong_wolfe(1e-4, 0.9),
            Self::TwoPhase(_) => LineSearch::approximate_strong_wolfe(1e-4, 0.4),
        }
    }
}

impl From<Steered> for Model {
    fn from(model: Steered) -> Self {
        Self::Steered(model)
    }
}

impl From<TwoPhase> for Model {
    fn from(model: TwoPhase) -> Self {
        Self::TwoPhase(model)
    }
}
