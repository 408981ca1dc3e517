//! Decides when a learnt diagonal has done harm.
//!
//! A diagonal spreads out eigenvalues that were equal, as those of many similar blocks or of a
//! low-rank term are, and that can cost a factor of 1000. The fit does not show it, because steps
//! lean towards the diagonal that made them. So a diagonal is judged by how the run goes. If it
//! fails, the identity gets a longer turn and the next diagonal twice the patience, which bounds
//! the time that is lost to the worse of the two. All the constants are empirical.

use core::ops::Range;

use crate::Step;

/// A step length outside this range shows that the direction had the wrong scale.
const WELL_SCALED: Range<f64> = 0.55..4.0;
/// What a well-scaled step takes off the count of badly scaled ones.
const FORGIVENESS: f64 = 0.1;
/// The count that the first diagonal is allowed.
const MISSES: f64 = 4.0;
/// The steps that the first diagonal is allowed for each tenfold fall in the gradient.
const STEPS_A_DIGIT: f64 = 50.0;
/// The identity's turn, as a multiple of the failed diagonal's.
const TURN: f64 = 2.0;
/// The identity's first turn, once the Hessian has shown that it is not diagonal. Many runs end
/// within it, before a diagonal could have paid for its learning.
const FIRST_TURN: f64 = 20.0;
/// The share of s'y from entries of opposite sign that rounding can explain.
const ROUNDING: f64 = 1e-6;

/// The record of the diagonals since the identity was last in use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tenure {
    pub steps: f64,
    pub misses: f64,
    /// |g|^2 when it had last fallen by a digit, and the steps since.
    pub mark: f64,
    pub since_mark: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Probation {
    /// `None` while the identity is in use.
    pub tenure: Option<Tenure>,
    /// The steps left of the identity's turn.
    pub turn: f64,
    pub patience: f64,
    /// Whether every step so far could have come from a diagonal Hessian.
    pub opening: bool,
}

impl Probation {
    pub const NEW: Self = Self {
        tenure: None,
        turn: 0.0,
        patience: 1.0,
        opening: true,
    };

    /// Notes that a diagonal comes into use after `step`.
    pub fn adopt(&mut self, step: &Step) {
        self.tenure.get_or_insert(Tenure {
            mark: step.gg,
            ..Tenure::default()
        });
    }

    /// Takes note of a step and its sum of |d_i y_i|, and says whether it is the identity's turn, in which nothing is
    /// learnt.
    #[inline]
    pub fn rests_after(&mut self, step: &Step, unsigned: f64) -> bool {
        let Some(tenure) = &mut self.tenure else {
            if self.opening && unsigned > (1.0 + ROUNDING) * step.dy {
                (self.opening, self.turn) = (false, FIRST_TURN);
            }
            self.turn -= 1.0;
            return self.turn >= 0.0;
        };
        let miss = if WELL_SCALED.contains(&step.alpha) {
            -FORGIVENESS
        } else {
            1.0
        };
        tenure.misses = (tenure.misses + miss).max(0.0);
        tenure.steps += 1.0;
        tenure.since_mark += 1.0;
        if step.gg < 0.01 * tenure.mark {
            (tenure.mark, tenure.since_mark) = (step.gg, 0.0);
        }
        let fails = tenure.misses > self.patience * MISSES
            || tenure.since_mark > self.patience * STEPS_A_DIGIT;
        if fails {
            *self = Self {
                turn: TURN * tenure.steps,
                tenure: None,
                patience: 2.0 * self.patience,
                opening: false,
            };
        }
        fails
    }
}
