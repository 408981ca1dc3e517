//! Directions from the last few steps. [`QuasiNewton`] gives the mathematics.

mod held;
pub mod memory;
mod options;
pub mod passes;
pub mod products;
mod raise;
mod recursion;
pub mod scaling;
mod tabled;
mod two_loop;

use self::memory::Memory;
pub use self::options::QuasiNewton;
use self::products::{BLOCK, Products};
use self::scaling::Scaling;
use super::context::{Context, LastStep, SearchStart};
use super::preconditioner::{precondition_gradient, write_direction};
use crate::scalar::precision;
use crate::solver::buffer::Buffer;
use crate::solver::workspace::{Buffers, Ray, Workspace};
use crate::{Direction, Restart, Scalar, Status};

/// Empirical: sigma for a search with nothing in memory, whose step sets the scale of the next.
const FIRST_SIGMA: f64 = 0.5;
/// Empirical: the first iteration at which the method restarts, as it then does at each power of two.
/// D may otherwise keep a scaling from a region that the run has long left.
const FIRST_RESTART: u64 = 256;

/// The state of a run with m pairs.
///
/// Only m - 1 pairs are stored. The newest is made in the workspace's own direction and previous
/// gradient, and is swapped for the oldest once that has been used for the last time.
pub struct Lbfgs<T> {
    pub memory: Memory<T>,
    pub products: Products,
    pub scaling: Scaling<T>,
    pub preconditioned: bool,
    /// Room for the numbers that an iteration reduces.
    scratch: Buffer<f64>,
}

impl<T: Scalar> Lbfgs<T> {
    /// The width of the table of products that suits m = `order` pairs of vectors of this `length`,
    /// which is `None` if processes share them or there is a preconditioner.
    pub fn table_width(order: usize, length: Option<u64>) -> usize {
        let is_short = length.is_some_and(|length| length <= two_loop::MAX_LENGTH);
        if is_short { order.min(BLOCK) } else { order }
    }

    /// With m = `order`, and no room for the vectors yet. `None` if memory is short.
    pub fn new(order: usize, table_width: usize, preconditioned: bool) -> Option<Self> {
        Some(Self {
            memory: Memory::new(order - 1),
            products: Products::new(order, table_width)?,
            scaling: Scaling {
                diagonal: Buffer::EMPTY,
                separable_steps: None,
                gain: None,
            },
            preconditioned,
            scratch: Buffer::reserved(order * (table_width + 1) + 16)?,
        })
    }

    /// `None` if memory is short.
    pub fn reserve(&mut self, length: usize) -> Option<()> {
        self.memory.reserve(length)?;
        self.scaling.diagonal.reserve(length)
    }

    /// Writes -H g, or restarts if that is no descent direction.
    pub fn next(
        &mut self,
        vectors: &mut Workspace<'_, T>,
        last: Option<&LastStep>,
        context: &mut Context<'_, T>,
    ) -> Result<SearchStart, Status> {
        let (options, cold) = (*context.line_search, last.is_none());
        let step = options.capped(1.0);
        if self.scaling.diagonal.is_empty() {
            self.scaling.diagonal.reset(vectors.length(), T::one());
        }
        // Only a step that a bound cut short may lack curvature without discrediting the memory.
        let usable = |last: &&LastStep| last.step.dy > 0.0 || last.newly_held > 0;
        let mut reason = Restart::Uphill;
        if let Some(last) = last.filter(usable) {
            let ray = self.update(vectors, last, step, context);
            if !ray.slope.is_finite() {
                reason = Restart::NonFinite;
            } else if ray.slope < 0.0 {
                return Ok(SearchStart { ray, options, cold });
            }
        }
        self.memory.clear();
        let ray = if self.preconditioned {
            let z = &mut self.scaling.diagonal;
            precondition_gradient(vectors, z, context.precondition)?;
            let slope = write_direction(vectors, [z, z], Direction::STEEPEST_DESCENT, step);
            let squared_length = vectors.norms(z).squared;
            Ray {
                step,
                slope,
                squared_length,
            }
        } else {
            match last {
                // f is straight or concave here, so a longer step is safe.
                Some(last) if last.step.dy <= 0.0 => self.scaling.multiply(2.0 * last.step.alpha),
                _ => self.scaling.reset(vectors, context),
            }
            self.scaled_gradient(vectors, step).downhill()?
        };
        if !cold {
            context.restarts.record(reason, context.iteration);
        }
        // On a projected path, a tight search spends its trials on the kinks.
        let options = if vectors.is_bounded() {
            options
        } else {
            options.tightened(FIRST_SIGMA)
        };
        Ok(SearchStart { ray, options, cold })
    }

    fn scaled_gradient(&self, vectors: &mut Workspace<'_, T>, step: f64) -> Ray {
        let Buffers { x, g, d, trial, .. } = vectors.buffers();
        let sums = passes::scaled_gradient([x, g, &self.scaling.diagonal], [d, trial], step);
        vectors.ray(step, sums)
    }

    /// Stores the last step, and writes -H g with its first trial point.
    fn update(
        &mut self,
        vectors: &mut Workspace<'_, T>,
        last: &LastStep,
        step: f64,
        context: &mut Context<'_, T>,
    ) -> Ray {
        if last.newly_held > 0 {
            self.drop_held_variables(vectors);
        }
        let learns = !self.preconditioned && last.step.dy > 0.0;
        let spans_space = context.dimension <= self.memory.capacity() as u64;
        if learns && !spans_space && self.scaling.seems_separable(vectors) {
            self.memory.clear();
            self.scaling.take_secants(vectors, last.step.alpha, false);
            return self.scaled_gradient(vectors, step);
        }
        let is_due = context.iteration >= FIRST_RESTART && context.iteration.is_power_of_two();
        if learns && is_due && !spans_space && self.scaling.gain.is_none() {
            self.memory.clear();
            self.scaling.reset(vectors, context);
        }
        if learns && context.moved_unsettled {
            self.scaling.take_secants(vectors, last.step.alpha, true);
        }

        if learns
            && spans_space
            && (context.is_slow || last.step.gg < precision::<T>() * last.step.pp)
        {
            self.raise_diagonal(vectors, last);
        }

        self.recursion(vectors, last, step, learns, context.precondition)
    }
}
