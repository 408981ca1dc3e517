//! Every test that ends a run.

pub mod criteria;
pub mod probe_scale;
pub mod stagnation;
pub mod unit_free;
