//! Terms that share variables: bands, arrowheads and rows of grids.

use std::array;
use std::ops::{Range, RangeInclusive};

use cg_core::kernel::{Blocks, vectorize};

use super::tile::{MAX_VARIABLES, Outputs, RAMP, TILE, with_tile};
use super::variable::{Variable, at};
use super::vector::total;
use super::{MAX_UNTILED, Sum, in_blocks};
use crate::dual::Term;

/// A block recomputes the terms that overlap its edges, so wider bands are not split into blocks.
const MAX_BANDWIDTH: isize = 16;

impl Sum<'_> {
    /// Adds a term in `variables` for each index of `indices`.
    #[inline]
    pub fn band<const K: usize>(
        &mut self,
        indices: RangeInclusive<usize>,
        variables: [Variable; K],
        term: impl Term<K>,
    ) {
        if indices.end().saturating_sub(*indices.start()) >= MAX_UNTILED {
            return self.tiled_band(indices, variables, &term);
        }
        let x = self.x;
        let gradient = self.gradient().unwrap_or_default();
        let mut sum = 0.0;
        for i in *indices.start()..indices.end() + 1 {
            // A negative position wraps to one that does not exist either.
            let positions = variables.map(|variable| variable.position(i as isize) as usize);
            let (value, partials) = term(i as f64, positions.map(|at| *x.get(at).unwrap_or(&0.0)));
            sum += value;
            for (at, partial) in positions.into_iter().zip(partials) {
                if let Some(entry) = gradient.get_mut(at) {
                    *entry += partial;
                }
            }
        }
        self.add(sum);
    }

    /// Takes the variables as the rows of a square grid, and adds a term for each point whose row
    /// and column are in `span`. A term's variables are given as steps (down, right) from it.
    pub fn grid<const K: usize>(
        &mut self,
        span: RangeInclusive<usize>,
        steps: [(isize, isize); K],
        term: impl Term<K>,
    ) {
        let side = self.n.isqrt();
        let variables = steps.map(|(down, right)| at(down * side as isize + right));
        for row in span.clone() {
            let before = (row - 1) * side;
            self.tiled_band(
                before + span.start()..=before + span.end(),
                variables,
                &term,
            );
        }
    }

    fn tiled_band<const K: usize>(
        &mut self,
        indices: RangeInclusive<usize>,
        variables: [Variable; K],
        term: &dyn BandLoop<K>,
    ) {
        const { assert!(K <= MAX_VARIABLES) };
        let band = Band {
            x: self.x,
            indices: *indices.start() as isize..*indices.end() as isize + 1,
            variables,
            unwritten: std::mem::take(&mut self.unwritten),
            term,
        };
        let is_narrow = |v: &Variable| match v.stride {
            0 => true,
            1 => v.offset.abs() <= MAX_BANDWIDTH,
            _ => false,
        };
        let gradient = self.gradient.as_deref_mut();
        let totals = if band.indices.len() > Blocks::VECTOR.size && variables.iter().all(is_narrow)
        {
            in_blocks(
                self.n,
                gradient,
                |range, part| band.block(range, part),
                Totals::plus,
            )
        } else {
            band.block(0..self.n, gradient)
        };
        self.add(totals.value);
        if let Some(gradient) = self.gradient() {
            for (variable, partial) in variables.iter().zip(totals.fixed) {
                if variable.stride == 0 {
                    gradient[variable.position(0) as usize] += partial;
                }
            }
        }
    }
}

/// Sums over terms: of their values, and of their derivatives in the fixed variables.
struct Totals<const K: usize> {
    value: f64,
    fixed: [f64; K],
}

impl<const K: usize> Totals<K> {
    fn plus(self, other: Self) -> Self {
        Self {
            value: self.value + other.value,
            fixed: array::from_fn(|k| self.fixed[k] + other.fixed[k]),
        }
    }
}

struct Band<'a, const K: usize> {
    x: &'a [f64],
    indices: Range<isize>,
    variables: [Variable; K],
    unwritten: bool,
    term: &'a dyn BandLoop<K>,
}

impl<const K: usize> Band<'_, K> {
    /// Computes the gradient in the variables `range`, and sums the terms whose indices are there.
    fn block(&self, range: Range<usize>, mut gradient: Option<&mut [f64]>) -> Totals<K> {
        let own = range.start as isize + 1..range.end as isize + 1;
        if let Some(gradient) = &mut gradient {
            if self.unwritten {
                gradient.fill(0.0);
            }
            if range.len() < self.x.len() {
                let moving = self.variables.iter().filter(|v| v.stride == 1);
                let (back, ahead) = moving.fold((0, 0), |(back, ahead), v| {
                    (v.offset.min(back), v.offset.max(ahead))
                });
                self.terms(own.start - ahead..own.start, range.start, Some(gradient));
                self.terms(own.end..own.end - back, range.start, Some(gradient));
            }
        }
        self.terms(own, range.start, gradient)
    }

    /// Evaluates the terms of `wanted` that exist. `gradient` starts at position `origin`.
    fn terms(
        &self,
        wanted: Range<isize>,
        origin: usize,
        mut gradient: Option<&mut [f64]>,
    ) -> Totals<K> {
        let mut totals = Totals {
            value: 0.0,
            fixed: [0.0; K],
        };
        let mut first = wanted.start.max(self.indices.start);
        let end = wanted.end.min(self.indices.end);
        with_tile(|tile| {
            while first < end {
                let count = TILE.min((end - first) as usize);
                let mut inputs = [&[][..]; K];
                for (k, row) in tile.inputs[..K].iter_mut().enumerate() {
                    inputs[k] = self.variables[k].read(self.x, first, count, row);
                }
                let outputs = &mut tile.outputs;
                self.term
                    .run(first as f64, &inputs, outputs, gradient.is_some());
                totals.value += total(&outputs.values[..count]);
                if let Some(gradient) = &mut gradient {
                    for (k, variable) in self.variables.iter().enumerate() {
                        let partials = &outputs.partials[k][..count];
                        if variable.stride == 0 {
                            totals.fixed[k] += total(partials);
                        } else {
                            let start = variable.position(first) - origin as isize;
                            variable.scatter(partials, gradient, start);
                        }
                    }
                }
                first += count as isize;
            }
        });
        totals
    }
}

/// The loop over a tile, which is monomorphised for each term.
trait BandLoop<const K: usize>: Sync {
    /// Evaluates the terms from index `first` on, whose variables are the columns of `inputs`.
    fn run(&self, first: f64, inputs: &[&[f64]; K], outputs: &mut Outputs, with_partials: bool);
}

impl<const K: usize, T: Term<K>> BandLoop<K> for T {
    #[expect(clippy::needless_range_loop, reason = "iterators compile slower")]
    fn run(&self, first: f64, inputs: &[&[f64]; K], outputs: &mut Outputs, with_partials: bool) {
        let term = *self;
        vectorize(
            #[inline(always)]
            move || {
                let count = inputs[0].len().min(TILE);
                let mut inputs = *inputs;
                for k in 0..K {
                    inputs[k] = &inputs[k][..count];
                }
                if with_partials {
                    for j in 0..count {
                        let (value, partials) = term(first + RAMP[j], column(&inputs, j));
                        outputs.values[j] = value;
                        for k in 0..K {
                            outputs.partials[k][j] = partials[k];
                        }
                    }
                } else {
                    for j in 0..count {
                        outputs.values[j] = term(first + RAMP[j], column(&inputs, j)).0;
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn column<const K: usize>(rows: &[&[f64]; K], j: usize) -> [f64; K] {
    let mut column = [0.0; K];
    for k in 0..K {
        column[k] = rows[k][j];
    }
    column
}
