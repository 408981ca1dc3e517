//! The solver's passes over vectors. The slices given to one pass have the same length.

use core::ops::Range;

use super::pass::{Pass, Terms, Totals, Width, change, common_length, load, sweep};
use crate::kernel::{Blocks, Isa, Lanes};
use crate::{Direction, Scalar};

/// The totals of a pass that only reads. `pass` makes it from one block of each vector.
#[inline(always)]
fn measure<'a, T: Scalar, P: Pass<K>, const K: usize, const COUNT: usize>(
    vectors: [&'a [T]; COUNT],
    pass: impl Fn([&'a [T]; COUNT]) -> P + Sync,
) -> Totals<K> {
    Blocks::VECTOR.reduce(
        vectors[0].len(),
        (),
        #[inline(always)]
        |range: Range<usize>, ()| {
            let mut block = vectors;
            block.iter_mut().for_each(|v| *v = &v[range.clone()]);
            sweep(pass(block))
        },
        Totals::merge,
    )
}

/// v'v, and the max norm of v.
#[inline(never)]
pub(crate) fn norms<T: Scalar>(v: &[T]) -> Totals<1> {
    struct Norms<'a, T>(&'a [T]);

    impl<T: Scalar> Pass<1> for Norms<'_, T> {
        #[inline(always)]
        fn length(&self) -> usize {
            self.0.len()
        }

        #[inline(always)]
        fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, 1> {
            let v = load(isa, self.0, at);
            ([v * v], Some(v))
        }
    }

    measure([v], |[v]| Norms(v))
}

/// a'b.
pub(crate) fn dot<T: Scalar>(a: &[T], b: &[T]) -> Totals<1> {
    measure([a, b], |[a, b]| Dot(a, b))
}

/// One block of [`dot`].
struct Dot<'a, T>(&'a [T], &'a [T]);

impl<T: Scalar> Pass<1> for Dot<'_, T> {
    #[inline(always)]
    fn length(&self) -> usize {
        common_length([self.0, self.1])
    }

    #[inline(always)]
    fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, 1> {
        ([load(isa, self.0, at) * load(isa, self.1, at)], None)
    }
}

/// g'g, g'p, g'd, g'y, y'y, d'y and p'y for y = g - p, and the max norm of g.
///
/// The products with y come from y itself: expanded in g and p they cancel.
pub(crate) fn products<T: Scalar>(g: &[T], p: &[T], d: &[T]) -> Totals<7> {
    struct Products<'a, T>([&'a [T]; 3]);

    impl<T: Scalar> Pass<7> for Products<'_, T> {
        const WIDTH: Width = Width::Alternating;

        #[inline(always)]
        fn length(&self) -> usize {
            common_length(self.0)
        }

        #[inline(always)]
        fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, 7> {
            let [g, p, d] = self.0;
            let y = change(isa, g, p, at);
            let (g, p, d) = (load(isa, g, at), load(isa, p, at), load(isa, d, at));
            ([g * g, g * p, g * d, g * y, y * y, d * y, p * y], Some(g))
        }
    }

    measure([g, p, d], Products)
}

/// g'g and g'd, and the max norm of g, with the bits that [`products`] gives them.
pub(crate) fn slope<T: Scalar>(g: &[T], d: &[T]) -> Totals<2> {
    struct Slope<'a, T>([&'a [T]; 2]);

    impl<T: Scalar> Pass<2> for Slope<'_, T> {
        #[inline(always)]
        fn length(&self) -> usize {
            common_length(self.0)
        }

        #[inline(always)]
        fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, 2> {
            let (g, d) = (load(isa, self.0[0], at), load(isa, self.0[1], at));
            ([g * g, g * d], Some(g))
        }
    }

    measure([g, d], Slope)
}

/// g'g, g'd, y'y and d'y for y = g - p, and the max norm of g.
pub(crate) fn lbfgs_products<T: Scalar>(g: &[T], p: &[T], d: &[T]) -> Totals<4> {
    struct Products<'a, T>([&'a [T]; 3]);

    impl<T: Scalar> Pass<4> for Products<'_, T> {
        const WIDTH: Width = Width::Half;

        #[inline(always)]
        fn length(&self) -> usize {
            common_length(self.0)
        }

        #[inline(always)]
        fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, 4> {
            let [g, p, d] = self.0;
            let (y, g, d) = (change(isa, g, p, at), load(isa, g, at), load(isa, d, at));
            ([g * g, g * d, y * y, d * y], Some(g))
        }
    }

    measure([g, p, d], Products)
}

/// trial = x + step d.
pub(crate) fn write_trial_point<T: Scalar>(trial: &mut [T], x: &[T], step: f64, d: &[T]) {
    struct TrialPoint<'a, T> {
        trial: &'a mut [T],
        x: &'a [T],
        d: &'a [T],
        step: T,
    }

    impl<T: Scalar> Pass<0> for TrialPoint<'_, T> {
        #[inline(always)]
        fn length(&self) -> usize {
            common_length([self.x, self.d, self.trial])
        }

        #[inline(always)]
        fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, 0> {
            let d = Lanes::<T, I, N>::load(isa, self.d, at);
            (Lanes::load(isa, self.x, at) + Lanes::splat(isa, self.step) * d).store(self.trial, at);
            ([], None)
        }
    }

    let step = T::from_double(step);
    Blocks::VECTOR.reduce(
        x.len(),
        trial,
        #[inline(always)]
        |range: Range<usize>, trial| {
            let (x, d) = (&x[range.clone()], &d[range]);
            sweep(TrialPoint { trial, x, d, step });
        },
        |(), ()| (),
    );
}

/// The vectors of [`update_direction`].
pub(crate) struct DirectionUpdate<'a, T> {
    pub x: &'a [T],
    pub g: &'a [T],
    pub p: &'a [T],
    pub d: &'a mut [T],
    pub trial: &'a mut [T],
}

/// d = a g + b d + c (g - p), then trial = x + step d. Returns g'd and d'd for the new d.
///
/// Trailing terms whose coefficients are zero are not read, so a restart clears NaN out of d.
pub(crate) fn update_direction<T: Scalar>(
    vectors: DirectionUpdate<'_, T>,
    direction: Direction,
    step: f64,
) -> Totals<2> {
    let factors = [direction.g, direction.d, direction.y, step].map(T::from_double);
    if direction.y != 0.0 {
        update_terms::<T, 3>(vectors, factors)
    } else if direction.d != 0.0 {
        update_terms::<T, 2>(vectors, factors)
    } else {
        update_terms::<T, 1>(vectors, factors)
    }
}

fn update_terms<T: Scalar, const TERMS: usize>(
    vectors: DirectionUpdate<'_, T>,
    factors: [T; 4],
) -> Totals<2> {
    struct Update<'a, T, const TERMS: usize>(DirectionUpdate<'a, T>, [T; 4]);

    impl<T: Scalar, const TERMS: usize> Pass<2> for Update<'_, T, TERMS> {
        #[inline(always)]
        fn length(&self) -> usize {
            let DirectionUpdate { x, g, p, d, trial } = &self.0;
            common_length([x, g, p, d, trial])
        }

        #[inline(always)]
        fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, 2> {
            let Self(vectors, [a, b, c, step]) = self;
            let g = Lanes::load(isa, vectors.g, at);
            let mut d = Lanes::splat(isa, *a) * g;
            if TERMS >= 2 {
                d = d + Lanes::splat(isa, *b) * Lanes::load(isa, vectors.d, at);
            }
            if TERMS >= 3 {
                d = d + Lanes::splat(isa, *c) * (g - Lanes::load(isa, vectors.p, at));
            }
            d.store(vectors.d, at);
            let trial = Lanes::load(isa, vectors.x, at) + Lanes::splat(isa, *step) * d;
            trial.store(vectors.trial, at);
            let d = d.to_double();
            ([g.to_double() * d, d * d], None)
        }
    }

    let DirectionUpdate { x, g, p, d, trial } = vectors;
    Blocks::VECTOR.reduce(
        x.len(),
        (d, trial),
        #[inline(always)]
        |range: Range<usize>, (d, trial)| {
            let (x, g, p) = (&x[range.clone()], &g[range.clone()], &p[range]);
            sweep(Update::<T, TERMS>(
                DirectionUpdate { x, g, p, d, trial },
                factors,
            ))
        },
        Totals::merge,
    )
}
