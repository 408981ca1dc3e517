//! Answers the engine's requests from an [`Objective`].

use alloc::boxed::Box;

use super::engine::{Answer, Engine};
use crate::{Error, Objective, Scalar};

/// Goes on to the next iterate, and says whether there is one.
#[inline]
pub(super) fn step<T: Scalar, O: Objective<T> + ?Sized>(
    engine: &mut Engine<'_, T>,
    objective: &mut O,
) -> Result<bool, Error<O::Error>> {
    while engine.advance(&mut |vector, result| match objective.preconditioner() {
        Some(preconditioner) => preconditioner.apply(vector, result),
        None => result.copy_from_slice(vector),
    }) {
        match evaluate(engine, objective) {
            Ok((value, answer)) => {
                if engine.tell(value, answer) == Answer::Failure {
                    return Err(Error::OtherProcess);
                }
            }
            Err(source) => {
                engine.tell(T::nan(), Answer::Failure);
                let mut report = engine.result().0.map_value(T::to_double);
                report.status = crate::Status::Stopped;
                let report = Box::new(report);
                return Err(Error::Objective { source, report });
            }
        }
        if engine.has_new_iterate() {
            return Ok(true);
        }
    }
    Ok(false)
}

fn evaluate<T: Scalar, O: Objective<T> + ?Sized>(
    engine: &mut Engine<'_, T>,
    objective: &mut O,
) -> Result<(T, Answer), O::Error> {
    let needs_gradient = engine.needs_gradient();
    let (x, gradient) = engine.evaluation_point();
    if !needs_gradient && let Some(value) = objective.value(x)? {
        return Ok((value, Answer::Value));
    }
    let value = objective.value_and_gradient(x, gradient)?;
    Ok((value, Answer::ValueAndGradient))
}
