//! Runs any formula with a preconditioner M.
//!
//! That is the formula itself in the variables M^(1/2) x. There a product of two gradients is
//! a'M^-1 b, |d|^2 is d'M d, and the direction is a z + b d + c (z - w), with z = M^-1 g and
//! w = M^-1 p.

use core::mem;

use super::preconditioner::{ApplyPreconditioner, precondition_gradient, write_direction};
use crate::solver::buffer::Buffer;
use crate::solver::workspace::{Ray, Workspace};
use crate::vector::fused;
use crate::{Direction, Scalar, Status, Step};

pub struct PreconditionedCg<T> {
    pub z: Buffer<T>,
    pub w: Buffer<T>,
    /// g'z.
    pub gz: f64,
    /// The step just taken, in the new variables.
    pub step: Option<Step>,
}

impl<T: Scalar> PreconditionedCg<T> {
    pub const NEW: Self = Self {
        z: Buffer::EMPTY,
        w: Buffer::EMPTY,
        gz: 0.0,
        step: None,
    };

    /// `None` if memory is short.
    pub fn reserve(&mut self, length: usize) -> Option<()> {
        for vector in [&mut self.z, &mut self.w] {
            vector.reserve(length)?;
            vector.grow(length);
        }
        Some(())
    }

    /// Preconditions the new gradient, and returns the step in the new variables.
    pub fn advance(
        &mut self,
        vectors: &Workspace<'_, T>,
        step: Option<Step>,
        solve: ApplyPreconditioner<'_, T>,
    ) -> Result<Option<Step>, Status> {
        mem::swap(&mut self.z, &mut self.w);
        let gg = precondition_gradient(vectors, &mut self.z, solve)?;
        let pp = mem::replace(&mut self.gz, gg);
        self.step = step.map(|step| {
            let (g, p) = (vectors.gradient(), vectors.previous_gradient());
            let [_, _, _, _, _, gy, _] = fused::products(g, p, &self.z).sums;
            let [_, _, gp, _, _, py, _] = fused::products(g, p, &self.w).sums;
            let mut sums = [gy, gp, py];
            vectors.add_up(&mut sums);
            let [gy, gp, py] = sums;
            Step {
                gg,
                pp,
                gp,
                gy,
                py,
                yy: (gy - py).max(0.0),
                ..step
            }
        });
        Ok(self.step)
    }

    pub fn update_direction(
        &self,
        vectors: &mut Workspace<'_, T>,
        direction: Direction,
        step: f64,
    ) -> Ray {
        let slope = write_direction(vectors, [&self.z, &self.w], direction, step);
        // M itself is not at hand, but d'M d follows from the last step's products.
        let squared_length = self
            .step
            .map_or(self.gz, |last| direction.squared_length(&last));
        Ray {
            step,
            slope,
            squared_length,
        }
    }
}
