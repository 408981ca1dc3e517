//! The second pass: writes the new s over d, the new y over p, and r = D q over the trial point.

use core::ops::Range;

use super::{Pair, add_to, first_two};
use crate::Scalar;
use crate::kernel::{Blocks, Isa, Lanes};
use crate::solver::buffer::Buffer;
use crate::solver::direction::lbfgs::products::Plan;
use crate::solver::direction::lbfgs::scaling::{Fate, Lesson};
use crate::solver::direction::preconditioner::ApplyPreconditioner;
use crate::solver::workspace::{Buffers, Workspace};
use crate::vector::fused::{self, Dot};
use crate::vector::pass::{Pass, Terms, Width, change, common_length, load, sweep};

/// An entry of a diagonal stays within this factor of 1, so that it fits an `f32`.
const WIDEST_SCALE: f64 = 1e18;

pub struct Projected<const M: usize> {
    /// y_i'r.
    pub yr: [f64; M],
    /// s'y of the new pair, and y'D y.
    pub curvatures: [f64; 2],
}

impl<const M: usize> Projected<M> {
    #[inline(always)]
    fn merge(mut self, other: Self) -> Self {
        add_to(&mut self.yr, &other.yr);
        add_to(&mut self.curvatures, &other.curvatures);
        self
    }
}

/// D, its candidate, and what this step does to them.
pub struct Scale<'a, T> {
    pub active: &'a mut [T],
    pub candidate: &'a mut [T],
    pub lesson: Lesson,
}

/// Without `scale`, D is the identity and y'D y is not measured. With it, y'D y is that of y before
/// its correction.
#[inline(always)]
pub fn project<T: Scalar, const M: usize>(
    vectors: &mut Workspace<'_, T>,
    stored: &[Pair<T>],
    plan: &Plan<M>,
    scale: Option<Scale<'_, T>>,
) -> Projected<M> {
    let Buffers { g, p, d, trial, .. } = vectors.buffers();
    let job = Job { g, stored, plan };
    let mut projected = match scale {
        None => job.unscaled(((p, d), trial)),
        Some(scale) => job.scaled(((p, d), trial), scale),
    };
    vectors.add_up([&mut projected.yr, &mut projected.curvatures]);
    projected
}

/// As [`project`] with M^-1 for D, and y'D y that of the corrected y.
pub fn project_and_solve<T: Scalar, const M: usize>(
    vectors: &mut Workspace<'_, T>,
    stored: &[Pair<T>],
    plan: &Plan<M>,
    [q, solved_y]: &mut [Buffer<T>; 2],
    solve: ApplyPreconditioner<'_, T>,
) -> Projected<M> {
    let Buffers {
        g, p, d, trial: r, ..
    } = vectors.buffers();
    let mut projected = Job { g, stored, plan }.unscaled(((p, d), q));
    solve(q, r);
    solve(p, solved_y);
    let all = [&**p].into_iter().chain(stored.iter().map(|pair| &*pair.y));
    for (sum, y) in projected.yr.iter_mut().zip(all) {
        [*sum] = fused::dot(y, r).sums;
    }
    [projected.curvatures[1]] = fused::dot(p, solved_y).sums;
    vectors.add_up([&mut projected.yr, &mut projected.curvatures]);
    projected
}

/// p, d and r.
type Output<'a, T> = ((&'a mut [T], &'a mut [T]), &'a mut [T]);

#[derive(Clone, Copy)]
struct Job<'a, T, const M: usize> {
    g: &'a [T],
    stored: &'a [Pair<T>],
    plan: &'a Plan<M>,
}

impl<'a, T: Scalar, const M: usize> Job<'a, T, M> {
    #[inline(always)]
    fn unscaled(self, output: Output<'_, T>) -> Projected<M> {
        Blocks::VECTOR.reduce(
            self.g.len(),
            output,
            #[inline(always)]
            |range: Range<usize>, ((p, d), r): Output<'_, T>| {
                let [sy, yr @ ..] = sweep(self.block(&range, ((p, d), r))).sums;
                self.gather(range, r, yr, [sy, 0.0])
            },
            Projected::merge,
        )
    }

    #[inline(always)]
    fn scaled(self, output: Output<'_, T>, scale: Scale<'_, T>) -> Projected<M> {
        let lesson = scale.lesson;
        let output = (output, (scale.active, scale.candidate));
        Blocks::VECTOR.reduce(
            self.g.len(),
            output,
            #[inline(always)]
            |range: Range<usize>, (((p, d), r), (active, candidate)): (Output<'_, T>, _)| {
                let scale = Scale {
                    active,
                    candidate,
                    lesson,
                };
                let [y_d_y, sy, yr @ ..] = sweep((self.block(&range, ((p, d), r)), scale)).sums;
                self.gather(range, r, yr, [sy, y_d_y])
            },
            Projected::merge,
        )
    }

    #[inline(always)]
    fn block<'b>(self, range: &Range<usize>, ((p, d), r): Output<'b, T>) -> Project<'b, T>
    where
        'a: 'b,
    {
        let (g, plan) = (&self.g[range.clone()], self.plan);
        Project {
            g,
            p,
            d,
            r,
            pairs: first_two(self.stored, range, g),
            alpha: plan.alpha,
            corrections: plan.corrections,
            multiples: [plan.multiples[1], plan.multiples[2]],
            weights: [plan.weights[0], plan.weights[1], plan.weights[2]],
            older: self.stored.get(2..).unwrap_or_default(),
            older_multiples: plan.multiples.get(3..=plan.corrections).unwrap_or_default(),
            older_weights: &plan.weights[3..],
            from: range.start,
        }
    }

    /// Adds y_i'r for the pairs that the loop does not have built in.
    #[inline(always)]
    fn gather(
        self,
        range: Range<usize>,
        r: &[T],
        newest: [f64; 3],
        curvatures: [f64; 2],
    ) -> Projected<M> {
        let mut yr = [0.0; M];
        yr[..3].copy_from_slice(&newest);
        for (sum, pair) in yr[3..].iter_mut().zip(self.stored.iter().skip(2)) {
            [*sum] = sweep(Dot(&pair.y[range.clone()], r)).sums;
        }
        Projected { yr, curvatures }
    }
}

/// One block of a [`Plan`], which starts at index `from`.
struct Project<'a, T> {
    g: &'a [T],
    p: &'a mut [T],
    d: &'a mut [T],
    r: &'a mut [T],
    pairs: [[&'a [T]; 2]; 2],
    alpha: f64,
    corrections: usize,
    multiples: [[f64; 2]; 2],
    weights: [f64; 3],
    older: &'a [Pair<T>],
    older_multiples: &'a [[f64; 2]],
    older_weights: &'a [f64],
    from: usize,
}

impl<T: Scalar> Project<'_, T> {
    /// Writes s, y and r. Returns the terms of s'y, and of y_i'r for the newest three pairs.
    #[inline(always)]
    fn write<I: Isa, const N: usize>(
        &mut self,
        isa: I,
        at: usize,
        diagonal: Option<Lanes<f64, I, N>>,
    ) -> [Lanes<f64, I, N>; 4] {
        let [[s1, y1], [s2, y2]] = self.pairs;
        let (y1, y2) = (load(isa, y1, at), load(isa, y2, at));
        let mut s = load(isa, self.d, at).times(self.alpha);
        let mut y = change(isa, self.g, self.p, at);
        if self.corrections > 0 {
            s = s - load(isa, s1, at).times(self.multiples[0][0]);
            y = y - y1.times(self.multiples[0][1]);
        }
        if self.corrections > 1 {
            s = s - load(isa, s2, at).times(self.multiples[1][0]);
            y = y - y2.times(self.multiples[1][1]);
        }
        let mut q = load(isa, self.g, at) - y1.times(self.weights[1]) - y2.times(self.weights[2]);
        if !self.older.is_empty() {
            for (pair, &[of_s, of_y]) in self.older.iter().zip(self.older_multiples) {
                s = s - load(isa, &pair.s, self.from + at).times(of_s);
                y = y - load(isa, &pair.y, self.from + at).times(of_y);
            }
            for (pair, &weight) in self.older.iter().zip(self.older_weights) {
                q = q - load(isa, &pair.y, self.from + at).times(weight);
            }
        }
        let mut r = q - y.times(self.weights[0]);
        if let Some(diagonal) = diagonal {
            r = diagonal * r;
        }
        s.round_to().store(self.d, at);
        y.round_to().store(self.p, at);
        r.round_to().store(self.r, at);
        [s * y, y * r, y1 * r, y2 * r]
    }
}

impl<T: Scalar> Pass<4> for Project<'_, T> {
    const WIDTH: Width = Width::Half;

    #[inline(always)]
    fn length(&self) -> usize {
        let [[s1, y1], [s2, y2]] = self.pairs;
        common_length([self.g, self.p, self.d, self.r, s1, y1, s2, y2])
    }

    #[inline(always)]
    fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, 4> {
        (self.write(isa, at, None), None)
    }
}

impl<T: Scalar> Scale<'_, T> {
    /// Applies the lesson of d and y, and returns D.
    #[inline(always)]
    fn learn<I: Isa, const N: usize>(
        &mut self,
        isa: I,
        at: usize,
        [d, y]: [Lanes<f64, I, N>; 2],
    ) -> Lanes<f64, I, N> {
        let (lesson, mut active) = (self.lesson, Lanes::load(isa, self.active, at));
        let mut candidate = active;
        if lesson.fate != Fate::Discard {
            let (c, k) = (
                load(isa, self.candidate, at),
                Lanes::splat(isa, lesson.damping),
            );
            let above = (d * d).times(lesson.of_d) + k * c;
            let below = (y * y).times(lesson.of_y) * c + k;
            let learnt = (c * above / below)
                .sqrt()
                .max(Lanes::splat(isa, 1.0 / WIDEST_SCALE));
            candidate = learnt.min(Lanes::splat(isa, WIDEST_SCALE)).round_to();
        }
        candidate.store(self.candidate, at);
        if lesson.fate == Fate::Adopt {
            active = candidate;
            active.store(self.active, at);
        }
        active.to_double()
    }
}

/// In one loop, the slow division and square root overlap the rest.
impl<T: Scalar> Pass<5> for (Project<'_, T>, Scale<'_, T>) {
    const WIDTH: Width = Width::Half;

    #[inline(always)]
    fn length(&self) -> usize {
        common_length([self.0.g, self.1.active, self.1.candidate]).min(self.0.length())
    }

    #[inline(always)]
    fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, 5> {
        let (project, scale) = self;
        let y = change(isa, project.g, project.p, at);
        let diagonal = scale.learn(isa, at, [load(isa, project.d, at), y]);
        let [sy, yr, y1r, y2r] = project.write(isa, at, Some(diagonal));
        ([diagonal * y * y, sy, yr, y1r, y2r], None)
    }
}
