//! The stored pairs and diagonals, and the iteration on them.

use core::{array, mem};

use super::passes::{self, Pair, Projected, Scale};
use super::probation::Probation;
use super::products::{Plan, Products};
use super::scaling::{self, Evidence, Fate, Lesson};
use crate::solver::buffer::Buffer;
use crate::solver::direction::preconditioner::{
    ApplyPreconditioner, precondition_gradient, write_direction,
};
use crate::solver::workspace::{Ray, Workspace};
use crate::{Direction, Scalar, Status, Step};

/// The state of a run with m <= `M` pairs, where `M` is at least 3.
///
/// Only m - 1 pairs are stored. The newest is made in the workspace's own direction and previous
/// gradient, and is swapped for the oldest once that has been used for the last time.
pub struct History<T, const M: usize> {
    /// The newest first.
    pub pairs: [Pair<T>; M],
    pub count: usize,
    /// m - 1.
    pub capacity: usize,
    pub products: Products<M>,
    /// D and its candidate, or two scratch vectors if there is a preconditioner.
    pub diagonals: [Buffer<T>; 2],
    /// `None` if there is a preconditioner.
    pub probation: Option<Probation>,
    /// `None` unless a diagonal is being learnt.
    pub evidence: Option<Evidence>,
}

impl<T: Scalar, const M: usize> History<T, M> {
    /// With no room reserved yet.
    #[inline]
    pub fn new(pairs: usize, preconditioned: bool) -> Self {
        Self {
            pairs: array::from_fn(|_| Pair {
                s: Buffer::EMPTY,
                y: Buffer::EMPTY,
            }),
            count: 0,
            capacity: pairs - 1,
            products: Products::ZERO,
            diagonals: [Buffer::EMPTY, Buffer::EMPTY],
            probation: (!preconditioned).then_some(Probation::NEW),
            evidence: None,
        }
    }

    /// `None` if memory is short.
    pub fn reserve(&mut self, length: usize) -> Option<()> {
        for pair in &mut self.pairs[..self.capacity] {
            pair.s.reserve(length)?;
            pair.y.reserve(length)?;
        }
        self.diagonals[0].reserve(length)?;
        self.diagonals[1].reserve(length)
    }

    /// Forgets everything. With a preconditioner, also writes its direction.
    pub fn restart(
        &mut self,
        vectors: &mut Workspace<'_, T>,
        step: f64,
        solve: ApplyPreconditioner<'_, T>,
    ) -> Result<Option<Ray>, Status> {
        self.count = 0;
        if self.probation.is_some() {
            (self.probation, self.evidence) = (Some(Probation::NEW), None);
            return Ok(None);
        }
        self.reset_diagonals(vectors.length());
        let z = &mut self.diagonals[0];
        precondition_gradient(vectors, z, solve)?;
        let slope = write_direction(vectors, [z, z], Direction::STEEPEST_DESCENT, step);
        let squared_length = vectors.norms(z).squared;
        Ok(Some(Ray {
            step,
            slope,
            squared_length,
        }))
    }

    fn reset_diagonals(&mut self, length: usize) {
        for diagonal in &mut self.diagonals {
            diagonal.reset(length, T::one());
        }
    }

    /// Takes in the step just made, for which s'y > 0, with its sum of |d_i y_i|. Writes -H g and
    /// the first trial point.
    pub fn turn(
        &mut self,
        vectors: &mut Workspace<'_, T>,
        (last, unsigned): (&Step, f64),
        step: f64,
        solve: ApplyPreconditioner<'_, T>,
    ) -> Ray {
        if self
            .probation
            .as_mut()
            .is_none_or(|probation| probation.rests_after(last, unsigned))
        {
            self.evidence = None;
        } else if self.evidence.is_none() && scaling::has_room_to_gain(last) {
            self.evidence = Some(Evidence::NONE);
            self.reset_diagonals(vectors.length());
        }
        let count = self.count.min(M - 1);
        let units = self.evidence.map(|_| scaling::units(last));
        let diagonals = units.map(|units| (&self.diagonals, units));
        let survey = passes::survey(vectors, &self.pairs[..count], diagonals);
        let plan = self.products.admit(last, &survey.with_pairs, count + 1);

        let weigh = |(evidence, units): (&mut Evidence, _)| {
            evidence.weigh(last, &survey.fit, units, unsigned, plan.corrections > 0)
        };
        let lesson = self.evidence.as_mut().zip(units).map(weigh);
        let (projected, gamma) = self.project(vectors, last, &plan, lesson, solve);
        self.products.set_curvature(projected.curvatures[0]);
        let mut factors = self
            .products
            .factors(&plan, &projected.yr, gamma, count + 1);

        // After the swap the direction's vector holds the oldest s, if the memory was full.
        let oldest = (count == self.capacity).then(|| mem::take(&mut factors[count]));
        self.count = self.capacity.min(count + 1);
        for index in (1..self.count).rev() {
            self.pairs.swap(index, index - 1);
        }
        let (newest, buffers) = (&mut self.pairs[0], vectors.buffers());
        for (stored, made) in [(&mut newest.s, buffers.d), (&mut newest.y, buffers.p)] {
            stored.touch(made.len());
            mem::swap(stored, made);
        }
        let stored = &self.pairs[..self.count];
        passes::assemble(vectors, -gamma, oldest, stored, &factors, step)
    }

    /// The second pass, with whatever stands for D. Also returns gamma, the best multiple of that.
    #[inline]
    fn project(
        &mut self,
        vectors: &mut Workspace<'_, T>,
        last: &Step,
        plan: &Plan<M>,
        lesson: Option<Lesson>,
        solve: ApplyPreconditioner<'_, T>,
    ) -> (Projected<M>, f64) {
        let stored = &self.pairs[..self.count.min(M - 1)];
        let Some(probation) = &mut self.probation else {
            let projected =
                passes::project_and_solve(vectors, stored, plan, &mut self.diagonals, solve);
            let [sy, y_d_y] = projected.curvatures;
            return (projected, sy / y_d_y);
        };
        if let Some(lesson) = lesson {
            if lesson.fate == Fate::Adopt {
                probation.adopt(last);
            }
            let [active, candidate] = &mut self.diagonals;
            let scale = Scale {
                active,
                candidate,
                lesson,
            };
            let projected = passes::project(vectors, stored, plan, Some(scale));
            let gamma = last.sy() / projected.curvatures[1];
            return (projected, gamma);
        }
        (
            passes::project(vectors, stored, plan, None),
            last.sy() / last.yy,
        )
    }
}
