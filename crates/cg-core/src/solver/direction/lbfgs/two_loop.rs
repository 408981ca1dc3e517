//! The two-loop recursion over the older pairs, on the vectors themselves. While those are short and
//! in one process, this costs less than a table of all the pairs' products.

use super::memory::{Memory, RECENT};
use super::products::Products;
use crate::Scalar;
use crate::kernel::{Isa, Kernel, LANES, Lanes, Portable, dispatch};
use crate::vector::fused::Dot;
use crate::vector::pass::{Pass, Terms, common_length, load, sweep_with};

/// The longest vector for which this is used. It then stays in the L1 cache.
pub const MAX_LENGTH: u64 = 2048;

/// The matrix that the pairs update.
#[derive(Clone, Copy)]
pub enum Initial<'a, T> {
    Diagonal(&'a [T]),
    Multiple(f64),
}

/// r = H r, for the H that the older pairs alone give.
pub struct TwoLoop<'a, T> {
    pub r: &'a mut [T],
    pub initial: Initial<'a, T>,
    /// It has at least one older pair, and has not yet taken the new pair that `products` has.
    pub memory: &'a Memory<T>,
    pub products: &'a Products,
    /// Room for a number for each older pair.
    pub weights: &'a mut [f64],
}

impl<T: Scalar> TwoLoop<'_, T> {
    #[inline(never)]
    pub fn apply(self) {
        if self.r.len() < LANES {
            return self.run(Portable);
        }
        dispatch(self);
    }
}

impl<T: Scalar> Kernel for TwoLoop<'_, T> {
    type Output = ();

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        let Self {
            r,
            initial,
            memory,
            products,
            weights,
        } = self;
        let last = memory.count() - 1;
        let [mut s, mut y] = memory.pair(RECENT);
        let [mut product] = sweep_with(isa, Dot(s, r)).sums;
        for (j, weight) in (RECENT..last + 1).zip(&mut *weights) {
            *weight = product * products.rho(j + 1);
            let (factor, term) = (-*weight, y);
            [s, y] = memory.pair(last.min(j + 1));
            [product] = sweep_with(
                isa,
                AddAndDot {
                    r,
                    factor,
                    term,
                    next: s,
                },
            )
            .sums;
        }
        match initial {
            Initial::Diagonal(diagonal) => {
                r.iter_mut().zip(diagonal).for_each(|(r, &d)| *r = d * *r);
            }
            Initial::Multiple(gamma) => {
                r.iter_mut()
                    .for_each(|r| *r = T::from_double(gamma * r.to_double()));
            }
        }
        [product] = sweep_with(isa, Dot(y, r)).sums;
        for (j, weight) in (RECENT..last + 1).zip(&*weights).rev() {
            let (factor, term) = (weight - product * products.rho(j + 1), s);
            [s, y] = memory.pair(RECENT.max(j - 1));
            [product] = sweep_with(
                isa,
                AddAndDot {
                    r,
                    factor,
                    term,
                    next: y,
                },
            )
            .sums;
        }
    }
}

/// r = r + `factor` `term`, and the product of that with `next`.
struct AddAndDot<'a, T> {
    r: &'a mut [T],
    factor: f64,
    term: &'a [T],
    next: &'a [T],
}

impl<T: Scalar> Pass<1> for AddAndDot<'_, T> {
    #[inline(always)]
    fn length(&self) -> usize {
        common_length([self.r, self.term, self.next])
    }

    #[inline(always)]
    fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, 1> {
        let r: Lanes<f64, I, N> =
            load(isa, self.r, at) + load(isa, self.term, at).times(self.factor);
        r.round_to().store(self.r, at);
        ([r * load(isa, self.next, at)], None)
    }
}
