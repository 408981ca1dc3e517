//! Line searches. Each sees only phi(a) = f(x + a d) and its slope phi'(a).

mod backtrack;
mod bracket;
mod diagnosis;
mod interpolate;
mod options;
mod parse;
mod search;

pub(crate) use diagnosis::Diagnosis;
pub use options::LineSearch;
pub(crate) use search::{Action, Line, Search, Trial};
pub use search::{Outcome, Sample};
#[cfg(feature = "serde")]
pub(crate) use {backtrack::Backtrack, bracket::Bracket};
