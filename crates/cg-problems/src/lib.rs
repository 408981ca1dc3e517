//! Test functions for optimisation, with exact gradients, standard starts and known minima.
//!
//! A [`Problem`] is a function of any admissible size. An [`Instance`] fixes the size and the
//! start, and its [`objective`](Instance::objective) is what a solver takes. A [`Suite`] is a
//! list of instances, such as that of a paper's experiment.
//!
//! ```
//! use cg_problems::Objective;
//!
//! let instance = cg_problems::problem("extended-rosenbrock")?.instance(1000)?;
//! let x = instance.start();
//! let mut gradient = vec![0.0; x.len()];
//! let Ok(value) = instance.objective().value_and_gradient(&x, &mut gradient);
//! assert!((value - 500.0 * 24.2).abs() < 1e-9);
//! assert_eq!(instance.minimum().map(|minimum| minimum.value()), Some(0.0));
//!
//! assert_eq!(cg_problems::suite("souli")?.instances().len(), 100);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Andrei's functions and the classical ones have names like `extended-rosenbrock`. CUTEst's are
//! `cutest/NAME`, because several names mean different functions in the two collections.
//! `applied/NAME` is a small applied problem of one size on synthetic data, and `applied/NAME-seed1`
//! and `applied/NAME-seed2` are the same on other data. `bounded/NAME` is a CUTEst problem with
//! [bounds](Instance::bounds) on its variables.
//!
//! An evaluation allocates nothing, and gives the same bits on any processor and thread count.
//!
//! # Notation of the formulas
//!
//! Indices start at 1, sums include both ends, and `x[0] = x[n+1] = 0`.
//!
//! | form | the sum of `t` over |
//! |---|---|
//! | `each(t)` | `a = x[i]`, for i = 1..n |
//! | `chain(t)` | `(a, b) = (x[i], x[i+1])`, for i = 1..n-1 |
//! | `pairs(t)` | `(a, b) = (x[2k-1], x[2k])`, for k = 1..floor(n/2) |
//! | `quads(t)` | `(a, b, c, d) = (x[4k-3], ..., x[4k])`, for k = 1..floor(n/4) |

mod andrei;
mod angle;
mod applied;
mod bounded;
mod catalogue;
mod cutest;
mod dual;
mod error;
mod instance;
mod minimum;
mod problem;
mod shape;
mod sizes;
mod suite;
mod terms;

pub use catalogue::{problem, problems};
pub use cg_core::{Objective, UnknownName};
pub use error::Error;
pub use instance::{Evaluator, Instance};
pub use minimum::Minimum;
pub use problem::Problem;
pub use sizes::Sizes;
pub use suite::{Suite, suite, suites};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
