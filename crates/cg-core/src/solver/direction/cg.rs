//! Directions from a conjugate gradient formula, with the restarts that safeguard it.

use super::context::{Context, SearchStart, check_descent};
use super::preconditioned_cg::PreconditionedCg;
use crate::solver::workspace::Workspace;
use crate::{Direction, Restart, Scalar, Status, Step};

/// `last` is the last step with its decrease in f. With a preconditioner, that step is
/// in the preconditioned variables.
#[inline(never)]
pub fn next<T: Scalar>(
    vectors: &mut Workspace<'_, T>,
    preconditioned: Option<&PreconditionedCg<T>>,
    last: Option<(Step, f64)>,
    context: &mut Context<'_, T>,
) -> Result<SearchStart, Status> {
    let (options, first_step) = (*context.line_search, context.first_step);
    let mut write = |direction, step| match preconditioned {
        Some(cg) => cg.update_direction(vectors, direction, options.capped(step)),
        None => vectors.update_direction(direction, options.capped(step)),
    };
    let ray = match last {
        None if preconditioned.is_some() => write(Direction::STEEPEST_DESCENT, 1.0),
        None => write(
            Direction::STEEPEST_DESCENT,
            first_step.cold(context.x_norms, context.value, context.gradient),
        ),
        Some((step, decrease)) => formula(&step, context)
            .map(|direction| write(direction, first_step.warm(&step, decrease, direction)))
            .and_then(|ray| {
                check_descent::<T>(ray.slope, step.gg, ray.squared_length).map(|()| ray)
            })
            .unwrap_or_else(|reason| {
                context.restarts.record(reason, context.iteration);
                let unit = context.rule.restart_policy().unit_step && !reason.is_safeguard();
                let estimate = first_step.warm(&step, decrease, Direction::STEEPEST_DESCENT);
                write(
                    Direction::STEEPEST_DESCENT,
                    if unit { 1.0 } else { estimate },
                )
            }),
    };
    let cold = last.is_none();
    ray.downhill().map(|ray| SearchStart { ray, options, cold })
}

/// The rule's direction, or the reason to restart instead.
fn formula<T: Scalar>(step: &Step, context: &Context<'_, T>) -> Result<Direction, Restart> {
    let policy = context.rule.restart_policy();
    let fails_powell = |threshold: f64| step.gp.abs() >= threshold * step.gg;
    if policy.powell_threshold.is_some_and(fails_powell) {
        return Err(Restart::Powell);
    }
    let since_restart = (context.iteration).saturating_sub(context.restarts.last_iteration);
    if policy.periodic && since_restart >= context.dimension {
        return Err(Restart::Periodic);
    }
    let direction = context.rule.direction(step);
    let (slope, squared_length) = (direction.slope(step), direction.squared_length(step));
    check_descent::<T>(slope, step.gg, squared_length).map(|()| direction)
}
