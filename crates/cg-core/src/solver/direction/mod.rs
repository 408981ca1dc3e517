//! The strategies that choose search directions. The engine sees only [`Strategy`].

mod cg;
pub mod context;
pub mod first_step;
pub mod lbfgs;
pub mod preconditioned_cg;
pub mod preconditioner;

use self::context::{Context, LastStep, SearchStart};
use self::lbfgs::Lbfgs;
use self::preconditioned_cg::PreconditionedCg;
use super::workspace::{InnerProducts, Workspace};
use crate::{Rule, Scalar, Status};

/// How the engine's line searches differ between strategies.
#[derive(Clone, Copy)]
pub struct Policy {
    /// A formula must take the step that its search accepts, so a lower trial point is copied to a
    /// vector of its own. Otherwise the run moves to the lower point.
    pub stores_best_point: bool,
    /// First trials are often rejected, so it can pay to compute only their slope.
    pub predicts_rejection: bool,
    /// The search may go beyond an acceptable first trial.
    pub may_extrapolate: bool,
    /// The strategy needs |g|^2, so a gradient too large to square counts as not finite.
    pub squares_gradient: bool,
}

impl Policy {
    pub fn of(rule: &dyn Rule) -> Self {
        let formula = rule.quasi_newton().is_none();
        Self {
            stores_best_point: formula,
            predicts_rejection: formula,
            may_extrapolate: !formula,
            squares_gradient: formula,
        }
    }
}

pub enum Strategy<T> {
    /// Until it is known whether there is a preconditioner.
    Undecided,
    Cg,
    PreconditionedCg(PreconditionedCg<T>),
    Lbfgs(Lbfgs<T>),
}

impl<T: Scalar> Strategy<T> {
    /// For `dimension` variables in all processes, with no room for its vectors yet. `None` if
    /// memory is short.
    pub fn new(rule: &dyn Rule, preconditioned: bool, dimension: u64) -> Option<Self> {
        Some(match rule.quasi_newton() {
            Some(options) => Self::Lbfgs(Lbfgs::new(options.pairs_for(dimension), preconditioned)?),
            None if preconditioned => Self::PreconditionedCg(PreconditionedCg::NEW),
            None => Self::Cg,
        })
    }

    /// `None` if memory is short.
    pub fn reserve(&mut self, length: usize) -> Option<()> {
        match self {
            Self::Undecided | Self::Cg => Some(()),
            Self::PreconditionedCg(cg) => cg.reserve(length),
            Self::Lbfgs(lbfgs) => lbfgs.reserve(length),
        }
    }

    pub fn is_preconditioned(&self) -> Option<bool> {
        match self {
            Self::Undecided => None,
            Self::Cg => Some(false),
            Self::PreconditionedCg(_) => Some(true),
            Self::Lbfgs(lbfgs) => Some(lbfgs.preconditioned),
        }
    }

    /// This process's share of the products that the strategy needs at the trial point.
    pub fn inner_products(&self, vectors: &Workspace<'_, T>) -> InnerProducts {
        match self {
            Self::Lbfgs(_) => vectors.lbfgs_products(),
            _ => vectors.cg_products(),
        }
    }

    /// Writes the next direction and its first trial point. `last` is `None` at the start and after
    /// a failed search.
    pub fn next(
        &mut self,
        vectors: &mut Workspace<'_, T>,
        last: Option<&LastStep>,
        context: &mut Context<'_, T>,
    ) -> Result<SearchStart, Status> {
        let (step, decrease) = last.map(|last| (last.step, last.decrease)).unzip();
        match self {
            Self::Undecided | Self::Cg => cg::next(vectors, None, step.zip(decrease), context),
            Self::PreconditionedCg(cg) => {
                let step = cg.advance(vectors, step, context.precondition)?;
                cg::next(vectors, Some(cg), step.zip(decrease), context)
            }
            Self::Lbfgs(lbfgs) => lbfgs.next(vectors, last, context),
        }
    }
}
