//! Synthetic data with the scales and correlations of well-known data sets.

use super::{Random, squared_distance};
use crate::shape::vector::total;

/// A table stored with one vector for each feature.
pub(super) type Columns = Vec<Vec<f64>>;

pub(super) fn transposed(rows: &[Vec<f64>]) -> Columns {
    let column = |j| rows.iter().map(|row| row[j]).collect();
    (0..rows[0].len()).map(column).collect()
}

pub(super) fn centre(column: &mut [f64]) {
    let mean = total(column) / column.len() as f64;
    column.iter_mut().for_each(|value| *value -= mean);
}

/// Gives a column mean 0 and, unless it is constant, variance 1.
pub(super) fn standardise(column: &mut [f64]) {
    centre(column);
    let variance = column.iter().map(|value| value * value).sum::<f64>() / column.len() as f64;
    if variance > 0.0 {
        let deviation = variance.sqrt();
        column.iter_mut().for_each(|value| *value /= deviation);
    }
}

/// `count` standard normal features, where features i and j have correlation `rho^|i-j|`.
pub(super) fn correlated(random: &mut Random, count: usize, rho: f64) -> Vec<f64> {
    let mut value = random.normal(1.0);
    random.vector(count, |random| {
        value = rho * value + random.normal((1.0 - rho * rho).sqrt());
        value
    })
}

/// Like the Wisconsin breast cancer data: the mean, standard error and worst value of ten
/// measurements from 1e-3 to 1e3, some nearly collinear, and whether the tumour is malignant.
pub(super) fn tumours(random: &mut Random, count: usize) -> (Columns, Vec<bool>) {
    /// The three medians; the logarithm's loadings on size, irregularity and texture; its noise.
    const MEASUREMENTS: [([f64; 3], [f64; 3], f64); 10] = [
        ([13.4, 0.32, 15.0], [0.16, 0.0, 0.0], 0.005),
        ([18.8, 1.1, 25.4], [0.0, 0.0, 0.2], 0.02),
        ([86.0, 2.3, 98.0], [0.16, 0.012, 0.0], 0.005),
        ([551.0, 24.5, 686.0], [0.32, 0.0, 0.0], 0.01),
        ([0.096, 0.0064, 0.13], [-0.02, 0.08, 0.0], 0.1),
        ([0.093, 0.02, 0.21], [0.03, 0.34, 0.0], 0.15),
        ([0.062, 0.026, 0.23], [0.2, 0.5, 0.0], 0.3),
        ([0.034, 0.011, 0.1], [0.28, 0.35, 0.0], 0.2),
        ([0.18, 0.019, 0.28], [0.0, 0.07, 0.0], 0.12),
        ([0.062, 0.0032, 0.08], [-0.05, 0.07, 0.0], 0.05),
    ];
    let malignant = random.vector(count, |random| random.unit() < 0.37);
    let mut row = |malignant: bool| {
        let class = f64::from(malignant) - 0.37;
        let factors = [2.2, 1.8, 0.9].map(|shift| shift * class + random.normal(1.0));
        let spread = 1.6 * class + random.normal(1.0);
        let features = MEASUREMENTS.iter().flat_map(|(medians, loadings, noise)| {
            let common: f64 = loadings.iter().zip(factors).map(|(a, b)| a * b).sum();
            let level = common + random.normal(*noise);
            let error = 0.5 * level + 0.25 * spread + random.normal(0.1 + noise);
            let worst = level + (0.03 + 0.1 * loadings[0]) * spread + random.normal(0.03 + noise);
            let logarithms = [level, error, worst];
            [0, 1, 2].map(|k| medians[k] * libm::exp(logarithms[k]))
        });
        features.collect()
    };
    let rows: Vec<Vec<f64>> = malignant.iter().map(|class| row(*class)).collect();
    (transposed(&rows), malignant)
}

pub(super) const DIGITS: usize = 10;

/// Like the UCI handwritten digits: 8 by 8 pixels with 17 levels from 0 to 1, and their classes.
/// A class is a pen stroke through five points, which each sample moves a little.
pub(super) fn digits(random: &mut Random, count: usize) -> (Columns, Vec<usize>) {
    let strokes = random.vector(DIGITS, |random| {
        [0.3, 2.0, 3.5, 5.0, 6.7].map(|y| [random.uniform(1.5, 5.5), y + random.normal(1.0)])
    });
    let classes = random.vector(count, |random| random.choice(&[0.1; DIGITS]));
    let mut picture = |class: usize| {
        let shift = random.normal(0.3);
        let points =
            strokes[class].map(|[x, y]| [x + shift + random.normal(0.45), y + random.normal(0.45)]);
        let pixel = |k: u8| {
            let centre = [k % 8, k / 8].map(f64::from);
            let distances = points.windows(2).map(|ends| to_segment(centre, ends));
            let nearest = distances.fold(f64::INFINITY, f64::min);
            let ink = 20.0 * libm::exp(-nearest / 0.9) * random.log_normal(0.2);
            ink.floor().min(16.0) / 16.0
        };
        (0..64).map(pixel).collect()
    };
    let rows: Vec<Vec<f64>> = classes.iter().map(|class| picture(*class)).collect();
    (transposed(&rows), classes)
}

/// The squared distance from a point to the segment between two `ends`.
fn to_segment(point: [f64; 2], ends: &[[f64; 2]]) -> f64 {
    let (a, b) = (ends[0], ends[1]);
    let along = (point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1]);
    let t = (along / squared_distance(&a, &b)).clamp(0.0, 1.0);
    squared_distance(&point, &[0, 1].map(|k| a[k] + t * (b[k] - a[k])))
}

/// A square picture with values in [0, 1]: shaded, textured ellipses in front of a gradient.
pub(super) fn picture(random: &mut Random, side: usize) -> Vec<f64> {
    let position = |k: usize| [k / side, k % side].map(|index| index as f64 / side as f64);
    let mut pixels: Vec<f64> = (0..side * side)
        .map(|k| 0.8 - 0.3 * position(k)[0])
        .collect();
    for _ in 0..10 {
        let centre = [(); 2].map(|()| random.uniform(0.1, 0.9));
        let radii = [(); 2].map(|()| random.uniform(0.03, 0.25));
        let (level, shading) = (random.uniform(0.1, 0.9), random.normal(0.05));
        for (k, pixel) in pixels.iter_mut().enumerate() {
            let [u, v] = [0, 1].map(|axis| (position(k)[axis] - centre[axis]) / radii[axis]);
            if u * u + v * v < 1.0 {
                *pixel = (level + shading * u + random.normal(0.02)).clamp(0.0, 1.0);
            }
        }
    }
    pixels
}
