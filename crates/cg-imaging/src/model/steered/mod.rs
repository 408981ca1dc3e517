//! The steered model.

mod estimate;
mod grid;
mod holes;
mod padded_tile;
mod patch;
mod precision;
mod product;
mod quadratic;
mod stencil;
mod tile_solver;
mod variogram;

pub(crate) use estimate::{Estimate, SolverPool};

use crate::image::damage::{Damage, Observed};
use crate::image::plane::Plane;
use crate::model::minimiser::{Minimiser, SolveStats};
use crate::{Error, Image, Range};

/// An orthogonal matrix whose rows are components, brightness first, and whose columns are channels.
type Basis<const C: usize> = [[f32; C]; C];

/// Brightness, red against blue, and green against both.
const OPPONENT: Basis<3> = [
    [0.577_350_26, 0.577_350_26, 0.577_350_26],
    [
        std::f32::consts::FRAC_1_SQRT_2,
        0.0,
        -std::f32::consts::FRAC_1_SQRT_2,
    ],
    [0.408_248_3, -0.816_496_6, 0.408_248_3],
];

/// Empirical: the estimate sharpens from round to round, so all but the last overshoot by this.
const OVER_RELAXATION: f32 = 1.3;

/// The default model: small patches are Gaussian, with the covariance of the patches around them.
///
/// It minimises, over the damaged samples alone,
///
/// ```text
/// E(u) = sum over patches p of  z_p' C_p^-1 z_p
/// ```
///
/// where z_p holds the differences within a patch of 12 pixels, and C_p is the mean of z z' over the
/// nearby patches of the last estimate, plus a little of a typical photograph's. Along an edge or a
/// texture's grain C_p is small, and so the result is smooth that way and no other. Each round
/// measures the covariances afresh, and then minimises the quadratic E by conjugate gradients, tile
/// by tile.
///
/// A colour image has one such sum for brightness and two for colour differences. Those vary far
/// less, so an intact channel pins down a damaged one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Steered {
    rounds: Option<usize>,
}

impl Steered {
    /// Three rounds, or five if over 60% of the samples are damaged, or two from the estimate that
    /// [`Detector::Auto`](crate::Detector::Auto) makes of damage that it has to weigh.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of rounds, from 1 to 100.
    #[must_use]
    pub fn rounds(mut self, rounds: usize) -> Self {
        self.rounds = Some(rounds);
        self
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let rounds = self.rounds.unwrap_or(1);
        Error::require(
            (1..=100).contains(&rounds),
            "the number of rounds",
            "from 1 to 100",
            rounds,
        )
    }

    /// Computes the masked samples from the others. Large `holes` among them are bridged first.
    fn inpaint(
        &self,
        mut estimate: Estimate,
        holes: &[Plane<bool>],
        minimiser: &Minimiser,
    ) -> Result<SolveStats, Error> {
        let masks = estimate.masks;
        let damaged: usize = masks.iter().map(Plane::count).sum();
        let dense = 10 * damaged > 6 * masks.len() * masks[0].values.len();
        let rounds = self.rounds.unwrap_or(if dense { 5 } else { 3 });
        estimate.fill();
        estimate.sharpen();
        let mut stats = SolveStats::default();
        let rims = holes::bridge(&mut estimate, holes, |coarse| {
            let holes = coarse.masks;
            self.inpaint(coarse, holes, minimiser)
                .map(|coarse| stats = coarse)
        })?;
        let mut estimate = Estimate {
            masks: rims.as_deref().unwrap_or(masks),
            ..estimate
        };
        for round in 1..=rounds {
            let relaxation = if round < rounds { OVER_RELAXATION } else { 1.0 };
            stats = stats.add_sequential(estimate.run_round(minimiser, round == 1, relaxation)?);
        }
        Ok(stats)
    }

    pub(crate) fn restore(
        &self,
        input: Observed,
        damage: &mut Damage,
        minimiser: &Minimiser,
    ) -> Result<(Image, SolveStats), Error> {
        let (mut image, range @ Range { black, white }) = (input.image, input.range);
        let (masks, measurements) = (&damage.mask, damage.measurements.as_ref());
        let mut planes = damage
            .start
            .take()
            .unwrap_or_else(|| input.levels.planes(input.planes));
        let mut estimate = Estimate {
            planes: &mut planes,
            masks,
            measurements,
            limits: input.levels.range(range),
            solvers: &SolverPool::default(),
        };
        let stats = match measurements {
            Some(_) => {
                (0..self.rounds.unwrap_or(2)).try_fold(SolveStats::default(), |stats, _| {
                    estimate
                        .run_round(minimiser, false, 1.0)
                        .map(|round| stats.add_sequential(round))
                })?
            }
            None => self.inpaint(estimate, &damage.holes, minimiser)?,
        };
        let value = input.levels.values();
        let value = |level| range.clamp(value(level));
        // A black and white scan stays black and white.
        let tone = |level| match value(level) {
            value if value - black < white - value => black,
            _ => white,
        };
        for (channel, (plane, mask)) in planes.iter().zip(masks).enumerate() {
            let inexact = measurements.map(|measured| measured.inexact(channel).or(mask));
            let mask = inexact.as_ref().unwrap_or(mask);
            match input.two_tone {
                true => image.write_levels(channel, plane, mask, tone),
                false => image.write_levels(channel, plane, mask, value),
            }
        }
        Ok((image, stats))
    }
}
