use std::fmt;
use std::sync::Arc;

use cg_methods::catalogue::{LIMITED_MEMORY, TTBB};
use cg_methods::{Direction, LineSearch, Method, QuasiNewton, RestartPolicy, Rule, Step};

use super::reading::Reading;
use crate::{Error, FormulaRule};

/// A direction rule under the name that it has in tables.
#[derive(Clone)]
pub struct Contender {
    name: String,
    definition: String,
    rule: Arc<dyn Rule + Send + Sync>,
    /// The rule, if it is from the catalogue.
    method: Option<Method>,
    restart_policy: RestartPolicy,
}

impl Contender {
    /// Any rule. `definition` goes into result files, which will not resume under another, so it
    /// should change whenever the rule does.
    pub fn new(
        name: &str,
        definition: &str,
        rule: impl Rule + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        let printable = |text: &str| match text.trim() {
            text if !text.is_empty() && !text.contains(char::is_control) => Ok(text.to_owned()),
            _ => Err(Error::InvalidName(text.to_owned())),
        };
        Ok(Self {
            name: printable(name)?,
            definition: printable(definition)?,
            method: None,
            restart_policy: rule.restart_policy(),
            rule: Arc::new(rule),
        })
    }

    /// A typed formula.
    pub fn formula(name: &str, rule: FormulaRule) -> Result<Self, Error> {
        Self::new(name, &rule.to_string(), rule)
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it computes: a method with all its parameters, or a formula.
    pub fn definition(&self) -> &str {
        &self.definition
    }

    /// The contender as release 0.1.0 defined it, if that differs. Its files resume with that one.
    pub(crate) fn as_first_released(&self) -> Option<Self> {
        let method = self.method.filter(|_| self.name == LIMITED_MEMORY.name())?;
        Some(Self {
            name: self.name.clone(),
            ..method.with("pairs", 11.0).ok()?.into()
        })
    }

    /// The contender as `reading` changes it, or `None` if it does not.
    pub(crate) fn under(&self, reading: Reading) -> Option<Self> {
        let (policy, is_formula) = (self.restart_policy, self.quasi_newton().is_none());
        match reading {
            Reading::PowellRestart if policy.powell_threshold.is_none() && is_formula => {
                let restart_policy = policy.with_powell(RestartPolicy::POWELL.powell_threshold?);
                Some(Self {
                    restart_policy,
                    ..self.clone()
                })
            }
            Reading::Theta(theta) => {
                let method = self.method.filter(|method| method.name() == TTBB.name())?;
                let rule = Arc::new(method.with("theta", theta).ok()?);
                Some(Self {
                    rule,
                    ..self.clone()
                })
            }
            _ => None,
        }
    }
}

// Every method must be forwarded: a default implementation would silently change the rule.
#[deny(clippy::missing_trait_methods)]
impl Rule for Contender {
    fn direction(&self, step: &Step) -> Direction {
        self.rule.direction(step)
    }

    fn restart_policy(&self) -> RestartPolicy {
        self.restart_policy
    }

    fn line_search(&self) -> LineSearch {
        self.rule.line_search()
    }

    fn quasi_newton(&self) -> Option<QuasiNewton> {
        self.rule.quasi_newton()
    }

    fn label(&self) -> Option<String> {
        self.rule.label()
    }
}

impl From<Method> for Contender {
    fn from(method: Method) -> Self {
        let settings = method.parameters();
        let settings = settings.map(|(parameter, value)| format!(":{}={value}", parameter.name()));
        Self {
            name: method.to_string(),
            definition: method.name().to_owned() + &settings.collect::<String>(),
            rule: Arc::new(method),
            method: Some(method),
            restart_policy: method.restart_policy(),
        }
    }
}

impl fmt::Debug for Contender {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Contender({}: {})", self.name, self.definition)
    }
}
