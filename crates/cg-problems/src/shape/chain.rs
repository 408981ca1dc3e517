//! Terms in two neighbouring variables: the commonest band, done in one pass.

use std::ops::Range;

use cg_core::kernel::vectorize;

use super::tile::{RAMP, Row, TILE, with_tile};
use super::vector::total;
use super::{MAX_UNTILED, Sum, in_blocks};
use crate::dual::Term;

impl Sum<'_> {
    /// Adds a term for each two neighbouring variables. It must be the first shape of its function,
    /// because it overwrites the gradient.
    #[inline]
    pub fn chain(&mut self, term: impl Term<2>) {
        debug_assert!(self.unwritten);
        self.unwritten = false;
        let (x, mut gradient) = (self.x, self.gradient.as_deref_mut());
        if x.len() > MAX_UNTILED {
            self.value += all(x, gradient, &term);
            return;
        }
        let (mut sum, mut carried) = (0.0, 0.0);
        for (j, &pair) in x.array_windows().enumerate() {
            let (value, [own, next]) = term(RAMP[j + 1], pair);
            sum += value;
            if let Some(gradient) = &mut gradient {
                gradient[j] = carried + own;
                carried = next;
            }
        }
        if let Some([.., last]) = gradient {
            *last = carried;
        }
        self.value += sum;
    }
}

fn all(x: &[f64], gradient: Option<&mut [f64]>, term: &dyn ChainLoop) -> f64 {
    in_blocks(
        x.len(),
        gradient,
        |range, part| block(x, range, part, term),
        |a, b| a + b,
    )
}

/// Writes the gradient in the variables `range`, and sums the terms that start at them.
fn block(
    x: &[f64],
    range: Range<usize>,
    mut gradient: Option<&mut [f64]>,
    term: &dyn ChainLoop,
) -> f64 {
    with_tile(|tile| {
        let values = &mut tile.outputs.values;
        let (mut sum, mut carried) = (0.0, 0.0);
        if range.start > 0 && gradient.is_some() {
            let before = &x[range.start - 1..=range.start];
            carried = term.run(range.start as f64, before, values, Some(&mut [0.0]), 0.0);
        }
        let end = range.end.min(x.len() - 1);
        for first in (range.start..end).step_by(TILE) {
            let count = TILE.min(end - first);
            let part = gradient
                .as_deref_mut()
                .map(|gradient| &mut gradient[first - range.start..]);
            carried = term.run(
                (first + 1) as f64,
                &x[first..=first + count],
                values,
                part,
                carried,
            );
            sum += total(&values[..count]);
        }
        if let Some([.., last]) = gradient
            && range.end == x.len()
        {
            *last = carried;
        }
        sum
    })
}

/// The loop over a tile, which is monomorphised for each term.
trait ChainLoop: Sync {
    /// Evaluates the terms in `x`, from index `first` on. It takes the previous term's derivative
    /// in the first variable, and returns the last term's in the last.
    fn run(
        &self,
        first: f64,
        x: &[f64],
        values: &mut Row,
        gradient: Option<&mut [f64]>,
        carried: f64,
    ) -> f64;
}

impl<T: Term<2>> ChainLoop for T {
    fn run(
        &self,
        first: f64,
        x: &[f64],
        values: &mut Row,
        gradient: Option<&mut [f64]>,
        mut carried: f64,
    ) -> f64 {
        let term = *self;
        vectorize(
            #[inline(always)]
            move || {
                let count = (x.len() - 1).min(TILE);
                let (left, right) = (&x[..count], &x[1..][..count]);
                if let Some(gradient) = gradient {
                    let gradient = &mut gradient[..count];
                    for j in 0..count {
                        let (value, [own, next]) = term(first + RAMP[j], [left[j], right[j]]);
                        (values[j], gradient[j]) = (value, carried + own);
                        carried = next;
                    }
                } else {
                    for j in 0..count {
                        values[j] = term(first + RAMP[j], [left[j], right[j]]).0;
                    }
                }
                carried
            },
        )
    }
}
