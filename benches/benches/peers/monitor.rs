//! Gives the peers a test function, and ends their runs by the same test as ours.

use std::cell::{Cell, RefCell};
use std::fmt;

use cg_methods::{Bounds, Objective};
use cg_problems::Evaluator;

use crate::timing::{MAX_EVALUATIONS, TOLERANCE};

/// Ends a peer's run: it has converged, or spent its budget.
#[derive(Debug)]
pub struct Ended;

impl fmt::Display for Ended {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("ended")
    }
}

impl std::error::Error for Ended {}

/// Any evaluated point that meets the tolerance counts, even a trial that the peer would reject.
pub struct Monitor<'a> {
    objective: RefCell<&'a mut Evaluator>,
    /// Empty if the problem has no bounds.
    lower: Vec<f64>,
    upper: Vec<f64>,
    evaluations: Cell<u64>,
    converged: Cell<bool>,
    /// The last point, with its value and gradient. argmin asks for these separately and
    /// repeatedly, and should not pay for that in evaluations.
    last: RefCell<(Vec<f64>, f64, Vec<f64>)>,
}

impl<'a> Monitor<'a> {
    /// The number of evaluations, if `run` converges.
    pub fn watch(objective: &'a mut Evaluator, run: impl FnOnce(&Self)) -> Option<u64> {
        let indices = 0..objective.dimension().unwrap_or(0);
        let sides = |bounds: &Bounds| indices.map(|i| (bounds.lower(i), bounds.upper(i))).unzip();
        let (lower, upper) = objective.bounds().map(sides).unwrap_or_default();
        let monitor = Self {
            lower,
            upper,
            objective: RefCell::new(objective),
            evaluations: Cell::new(0),
            converged: Cell::new(false),
            last: RefCell::default(),
        };
        run(&monitor);
        monitor.converged.get().then(|| monitor.evaluations.get())
    }

    fn evaluate(&self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Ended> {
        let Ok(value) = self.objective.borrow_mut().value_and_gradient(x, gradient);
        let is_small = |(i, g): (usize, &f64)| match self.lower.get(i) {
            Some(lower) => g.clamp(x[i] - self.upper[i], x[i] - lower).abs() <= TOLERANCE,
            None => g.abs() <= TOLERANCE,
        };
        self.converged
            .set(value.is_finite() && gradient.iter().enumerate().all(is_small));
        self.count(value)
    }

    fn count(&self, value: f64) -> Result<f64, Ended> {
        self.evaluations.set(self.evaluations.get() + 1);
        let continues = !self.converged.get() && self.evaluations.get() < MAX_EVALUATIONS;
        continues.then_some(value).ok_or(Ended)
    }

    fn cached<R>(&self, x: &[f64], read: impl FnOnce(f64, &[f64]) -> R) -> Result<R, Ended> {
        let (point, value, gradient) = &mut *self.last.borrow_mut();
        if point != x {
            x.clone_into(point);
            gradient.resize(x.len(), 0.0);
            *value = self.evaluate(x, gradient)?;
        }
        Ok(read(*value, gradient))
    }
}

impl basin::CostFunction for &Monitor<'_> {
    type Param = Vec<f64>;
    type Output = f64;
    type Error = Ended;

    fn cost(&self, x: &Vec<f64>) -> Result<f64, Ended> {
        let Ok(value) = self.objective.borrow_mut().value(x);
        self.count(value.unwrap_or(f64::NAN))
    }
}

impl basin::Gradient for &Monitor<'_> {
    type Gradient = Vec<f64>;

    fn gradient(&self, x: &Vec<f64>) -> Result<Vec<f64>, Ended> {
        Ok(self.cost_and_gradient(x)?.1)
    }

    fn cost_and_gradient(&self, x: &Vec<f64>) -> Result<(f64, Vec<f64>), Ended> {
        let mut gradient = vec![0.0; x.len()];
        Ok((self.evaluate(x, &mut gradient)?, gradient))
    }

    fn cost_and_gradient_into(&self, x: &Vec<f64>, gradient: &mut Vec<f64>) -> Result<f64, Ended> {
        gradient.resize(x.len(), 0.0);
        self.evaluate(x, gradient)
    }
}

impl basin::Constraints for Monitor<'_> {
    type Set = basin::ConstraintSet<basin::BoxBounds<Vec<f64>>>;

    fn constraints(&self) -> <Self::Set as basin::ConstraintDescription>::Borrowed<'_> {
        let bounds = basin::BoxBounds::new(Some(&self.lower), Some(&self.upper));
        basin::ConstraintSet::new().with_bounds(bounds)
    }
}

impl argmin::core::CostFunction for &Monitor<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, x: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        Ok(self.cached(x, |value, _| value)?)
    }
}

impl argmin::core::Gradient for &Monitor<'_> {
    type Param = Vec<f64>;
    type Gradient = Vec<f64>;

    fn gradient(&self, x: &Vec<f64>) -> Result<Vec<f64>, argmin::core::Error> {
        Ok(self.cached(x, |_, gradient| gradient.to_vec())?)
    }
}
