//! The solver's vectors, and its trial points.

use core::{mem, slice};

use super::buffer::Buffer;
use super::feasible::{Feasible, Restricted};
use crate::distributed::Group;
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
        // Squares that underflow must not pass for a zero gradient, nor those that overflow make a
        // relative tolerance infinite.
        if self.squared == f64::INFINITY {
            return self.max;
        }
        libm::sqrt(self.squared).max(self.max)
    }
}

/// g'g, g'p, g'd, g'y, y'y, d'y and p'y, with the max norm of g. Those that
/// the method has no use for are zero. With bounds they are those of [`Feasible::measure`].
pub type InnerProducts = Totals<7>;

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
    pub sizes: &'a [T],
    pub feasible: Option<&'a Feasible<T>>,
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
    /// The variables' typical sizes, or their magnitudes at the start. Only the default test of
    /// convergence has them.
    pub sizes: Buffer<T>,
    pub feasible: Option<Feasible<T>>,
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
            sizes: Buffer::EMPTY,
            feasible: None,
        })
    }

    pub fn length(&self) -> usize {
        self.spare.len()
    }

    fn whole_gradient(&self) -> &[T] {
        self.feasible
            .as_ref()
            .map_or(&self.gradient, |it| &it.whole_gradient)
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

    /// Replaces each of `sums` by its total over all processes.
    #[inline]
    pub fn add_up(&self, sums: &mut [f64]) {
        if let Some(group) = self.group {
            group.combine(sums, &mut []);
        }
    }

    /// From this process's share of g'd and d'd.
    pub fn ray(&self, step: f64, mut sums: [f64; 2]) -> Ray {
        self.add_up(&mut sums);
        let [slope, squared_length] = sums;
        Ray {
            step,
            slope,
            squared_length,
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

    pub fn sizes(&self) -> &[T] {
        &self.own.sizes
    }

    pub fn is_bounded(&self) -> bool {
        self.own.feasible.is_some()
    }

    /// With the entries of the variables that a bound holds.
    pub fn whole_gradient(&self) -> &[T] {
        self.own.whole_gradient()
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
            sizes: &self.own.sizes,
            feasible: self.own.feasible.as_ref(),
            trial,
        }
    }

    /// Writes the new direction and the first trial point.
    pub fn update_direction(&mut self, direction: Direction, step: f64) -> Ray {
        let Buffers {
            x, g, p, d, trial, ..
        } = self.buffers();
        let totals =
            fused::update_direction(DirectionUpdate { x, g, p, d, trial }, direction, step);
        self.ray(step, totals.sums)
    }

    /// Keeps a new direction and its first trial point within any bounds.
    #[inline(always)]
    pub fn project_direction(&mut self, ray: Ray) -> Ray {
        let Buffers {
            x,
            g,
            d,
            trial,
            feasible: Some(feasible),
            ..
        } = self.buffers()
        else {
            return ray;
        };
        let sums = feasible.project_direction([x, g], [d, trial], ray.step);
        self.ray(ray.step, sums)
    }

    pub fn scale_direction(&mut self, factor: f64) {
        let factor = T::from_double(factor);
        self.own.direction.iter_mut().for_each(|d| *d = *d * factor);
    }

    /// Writes the trial point at `step`.
    pub fn write_trial_point(&mut self, step: f64) {
        let Buffers {
            x,
            d,
            trial,
            feasible,
            ..
        } = self.buffers();
        fused::write_trial_point(trial, x, step, d);
        if let Some(feasible) = feasible {
            feasible.project(trial);
        }
    }

    /// This process's share of the products at the trial point, if there are bounds.
    #[inline(always)]
    pub fn projected_products(&mut self) -> Option<InnerProducts> {
        let Buffers {
            x,
            g,
            p,
            d,
            trial,
            feasible,
            ..
        } = self.buffers();
        Some(
            feasible?
                .measure([x, g, d, trial, p])
                .spread([0, 1, 2, 3, 4, 5]),
        )
    }

    /// Restricts the gradient at the start to the variables that no bound holds.
    pub fn restrict_start(&mut self) {
        if let Some(feasible) = &mut self.own.feasible {
            feasible.restrict_start(self.caller, &mut self.own.gradient);
        }
    }

    /// Restricts the step to the trial point likewise, if there are bounds.
    #[inline(always)]
    pub fn restrict_step(&mut self, step: f64) -> Option<Restricted> {
        // `take` alone would write to the field at every step of a run without bounds.
        self.own.feasible.as_ref()?;
        let mut feasible = self.own.feasible.take()?;
        let own = &mut *self.own;
        let (mut x, mut trial) = (&*self.caller, &*own.spare);
        if own.current_is_spare {
            mem::swap(&mut x, &mut trial);
        }
        let vectors = [
            &mut *own.other_gradient,
            &mut own.gradient,
            &mut own.direction,
        ];
        let mut sums = feasible.restrict(trial, vectors, x, step);
        own.feasible = Some(feasible);
        self.add_up(&mut sums);
        let [pp, pd, dd, newly_held] = sums;
        Some(Restricted {
            pp,
            pd,
            dd,
            newly_held: newly_held as u64,
        })
    }

    /// This process's share of the products at the trial point that a formula needs.
    pub fn cg_products(&self) -> InnerProducts {
        let own = &*self.own;
        fused::products(&own.other_gradient, &own.gradient, &own.direction)
    }

    /// This process's share of the products at the trial point that L-BFGS needs.
    #[inline(always)]
    pub fn lbfgs_products(&self) -> InnerProducts {
        let own = &*self.own;
        let totals = fused::lbfgs_products(&own.other_gradient, &own.gradient, &own.direction);
        totals.spread([0, 2, 4, 5])
    }

    /// This process's share of the products that the line search needs.
    pub fn slope_products(&self) -> InnerProducts {
        fused::slope(&self.own.other_gradient, &self.own.direction).spread([0, 2])
    }

    /// This process's share of the gradient's norms at the start.
    pub fn start_products(&self) -> InnerProducts {
        let (x, g, zero) = (&*self.caller, &*self.own.gradient, &*self.own.direction);
        match &self.own.feasible {
            Some(feasible) => feasible
                .measure([x, zero, zero, x, g])
                .spread([0, 1, 2, 3, 4, 5]),
            None => fused::norms(g).spread([0]),
        }
    }

    /// Makes the trial point the current one.
    pub fn advance(&mut self) {
        self.own.current_is_spare = !self.own.current_is_spare;
        mem::swap(&mut self.own.gradient, &mut self.own.other_gradient);
    }

    /// Stores the point at `step` along the direction, which may be 0.
    pub fn store_best_point(&mut self, step: f64) {
        let mut best_point = mem::replace(&mut self.own.best_point, Buffer::EMPTY);
        best_point.grow(self.length());
        if step == 0.0 {
            best_point.copy_from_slice(self.x());
        } else {
            fused::write_trial_point(&mut best_point, self.x(), step, &self.own.direction);
        }
        if let Some(feasible) = &self.own.feasible {
            feasible.project(&mut best_point);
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
            own.whole_gradient(),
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
