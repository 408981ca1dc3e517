//! Format 1.

mod convert;
mod schema;

pub use self::convert::{load, store};
