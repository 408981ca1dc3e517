//! Likelihoods that are not convex.

use super::{Random, Workload, data, outside_domain, ridge, softmax};
use crate::Problem;
use crate::shape::vector::{add_scaled, dot};

pub(super) const GAUSSIAN_PROCESS: [Problem; 3] = seeded!(
    "gaussian-process",
    12,
    gaussian_process,
    "marginal likelihood of 70 samples, by the logarithms of 10 length scales, signal and noise"
);
pub(super) const GAUSSIAN_MIXTURE: [Problem; 3] = seeded!(
    "gaussian-mixture",
    52,
    gaussian_mixture,
    "likelihood of 4 overlapping Gaussians with diagonal covariances, in 6 unscaled features"
);

fn gaussian_process(random: &mut Random) -> Workload {
    const SAMPLES: usize = 70;
    // Like the diabetes data: a few correlated features explain half of the variance.
    let rows = random.vector(SAMPLES, |random| data::correlated(random, 10, 0.5));
    let response = |x: &Vec<f64>| {
        0.45 * x[2] + 0.2 * x[3] - 0.2 * x[6] + 0.6 * libm::tanh(x[8]) + random.normal(0.7)
    };
    let mut y: Vec<f64> = rows.iter().map(response).collect();
    let mut features = data::transposed(&rows);
    for column in features.iter_mut().chain([&mut y]) {
        data::standardise(column);
    }
    let pairs = || (0..SAMPLES).flat_map(|i| (0..=i).map(move |j| (i, j)));
    let squares = |x: &Vec<f64>| {
        pairs()
            .map(|(i, j)| (x[i] - x[j]) * (x[i] - x[j]))
            .collect()
    };
    let distances: Vec<Vec<f64>> = features.iter().map(squares).collect();

    let mut start = random.normals(12, 0.3);
    start[..10].iter_mut().for_each(|t| *t += 1.0);
    start[11] -= 1.0;
    let mut kernel = vec![0.0; pairs().count()];
    let [mut factor, mut inverse] = [(); 2].map(|()| vec![vec![0.0; SAMPLES]; SAMPLES]);
    Workload::new(start, move |t, gradient| {
        let noise = libm::exp(t[11]);
        kernel.fill(t[10]);
        for (t, distance) in t.iter().zip(&distances) {
            add_scaled(&mut kernel, -0.5 * libm::exp(-2.0 * t), distance);
        }
        for ((i, j), entry) in pairs().zip(&mut kernel) {
            *entry = libm::exp(*entry);
            factor[i][j] = *entry + if i == j { noise + 1e-8 } else { 0.0 };
        }
        let Some(half_log_det) = invert(&mut factor, &mut inverse) else {
            return outside_domain(gradient);
        };
        let a: [f64; SAMPLES] = std::array::from_fn(|i| dot(&inverse[i], &y));
        for ((i, j), entry) in pairs().zip(&mut kernel) {
            let mut slope = inverse[i][j] - a[i] * a[j];
            if i == j {
                slope *= 0.5;
                gradient[11] += noise * slope;
            }
            *entry *= slope;
            gradient[10] += *entry;
        }
        for (k, distance) in distances.iter().enumerate() {
            gradient[k] = dot(&kernel, distance) * libm::exp(-2.0 * t[k]);
        }
        0.5 * dot(&y, &a) + half_log_det + ridge(0.04, t, gradient)
    })
}

/// Inverts the symmetric matrix whose lower triangle is in `lower`, which is overwritten. Returns
/// half the logarithm of the determinant, or `None` if the matrix is not positive definite.
fn invert(lower: &mut [Vec<f64>], inverse: &mut [Vec<f64>]) -> Option<f64> {
    let mut half_log_det = 0.0;
    inverse.iter_mut().for_each(|row| row.fill(0.0));
    // Row i becomes that of M, the inverse of the Cholesky factor L. The result is M'M.
    for i in 0..lower.len() {
        let (above, [row, ..]) = lower.split_at_mut(i) else {
            return None;
        };
        for j in (0..i).rev() {
            row[j] = dot(&above[j][..=j], &row[..=j]);
        }
        let pivot = row[i] - dot(&row[..i], &row[..i]);
        if pivot <= 0.0 {
            return None;
        }
        half_log_det += 0.5 * libm::log(pivot);
        row[i] = 1.0 / pivot.sqrt();
        for j in 0..i {
            let weight = -std::mem::take(&mut row[j]) * row[i];
            add_scaled(row, weight, &above[j][..=j]);
        }
        for (target, weight) in inverse.iter_mut().zip(&row[..=i]) {
            add_scaled(target, *weight, &row[..=i]);
        }
    }
    Some(half_log_det)
}

/// Each component has a logit, its means, and the logarithms of its deviations.
fn gaussian_mixture(random: &mut Random) -> Workload {
    const COMPONENTS: usize = 4;
    const FEATURES: usize = 6;
    let units = random.vector(FEATURES, |random| 3.0 * random.log_normal(1.2));
    let shares = random.dirichlet(COMPONENTS, 5.0);
    let clusters = random.vector(COMPONENTS, |random| {
        random.vector(FEATURES, |r| (r.normal(1.0), r.log_normal(0.3)))
    });
    let samples: Vec<Vec<f64>> = random.vector(500, |random| {
        let cluster = clusters[random.choice(&shares)].iter().zip(&units);
        let feature = cluster.map(|((mean, spread), unit)| unit * (mean + random.normal(*spread)));
        feature.collect()
    });
    let mut start = Vec::new();
    for sample in &samples[..COMPONENTS] {
        start.push(0.0);
        start.extend(sample);
        start.extend(units.iter().map(|unit| libm::log(1.5 * unit)));
    }
    Workload::new(start, move |x, gradient| {
        let components = x.as_chunks::<{ 1 + 2 * FEATURES }>().0;
        let slopes = gradient.as_chunks_mut::<{ 1 + 2 * FEATURES }>().0;
        let mut weights: [f64; COMPONENTS] = std::array::from_fn(|k| components[k][0]);
        let mut value = softmax(&mut weights);
        let precisions: [[f64; FEATURES]; COMPONENTS] = std::array::from_fn(|k| {
            std::array::from_fn(|j| libm::exp(-components[k][1 + FEATURES + j]))
        });
        let share = 1.0 / samples.len() as f64;
        for sample in &samples {
            let z = |k: usize, j: usize| (sample[j] - components[k][1 + j]) * precisions[k][j];
            let mut posterior: [f64; COMPONENTS] = std::array::from_fn(|k| {
                let term = |j| 0.5 * z(k, j) * z(k, j) + components[k][1 + FEATURES + j];
                components[k][0] - (0..FEATURES).map(term).sum::<f64>()
            });
            value -= share * softmax(&mut posterior);
            for (k, slope) in slopes.iter_mut().enumerate() {
                let weight = share * posterior[k];
                slope[0] += share * weights[k] - weight;
                for j in 0..FEATURES {
                    slope[1 + j] -= weight * z(k, j) * precisions[k][j];
                    slope[1 + FEATURES + j] += weight * (1.0 - z(k, j) * z(k, j));
                }
            }
        }
        value
    })
}
