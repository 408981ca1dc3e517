use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

use cg_core::spec::{self, Spec};
use cg_core::{Direction, LineSearch, ParseError, QuasiNewton, RestartPolicy, Rule, Step, name};

use crate::{Parameter, catalogue};

/// The values of a method's parameters, in the order of their definition.
pub(crate) type Values = [f64; 3];

/// How far a formula can be trusted to be its authors' own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Provenance {
    /// It is printed in one of the five papers.
    Printed,
    /// It is the textbook form, confirmed in public implementations.
    Standard,
    /// Its source was not available or is incomplete, so a part is derived or recalled. It may
    /// differ from its authors' method.
    Reconstructed,
    /// It is this project's.
    Original,
}

impl Provenance {
    /// The name, in lower case.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Printed => "printed",
            Self::Standard => "standard",
            Self::Reconstructed => "reconstructed",
            Self::Original => "original",
        }
    }
}

impl fmt::Display for Provenance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// An entry of the catalogue, made by its `methods!` macro.
pub(crate) struct Definition {
    pub name: &'static str,
    pub summary: &'static str,
    pub formula: &'static [&'static str],
    pub provenance: Provenance,
    pub citation: &'static str,
    pub guarantee: Option<&'static str>,
    pub notes: &'static [&'static str],
    pub parameters: &'static [Parameter],
    pub restart: RestartPolicy,
    pub quasi_newton: fn(&Values) -> Option<QuasiNewton>,
    pub direction: fn(&Step, &Values) -> Direction,
}

/// A method of the [`catalogue`], with values for its parameters.
///
/// It can be written as text, and is displayed in the same form:
///
/// ```
/// use cg_methods::{Method, catalogue};
///
/// let method: Method = "MTTHSLS:lambda=0.5".parse()?;
/// assert_eq!(method, catalogue::MTTHSLS.with("lambda", 0.5)?);
/// assert_eq!(method.to_string(), "mtthsls:lambda=0.5");
/// # Ok::<(), cg_methods::ParseError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Method {
    definition: &'static Definition,
    values: Values,
}

impl Method {
    pub(crate) const fn new(definition: &'static Definition) -> Self {
        let mut values: Values = [0.0; _];
        let mut index = 0;
        while index < definition.parameters.len() {
            values[index] = definition.parameters[index].default;
            index += 1;
        }
        Self { definition, values }
    }

    /// Every method, with its default parameters.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        catalogue::FAMILIES.iter().copied().flatten().copied()
    }

    /// Parses a list with commas, such as `hz,mtthsls:mu=0.1,lambda=0.5,cr`. A setting belongs to
    /// the method before it.
    pub fn parse_list(text: &str) -> Result<Vec<Self>, ParseError> {
        let mut specs: Vec<String> = Vec::new();
        for part in text.split(',').filter(|part| !part.trim().is_empty()) {
            let is_setting = part
                .split(':')
                .next()
                .is_some_and(|head| head.contains('='));
            match specs.last_mut() {
                Some(spec) if is_setting => spec.extend([":", part]),
                _ => specs.push(part.into()),
            }
        }
        specs.iter().map(|spec| spec.parse()).collect()
    }

    /// This method with another value for one parameter.
    pub fn with(mut self, parameter: &str, value: f64) -> Result<Self, ParseError> {
        let parameters = self.definition.parameters;
        let known: Vec<&str> = parameters.iter().map(Parameter::name).collect();
        let index = spec::position(self.name(), parameter, &known)?;
        parameters[index].check(value)?;
        self.values[index] = value;
        Ok(self)
    }

    /// Each parameter with its value.
    pub fn parameters(&self) -> impl Iterator<Item = (Parameter, f64)> + use<> {
        self.definition.parameters.iter().copied().zip(self.values)
    }

    /// The name, without parameters.
    pub const fn name(&self) -> &'static str {
        self.definition.name
    }

    /// What it is, in one line.
    pub const fn summary(&self) -> &'static str {
        self.definition.summary
    }

    /// The lines of its formula, in the [catalogue's notation](catalogue#notation).
    pub const fn formula(&self) -> &'static [&'static str] {
        self.definition.formula
    }

    /// How far the formula can be trusted to be its authors' own.
    pub const fn provenance(&self) -> Provenance {
        self.definition.provenance
    }

    /// Where it comes from.
    pub const fn citation(&self) -> &'static str {
        self.definition.citation
    }

    /// What can be proved of its direction, if anything.
    pub const fn guarantee(&self) -> Option<&'static str> {
        self.definition.guarantee
    }

    /// Errata in its source, and the choices made here.
    pub const fn notes(&self) -> &'static [&'static str] {
        self.definition.notes
    }
}

impl Default for Method {
    fn default() -> Self {
        catalogue::DEFAULT
    }
}

impl Rule for Method {
    fn direction(&self, step: &Step) -> Direction {
        (self.definition.direction)(step, &self.values)
    }

    fn restart_policy(&self) -> RestartPolicy {
        self.definition.restart
    }

    fn line_search(&self) -> LineSearch {
        (self.quasi_newton()).map_or_else(LineSearch::default, |it| it.line_search())
    }

    fn quasi_newton(&self) -> Option<QuasiNewton> {
        (self.definition.quasi_newton)(&self.values)
    }

    fn label(&self) -> Option<String> {
        Some(self.to_string())
    }
}

impl PartialEq for Method {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name() && self.values == other.values
    }
}

impl FromStr for Method {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let Spec { name, settings } = Spec::parse(text)?;
        let method = name::find("method", name, Self::all().map(|m| (m.name(), m)))?;
        let mut settings = settings.into_iter();
        settings.try_fold(method, |method, (name, value)| method.with(name, value))
    }
}

/// The name, then each parameter that is not at its default.
impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let changed = self.parameters().filter(|(p, value)| p.default != *value);
        let settings = changed.map(|(p, value)| (p.name, value)).collect();
        Spec {
            name: self.name(),
            settings,
        }
        .fmt(f)
    }
}

impl fmt::Debug for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Method({self})")
    }
}
