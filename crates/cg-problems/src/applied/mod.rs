//! Small versions of the problems that people bring to L-BFGS, on seeded synthetic data.
//!
//! The recorded figures of other solvers belong to these exact functions. After any change to one,
//! record them again as `xtask/peers/README.md` says.

/// A problem of one size, for the seeds 0, 1 and 2. `$build` maps a [`Random`] to a [`Workload`].
macro_rules! seeded {
    ($name:literal, $n:expr, $build:expr, $formula:literal) => {
        [
            seeded!(@ concat!("applied/", $name), 0, $n, $build, $formula),
            seeded!(@ concat!("applied/", $name, "-seed1"), 1, $n, $build, $formula),
            seeded!(@ concat!("applied/", $name, "-seed2"), 2, $n, $build, $formula),
        ]
    };
    (@ $name:expr, $seed:literal, $n:expr, $build:expr, $formula:literal) => {
        Problem::prepared($name, $formula, |_| $build(&mut Random::new($seed)).function)
            .start_vector(|_| $build(&mut Random::new($seed)).start)
            .cite("applied problems")
            .fixed_size($n)
    };
}

mod data;
mod dynamics;
mod inverse;
mod likelihoods;
mod matrices;
mod meshes;
mod networks;
mod particles;
mod random;
mod regression;

use self::random::Random;
use crate::Problem;
use crate::problem::Prepared;
use crate::shape::vector::{add_scaled, dot};

/// The problems that the default method is tuned on.
pub(crate) const TUNING: &[&[Problem]] = &[
    &regression::LOGISTIC_RAW,
    &regression::SOFTMAX_SCALED,
    &regression::POISSON,
    &networks::MLP,
    &likelihoods::GAUSSIAN_PROCESS,
    &matrices::MATRIX_COMPLETION,
    &particles::MDS,
    &particles::LENNARD_JONES,
    &meshes::SYMMETRIC_DIRICHLET,
    &meshes::MINIMAL_SURFACE,
    &inverse::DEBLURRING,
    &inverse::PHASE_RETRIEVAL,
    &dynamics::OPTIMAL_CONTROL,
    &matrices::OPTIMAL_TRANSPORT,
];

/// Problems of the same kinds that no method may be tuned on.
pub(crate) const HELD_OUT: &[&[Problem]] = &[
    &regression::ROBUST_REGRESSION,
    &regression::COX,
    &networks::REGRESSION_NETWORK,
    &likelihoods::GAUSSIAN_MIXTURE,
    &particles::POLYMER,
    &meshes::NONLINEAR_DIFFUSION,
    &inverse::TOMOGRAPHY,
    &dynamics::DATA_ASSIMILATION,
];

/// A function with its data, and its start.
struct Workload {
    start: Vec<f64>,
    function: Prepared,
}

impl Workload {
    /// `function` returns the value at x, and adds the gradient to a vector of zeros.
    fn new(
        start: Vec<f64>,
        mut function: impl FnMut(&[f64], &mut [f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let mut unwanted = vec![0.0; start.len()];
        let function: Prepared = Box::new(move |sum| {
            let x = sum.x;
            unwanted.fill(0.0);
            let value = function(x, sum.gradient().unwrap_or(&mut unwanted));
            sum.add(value);
        });
        Self { start, function }
    }
}

/// Returns `weight/2 |x|^2`, and adds its gradient.
fn ridge(weight: f64, x: &[f64], gradient: &mut [f64]) -> f64 {
    add_scaled(gradient, weight, x);
    0.5 * weight * dot(x, x)
}

/// Replaces `scores` with their softmax, and returns their log-sum-exp.
fn softmax(scores: &mut [f64]) -> f64 {
    let top = scores.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let mut total = 0.0;
    for score in scores.iter_mut() {
        *score = libm::exp(*score - top);
        total += *score;
    }
    scores.iter_mut().for_each(|score| *score /= total);
    top + libm::log(total)
}

/// The value of an objective outside its domain, where it has no gradient.
fn outside_domain(gradient: &mut [f64]) -> f64 {
    gradient.fill(f64::NAN);
    f64::INFINITY
}

fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}
