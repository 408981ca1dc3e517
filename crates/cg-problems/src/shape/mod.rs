//! Shapes: the sparsity patterns of partially separable functions. Each adds terms to a [`Sum`].
//!
//! A term is compiled into a plain loop over a tile of indices, which vectorises because no
//! iteration depends on another. The code that sums a tile's values in fixed lanes
//! and adds its partial derivatives to the gradient is shared by all terms.

mod band;
mod chain;
mod composed;
mod groups;
pub(crate) mod matrix;
pub(crate) mod mesh;
mod running;
mod tile;
mod variable;
pub(crate) mod vector;

pub(crate) use composed::{Cyclic, Entrywise, Windows};
pub(crate) use running::Product;
pub(crate) use variable::{at, every, fixed};

use std::ops::Range;

use cg_core::kernel::Blocks;

use crate::dual::Term;

/// Up to this many terms are added one by one, which is quicker than setting up a tile. Changing it
/// changes the last bits of short sums.
const MAX_UNTILED: usize = 16;

/// Calls `block` for each block of `n` variables with its part of the gradient, on several threads
/// if there are many, and merges the results.
#[inline(always)]
fn in_blocks<R: Send>(
    n: usize,
    gradient: Option<&mut [f64]>,
    block: impl Fn(Range<usize>, Option<&mut [f64]>) -> R + Sync,
    merge: impl Fn(R, R) -> R + Sync,
) -> R {
    match gradient {
        Some(gradient) => {
            Blocks::VECTOR.reduce(n, gradient, |range, part| block(range, Some(part)), merge)
        }
        None => Blocks::VECTOR.reduce(n, (), |range, ()| block(range, None), merge),
    }
}

/// One evaluation in progress: the point, and the value and gradient of the terms so far.
pub(crate) struct Sum<'a> {
    pub x: &'a [f64],
    /// The number of variables.
    pub n: usize,
    value: f64,
    /// `None` when only the value is wanted.
    gradient: Option<&'a mut [f64]>,
    /// Nothing has been written to the gradient yet. The first shape overwrites it, which saves a
    /// pass through memory.
    unwritten: bool,
}

impl<'a> Sum<'a> {
    /// Runs `function` at `x`, and returns its value. A gradient must be as long as `x`.
    pub fn evaluate(
        x: &'a [f64],
        gradient: Option<&'a mut [f64]>,
        function: impl FnOnce(&mut Self),
    ) -> f64 {
        let mut sum = Self {
            x,
            n: x.len(),
            value: 0.0,
            gradient,
            unwritten: true,
        };
        function(&mut sum);
        sum.value
    }

    /// Adds to the value alone.
    #[inline]
    pub fn add(&mut self, value: f64) {
        self.value += value;
    }

    /// The gradient so far, if it is wanted.
    #[inline]
    pub fn gradient(&mut self) -> Option<&mut [f64]> {
        let gradient = self.gradient.as_deref_mut()?;
        if std::mem::take(&mut self.unwritten) {
            gradient.fill(0.0);
        }
        Some(gradient)
    }

    /// Adds `function` of the first `count` variables.
    pub fn in_first(&mut self, count: usize, function: impl FnOnce(&mut Sum)) {
        let x = self.x;
        let mut part = Sum {
            x: &x[..count],
            n: count,
            value: 0.0,
            gradient: self.gradient().map(|gradient| &mut gradient[..count]),
            unwritten: false,
        };
        function(&mut part);
        let value = part.value;
        self.add(value);
    }

    /// Adds one term in the variables with these indices, which start at 1.
    pub fn single<const K: usize>(&mut self, indices: [usize; K], term: impl Term<K>) {
        let (value, partials) = term(0.0, indices.map(|index| self.x[index - 1]));
        self.add(value);
        if let Some(gradient) = self.gradient() {
            for (index, partial) in indices.into_iter().zip(partials) {
                gradient[index - 1] += partial;
            }
        }
    }
}
