//! Numerical tools that detectors, models and metrics share.

pub(crate) mod bisect;
pub(crate) mod fill;
pub(crate) mod median;
pub(crate) mod relax;
pub(crate) mod summed_area;
