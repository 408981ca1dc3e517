//! The first pass: how the step just made relates to the stored pairs and to the diagonals.

use core::ops::Range;

use super::{Pair, add_to, first_two};
use crate::Scalar;
use crate::kernel::{Blocks, Isa, Lanes};
use crate::solver::buffer::Buffer;
use crate::solver::direction::lbfgs::scaling::Fit;
use crate::solver::workspace::Workspace;
use crate::vector::pass::{Pass, Terms, Width, change, common_length, load, sweep};

pub struct Survey<const M: usize> {
    /// s_i'g, s_i'y and d'y_i for each stored pair.
    pub with_pairs: [[f64; 3]; M],
    pub fit: Fit,
}

/// `diagonals` come with the factors that scale d and y to length 1.
#[inline(always)]
pub fn survey<T: Scalar, const M: usize>(
    vectors: &Workspace<'_, T>,
    stored: &[Pair<T>],
    diagonals: Option<(&[Buffer<T>; 2], [f64; 2])>,
) -> Survey<M> {
    let (g, p, d) = (
        vectors.gradient(),
        vectors.previous_gradient(),
        vectors.direction(),
    );
    let mut survey = Blocks::VECTOR.reduce(
        g.len(),
        (),
        #[inline(always)]
        |range: Range<usize>, ()| {
            let step = [&g[range.clone()], &p[range.clone()], &d[range.clone()]];
            let mut survey = Survey {
                with_pairs: [[0.0; 3]; M],
                fit: [0.0; _],
            };
            let sums = survey.with_pairs.as_flattened_mut().as_chunks_mut().0;
            for (sums, two) in sums.iter_mut().zip(stored.chunks(2)) {
                let pairs = first_two(two, &range, step[0]);
                *sums = sweep(WithPairs { step, pairs }).sums;
            }
            if let Some(([active, candidate], units)) = diagonals {
                let diagonals = [&active[range.clone()], &candidate[range]];
                survey.fit = sweep(Fitting {
                    step,
                    diagonals,
                    units,
                })
                .sums;
            }
            survey
        },
        |mut first, second| {
            add_to(
                first.with_pairs.as_flattened_mut(),
                second.with_pairs.as_flattened(),
            );
            add_to(&mut first.fit, &second.fit);
            first
        },
    );
    vectors.add_up([survey.with_pairs.as_flattened_mut(), &mut survey.fit]);
    survey
}

struct WithPairs<'a, T> {
    /// g, p and d.
    step: [&'a [T]; 3],
    pairs: [[&'a [T]; 2]; 2],
}

impl<T: Scalar> Pass<6> for WithPairs<'_, T> {
    const WIDTH: Width = Width::Half;

    #[inline(always)]
    fn length(&self) -> usize {
        let ([g, p, d], [[s1, y1], [s2, y2]]) = (self.step, self.pairs);
        common_length([g, p, d, s1, y1, s2, y2])
    }

    #[inline(always)]
    fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, 6> {
        let ([g, p, d], [[s1, y1], [s2, y2]]) = (self.step, self.pairs);
        let (y, g, d) = (change(isa, g, p, at), load(isa, g, at), load(isa, d, at));
        let (s1, y1) = (load(isa, s1, at), load(isa, y1, at));
        let (s2, y2) = (load(isa, s2, at), load(isa, y2, at));
        ([s1 * g, s1 * y, d * y1, s2 * g, s2 * y, d * y2], None)
    }
}

/// The sums of a [`Fit`].
struct Fitting<'a, T> {
    step: [&'a [T]; 3],
    diagonals: [&'a [T]; 2],
    units: [f64; 2],
}

impl<T: Scalar> Pass<6> for Fitting<'_, T> {
    const WIDTH: Width = Width::Half;

    #[inline(always)]
    fn length(&self) -> usize {
        let ([g, p, d], [active, candidate]) = (self.step, self.diagonals);
        common_length([g, p, d, active, candidate])
    }

    #[inline(always)]
    fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, 6> {
        let ([g, p, d], [active, candidate]) = (self.step, self.diagonals);
        let s = load(isa, d, at) * Lanes::splat(isa, self.units[0]);
        let y = change(isa, g, p, at) * Lanes::splat(isa, self.units[1]);
        let (active, candidate) = (load(isa, active, at), load(isa, candidate, at));
        // One division serves both diagonals.
        let (shared, yy) = (s * s / (active * candidate), y * y);
        let (a, b) = (shared * active, yy * candidate);

        ([yy * active, shared * candidate, b, a, b * b, a * a], None)
    }
}
