//! The papers' two-phase model.
//!
//! 1. **Detect.** For each black or white sample, take square windows of side 3, 5, ... up to a
//!    limit, clipped at the border. Stop at the first with min < median < max, or at the last. (The
//!    median of k values is the one at index floor(k/2), from 0.) If that median differs from the
//!    sample, the sample is a *candidate*, and starts from the median.
//! 2. **Minimise** psi(u) = sum of sqrt(alpha + (u_i - u_j)²) over the horizontal and vertical
//!    neighbour pairs with at least one candidate, keeping all other samples fixed.
//!
//! A [`Problem`] gives the objective and that start, for running a paper's protocol.
//!
//! A [`Restorer`](crate::Restorer) does both phases for any image, with the same candidates and
//! objective. For speed it minimises on overlapping tiles, from a start that is closer than the
//! median. Given a [stopping rule](crate::Restorer::stopping), a mask, another detector or samples
//! that are not finite, it minimises over the whole image instead.

mod kernel;
mod psi;
pub(crate) mod tiles;

use std::convert::Infallible;
use std::fmt;

use cg_core::{LineSearch, Objective, Scalar};

use crate::image::damage::{Damage, Observed};
use crate::image::plane::Plane;
use crate::image::sample::Samples;
use crate::model::minimiser::{Minimiser, SolveStats};
use crate::numeric::{fill::fill, median};
use crate::{Error, Image, Range, Shape};
use psi::Psi;

/// The model's parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TwoPhase {
    pub(crate) alpha: f64,
    pub(crate) window: usize,
}

impl Default for TwoPhase {
    fn default() -> Self {
        Self {
            alpha: 100.0,
            window: 39,
        }
    }
}

impl TwoPhase {
    /// Alpha 100 and windows up to 39x39.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets alpha, in squared grey levels of a scale from 0 to 255, whatever the image's range.
    #[must_use]
    pub fn alpha(mut self, alpha: f64) -> Self {
        self.alpha = alpha;
        self
    }

    /// Sets the side of the largest window: at least 3, and rounded down if even.
    #[must_use]
    pub fn window(mut self, limit: usize) -> Self {
        self.window = limit;
        self
    }

    /// Runs the first phase on a grey image, and sets up the second in `f32` or `f64`.
    pub fn problem<T: Scalar + Default>(&self, noisy: &Image) -> Result<Problem<T>, Error> {
        self.check()?;
        if noisy.channels().colours() != 1 {
            return Err(Error::NotGrey(noisy.shape()));
        }
        let range = noisy.range();
        let (start, candidates) = median::filter(&noisy.plane(0, range), range, self.window);
        Ok(Problem {
            psi: self.psi(&candidates),
            start,
            range,
        })
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        // Beyond these, f32 would round alpha to zero or infinity.
        let valid = (1e-30..=1e30).contains(&self.alpha);
        Error::require(valid, "alpha", "positive (from 1e-30 to 1e30)", self.alpha)?;
        Error::require(
            self.window >= 3,
            "the window limit",
            "at least 3",
            self.window,
        )
    }

    /// Minimises over the whole image, one colour at a time, on a scale from 0 to 255.
    pub(crate) fn restore(
        &self,
        input: Observed,
        damage: &mut Damage,
        minimiser: &Minimiser,
    ) -> Result<(Image, SolveStats), Error> {
        let (mut image, range, mut stats) = (input.image, input.range, SolveStats::default());
        let (to_bytes, value) = (range.map_to(Range::BYTE), Range::BYTE.map_to(range));
        // A start in grey levels is for the model that takes measurements.
        damage.start.take_if(|_| damage.measurements.is_some());
        let needs_start = damage.start.is_none();
        let planes = damage.start.take().unwrap_or(input.planes);
        for (channel, (mut u, mask)) in planes.into_iter().zip(&damage.mask).enumerate() {
            if needs_start {
                fill(&mut u, mask);
            }
            if range != Range::BYTE {
                u = u.map(|level| to_bytes(level.into()) as f32);
            }
            stats = stats.merge_parallel(self.psi(mask).minimise(&mut u.values, minimiser)?);
            image.write_levels(channel, &u, mask, |u| range.clamp(value(u.into()) as f32));
        }
        Ok((image, stats))
    }

    /// From a tile's start the steps are all of about one length, the inverse of psi's usual
    /// curvature. Holding the search to that spares it a first trial that is ten times too long.
    pub(crate) fn search_in_tiles(&self) -> LineSearch {
        LineSearch::strong_wolfe(1e-4, 0.9).max_step(0.5 * self.alpha.sqrt())
    }

    fn psi<T: Scalar + Default>(&self, candidates: &Plane<bool>) -> Psi<T> {
        Psi {
            alpha: T::from_double(self.alpha),
            free: candidates.map(|free| if free { T::one() } else { T::zero() }),
        }
    }
}

/// The second phase for one grey image: the [`Objective`] psi, with its starting point.
///
/// The vector holds every sample in row order, on a scale from 0 to 255. The gradient is zero at
/// the samples that are not candidates, so no conjugate gradient method moves them, and the
/// iterates are those of the problem in the candidates alone. This layout needs no gathering.
#[derive(Clone)]
pub struct Problem<T = f64> {
    psi: Psi<T>,
    start: Plane<f32>,
    range: Range,
}

impl<T: Scalar + Default> Problem<T> {
    /// The number of unknowns.
    pub fn candidates(&self) -> usize {
        self.psi
            .free
            .values
            .iter()
            .filter(|free| !free.is_zero())
            .count()
    }

    /// The result of the adaptive median.
    pub fn start(&self) -> Vec<T> {
        let to_bytes = self.range.map_to(Range::BYTE);
        let start = self
            .start
            .map(|level| T::from_double(to_bytes(level.into())));
        start.values
    }

    /// The point `u` as an `f32` image with the noisy image's range, neither rounded nor clipped.
    /// The [metrics](crate::metrics) compare it with a reference of any type.
    pub fn image(&self, u: &[T]) -> Result<Image, Error> {
        let (shape, length) = (self.shape(), u.len());
        if length != self.start.values.len() {
            return Err(Error::Length { shape, length });
        }
        let from_bytes = Range::BYTE.map_to(self.range);
        let levels = u.iter().map(|u| from_bytes(u.to_double()) as f32);
        Ok(Image {
            shape,
            stated_range: Some(self.range),
            samples: Samples::F32(levels.collect()),
        })
    }
}

impl<T> Problem<T> {
    fn shape(&self) -> Shape {
        Shape {
            width: self.start.width,
            height: self.start.height,
            channels: crate::Channels::Grey,
        }
    }
}

impl<T> fmt::Debug for Problem<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Problem({})", self.shape())
    }
}

impl<T: Scalar> Objective<T> for Problem<T> {
    type Error = Infallible;

    /// NaN if either vector has the wrong length.
    fn value_and_gradient(&mut self, u: &[T], gradient: &mut [T]) -> Result<T, Infallible> {
        self.psi.value_and_gradient(u, gradient)
    }

    fn dimension(&self) -> Option<usize> {
        self.psi.dimension()
    }
}
