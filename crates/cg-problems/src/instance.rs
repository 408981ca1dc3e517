//! A problem at one size and start, and the objective that evaluates it.

use std::convert::Infallible;
use std::fmt;
use std::sync::Arc;

use cg_core::{Bounds, Objective};

use crate::problem::{Definition, Prepared, Start};
use crate::shape::Sum;
use crate::{Error, Minimum, Problem};

/// A problem with a size and a start. It holds no vectors or tables, so it is cheap to keep.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    problem: &'static Problem,
    dimension: usize,
    pattern: Option<Arc<[f64]>>,
}

impl Instance {
    pub(crate) fn new(
        problem: &'static Problem,
        dimension: usize,
        pattern: Option<Arc<[f64]>>,
    ) -> Self {
        Self {
            problem,
            dimension,
            pattern,
        }
    }

    /// The function.
    pub fn problem(&self) -> &'static Problem {
        self.problem
    }

    /// The number of variables.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The same instance, starting from `pattern` repeated to its length.
    ///
    /// # Errors
    ///
    /// If the pattern is empty, is longer than the instance, or holds a value that is not finite.
    pub fn with_start(&self, pattern: &[f64]) -> Result<Self, Error> {
        let (length, n) = (pattern.len(), self.dimension);
        if !(1..=n).contains(&length) {
            return Err(Error::StartLength { length, n });
        }
        if let Some(index) = pattern.iter().position(|value| !value.is_finite()) {
            let value = pattern[index];
            return Err(Error::StartNotFinite { index, value });
        }
        Ok(Self::new(self.problem, n, Some(pattern.into())))
    }

    /// The pattern given to [`with_start`](Self::with_start), or `None` for the standard start.
    pub fn start_pattern(&self) -> Option<&[f64]> {
        self.pattern.as_deref()
    }

    /// The starting point. It may lie outside the [bounds](Self::bounds).
    pub fn start(&self) -> Vec<f64> {
        let n = self.dimension;
        match (self.start_pattern(), self.problem.start) {
            (Some(pattern), _) | (None, Start::Repeat(pattern)) => {
                pattern.iter().copied().cycle().take(n).collect()
            }
            (None, Start::Formula(entry)) => (1..=n).map(|i| entry(i as f64, n as f64)).collect(),
            (None, Start::Vector(vector)) => vector(n),
        }
    }

    /// The lower and the upper bound of each variable, if the problem has any. A side with no
    /// limit is infinite.
    pub fn bounds(&self) -> Option<(Vec<f64>, Vec<f64>)> {
        let intervals = self.problem.bounds?(self.dimension);
        Some(intervals.into_iter().unzip())
    }

    /// The minimum at this size and within any bounds, where it is known. A solver may well end at
    /// another local one.
    pub fn minimum(&self) -> Option<Minimum> {
        (self.problem.minimum)(self.dimension)
    }

    /// The function to hand to a solver, with any bounds. This builds its tables and working space.
    pub fn objective(&self) -> Evaluator {
        Evaluator {
            name: self.problem.name(),
            dimension: self.dimension,
            bounds: self
                .bounds()
                .map(|(lower, upper)| Bounds::new(lower, upper)),
            function: match self.problem.definition {
                Definition::Plain(function) => Box::new(function),
                Definition::Prepared(prepare) => prepare(self.dimension),
            },
        }
    }
}

/// The [`Objective`] of an [`Instance`]. Evaluating it allocates nothing.
///
/// `value` always answers, with the same bits as `value_and_gradient`. If a slice has the wrong
/// length, the value and the gradient are NaN.
pub struct Evaluator {
    name: &'static str,
    dimension: usize,
    bounds: Option<Bounds>,
    function: Prepared,
}

impl Objective for Evaluator {
    type Error = Infallible;

    fn value_and_gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Infallible> {
        if x.len() != self.dimension || gradient.len() != self.dimension {
            gradient.fill(f64::NAN);
            return Ok(f64::NAN);
        }
        Ok(Sum::evaluate(x, Some(gradient), &mut self.function))
    }

    fn value(&mut self, x: &[f64]) -> Result<Option<f64>, Infallible> {
        if x.len() != self.dimension {
            return Ok(Some(f64::NAN));
        }
        Ok(Some(Sum::evaluate(x, None, &mut self.function)))
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.dimension)
    }

    fn bounds(&self) -> Option<&Bounds> {
        self.bounds.as_ref()
    }
}

impl fmt::Debug for Evaluator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Evaluator")
            .field("problem", &self.name)
            .field("dimension", &self.dimension)
            .finish_non_exhaustive()
    }
}
