//! Sums and updates of whole vectors, with the same bits on every processor.

use std::ops::Range;

use cg_core::kernel::{Blocks, Isa, Kernel, LANES, Lanes, dispatch, vectorize};

/// The sum of a short vector, in fixed lanes.
#[inline]
pub(crate) fn total(values: &[f64]) -> f64 {
    let (chunks, tail) = values.as_chunks();
    let head = if chunks.is_empty() {
        0.0
    } else {
        dispatch(Total(chunks))
    };
    tail.iter().fold(head, |sum, value| sum + value)
}

struct Total<'a>(&'a [[f64; LANES]]);

impl Kernel for Total<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> f64 {
        // Two sets of lanes, so that an addition need not wait for the one before.
        let [mut even, mut odd] = [Lanes::<f64, I>::splat(isa, 0.0); 2];
        let (twos, last) = self.0.as_chunks();
        for &[first, second] in twos {
            even = even + Lanes::new(isa, first);
            odd = odd + Lanes::new(isa, second);
        }
        if let &[last] = last {
            even = even + Lanes::new(isa, last);
        }
        (even + odd).sum()
    }
}

/// The inner product of two vectors of one length.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let block = |range: Range<usize>, ()| dispatch(Dot(&a[range.clone()], &b[range]));
    Blocks::VECTOR.reduce(a.len(), (), block, |a, b| a + b)
}

struct Dot<'a>(&'a [f64], &'a [f64]);

impl Kernel for Dot<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> f64 {
        let ((a, a_tail), (b, b_tail)) = (self.0.as_chunks(), self.1.as_chunks());
        let mut sums: Lanes<f64, I> = Lanes::splat(isa, 0.0);
        for (&a, &b) in a.iter().zip(b) {
            sums = sums + Lanes::new(isa, a) * Lanes::new(isa, b);
        }
        let tail = a_tail.iter().zip(b_tail);
        tail.fold(sums.sum(), |sum, (a, b)| sum + a * b)
    }
}

/// `target += a * b` entry by entry, as far as all three reach.
pub(crate) fn add_products(target: &mut [f64], a: &[f64], b: &[f64]) {
    vectorize(
        #[inline(always)]
        || {
            for ((target, a), b) in target.iter_mut().zip(a).zip(b) {
                *target += a * b;
            }
        },
    );
}

/// `target += factor * source`, as far as both reach.
pub(crate) fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    vectorize(
        #[inline(always)]
        || {
            for (target, source) in target.iter_mut().zip(source) {
                *target += factor * source;
            }
        },
    );
}

/// A running sum that keeps its rounding errors (Knuth's two-sum).
#[derive(Clone, Copy, Default)]
pub(crate) struct Compensated {
    sum: f64,
    error: f64,
}

impl Compensated {
    #[inline(always)]
    pub fn add(&mut self, value: f64) {
        let sum = self.sum + value;
        let added = sum - self.sum;
        self.error += (self.sum - (sum - added)) + (value - added);
        self.sum = sum;
    }

    #[inline(always)]
    pub fn get(self) -> f64 {
        // After an overflow the error is NaN.
        if self.sum.is_finite() {
            self.sum + self.error
        } else {
            self.sum
        }
    }
}

/// The sum of `term(i)` for i = 1..count, accurate however long.
pub(crate) fn series(count: usize, term: impl Fn(f64) -> f64) -> f64 {
    let mut sum = Compensated::default();
    (1..=count).for_each(|i| sum.add(term(i as f64)));
    sum.get()
}
