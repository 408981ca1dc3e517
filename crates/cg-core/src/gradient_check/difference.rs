//! One comparison: the slope along a direction that moves a range of entries.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use crate::scalar::precision;
use crate::{Objective, Scalar};

/// The step sizes to try, as multiples of the one that suits a well-scaled function.
const STEPS: [f64; 4] = [1.0, 0.03, 1e-3, 30.0];
/// Any estimate whose uncertainty is within this factor of the least can confirm a slope.
const COMPARABLE: f64 = 10.0;

pub(super) enum Comparison {
    Agrees,
    Differs {
        given: f64,
        estimated: f64,
    },
    /// f is not finite nearby.
    Unknown,
}

#[derive(Clone, Copy)]
struct Estimate {
    slope: f64,
    uncertainty: f64,
}

pub(super) struct Differences<'a, T, O: ?Sized> {
    objective: &'a mut O,
    x: &'a [T],
    value: T,
    gradient: Vec<T>,
    moved: Vec<T>,
    scratch: Vec<T>,
    tolerance: f64,
    pub evaluations: u64,
}

impl<'a, T: Scalar, O: Objective<T> + ?Sized> Differences<'a, T, O> {
    pub fn new(objective: &'a mut O, x: &'a [T], tolerance: f64) -> Result<Self, O::Error> {
        let mut gradient = vec![T::nan(); x.len()];
        let value = objective.value_and_gradient(x, &mut gradient)?;
        let (moved, scratch) = (x.to_vec(), gradient.clone());
        Ok(Self {
            objective,
            x,
            value,
            gradient,
            moved,
            scratch,
            tolerance,
            evaluations: 1,
        })
    }

    pub fn is_finite(&self) -> bool {
        self.value.is_finite() && self.x.iter().all(|entry| entry.is_finite())
    }

    /// Entry `index` of the direction: the size of x there, times a factor of either sign that
    /// follows no short pattern.
    fn direction(&self, index: usize) -> f64 {
        let hash = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let hash = (hash ^ (hash >> 31)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let factor = 0.5 + (hash >> 54) as f64 / 2048.0;
        let sign = if hash & (1 << 40) == 0 { 1.0 } else { -1.0 };
        sign * factor * self.x[index].abs().to_double().max(0.01)
    }

    /// f(x + step v) - f(x).
    fn delta_f(&mut self, range: Range<usize>, step: f64) -> Result<f64, O::Error> {
        for i in range.clone() {
            self.moved[i] = self.x[i] + T::from_double(step * self.direction(i));
        }
        let value = match self.objective.value(&self.moved)? {
            Some(value) => value,
            None => self
                .objective
                .value_and_gradient(&self.moved, &mut self.scratch)?,
        };
        self.evaluations += 1;
        self.moved[range.clone()].copy_from_slice(&self.x[range]);
        Ok((value - self.value).to_double())
    }

    /// `size` is that of the terms of the slope.
    fn estimate(
        &mut self,
        range: Range<usize>,
        step: f64,
        size: f64,
    ) -> Result<Estimate, O::Error> {
        let mut changes = [1.0, -1.0, 2.0, -2.0];
        for delta_f in &mut changes {
            *delta_f = self.delta_f(range.clone(), *delta_f * step)?;
        }
        let [a, b, c, d] = changes;
        let (near, far) = ((a - b) / (2.0 * step), (c - d) / (4.0 * step));
        // The fourth difference is all noise where f is smooth.
        let noise = (c + d - 4.0 * (a + b)).abs();
        let rounding = precision::<T>() * (self.value.abs().to_double() + size);
        Ok(Estimate {
            slope: near + (near - far) / 3.0,
            uncertainty: 4.0 * (near - far).abs() + (2.0 * noise + 16.0 * rounding) / step,
        })
    }

    pub fn compare(&mut self, range: Range<usize>) -> Result<Comparison, O::Error> {
        let terms = range
            .clone()
            .map(|i| self.gradient[i].to_double() * self.direction(i));
        let (given, squares) =
            terms.fold((0.0, 0.0), |(sum, squares), t| (sum + t, squares + t * t));
        let size = if given.is_finite() {
            libm::sqrt(squares)
        } else {
            0.0
        };
        let allowed = self.tolerance * size;
        let agrees = |e: &Estimate| (e.slope - given).abs() <= allowed + e.uncertainty;

        let usual = libm::pow(precision::<T>(), 0.25);
        let mut estimates = Vec::new();
        for factor in STEPS {
            let estimate = self.estimate(range.clone(), factor * usual, size)?;
            if estimate.uncertainty <= allowed && agrees(&estimate) {
                return Ok(Comparison::Agrees);
            }
            estimates.extend(estimate.uncertainty.is_finite().then_some(estimate));
        }
        let Some(best) = estimates
            .iter()
            .min_by(|a, b| a.uncertainty.total_cmp(&b.uncertainty))
        else {
            return Ok(Comparison::Unknown);
        };
        if estimates
            .iter()
            .any(|e| e.uncertainty <= COMPARABLE * best.uncertainty && agrees(e))
        {
            return Ok(Comparison::Agrees);
        }
        // For a single entry, these are the partial derivative's two values.
        let given = self.gradient[range.start].to_double();
        Ok(Comparison::Differs {
            given,
            estimated: best.slope / self.direction(range.start),
        })
    }
}
