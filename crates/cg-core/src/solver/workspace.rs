//! The solver's vectors, and its trial points.

use core::{mem, slice};

use super::buffer::Buffer;
use crate::distributed::{Group, LONGEST_MESSAGE};
use crate::vector::fused::{self, DirectionUpdate};
use crate::vector::pass::Totals;
use crate::{Direction, Scalar, Status};

/// The norms of a vector.
#[derive(Clone, Copy, Debug)]
pub struct Norms {
    /// The square of the 2-norm.
    pub squared: f64,
    /// The max norm, which is NaN if an entry is.
    pub max: f64,
}

impl Norms {
    pub fn new(squared: f64, largest: f64) -> Self {
        let max = if squared.is_nan() { f64::NAN } else { largest };
        Self { squared, max }
    }

    /// From a pass whose first sum is the squared 2-norm.
    pub fn of<const K: usize>(totals: &Totals<K>) -> Self {
        Self::new(totals.sums[0], totals.largest)
    }

    pub fn euclidean(&self) -> f64 {
        // Squares that underflow must not pass for a zero gradient.
        libm::sqrt(self.squared).max(self.max)
    }
}

/// g'g, g'p, g'd, g'y, y'y, d'y, p'y and the sum of |d_i y_i|, with the max norm of g. Those that
/// the method has no use for are zero.
pub type InnerProducts = Totals<8>;

/// A direction that has been written, with its first trial point.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    pub step: f64,
    /// g'd.
    pub slope: f64,
    /// d'd, or d'M d for a formula with a preconditioner M.
    pub squared_length: f64,
}

impl Ray {
    /// Even -g has no slope once |g|^2 underflows.
    pub fn downhill(self) -> Result<Self, Status> {
        (self.slope < 0.0).then_some(self).ok_or(Status::Stalled)
    }
}

/// The vectors between two searches. All but `x` and `g` may be overwritten or swapped.
pub struct Buffers<'a, T> {
    pub x: &'a [T],
    pub g: &'a [T],
    pub p: &'a mut Buffer<T>,
    pub d: &'a mut Buffer<T>,
    pub trial: &'a mut [T],
}

/// Where a point that the run has seen can be found.
#[derive(Clone, Copy, Debug)]
pub enum Location {
    Current,
    /// At this step along the direction.
    Along(f64),
    BestPoint,
}

/// The vectors that a run owns.
pub struct Work<T> {
    /// The caller's vector and this one alternate in holding the current and the trial point.
    pub spare: Buffer<T>,
    pub current_is_spare: bool,
    pub gradient: Buffer<T>,
    /// The trial's gradient during a search; the previous gradient between searches.
    pub other_gradient: Buffer<T>,
    pub direction: Buffer<T>,
    /// A point that the run has left for a higher one. Empty until there is one.
    pub best_point: Buffer<T>,
}

impl<T: Scalar> Work<T> {
    /// `None` if memory is short. Without `stores_best_point` there is no room for [`Workspace::store_best_point`].
    #[inline]
    pub fn new(length: usize, stores_best_point: bool) -> Option<Self> {
        Some(Self {
            spare: Buffer::new(length, T::zero())?,
            current_is_spare: false,
            // NaN exposes an entry that the objective does not write.
            gradient: Buffer::new(length, T::nan())?,
            other_gradient: Buffer::new(length, T::nan())?,
            direction: Buffer::new(length, T::zero())?,
            best_point: Buffer::reserved(if stores_best_point { length } else { 0 })?,
        })
    }

    pub fn length(&self) -> usize {
        self.spare.len()
    }
}

/// Borrows the work vectors, the caller's x and the process group.
pub struct Workspace<'a, T> {
    caller: &'a mut [T],
    group: Option<&'a dyn Group>,
    own: &'a mut Work<T>,
}

impl<'a, T: Scalar> Workspace<'a, T> {
    pub fn new(caller: &'a mut [T], group: Option<&'a dyn Group>, own: &'a mut Work<T>) -> Self {
        Self { caller, group, own }
    }

    pub fn group(&self) -> Option<&'a dyn Group> {
        self.group
    }

    /// The totals over all processes.
    #[inline]
    pub fn combined<const K: usize>(&self, mut totals: Totals<K>) -> Totals<K> {
        if let Some(group) = self.group {
            group.combine(&mut totals.sums, slice::from_mut(&mut totals.largest));
        }
        totals
    }

    /// Replaces each of two lists of sums by the totals over all processes, in one reduction.
    #[inline(always)]
    pub fn add_up(&self, [first, second]: [&mut [f64]; 2]) {
        #[inline(never)]
        fn together(group: &dyn Group, first: &mut [f64], second: &mut [f64]) {
            let mut message = [0.0; LONGEST_MESSAGE];
            let (length, middle) = (first.len() + second.len(), first.len());
            message[..middle].copy_from_slice(first);
            message[middle..length].copy_from_slice(second);
            group.combine(&mut message[..length], &mut []);
            first.copy_from_slice(&message[..middle]);
            second.copy_from_slice(&message[middle..length]);
        }

        if let Some(group) = self.group {
            together(group, first, second);
        }
    }

    pub fn norms(&self, vector: &[T]) -> Norms {
        let totals = self.combined(fused::norms(vector));
        Norms::of(&totals)
    }

    pub fn dot(&self, a: &[T], b: &[T]) -> f64 {
        self.combined(fused::dot(a, b)).sums[0]
    }

    pub fn length(&self) -> usize {
        self.own.spare.len()
    }

    pub fn previous_gradient(&self) -> &[T] {
        &self.own.other_gradient
    }

    pub fn direction(&self) -> &[T] {
        &self.own.direction
    }

    pub fn x(&self) -> &[T] {
        if self.own.current_is_spare {
            &self.own.spare
        } else {
            &*self.caller
        }
    }

    pub fn gradient(&self) -> &[T] {
        &self.own.gradient
    }

    /// The start, and where its gradient goes.
    pub fn start(&mut self) -> (&[T], &mut [T]) {
        (&*self.caller, &mut self.own.gradient)
    }

    /// The trial point, and where its gradient goes.
    pub fn trial(&mut self) -> (&[T], &mut [T]) {
        let trial = if self.own.current_is_spare {
            &*self.caller
        } else {
            &self.own.spare
        };
        (trial, &mut self.own.other_gradient)
    }

    pub fn buffers(&mut self) -> Buffers<'_, T> {
        let (mut x, mut trial) = (&mut *self.caller, &mut *self.own.spare);
        if self.own.current_is_spare {
            mem::swap(&mut x, &mut trial);
        }
        Buffers {
            x,
            g: &self.own.gradient,
            p: &mut self.own.other_gradient,
            d: &mut self.own.direction,
            trial,
        }
    }

    /// Writes the new direction and the first trial point.
    pub fn update_direction(&mut self, direction: Direction, step: f64) -> Ray {
        let Buffers { x, g, p, d, trial } = self.buffers();
        let totals =
            fused::update_direction(DirectionUpdate { x, g, p, d, trial }, direction, step);
        let [slope, squared_length] = self.combined(totals).sums;
        Ray {
            step,
            slope,
            squared_length,
        }
    }

    /// Writes the trial point at `step`.
    pub fn write_trial_point(&mut self, step: f64) {
        let Buffers { x, d, trial, .. } = self.buffers();
        fused::write_trial_point(trial, x, step, d);
    }

    /// This process's share of the products at the trial point that a formula needs.
    pub fn cg_products(&self) -> InnerProducts {
        let own = &*self.own;
        let totals = fused::products(&own.other_gradient, &own.gradient, &own.direction);
        totals.spread([0, 1, 2, 3, 4, 5, 6])
    }

    /// This process's share of the products at the trial point that L-BFGS needs.
    pub fn lbfgs_products(&self) -> InnerProducts {
        let own = &*self.own;
        let totals = fused::lbfgs_products(&own.other_gradient, &own.gradient, &own.direction);
        totals.spread([0, 2, 4, 5, 7])
    }

    /// This process's share of the products that the line search needs.
    pub fn slope_products(&self) -> InnerProducts {
        fused::slope(&self.own.other_gradient, &self.own.direction).spread([0, 2])
    }

    /// This process's share of the gradient's norms at the start.
    pub fn start_products(&self) -> InnerProducts {
        fused::norms(&self.own.gradient).spread([0])
    }

    /// Makes the trial point the current one.
    pub fn advance(&mut self) {
        self.own.current_is_spare = !self.own.current_is_spare;
        mem::swap(&mut self.own.gradient, &mut self.own.other_gradient);
    }

    /// Stores the point at `step` along the direction, which may be 0.
    pub fn store_best_point(&mut self, step: f64) {
        let mut best_point = mem::replace(&mut self.own.best_point, Buffer::EMPTY);
        best_point.touch(self.length());
        if step == 0.0 {
            best_point.copy_from_slice(self.x());
        } else {
            fused::write_trial_point(&mut best_point, self.x(), step, &self.own.direction);
        }
        self.own.best_point = best_point;
    }

    /// The current point and its gradient.
    pub fn into_current(self) -> (&'a [T], &'a [T]) {
        let Self { caller, own, .. } = self;
        (
            if own.current_is_spare {
                &own.spare
            } else {
                caller
            },
            &own.gradient,
        )
    }

    /// Leaves the point at `location` in the caller's vector.
    pub fn write_result(mut self, location: Location) {
        match location {
            Location::Current => (),
            Location::Along(step) => {
                self.write_trial_point(step);
                self.advance();
            }
            Location::BestPoint => return self.caller.copy_from_slice(&self.own.best_point),
        }
        if self.own.current_is_spare {
            self.caller.copy_from_slice(&self.own.spare);
        }
    }
}
