//! Directions from the last few steps. [`QuasiNewton`] gives the mathematics.

mod held;
mod options;
pub mod passes;
pub mod products;
mod raise;
pub mod scaling;

use alloc::vec::Vec;
use core::mem;

pub use self::options::QuasiNewton;
use self::passes::{FirstLoop, Pair, SecondLoop, first};
use self::products::Products;
use self::scaling::Scaling;
use super::context::{Context, LastStep, SearchStart};
use super::preconditioner::{precondition_gradient, write_direction};
use crate::scalar::precision;
use crate::solver::buffer::Buffer;
use crate::solver::workspace::{Buffers, Ray, Workspace};
use crate::vector::fused;
use crate::{Direction, Restart, Scalar, Status};

/// Empirical: sigma for a search with nothing in memory, whose step sets the scale of the next.
const FIRST_SIGMA: f64 = 0.5;
/// Empirical: the first iteration at which the method restarts, as it then does at each power of two.
/// D may otherwise keep a scaling from a region that the run has long left.
const FIRST_RESTART: u64 = 256;

/// The state of a run with m pairs.
///
/// Only m - 1 pairs are stored. The newest is made in the workspace's own direction and previous
/// gradient, and is swapped for the oldest once that has been used for the last time.
pub struct Lbfgs<T> {
    /// The newest first. The first `count` are in use.
    pub pairs: Vec<Pair<T>>,
    pub count: usize,
    pub products: Products,
    pub scaling: Scaling<T>,
    pub preconditioned: bool,
    /// Room for the numbers that an iteration reduces.
    scratch: Buffer<f64>,
}

impl<T: Scalar> Lbfgs<T> {
    /// With m = `order`, and no room for the vectors yet. `None` if memory is short.
    pub fn new(order: usize, preconditioned: bool) -> Option<Self> {
        let mut pairs = Vec::new();
        pairs.try_reserve_exact(order - 1).ok()?;
        pairs.resize_with(order - 1, || Pair {
            s: Buffer::EMPTY,
            y: Buffer::EMPTY,
        });
        Some(Self {
            pairs,
            count: 0,
            products: Products::new(order)?,
            scaling: Scaling {
                diagonal: Buffer::EMPTY,
                separable_steps: None,
                gain: None,
            },
            preconditioned,
            scratch: Buffer::reserved(order * order + 8)?,
        })
    }

    /// `None` if memory is short.
    pub fn reserve(&mut self, length: usize) -> Option<()> {
        let vectors = self.pairs.iter_mut().flat_map(|Pair { s, y }| [s, y]);
        vectors
            .chain([&mut self.scaling.diagonal])
            .try_for_each(|vector| vector.reserve(length))
    }

    /// Writes -H g, or restarts if that is no descent direction.
    pub fn next(
        &mut self,
        vectors: &mut Workspace<'_, T>,
        last: Option<&LastStep>,
        context: &mut Context<'_, T>,
    ) -> Result<SearchStart, Status> {
        let (options, cold) = (*context.line_search, last.is_none());
        let step = options.capped(1.0);
        if self.scaling.diagonal.is_empty() {
            self.scaling.diagonal.reset(vectors.length(), T::one());
        }
        // Only a step that a bound cut short may lack curvature without discrediting the memory.
        let usable = |last: &&LastStep| last.step.dy > 0.0 || last.newly_held > 0;
        let mut reason = Restart::Uphill;
        if let Some(last) = last.filter(usable) {
            let ray = self.update(vectors, last, step, context);
            if !ray.slope.is_finite() {
                reason = Restart::NonFinite;
            } else if ray.slope < 0.0 {
                return Ok(SearchStart { ray, options, cold });
            }
        }
        self.count = 0;
        let ray = if self.preconditioned {
            let z = &mut self.scaling.diagonal;
            precondition_gradient(vectors, z, context.precondition)?;
            let slope = write_direction(vectors, [z, z], Direction::STEEPEST_DESCENT, step);
            let squared_length = vectors.norms(z).squared;
            Ray {
                step,
                slope,
                squared_length,
            }
        } else {
            match last {
                // f is straight or concave here, so a longer step is safe.
                Some(last) if last.step.dy <= 0.0 => self.scaling.multiply(2.0 * last.step.alpha),
                _ => self.scaling.reset(vectors, context),
            }
            self.scaled_gradient(vectors, step).downhill()?
        };
        if !cold {
            context.restarts.record(reason, context.iteration);
        }
        // On a projected path, a tight search spends its trials on the kinks.
        let options = if vectors.is_bounded() {
            options
        } else {
            options.tightened(FIRST_SIGMA)
        };
        Ok(SearchStart { ray, options, cold })
    }

    fn scaled_gradient(&self, vectors: &mut Workspace<'_, T>, step: f64) -> Ray {
        let Buffers { x, g, d, trial, .. } = vectors.buffers();
        let sums = passes::scaled_gradient([x, g, &self.scaling.diagonal], [d, trial], step);
        vectors.ray(step, sums)
    }

    /// Stores the last step, and writes -H g with its first trial point.
    fn update(
        &mut self,
        vectors: &mut Workspace<'_, T>,
        last: &LastStep,
        step: f64,
        context: &mut Context<'_, T>,
    ) -> Ray {
        if last.newly_held > 0 {
            self.drop_held_variables(vectors);
        }
        let learns = !self.preconditioned && last.step.dy > 0.0;
        let spans_space = context.dimension <= self.pairs.len() as u64;
        if learns && !spans_space && self.scaling.seems_separable(vectors) {
            self.count = 0;
            self.scaling.take_secants(vectors, last.step.alpha, false);
            return self.scaled_gradient(vectors, step);
        }
        let is_due = context.iteration >= FIRST_RESTART && context.iteration.is_power_of_two();
        if learns && is_due && !spans_space && self.scaling.gain.is_none() {
            self.count = 0;
            self.scaling.reset(vectors, context);
        }
        if learns && context.moved_unsettled {
            self.scaling.take_secants(vectors, last.step.alpha, true);
        }

        if learns
            && spans_space
            && (context.is_slow || last.step.gg < precision::<T>() * last.step.pp)
        {
            self.raise_diagonal(vectors, last);
        }

        let (count, stored) = (self.count + 1, &self.pairs[..self.count]);
        self.scratch.reset(2 * count + 4, 0.0);
        measure(vectors, stored, &self.scaling.diagonal, &mut self.scratch);
        let (weights, rest) = self.scratch.split_at_mut(count);
        let (sy, &mut [dy1, dy2, y_d_y, d_d_d]) = rest.split_at_mut(count) else {
            unreachable!("the scratch has four more numbers");
        };
        let corrections = self.products.push(&last.step, weights, sy, [dy1, dy2]);
        let update = learns.then(|| self.scaling.update(last, y_d_y, d_d_d));
        let applies_diagonal = !self.preconditioned && (self.scaling.gain.is_none() || !learns);

        // The first loop: r = D (g - sum a_i y_i), in the trial's vector.
        let (mut buffers, older) = (vectors.buffers(), stored.get(2..).unwrap_or_default());
        if !older.is_empty() {
            buffers.trial.copy_from_slice(buffers.g);
            passes::accumulate_pairs(&mut buffers, 1.0, older, |it| &it.y, (&weights[3..], -1.0));
        }
        let Buffers {
            g, p, d, trial: r, ..
        } = buffers;
        let ([s1, s2], [y1, y2]) = (first(stored, |it| &it.s, g), first(stored, |it| &it.y, g));
        let coefficients = FirstLoop {
            alpha: last.step.alpha,
            corrections,
            weights: padded(weights),
            has_older: !older.is_empty(),
            update,
            applies_diagonal,
        };
        let diagonal = &mut *self.scaling.diagonal;
        let [curvature, mut newest @ ..] =
            passes::first_loop([g, s1, s2, y1, y2], [d, p, r, diagonal], coefficients);
        let mut y_m_y = 0.0;
        if self.preconditioned {
            (context.precondition)(p, diagonal);
            [y_m_y] = fused::dot(p, diagonal).sums;
            diagonal.copy_from_slice(r);
            (context.precondition)(diagonal, r);
            [newest[0], newest[1], newest[2], _] = passes::dots([r, p, y1, y2, y2], [], ());
        }
        let reduced = &mut rest[..count + 2];
        let yr = &mut reduced[2..];
        copy_some(yr, &newest);
        for (sums, pairs) in yr[count.min(3)..].chunks_mut(4).zip(older.chunks(4)) {
            let [y1, y2, y3, y4] = first(pairs, |it| &it.y, g);
            copy_some(sums, &passes::dots([r, y1, y2, y3, y4], [], ()));
        }
        (reduced[0], reduced[1]) = (curvature, y_m_y);
        vectors.add_up(reduced);

        // The second loop: d = -gamma r + sum c_i s_i.
        let gamma = match (self.preconditioned, applies_diagonal) {
            (true, _) => reduced[0] / reduced[1],
            (_, true) => 1.0,
            (_, false) => last.step.sy() / last.step.yy,
        };
        self.products
            .set_curvature(if last.step.dy > 0.0 { reduced[0] } else { 0.0 });
        let factors = &mut reduced[2..];
        self.products.solve(weights, factors, gamma);
        // After the swap, the direction's vector holds the oldest s if the memory was full.
        let of_d = factors.get(self.pairs.len()).copied();
        self.count = count.min(self.pairs.len());
        self.pairs[..self.count].rotate_right(1);
        let (newest, mut buffers) = (&mut self.pairs[0], vectors.buffers());
        for (stored, made) in [
            (&mut newest.s, &mut *buffers.d),
            (&mut newest.y, &mut *buffers.p),
        ] {
            stored.grow(made.len());
            mem::swap(stored, made);
        }
        let (stored, mut of_r) = (&self.pairs[..self.count], -gamma);
        if let [_, _, older @ ..] = stored
            && !older.is_empty()
        {
            passes::accumulate_pairs(&mut buffers, of_r, older, |it| &it.s, (&factors[2..], 1.0));
            of_r = 1.0;
        }
        let Buffers { x, g, d, trial, .. } = buffers;
        let ([s0, s1], of_s) = (first(stored, |it| &it.s, g), padded(&factors[..self.count]));
        let coefficients = SecondLoop {
            of_r,
            of_d,
            of_s,
            step,
        };
        let sums = passes::second_loop([x, g, s0, s1], [d, trial], coefficients);
        vectors.ray(step, sums)
    }
}

/// Fills `sums` with s_i'g and then s_i'y, each from index 1 on; then d'y_1, d'y_2, y'D y and
/// d'D^-1 d.
fn measure<T: Scalar>(
    vectors: &Workspace<'_, T>,
    stored: &[Pair<T>],
    diagonal: &[T],
    sums: &mut [f64],
) {
    let (g, p, d) = (
        vectors.gradient(),
        vectors.previous_gradient(),
        vectors.direction(),
    );
    let ([s1, s2], [y1, y2]) = (first(stored, |it| &it.s, g), first(stored, |it| &it.y, g));
    let newest = passes::measure([g, p, d, diagonal, s1, s2, y1, y2], [], ());
    let (sg, rest) = sums.split_at_mut(stored.len() + 1);
    let (sy, rest) = rest.split_at_mut(stored.len() + 1);
    copy_some(&mut sg[1..], &newest[..2]);
    copy_some(&mut sy[1..], &newest[2..4]);
    rest.copy_from_slice(&newest[4..]);
    for from in (2..stored.len()).step_by(4) {
        let [s1, s2, s3, s4] = first(&stored[from..], |it| &it.s, g);
        let older = passes::measure_older([g, p, s1, s2, s3, s4], [], ());
        copy_some(&mut sg[from + 1..], &older[..4]);
        copy_some(&mut sy[from + 1..], &older[4..]);
    }
    vectors.add_up(sums);
}

/// Copies as many numbers as both slices have.
#[inline(always)]
fn copy_some(to: &mut [f64], from: &[f64]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
}

/// The first `K` numbers, with zeros for those that are missing.
#[inline(always)]
fn padded<const K: usize>(numbers: &[f64]) -> [f64; K] {
    core::array::from_fn(|k| numbers.get(k).copied().unwrap_or(0.0))
}
