//! The box of a run with bounds, and the passes that keep the run inside it.
//!
//! A variable is *held* if it is on a bound and -g does not point inwards; the others are free.
//! Strategies see g, p and d with zeros for the held variables, and so work as without bounds. The
//! search follows the projected path clamp(x + a d).

use super::buffer::Buffer;
use crate::vector::pass::{Totals, fold};
use crate::{Bounds, Scalar};

pub struct Feasible<T> {
    pub lower: Buffer<T>,
    pub upper: Buffer<T>,
    /// The gradient at the current point, with the held variables' entries.
    pub whole_gradient: Buffer<T>,
}

/// What [`Feasible::restrict`] found, over the free variables.
pub struct Restricted {
    pub pp: f64,
    pub pd: f64,
    pub dd: f64,
    pub newly_held: u64,
}

impl<T: Scalar> Feasible<T> {
    /// `None` if memory is short.
    pub fn new(bounds: &Bounds, length: usize) -> Option<Self> {
        let (mut lower, mut upper) = (Buffer::reserved(length)?, Buffer::reserved(length)?);
        for [least, most] in (0..length).map(|index| bounds.of(index)) {
            lower.push(least);
            upper.push(most);
        }
        let whole_gradient = Buffer::new(length, T::nan())?;
        Some(Self {
            lower,
            upper,
            whole_gradient,
        })
    }

    pub fn is(&self, bounds: &Bounds) -> bool {
        (0..self.lower.len()).all(|i| bounds.of::<T>(i) == [self.lower[i], self.upper[i]])
    }

    #[inline(always)]
    fn clamp(&self, i: usize, x: T) -> T {
        let x = if x < self.lower[i] { self.lower[i] } else { x };
        if x > self.upper[i] { self.upper[i] } else { x }
    }

    /// A NaN in the gradient holds only a fixed variable, so that it is noticed.
    #[inline(always)]
    fn holds(&self, i: usize, x: T, g: T) -> bool {
        let (low, high) = (x <= self.lower[i], x >= self.upper[i]);
        (low & (high | (g >= T::zero()))) | (high & (g <= T::zero()))
    }

    /// Whether a move along `d` would leave the box at once.
    #[inline(always)]
    pub fn blocks(&self, i: usize, x: T, d: T) -> bool {
        ((x <= self.lower[i]) & (d < T::zero())) | ((x >= self.upper[i]) & (d > T::zero()))
    }

    #[inline(always)]
    pub fn is_active(&self, i: usize, x: T) -> bool {
        (x <= self.lower[i]) | (x >= self.upper[i])
    }

    pub fn project(&self, x: &mut [T]) {
        fold::<T, 0, 1>(x.len(), [x], |_, i, [x]| *x = self.clamp(i, *x));
    }

    /// Zeroes d where it is held or points out of the box, and writes the trial point. Returns g'd
    /// and d'd. `g` is zero for the held variables.
    #[inline(never)]
    pub fn project_direction(
        &self,
        [x, g]: [&[T]; 2],
        outputs: [&mut [T]; 2],
        step: f64,
    ) -> [f64; 2] {
        let step = T::from_double(step);
        let totals = fold(x.len(), outputs, |totals, i, [d, trial]| {
            let stays = self.blocks(i, x[i], *d) | (self.is_active(i, x[i]) & g[i].is_zero());
            *d = if stays { T::zero() } else { *d };
            *trial = self.clamp(i, x[i] + step * *d);
            let d = d.to_double();
            totals.add([g[i].to_double() * d, d * d]);
        });
        totals.sums
    }

    /// At `trial`, with its `gradient`, reached from `x` along `d`, where the gradient was `p`: the
    /// squared norm of the projected gradient, p's, the slope of the path, g's, the number of
    /// entries that were clamped, the number of active bounds; and the projected gradient's max norm.
    #[inline(never)]
    pub fn measure(&self, [x, p, d, trial, gradient]: [&[T]; 5]) -> Totals<6> {
        fold::<T, 6, 0>(x.len(), [], |totals, i, []| {
            let (at, g) = (trial[i], gradient[i]);
            let select = |wanted: bool, value: T| if wanted { value.to_double() } else { 0.0 };
            let free = select(!self.holds(i, at, g), g);
            // The clamp of x - g would lose g where x is large. The product passes on an infinity.
            let (least, most) = (
                (at - self.upper[i]).to_double(),
                (at - self.lower[i]).to_double(),
            );
            let projected = if free < least { least } else { free };
            let projected = (if projected > most { most } else { projected }) + 0.0 * free;
            let (s, clamped) = ((at - x[i]).to_double(), self.blocks(i, at, d[i]));
            totals.include(projected);
            totals.add([
                projected * projected,
                p[i].to_double() * s,
                select(!(clamped | d[i].is_zero()), g) * d[i].to_double(),
                select(s != 0.0, g) * s,
                f64::from(clamped),
                f64::from(self.is_active(i, at)),
            ]);
        })
    }

    /// Moves the gradient at the start into the box's own vector, and zeroes its held entries.
    pub fn restrict_start(&mut self, x: &[T], gradient: &mut [T]) {
        self.whole_gradient.copy_from_slice(gradient);
        fold::<T, 0, 1>(x.len(), [gradient], |_, i, [g]| {
            *g = if self.holds(i, x[i], *g) {
                T::zero()
            } else {
                *g
            };
        });
    }

    /// Restricts the new gradient g, the previous one p and the direction d to the variables that
    /// are free at `trial`. Returns this process's share of a [`Restricted`].
    #[inline(never)]
    pub fn restrict(
        &mut self,
        trial: &[T],
        [g, p, d]: [&mut [T]; 3],
        x: &[T],
        step: f64,
    ) -> [f64; 4] {
        let mut whole = core::mem::replace(&mut self.whole_gradient, Buffer::EMPTY);
        let totals = fold(
            trial.len(),
            [g, p, d, &mut whole],
            |totals, i, [g, p, d, whole]| {
                let held = self.holds(i, trial[i], *g);
                let newly_held = held & !(p.is_zero() & d.is_zero());
                if self.blocks(i, trial[i], *d) {
                    *d = (trial[i] - x[i]) / T::from_double(step);
                }
                // An infinite entry of a variable that was held until now says nothing of curvature.
                let before = core::mem::replace(whole, *g);
                let free = [*g, if before.is_finite() { before } else { *g }, *d];
                [*g, *p, *d] = if held { [T::zero(); 3] } else { free };
                let (p, d) = (p.to_double(), d.to_double());
                totals.add([p * p, p * d, d * d, f64::from(newly_held)]);
            },
        );
        self.whole_gradient = whole;
        totals.sums
    }
}
