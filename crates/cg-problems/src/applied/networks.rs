//! Neural networks with one hidden layer.

use std::f64::consts::PI;

use super::data::{self, Columns, DIGITS};
use super::regression::{Loss, affine, affine_gradient, cross_entropy, separable};
use super::{Random, Workload, ridge};
use crate::Problem;
use crate::shape::vector::add_scaled;

pub(super) const MLP: [Problem; 3] = seeded!(
    "mlp",
    910,
    mlp,
    "cross-entropy of 200 glyphs through 12 tanh units, with weight decay"
);
pub(super) const REGRESSION_NETWORK: [Problem; 3] = seeded!(
    "regression-network",
    101,
    regression_network,
    "squared error of 10 tanh units on 200 samples of Friedman's function, with weight decay"
);

fn mlp(random: &mut Random) -> Workload {
    let (pixels, classes) = data::digits(random, 200);
    network(random, pixels, [12, DIGITS], 3e-3, cross_entropy(classes))
}

fn regression_network(random: &mut Random) -> Workload {
    let rows = random.vector(200, |random| random.vector(8, Random::unit));
    let friedman = |x: &Vec<f64>| {
        let curved = 10.0 * libm::sin(PI * x[0] * x[1]) + 20.0 * (x[2] - 0.5) * (x[2] - 0.5);
        curved + 10.0 * x[3] + 5.0 * x[4] + random.normal(1.0)
    };
    let mut targets: Vec<f64> = rows.iter().map(friedman).collect();
    let mut features = data::transposed(&rows);
    for column in features.iter_mut().chain([&mut targets]) {
        data::standardise(column);
    }
    let loss = separable(targets, |z, y| (0.5 * (z - y) * (z - y), z - y));
    network(random, features, [10, 1], 2e-3, loss)
}

/// The mean loss of tanh `units` and `width` linear outputs, from small random weights.
fn network(
    random: &mut Random,
    inputs: Columns,
    [units, width]: [usize; 2],
    decay: f64,
    mut loss: impl Loss,
) -> Workload {
    let (samples, fan_in) = (inputs[0].len(), inputs.len() + 1);
    let mut start = random.normals(fan_in * units, 1.0 / (fan_in as f64).sqrt());
    start.extend(random.normals((units + 1) * width, 1.0 / (units as f64).sqrt()));
    let [mut hidden, mut outputs] = [units, width].map(|count| vec![vec![0.0; samples]; count]);
    let mut slopes = vec![0.0; samples];
    Workload::new(start, move |weights, gradient| {
        let (first, second) = weights.split_at(fan_in * units);
        let (by_first, by_second) = gradient.split_at_mut(first.len());
        affine(&inputs, first, &mut hidden);
        hidden
            .iter_mut()
            .flatten()
            .for_each(|h| *h = libm::tanh(*h));
        affine(&hidden, second, &mut outputs);
        let value = loss(&mut outputs);

        affine_gradient(&hidden, &outputs, by_second);
        for (unit, row) in hidden.iter_mut().zip(second.chunks_exact(width)) {
            slopes.fill(0.0);
            for (weight, output) in row.iter().zip(&outputs) {
                add_scaled(&mut slopes, *weight, output);
            }
            for (h, slope) in unit.iter_mut().zip(&slopes) {
                *h = slope * (1.0 - *h * *h);
            }
        }
        affine_gradient(&inputs, &hidden, by_first);
        gradient.iter_mut().for_each(|g| *g /= samples as f64);
        value / samples as f64 + ridge(decay, weights, gradient)
    })
}
