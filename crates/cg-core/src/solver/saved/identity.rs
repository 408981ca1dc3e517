//! What a saved run and the one that resumes it must have in common.

use alloc::format;
use alloc::string::{String, ToString};

use serde::{Deserialize, Serialize};

use super::error::StateError;
use crate::{FirstStep, Rule, Scalar, Solver, Step};

#[derive(Serialize, Deserialize)]
pub(super) struct Identity {
    scalar_bits: usize,
    length: usize,
    method: String,
    line_search: String,
    /// Whether that is the method's own, which a later release may have changed.
    own_search: bool,
}

impl Identity {
    pub fn of<T: Scalar>(solver: &Solver<impl Rule>, length: usize) -> Self {
        let (rule, options) = (&solver.rule, &solver.options);
        let mut line_search = options.line_search.to_string();
        if options.first_step != FirstStep::default() {
            line_search += &format!(" from the first step {}", options.first_step);
        }
        if options.lazy_gradient {
            line_search += " with lazy gradients";
        }
        Self {
            scalar_bits: 8 * size_of::<T>(),
            length,
            method: rule.label().unwrap_or_else(|| fingerprint(rule)),
            own_search: line_search == rule.line_search().to_string(),
            line_search,
        }
    }

    pub fn require(&self, given: &Self, format: u32) -> Result<(), StateError> {
        StateError::unless_same("bits in a scalar", self.scalar_bits, given.scalar_bits)?;
        StateError::unless_same("number of variables", self.length, given.length)?;
        // A label leaves out default parameters, and this one's default was 11 in format 1.
        let labels = (&*self.method, &*given.method);
        if !(format == 1 && labels == ("limited-memory", "limited-memory:pairs=11")) {
            StateError::unless_same("method", labels.0, labels.1)?;
        }
        if self.own_search && given.own_search {
            return Ok(());
        }
        StateError::unless_same("line search", &self.line_search, &given.line_search)
    }
}

/// Tells rules without a label apart by their directions after two steps, one short and one long.
fn fingerprint(rule: &dyn Rule) -> String {
    let mut hasher = crc32fast::Hasher::new();
    let mut add = |number: f64| {
        // The sign of a NaN depends on the processor.
        let number = if number.is_nan() { f64::MAX } else { number };
        hasher.update(&number.to_le_bytes());
    };
    if let Some(options) = rule.quasi_newton() {
        add(options.pairs() as f64);
    } else {
        let (p, d) = ([4.0, 3.0, -1.0], [-5.0, -2.0, 2.0]);
        let probes = [(0.25, [2.0, -3.0, 1.5]), (2.0, [0.25, 0.5, 2.0])];
        for step in probes
            .iter()
            .filter_map(|(alpha, g)| Step::from_vectors(*alpha, g, &p, &d))
        {
            let direction = rule.direction(&step);
            [direction.g, direction.d, direction.y]
                .into_iter()
                .for_each(&mut add);
        }
        let policy = rule.restart_policy();
        add(policy.powell_threshold.unwrap_or(0.0));
        add(f64::from(policy.periodic));
        add(f64::from(policy.unit_step));
    }
    format!("<unlabelled {:08x}>", hasher.finalize())
}
