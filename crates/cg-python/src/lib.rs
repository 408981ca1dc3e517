//! The module `nlcg._native`, which converts between Python's objects and the libraries' types.
//! The public interface and its documentation are in `python/nlcg`.
#![cfg(feature = "python")]

mod denoise;
mod minimize;
mod objective;
mod options;
mod problem;
mod threads;

use std::fmt::Display;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    threads::note_process();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<problem::Instance>()?;
    module.add_function(wrap_pyfunction!(denoise::denoise, module)?)?;
    module.add_function(wrap_pyfunction!(minimize::minimize, module)?)?;
    module.add_function(wrap_pyfunction!(options::methods, module)?)?;
    module.add_function(wrap_pyfunction!(problem::problems, module)?)?;
    module.add_function(wrap_pyfunction!(problem::suite, module)?)
}

fn value_error(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// Applies a builder's method if the user gave a value for it.
fn set<B, V>(builder: B, method: fn(B, V) -> B, value: Option<V>) -> B {
    value.into_iter().fold(builder, method)
}
