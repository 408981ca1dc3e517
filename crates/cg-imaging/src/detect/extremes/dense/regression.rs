//! A logistic regression for the clean sample, fitted through the noise.
//!
//! The clean sample is black, white or grey with the chances softmax(w_black'f, w_white'f, 0), for
//! the features f. Noise is independent of f, so what is seen has the chances
//! (pepper + q black, salt + q white, q grey), where q = 1 - pepper - salt. The fit maximises their
//! likelihood.

use std::array;

use cg_core::{QuasiNewton, Solver, Stopping};
use rayon::prelude::*;

use super::features::{FEATURES, Features};
use super::{Chances, GREY, Tone};

// These are empirical.
/// The precision of the prior on a standardised feature's weight. It keeps a colour that the image
/// lacks from being learned from chance.
const RIDGE: f64 = 8.0;
/// The same for the constants and the rates, which it only keeps finite.
const SLACK_RIDGE: f64 = 0.01;
/// More gain only hundredths of a decibel.
const EVALUATIONS: u64 = 40;

/// The examples that a thread takes at a time. Fixed, so that the sums are too.
const CHUNK: usize = 4096;

/// A sample's features, and what it looks like.
pub(super) type Example = (Features, Tone);

/// For black and for white: the weights, and then the log of the impulse's rate over q.
type Parameters = [[f64; FEATURES + 1]; 2];
const RATE: usize = FEATURES;

#[derive(Clone, Copy)]
pub(super) struct Regression {
    weights: [Features; 2],
    /// The shares of pepper, of salt, and of the samples that noise spared.
    pub rates: Chances,
}

/// What the model makes of one sample.
pub(super) struct Opinion {
    /// For the clean sample, from its features alone.
    pub prior: Chances,
    /// The same, once it has been looked at.
    pub posterior: Chances,
    /// The chance that it would look as it does.
    likelihood: f32,
}

impl Regression {
    /// A start for the fit, which ignores the features.
    pub fn new(rates: Chances) -> Self {
        let weights = array::from_fn(|k| if k == 0 { -1.0 } else { 0.0 });
        Self {
            weights: [weights; 2],
            rates,
        }
    }

    /// Fits the weights and the rates.
    pub fn fit(self, examples: &[Example]) -> Self {
        self.minimise(examples, true)
    }

    /// Fits the weights to other rates.
    pub fn refit(self, examples: &[Example], rates: Chances) -> Self {
        Self { rates, ..self }.minimise(examples, false)
    }

    #[inline]
    pub fn opinion(&self, features: &Features, seen: Tone) -> Opinion {
        let prior = softmax(
            self.weights
                .each_ref()
                .map(|weights| dot(weights, features)),
        );
        let struck = [self.rates[0], self.rates[1], 0.0][seen];
        let joint: Chances = array::from_fn(|tone| {
            prior[tone] * (struck + f32::from(tone == seen) * self.rates[GREY])
        });
        let likelihood = joint[0] + joint[1] + joint[2];
        Opinion {
            prior,
            posterior: joint.map(|chance| chance / likelihood),
            likelihood,
        }
    }

    fn minimise(self, examples: &[Example], with_rates: bool) -> Self {
        let objective = |x: &[f64], gradient: &mut [f64]| {
            let model = Self::from_parameters([0, 1].map(|tone| x.as_chunks().0[tone]));
            let parts: Vec<_> = examples
                .par_chunks(CHUNK)
                .map(|part| model.surprise(part))
                .collect();
            let mut value: f64 = parts.iter().map(|(value, _)| value).sum();
            for (index, (slope, x)) in gradient.iter_mut().zip(x).enumerate() {
                let column = index % (FEATURES + 1);
                let ridge = if (1..RATE).contains(&column) {
                    RIDGE
                } else {
                    SLACK_RIDGE
                };
                let slopes = parts.iter().map(|(_, slopes)| slopes.as_flattened()[index]);
                value += 0.5 * ridge * x * x;
                *slope =
                    f64::from(with_rates || column != RATE) * (ridge * x + slopes.sum::<f64>());
            }
            value
        };
        let mut parameters = self.parameters();
        let stopping = Stopping::new().gradient(1e-6).max_evaluations(EVALUATIONS);
        let solver = Solver::new(QuasiNewton::new(11)).stopping(stopping);
        // However the run ends, it leaves the best parameters that it saw.
        _ = solver.minimize(objective, parameters.as_flattened_mut());
        Self::from_parameters(parameters)
    }

    fn parameters(&self) -> Parameters {
        [0, 1].map(|tone| {
            let odds = libm::logf(self.rates[tone].max(1e-6) / self.rates[GREY].max(1e-3));
            array::from_fn(|k| f64::from(*self.weights[tone].get(k).unwrap_or(&odds)))
        })
    }

    fn from_parameters(parameters: Parameters) -> Self {
        Self {
            weights: parameters.map(|row| array::from_fn(|k| row[k] as f32)),
            rates: softmax(parameters.map(|row| row[RATE] as f32)),
        }
    }

    /// Minus the log likelihood, and its gradient.
    fn surprise(&self, examples: &[Example]) -> (f64, Parameters) {
        let (mut value, mut by_weight, mut by_rate) = (0.0, [[0.0_f32; FEATURES]; 2], [0.0; 2]);
        for (features, seen) in examples {
            let Opinion {
                prior,
                posterior,
                likelihood,
            } = self.opinion(features, *seen);
            value -= f64::from(libm::logf(likelihood));
            for tone in 0..2 {
                for (slope, feature) in by_weight[tone].iter_mut().zip(features) {
                    *slope += (prior[tone] - posterior[tone]) * feature;
                }
                by_rate[tone] +=
                    f64::from(self.rates[tone] * (1.0 - f32::from(*seen == tone) / likelihood));
            }
        }
        let row = |tone: usize| {
            array::from_fn(|k| {
                by_weight[tone]
                    .get(k)
                    .map_or(by_rate[tone], |slope| f64::from(*slope))
            })
        };
        (value, [row(0), row(1)])
    }
}

/// In four lanes, which the compiler vectorises.
#[inline]
fn dot(a: &Features, b: &Features) -> f32 {
    let mut sums = [0.0; 4];
    for k in 0..FEATURES {
        sums[k % 4] += a[k] * b[k];
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

/// From the log odds of black and of white against grey.
#[inline]
fn softmax(odds: [f32; 2]) -> Chances {
    // Bounded, so that no product of two chances underflows.
    let [black, white] = odds.map(|odds| libm::expf(odds.clamp(-20.0, 20.0)));
    let grey = 1.0 / (black + white + 1.0);
    [black * grey, white * grey, grey]
}
