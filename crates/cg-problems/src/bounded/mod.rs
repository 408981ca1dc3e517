//! CUTEst problems with bounds on the variables.

mod grids;
mod nonlinear;
mod quadratics;

use crate::Problem;

pub(crate) const FAMILIES: &[&[Problem]] =
    &[grids::PROBLEMS, nonlinear::PROBLEMS, quadratics::PROBLEMS];

/// A variable's lower and upper bound.
pub(crate) type Interval = (f64, f64);

const FREE: Interval = (f64::NEG_INFINITY, f64::INFINITY);
const NON_NEGATIVE: Interval = (0.0, f64::INFINITY);

impl Problem {
    /// Sets the default size, and the bounds of all n variables.
    const fn within(mut self, default_size: usize, bounds: fn(usize) -> Vec<Interval>) -> Self {
        self.bounds = Some(bounds);
        self.cite("CUTEst, with bounds").default_n(default_size)
    }
}

/// The bounds of `x[i]` for i = 1..n.
fn by_index(n: usize, interval: impl Fn(usize) -> Interval) -> Vec<Interval> {
    (1..=n).map(interval).collect()
}
