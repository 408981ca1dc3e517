//! The passes over the older pairs when a table holds all their products, four pairs at a time.
//! Unlike [`TwoLoop`](super::two_loop::TwoLoop)'s, they need no reduction between them.

use core::array;

use super::memory::{Memory, RECENT};
use super::passes;
use crate::Scalar;

/// The places of s and y in a pair.
const S: usize = 0;
const Y: usize = 1;

/// Writes this process's share of every s_i'g, then of every s_i'y.
#[inline(never)]
pub fn measure<T: Scalar>(memory: &Memory<T>, [g, p]: [&[T]; 2], sums: &mut [f64]) {
    let (sg, sy) = sums.split_at_mut(sums.len() / 2);
    for (group, (sg, sy)) in sg.chunks_mut(4).zip(sy.chunks_mut(4)).enumerate() {
        let [s1, s2, s3, s4] = four(memory, S, group, g);
        let sums = passes::measure_older([g, p, s1, s2, s3, s4], [], ());
        sg.copy_from_slice(&sums[..sg.len()]);
        sy.copy_from_slice(&sums[4..][..sy.len()]);
    }
}

/// r = g - sum a_i y_i.
pub fn subtract_changes<T: Scalar>(memory: &Memory<T>, g: &[T], r: &mut [T], weights: &[f64]) {
    r.copy_from_slice(g);
    accumulate(memory, Y, g, (r, 1.0), (weights, -1.0));
}

/// Writes this process's share of every y_i'r.
#[inline(never)]
pub fn dot_changes<T: Scalar>(memory: &Memory<T>, r: &[T], sums: &mut [f64]) {
    for (group, sums) in sums.chunks_mut(4).enumerate() {
        let [y1, y2, y3, y4] = four(memory, Y, group, r);
        sums.copy_from_slice(&passes::dots([r, y1, y2, y3, y4], [], ())[..sums.len()]);
    }
}

/// r = `of_r` r + sum c_i s_i. `g` is any finite vector.
pub fn add_steps<T: Scalar>(
    memory: &Memory<T>,
    g: &[T],
    (r, of_r): (&mut [T], f64),
    factors: &[f64],
) {
    accumulate(memory, S, g, (r, of_r), (factors, 1.0));
}

#[inline(never)]
fn accumulate<T: Scalar>(
    memory: &Memory<T>,
    place: usize,
    filler: &[T],
    (r, mut of_r): (&mut [T], f64),
    (factors, sign): (&[f64], f64),
) {
    for (group, factors) in factors.chunks(4).enumerate() {
        let mut coefficients = [of_r, 0.0, 0.0, 0.0, 0.0];
        for (coefficient, factor) in coefficients[1..].iter_mut().zip(factors) {
            *coefficient = sign * factor;
        }
        passes::accumulate(four(memory, place, group, filler), [r], coefficients);
        of_r = 1.0;
    }
}

/// One vector from each of a group of four older pairs, with `filler` for those that are missing.
fn four<'a, T: Scalar>(
    memory: &'a Memory<T>,
    place: usize,
    group: usize,
    filler: &'a [T],
) -> [&'a [T]; 4] {
    array::from_fn(|k| memory.pair_or(RECENT + 4 * group + k, filler)[place])
}
