//! A run that the caller's own loop drives.

use core::fmt;

use super::direction::preconditioner::ApplyPreconditioner;
use super::drive;
use super::engine::{Answer, Engine};
use super::machine::{Machine, ObjectiveInfo};
use crate::{Error, Iteration, Objective, Preconditioner, Report, Rule, Scalar, Solver, Vector};

/// A minimisation in progress, from [`Solver::start`]. However it is driven, it makes the same
/// steps as [`Solver::run`], to the bit.
///
/// One iteration at a time:
///
/// ```
/// use cg_core::{Direction, Solver, Step, objective};
///
/// let mut parabola = objective::from_fn(|x: &[f64], g| {
///     g[0] = 2.0 * (x[0] - 1.0);
///     (x[0] - 1.0) * (x[0] - 1.0)
/// });
/// let solver = Solver::new(|s: &Step| Direction::two_term(s.gy / s.dy));
/// let mut run = solver.start(vec![5.0])?;
/// while let Some(iteration) = run.step(&mut parabola)? {
///     println!("{}: f = {}", iteration.index, iteration.value);
/// }
/// let (report, x) = run.finish();
/// assert!(report.converged() && (x[0] - 1.0).abs() < 1e-6);
/// # Ok::<(), cg_core::Error>(())
/// ```
///
/// Or one evaluation at a time, for an objective that cannot be a closure:
///
/// ```
/// # use cg_core::{Direction, Solver, Step};
/// # let solver = Solver::new(|s: &Step| Direction::two_term(s.gy / s.dy));
/// let mut run = solver.start(vec![5.0])?;
/// while let Some(mut question) = run.ask()? {
///     let (x, gradient) = question.point_and_gradient();
///     gradient[0] = 2.0 * (x[0] - 1.0);
///     let value = (x[0] - 1.0) * (x[0] - 1.0);
///     question.tell(value);
/// }
/// assert!(run.finish().0.converged());
/// # Ok::<(), cg_core::Error>(())
/// ```
///
/// The vector is one of the solver's work vectors meanwhile. If it is borrowed, it holds the result
/// only after [`finish`](Self::finish).
#[must_use = "the result comes from `finish`"]
pub struct Run<R, V: Vector> {
    pub(super) solver: Solver<R>,
    pub(super) x: V,
    pub(super) machine: Machine<V::Scalar>,
}

impl<R: Rule, T: Scalar, V: Vector<Scalar = T>> Run<R, V> {
    /// Evaluates the start, or makes one step. `None` once the run has ended.
    ///
    /// After an error of the objective the run stands where it was, and can be tried again.
    pub fn step<O: Objective<T> + ?Sized>(
        &mut self,
        objective: &mut O,
    ) -> Result<Option<Iteration<'_, T>>, Error<O::Error>> {
        let info = ObjectiveInfo::of(objective);
        let mut engine = self.machine.engine_for(info, &self.solver, &mut self.x)?;
        Ok(drive::step(&mut engine, objective)?.then(|| engine.into_iteration()))
    }

    /// The next point to evaluate, or `None` once the run has ended. Until it is answered, asking
    /// again gives the same question, so there is no need to hold on to it.
    pub fn ask(&mut self) -> Result<Option<Question<'_, T>>, Error> {
        self.question(ObjectiveInfo::default(), &mut |_, _| ())
    }

    /// As [`ask`](Self::ask), for a run that has this preconditioner throughout.
    pub fn ask_preconditioned(
        &mut self,
        preconditioner: &mut (impl Preconditioner<T> + ?Sized),
    ) -> Result<Option<Question<'_, T>>, Error> {
        let info = ObjectiveInfo {
            dimensions: [None, preconditioner.dimension()],
            preconditioned: true,
            bounds: None,
        };
        self.question(info, &mut |vector, result| {
            preconditioner.apply(vector, result);
        })
    }

    fn question(
        &mut self,
        info: ObjectiveInfo<'_>,
        solve: ApplyPreconditioner<'_, T>,
    ) -> Result<Option<Question<'_, T>>, Error> {
        let mut engine = self.machine.engine_for(info, &self.solver, &mut self.x)?;
        Ok(engine.advance(solve).then_some(Question { engine }))
    }

    /// Gives the vector back with the result in it. A run that had not ended is
    /// [`Stopped`](crate::Status::Stopped).
    pub fn finish(mut self) -> (Report<T>, V) {
        (self.machine.finish(&self.solver, &mut self.x), self.x)
    }
}

impl<R, V: Vector> fmt::Debug for Run<R, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run")
            .field("variables", &self.machine.work.length())
            .field("evaluations", &self.machine.state.function_evaluations)
            .finish_non_exhaustive()
    }
}

/// A point that a [`Run`] wants evaluated.
#[must_use = "a run goes on only once it is told the value"]
pub struct Question<'a, T = f64> {
    engine: Engine<'a, T>,
}

impl<'a, T: Scalar> Question<'a, T> {
    /// The point, and where **every** entry of its gradient goes.
    pub fn point_and_gradient(&mut self) -> (&[T], &mut [T]) {
        self.engine.evaluation_point()
    }

    /// If not, [`tell_value`](Self::tell_value) is answer enough.
    pub fn needs_gradient(&self) -> bool {
        self.engine.needs_gradient()
    }

    /// Gives f, once the gradient is written; NaN says that the point is outside f's domain.
    /// Returns the new iterate, if this completes a step or was the start.
    pub fn tell(mut self, value: T) -> Option<Iteration<'a, T>> {
        self.engine.tell(value, Answer::ValueAndGradient);
        let arrived = self.engine.has_new_iterate();
        arrived.then(|| self.engine.into_iteration())
    }

    /// Gives f alone. If the gradient was needed, the same point is asked for again.
    pub fn tell_value(mut self, value: T) {
        self.engine.tell(value, Answer::Value);
    }
}

impl<T: Scalar> fmt::Debug for Question<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Question")
            .field("needs_gradient", &self.needs_gradient())
            .finish_non_exhaustive()
    }
}
