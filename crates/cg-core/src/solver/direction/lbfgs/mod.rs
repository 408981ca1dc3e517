//! Directions from the last few steps: [`QuasiNewton`].

/// Runs the same code on a [`Memory`] of either length.
macro_rules! either {
    ($memory:expr, $history:ident => $code:expr) => {
        match $memory {
            Memory::Short($history) => $code,
            Memory::Long($history) => $code,
        }
    };
}

#[cfg(feature = "serde")]
pub(crate) use either;

pub mod history;
pub mod passes;
pub mod probation;
mod products;
pub mod scaling;

use alloc::boxed::Box;

use self::history::History;
use super::context::{Context, LastStep, SearchStart, check_descent};
use crate::solver::workspace::Workspace;
use crate::{Direction, FirstStep, InvalidOption, Restart, Scalar, Status};

/// The default method's number of pairs.
const FEW_PAIRS: usize = 3;
const MOST_PAIRS: usize = 16;
/// Empirical: sigma for a search with nothing in memory, whose step sets the scale of the next.
const FIRST_SIGMA: f64 = 0.01;

/// Limited-memory BFGS, with steps made conjugate and a learnt diagonal scaling.
///
/// ```text
/// d = -H g,   H = gamma D updated by BFGS with the last m pairs (s, y),   first trial step 1
/// ```
///
/// **Conjugate pairs.** The new pair is made conjugate to each stored pair (s1, y1) in turn, the
/// newest first, for as long as f looks quadratic over both:
///
/// ```text
/// s = s - (s'y1/s1'y1) s1,   y = y - (s1'y/s1'y1) y1
/// ```
///
/// A unit step then both finishes the last line minimisation and starts the next. On a convex
/// quadratic, while D stands still and unit steps are accepted, the run therefore follows the
/// preconditioned linear conjugate gradient method at one evaluation a step, although every iterate
/// is a point that was evaluated. Correcting pairs towards conjugacy is Vlček and Lukšan's idea;
/// the test for when to do it is ours.
///
/// **Scaling.** D starts as the identity. Each step moves a candidate diagonal towards |s_i/y_i|,
/// the faster the more s and y agree in sign. It replaces D only once it has predicted several new
/// pairs clearly better, since each change costs the conjugacy built up so far. If the line search
/// then keeps correcting the step length, or the gradient falls slowly, D goes back to the identity
/// for a while. Learning costs time, so the first steps skip it unless s and y agree in every sign.
/// A [preconditioner](crate::preconditioner) takes the place of D, and is applied twice an iteration.
///
/// **Flat minima.** Where f along the direction looks like (a - m)^4, the approximate Wolfe search
/// goes on from the unit step to m.
///
/// **Safeguards.** Those of the [`Solver`](crate::Solver). A restart empties the memory and resets
/// D. Instead of setting a lower point aside, the run goes back to it, so the result can be above
/// the lowest value seen only by what the line search's `epsilon` allows as noise.
///
/// **Cost.** 2 m + 4 work vectors. An iteration makes three passes over them, beside the trials'.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QuasiNewton {
    pairs: usize,
}

impl QuasiNewton {
    /// With m = `pairs`, from 2 to 16.
    pub const fn new(pairs: usize) -> Self {
        Self { pairs }
    }

    /// m.
    pub const fn pairs(self) -> usize {
        self.pairs
    }

    pub(crate) fn validate(self) -> Result<(), InvalidOption> {
        let holds = (2..=MOST_PAIRS).contains(&self.pairs);
        InvalidOption::unless(holds, "pairs", self.pairs as f64, "from 2 to 16")
    }
}

/// The state of a [`QuasiNewton`] run. A short one has its own code, because with few variables the
/// time goes into the arrays that have a number for each pair.
#[expect(clippy::large_enum_variant, reason = "a box would be an allocation")]
pub enum Memory<T> {
    Short(History<T, FEW_PAIRS>),
    Long(Box<History<T, MOST_PAIRS>>),
}

impl<T: Scalar> Memory<T> {
    /// With no room reserved yet.
    #[inline]
    pub fn new(options: QuasiNewton, preconditioned: bool) -> Self {
        if options.pairs <= FEW_PAIRS {
            Self::Short(History::new(options.pairs, preconditioned))
        } else {
            Self::Long(Box::new(History::new(options.pairs, preconditioned)))
        }
    }

    /// `None` if memory is short.
    pub fn reserve(&mut self, length: usize) -> Option<()> {
        either!(self, history => history.reserve(length))
    }

    pub fn is_preconditioned(&self) -> bool {
        either!(self, history => history.probation.is_none())
    }

    /// Writes -H g, or restarts if that is no descent direction.
    pub fn next(
        &mut self,
        vectors: &mut Workspace<'_, T>,
        last: Option<&LastStep>,
        context: &mut Context<'_, T>,
    ) -> Result<SearchStart, Status> {
        let (options, cold) = (*context.line_search, last.is_none());
        let (unit, mut restart) = (options.capped(1.0), None);
        if let Some(LastStep {
            step, sum_abs_dy, ..
        }) = last
        {
            // Without curvature there is no positive definite update.
            let mut checked = Err(Restart::Uphill);
            if step.dy > 0.0 {
                let solve = &mut *context.precondition;
                let ray =
                    either!(&mut *self, it => it.turn(vectors, (step, *sum_abs_dy), unit, solve));
                checked = check_descent::<T>(ray.slope, step.gg, ray.squared_length).map(|()| ray);
            }
            match checked {
                Ok(ray) => return Ok(SearchStart { ray, options, cold }),
                Err(reason) => restart = Some(reason),
            }
        }
        let ray = match either!(self, it => it.restart(vectors, unit, context.precondition))? {
            Some(ray) => ray,
            None => {
                let steepest = Direction::STEEPEST_DESCENT;
                let warm = last.map(|last| FirstStep::Curvature.warm(&last.step, 0.0, steepest));
                let step = options.capped(warm.unwrap_or_else(|| {
                    FirstStep::Curvature.cold(context.x_norms, context.value, context.gradient)
                }));
                vectors.update_direction(steepest, step).downhill()?
            }
        };
        if let Some(reason) = restart {
            context.restarts.record(reason, context.iteration);
        }
        let options = options.tightened(FIRST_SIGMA);
        Ok(SearchStart { ray, options, cold })
    }
}
