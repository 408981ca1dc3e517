use std::fmt;

use cg_methods::{Direction, Method, Provenance, Rule, Step, name};

use super::FormulaError;
use super::parse::parse;
use super::tape::Tape;

/// A conjugate gradient method typed as text: dn = -theta g + beta d + gamma y.
///
/// The language is that of [`FormulaFunction`](super::FormulaFunction), with these names:
///
/// - `alpha`, and the inner products of a [`Step`]: `gg pp dd yy ss gp gy gd gs pd py ps dy sy`.
///   Their letters may come in either order.
/// - A method of the catalogue, for its coefficient of d: `PRP`, `prp+`, `hsm_star`. Only Dai and
///   Yuan's needs capitals: `DY` is their beta, and `dy` is d'y.
/// - `beta`, in the formulas of gamma and theta.
///
/// ```
/// use cg_bench::FormulaRule;
///
/// let zhang_zhou_li = FormulaRule::new("PRP")?.gamma("-gd/pp")?;
/// let solver = cg_methods::Solver::new(zhang_zhou_li);
/// # Ok::<(), cg_bench::FormulaError>(())
/// ```
#[derive(Clone, Debug)]
pub struct FormulaRule {
    beta: Coefficient,
    gamma: Option<Coefficient>,
    theta: Option<Coefficient>,
}

impl FormulaRule {
    /// The two-term method with this beta.
    pub fn new(beta: &str) -> Result<Self, FormulaError> {
        Ok(Self {
            beta: Coefficient::parse(beta, false)?,
            gamma: None,
            theta: None,
        })
    }

    /// Sets the coefficient of y, which is otherwise 0.
    pub fn gamma(mut self, formula: &str) -> Result<Self, FormulaError> {
        self.gamma = Some(Coefficient::parse(formula, true)?);
        Ok(self)
    }

    /// Sets the coefficient of -g, which is otherwise 1.
    pub fn theta(mut self, formula: &str) -> Result<Self, FormulaError> {
        self.theta = Some(Coefficient::parse(formula, true)?);
        Ok(self)
    }
}

impl Rule for FormulaRule {
    fn label(&self) -> Option<String> {
        Some(self.to_string())
    }

    fn direction(&self, step: &Step) -> Direction {
        let mut scratch = Vec::new();
        let beta = self.beta.value(step, f64::NAN, &mut scratch);
        let mut value = |coefficient: &Option<Coefficient>, otherwise| match coefficient {
            Some(coefficient) => coefficient.value(step, beta, &mut scratch),
            None => otherwise,
        };
        Direction::new(-value(&self.theta, 1.0), beta, value(&self.gamma, 0.0))
    }
}

/// The formulas without their spaces, so that spacing does not make another method.
impl fmt::Display for FormulaRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "beta={}", self.beta.text)?;
        for (name, coefficient) in [("gamma", &self.gamma), ("theta", &self.theta)] {
            if let Some(coefficient) = coefficient {
                write!(f, " {name}={}", coefficient.text)?;
            }
        }
        Ok(())
    }
}

#[derive(Clone, Debug)]
struct Coefficient {
    text: String,
    tape: Tape,
    inputs: Vec<Input>,
}

#[derive(Clone, Copy, Debug)]
enum Input {
    Product(Product),
    Method(Method),
    Beta,
}

type Product = fn(&Step) -> f64;

const PRODUCTS: &[(&str, Product)] = &[
    ("alpha", |s| s.alpha),
    ("gy", |s| s.gy),
    ("gg", |s| s.gg),
    ("pp", |s| s.pp),
    ("dd", |s| s.dd),
    ("yy", |s| s.yy),
    ("gp", |s| s.gp),
    ("gd", |s| s.gd),
    ("pd", |s| s.pd),
    ("py", |s| s.py),
    ("dy", |s| s.dy),
    ("ss", Step::ss),
    ("sy", Step::sy),
    ("gs", Step::gs),
    ("ps", Step::ps),
];

/// The methods that a formula may name. This project's own are quasi-Newton, and have no beta.
fn published_methods() -> impl Iterator<Item = Method> + Clone {
    Method::all().filter(|method| method.provenance() != Provenance::Original)
}

fn look_up(word: &str, allows_beta: bool) -> Result<Input, String> {
    if word == "DY" {
        return Ok(Input::Method(cg_methods::catalogue::DY));
    }
    let lower = word.to_ascii_lowercase();
    let swapped: String = lower.chars().rev().collect();
    let is_meant = |name: &str| name == lower || (name.len() == 2 && name == swapped);
    if let Some((_, product)) = PRODUCTS.iter().find(|(name, _)| is_meant(name)) {
        return Ok(Input::Product(*product));
    }
    let products = PRODUCTS.iter().map(|(name, p)| (*name, Input::Product(*p)));
    let methods = published_methods().map(|method| (method.name(), Input::Method(method)));
    let beta = allows_beta.then_some(("beta", Input::Beta));
    name::find("name", word, products.chain(methods).chain(beta)).map_err(|error| {
        if error.suggestion.is_some() && word.len() > 1 {
            return error.to_string();
        }
        let names: Vec<&str> = PRODUCTS.iter().map(|(name, _)| *name).collect();
        let names = names.join(" ");
        format!("unknown name '{word}'; use a method's name or one of {names}")
    })
}

impl Coefficient {
    fn parse(formula: &str, allows_beta: bool) -> Result<Self, FormulaError> {
        let mut inputs = Vec::new();
        let mut note_use = |word: &str| {
            inputs.push(look_up(word, allows_beta)?);
            Ok(inputs.len() - 1)
        };
        let with_plus = published_methods().filter_map(|method| method.name().strip_suffix('+'));
        let tape = parse(formula, &mut note_use, &with_plus.collect::<Vec<_>>())?;
        let text = formula.split_whitespace().collect();
        Ok(Self { text, tape, inputs })
    }

    fn value(&self, step: &Step, beta: f64, scratch: &mut Vec<f64>) -> f64 {
        let input = |index: usize| match self.inputs[index] {
            Input::Product(product) => product(step),
            Input::Method(method) => method.direction(step).d,
            Input::Beta => beta,
        };
        self.tape.evaluate(input, scratch)
    }
}
