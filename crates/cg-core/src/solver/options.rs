use super::direction::first_step::FirstStep;
use crate::{LineSearch, Stopping};

/// All of a solver but its rule.
#[derive(Clone, Debug)]
pub struct Options {
    pub line_search: LineSearch,
    pub first_step: FirstStep,
    pub lazy_gradient: bool,
    pub stopping: Stopping,
}
