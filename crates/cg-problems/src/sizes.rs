//! The numbers of variables that a problem is defined for.

use std::fmt;

/// The numbers of variables that a problem admits. It displays as, for instance, `n >= 2` or
/// `n = 4, 9, 16, ... (p^2)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sizes {
    /// The sizes are `min + linear k + quadratic k^2` for k = 0, 1, ..., up to `max`.
    min: usize,
    linear: usize,
    quadratic: usize,
    max: usize,
    remark: Option<&'static str>,
}

impl Sizes {
    pub(crate) const PAIRS: Self = Self::at_least(2).remark("an odd last variable is unused");
    pub(crate) const QUADS: Self =
        Self::at_least(4).remark("the last n mod 4 variables are unused");

    pub(crate) const fn at_least(min: usize) -> Self {
        Self::steps(min, 1)
    }

    pub(crate) const fn steps(min: usize, step: usize) -> Self {
        Self {
            min,
            linear: step,
            quadratic: 0,
            max: usize::MAX,
            remark: None,
        }
    }

    pub(crate) const fn between(min: usize, max: usize) -> Self {
        Self {
            max,
            ..Self::at_least(min)
        }
    }

    /// `p * (p + extra)`, for p = first, first + step, ...
    pub(crate) const fn rectangles(first: usize, step: usize, extra: usize) -> Self {
        Self {
            quadratic: step * step,
            ..Self::steps(first * (first + extra), step * (2 * first + extra))
        }
    }

    /// `p^2`, for p from `first` up.
    pub(crate) const fn squares(first: usize) -> Self {
        Self::rectangles(first, 1, 0).remark("p^2")
    }

    pub(crate) const fn remark(mut self, remark: &'static str) -> Self {
        self.remark = Some(remark);
        self
    }

    /// Whether the problem is defined for `n` variables.
    pub fn admits(&self, n: usize) -> bool {
        self.nearest(n).0 == Some(n)
    }

    /// The largest size that is at most `n`, and the smallest that is above it.
    pub(crate) fn nearest(&self, n: usize) -> (Option<usize>, Option<usize>) {
        if n < self.min {
            return (None, Some(self.min));
        }
        let (mut low, mut high) = (0, n);
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            match self.nth(middle) {
                Some(size) if size <= n => low = middle,
                _ => high = middle,
            }
        }
        (self.nth(low), self.nth(high))
    }

    fn nth(&self, k: usize) -> Option<usize> {
        let step = self.quadratic.checked_mul(k)?.checked_add(self.linear)?;
        let size = step.checked_mul(k)?.checked_add(self.min)?;
        (size <= self.max).then_some(size)
    }
}

impl fmt::Display for Sizes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let min = self.min;
        let mut text = match (self.nth(1), self.nth(2)) {
            (None, _) => format!("n = {min}"),
            (Some(second), Some(third)) if second > min + 1 => {
                format!("n = {min}, {second}, {third}, ...")
            }
            _ if self.max < usize::MAX => format!("{min} <= n <= {}", self.max),
            _ => format!("n >= {min}"),
        };
        if let Some(remark) = self.remark {
            text = format!("{text} ({remark})");
        }
        f.pad(&text)
    }
}
