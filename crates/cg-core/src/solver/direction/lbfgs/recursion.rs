//! Stores a step and computes -H g, in few passes over the vectors and two reductions.

use core::array;

use super::Lbfgs;
use super::memory::{Memory, RECENT};
use super::passes::{self, FirstLoop, SecondLoop};
use super::products::copy_some;
use super::two_loop::{Initial, TwoLoop};
use crate::Scalar;
use crate::solver::direction::context::LastStep;
use crate::solver::direction::preconditioner::ApplyPreconditioner;
use crate::solver::workspace::{Buffers, Ray, Workspace};
use crate::vector::fused;

/// The places of s and y in a pair.
const S: usize = 0;
const Y: usize = 1;

impl<T: Scalar> Lbfgs<T> {
    /// Stores `last`, updates D if it `learns`, and writes -H g with its trial point at `step`.
    #[inline(always)]
    pub(super) fn recursion(
        &mut self,
        vectors: &mut Workspace<'_, T>,
        last: &LastStep,
        step: f64,
        learns: bool,
        precondition: ApplyPreconditioner<'_, T>,
    ) -> Ray {
        // With the new pair, `count` pairs go through the table, and any others through `TwoLoop`.
        let (memory, stored) = (&self.memory, self.memory.count());
        let count = self.products.width().min(stored + 1);
        self.scratch.grow(count + stored + 5);
        let (weights, rest) = self.scratch.split_at_mut(count);
        let sums = measure(
            vectors,
            memory,
            &self.scaling.diagonal,
            [weights, &mut rest[..count]],
        );
        let [dy1, dy2, y_d_y, d_d_d] = match vectors.group() {
            Some(_) => {
                self.scratch[2 * count..][..4].copy_from_slice(&sums);
                vectors.add_up(&mut self.scratch[..2 * count + 4]);
                padded(&self.scratch[2 * count..])
            }
            None => sums,
        };
        let (weights, rest) = self.scratch.split_at_mut(count);
        let corrections = self
            .products
            .push(&last.step, weights, &mut rest[..count], [dy1, dy2]);
        let update = learns.then(|| self.scaling.update(last, y_d_y, d_d_d));
        let applies_diagonal = !self.preconditioned && (self.scaling.gain.is_none() || !learns);
        let (has_older, has_own_loops) = (count > RECENT + 1, stored >= count);

        // The first loop: r = D (g - sum a_i y_i), in the trial's vector.
        let Buffers {
            g, p, d, trial: r, ..
        } = vectors.buffers();
        if has_older {
            r.copy_from_slice(g);
            accumulate_older::<T, Y>(g, r, 1.0, memory, (&weights[RECENT + 1..], -1.0));
        }
        let ([s1, y1], [s2, y2]) = (memory.pair_or(0, g), memory.pair_or(1, g));
        let coefficients = FirstLoop {
            alpha: last.step.alpha,
            corrections,
            weights: padded(weights),
            has_older,
            update,
            applies_diagonal: applies_diagonal && !has_own_loops,
        };
        let diagonal = &mut *self.scaling.diagonal;
        let [curvature, mut newest @ ..] =
            passes::first_loop([g, s1, s2, y1, y2], [d, p, r, diagonal], coefficients);
        let mut gamma = if applies_diagonal {
            1.0
        } else {
            last.step.sy() / last.step.yy
        };
        let mut y_m_y = 0.0;
        if self.preconditioned {
            precondition(p, diagonal);
            [y_m_y] = fused::dot(p, diagonal).sums;
            diagonal.copy_from_slice(r);
            precondition(diagonal, r);
        } else if has_own_loops {
            let initial = if applies_diagonal {
                Initial::Diagonal(diagonal)
            } else {
                Initial::Multiple(gamma)
            };
            let products = &self.products;
            TwoLoop {
                r,
                initial,
                memory,
                products,
                weights: rest,
            }
            .apply();
            gamma = 1.0;
        }
        if self.preconditioned || has_own_loops {
            [newest[0], newest[1], newest[2], _] = passes::dots([r, p, y1, y2, y2], [], ());
        }
        let reduced = &mut rest[..count + 2];
        (reduced[0], reduced[1]) = (curvature, y_m_y);
        copy_some(&mut reduced[2..], &newest);
        for from in (RECENT..count - 1).step_by(4) {
            let [y1, y2, y3, y4] = four::<T, Y>(memory, from, g);
            copy_some(
                &mut reduced[from + 3..],
                &passes::dots([r, y1, y2, y3, y4], [], ()),
            );
        }
        vectors.add_up(reduced);

        // The second loop: d = -gamma r + sum c_i s_i.
        if self.preconditioned {
            gamma = reduced[0] / reduced[1];
        }
        self.products
            .set_curvature(if last.step.dy > 0.0 { reduced[0] } else { 0.0 });
        let factors = &mut reduced[2..];
        self.products.solve(weights, factors, gamma);
        let (
            Buffers {
                x, g, p, d, trial, ..
            },
            mut of_r,
        ) = (vectors.buffers(), -gamma);
        if has_older {
            accumulate_older::<T, S>(g, trial, of_r, memory, (&factors[RECENT + 1..], 1.0));
            of_r = 1.0;
        }
        self.memory.push(d, p);
        let recent = self.memory.count().min(RECENT);
        let coefficients = SecondLoop {
            of_r,
            of_d: factors.get(recent).copied(),
            of_s: padded(&factors[..recent]),
            step,
        };
        let ([s0, _], [s1, _]) = (self.memory.pair(0), self.memory.pair_or(1, g));
        let sums = passes::second_loop([x, g, s0, s1], [d, trial], coefficients);
        vectors.ray(step, sums)
    }
}

/// This process's share of s_i'g and s_i'y, each from index 1 on. Returns that of d'y_1, d'y_2,
/// y'D y and d'D^-1 d.
#[inline(always)]
fn measure<T: Scalar>(
    vectors: &Workspace<'_, T>,
    memory: &Memory<T>,
    diagonal: &[T],
    [sg, sy]: [&mut [f64]; 2],
) -> [f64; 4] {
    let (g, p, d) = (
        vectors.gradient(),
        vectors.previous_gradient(),
        vectors.direction(),
    );
    let ([s1, y1], [s2, y2]) = (memory.pair_or(0, g), memory.pair_or(1, g));
    let [s1_g, s2_g, s1_y, s2_y, rest @ ..] =
        passes::measure([g, p, d, diagonal, s1, s2, y1, y2], [], ());
    copy_some(sg, &[0.0, s1_g, s2_g]);
    copy_some(sy, &[0.0, s1_y, s2_y]);
    for from in (RECENT..sg.len() - 1).step_by(4) {
        let [s1, s2, s3, s4] = four::<T, S>(memory, from, g);
        let older = passes::measure_older([g, p, s1, s2, s3, s4], [], ());
        copy_some(&mut sg[from + 1..], &older[..4]);
        copy_some(&mut sy[from + 1..], &older[4..]);
    }
    rest
}

/// Adds `sign` times sum c_i v_i, over one vector of each older pair, to `of_r` r.
fn accumulate_older<T: Scalar, const PLACE: usize>(
    filler: &[T],
    r: &mut [T],
    mut of_r: f64,
    memory: &Memory<T>,
    (factors, sign): (&[f64], f64),
) {
    for (from, factors) in (RECENT..).step_by(4).zip(factors.chunks(4)) {
        let [c1, c2, c3, c4] = padded(factors).map(|factor| sign * factor);
        passes::accumulate(
            four::<T, PLACE>(memory, from, filler),
            [r],
            [of_r, c1, c2, c3, c4],
        );
        of_r = 1.0;
    }
}

/// One vector from each of four pairs, with `filler` for those that are missing.
#[inline(always)]
fn four<'a, T: Scalar, const PLACE: usize>(
    memory: &'a Memory<T>,
    from: usize,
    filler: &'a [T],
) -> [&'a [T]; 4] {
    array::from_fn(|k| memory.pair_or(from + k, filler)[PLACE])
}

/// The first `K` numbers, with zeros for those that are missing.
#[inline(always)]
fn padded<const K: usize>(numbers: &[f64]) -> [f64; K] {
    array::from_fn(|k| numbers.get(k).copied().unwrap_or(0.0))
}
