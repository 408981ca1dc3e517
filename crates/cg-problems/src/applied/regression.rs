//! Generalised linear models.

use super::data::{self, Columns, DIGITS};
use super::{Random, Workload, ridge, softmax};
use crate::Problem;
use crate::shape::vector::{add_scaled, dot, total};

pub(super) const LOGISTIC_RAW: [Problem; 3] = seeded!(
    "logistic-raw",
    31,
    logistic_raw,
    "ridge logistic regression on 450 samples of 30 unscaled features, from 1e-3 to 1e3"
);
pub(super) const SOFTMAX_SCALED: [Problem; 3] = seeded!(
    "softmax-scaled",
    650,
    softmax_scaled,
    "ridge multinomial regression on 500 standardised 8 by 8 glyphs of 10 classes"
);
pub(super) const POISSON: [Problem; 3] = seeded!(
    "poisson",
    43,
    poisson,
    "ridge Poisson regression of 800 counts on one-hot factors with rare levels, and 3 numbers"
);
pub(super) const ROBUST_REGRESSION: [Problem; 3] = seeded!(
    "robust-regression",
    25,
    robust_regression,
    "ridge regression with the pseudo-Huber loss on 24 correlated, unscaled features, with outliers"
);
pub(super) const COX: [Problem; 3] = seeded!(
    "cox",
    41,
    cox,
    "Cox's partial likelihood with a ridge, for 400 censored patients with 40 clinical features"
);

/// A loss summed over the samples. It replaces each of a model's outputs with the derivative by it.
pub(super) trait Loss: FnMut(&mut [Vec<f64>]) -> f64 + Send + Sync + 'static {}

impl<F: FnMut(&mut [Vec<f64>]) -> f64 + Send + Sync + 'static> Loss for F {}

/// `outputs = inputs W + b`, where `weights` holds the rows of W and then b.
pub(super) fn affine(inputs: &[Vec<f64>], weights: &[f64], outputs: &mut [Vec<f64>]) {
    let width = outputs.len();
    for (k, output) in outputs.iter_mut().enumerate() {
        output.fill(weights[inputs.len() * width + k]);
        for (j, input) in inputs.iter().enumerate() {
            add_scaled(output, weights[j * width + k], input);
        }
    }
}

/// Writes the gradient by the weights of [`affine`], from the derivatives by its outputs.
pub(super) fn affine_gradient(inputs: &[Vec<f64>], slopes: &[Vec<f64>], gradient: &mut [f64]) {
    for (j, row) in gradient.chunks_exact_mut(slopes.len()).enumerate() {
        for (entry, slope) in row.iter_mut().zip(slopes) {
            *entry = inputs
                .get(j)
                .map_or_else(|| total(slope), |x| dot(x, slope));
        }
    }
}

/// The loss of one output, from each sample's term and derivative at (output, target).
pub(super) fn separable(targets: Vec<f64>, term: fn(f64, f64) -> (f64, f64)) -> impl Loss {
    move |outputs: &mut [Vec<f64>]| {
        let terms = outputs[0].iter_mut().zip(&targets).map(|(z, target)| {
            let value;
            (value, *z) = term(*z, *target);
            value
        });
        terms.sum()
    }
}

pub(super) fn cross_entropy(classes: Vec<usize>) -> impl Loss {
    move |outputs: &mut [Vec<f64>]| {
        let mut value = 0.0;
        for (i, &class) in classes.iter().enumerate() {
            let mut scores: [f64; DIGITS] = std::array::from_fn(|k| outputs[k][i]);
            value += softmax(&mut scores) - outputs[class][i];
            scores[class] -= 1.0;
            for (output, slope) in outputs.iter_mut().zip(scores) {
                output[i] = slope;
            }
        }
        value
    }
}

/// As in scikit-learn: the mean loss, a ridge with C = 1, a free intercept, and a start at 0.
fn linear_model(features: Columns, width: usize, mut loss: impl Loss) -> Workload {
    let (samples, penalised) = (features[0].len(), features.len() * width);
    let mut outputs = vec![vec![0.0; samples]; width];
    Workload::new(vec![0.0; penalised + width], move |weights, gradient| {
        affine(&features, weights, &mut outputs);
        let mut value = loss(&mut outputs);
        affine_gradient(&features, &outputs, gradient);
        value += ridge(1.0, &weights[..penalised], gradient);
        gradient.iter_mut().for_each(|g| *g /= samples as f64);
        value / samples as f64
    })
}

fn logistic_raw(random: &mut Random) -> Workload {
    let (features, malignant) = data::tumours(random, 450);
    let signs = malignant.iter().map(|class| 1.0 - 2.0 * f64::from(*class));
    let loss = separable(signs.collect(), |z, sign| {
        let (margin, tail) = (sign * z, libm::exp(-z.abs()));
        let (excess, odds) = if margin > 0.0 {
            (margin, 1.0)
        } else {
            (0.0, tail)
        };
        (excess + libm::log1p(tail), sign * odds / (1.0 + tail))
    });
    linear_model(features, 1, loss)
}

fn softmax_scaled(random: &mut Random) -> Workload {
    let (mut pixels, classes) = data::digits(random, 500);
    pixels.iter_mut().for_each(|pixel| data::standardise(pixel));
    linear_model(pixels, DIGITS, cross_entropy(classes))
}

fn poisson(random: &mut Random) -> Workload {
    const SAMPLES: usize = 800;
    let mut features = Columns::new();
    for levels in [5, 12, 22] {
        let shares = random.dirichlet(levels, 0.7);
        let factor = random.vector(SAMPLES, |random| random.choice(&shares));
        let indicator = |level| factor.iter().map(|k| f64::from(*k == level)).collect();
        features.extend((0..levels).map(indicator));
    }
    features.push(random.vector(SAMPLES, |random| random.uniform(1.8, 8.0)));
    features.push(random.vector(SAMPLES, |random| random.log_normal(0.6)));
    features.push(random.normals(SAMPLES, 1.0));
    let mut log_means = vec![0.0; SAMPLES];
    for feature in &features {
        add_scaled(&mut log_means, random.normal(0.15), feature);
    }
    let counts = log_means.iter().map(|z| random.poisson(libm::exp(*z)));
    let loss = separable(counts.collect(), |z, count| {
        let mean = libm::exp(z);
        (mean - count * z, mean - count)
    });
    linear_model(features, 1, loss)
}

fn robust_regression(random: &mut Random) -> Workload {
    let rows = random.vector(500, |random| data::correlated(random, 24, 0.8));
    let mut features = data::transposed(&rows);
    let mut targets = random.vector(rows.len(), |random| {
        let is_outlier = random.unit() < 0.1;
        20.0 + random.normal(if is_outlier { 30.0 } else { 1.0 })
    });
    for feature in &mut features {
        add_scaled(&mut targets, random.normal(1.5), feature);
        let (mean, unit) = (random.uniform(0.0, 3.0), random.log_normal(1.5));
        feature.iter_mut().for_each(|x| *x = unit * (*x + mean));
    }
    let loss = separable(targets, |z, target| {
        let root = (1.0 + (z - target) * (z - target)).sqrt();
        (root - 1.0, (z - target) / root)
    });
    linear_model(features, 1, loss)
}

/// The partial likelihood does not depend on the intercept, so the Hessian is singular.
fn cox(random: &mut Random) -> Workload {
    let effects = random.normals(40, 0.25);
    let mut patients = random.vector(400, |random| {
        let mut features = data::correlated(random, 40, 0.6);
        // Diagnoses, each rarer than the one before.
        for (k, feature) in features[12..].iter_mut().enumerate() {
            *feature = f64::from(*feature > 0.07 * k as f64);
        }
        let time = random.exponential() / libm::exp(dot(&features, &effects));
        let censoring = 2.0 * random.exponential();
        (time.min(censoring), time < censoring, features)
    });
    // Latest first, so that those still at risk are the patients up to each one.
    patients.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (events, rows): (Vec<f64>, Vec<_>) = (patients.into_iter())
        .map(|(_, event, features)| (f64::from(event), features))
        .unzip();
    let mut features = data::transposed(&rows);
    for measurement in &mut features[..12] {
        let unit = 3.0 * random.log_normal(1.2);
        measurement.iter_mut().for_each(|x| *x *= unit);
    }
    let mut log_risks = vec![0.0; events.len()];
    linear_model(features, 1, move |outputs: &mut [Vec<f64>]| {
        let (scores, mut value, mut log_risk) = (&mut outputs[0], 0.0, f64::NEG_INFINITY);
        for (i, &score) in scores.iter().enumerate() {
            log_risk = softmax(&mut [log_risk, score]);
            log_risks[i] = log_risk;
            value += events[i] * (log_risk - score);
        }
        // The cumulative hazard times the sum of the risks, which cannot overflow.
        let mut hazard = 0.0;
        for (i, score) in scores.iter_mut().enumerate().rev() {
            hazard = events[i] + hazard * libm::exp(log_risks[i] - log_risk);
            log_risk = log_risks[i];
            *score = hazard * libm::exp(*score - log_risk) - events[i];
        }
        value
    })
}
