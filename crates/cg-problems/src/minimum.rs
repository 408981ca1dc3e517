//! Known minima, and helpers that compute some of them.

/// A known minimum of a problem at one size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Minimum {
    value: f64,
    is_global: bool,
}

impl Minimum {
    /// The function's value there.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// Whether no point is lower. If not, this is a local minimum near the standard start, and the
    /// function is unbounded below or its least value is unknown.
    pub fn is_global(&self) -> bool {
        self.is_global
    }
}

pub(crate) fn global(value: f64) -> Option<Minimum> {
    let is_global = true;
    Some(Minimum { value, is_global })
}

pub(crate) fn local(value: f64) -> Option<Minimum> {
    let is_global = false;
    Some(Minimum { value, is_global })
}

/// Where `slope` turns from negative to positive between `low` and `high`, by bisection.
pub(crate) fn root(mut low: f64, mut high: f64, slope: impl Fn(f64) -> f64) -> f64 {
    loop {
        let middle = 0.5 * (low + high);
        if middle <= low || middle >= high {
            return middle;
        }
        if slope(middle) < 0.0 {
            low = middle;
        } else {
            high = middle;
        }
    }
}

/// The least value of `weight * sum((x[i]-1)^2) + (sum(x[i]^2) - 1/4)^2` in `count` variables.
/// On any sphere about the origin, the lowest point has equal entries.
pub(crate) fn penalty(weight: f64, count: usize) -> Option<Minimum> {
    let m = count as f64;
    let excess = |t: f64| m * t * t - 0.25;
    let t = root(0.0, 1.0, |t| weight * (t - 1.0) + 2.0 * t * excess(t));
    global(weight * m * (t - 1.0) * (t - 1.0) + excess(t) * excess(t))
}

/// `slope * n + intercept`, for n >= 100. A chain of equal terms settles to a repeating pattern
/// away from its ends, so that each further variable adds the same amount to the minimum. The two
/// constants are computed numerically.
pub(crate) fn long_chain(n: usize, slope: f64, intercept: f64) -> Option<f64> {
    (n >= 100).then_some(slope * n as f64 + intercept)
}
