//! The nonlinear conjugate gradient solver: one loop, with the line searches, stopping rules and
//! safeguards that every formula needs.
//!
//! Most programs want the crate `cg-methods`, which adds the formulas and re-exports all of this.
//! Here, a method is a function from the inner products of a [`Step`] to a [`Direction`]:
//!
//! ```
//! use cg_core::{Direction, Solver, Step};
//!
//! let liu_storey = |s: &Step| Direction::two_term(s.gy / -s.pd);
//!
//! let mut x = [4.0_f64, 5.0];
//! let report = Solver::new(liu_storey).minimize(
//!     |x, g| {
//!         g[0] = 2.0 * (x[0] - 1.0);
//!         g[1] = 20.0 * x[1];
//!         (x[0] - 1.0) * (x[0] - 1.0) + 10.0 * x[1] * x[1]
//!     },
//!     &mut x,
//! )?;
//! assert!(report.converged() && (x[0] - 1.0).abs() < 1e-6);
//! # Ok::<(), cg_core::Error>(())
//! ```
//!
//! Given an objective that does the same, a run gives the same bits on every processor and for any
//! number of threads.
//!
//! # Features
//!
//! Without default features the crate is `no_std` and needs only `alloc`.
//!
//! - `std` (default): AVX2 or AVX-512 chosen at run time, time limits, and suggestions for misspelt names.
//! - `threads` (default): long vectors are shared among the threads of the current rayon pool.
//! - `faer`, `nalgebra`, `ndarray`: the arrays of faer 0.24, nalgebra 0.35 and ndarray 0.17 as a
//!   [`Vector`]; and faer's sparse Cholesky factor as a [`Preconditioner`].
//! - `serde`: a [`Run`] can be saved and resumed.
//! - `mpi`: a vector can be [`distributed`] over the ranks of a communicator of mpi 0.8.
#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod bounds;
pub mod distributed;
mod error;
mod finite_differences;
mod gradient_check;
#[doc(hidden)]
pub mod kernel;
mod line_search;
#[doc(hidden)]
pub mod name;
pub mod objective;
pub mod preconditioner;
mod report;
mod rule;
mod scalar;
mod solver;
#[doc(hidden)]
pub mod spec;
mod step;
mod stopping;
mod vector;

pub use bounds::{Bounds, BoundsError};
pub use error::{Error, InvalidOption, ParseError};
pub use gradient_check::{CheckError, GradientCheck, GradientReport, Mismatch};
pub use line_search::{LineSearch, Outcome, Sample};
pub use name::UnknownName;
pub use objective::Objective;
pub use preconditioner::Preconditioner;
pub use report::{Iteration, Report, Restart, Restarts, Status};
pub use rule::{Direction, RestartPolicy, Rule};
pub use scalar::Scalar;
pub use solver::{CallbackResult, FirstStep, QuasiNewton, Question, Run, Solver};
#[cfg(feature = "serde")]
pub use solver::{SavedState, StateError};
pub use step::Step;
pub use stopping::{Norm, RelativeTo, Stopping};
pub use vector::{Array, Vector};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
