//! A Python function as an [`Objective`].

use std::cell::Cell;

use cg_methods::Objective;
use numpy::{PyArray1, PyArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyList, PyTuple};

use crate::value_error;

/// A Python function of x, with the number of its calls.
pub struct Counted<'py> {
    function: Bound<'py, PyAny>,
    calls: Cell<u64>,
}

impl<'py> Counted<'py> {
    pub fn new(function: Bound<'py, PyAny>) -> Self {
        let calls = Cell::new(0);
        Self { function, calls }
    }

    pub fn calls(&self) -> u64 {
        self.calls.get()
    }

    /// Each call gets a new array, so the callee may keep it or change it.
    fn call(&self, x: &[f64]) -> PyResult<Bound<'py, PyAny>> {
        let py = self.function.py();
        // A compiled function would not notice Ctrl-C itself.
        py.check_signals()?;
        self.calls.set(self.calls() + 1);
        self.function.call1((PyArray1::from_slice(py, x),))
    }

    pub fn value(&self, x: &[f64]) -> PyResult<f64> {
        scalar(&self.call(x)?)
    }
}

pub struct WithGradient<'a, 'py> {
    fun: &'a Counted<'py>,
    /// `None` if `fun` returns the value and the gradient.
    jac: Option<&'a Counted<'py>>,
    /// The point and the result of the last call of `value`, which `fun` need not compute again.
    last_value: Option<(Vec<f64>, f64)>,
}

impl<'a, 'py> WithGradient<'a, 'py> {
    pub fn new(fun: &'a Counted<'py>, jac: Option<&'a Counted<'py>>) -> Self {
        Self {
            fun,
            jac,
            last_value: None,
        }
    }
}

/// Copies the real numbers in `source` to `target`. `what` names them in an error.
fn read(source: &Bound<'_, PyAny>, what: &str, target: &mut [f64]) -> PyResult<()> {
    let mut copy = |array: &Bound<'_, PyArray1<f64>>| {
        let array = array.try_readonly().ok()?;
        let values = array.as_slice().ok()?;
        if values.len() != target.len() {
            let (found, expected) = (values.len(), target.len());
            return Some(Err(value_error(format!(
                "{what} must have size {expected}, not {found}"
            ))));
        }
        target.copy_from_slice(values);
        Some(Ok(()))
    };
    if let Some(result) = source.cast().ok().and_then(&mut copy) {
        return result;
    }
    let py = source.py();
    let module = py.import(intern!(py, "nlcg._convert"))?;
    let array = module.call_method1(intern!(py, "flat"), (source, what))?;
    copy(array.cast()?).unwrap_or_else(|| Err(value_error(format!("cannot read {what}"))))
}

fn scalar(value: &Bound<'_, PyAny>) -> PyResult<f64> {
    if let Ok(value) = value.cast::<PyFloat>() {
        return Ok(value.value());
    }
    if value.cast::<PyTuple>().is_ok_and(|tuple| tuple.len() == 2) {
        let message =
            "the value of fun must be one number; if it returns (f, gradient), pass jac=True";
        return Err(PyTypeError::new_err(message));
    }
    let mut number = [0.0];
    read(value, "the value of fun", &mut number)?;
    Ok(number[0])
}

impl Objective for WithGradient<'_, '_> {
    type Error = PyErr;

    fn value_and_gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> PyResult<f64> {
        let (value, slopes) = match self.jac {
            None => {
                let pair = self.fun.call(x)?;
                let is_sequence =
                    pair.is_instance_of::<PyTuple>() || pair.is_instance_of::<PyList>();
                if !is_sequence || pair.len()? != 2 {
                    return Err(PyTypeError::new_err(
                        "with jac=True, fun must return (f, gradient)",
                    ));
                }
                (scalar(&pair.get_item(0)?)?, pair.get_item(1)?)
            }
            Some(jac) => {
                let value = match self.last_value.take() {
                    Some((point, value)) if point == x => value,
                    _ => self.fun.value(x)?,
                };
                // Outside the domain of fun, jac may well raise an exception.
                if !value.is_finite() {
                    gradient.fill(f64::NAN);
                    return Ok(value);
                }
                (value, jac.call(x)?)
            }
        };
        read(&slopes, "the gradient", gradient)?;
        Ok(value)
    }

    fn value(&mut self, x: &[f64]) -> PyResult<Option<f64>> {
        if self.jac.is_none() {
            return Ok(None);
        }
        let value = self.fun.value(x)?;
        self.last_value = Some((x.to_vec(), value));
        Ok(Some(value))
    }
}
