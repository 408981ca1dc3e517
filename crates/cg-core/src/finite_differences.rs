//! A gradient from values of f alone.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;

use crate::scalar::precision;
use crate::{Bounds, Objective, Scalar};

/// A difference of fewer rounding errors of f than this is taken again with a longer step, which
/// aims at ten times as many.
const LEAST_ROUNDING_ERRORS: f64 = 1e2;
/// The most that one retry changes the step by, and the most retries.
const GROWTH: f64 = 1e4;
const RETRIES: usize = 12;

/// Second-order differences, whose step follows each variable's scale.
pub(crate) struct FiniteDifferences<T, F> {
    pub function: F,
    pub bounds: Option<Bounds>,
    pub typical_sizes: Option<Vec<f64>>,
    /// The point with one variable moved.
    pub moved: Vec<T>,
}

/// The moves of one variable, and the changes in f.
struct Stencil {
    moves: [f64; 2],
    changes: [f64; 2],
}

impl Stencil {
    /// The slope at 0 of the parabola through the three points; or of the line through two, if the
    /// box has no room for three.
    fn slope(&self) -> f64 {
        let ([a, b], [fa, fb]) = (self.moves, self.changes);
        if a == 0.0 || a == b {
            return if b == 0.0 { 0.0 } else { fb / b };
        }
        (fa / a * b - fb / b * a) / (b - a)
    }
}

impl<T: Scalar, E, F: FnMut(&[T]) -> Result<T, E>> FiniteDifferences<T, F> {
    /// Central where the box allows, and otherwise one-sided, towards the wider side.
    fn stencil(&mut self, index: usize, value: T, step: f64) -> Result<Stencil, E> {
        let x = self.moved[index];
        let [lower, upper] = Bounds::of_any::<T>(self.bounds.as_ref(), index);
        let (below, above) = ((x - lower).to_double(), (upper - x).to_double());
        let wanted = if step <= below.min(above) {
            [-step, step]
        } else {
            let far = if above >= below {
                above.min(2.0 * step)
            } else {
                -below.min(2.0 * step)
            };
            [0.5 * far, far]
        };
        let mut stencil = Stencil {
            moves: [0.0; 2],
            changes: [0.0; 2],
        };
        for (k, wanted) in wanted.into_iter().enumerate() {
            let moved = (x + T::from_double(wanted)).max(lower).min(upper);
            if moved != x {
                self.moved[index] = moved;
                let result = (self.function)(&self.moved);
                self.moved[index] = x;
                (stencil.moves[k], stencil.changes[k]) =
                    ((moved - x).to_double(), (result? - value).to_double());
            }
        }
        Ok(stencil)
    }

    fn derivative(&mut self, index: usize, value: T, relative_step: f64) -> Result<f64, E> {
        let typical = self
            .typical_sizes
            .as_ref()
            .and_then(|sizes| sizes.get(index));
        let size = self.moved[index]
            .abs()
            .to_double()
            .max(typical.copied().unwrap_or(0.0));
        let magnitude = value.abs().to_double();
        let least = LEAST_ROUNDING_ERRORS * precision::<T>() * magnitude;
        let mut step = relative_step * if size > 0.0 { size } else { 1.0 };
        // A variable that f does not depend on must not be sent far away.
        let longest = 0.1
            * if size > 0.0 {
                size.max(1.0)
            } else {
                1.0 / relative_step
            };
        let (mut slope, mut shortened) = (f64::NAN, false);
        for _ in 0..RETRIES {
            let stencil = self.stencil(index, value, step)?;
            let change = stencil.changes[0].abs().max(stencil.changes[1].abs());
            if !stencil.slope().is_finite() && slope.is_finite() {
                break;
            }
            slope = stencil.slope();
            // Without a size, the first step is a guess that may be far too long.
            if !slope.is_finite() || (size == 0.0 && magnitude > 0.0 && change > 0.1 * magnitude) {
                (step, shortened) = (step / 100.0, true);
            } else if change <= least
                && !shortened
                && step < longest
                && stencil.moves[1].abs() >= 0.5 * step
            {
                step = longest.min(step * libm::sqrt(10.0 * least / change).min(GROWTH));
            } else {
                break;
            }
        }
        Ok(slope)
    }
}

impl<T: Scalar, E, F: FnMut(&[T]) -> Result<T, E>> Objective<T> for FiniteDifferences<T, F> {
    type Error = E;

    fn value_and_gradient(&mut self, x: &[T], gradient: &mut [T]) -> Result<T, E> {
        let value = (self.function)(x)?;
        gradient.fill(T::nan());
        if value.is_finite() {
            x.clone_into(&mut self.moved);
            // A little below the usual cube root, since a retry makes up for a step that is too short.
            let relative_step = libm::pow(precision::<T>(), 0.4);
            for (index, entry) in gradient.iter_mut().enumerate().take(x.len()) {
                *entry = T::from_double(self.derivative(index, value, relative_step)?);
            }
        }
        Ok(value)
    }

    fn value(&mut self, x: &[T]) -> Result<Option<T>, E> {
        (self.function)(x).map(Some)
    }

    fn bounds(&self) -> Option<&Bounds> {
        self.bounds.as_ref()
    }
}
