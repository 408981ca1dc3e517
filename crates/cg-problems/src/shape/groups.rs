//! Terms in consecutive groups of variables that do not overlap.

use std::ops::Range;

use cg_core::kernel::{Blocks, vectorize};

use super::tile::{RAMP, Row, TILE, with_tile};
use super::vector::{add_scaled, total};
use super::{MAX_UNTILED, Sum, in_blocks};
use crate::dual::Term;

impl Sum<'_> {
    /// Adds a term for each variable.
    pub fn each(&mut self, term: impl Term<1>) {
        self.value += self.groups(None, 1.0, term);
    }

    /// Like [`each`](Self::each), with the variable's entry of `table` in place of its index.
    pub fn each_with(&mut self, table: &[f64], term: impl Term<1>) {
        self.value += self.groups(Some(table), 1.0, term);
    }

    /// Adds a term for each whole pair of variables.
    pub fn pairs(&mut self, term: impl Term<2>) {
        self.value += self.groups(None, 1.0, term);
    }

    /// Adds a term for each whole group of four variables.
    pub fn quads(&mut self, term: impl Term<4>) {
        self.value += self.groups(None, 1.0, term);
    }

    /// Returns `each(inner)`, and adds nothing.
    pub fn total(&self, inner: impl Term<1>) -> f64 {
        Sum::evaluate(self.x, None, |sum| sum.each(inner))
    }

    /// Adds `slope` times the gradient of `each(inner)`, and nothing to the value.
    pub fn add_gradient_of(&mut self, slope: f64, inner: impl Term<1>) {
        if self.gradient.is_some() {
            self.groups(None, slope, inner);
        }
    }

    /// Adds `outer(each(inner))`.
    pub fn of_total(&mut self, inner: impl Term<1>, outer: impl Term<1>) {
        let (value, [slope]) = outer(0.0, [self.total(inner)]);
        self.add(value);
        self.add_gradient_of(slope, inner);
    }

    /// Like [`of_total`](Self::of_total), but evaluates `inner` once. It must be the first shape of
    /// its function, because it scales the whole gradient.
    pub fn of_total_once(&mut self, inner: impl Term<1>, outer: impl Term<1>) {
        debug_assert!(self.unwritten);
        let (value, [slope]) = outer(0.0, [self.groups(None, 1.0, inner)]);
        self.add(value);
        for entry in self.gradient().unwrap_or_default() {
            *entry *= slope;
        }
    }

    /// Returns the sum of the terms, and adds `weight` times their gradient.
    #[inline]
    fn groups<const K: usize>(
        &mut self,
        table: Option<&[f64]>,
        weight: f64,
        term: impl Term<K>,
    ) -> f64 {
        let unwritten = std::mem::take(&mut self.unwritten);
        let (x, mut gradient) = (self.x, self.gradient.as_deref_mut());
        if x.len() > MAX_UNTILED {
            return Groups {
                x,
                table,
                weight,
                unwritten,
                term: &term,
            }
            .all(gradient);
        }
        let (groups, unused) = x.as_chunks::<K>();
        let mut sum = 0.0;
        for (j, (&group, &index)) in groups.iter().zip(table.unwrap_or(&RAMP[1..])).enumerate() {
            let (value, partials) = term(index, group);
            sum += value;
            if let Some(gradient) = &mut gradient {
                for (entry, partial) in gradient[K * j..][..K].iter_mut().zip(partials) {
                    *entry = weight * partial + if unwritten { 0.0 } else { *entry };
                }
            }
        }
        if let Some(gradient) = gradient
            && unwritten
            && !unused.is_empty()
        {
            gradient[K * groups.len()..].fill(0.0);
        }
        sum
    }
}

struct Groups<'a, const K: usize> {
    x: &'a [f64],
    table: Option<&'a [f64]>,
    weight: f64,
    unwritten: bool,
    term: &'a dyn GroupLoop<K>,
}

impl<const K: usize> Groups<'_, K> {
    fn all(&self, gradient: Option<&mut [f64]>) -> f64 {
        in_blocks(
            self.x.len(),
            gradient,
            |range, part| self.block(range, part),
            |a, b| a + b,
        )
    }

    /// Evaluates the terms in the variables `range`, given that part of the gradient.
    fn block(&self, range: Range<usize>, mut gradient: Option<&mut [f64]>) -> f64 {
        const { assert!(Blocks::VECTOR.size.is_multiple_of(K)) };
        let (groups, unused) = self.x[range.clone()].as_chunks::<K>();
        if let Some(gradient) = &mut gradient
            && self.unwritten
        {
            if self.weight != 1.0 {
                gradient.fill(0.0);
            } else if !unused.is_empty() {
                gradient[K * groups.len()..].fill(0.0);
            }
        }
        with_tile(|tile| {
            let mut sum = 0.0;
            for (number, x) in groups.chunks(TILE).enumerate() {
                let first = range.start / K + number * TILE;
                let indices = match self.table {
                    Some(table) => (0.0, &table[first..]),
                    None => ((first + 1) as f64, &RAMP[..]),
                };
                let values = &mut tile.outputs.values;
                let part = gradient
                    .as_deref_mut()
                    .map(|gradient| &mut gradient[K * number * TILE..][..K * x.len()]);
                match part {
                    None => self.term.run(indices, x, values, None),
                    Some(part) if self.unwritten && self.weight == 1.0 => {
                        self.term.run(indices, x, values, Some(part));
                    }
                    Some(part) => {
                        let partials = tile.outputs.partials.as_flattened_mut();
                        self.term.run(indices, x, values, Some(partials));
                        add_scaled(part, self.weight, partials);
                    }
                }
                sum += total(&values[..x.len()]);
            }
            sum
        })
    }
}

/// The loop over a tile, which is monomorphised for each term.
trait GroupLoop<const K: usize>: Sync {
    /// Writes the value and partial derivatives for each group of `x`. The index of group `j` is
    /// `indices.0 + indices.1[j]`.
    fn run(
        &self,
        indices: (f64, &[f64]),
        x: &[[f64; K]],
        values: &mut Row,
        partials: Option<&mut [f64]>,
    );
}

impl<const K: usize, T: Term<K>> GroupLoop<K> for T {
    fn run(
        &self,
        (first, steps): (f64, &[f64]),
        x: &[[f64; K]],
        values: &mut Row,
        partials: Option<&mut [f64]>,
    ) {
        let term = *self;
        vectorize(
            #[inline(always)]
            move || {
                let count = x.len();
                let (steps, values) = (&steps[..count], &mut values[..count]);
                if let Some(partials) = partials {
                    let partials = &mut partials.as_chunks_mut().0[..count];
                    for j in 0..count {
                        (values[j], partials[j]) = term(first + steps[j], x[j]);
                    }
                } else {
                    for j in 0..count {
                        values[j] = term(first + steps[j], x[j]).0;
                    }
                }
            },
        );
    }
}
