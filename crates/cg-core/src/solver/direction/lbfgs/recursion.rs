//! Stores a step and computes -H g, in few passes over the vectors and two reductions.

use super::Lbfgs;
use super::memory::RECENT;
use super::passes::{self, FirstLoop, SecondLoop};
use super::products::BLOCK;
use super::tabled;
use super::two_loop::{Initial, TwoLoop};
use crate::Scalar;
use crate::solver::direction::context::LastStep;
use crate::solver::direction::preconditioner::ApplyPreconditioner;
use crate::solver::workspace::{Buffers, Ray, Workspace};
use crate::vector::fused;

/// The most sums that a main pass takes.
const MAIN_SUMS: usize = 8;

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
        // The older pairs go either all through the table, or all through `TwoLoop`.
        let (memory, stored, group) = (&self.memory, self.memory.count(), vectors.group());
        let older = stored.saturating_sub(RECENT);
        let is_tabled = older > 0 && self.products.width() > BLOCK;
        let (has_own_loops, tabled) = (older > 0 && !is_tabled, if is_tabled { older } else { 0 });
        // `shared` is what a reduction carries: the main sums, then those of the tabled pairs.
        self.scratch.grow(older + BLOCK + MAIN_SUMS + 2 * tabled);
        let (weights, shared) = self.scratch.split_at_mut(older + BLOCK);
        let reduce = |sums: &mut [f64; MAIN_SUMS], shared: &mut [f64]| {
            if let Some(group) = group {
                shared[..MAIN_SUMS].copy_from_slice(sums);
                group.combine(shared, &mut []);
                sums.copy_from_slice(&shared[..MAIN_SUMS]);
            }
        };

        let Buffers {
            x,
            g,
            p,
            d,
            trial: r,
            ..
        } = vectors.buffers();
        let diagonal = &mut *self.scaling.diagonal;
        let ([s1, y1], [s2, y2]) = (memory.pair_or(0, g), memory.pair_or(1, g));
        let mut sums = passes::measure([g, p, d, diagonal, s1, s2, y1, y2], [], ());
        if is_tabled {
            tabled::measure(memory, [g, p], &mut shared[MAIN_SUMS..][..2 * older]);
        }
        reduce(&mut sums, &mut shared[..MAIN_SUMS + 2 * tabled]);
        let [s1_g, s2_g, s1_y, s2_y, d_y1, d_y2, y_d_y, d_d_d] = sums;
        let products = [[s1_g, s2_g], [s1_y, s2_y], [d_y1, d_y2]];
        let mut newest = self.products.push(&last.step, stored, products);
        let update = learns.then(|| self.scaling.update(last, y_d_y, d_d_d));
        let applies_diagonal = !self.preconditioned && (self.scaling.gain.is_none() || !learns);

        // The first loop: r = D (g - sum a_i y_i), in the trial's vector.
        if is_tabled {
            let (sg, sy) = shared[MAIN_SUMS..][..2 * older].split_at_mut(older);
            self.products.push_older(&newest, sg, sy);
            weights[..older].copy_from_slice(sg);
            tabled::subtract_changes(memory, g, r, sg);
        }
        let coefficients = FirstLoop {
            alpha: last.step.alpha,
            corrections: newest.corrections,
            weights: newest.weights,
            has_older: is_tabled,
            update,
            applies_diagonal: applies_diagonal && !has_own_loops,
        };
        let diagonal = &mut *self.scaling.diagonal;
        let [curvature, mut yr @ ..] =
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
            [yr[0], yr[1], yr[2], _] = passes::dots([r, p, y1, y2, y2], [], ());
        } else if has_own_loops {
            let initial = if applies_diagonal {
                Initial::Diagonal(diagonal)
            } else {
                Initial::Multiple(gamma)
            };
            yr = TwoLoop {
                r,
                initial,
                memory,
                products: &self.products,
                newest: [p, y1, y2],
                weights: weights.as_chunks_mut().0,
            }
            .apply();
        }
        if is_tabled {
            tabled::dot_changes(memory, r, &mut shared[MAIN_SUMS..][..older]);
        }
        let mut sums = [curvature, y_m_y, yr[0], yr[1], yr[2], 0.0, 0.0, 0.0];
        reduce(&mut sums, &mut shared[..MAIN_SUMS + tabled]);
        let [curvature, y_m_y, y0_r, y1_r, y2_r, ..] = sums;

        // The second loop: d = -gamma r + sum c_i s_i.
        if self.preconditioned {
            gamma = curvature / y_m_y;
        }
        let curvature = if last.step.dy > 0.0 { curvature } else { 0.0 };
        self.products.set_curvature(&mut newest, curvature);
        let of_stored = |j: usize, product: f64| if j < stored { gamma * product } else { 0.0 };
        let (mut yr, mut of_r) = (
            [gamma * y0_r, of_stored(0, y1_r), of_stored(1, y2_r)],
            -gamma,
        );
        if is_tabled {
            let factors = &mut shared[MAIN_SUMS..][..older];
            let of_older = self.products.solve_older(weights, factors, gamma);
            (0..BLOCK).for_each(|j| yr[j] -= of_older[j]);
            tabled::add_steps(memory, g, (r, of_r), factors);
            of_r = 1.0;
        }
        let [c0, c1, c2] = newest.triangle.factors(newest.weights, yr);
        // If the memory has no room for the oldest of the three steps, d is left holding it.
        self.memory.push(d, p);
        let (of_s, of_d) = match (self.memory.count(), stored) {
            (1, 0) => ([c0, 0.0], None),
            (1, _) => ([c0, 0.0], Some(c1)),
            (_, 1) => ([c0, c1], None),
            _ => ([c0, c1], Some(c2)),
        };
        let coefficients = SecondLoop {
            of_r,
            of_d,
            of_s,
            step,
        };
        let ([s0, _], [s1, _]) = (self.memory.pair(0), self.memory.pair_or(1, g));
        let sums = passes::second_loop([x, g, s0, s1], [d, r], coefficients);
        vectors.ray(step, sums)
    }
}
