//! Compare conjugate gradient methods on test problems.
//!
//! A [`Sweep`] runs each [`Contender`] on each instance under a [`Protocol`], and gives a
//! [`Record`] for each run. A [`Comparison`] arranges records by instance and method, and gives a
//! [`Profile`] for any [`Metric`].
//!
//! ```
//! use cg_bench::{Comparison, Contender, FormulaRule, Metric, Missing, Protocol, Scale, Sweep};
//! use cg_methods::catalogue;
//!
//! let mine = FormulaRule::new("max(0, gy/dy - yy*gd/dy^2)")?;
//! let contenders = vec![catalogue::FR.into(), Contender::formula("mine", mine)?];
//! let instances = vec![
//!     cg_problems::problem("extended-rosenbrock")?.instance(100)?,
//!     cg_problems::problem("raydan-1")?.instance(100)?,
//! ];
//! let records = Sweep::new(instances, contenders, Protocol::named("duhok")?)?.run()?;
//!
//! let profile = Comparison::new(records, Missing::Refuse)?.profile(Metric::Evaluations)?;
//! assert_eq!(profile.curves()[1].solved(), 2);
//! let svg = profile.chart(Scale::Log2, None).to_svg();
//! assert!(svg.contains("mine"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Sweep::all_readings`] repeats the runs under other choices of what a protocol leaves open, and
//! a [`Sensitivity`] tells whether a method's lead survives them.
//!
//! A [`ResultFile`] keeps a sweep's records as they finish, and resumes it. [`input`] reads them
//! back, and reads other solvers' results. Everything but the times is the same on any processor
//! and for any number of threads.
//!
//! [`cg_methods`] and [`cg_problems`] are re-exported, so this crate is the only dependency needed.

mod analysis;
mod chart;
mod error;
mod formula;
pub mod input;
mod results;
mod run;
mod table;

pub use analysis::comparison::{Comparison, Missing};
pub use analysis::metric::Metric;
pub use analysis::profile::{Curve, Profile};
pub use analysis::sensitivity::Sensitivity;
pub use analysis::trace::Trace;
pub use analysis::verdict::Verdict;
pub use chart::{Chart, Scale};
pub use error::Error;
pub use formula::{FormulaError, FormulaFunction, FormulaRule};
pub use results::file::ResultFile;
pub use results::record::{Record, RestartCounts};
pub use run::contender::Contender;
pub use run::protocol::Protocol;
pub use run::sweep::{Shard, Sweep};
pub use table::Table;
// Hidden items serve `cg` and the workspace's tasks, and may change in any release.
#[doc(hidden)]
pub use {
    analysis::lead, analysis::selection::select_methods, run::reading::Reading, run::workers,
};
pub use {cg_methods, cg_problems};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
