//! The value and gradient of the two-phase objective on a band of rows.
//!
//! Each neighbour pair costs one square root and one division. Its *flux* d / sqrt(alpha + d²)
//! leaves the gradient of one end and enters that of the other.

use std::ops::Range;

use cg_core::Scalar;
use cg_core::kernel::{Isa, Kernel, LANES, Lanes};

/// Columns whose fluxes are kept on the stack. Sums over more than these are taken in `f64`.
const STRIP: usize = 512;

pub(super) struct Rows<'a, T> {
    pub width: usize,
    pub alpha: T,
    /// The whole image.
    pub u: &'a [T],
    /// 1 at each candidate of the whole image, and 0 elsewhere.
    pub free: &'a [T],
    /// The samples of the band.
    pub samples: Range<usize>,
    /// The gradient of the band.
    pub gradient: &'a mut [T],
}

impl<T: Scalar> Kernel for Rows<'_, T> {
    type Output = f64;

    /// The sum over the pairs whose left or upper end is in the band.
    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> f64 {
        let width = self.width;
        let mut value = 0.0;
        // Entry i + 1 is the flux from column i to its right, and entry 0 enters the strip.
        let mut across = [T::zero(); STRIP + 1];
        let mut vertical = [[T::zero(); STRIP]; 2];
        for left in (0..width).step_by(STRIP) {
            let columns = STRIP.min(width - left);
            let [mut above, mut below] = vertical.each_mut().map(|flux| &mut flux[..columns]);
            let first = self.samples.start + left;
            match first.checked_sub(width) {
                Some(at) => _ = self.pairs(isa, at, width, above),
                None => above.fill(T::zero()),
            }
            for at in (first..self.samples.end).step_by(width) {
                across[0] = T::zero();
                if left > 0 {
                    self.pairs(isa, at - 1, 1, &mut across[..1]);
                }
                across[columns] = T::zero();
                let joined = columns.min(width - left - 1);
                value += self.pairs(isa, at, 1, &mut across[1..=joined]);
                if at + width < self.u.len() {
                    value += self.pairs(isa, at, width, below);
                } else {
                    below.fill(T::zero());
                }
                let gradient = &mut self.gradient[at - self.samples.start..][..columns];
                let free = &self.free[at..][..columns];
                let (entering, leaving) = (&across[..columns], &across[1..=columns]);
                for i in 0..columns {
                    gradient[i] = free[i] * ((entering[i] - leaving[i]) + (above[i] - below[i]));
                }
                std::mem::swap(&mut above, &mut below);
            }
        }
        value
    }
}

impl<T: Scalar> Rows<'_, T> {
    /// Writes the fluxes of the pairs (i, i + step) for i from `at` on, and returns their value.
    #[inline(always)]
    fn pairs<I: Isa>(&self, isa: I, at: usize, step: usize, flux: &mut [T]) -> f64 {
        let count = flux.len();
        let ends = [
            &self.u[at..][..count],
            &self.u[at + step..][..count],
            &self.free[at..][..count],
            &self.free[at + step..][..count],
        ];
        let mut sum: Lanes<T, I> = Lanes::splat(isa, T::zero());
        let mut i = 0;
        while i + LANES <= count {
            sum = sum + pair(isa, self.alpha, ends, i, flux);
            i += LANES;
        }
        let mut value = sum.to_double().sum();
        for i in i..count {
            value += pair::<T, I, 1>(isa, self.alpha, ends, i, flux).to_array()[0].to_double();
        }
        value
    }
}

#[inline(always)]
fn pair<T: Scalar, I: Isa, const N: usize>(
    isa: I,
    alpha: T,
    [from, to, from_free, to_free]: [&[T]; 4],
    i: usize,
    flux: &mut [T],
) -> Lanes<T, I, N> {
    let d = Lanes::load(isa, to, i) - Lanes::load(isa, from, i);
    let root = (Lanes::splat(isa, alpha) + d * d).sqrt();
    (d / root).store(flux, i);
    root * Lanes::load(isa, from_free, i).max(Lanes::load(isa, to_free, i))
}
