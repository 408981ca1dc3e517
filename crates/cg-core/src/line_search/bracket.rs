//! The Wolfe searches: enclose a minimiser of phi, then close in on it by interpolation.
//!
//! This follows Moré and Thuente, "Line search algorithms with guaranteed sufficient decrease",
//! and ends when the conditions hold, the trials run out, or the interval is down to rounding.
//! It departs from them in that:
//!
//! - a trial that is not finite becomes the far end of the interval;
//! - an interpolated step that rounding has put outside the interval is replaced by the midpoint.
//!
//! The approximate and exact searches also:
//!
//! - replace a value by the integral of the slopes when the two agree to within the noise in f.
//!   Cubic steps then become secant steps, which need no values;
//! - extrapolate further, and interpolate with a power law where phi rises faster than a cubic;
//! - if strong, go on from a first trial to the minimiser where phi is a parabola;
//! - if weak, and for a quasi-Newton method, do the same where phi is a flat quartic.
//!
//! For a quasi-Newton method, every search extrapolates by growing factors while phi is straight.

use super::interpolate::{cubic, flat_quartic, quadratic, secant, steep_power};
use super::options::Kind;
use super::{Action, Line, LineSearch, Trial};

/// The interval must shrink to this fraction in two trials, or it is bisected.
const SHRINKAGE: f64 = 0.66;
/// An extrapolation goes on by between these multiples of the last advance.
const EXTRAPOLATION: (f64, f64) = (1.1, 4.0);
/// Empirical: the same for the approximate searches, when the slopes point at a minimiser.
const FREE_EXTRAPOLATION: (f64, f64) = (0.01, 1000.0);

/// Empirical: the relative change in the slope below which phi counts as straight.
const STRAIGHT: f64 = 1e-3;
/// Empirical: on a projected path the slope jumps, so the curvature condition may never hold. After
/// this many trials, enough decrease will do.
const TRIALS_AT_KINKS: u32 = 6;

/// Empirical: the relative misfit up to which phi counts as a parabola.
const PARABOLIC: f64 = 1e-4;
/// A slope that has shrunk by this factor is not refined.
const EXACT_ENOUGH: f64 = 1e-6;
/// The shape of phi shows only in a fall of this many times the noise.
const SIGNAL_TO_NOISE: f64 = 1000.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bracket {
    pub options: LineSearch,
    pub line: Line,
    /// The end of the interval with the lower value. Its slope points into the interval.
    pub near: Trial,
    /// The other end, once a minimiser is enclosed.
    pub far: Option<Trial>,
    /// Whether some trial has had enough decrease and a slope that is not negative.
    pub passed_minimum: bool,
    /// The interval's width after each of the last two trials, the older first.
    pub widths: [f64; 2],
    /// The fraction of a non-finite step to try next. It shrinks with each one.
    pub contraction: f64,
    pub trials: u32,
}

impl Bracket {
    pub fn new(options: &LineSearch, line: Line) -> Self {
        Self {
            options: *options,
            line,
            near: Trial {
                step: 0.0,
                delta_f: 0.0,
                slope: line.slope,
            },
            far: None,
            passed_minimum: false,
            widths: [f64::INFINITY; 2],
            contraction: 0.1,
            trials: 0,
        }
    }

    pub fn tell(&mut self, trial: Trial) -> Action {
        self.trials += 1;
        let decreases = trial.is_finite() && self.decreases(trial);
        let at_limit = trial.step >= self.options.max_step && trial.slope < 0.0;
        if decreases
            && !at_limit
            && let Some(step) = self.extrapolate(trial)
        {
            self.near = trial;
            return Action::Try(self.options.capped(step));
        }
        if decreases
            && (at_limit || (self.meets_curvature(trial) && !self.is_worth_refining(trial)))
        {
            return Action::Accept;
        }
        let proposal = if trial.is_finite() {
            self.narrow(self.smoothed(trial))
        } else {
            self.contract(trial)
        };
        match self.safeguarded(proposal) {
            Some(step) if self.trials < self.options.max_trials => Action::Try(step),
            Some(_) => Action::Fail,
            None => self.at_rounding(decreases),
        }
    }

    /// Ends a search whose interval is down to rounding. An exact search can ask for no more.
    fn at_rounding(&self, decreases: bool) -> Action {
        if decreases && self.options.kind == Kind::Exact && self.changes_sign() {
            Action::Accept
        } else {
            Action::Fail
        }
    }

    /// Whether to accept a trial that bounds have bent off the line. `first_order` is the change in
    /// f that the gradient predicts for the step taken: from its start, and from its end.
    pub fn accepts_projected(&self, trial: Trial, first_order: [f64; 2]) -> bool {
        let required = self.options.delta * first_order[0];
        let by_slopes = trial.delta_f.abs() <= self.line.allowance
            && 0.5 * (first_order[0] + first_order[1]) <= required;
        let is_lowest = trial.delta_f <= self.near.delta_f + self.line.noise;
        let exhausted = self.far.is_some() && self.trials + 1 >= TRIALS_AT_KINKS && is_lowest;
        trial.is_finite()
            && required < 0.0
            && (trial.delta_f <= required || by_slopes)
            && (self.meets_curvature(trial) || exhausted)
    }

    /// Asks for the slope too, unless the value alone shows that the step is too long.
    pub fn tell_value(&mut self, step: f64, delta_f: f64) -> Action {
        let lower = delta_f <= step * self.required_slope() && delta_f <= self.near.delta_f;
        if lower || (self.options.kind.is_approximate() && delta_f <= self.line.allowance) {
            return Action::Try(step);
        }
        self.trials += 1;
        let (near, slope) = (self.near, f64::NAN);
        let trial = Trial {
            step,
            delta_f,
            slope,
        };
        let proposal = if delta_f.is_finite() {
            self.far = Some(trial);
            // A parabola through a steep rise has its minimiser far too near.
            let least = near.step + 0.1 * (step - near.step);
            farther(near.step, quadratic(near, trial), least)
        } else {
            self.contract(trial)
        };
        match self.safeguarded(proposal) {
            Some(step) if self.trials < self.options.max_trials => Action::TryValue(step),
            _ => Action::Fail,
        }
    }

    fn required_slope(&self) -> f64 {
        self.options.delta * self.line.slope
    }

    fn decreases(&self, trial: Trial) -> bool {
        trial.delta_f <= trial.step * self.required_slope()
            || (self.options.kind.is_approximate()
                && trial.delta_f <= self.line.allowance
                && trial.slope <= 2.0 * self.required_slope() - self.line.slope
                // Without this, a rise in f that the slopes do not explain would pass at a cap.
                && (self.meets_curvature(trial) || trial.delta_f <= 0.0))
    }

    fn meets_curvature(&self, trial: Trial) -> bool {
        let bound = -self.options.sigma * self.line.slope;
        trial.slope >= -bound && (trial.slope <= bound || !self.options.kind.is_strong())
    }

    /// Whether an acceptable first trial lies on a parabola, but not at its minimiser. One more
    /// gets there, and on an ill-conditioned quadratic only exact steps keep directions conjugate.
    fn is_worth_refining(&self, trial: Trial) -> bool {
        let trapezoid = 0.5 * (self.line.slope + trial.slope) * trial.step;
        self.options.kind == Kind::ApproximateStrongWolfe
            && self.trials == 1
            && self.options.max_trials > 1
            && trial.slope.abs() > -EXACT_ENOUGH * self.line.slope
            && (trial.delta_f - trapezoid).abs() <= self.line.noise - PARABOLIC * trapezoid
    }

    /// The next step if the first trial is acceptable, but far short of a quartic's minimiser.
    fn extrapolate(&self, trial: Trial) -> Option<f64> {
        let first = self.trials == 1 && self.options.max_trials > 1;
        let trusted = -trial.delta_f > SIGNAL_TO_NOISE * self.line.noise;
        let allowed = self.line.may_extrapolate && self.options.kind == Kind::ApproximateWolfe;
        (allowed && first && trusted).then(|| flat_quartic(self.line.slope, trial))?
    }

    /// Ends the search if the interval is so short that x has rounded to the same point as at one of
    /// its ends.
    pub fn end_below_resolution(&self, trial: Trial) -> Option<Action> {
        let far = self.far?;
        let same = trial.slope == self.near.slope || trial.slope == far.slope;
        let is_below = same
            && !(self.decreases(trial) && self.meets_curvature(trial))
            && trial.delta_f.abs() <= self.line.noise
            && far.step < 100.0 * trial.step;
        is_below.then(|| self.at_rounding(trial.delta_f < 0.0 && self.decreases(trial)))
    }

    fn changes_sign(&self) -> bool {
        self.far
            .is_some_and(|far| far.is_finite() && (far.slope < 0.0) != (self.near.slope < 0.0))
    }

    /// The trial with the trapezoid rule's value, if the computed one is no better than that.
    fn smoothed(&self, trial: Trial) -> Trial {
        let near = self.near;
        let delta_f = near.delta_f + 0.5 * (near.slope + trial.slope) * (trial.step - near.step);
        let noise = self.line.noise + self.options.noise(trial.delta_f.abs(), 0.0);
        if (delta_f - trial.delta_f).abs() < noise && trial.delta_f <= self.line.allowance {
            Trial { delta_f, ..trial }
        } else {
            trial
        }
    }

    fn contract(&mut self, trial: Trial) -> f64 {
        self.far = Some(Trial {
            delta_f: f64::NAN,
            slope: f64::NAN,
            ..trial
        });
        if self.near.step > 0.0 {
            if self.line.may_extrapolate && trial.step > 10.0 * self.near.step {
                return libm::sqrt(self.near.step) * libm::sqrt(trial.step);
            }
            return 0.5 * (self.near.step + trial.step);
        }
        let step = self.contraction * trial.step;
        self.contraction = (0.1 * self.contraction).max(1e-10);
        step
    }

    /// Takes a finite trial into the interval, and proposes the next step.
    fn narrow(&mut self, trial: Trial) -> f64 {
        let enough = trial.delta_f <= trial.step * self.required_slope();
        self.passed_minimum |= enough && trial.slope >= 0.0;
        // A lower value without enough decrease: work on psi(a) = phi(a) - delta a phi'(0), whose
        // minimisers have it.
        let on_psi = !self.passed_minimum && !enough && trial.delta_f <= self.near.delta_f;
        let shift = if on_psi { self.required_slope() } else { 0.0 };
        let shifted = |t: Trial| Trial {
            delta_f: t.delta_f - shift * t.step,
            slope: t.slope - shift,
            ..t
        };
        let (near, new, far) = (shifted(self.near), shifted(trial), self.far.map(shifted));

        if new.delta_f > near.delta_f {
            self.far = Some(trial);
            return self.after_higher_value(near, new);
        }
        let sign_changed = new.slope * near.slope.signum() < 0.0;
        if sign_changed {
            self.far = Some(self.near);
        }
        self.near = trial;
        let change = (new.slope / near.slope - 1.0).abs();
        if self.line.may_extrapolate && far.is_none() && change < STRAIGHT {
            // The step may be too short by any factor, so the factor grows with each trial.
            new.step * libm::exp10(f64::from(self.trials)).min(1.0 / change)
        } else if sign_changed {
            // Case 2.
            let secant = secant(new, near);
            farther(new.step, cubic(new, near).unwrap_or(secant), secant)
        } else if new.slope.abs() < near.slope.abs() {
            self.after_gentler_slope(near, new, far)
        } else {
            // Case 4.
            match far {
                Some(far) if far.slope.is_nan() => quadratic(new, far),
                Some(far) => cubic(new, far).unwrap_or(f64::NAN),
                None => new.step + EXTRAPOLATION.1 * (new.step - near.step),
            }
        }
    }

    /// Case 1.
    fn after_higher_value(&self, near: Trial, new: Trial) -> f64 {
        let quadratic = quadratic(near, new);
        let cubic = cubic(near, new).unwrap_or(quadratic);
        let step = if (cubic - near.step).abs() < (quadratic - near.step).abs() {
            cubic
        } else {
            0.5 * (cubic + quadratic)
        };
        let power = self
            .options
            .kind
            .is_approximate()
            .then(|| steep_power(near, new));
        power
            .flatten()
            .map_or(step, |power| nearer(near.step, power, step))
    }

    /// Case 3.
    fn after_gentler_slope(&self, near: Trial, new: Trial, far: Option<Trial>) -> f64 {
        let advance = new.step - near.step;
        let cubic = cubic(new, near).filter(|step| (step - new.step) * advance > 0.0);
        let secant = secant(new, near);
        if let Some(far) = far {
            let step = nearer(new.step, cubic.unwrap_or(far.step), secant);
            return nearer(new.step, step, new.step + SHRINKAGE * (far.step - new.step));
        }
        let cubic = cubic.unwrap_or(new.step + EXTRAPOLATION.1 * advance);
        // Short advances are allowed only twice, so that they cannot creep.
        let free = self.options.kind.is_approximate() && self.trials <= 2;
        let (least, most) = if free {
            FREE_EXTRAPOLATION
        } else {
            EXTRAPOLATION
        };
        // The first trial is a guess, so the second may be as close to it as it likes.
        let least = if self.trials == 1 { 0.0 } else { least };
        let step = farther(new.step, cubic, secant);
        step.min(new.step + most * advance)
            .max(new.step + least * advance)
    }

    /// The step to try, or `None` if rounding leaves none.
    fn safeguarded(&mut self, proposal: f64) -> Option<f64> {
        let Some(far) = self.far else {
            let step = self.options.capped(proposal);
            return (step.is_finite() && step > self.near.step).then_some(step);
        };
        let (low, high) = (self.near.step.min(far.step), self.near.step.max(far.step));
        let width = high - low;
        let slow = width >= SHRINKAGE * self.widths[0];
        self.widths = [self.widths[1], width];
        let inside = low < proposal && proposal < high;
        let step = if inside && !slow {
            proposal
        } else {
            low + 0.5 * width
        };
        (width > 1e-14 * high && step > low).then_some(step)
    }
}

fn nearer(origin: f64, a: f64, b: f64) -> f64 {
    if (a - origin).abs() < (b - origin).abs() {
        a
    } else {
        b
    }
}

fn farther(origin: f64, a: f64, b: f64) -> f64 {
    if (a - origin).abs() > (b - origin).abs() {
        a
    } else {
        b
    }
}
