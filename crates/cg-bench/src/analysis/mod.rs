//! Turns records into profiles and tables.

pub mod comparison;
pub mod metric;
pub mod profile;
pub mod selection;
pub mod trace;
