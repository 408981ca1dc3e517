//! The test functions.

use std::sync::{Mutex, PoisonError};

use cg_problems::{Evaluator, Objective};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::{threads, value_error};

type Array<'py> = Bound<'py, PyArray1<f64>>;

#[pyclass(frozen, module = "nlcg._native")]
pub struct Instance {
    instance: cg_problems::Instance,
    /// Built at the first evaluation, so that a suite is cheap to list.
    evaluator: Mutex<Option<Evaluator>>,
}

impl Instance {
    fn with_evaluator<R>(&self, x: &[f64], work: impl FnOnce(&mut Evaluator) -> R) -> PyResult<R> {
        let (name, n, length) = (self.name(), self.n(), x.len());
        if length != n {
            return Err(value_error(format!(
                "{name} has {n} variables, but x has {length}"
            )));
        }
        threads::prepare()?;
        let mut evaluator = self
            .evaluator
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        Ok(work(
            evaluator.get_or_insert_with(|| self.instance.objective()),
        ))
    }
}

#[pymethods]
impl Instance {
    #[new]
    fn new(name: &str, n: Option<usize>, start: Option<Vec<f64>>) -> PyResult<Self> {
        let problem = cg_problems::problem(name).map_err(value_error)?;
        let mut instance = problem.instance(n.unwrap_or(problem.default_size()));
        if let Some(start) = start {
            instance = instance.and_then(|instance| instance.with_start(&start));
        }
        Ok(Self {
            instance: instance.map_err(value_error)?,
            evaluator: Mutex::default(),
        })
    }

    fn name(&self) -> &'static str {
        self.instance.problem().name()
    }

    fn formula(&self) -> &'static str {
        self.instance.problem().formula()
    }

    fn n(&self) -> usize {
        self.instance.dimension()
    }

    fn minimum(&self) -> Option<f64> {
        self.instance.minimum().map(|minimum| minimum.value())
    }

    fn start<'py>(&self, py: Python<'py>) -> Array<'py> {
        self.instance.start().into_pyarray(py)
    }

    fn bounds<'py>(&self, py: Python<'py>) -> Option<(Array<'py>, Array<'py>)> {
        let (lower, upper) = self.instance.bounds()?;
        Some((lower.into_pyarray(py), upper.into_pyarray(py)))
    }

    fn value(&self, x: PyReadonlyArray1<'_, f64>) -> PyResult<f64> {
        let x = x.as_slice()?;
        let Ok(value) = self.with_evaluator(x, |evaluator| evaluator.value(x))?;
        Ok(value.unwrap_or(f64::NAN))
    }

    fn value_and_gradient<'py>(
        &self,
        x: PyReadonlyArray1<'py, f64>,
    ) -> PyResult<(f64, Array<'py>)> {
        let (py, x) = (x.py(), x.as_slice()?);
        let mut gradient = vec![0.0; x.len()];
        let Ok(value) = self.with_evaluator(x, |f| f.value_and_gradient(x, &mut gradient))?;
        Ok((value, gradient.into_pyarray(py)))
    }
}

#[pyfunction]
pub fn problems() -> Vec<&'static str> {
    cg_problems::problems()
        .map(|problem| problem.name())
        .collect()
}

/// The arguments of [`Instance::new`].
type Member = (&'static str, usize, Option<Vec<f64>>);

#[pyfunction]
pub fn suite(name: &str) -> PyResult<Vec<Member>> {
    let instances = cg_problems::suite(name).map_err(value_error)?.instances();
    let member = |instance: &cg_problems::Instance| {
        let start = instance.start_pattern().map(<[f64]>::to_vec);
        (instance.problem().name(), instance.dimension(), start)
    };
    Ok(instances.iter().map(member).collect())
}
