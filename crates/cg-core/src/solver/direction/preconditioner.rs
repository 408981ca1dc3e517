//! The passes that every preconditioned strategy shares.

use crate::solver::workspace::{Buffers, Workspace};
use crate::vector::fused::{self, DirectionUpdate};
use crate::{Direction, Scalar, Status};

/// Writes M^-1 times the first vector into the second.
pub type ApplyPreconditioner<'a, T> = &'a mut dyn FnMut(&[T], &mut [T]);

/// Writes z = M^-1 g, and returns g'z.
pub fn precondition_gradient<T: Scalar>(
    vectors: &Workspace<'_, T>,
    z: &mut [T],
    solve: ApplyPreconditioner<'_, T>,
) -> Result<f64, Status> {
    let g = vectors.gradient();
    solve(g, z);
    match vectors.dot(g, z) {
        gz if gz > 0.0 && gz.is_finite() => Ok(gz),
        0.0 if vectors.dot(g, g) < 1e-200 => Err(Status::Stalled),
        _ => Err(Status::BadPreconditioner),
    }
}

/// Writes the direction a g + b d + c (g - p) for a preconditioned g and p, and the first trial
/// point. Returns the slope.
pub fn write_direction<T: Scalar>(
    vectors: &mut Workspace<'_, T>,
    [g, p]: [&[T]; 2],
    direction: Direction,
    step: f64,
) -> f64 {
    let Buffers { x, d, trial, .. } = vectors.buffers();
    fused::update_direction(DirectionUpdate { x, g, p, d, trial }, direction, step);
    vectors.dot(vectors.gradient(), vectors.direction())
}
