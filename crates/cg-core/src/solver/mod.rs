//! The one solver loop.

mod buffer;
mod convergence;
mod direction;
mod drive;
mod engine;
mod feasible;
mod machine;
mod options;
#[cfg(not(test))]
mod precompiled;
mod run;
#[cfg(feature = "serde")]
mod saved;
mod state;
mod workspace;

use alloc::vec::Vec;
use core::convert::Infallible;
use core::ops::ControlFlow;

pub use self::direction::first_step::FirstStep;
pub use self::direction::lbfgs::QuasiNewton;
use self::machine::{Machine, ObjectiveInfo};
use self::options::Options;
pub use self::run::{Question, Run};
#[cfg(feature = "serde")]
pub use self::saved::{SavedState, StateError};
use crate::finite_differences::FiniteDifferences;
use crate::{
    Array, Bounds, Error, InvalidOption, Iteration, LineSearch, Objective, Report, Rule, Scalar,
    Stopping, Vector, objective,
};

/// A direction rule with a line search and a stopping rule.
///
/// ```text
/// d = -g
/// repeat:  x = x + alpha d          alpha from the line search
///          d = a g + b d + c y      a, b, c from the rule
/// ```
///
/// A search also ends at a trial that meets the gradient tolerance without raising f.
///
/// # Safeguards
///
/// A direction that is not finite, or not downhill, is replaced by -g. After a failed search the
/// run goes on along -g from the lowest point found, and ends if that brings nothing either. It
/// also ends when neither f nor the gradient has reached a new low for long. The [`Report`] counts
/// each kind of restart.
///
/// # What is left in `x`
///
/// The point that converged; after any other ending, an error included, the lowest point whose
/// gradient was evaluated (the latest, among values that are equal up to rounding). It is never
/// higher than the start.
///
/// # Cost
///
/// Five work vectors, allocated before the first evaluation. One of them is only touched if the run
/// leaves its lowest point for a higher one. Each trial step costs two passes over the vectors.
/// A [preconditioner](crate::preconditioner) adds two vectors, [`Bounds`] three, and the
/// [default test](Stopping) one. [`QuasiNewton`] has its own costs.
#[derive(Clone, Debug)]
#[must_use]
pub struct Solver<R> {
    rule: R,
    options: Options,
}

impl<R: Rule> Solver<R> {
    /// A solver with the rule's own line search and the default [`Stopping`].
    pub fn new(rule: R) -> Self {
        Self {
            options: Options {
                line_search: rule.line_search(),
                first_step: FirstStep::default(),
                lazy_gradient: false,
                stopping: Stopping::new(),
                bounds: None,
                typical_sizes: None,
            },
            rule,
        }
    }

    /// Sets the line search.
    pub fn line_search(mut self, line_search: LineSearch) -> Self {
        self.options.line_search = line_search;
        self
    }

    /// Sets the step length that a formula's search tries first.
    pub fn first_step(mut self, first_step: FirstStep) -> Self {
        self.options.first_step = first_step;
        self
    }

    /// If `lazy`, each trial asks for [f alone](Objective::value), and for the gradient only if f
    /// has fallen enough. That second call counts as an evaluation of the gradient but not of f,
    /// as papers count them. A search then interpolates without the slope at a rejected trial.
    pub fn lazy_gradient(mut self, lazy: bool) -> Self {
        self.options.lazy_gradient = lazy;
        self
    }

    /// Sets the tolerances and budgets.
    pub fn stopping(mut self, stopping: Stopping) -> Self {
        self.options.stopping = stopping;
        self
    }

    /// Keeps the variables within `bounds`, in place of any [that the objective has](Objective::bounds).
    pub fn bounds(mut self, bounds: Bounds) -> Self {
        self.options.bounds = Some(bounds);
        self
    }

    /// Gives the order of magnitude of each variable, for a start that does not show it. They scale
    /// the first steps of the default method, the default test and finite differences.
    pub fn typical_sizes(mut self, sizes: impl Into<Vec<f64>>) -> Self {
        self.options.typical_sizes = Some(sizes.into());
        self
    }

    /// Checks the options, as a run does before it starts.
    pub fn validate(&self) -> Result<(), InvalidOption> {
        if let Some(threshold) = self.rule.restart_policy().powell_threshold {
            InvalidOption::unless(threshold > 0.0, "Powell's threshold", threshold, "positive")?;
        }
        self.rule
            .quasi_newton()
            .map_or(Ok(()), QuasiNewton::validate)?;
        for &size in self.options.typical_sizes.iter().flatten() {
            let holds = size > 0.0 && size.is_finite();
            InvalidOption::unless(holds, "a typical size", size, "positive and finite")?;
        }
        self.options.line_search.validate()?;
        self.options.stopping.validate()
    }

    /// Minimises a closure that returns f(x) and assigns every entry of the gradient, from the
    /// start in `x`.
    pub fn minimize<T: Scalar, V: Vector<Scalar = T> + ?Sized>(
        &self,
        function: impl FnMut(&[T], &mut [T]) -> T,
        x: &mut V,
    ) -> Result<Report<T>, Error> {
        self.run(&mut objective::from_fn(function), x)
    }

    /// As [`minimize`](Self::minimize), and shows `callback` the start and each iteration. It may
    /// return nothing, or a [`ControlFlow`] as for [`run_with`](Self::run_with).
    ///
    /// ```
    /// let parabola = |x: &[f64], g: &mut [f64]| {
    ///     g[0] = 2.0 * x[0];
    ///     x[0] * x[0]
    /// };
    /// let solver = cg_core::Solver::default();
    /// let report = solver.minimize_with(parabola, &mut [3.0], |it| println!("{}", it.value))?;
    /// # Ok::<(), cg_core::Error>(())
    /// ```
    pub fn minimize_with<T: Scalar, V: Vector<Scalar = T> + ?Sized, C: CallbackResult>(
        &self,
        function: impl FnMut(&[T], &mut [T]) -> T,
        x: &mut V,
        mut callback: impl FnMut(&Iteration<'_, T>) -> C,
    ) -> Result<Report<T>, Error> {
        self.run_with(&mut objective::from_fn(function), x, |it| {
            callback(it).into_control_flow()
        })
    }

    /// Minimises a closure that returns f(x) alone, by
    /// [`finite_differences`](Self::finite_differences).
    ///
    /// ```
    /// let mut x = [1.0_f64, 1.0];
    /// let bowl = |x: &[f64]| (x[0] - 3.0) * (x[0] - 3.0) + (x[1] / 1e4 - 2.0) * (x[1] / 1e4 - 2.0);
    /// let report = cg_core::Solver::default().minimize_without_gradient(bowl, &mut x)?;
    /// assert!(report.converged() && (x[1] - 2e4).abs() < 0.1);
    /// # Ok::<(), cg_core::Error>(())
    /// ```
    pub fn minimize_without_gradient<T: Scalar, V: Vector<Scalar = T> + ?Sized>(
        &self,
        mut function: impl FnMut(&[T]) -> T,
        x: &mut V,
    ) -> Result<Report<T>, Error> {
        self.run(
            &mut self.finite_differences(|x| Ok::<T, Infallible>(function(x))),
            x,
        )
    }

    /// An objective whose gradient is central differences of `function`, within this solver's
    /// bounds.
    ///
    /// Each step is in proportion to the variable or its [typical size](Self::typical_sizes), and is
    /// lengthened where the difference would be lost in rounding. A gradient takes 2 n calls or a
    /// few more, which a [`Report`] and the budgets count as one evaluation. `function` must be the
    /// whole of f, so this is not for a [distributed](crate::distributed) vector.
    pub fn finite_differences<T: Scalar, E, F: FnMut(&[T]) -> Result<T, E>>(
        &self,
        function: F,
    ) -> impl Objective<T, Error = E> + use<R, T, E, F> {
        FiniteDifferences {
            function,
            bounds: self.options.bounds.clone(),
            typical_sizes: self.options.typical_sizes.clone(),
            moved: Vec::new(),
        }
    }

    /// As [`minimize`](Self::minimize), but the closure sees the point and the gradient as views
    /// in the shape of `x`, from its own library.
    pub fn minimize_array<T: Scalar, A: Array<Scalar = T> + ?Sized>(
        &self,
        mut function: impl FnMut(A::View<'_>, A::ViewMut<'_>) -> T,
        x: &mut A,
    ) -> Result<Report<T>, Error> {
        let form = x.form();
        let on_slices = |x: &[T], gradient: &mut [T]| {
            A::shaped(&form, x, gradient).map_or(T::nan(), |(x, gradient)| function(x, gradient))
        };
        self.minimize(on_slices, x)
    }

    /// Minimises an [`Objective`] from the start in `x`.
    pub fn run<T: Scalar, V: Vector<Scalar = T> + ?Sized, O: Objective<T> + ?Sized>(
        &self,
        objective: &mut O,
        x: &mut V,
    ) -> Result<Report<T>, Error<O::Error>> {
        self.run_with(objective, x, |_| ControlFlow::Continue(()))
    }

    /// As [`run`](Self::run), and shows `callback` the start and each iteration. If it breaks, the
    /// run ends as [`Stopped`](crate::Status::Stopped) unless it has just converged.
    pub fn run_with<T: Scalar, V: Vector<Scalar = T> + ?Sized, O: Objective<T> + ?Sized>(
        &self,
        objective: &mut O,
        x: &mut V,
        mut callback: impl FnMut(&Iteration<'_, T>) -> ControlFlow<()>,
    ) -> Result<Report<T>, Error<O::Error>> {
        let mut machine = Machine::new(self, x)?;
        let mut engine = machine.engine_for(ObjectiveInfo::of(objective), self, x)?;
        let mut watching = true;
        let outcome = loop {
            match drive::step(&mut engine, objective) {
                Ok(true) if watching && callback(&engine.iteration()).is_break() => {
                    watching = false;
                    engine.stop();
                }
                Ok(true) => (),
                outcome => break outcome,
            }
        };
        let report = machine.finish(self, x);
        outcome.map(|_| report)
    }

    /// Begins a [`Run`] from the start in `x`, for your own loop to drive. Nothing is evaluated yet.
    pub fn start<V: Vector>(self, mut x: V) -> Result<Run<R, V>, Error> {
        Ok(Run {
            machine: Machine::new(&self, &mut x)?,
            solver: self,
            x,
        })
    }
}

/// The default method, with the default test of convergence.
impl Default for Solver<QuasiNewton> {
    fn default() -> Self {
        Self::new(QuasiNewton::AUTOMATIC)
    }
}

/// What the callback of [`Solver::minimize_with`] returns: `()`, or a [`ControlFlow`].
pub trait CallbackResult {
    /// Whether the run goes on.
    fn into_control_flow(self) -> ControlFlow<()>;
}

impl CallbackResult for () {
    fn into_control_flow(self) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl CallbackResult for ControlFlow<()> {
    fn into_control_flow(self) -> ControlFlow<()> {
        self
    }
}
