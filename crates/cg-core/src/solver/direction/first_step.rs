//! Estimates of the minimiser along a new direction, for the line search to try first.

use core::fmt;
use core::str::FromStr;

use crate::solver::workspace::Norms;
use crate::{Direction, Step, UnknownName, name};

/// The step length that a formula's line search tries first. Papers seldom state it, and with a
/// loose search it can decide which formula wins.
///
/// Below, dn is the new direction and the rest is as in [`Step`]. The first search, and one after a
/// failed search, has no step to go by: there [`Slope`](Self::Slope), [`Length`](Self::Length) and
/// [`Decrease`](Self::Decrease) try 1/max |g_i|, or 1 with a preconditioner. A
/// [`QuasiNewton`](crate::QuasiNewton) method ignores the choice, and a method's own
/// [unit step](crate::RestartPolicy::unit_step) overrides it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FirstStep {
    /// The minimiser if the curvature along d also holds along dn. The first search moves x by a
    /// tenth of its largest entry.
    #[default]
    Curvature,
    /// Always 1.
    One,
    /// alpha p'd/g'dn, which expects the same first-order decrease (Shanno and Phua).
    Slope,
    /// alpha |d|/|dn|, as long as the last step.
    Length,
    /// 2 (f - f_previous)/g'dn, the minimiser of a parabola that repeats the last decrease.
    Decrease,
}

impl FirstStep {
    /// Every choice.
    pub const ALL: &[Self] = &[
        Self::Curvature,
        Self::One,
        Self::Slope,
        Self::Length,
        Self::Decrease,
    ];

    /// The name that it is parsed from and displayed as.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Curvature => "curvature",
            Self::One => "one",
            Self::Slope => "slope",
            Self::Length => "length",
            Self::Decrease => "decrease",
        }
    }

    /// Along -g, with no history.
    pub(crate) fn cold(self, x: Norms, value: f64, gradient: Norms) -> f64 {
        /// Empirical: the fraction of x's size to move by.
        const FRACTION: f64 = 0.1;

        let unit_move = 1.0 / gradient.max;
        match self {
            // The second is for x = 0: a parabola with this slope that falls by |f|.
            Self::Curvature => first_usable([
                FRACTION * x.max / gradient.max,
                2.0 * value.abs() / gradient.squared,
                unit_move,
            ]),
            Self::One => 1.0,
            _ => first_usable([unit_move; 3]),
        }
    }

    /// Along `direction`, after a `step` that lowered f by `decrease`.
    pub(crate) fn warm(self, step: &Step, decrease: f64, direction: Direction) -> f64 {
        let (slope, squared_length) = (direction.slope(step), direction.squared_length(step));
        let estimate = match self {
            Self::Curvature => -slope * step.alpha * step.dd / (step.dy * squared_length),
            Self::One => 1.0,
            Self::Slope => step.alpha * step.pd / slope,
            Self::Length => step.alpha * libm::sqrt(step.dd / squared_length),
            Self::Decrease => -2.0 * decrease / slope,
        };
        // Without positive curvature or a decrease, expect twice the last first-order decrease.
        first_usable([estimate, 2.0 * step.alpha * step.pd / slope, step.alpha])
    }
}

impl fmt::Display for FirstStep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for FirstStep {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Self, UnknownName> {
        name::find(
            "first step",
            text,
            Self::ALL.iter().map(|&it| (it.name(), it)),
        )
    }
}

fn first_usable(steps: [f64; 3]) -> f64 {
    steps
        .into_iter()
        .find(|step| step.is_normal() && *step > 0.0)
        .unwrap_or(1.0)
}
