//! Turns a blurred first guess into a start that is close to the two-phase model's minimiser.
//!
//! Each sweep moves every damaged sample to about where that objective would be least if its four
//! neighbours stayed. That needs no square roots and little precision, so it is done in integers.

use std::hint::select_unpredictable;

use crate::image::sample::round;

/// The steps in a grey level. Four values up to 255 then add up within an `i16`.
const STEPS: f32 = 32.0;
/// Samples that a loop takes at once.
const GROUP: usize = 16;

/// Buffers that outlive a tile. They hold it with a border on every side.
#[derive(Default)]
pub(crate) struct Relaxer {
    old: Vec<i16>,
    new: Vec<i16>,
    /// All ones at a sample that may move.
    free: Vec<i16>,
}

impl Relaxer {
    /// Improves the damaged samples of `u`, in rows of `width`. It leaves any that are not from 0
    /// to 255. `damaged` gives the flags from the start of a row on. Beyond a difference of `knee`,
    /// a neighbour's influence stops growing.
    #[inline(always)]
    pub fn relax<'a>(
        &mut self,
        u: &mut [f32],
        width: usize,
        damaged: impl Fn(usize) -> &'a [bool],
        knee: f32,
        sweeps: usize,
    ) {
        let height = u.len() / width;
        let span = width.next_multiple_of(GROUP);
        let stride = span + GROUP;
        for buffer in [&mut self.old, &mut self.new, &mut self.free] {
            buffer.clear();
            buffer.resize((height + 2) * stride, 0);
        }
        let start = |y: usize| (y + 1) * stride;
        for (y, row) in u.chunks_exact(width).enumerate() {
            let steps = self.old[start(y)..]
                .iter_mut()
                .zip(&mut self.free[start(y)..]);
            for ((steps, free), (u, damaged)) in steps.zip(row.iter().zip(damaged(y))) {
                *steps = round(STEPS * u, 255.0 * STEPS) as i16;
                *free = -i16::from(damaged & (*u >= 0.0) & (*u <= 255.0));
            }
        }
        let knee = (STEPS * knee).min(255.0 * STEPS) as i16;
        for _ in 0..sweeps {
            let (old, new) = (&mut self.old, &mut self.new);
            // Beyond the border a sample is its own neighbour, which adds no gradient.
            for y in 0..height {
                old[start(y) - 1] = old[start(y)];
                old[start(y) + width] = old[start(y) + width - 1];
            }
            old.copy_within(start(height - 1)..start(height), start(height));
            new[..width].copy_from_slice(&old[stride..][..width]);
            for at in (0..height).map(start) {
                let (done, row) = new.split_at_mut(at);
                let around = [
                    &old[at - 1..],
                    &old[at + 1..],
                    &done[at - stride..],
                    &old[at + stride..],
                ];
                sweep(&mut row[..span], &old[at..], around, &self.free[at..], knee);
            }
            std::mem::swap(old, new);
        }
        for (y, row) in u.chunks_exact_mut(width).enumerate() {
            let sources = self.old[start(y)..].iter().zip(&self.free[start(y)..]);
            for (u, (steps, free)) in row.iter_mut().zip(sources) {
                *u = select_unpredictable(*free != 0, f32::from(*steps) / STEPS, *u);
            }
        }
    }
}

#[inline(always)]
fn sweep(row: &mut [i16], own: &[i16], around: [&[i16]; 4], free: &[i16], knee: i16) {
    let row = row.as_chunks_mut::<GROUP>().0;
    let [a, b, c, d] = around;
    let groups = |values| &<[i16]>::as_chunks::<GROUP>(values).0[..row.len()];
    let (a, b, c, d) = (groups(a), groups(b), groups(c), groups(d));
    let (own, free) = (groups(own), groups(free));
    for (i, group) in row.iter_mut().enumerate() {
        let (a, b, c, d, own, free) = (a[i], b[i], c[i], d[i], own[i], free[i]);
        let mut new = [0; GROUP];
        for lane in 0..GROUP {
            let best = centre([a[lane], b[lane], c[lane], d[lane]], knee);
            new[lane] = (best & free[lane]) | (own[lane] & !free[lane]);
        }
        *group = new;
    }
}

/// The mean of four values, after the least and the greatest are moved to within `knee` of their
/// median. Like the minimiser of the sum of sqrt(alpha + (u - value)²), it is the mean of close
/// values and the median of distant ones.
#[inline(always)]
fn centre([a, b, c, d]: [i16; 4], knee: i16) -> i16 {
    let (lows, highs) = ([a.min(b), c.min(d)], [a.max(b), c.max(d)]);
    let (least, greatest) = (lows[0].min(lows[1]), highs[0].max(highs[1]));
    let middle = lows[0].max(lows[1]) + highs[0].min(highs[1]);
    let median = middle >> 1;
    (middle + least.max(median - knee) + greatest.min(median + knee) + 2) >> 2
}
