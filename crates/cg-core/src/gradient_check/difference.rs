//! One comparison: the slope along a direction that moves a range of entries.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use crate::scalar::precision;
use crate::{Bounds, Objective, Scalar};

/// The step sizes to try, as multiples of the one that suits a well-scaled function.
const STEPS: [f64; 4] = [1.0, 0.03, 1e-3, 30.0];
/// Any estimate whose uncertainty is within this factor of the least can confirm a slope.
const COMPARABLE: f64 = 10.0;
/// The size assumed for a variable near 0, until differences of that size fail.
const LEAST_SCALE: f64 = 0.01;

pub(super) enum Comparison {
    Agrees,
    /// The estimates are too uncertain to contradict the slope.
    CouldAgree,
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
    x: Vec<T>,
    /// The size of each variable's moves.
    scales: Vec<f64>,
    bounds: Option<Bounds>,
    value: T,
    gradient: Vec<T>,
    moved: Vec<T>,
    scratch: Vec<T>,
    tolerance: f64,
    pub evaluations: u64,
}

impl<'a, T: Scalar, O: Objective<T> + ?Sized> Differences<'a, T, O> {
    /// With bounds, the point is first moved inside them by the reach of the differences.
    pub fn new(objective: &'a mut O, x: &[T], tolerance: f64) -> Result<Self, O::Error> {
        let (bounds, mut x) = (objective.bounds().cloned(), x.to_vec());
        let reach = 2.0 * STEPS[3] * usual_step::<T>();
        let place = |(i, x): (usize, &mut T)| {
            let [lower, upper] = Bounds::of_any::<T>(bounds.as_ref(), i);
            let clamp = |x: T, margin: T| {
                if x.is_nan() {
                    x
                } else {
                    x.max(lower + margin).min(upper - margin).max(lower)
                }
            };
            let room = 0.5 * (upper - lower).to_double() / reach;
            let scale = clamp(*x, T::zero())
                .abs()
                .to_double()
                .max(LEAST_SCALE)
                .min(room);
            *x = clamp(*x, T::from_double(reach * scale));
            scale
        };
        let scales = x.iter_mut().enumerate().map(place).collect();
        let mut gradient = vec![T::nan(); x.len()];
        let value = objective.value_and_gradient(&x, &mut gradient)?;
        let (moved, scratch) = (x.clone(), gradient.clone());
        Ok(Self {
            objective,
            x,
            scales,
            bounds,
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

    /// Entry `index` of the direction: its scale, times a factor of either sign that
    /// follows no short pattern.
    fn direction(&self, index: usize) -> f64 {
        let hash = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let hash = (hash ^ (hash >> 31)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let factor = 0.5 + (hash >> 54) as f64 / 2048.0;
        let sign = if hash & (1 << 40) == 0 { 1.0 } else { -1.0 };
        sign * factor * self.scales[index]
    }

    /// f(x + step v) - f(x).
    fn delta_f(&mut self, range: Range<usize>, step: f64) -> Result<f64, O::Error> {
        for i in range.clone() {
            let [lower, upper] = Bounds::of_any(self.bounds.as_ref(), i);
            let moved = self.x[i] + T::from_double(step * self.direction(i));
            self.moved[i] = moved.max(lower).min(upper);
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

    /// Whether a variable in `range` is far smaller than its moves assume.
    pub fn has_small_variable(&self, mut range: Range<usize>) -> bool {
        range.any(|i| !self.x[i].is_zero() && self.x[i].abs().to_double() < 0.1 * self.scales[i])
    }

    /// A single small variable that fails is tried again with moves in proportion to itself.
    pub fn compare(&mut self, range: Range<usize>) -> Result<Comparison, O::Error> {
        let first = self.compare_at_scales(range.clone())?;
        if matches!(first, Comparison::Agrees)
            || range.len() > 1
            || !self.has_small_variable(range.clone())
        {
            return Ok(first);
        }
        let (index, assumed) = (range.start, self.scales[range.start]);
        self.scales[index] = self.x[index].abs().to_double();
        let second = self.compare_at_scales(range)?;
        // Moves that f hardly notices agree with any gradient.
        if matches!(second, Comparison::Unknown | Comparison::CouldAgree)
            && matches!(first, Comparison::Differs { .. })
        {
            self.scales[index] = assumed;
            return Ok(first);
        }
        Ok(second)
    }

    fn compare_at_scales(&mut self, range: Range<usize>) -> Result<Comparison, O::Error> {
        if self.scales[range.clone()].iter().all(|&scale| scale == 0.0) {
            return Ok(Comparison::Agrees);
        }
        let terms = range
            .clone()
            .filter(|&i| self.scales[i] > 0.0)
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

        let usual = usual_step::<T>();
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
            let informative = best.uncertainty <= 0.01 * size;
            return Ok(if informative {
                Comparison::Agrees
            } else {
                Comparison::CouldAgree
            });
        }
        // For a single entry, these are the partial derivative's two values.
        let given = self.gradient[range.start].to_double();
        Ok(Comparison::Differs {
            given,
            estimated: best.slope / self.direction(range.start),
        })
    }
}

/// The relative step that suits fourth-order differences of a well-scaled function.
fn usual_step<T: Scalar>() -> f64 {
    libm::pow(precision::<T>(), 0.25)
}
