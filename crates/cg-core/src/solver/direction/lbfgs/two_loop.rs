//! The two-loop recursion over the older pairs, on the vectors themselves and three pairs to a pass.
//! On one thread, this costs less than a table of all the pairs' products.

use super::memory::{Memory, RECENT};
use super::products::{BLOCK, Products};
use crate::Scalar;
use crate::kernel::{Isa, Kernel, Lanes, Portable, dispatch};
use crate::vector::pass::{Pass, Terms, Width, common_length, load, sweep_with};

/// The longest vector for which this is used. Longer ones are shared among threads. It is not
/// taken from `Blocks::share_from`, which must never change a result's bits.
pub const MAX_LENGTH: u64 = (1 << 17) - 1;

/// The matrix that the pairs update.
#[derive(Clone, Copy)]
pub enum Initial<'a, T> {
    Diagonal(&'a [T]),
    /// gamma I. The result is left for the caller to multiply by gamma.
    Multiple(f64),
}

impl<T> Initial<'_, T> {
    /// The second loop's factor on the weights, which makes up for an r that still lacks gamma.
    #[inline(always)]
    fn of_weights(&self) -> f64 {
        match self {
            Self::Diagonal(_) => 1.0,
            Self::Multiple(gamma) => 1.0 / gamma,
        }
    }
}

/// r = H r, for the H that the older pairs alone give.
pub struct TwoLoop<'a, T> {
    pub r: &'a mut [T],
    pub initial: Initial<'a, T>,
    /// It has at least one older pair, and has not yet taken the new pair that `products` has.
    pub memory: &'a Memory<T>,
    pub products: &'a Products,
    /// y of the three newest pairs.
    pub newest: [&'a [T]; BLOCK],
    /// Room for the weights of the older pairs.
    pub weights: &'a mut [[f64; BLOCK]],
}

impl<T: Scalar> TwoLoop<'_, T> {
    /// Returns the products of the result with `newest`.
    #[inline(always)]
    pub fn apply(mut self) -> [f64; BLOCK] {
        match self.r.len() {
            1 => self.in_registers::<1>(),
            2 => self.in_registers::<2>(),
            3 => self.in_registers::<3>(),
            4 => self.in_registers::<4>(),
            5 => self.in_registers::<5>(),
            6 => self.in_registers::<6>(),
            7 => self.in_registers::<7>(),
            _ => dispatch(self),
        }
    }

    /// A pair at a time, for `N` entries: so few that a pass would cost more to set up than to make.
    #[inline(never)]
    fn in_registers<const N: usize>(&mut self) -> [f64; BLOCK] {
        let (memory, products) = (self.memory, self.products);
        let weights = &mut self.weights.as_flattened_mut()[..memory.count() - RECENT];
        let whole = |vector: &[T]| load::<T, _, N>(Portable, vector, 0);
        let mut r = whole(self.r);
        for (k, weight) in weights.iter_mut().enumerate() {
            let [s, y] = memory.older_pair(k);
            *weight = (whole(s) * r).sum() * products.rho(BLOCK + k);
            r = r - whole(y).times(*weight);
        }
        if let Initial::Diagonal(diagonal) = self.initial {
            r = whole(diagonal) * r;
        }
        let of_weights = self.initial.of_weights();
        for (k, weight) in weights.iter().enumerate().rev() {
            let [s, y] = memory.older_pair(k);
            let factor = (whole(y) * r).sum() * products.rho(BLOCK + k) - of_weights * weight;
            r = r - whole(s).times(factor);
        }
        r.round_to().store(self.r, 0);
        let [y0, y1, y2] = self.newest;
        [
            (whole(y0) * r).sum(),
            (whole(y1) * r).sum(),
            (whole(y2) * r).sum(),
        ]
    }
}

impl<T: Scalar> Kernel for TwoLoop<'_, T> {
    type Output = [f64; BLOCK];

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> [f64; BLOCK] {
        let Self {
            r,
            initial,
            memory,
            products,
            newest,
            weights,
        } = self;
        let (count, blocks) = (
            memory.count() + 1,
            (memory.count() - RECENT).div_ceil(BLOCK),
        );
        let weights = &mut weights[..blocks];
        let triangle = |block: usize| products.triangle(BLOCK * (block + 1), count);
        let of_weights = initial.of_weights();

        let [mut s, mut y] = memory.older_block(0);
        let mut sums = sweep_with(isa, Dots { r, next: s }).sums;
        for (block, weights) in weights.iter_mut().enumerate() {
            let (factors, terms, is_last) = (triangle(block).weights(sums), y, block + 1 == blocks);
            *weights = [
                of_weights * factors[0],
                of_weights * factors[1],
                of_weights * factors[2],
            ];
            if !is_last {
                [s, y] = memory.older_block(BLOCK * (block + 1));
            }
            let next = if is_last { y } else { s };
            sums = match initial {
                Initial::Diagonal(diagonal) if is_last => sweep_with(
                    isa,
                    Subtract::<T, true> {
                        r,
                        factors,
                        terms,
                        diagonal,
                        next,
                    },
                ),
                _ => sweep_with(
                    isa,
                    Subtract::<T, false> {
                        r,
                        factors,
                        terms,
                        diagonal: next[0],
                        next,
                    },
                ),
            }
            .sums;
        }
        for (block, weights) in weights.iter().enumerate().rev() {
            let (factors, terms) = (triangle(block).factors(*weights, sums), s);
            [s, y] = match block {
                0 => [s, newest],
                _ => memory.older_block(BLOCK * (block - 1)),
            };
            sums = sweep_with(
                isa,
                Subtract::<T, false> {
                    r,
                    factors,
                    terms,
                    diagonal: y[0],
                    next: y,
                },
            )
            .sums;
        }
        sums
    }
}

/// The products of r with `next`.
struct Dots<'a, T> {
    r: &'a [T],
    next: [&'a [T]; BLOCK],
}

impl<T: Scalar> Pass<BLOCK> for Dots<'_, T> {
    const WIDTH: Width = Width::Half;

    #[inline(always)]
    fn length(&self) -> usize {
        let [a, b, c] = self.next;
        common_length([self.r, a, b, c])
    }

    #[inline(always)]
    fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, BLOCK> {
        dots(isa, load(isa, self.r, at), self.next, at)
    }
}

/// Subtracts multiples of `terms` from r, multiplies it by `diagonal` if it `SCALES`, and takes its
/// products with `next`.
struct Subtract<'a, T, const SCALES: bool> {
    r: &'a mut [T],
    factors: [f64; BLOCK],
    terms: [&'a [T]; BLOCK],
    diagonal: &'a [T],
    next: [&'a [T]; BLOCK],
}

impl<T: Scalar, const SCALES: bool> Pass<BLOCK> for Subtract<'_, T, SCALES> {
    const WIDTH: Width = Width::Half;

    #[inline(always)]
    fn length(&self) -> usize {
        let ([a, b, c], [d, e, f]) = (self.terms, self.next);
        common_length([self.r, self.diagonal, a, b, c, d, e, f])
    }

    #[inline(always)]
    fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, BLOCK> {
        let ([u, v, w], [a, b, c]) = (self.terms, self.factors);
        let mut r = load(isa, self.r, at) - load(isa, u, at).times(a);
        r = r - load(isa, v, at).times(b) - load(isa, w, at).times(c);
        if const { SCALES } {
            r = load(isa, self.diagonal, at) * r;
        }
        r.round_to().store(self.r, at);
        dots(isa, r, self.next, at)
    }
}

#[inline(always)]
fn dots<T: Scalar, I: Isa, const N: usize>(
    isa: I,
    r: Lanes<f64, I, N>,
    [u, v, w]: [&[T]; BLOCK],
    at: usize,
) -> Terms<I, N, BLOCK> {
    (
        [
            load(isa, u, at) * r,
            load(isa, v, at) * r,
            load(isa, w, at) * r,
        ],
        None,
    )
}
