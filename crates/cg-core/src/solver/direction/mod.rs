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
use super::convergence::probe_scale::ProbeScale;
use super::machine::agree;
use super::workspace::{InnerProducts, Ray, Workspace};
use crate::{QuasiNewton, Rule, Scalar, Status};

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
    const FORMULA: Self = Self {
        stores_best_point: true,
        predicts_rejection: true,
        may_extrapolate: false,
        squares_gradient: true,
    };
    pub const LBFGS: Self = Self {
        stores_best_point: false,
        predicts_rejection: false,
        may_extrapolate: true,
        squares_gradient: false,
    };

    pub fn of(rule: &dyn Rule) -> Self {
        rule.quasi_newton().map_or(Self::FORMULA, |_| Self::LBFGS)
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
    /// For `dimension` variables, which several processes share if `is_split`. It has no room for its
    /// vectors yet. `None` if memory is short.
    pub fn new(
        rule: &dyn Rule,
        preconditioned: bool,
        dimension: u64,
        is_split: bool,
    ) -> Option<Self> {
        Some(match rule.quasi_newton() {
            Some(options) => {
                let order = options.pairs_for(dimension);
                let length = (!is_split && !preconditioned).then_some(dimension);
                let width = Lbfgs::<T>::table_width(order, length);
                Self::Lbfgs(Lbfgs::new(order, width, preconditioned)?)
            }
            None if preconditioned => Self::PreconditionedCg(PreconditionedCg::NEW),
            None => Self::Cg,
        })
    }

    /// If `probe` shows the scaling to be far off, and the default's memory would span the space:
    /// becomes L-BFGS with the probe's scaling, and writes its first direction.
    pub fn rescale(
        &mut self,
        vectors: &mut Workspace<'_, T>,
        dimension: u64,
        probe: impl FnOnce(&Workspace<'_, T>) -> ProbeScale,
        step: f64,
    ) -> Option<Ray> {
        let order = QuasiNewton::AUTOMATIC.pairs_for(dimension);
        let diagonal = match self {
            _ if order as u64 <= dimension => return None,
            Self::Lbfgs(lbfgs) if !lbfgs.preconditioned => Some(&*lbfgs.scaling.diagonal),
            Self::Cg => None,
            _ => return None,
        };
        let probe = probe(vectors);
        if !probe.discredits(diagonal, vectors) {
            return None;
        }
        if let Self::Lbfgs(lbfgs) = self {
            return Some(lbfgs.restart_from(vectors, probe, step));
        }
        let lbfgs = Lbfgs::new(order, order, false)
            .and_then(|mut lbfgs| lbfgs.reserve(vectors.length()).map(|()| lbfgs));
        let mut lbfgs = agree(vectors.group(), lbfgs.ok_or(()), ()).ok()?;
        let ray = lbfgs.restart_from(vectors, probe, step);
        *self = Self::Lbfgs(lbfgs);
        Some(ray)
    }

    pub fn policy(&self, rule: &dyn Rule) -> Policy {
        match self {
            Self::Lbfgs(_) => Policy::LBFGS,
            _ => Policy::of(rule),
        }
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
    #[inline(always)]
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
