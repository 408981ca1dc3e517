//! The options of `minimize` that choose a solver.

use cg_bench::{Contender, FormulaRule};
use cg_methods::{LineSearch, Method, Norm, Solver, Stopping, catalogue};
use pyo3::prelude::*;

use crate::{set, value_error};

#[pyfunction]
pub fn methods() -> Vec<(&'static str, &'static str)> {
    Method::all()
        .map(|method| (method.name(), method.summary()))
        .collect()
}

/// Read from the attributes of `_minimize.Options`.
#[derive(FromPyObject)]
pub struct Options {
    method: Option<String>,
    beta: Option<String>,
    gamma: Option<String>,
    theta: Option<String>,
    line_search: Option<String>,
    maxcor: Option<u64>,
    maxiter: Option<u64>,
    maxfun: Option<u64>,
    gtol: Option<f64>,
    ftol: Option<f64>,
    euclidean: bool,
}

impl Options {
    /// `maxfun` counts calls of `fun`, of which finite differences make several in one evaluation.
    pub fn solver(&self, calls_per_evaluation: u64) -> PyResult<Solver<Contender>> {
        let line_search = self.line_search.as_deref().map(str::parse::<LineSearch>);
        let solver = Solver::new(self.rule()?).stopping(self.stopping(calls_per_evaluation));
        Ok(set(
            solver,
            Solver::line_search,
            line_search.transpose().map_err(value_error)?,
        ))
    }

    fn stopping(&self, calls_per_evaluation: u64) -> Stopping {
        let stopping = set(Stopping::new(), Stopping::gradient, self.gtol);
        let stopping = set(
            stopping,
            Stopping::norm,
            self.euclidean.then_some(Norm::Euclidean),
        );
        // Users of L-BFGS-B pass 0 to turn this test off.
        let stopping = set(
            stopping,
            Stopping::value_change,
            self.ftol.filter(|t| *t != 0.0),
        );
        let stopping = set(stopping, Stopping::max_iterations, self.maxiter);
        let evaluations = self
            .maxfun
            .map(|calls| calls.div_ceil(calls_per_evaluation));
        set(stopping, Stopping::max_evaluations, evaluations)
    }

    fn rule(&self) -> PyResult<Contender> {
        let Some(beta) = &self.beta else {
            if self.gamma.is_some() || self.theta.is_some() {
                return Err(value_error("gamma and theta need a beta"));
            }
            return Ok(self.method()?.into());
        };
        if self.method.is_some() || self.maxcor.is_some() {
            return Err(value_error(
                "beta defines a method, so it excludes method and maxcor",
            ));
        }
        let within = |option| move |error| value_error(format!("in {option}: {error}"));
        let mut rule = FormulaRule::new(beta).map_err(within("beta"))?;
        if let Some(gamma) = &self.gamma {
            rule = rule.gamma(gamma).map_err(within("gamma"))?;
        }
        if let Some(theta) = &self.theta {
            rule = rule.theta(theta).map_err(within("theta"))?;
        }
        Contender::formula("custom", rule).map_err(value_error)
    }

    fn method(&self) -> PyResult<Method> {
        let method = self
            .method
            .as_deref()
            .map_or(Ok(Method::default()), str::parse);
        let method =
            method.map_err(|error| value_error(format!("{error} (see nlcg.methods())")))?;
        let (Some(pairs), name) = (self.maxcor, method.name()) else {
            return Ok(method);
        };
        if ![catalogue::DEFAULT.name(), catalogue::LIMITED_MEMORY.name()].contains(&name) {
            return Err(value_error(format!(
                "{name} stores no pairs, so it takes no maxcor"
            )));
        }
        let method = catalogue::LIMITED_MEMORY.with("pairs", pairs as f64);
        method.map_err(|error| value_error(format!("in maxcor: {error}")))
    }
}
