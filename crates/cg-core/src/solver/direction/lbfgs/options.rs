use alloc::string::String;

use crate::{Direction, InvalidOption, LineSearch, Rule, Step};

const MIN_AUTOMATIC_PAIRS: usize = 3;
const MAX_AUTOMATIC_PAIRS: usize = 50;
/// Pairs times variables, up to which the memory stays in the processor's cache.
const CHEAP_ENTRIES: u64 = 200_000;

/// Limited-memory BFGS, with conjugate pairs and a diagonal scaling. It is the default method.
///
/// ```text
/// d = -H g,   H = D updated by BFGS with the last m pairs (s, y),   first trial step 1
/// ```
///
/// **Conjugate pairs.** Where f looks quadratic, the new pair is made conjugate to each of the two
/// before it, after Vlček and Lukšan:
///
/// ```text
/// s = s - (s'y1/s1'y1) s1,   y = y - (s1'y/s1'y1) y1
/// ```
///
/// A unit step then both finishes the last line minimisation and starts the next. On a convex
/// quadratic, while D stands still, the run follows the preconditioned linear conjugate gradient
/// method at one evaluation a step.
///
/// **Scaling.** D starts as a multiple of the squares of the variables' sizes: the
/// [typical ones](crate::Solver::typical_sizes), or else those of the start unless the gradient
/// shows that they are no guide. Every step then updates it as Gilbert and Lemaréchal do:
///
/// ```text
/// D = D s'y/y'D y,   then   1/D_i = (1 - s_i^2/(D_i s'D^-1 s))/D_i + y_i^2/s'y
/// ```
///
/// There are three exceptions:
///
/// - With m or more variables, while every s_i y_i has been positive, as for a separable f, D_i is
///   s_i/y_i and no pair is kept.
/// - With fewer, once the run slows down, a D_i that the pairs show to be far too small is raised.
/// - While f has been exactly quadratic and D fits the steps little better than the identity, the
///   identity is used, since a changing D would spoil conjugacy.
///
/// With m or more variables and D in use, the memory and D start afresh at iterations 256, 512 and
/// so on. A [preconditioner](crate::preconditioner) takes the place of D, and is applied twice an
/// iteration.
///
/// **Line search.** Where f along the direction looks like (a - m)^4, the approximate Wolfe search
/// goes on from the unit step to m.
///
/// **Safeguards.** Those of the [`Solver`](crate::Solver). A restart empties the memory and resets
/// D. Instead of storing a lower trial point, the run goes back to it, so the result can be above
/// the lowest value seen only by the noise in f.
///
/// **Cost.** 2 m + 4 work vectors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QuasiNewton {
    pairs: Option<usize>,
}

impl QuasiNewton {
    /// With m chosen from the number of variables n: 2 n + 6, but at most 50 and 200,000/n, and at
    /// least 3.
    pub const AUTOMATIC: Self = Self { pairs: None };

    /// With m = `pairs`, from 2 to 1,000.
    pub const fn new(pairs: usize) -> Self {
        Self { pairs: Some(pairs) }
    }

    /// m; for [`AUTOMATIC`](Self::AUTOMATIC), the least that it chooses.
    pub const fn pairs(self) -> usize {
        match self.pairs {
            Some(pairs) => pairs,
            None => MIN_AUTOMATIC_PAIRS,
        }
    }

    pub(crate) fn pairs_for(self, dimension: u64) -> usize {
        let useful = dimension.saturating_mul(2).saturating_add(6);
        let cheap = useful.min(CHEAP_ENTRIES / dimension.max(1)) as usize;
        (self.pairs).unwrap_or(cheap.clamp(MIN_AUTOMATIC_PAIRS, MAX_AUTOMATIC_PAIRS))
    }

    pub(crate) fn validate(self) -> Result<(), InvalidOption> {
        let holds = (2..=1000).contains(&self.pairs());
        InvalidOption::unless(holds, "pairs", self.pairs() as f64, "from 2 to 1000")
    }
}

impl Rule for QuasiNewton {
    fn direction(&self, _: &Step) -> Direction {
        Direction::STEEPEST_DESCENT
    }

    fn line_search(&self) -> LineSearch {
        LineSearch::approximate_wolfe(1e-4, 0.9)
    }

    fn quasi_newton(&self) -> Option<QuasiNewton> {
        Some(*self)
    }

    fn label(&self) -> Option<String> {
        self.pairs.is_none().then(|| "default".into())
    }
}
