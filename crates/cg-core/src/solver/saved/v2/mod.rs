//! Format 2: the contents of format 1, followed by what later features add to a run.

mod convert;
mod schema;

pub use self::convert::{load, store};
