//! The third pass: the direction and its first trial point.

use core::ops::Range;

use super::{Pair, first_two};
use crate::Scalar;
use crate::kernel::{Blocks, Isa, Lanes};
use crate::solver::workspace::{Buffers, Ray, Workspace};
use crate::vector::pass::{Pass, Terms, Totals, Width, common_length, load, sweep};

/// d = `of_r` r + `of_d` d + sum c_i s_i, with r in the trial's vector.
#[inline(always)]
pub fn assemble<T: Scalar, const M: usize>(
    vectors: &mut Workspace<'_, T>,
    of_r: f64,
    of_d: Option<f64>,
    stored: &[Pair<T>],
    factors: &[f64; M],
    step: f64,
) -> Ray {
    let Buffers { x, g, d, trial, .. } = vectors.buffers();
    let totals = Blocks::VECTOR.reduce(
        x.len(),
        (&mut d[..], trial),
        #[inline(always)]
        |range: Range<usize>, (d, trial)| {
            let (x, g) = (&x[range.clone()], &g[range.clone()]);
            let [[s0, _], [s1, _]] = first_two(stored, &range, g);
            sweep(Assemble {
                x,
                g,
                d,
                trial,
                of_r,
                of_d,
                steps: [s0, s1],
                factors: [factors[0], factors[1]],
                older: stored.get(2..).unwrap_or_default(),
                older_factors: &factors[2..],
                from: range.start,
                step: T::from_double(step),
            })
        },
        Totals::merge,
    );
    let [slope, squared_length] = vectors.combined(totals).sums;
    Ray {
        step,
        slope,
        squared_length,
    }
}

/// One block, which starts at index `from`.
struct Assemble<'a, T> {
    x: &'a [T],
    g: &'a [T],
    d: &'a mut [T],
    trial: &'a mut [T],
    of_r: f64,
    of_d: Option<f64>,
    steps: [&'a [T]; 2],
    factors: [f64; 2],
    older: &'a [Pair<T>],
    older_factors: &'a [f64],
    from: usize,
    step: T,
}

impl<T: Scalar> Pass<2> for Assemble<'_, T> {
    const WIDTH: Width = Width::Half;

    #[inline(always)]
    fn length(&self) -> usize {
        common_length([
            self.x,
            self.g,
            self.d,
            self.trial,
            self.steps[0],
            self.steps[1],
        ])
    }

    #[inline(always)]
    fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, 2> {
        let mut d = load(isa, self.trial, at).times(self.of_r);
        if let Some(factor) = self.of_d {
            d = d + load(isa, self.d, at).times(factor);
        }
        for (pair, &factor) in self.older.iter().zip(self.older_factors) {
            d = d + load(isa, &pair.s, self.from + at).times(factor);
        }
        d = d + load(isa, self.steps[1], at).times(self.factors[1]);
        let d = (d + load(isa, self.steps[0], at).times(self.factors[0])).round_to();
        d.store(self.d, at);
        (Lanes::load(isa, self.x, at) + d.times(self.step)).store(self.trial, at);
        let d = d.to_double();
        ([load(isa, self.g, at) * d, d * d], None)
    }
}
