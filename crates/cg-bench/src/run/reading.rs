//! The grid of readings: the ways to fill in what a paper's protocol leaves open.

use std::fmt;

use cg_methods::FirstStep;

/// A protocol with at most one choice changed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reading {
    /// The protocol as it was given.
    Baseline,
    /// Another rule for the line search's first trial step.
    FirstStep(FirstStep),
    /// Whether the gradient is evaluated only where the line search needs it, or at every trial.
    LazyGradient(bool),
    /// Another constant in the curvature condition.
    Sigma(f64),
    /// Every formula has Powell's restart, and not only those that were published with it.
    PowellRestart,
    /// Another value of `ttbb`'s parameter, which its paper does not give.
    Theta(f64),
}

impl Reading {
    /// One grid for all papers, so that none is judged by readings that were picked for it. The
    /// sigmas are Nocedal and Wright's for CG, SciPy's for CG, and the usual one for quasi-Newton
    /// methods. The thetas lie near the ends of their range.
    pub const GRID: &[Self] = &[
        Self::Baseline,
        Self::FirstStep(FirstStep::Curvature),
        Self::FirstStep(FirstStep::One),
        Self::FirstStep(FirstStep::Slope),
        Self::FirstStep(FirstStep::Length),
        Self::FirstStep(FirstStep::Decrease),
        Self::LazyGradient(true),
        Self::LazyGradient(false),
        Self::Sigma(0.1),
        Self::Sigma(0.4),
        Self::Sigma(0.9),
        Self::PowellRestart,
        Self::Theta(0.1),
        Self::Theta(0.9),
    ];

    /// The reading that a [`Record`](crate::Record) names, unless it is from a later release.
    pub fn of(name: Option<&str>) -> Option<Self> {
        let mut grid = Self::GRID.iter().copied();
        grid.find(|reading| reading.record_name().as_deref() == name)
    }

    /// The baseline has no name in records, so its rows are those of an ordinary sweep.
    pub(crate) fn record_name(self) -> Option<String> {
        (self != Self::Baseline).then(|| self.to_string())
    }
}

/// `choice=value`. Result files hold these names, so they must not change.
impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Baseline => write!(f, "baseline"),
            Self::FirstStep(rule) => write!(f, "first-step={rule}"),
            Self::LazyGradient(true) => write!(f, "gradient=lazy"),
            Self::LazyGradient(false) => write!(f, "gradient=eager"),
            Self::Sigma(sigma) => write!(f, "sigma={sigma}"),
            Self::PowellRestart => write!(f, "restart=powell"),
            Self::Theta(theta) => write!(f, "theta={theta}"),
        }
    }
}
