use alloc::vec::Vec;

use super::direction::first_step::FirstStep;
use crate::{Bounds, LineSearch, Stopping};

/// All of a solver but its rule.
#[derive(Clone, Debug)]
pub struct Options {
    pub line_search: LineSearch,
    pub first_step: FirstStep,
    pub lazy_gradient: bool,
    pub stopping: Stopping,
    pub bounds: Option<Bounds>,
    pub typical_sizes: Option<Vec<f64>>,
}
