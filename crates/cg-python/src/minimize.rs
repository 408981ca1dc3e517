//! One run of the solver on a Python function.

use std::ops::ControlFlow;

use cg_bench::Contender;
use cg_methods::{Bounds, Error, Iteration, Objective, Solver, Status};
use numpy::{IntoPyArray, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::{PyMemoryError, PyStopIteration};
use pyo3::prelude::*;

use crate::objective::{Counted, WithGradient};
use crate::options::Options;
use crate::{set, threads, value_error};

/// The fields of SciPy's `OptimizeResult`. It becomes a dict.
#[derive(IntoPyObject)]
pub struct Outcome<'py> {
    message: String,
    success: bool,
    status: u8,
    reason: &'static str,
    fun: f64,
    x: Bound<'py, PyArray1<f64>>,
    jac: Bound<'py, PyArray1<f64>>,
    nit: u64,
    nfev: u64,
    njev: u64,
}

/// The number that SciPy's L-BFGS-B would give.
fn scipy_status(status: Status) -> u8 {
    match status {
        _ if status.converged() => 0,
        Status::IterationLimit | Status::EvaluationLimit => 1,
        Status::Stopped => 99,
        _ => 2,
    }
}

/// Keeps the gradients at the lowest point and at the latest of the others. A run ends at one of
/// the two, as a rule, and so its result needs no further evaluation.
struct KeepGradients<O> {
    objective: O,
    lowest_value: f64,
    points: [(Vec<f64>, Vec<f64>); 2],
}

impl<O: Objective> KeepGradients<O> {
    fn new(objective: O) -> Self {
        Self {
            objective,
            lowest_value: f64::INFINITY,
            points: Default::default(),
        }
    }

    fn gradient_at(&mut self, x: &[f64]) -> Result<Vec<f64>, O::Error> {
        if let Some((_, gradient)) = self.points.iter_mut().find(|(point, _)| point == x) {
            return Ok(std::mem::take(gradient));
        }
        let mut gradient = vec![0.0; x.len()];
        self.objective.value_and_gradient(x, &mut gradient)?;
        Ok(gradient)
    }
}

impl<O: Objective> Objective for KeepGradients<O> {
    type Error = O::Error;

    fn value_and_gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64, O::Error> {
        let value = self.objective.value_and_gradient(x, gradient)?;
        let kept = &mut self.points[usize::from(value <= self.lowest_value)];
        self.lowest_value = self.lowest_value.min(value);
        x.clone_into(&mut kept.0);
        gradient[..].clone_into(&mut kept.1);
        Ok(value)
    }

    fn value(&mut self, x: &[f64]) -> Result<Option<f64>, O::Error> {
        self.objective.value(x)
    }
}

/// One bound on a side serves every variable.
fn to_bounds([lower, upper]: [&[f64]; 2], n: usize) -> Bounds {
    let each = |side: &[f64]| match side {
        &[bound] => vec![bound; n],
        _ => side.to_vec(),
    };
    Bounds::new(each(lower), each(upper))
}

/// `jac` is a function, `True` if `fun` returns the gradient too, or `False` for finite differences.
/// `callback` takes x, f and the number of the iteration.
#[pyfunction]
pub fn minimize<'py>(
    fun: Bound<'py, PyAny>,
    jac: Bound<'py, PyAny>,
    x0: PyReadonlyArray1<'py, f64>,
    bounds: Option<(PyReadonlyArray1<'py, f64>, PyReadonlyArray1<'py, f64>)>,
    callback: Option<Bound<'py, PyAny>>,
    options: Options,
) -> PyResult<Outcome<'py>> {
    let (py, x) = (fun.py(), x0.to_vec()?);
    // The objective may use the caller's arrays, so they must not stay borrowed.
    drop(x0);
    let bounds = match bounds {
        Some((lower, upper)) => Some(to_bounds([lower.as_slice()?, upper.as_slice()?], x.len())),
        None => None,
    };
    let (fun, jac_is_function) = (Counted::new(fun), jac.is_callable());
    let has_gradient = jac_is_function || jac.is_truthy()?;
    let calls_per_evaluation = if has_gradient { 1 } else { 2 * x.len() + 1 };
    let solver = set(
        options.solver(calls_per_evaluation as u64)?,
        Solver::bounds,
        bounds,
    );
    threads::prepare()?;
    let mut outcome = if has_gradient {
        let jac = jac_is_function.then(|| Counted::new(jac));
        let mut outcome = run(
            py,
            &solver,
            WithGradient::new(&fun, jac.as_ref()),
            x,
            callback,
        )?;
        outcome.njev = jac.as_ref().unwrap_or(&fun).calls();
        outcome
    } else {
        run(
            py,
            &solver,
            solver.finite_differences(|x| fun.value(x)),
            x,
            callback,
        )?
    };
    outcome.nfev = fun.calls();
    Ok(outcome)
}

fn run<'py>(
    py: Python<'py>,
    solver: &Solver<Contender>,
    objective: impl Objective<Error = PyErr>,
    mut x: Vec<f64>,
    callback: Option<Bound<'py, PyAny>>,
) -> PyResult<Outcome<'py>> {
    let mut objective = KeepGradients::new(objective);
    let mut raised = None;
    let observe = |iteration: &Iteration| {
        if let (Some(callback), 1..) = (&callback, iteration.index) {
            let x = PyArray1::from_slice(py, iteration.x);
            raised = callback.call1((x, iteration.value, iteration.index)).err();
        }
        if raised.is_some() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let report = solver.run_with(&mut objective, &mut x, observe);
    let report = report.map_err(|error| match error {
        Error::Objective { source, .. } => source,
        Error::OutOfMemory => PyMemoryError::new_err(error.to_string()),
        _ => value_error(error),
    })?;
    let (status, message) = match raised {
        None => (report.status, report.status.to_string()),
        Some(error) if error.is_instance_of::<PyStopIteration>(py) => (
            Status::Stopped,
            "`callback` raised `StopIteration`.".to_owned(),
        ),
        Some(error) => return Err(error),
    };
    Ok(Outcome {
        message,
        success: status.converged(),
        status: scipy_status(status),
        reason: status.name(),
        fun: report.value,
        jac: objective.gradient_at(&x)?.into_pyarray(py),
        x: x.into_pyarray(py),
        nit: report.iterations,
        nfev: report.function_evaluations,
        njev: report.gradient_evaluations,
    })
}
