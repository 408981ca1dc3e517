//! Runs methods on test problems.

pub mod contender;
pub mod protocol;
pub mod reading;
pub mod sweep;
pub mod workers;
