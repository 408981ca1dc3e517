//! The results of runs, in memory and on disk.

pub mod file;
pub mod format;
pub mod record;
