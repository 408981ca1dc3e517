//! Format 1.

mod convert;
pub mod schema;

pub use self::convert::{Loaded, full, load, load_pairs, store};
