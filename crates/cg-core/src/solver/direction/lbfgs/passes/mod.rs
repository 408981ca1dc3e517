//! The three passes of a quasi-Newton iteration.
//!
//! They compute in `f64`, which is enough for a direction, and keeps the diagonals' squares and
//! quotients in range. Each loop has the newest two stored pairs built in, which is all that the
//! default method stores, and reaches any others through a slice.

mod assemble;
mod project;
mod survey;

use core::ops::Range;

pub use self::assemble::assemble;
pub use self::project::{Projected, Scale, project, project_and_solve};
pub use self::survey::survey;
use crate::solver::buffer::Buffer;

/// A step and its change in the gradient.
pub struct Pair<T> {
    pub s: Buffer<T>,
    pub y: Buffer<T>,
}

/// One block of the first two of `pairs`. Where there are fewer, the finite `filler` stands in, and
/// has the coefficient zero.
#[inline(always)]
fn first_two<'a, T>(
    pairs: &'a [Pair<T>],
    range: &Range<usize>,
    filler: &'a [T],
) -> [[&'a [T]; 2]; 2] {
    let mut blocks = [[filler; 2]; 2];
    for (block, pair) in blocks.iter_mut().zip(pairs) {
        *block = [&pair.s[range.clone()], &pair.y[range.clone()]];
    }
    blocks
}

#[inline(always)]
fn add_to(sums: &mut [f64], more: &[f64]) {
    sums.iter_mut()
        .zip(more)
        .for_each(|(sum, more)| *sum += more);
}
