//! Compares a gradient with differences of f.

mod difference;

use alloc::vec::Vec;
use core::convert::Infallible;
use core::fmt;
use core::ops::Range;

use self::difference::{Comparison, Differences};
use crate::scalar::precision;
use crate::{BoundsError, InvalidOption, Objective, Scalar};

/// Finds the entries of a gradient that do not match f.
///
/// Each comparison uses fourth-order central differences at up to four step sizes, and allows for
/// their own error. Check at a generic point: at a symmetric one, many mistakes vanish.
///
/// An objective's [bounds](Objective::bounds) are kept: a variable that is on or near one is first
/// moved slightly inside, and a fixed variable is not checked.
///
/// ```
/// use cg_core::{GradientCheck, objective};
///
/// let mut function = objective::from_fn(|x: &[f64], g| {
///     g[0] = 2.0 * x[0] * x[1];
///     g[1] = x[0]; // should be x[0] * x[0]
///     x[0] * x[0] * x[1]
/// });
/// let report = GradientCheck::new().by_direction(&mut function, &[3.0, 2.0])?;
/// assert_eq!(report.mismatches[0].index, 1);
/// # Ok::<(), cg_core::CheckError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct GradientCheck {
    tolerance: Option<f64>,
    max_mismatches: usize,
}

impl Default for GradientCheck {
    fn default() -> Self {
        Self::new()
    }
}

impl GradientCheck {
    /// A check that names up to 20 wrong entries.
    pub const fn new() -> Self {
        Self {
            tolerance: None,
            max_mismatches: 20,
        }
    }

    /// The relative error that is let through: by default the cube root of the scalar's precision,
    /// 6e-6 in `f64` and 5e-3 in `f32`.
    pub const fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }

    /// The check ends once it has found this many wrong entries: at least 1.
    pub const fn max_mismatches(mut self, limit: usize) -> Self {
        self.max_mismatches = limit;
        self
    }

    /// Checks the slope along one scattered direction, and halves that to find each wrong entry.
    ///
    /// A right gradient usually takes at most 17 evaluations, and each wrong entry a multiple of
    /// log n, as may a variable whose scale is far below 0.01. An
    /// error that is tiny beside the whole gradient can slip through.
    pub fn by_direction<T: Scalar, O: Objective<T> + ?Sized>(
        &self,
        objective: &mut O,
        x: &[T],
    ) -> Result<GradientReport, CheckError<O::Error>> {
        self.check(objective, x, (!x.is_empty()).then_some(0..x.len()))
    }

    /// Checks every entry on its own, at 4 to 32 evaluations each.
    pub fn by_component<T: Scalar, O: Objective<T> + ?Sized>(
        &self,
        objective: &mut O,
        x: &[T],
    ) -> Result<GradientReport, CheckError<O::Error>> {
        self.check(objective, x, (0..x.len()).map(|i| i..i + 1))
    }

    fn check<T: Scalar, O: Objective<T> + ?Sized>(
        &self,
        objective: &mut O,
        x: &[T],
        ranges: impl IntoIterator<Item = Range<usize>>,
    ) -> Result<GradientReport, CheckError<O::Error>> {
        let tolerance = self.tolerance.unwrap_or(libm::cbrt(precision::<T>()));
        let holds = (0.0..1.0).contains(&tolerance);
        InvalidOption::unless(holds, "the tolerance", tolerance, "at least 0 and below 1")?;
        InvalidOption::unless(
            self.max_mismatches > 0,
            "the limit on mismatches",
            0.0,
            "at least 1",
        )?;
        if let Some(expected) = objective.dimension().filter(|&n| n != x.len()) {
            return Err(CheckError::WrongDimension {
                expected,
                found: x.len(),
            });
        }
        objective
            .bounds()
            .map(|bounds| bounds.check::<T>(x.len()))
            .transpose()?;
        let mut differences =
            Differences::new(objective, x, tolerance).map_err(CheckError::Objective)?;
        if !differences.is_finite() {
            return Err(CheckError::NonFinite);
        }
        let mut report = GradientReport {
            mismatches: Vec::new(),
            unverified: 0,
            evaluations: 0,
        };
        for range in ranges {
            self.examine(&mut differences, range, &mut report)
                .map_err(CheckError::Objective)?;
        }
        report.evaluations = differences.evaluations;
        Ok(report)
    }

    fn examine<T: Scalar, O: Objective<T> + ?Sized>(
        &self,
        differences: &mut Differences<'_, T, O>,
        range: Range<usize>,
        report: &mut GradientReport,
    ) -> Result<(), O::Error> {
        if report.mismatches.len() >= self.max_mismatches {
            return Ok(());
        }
        let has_small_variable = differences.has_small_variable(range.clone());
        match differences.compare(range.clone())? {
            Comparison::Agrees | Comparison::CouldAgree => {}
            Comparison::Unknown if range.len() == 1 || !has_small_variable => {
                report.unverified += range.len()
            }
            Comparison::Differs { given, estimated } if range.len() == 1 => {
                report.mismatches.push(Mismatch {
                    index: range.start,
                    given,
                    estimated,
                });
            }
            Comparison::Differs { .. } | Comparison::Unknown => {
                let found = |report: &GradientReport| report.mismatches.len() + report.unverified;
                let (before, middle) = (found(report), range.start + range.len() / 2);
                self.examine(differences, range.start..middle, report)?;
                self.examine(differences, middle..range.end, report)?;
                // The halves may have found that the moves were too long for a small variable.
                if found(report) == before
                    && !(has_small_variable
                        && matches!(
                            differences.compare(range.clone())?,
                            Comparison::Agrees | Comparison::CouldAgree
                        ))
                {
                    report.unverified += range.len();
                }
            }
        }
        Ok(())
    }
}

/// An entry of the gradient that does not match f.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mismatch {
    /// Its index, from 0.
    pub index: usize,
    /// What the objective wrote: NaN if it wrote nothing.
    pub given: f64,
    /// What differences of f give.
    pub estimated: f64,
}

/// The result of a [`GradientCheck`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct GradientReport {
    /// The first wrong entries, in order.
    pub mismatches: Vec<Mismatch>,
    /// The number of entries that could not be judged, because f is not finite near the point, or
    /// because they disagree as a group but not one by one.
    pub unverified: usize,
    /// Evaluations of f.
    pub evaluations: u64,
}

impl GradientReport {
    /// Whether every entry was judged, and none is wrong.
    pub fn passed(&self) -> bool {
        self.mismatches.is_empty() && self.unverified == 0
    }
}

impl fmt::Display for GradientReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.passed() {
            return f.write_str("the gradient matches f");
        }
        f.write_str("the gradient fails the check:")?;
        for Mismatch {
            index,
            given,
            estimated,
        } in &self.mismatches
        {
            write!(
                f,
                "\n  g[{index}] is {given:.6e}, but differences of f give {estimated:.6e}"
            )?;
        }
        if self.unverified > 0 {
            write!(f, "\n  {} entries could not be judged", self.unverified)?;
        }
        Ok(())
    }
}

/// Why a [`GradientCheck`] could not be made. `E` is the objective's own error.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError<E = Infallible> {
    /// An option is out of range.
    #[error(transparent)]
    InvalidOption(#[from] InvalidOption),
    /// The point does not have the objective's number of variables.
    #[error("the objective has {expected} variables, but the point has {found}")]
    #[non_exhaustive]
    WrongDimension {
        /// The objective's number of variables.
        expected: usize,
        /// The length of the point.
        found: usize,
    },
    /// The point, or f there, is NaN or infinite.
    #[error("the point, or f there, is NaN or infinite")]
    NonFinite,
    /// The objective returned an error.
    #[error("the objective failed")]
    Objective(#[source] E),
    /// The objective's bounds were refused.
    #[error(transparent)]
    Bounds(#[from] BoundsError),
}
