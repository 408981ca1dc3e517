//! The probability that each sample is damaged, given its neighbours and this image's damage.
//!
//! A clean sample differs from its prediction by a Laplace error. A damaged one has been moved
//! some share of the way to black or white: all the way by salt and pepper, nearly so after JPEG
//! compression, part of it after resizing, and any share by an impulse of random value. How often
//! each share occurs is learnt from the image by expectation maximisation, separately for each
//! state of the neighbours, so that damage may come in clumps or have a rim.

use super::spots::places;
use crate::Range;
use crate::detect::rings::padded_row;
use crate::image::plane::{Plane, for_each_row};
use crate::image::sample::round;

/// The bins for each direction. The last holds what is within [`END`] of black or white.
const BINS: usize = 9;
/// The strongest damage among the four neighbours: none, or weak or strong in either direction.
const CONTEXTS: usize = 5;
// All these are empirical.
/// In grey levels, as is the least residual that can be damage.
const END: f32 = 16.0;
const MIN_RESIDUAL: f32 = 5.0;
/// The shifts from which a neighbour's damage is weak, and strong.
const WEAK: f32 = 0.07;
const STRONG: f32 = 0.5;
/// An example with this variance counts half as much as one in a flat place.
const SMOOTH: f32 = 30.0;
/// No bin's odds fall below this share of those of the middle bins, or below `MIN_ODDS`.
const FLOOR: f32 = 0.5;
const MIN_ODDS: f32 = 3e-4;
const EXAMPLES: usize = 1 << 15;
const EM_STEPS: usize = 3;

/// What is believed of a sample.
#[derive(Clone, Copy, Default)]
pub(super) struct Belief {
    /// That it is damaged.
    pub probability: f32,
    /// The expected share of the way to white by which it was moved; negative towards black.
    pub shift: f32,
}

/// A sample's bin; its density if it is damaged and falls in that bin, over its density if it is
/// clean; and its shift if it is damaged. It has no branches, so a loop over samples vectorises.
#[inline(always)]
fn evidence(level: f32, [mean, variance]: [f32; 2], limits: Range) -> (u32, f32, f32) {
    const LAST: u32 = BINS as u32 - 1;
    let (residual, up) = ((level - mean).abs(), level > mean);
    // Deep images reach far beyond 255 grey levels.
    let room = if up {
        limits.white - mean
    } else {
        mean - limits.black
    };
    let room = Range {
        black: 2.0 * END,
        white: 255.0,
    }
    .clamp(room);
    // Bin b starts at b² units, since faint damage needs the finest bins.
    let unit = (room - END) / (LAST * LAST) as f32;
    let bin = round((residual / unit).sqrt() - 0.5, LAST as f32) % 16;
    let beyond = if residual > room {
        residual - room
    } else {
        0.0
    };
    let width = if bin < LAST {
        unit * (2 * bin as i32 + 1) as f32
    } else {
        END + beyond
    };
    // A Laplace density's exp(z) is taken as (1 + z/32)^32, which has a slightly heavier tail.
    let scale = (0.5 * variance).sqrt();
    let base = Range::up_to(4.0).clamp(1.0 + residual / (32.0 * scale));
    let tail = (0..5).fold(base, |power, _| power * power);
    let ratio = if residual > MIN_RESIDUAL {
        tail * 2.0 * scale / width
    } else {
        0.0
    };
    let shift = (residual - beyond) / room;
    (
        bin + BINS as u32 * u32::from(up),
        ratio,
        if up { shift } else { -shift },
    )
}

/// For each context, the prior odds of each bin against a clean sample.
pub(super) struct Mixture {
    odds: [[f32; 2 * BINS]; CONTEXTS],
    limits: Range,
    /// Whether the neighbours' damage may say anything about a sample's.
    clumped: bool,
}

impl Mixture {
    /// Starts from damage of any value at about this `rate`.
    pub fn new(rate: f32, limits: Range, clumped: bool) -> Self {
        let rate = rate.min(0.5);
        Self {
            odds: [[rate / (2 * BINS) as f32; 2 * BINS]; CONTEXTS],
            limits,
            clumped,
        }
    }

    fn contexts(&self, beliefs: &Plane<Belief>) -> Plane<u8> {
        if !self.clumped {
            return Plane::new(beliefs.width, beliefs.height);
        }
        let shifts = beliefs.map(|belief| belief.shift);
        Plane::from_rows(shifts.width, shifts.height, |y, contexts| {
            let [above, own, below] =
                [-1, 0, 1].map(|down| padded_row(&shifts, y as isize + down, 1));
            vectorized!({
                let sides = own
                    .iter()
                    .zip(&own[2..])
                    .zip(above[1..].iter().zip(&below[1..]));
                for (context, ((a, b), (c, d))) in contexts.iter_mut().zip(sides) {
                    let stronger = |a: f32, b: f32| if a.abs() > b.abs() { a } else { b };
                    let shift = stronger(stronger(*a, *b), stronger(*c, *d));
                    *context = u8::from(shift.abs() > WEAK) * (1 + 2 * u8::from(shift > 0.0))
                        + u8::from(shift.abs() > STRONG);
                }
            });
        })
    }

    /// Refits the odds to a sample of the image.
    fn fit(&mut self, observed: &Plane<f32>, predictions: &Plane<[f32; 2]>, contexts: &Plane<u8>) {
        let known = places(observed, EXAMPLES).filter(|(x, y)| !observed.row(*y)[*x].is_nan());
        let example = |(x, y): (usize, usize)| {
            let prediction = predictions.row(y)[x];
            let (bin, ratio, _) = evidence(observed.row(y)[x], prediction, self.limits);
            // Damage is the same everywhere, and is told from detail best where the picture is smooth.
            (
                usize::from(contexts.row(y)[x]),
                bin as usize,
                ratio,
                SMOOTH / (SMOOTH + prediction[1]),
            )
        };
        let examples: Vec<_> = known.map(example).collect();
        let total = examples.iter().map(|(.., weight)| weight).sum::<f32>() + 1e-6;
        // A pseudocount keeps a rare context near the overall rates.
        let pseudocount = 0.003 * total;
        for _ in 0..EM_STEPS {
            let (mut damaged, mut clean) = ([[0.0; 2 * BINS]; CONTEXTS], [0.0; CONTEXTS]);
            for &(context, bin, ratio, weight) in &examples {
                let share = weight / (1.0 + self.odds[context][bin] * ratio);
                damaged[context][bin] += weight - share;
                clean[context] += share;
            }
            let overall = |bin: usize| damaged.iter().map(|bins| bins[bin]).sum::<f32>() / total;
            let middle: f32 = (3..BINS - 2)
                .map(|bin| overall(bin) + overall(BINS + bin))
                .sum();
            let floor = MIN_ODDS + FLOOR * middle / (2 * (BINS - 5)) as f32;
            for (context, odds) in self.odds.iter_mut().enumerate() {
                for (bin, odds) in odds.iter_mut().enumerate() {
                    *odds = floor
                        + (damaged[context][bin] + pseudocount * overall(bin))
                            / (clean[context] + pseudocount);
                }
            }
        }
    }

    /// Refits the odds to the `predictions`, and then updates the `beliefs`. An `observed` NaN is
    /// damaged for certain.
    pub fn update(
        &mut self,
        observed: &Plane<f32>,
        predictions: &Plane<[f32; 2]>,
        beliefs: &mut Plane<Belief>,
    ) {
        let (contexts, limits) = (self.contexts(beliefs), self.limits);
        self.fit(observed, predictions, &contexts);
        for_each_row(&mut beliefs.values, observed.width, |y, row| {
            let (mut bins, mut odds, mut shifts) = (
                vec![0; row.len()],
                vec![0.0; row.len()],
                vec![0.0; row.len()],
            );
            vectorized!({
                let samples = observed.row(y).iter().zip(predictions.row(y));
                for (((bin, ratio), shift), (level, prediction)) in
                    bins.iter_mut().zip(&mut odds).zip(&mut shifts).zip(samples)
                {
                    (*bin, *ratio, *shift) = evidence(*level, *prediction, limits);
                }
                for ((odds, bin), context) in odds.iter_mut().zip(&bins).zip(contexts.row(y)) {
                    *odds *= self.odds[usize::from(*context)][*bin as usize];
                }
                for ((belief, level), (odds, shift)) in row
                    .iter_mut()
                    .zip(observed.row(y))
                    .zip(odds.iter().zip(&shifts))
                {
                    let probability = odds / (1.0 + odds);
                    belief.probability = if level.is_nan() { 1.0 } else { probability };
                    belief.shift = if level.is_nan() {
                        0.0
                    } else {
                        probability * shift
                    };
                }
            });
        });
    }
}
