//! Turns records into profiles, verdicts and tables.

pub mod comparison;
pub mod lead;
pub mod metric;
pub mod profile;
pub mod selection;
pub mod sensitivity;
pub mod trace;
pub mod verdict;
