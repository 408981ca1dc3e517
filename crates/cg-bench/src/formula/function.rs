use std::convert::Infallible;
use std::str::FromStr;

use cg_methods::Objective;

use super::FormulaError;
use super::parse::parse;
use super::tape::{Node, Tape};

/// An objective typed as text, with its exact gradient.
///
/// ```
/// use cg_bench::FormulaFunction;
/// use cg_methods::{Method, Solver};
///
/// let mut function: FormulaFunction = "100*(y - x^2)^2 + (1 - x)^2".parse()?;
/// assert_eq!(function.variables(), ["x", "y"]);
/// let mut point = [-1.2, 1.0];
/// assert!(Solver::new(Method::default()).run(&mut function, &mut point)?.converged());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # The language
///
/// - `+ - * / ^` with the usual precedence: `-x^2` is `-(x^2)`, and `2^3^2` is `2^9`.
/// - `abs sign sqrt exp ln log log2 log10 sin cos tan asin acos atan sinh cosh tanh`; `log` is `ln`.
/// - `min(a, b, ...)`, `max(a, b, ...)`, `median(a, b, c)`, `pow(a, b)` and `if(a < b <= c, x, y)`.
/// - The constants `pi` and `e`. Any other name, such as `x`, `x2` or `x[2]`, is a variable.
///
/// A formula has at most 10,000 characters and 200 levels of brackets, signs and powers.
#[derive(Clone, Debug)]
pub struct FormulaFunction {
    tape: Tape,
    variables: Vec<String>,
    values: Vec<f64>,
    adjoints: Vec<f64>,
}

impl FormulaFunction {
    /// The names of the entries of x, in natural order: `x2` comes before `x10`.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }
}

impl FromStr for FormulaFunction {
    type Err = FormulaError;

    fn from_str(formula: &str) -> Result<Self, FormulaError> {
        let mut uses: Vec<String> = Vec::new();
        let mut note_use = |name: &str| {
            uses.push(name.to_owned());
            Ok(uses.len() - 1)
        };
        let mut tape = parse(formula, &mut note_use, &[])?;
        if uses.is_empty() {
            let message = "the formula has no variables";
            return Err(FormulaError::new(formula, 0..formula.len(), message));
        }
        let mut variables = uses.clone();
        variables.sort_by_cached_key(|name| natural_key(name));
        variables.dedup();
        for node in &mut tape.0 {
            if let Node::Input(index) = node {
                let before = variables.iter().take_while(|name| **name != uses[*index]);
                *index = before.count();
            }
        }
        Ok(Self {
            tape,
            variables,
            values: Vec::new(),
            adjoints: Vec::new(),
        })
    }
}

/// Each stretch of letters with the number after it, and then the name itself to settle ties.
fn natural_key(name: &str) -> (Vec<(String, u128)>, String) {
    let mut parts = Vec::new();
    let mut rest = name;
    while !rest.is_empty() {
        let is_digit = |letter: char| letter.is_ascii_digit();
        let (word, tail) = rest.split_at(rest.find(is_digit).unwrap_or(rest.len()));
        rest = tail.trim_start_matches(is_digit);
        let number = tail[..tail.len() - rest.len()].parse().unwrap_or(0);
        parts.push((word.to_lowercase(), number));
    }
    (parts, name.to_owned())
}

impl Objective for FormulaFunction {
    type Error = Infallible;

    /// NaN if either vector has the wrong length.
    fn value_and_gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Infallible> {
        if x.len() != self.variables.len() || gradient.len() != x.len() {
            return Ok(f64::NAN);
        }
        let value = self.tape.evaluate(|index| x[index], &mut self.values);
        gradient.fill(0.0);
        let add = |index, slope| gradient[index] += slope;
        self.tape
            .differentiate(&self.values, &mut self.adjoints, add);
        Ok(value)
    }

    fn value(&mut self, x: &[f64]) -> Result<Option<f64>, Infallible> {
        let fits = x.len() == self.variables.len();
        let value = fits.then(|| self.tape.evaluate(|index| x[index], &mut self.values));
        Ok(Some(value.unwrap_or(f64::NAN)))
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.variables.len())
    }
}
