//! The objective of the second phase, on an image or a tile.

use std::convert::Infallible;
use std::ops::ControlFlow;

use cg_core::kernel::{Blocks, dispatch};
use cg_core::{Objective, Scalar, Status};

use super::kernel;
use crate::Error;
use crate::image::plane::Plane;
use crate::model::minimiser::{Minimiser, SolveStats};

/// The most restarts after a run met the value tolerance only because of one poor step.
const MAX_RESTARTS: usize = 20;

#[derive(Clone)]
pub(super) struct Psi<T> {
    pub alpha: T,
    /// 1 at a candidate and 0 elsewhere.
    pub free: Plane<T>,
}

impl Psi<f32> {
    pub fn minimise(&mut self, u: &mut [f32], minimiser: &Minimiser) -> Result<SolveStats, Error> {
        let (mut stats, root_alpha) = (SolveStats::default(), f64::from(self.alpha).sqrt());
        for _ in 0..=MAX_RESTARTS {
            let mut values = [0.0_f32; 2];
            let report = minimiser.solver().run_with(self, u, |now| {
                values = [values[1], now.value];
                ControlFlow::Continue(())
            })?;
            stats = stats.add_sequential(SolveStats::from(&report));
            // The curvature is at most 8 / sqrt(alpha), so a step along -g would gain this much.
            let assured = report.gradient_norm * report.gradient_norm * root_alpha / 16.0;
            let one_poor_step = f64::from(values[0] - values[1]) < 0.5 * assured;
            if !(report.status == Status::ValueTolerance && one_poor_step && report.iterations > 1)
            {
                break;
            }
        }
        Ok(stats)
    }
}

/// Compiles the kernel for `f64` in this crate: rustc links other crates to this copy of a generic
/// function that is `#[inline(never)]`.
#[used]
static DOUBLE: fn(&mut Psi<f64>, &[f64], &mut [f64]) =
    |psi, u, gradient| _ = std::hint::black_box(psi.value_and_gradient(u, gradient));

impl<T: Scalar> Objective<T> for Psi<T> {
    type Error = Infallible;

    #[inline(never)]
    fn value_and_gradient(&mut self, u: &[T], gradient: &mut [T]) -> Result<T, Infallible> {
        let (width, free) = (self.free.width, &self.free.values);
        if u.len() != free.len() || gradient.len() != free.len() {
            return Ok(T::nan());
        }
        // Each band repeats the fluxes from the row above it, so it should not be thin.
        let bands = Blocks {
            size: width * (16_384 / width).max(32),
            share_from: 1 << 16,
        };
        let band = |samples, gradient| {
            dispatch(kernel::Rows {
                width,
                alpha: self.alpha,
                u,
                free,
                samples,
                gradient,
            })
        };
        let value = bands.reduce(u.len(), gradient, band, |a, b| a + b);
        Ok(T::from_double(value))
    }

    fn dimension(&self) -> Option<usize> {
        Some(self.free.values.len())
    }
}
