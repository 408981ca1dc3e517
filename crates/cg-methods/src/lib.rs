//! Minimise a smooth function by L-BFGS or nonlinear conjugate gradients.
//!
//! Give [`minimize`] a closure that returns f(x) and writes the gradient, and a start:
//!
//! ```
//! let mut x = vec![-1.2_f64, 1.0];
//! let report = cg_methods::minimize(
//!     |x, g| {
//!         let valley = x[1] - x[0] * x[0];
//!         g[0] = -400.0 * x[0] * valley + 2.0 * (x[0] - 1.0);
//!         g[1] = 200.0 * valley;
//!         100.0 * valley * valley + (x[0] - 1.0) * (x[0] - 1.0)
//!     },
//!     &mut x,
//! )?;
//! assert!(report.converged(), "{report}");
//! assert!((x[0] - 1.0).abs() < 1e-5);
//! # Ok::<(), cg_methods::Error>(())
//! ```
//!
//! To choose anything, build a [`Solver`] from a [`Method`] of the [`catalogue`], or from a
//! [`Rule`] of your own:
//!
//! ```
//! use cg_methods::{LineSearch, Solver, Stopping, catalogue};
//!
//! let solver = Solver::new(catalogue::MTTHSLS.with("lambda", 0.5)?)
//!     .line_search(LineSearch::strong_wolfe(1e-4, 0.1))
//!     .stopping(Stopping::new().gradient(1e-4).max_iterations(500));
//!
//! let mut x = [3.0_f32];
//! let report = solver.minimize(|x, g| { g[0] = 2.0 * x[0]; x[0] * x[0] }, &mut x)?;
//! assert!(report.converged());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Solver::default`] also takes [`Bounds`], a [callback](Solver::minimize_with), or a function
//! [without a gradient](Solver::minimize_without_gradient).
//!
//! To drive the solver from your own loop, see [`Run`]; for other libraries' arrays, [`Vector`].
//!
//! All of [`cg_core`] is re-exported, with its [features](cg_core#features). Without `std` and
//! `threads`, which are the default, the crate is `no_std` and needs only `alloc`.
#![no_std]

extern crate alloc;

mod beta;
pub mod catalogue;
mod method;
mod parameter;

pub use cg_core::*;
pub use method::{Method, Provenance};
pub use parameter::Parameter;

/// Minimises `function` from the start in `x` with the [default method](catalogue::DEFAULT), a form
/// of L-BFGS, until the [default test](Stopping) finds a minimiser.
///
/// `function` returns f(x) and assigns every entry of the gradient. The result is left in `x`; look
/// at [`Report::converged`] before you rely on it.
pub fn minimize<T: Scalar, V: Vector<Scalar = T> + ?Sized>(
    function: impl FnMut(&[T], &mut [T]) -> T,
    x: &mut V,
) -> Result<Report<T>, Error> {
    Solver::new(Method::default()).minimize(function, x)
}

/// As [`minimize`], for an [`Array`] of faer, nalgebra or ndarray. The closure sees the point and
/// the gradient as that library's views, in the shape of `x`.
pub fn minimize_array<T: Scalar, A: Array<Scalar = T> + ?Sized>(
    function: impl FnMut(A::View<'_>, A::ViewMut<'_>) -> T,
    x: &mut A,
) -> Result<Report<T>, Error> {
    Solver::new(Method::default()).minimize_array(function, x)
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
