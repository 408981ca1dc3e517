//! Decides how fast the candidate diagonal learns, and when it replaces the one in use.
//!
//! All the constants are empirical. With a diagonal C, and s and y as unit vectors,
//!
//! ```text
//! a_i = (s_i^2/C_i)/(s'C^-1 s),   b_i = (C_i y_i^2)/(y'C y),   C_i = C_i sqrt((a_i + k)/(b_i + k))
//! ```
//!
//! With k = 0 this makes C y parallel to s, which finds a diagonal Hessian in one step and is noise
//! for any other. So the damping k grows with the share of s'y that comes from entries of opposite
//! sign, which a diagonal Hessian cannot produce.

use crate::Step;

/// k as a multiple of that share, times the size of a typical a_i or b_i that matters.
const DAMPING: f64 = 30.0;
/// Keeps entries where s and y are both zero as they are.
const LEAST_DAMPING: f64 = 1e-30;
/// Misfits below this are equally good.
const NEGLIGIBLE_MISFIT: f64 = 0.01;
/// Learning does not begin with a step that the identity fits this well.
const LEAST_MISFIT: f64 = 1e-4;
/// The weight of earlier pairs in the average gain.
const PERSISTENCE: f64 = 0.8;
/// The least gain at which the candidate is adopted.
const ADOPT: f64 = 0.5;
/// The gain at which it is discarded.
const DISCARD: f64 = -0.3;

/// y'D y, s'D^-1 s, y'C y, s'C^-1 s, and the sums of the squares of the terms of the last two; for s
/// and y as unit vectors.
pub type Fit = [f64; 6];

/// The factors that scale d and y to length 1.
#[inline]
pub fn units(step: &Step) -> [f64; 2] {
    [1.0 / libm::sqrt(step.dd), 1.0 / libm::sqrt(step.yy)]
}

/// Whether any diagonal could fit the step clearly better than the identity does.
#[inline]
pub fn has_room_to_gain(step: &Step) -> bool {
    step.dd / step.dy * (step.yy / step.dy) > 1.0 + LEAST_MISFIT
}

/// What becomes of the candidate after it has learnt from a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Wait,
    Adopt,
    Discard,
}

/// How the candidate changes: a_i = `of_d` d_i^2/C_i and b_i = `of_y` C_i y_i^2.
#[derive(Clone, Copy, Debug)]
pub struct Lesson {
    pub of_d: f64,
    pub of_y: f64,
    pub damping: f64,
    pub fate: Fate,
}

/// The case for and against a change of diagonal.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    /// A moving average of the logarithm of how much better the candidate fitted pairs that it had
    /// not yet seen.
    pub gain: f64,
    /// How many pairs in a row have been made conjugate.
    pub conjugate_run: f64,
}

impl Evidence {
    pub const NONE: Self = Self {
        gain: 0.0,
        conjugate_run: 0.0,
    };

    /// The gain that pays for a change, which throws away a long run of conjugate steps.
    fn price(&self) -> f64 {
        ADOPT + 0.4 * libm::log1p(self.conjugate_run / 30.0)
    }

    fn decide(&mut self, gain: f64, conjugate: bool) -> Fate {
        self.gain = PERSISTENCE * self.gain + (1.0 - PERSISTENCE) * gain;
        self.conjugate_run = if conjugate {
            self.conjugate_run + 1.0
        } else {
            0.0
        };
        let fate = if self.gain > ADOPT && self.gain > self.price() {
            Fate::Adopt
        } else if self.gain >= DISCARD {
            return Fate::Wait;
        } else {
            Fate::Discard
        };
        self.gain = 0.0;
        fate
    }

    /// `unsigned` is the sum of |d_i y_i|.
    #[inline]
    pub fn weigh(
        &mut self,
        step: &Step,
        fit: &Fit,
        units: [f64; 2],
        unsigned: f64,
        conjugate: bool,
    ) -> Lesson {
        let cosine = step.dy * units[0] * units[1];
        let [y_d_y, s_d_s, y_c_y, s_c_s, y_spread, s_spread] = *fit;
        // The squared tangent of the angle between s and the scaled y.
        let misfit = |product: f64| product / (cosine * cosine) - 1.0 + NEGLIGIBLE_MISFIT;
        let gain = libm::log(misfit(y_d_y * s_d_s) / misfit(y_c_y * s_c_s));

        // Twice the share of s'y that comes from entries of opposite sign.
        let opposed = (unsigned / step.dy - 1.0).max(0.0);
        let typical = 0.5 * (s_spread / (s_c_s * s_c_s) + y_spread / (y_c_y * y_c_y));
        Lesson {
            of_d: units[0] * units[0] / s_c_s,
            of_y: units[1] * units[1] / y_c_y,
            damping: DAMPING * opposed * typical + LEAST_DAMPING,
            fate: self.decide(gain, conjugate),
        }
    }
}
