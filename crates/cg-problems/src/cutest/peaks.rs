//! Fits of 33 Lorentzian peaks to measurements from the Diamond Light Source.

use std::f64::consts::FRAC_1_PI;

use cg_core::kernel::{Isa, Kernel, LANES, Lanes, dispatch};

use super::prepared;
use super::tables::column;
use crate::Problem;
use crate::problem::Prepared;

const PEAKS: usize = 33;

/// Sets of lanes in a batch of measurements. A batch's reciprocals, which cost the most and are
/// needed again for the gradient, stay in the first-level cache.
const SETS: usize = 4;
const BATCH: usize = SETS * LANES;

#[derive(Clone, Copy)]
struct Peak {
    weight: f64,
    width: f64,
    position: f64,
}

/// A batch of measurements. `used` is 1, or 0 for the padding of the last batch.
struct Batch {
    t: [f64; BATCH],
    y: [f64; BATCH],
    used: [f64; BATCH],
}

fn batches(t: &[f64], y: &[f64]) -> Vec<Batch> {
    let fill = |values: &[f64]| std::array::from_fn(|k| values[k.min(values.len() - 1)]);
    let batch = |(t, y): (&[f64], &[f64])| Batch {
        t: fill(t),
        y: fill(y),
        used: std::array::from_fn(|k| f64::from(k < t.len())),
    };
    t.chunks(BATCH).zip(y.chunks(BATCH)).map(batch).collect()
}

/// One pass through the measurements, with residuals r.
struct Pass<'a> {
    batches: &'a [Batch],
    peaks: &'a [Peak; PEAKS],
    with_moments: bool,
}

impl Kernel for Pass<'_> {
    /// The sum of r^2, and for each peak those of r q, r q^2 and r q^2 s, where s = t - position
    /// and q = 1/(s^2 + width^2).
    type Output = (f64, [[f64; 3]; PEAKS]);

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Self::Output {
        let zero = Lanes::<f64, I>::splat(isa, 0.0);
        let one = Lanes::splat(isa, 1.0);
        let (mut squares, mut moments) = (zero, [[zero; 3]; PEAKS]);
        let mut reciprocals = [[zero; SETS]; PEAKS];
        for batch in self.batches {
            let mut residuals = [zero; SETS];
            for (peak, reciprocals) in self.peaks.iter().zip(&mut reciprocals) {
                let position = Lanes::splat(isa, peak.position);
                let spread = Lanes::splat(isa, peak.width * peak.width);
                let height = Lanes::splat(isa, FRAC_1_PI * peak.weight * peak.width);
                for set in 0..SETS {
                    let s = Lanes::load(isa, &batch.t, set * LANES) - position;
                    reciprocals[set] = one / (s * s + spread);
                    residuals[set] = residuals[set] + height * reciprocals[set];
                }
            }
            for (set, residual) in residuals.iter_mut().enumerate() {
                let misfit = *residual - Lanes::load(isa, &batch.y, set * LANES);
                *residual = misfit * Lanes::load(isa, &batch.used, set * LANES);
                squares = squares + *residual * *residual;
            }
            if !self.with_moments {
                continue;
            }
            for ((peak, reciprocals), moments) in
                self.peaks.iter().zip(&reciprocals).zip(&mut moments)
            {
                let position = Lanes::splat(isa, peak.position);
                for set in 0..SETS {
                    let s = Lanes::load(isa, &batch.t, set * LANES) - position;
                    let once = residuals[set] * reciprocals[set];
                    let twice = once * reciprocals[set];
                    *moments = [
                        moments[0] + once,
                        moments[1] + twice,
                        moments[2] + twice * s,
                    ];
                }
            }
        }
        (squares.sum(), moments.map(|sums| sums.map(Lanes::sum)))
    }
}

/// One set of measurements, with the columns of its tables numbered by the variables of a peak:
/// 2 for a weight and a width, 3 with a position as well.
struct Data {
    measurements: &'static str,
    peaks: &'static str,
}

impl Data {
    fn first_guess(&self, variables: usize) -> Vec<[f64; 3]> {
        let [weights, positions] =
            ["weight", "position"].map(|name| column(self.peaks, &format!("{name}{variables}")));
        let peak = |(weight, position)| [weight, 0.02, position];
        weights.into_iter().zip(positions).map(peak).collect()
    }

    fn start(&self, n: usize) -> Vec<f64> {
        let peaks = self.first_guess(n / PEAKS).into_iter();
        peaks
            .flat_map(|peak| peak.into_iter().take(n / PEAKS))
            .collect()
    }

    fn fit(&self, n: usize) -> Prepared {
        let variables = n / PEAKS;
        let guess = self.first_guess(variables);
        let y = column(self.measurements, &format!("y{variables}"));
        let batches = batches(&column(self.measurements, "t"), &y);
        Box::new(move |f| {
            let peaks = std::array::from_fn(|k| {
                let own = &f.x[k * variables..][..variables];
                Peak {
                    weight: own[0],
                    width: own[1],
                    position: *own.get(2).unwrap_or(&guess[k][2]),
                }
            });
            let gradient = f.gradient().unwrap_or_default();
            let (value, moments) = dispatch(Pass {
                batches: &batches,
                peaks: &peaks,
                with_moments: !gradient.is_empty(),
            });
            for (k, entries) in gradient.chunks_exact_mut(variables).enumerate() {
                let (Peak { weight, width, .. }, [once, twice, skewed]) = (peaks[k], moments[k]);
                let slopes = [
                    width * once,
                    weight * (once - 2.0 * width * width * twice),
                    2.0 * weight * width * skewed,
                ];
                for (entry, slope) in entries.iter_mut().zip(slopes) {
                    *entry += 2.0 * FRAC_1_PI * slope;
                }
            }
            f.add(value);
        })
    }
}

static DMN1510: Data = Data {
    measurements: include_str!("../../data/dmn1510-measurements.csv"),
    peaks: include_str!("../../data/dmn1510-peaks.csv"),
};

static DMN3714: Data = Data {
    measurements: include_str!("../../data/dmn3714-measurements.csv"),
    peaks: include_str!("../../data/dmn3714-peaks.csv"),
};

macro_rules! fit {
    ($name:literal, $data:ident, $n:literal, $variables:literal) => {
        prepared(
            $name,
            $n,
            concat!(
                "sum(i=1..4643: (sum(k=1..33: h[k]*w[k]/((t[i]-p[k])^2 + w[k]^2))/pi - y[i])^2), ",
                "t and y measured, x = ",
                $variables
            ),
            |n| $data.fit(n),
        )
        .fixed_size($n)
        .start_vector(|n| $data.start(n))
    };
}

pub(super) const PROBLEMS: &[Problem] = &[
    fit!(
        "cutest/DMN15102LS",
        DMN1510,
        66,
        "(h[1], w[1], h[2], ...), p given"
    ),
    fit!(
        "cutest/DMN15103LS",
        DMN1510,
        99,
        "(h[1], w[1], p[1], h[2], ...)"
    ),
    fit!(
        "cutest/DMN37142LS",
        DMN3714,
        66,
        "(h[1], w[1], h[2], ...), p given"
    ),
    fit!(
        "cutest/DMN37143LS",
        DMN3714,
        99,
        "(h[1], w[1], p[1], h[2], ...)"
    ),
];
