//! Estimates of the minimiser along a new direction, for the line search to try first.

use super::context::Context;
use crate::{Direction, Step};

/// Along -g, with no history. Scaling f does not change the point that it leads to, unless both x
/// and f are zero.
pub fn cold<T>(context: &Context<'_, T>) -> f64 {
    /// Empirical: the fraction of x's size to move by.
    const FRACTION: f64 = 0.1;

    let (value, gradient) = (context.value, context.gradient);
    let by_size = FRACTION * context.x_norms.max / gradient.max;
    // A parabola with this slope that falls by |f|.
    let by_value = 2.0 * value.abs() / gradient.squared;
    first_usable([by_size, by_value, 1.0 / gradient.max])
}

/// Along `direction`, after `step`.
pub fn warm(step: &Step, direction: Direction) -> f64 {
    let slope = direction.slope(step);
    // Right if the curvature along the last direction holds along the new one.
    let by_curvature = -slope * step.alpha * step.dd / (step.dy * direction.squared_length(step));
    // Without positive curvature, expect twice the last decrease in f.
    let by_decrease = 2.0 * step.alpha * step.pd / slope;
    first_usable([by_curvature, by_decrease, step.alpha])
}

fn first_usable(steps: [f64; 3]) -> f64 {
    steps
        .into_iter()
        .find(|step| step.is_normal() && *step > 0.0)
        .unwrap_or(1.0)
}
