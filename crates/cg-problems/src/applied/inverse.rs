//! Recovering a picture or a signal from indirect measurements.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::{Random, Workload, data};
use crate::Problem;
use crate::shape::matrix::Matrix;

pub(super) const DEBLURRING: [Problem; 3] = seeded!(
    "deblurring",
    2304,
    deblurring,
    "least squares for a 48 by 48 picture under a Gaussian blur, with smoothed total variation"
);
pub(super) const PHASE_RETRIEVAL: [Problem; 3] = seeded!(
    "phase-retrieval",
    256,
    phase_retrieval,
    "least squares for a complex signal of length 128, from six coded diffraction patterns"
);
pub(super) const TOMOGRAPHY: [Problem; 3] = seeded!(
    "tomography",
    784,
    tomography,
    "Poisson likelihood of X-ray counts from 14 views of a 28 by 28 slice, with total variation"
);

/// Returns `weight` times the total variation of a square picture, smoothed by 0.01, and adds its
/// gradient.
fn total_variation(weight: f64, side: usize, x: &[f64], gradient: &mut [f64]) -> f64 {
    let mut value = 0.0;
    for k in 0..x.len() {
        let below = if k + side < x.len() { k + side } else { k };
        let right = if (k + 1) % side > 0 { k + 1 } else { k };
        let (a, b) = (x[below] - x[k], x[right] - x[k]);
        let length = (a * a + b * b + 1e-4).sqrt();
        value += length;
        let factor = weight / length;
        gradient[below] += factor * a;
        gradient[right] += factor * b;
        gradient[k] -= factor * (a + b);
    }
    weight * value
}

fn deblurring(random: &mut Random) -> Workload {
    const SIDE: usize = 48;
    let [mut blur, mut transpose, mut image, mut half] = [(); 4].map(|()| Matrix::zeros(SIDE));
    for i in 0..SIDE {
        let weight = |j: usize| libm::exp(-(i.abs_diff(j).pow(2) as f64) / 4.5);
        let total: f64 = (0..SIDE).map(weight).sum();
        // Cutting the tails keeps subnormal numbers, which are slow, out of the products.
        for j in (0..SIDE).filter(|j| i.abs_diff(*j) <= 14) {
            blur[i][j] = weight(j) / total;
        }
    }
    transpose.set_transpose(&blur);
    // Replaces `pixels` with K X K', or with K' X K for the adjoint.
    let mut apply = move |pixels: &mut [f64], adjoint: bool| {
        let (left, right) = if adjoint {
            (&transpose, &blur)
        } else {
            (&blur, &transpose)
        };
        image.set_rows(pixels.chunks(SIDE));
        half.set_product(left, &image);
        image.set_product(&half, right);
        for (i, row) in pixels.chunks_mut(SIDE).enumerate() {
            row.copy_from_slice(&image[i]);
        }
    };
    let mut seen = data::picture(random, SIDE);
    apply(&mut seen, false);
    seen.iter_mut().for_each(|x| *x += random.normal(0.01));
    Workload::new(seen.clone(), move |x, gradient| {
        gradient.copy_from_slice(x);
        apply(gradient, false);
        let mut value = 0.0;
        for (residual, seen) in gradient.iter_mut().zip(&seen) {
            *residual -= seen;
            value += 0.5 * *residual * *residual;
        }
        apply(gradient, true);
        value + total_variation(1e-3, SIDE, x, gradient)
    })
}

const LENGTH: usize = 128;
type Signal = [Complex64; LENGTH];

/// The discrete Fourier transform, by radix 2. `roots[k]` is exp(-2 pi i k / LENGTH). A library's
/// transform would choose its order of operations by the processor.
fn fourier(roots: &Signal, entry: impl Fn(usize) -> Complex64) -> Signal {
    let reversed = |k: usize| k.reverse_bits() >> (usize::BITS - LENGTH.ilog2());
    let mut z: Signal = std::array::from_fn(|k| entry(reversed(k)));
    for half in (0..LENGTH.ilog2()).map(|level| 1 << level) {
        for block in z.chunks_exact_mut(2 * half) {
            for k in 0..half {
                let (even, odd) = (block[k], block[k + half] * roots[k * LENGTH / (2 * half)]);
                (block[k], block[k + half]) = (even + odd, even - odd);
            }
        }
    }
    z
}

/// The variables are the real parts, and then the imaginary ones.
fn phase_retrieval(random: &mut Random) -> Workload {
    let signal = |random: &mut Random, deviation: f64| -> Signal {
        std::array::from_fn(|_| Complex64::new(random.normal(deviation), random.normal(deviation)))
    };
    let roots: Signal = std::array::from_fn(|k| {
        let (sin, cos) = libm::sincos(TAU * k as f64 / LENGTH as f64);
        Complex64::new(cos, -sin)
    });
    let truth = signal(random, 1.0);
    let patterns = random.vector(6, |random| {
        let mask = signal(random, (0.5 / LENGTH as f64).sqrt());
        let spectrum = fourier(&roots, |k| mask[k] * truth[k]);
        (mask, spectrum.map(|z| z.norm_sqr() + random.normal(0.05)))
    });
    let parts = [truth.map(|z| z.re), truth.map(|z| z.im)].concat();
    let start = parts.iter().map(|x| x + random.normal(0.8)).collect();
    Workload::new(start, move |x, gradient| {
        let mut value = 0.0;
        for (mask, seen) in &patterns {
            let z = fourier(&roots, |k| mask[k] * Complex64::new(x[k], x[LENGTH + k]));
            let residuals: [f64; LENGTH] = std::array::from_fn(|k| z[k].norm_sqr() - seen[k]);
            value += residuals.iter().map(|r| 0.25 * r * r).sum::<f64>();
            let back = fourier(&roots, |k| z[k].conj() * residuals[k]);
            for k in 0..LENGTH {
                let slope = mask[k] * back[k];
                gradient[k] += slope.re;
                gradient[LENGTH + k] -= slope.im;
            }
        }
        value
    })
}

fn tomography(random: &mut Random) -> Workload {
    const SIDE: usize = 28;
    const VIEWS: usize = 14;
    const BINS: usize = 42;
    const PHOTONS: f64 = 2000.0;
    /// The attenuation of a pixel of value 1.
    const DENSITY: f64 = 0.15;
    // Each pixel's shadow is shared between the two nearest bins of a view.
    let mut rays = vec![Vec::new(); VIEWS * BINS];
    for (view, bins) in rays.chunks_mut(BINS).enumerate() {
        let (sin, cos) = libm::sincos(PI * view as f64 / VIEWS as f64);
        for pixel in 0..SIDE * SIDE {
            let [u, v] = [pixel / SIDE, pixel % SIDE].map(|k| k as f64 - 0.5 * (SIDE - 1) as f64);
            let offset = u * cos + v * sin + 0.5 * (BINS - 1) as f64;
            bins[offset as usize].push((pixel, DENSITY * (1.0 - offset.fract())));
            bins[offset as usize + 1].push((pixel, DENSITY * offset.fract()));
        }
    }
    let integral = |ray: &[(usize, f64)], x: &[f64]| -> f64 {
        ray.iter().map(|&(pixel, weight)| weight * x[pixel]).sum()
    };
    let truth = data::picture(random, SIDE);
    let counts: Vec<f64> = (rays.iter())
        .map(|ray| PHOTONS * libm::exp(-integral(ray, &truth)))
        .map(|mean| (mean + random.normal(mean.sqrt())).round())
        .collect();
    Workload::new(vec![0.0; SIDE * SIDE], move |x, gradient| {
        let mut value = total_variation(2.0, SIDE, x, gradient);
        for (ray, count) in rays.iter().zip(&counts) {
            let attenuation = integral(ray, x);
            let mean = PHOTONS * libm::exp(-attenuation);
            value += mean + count * attenuation;
            for &(pixel, weight) in ray {
                gradient[pixel] += weight * (count - mean);
            }
        }
        value
    })
}
