//! Runs a pass over one block, in lanes and then over the tail.

use core::array;
use core::ops::Range;

use crate::Scalar;
use crate::kernel::{Blocks, Isa, Kernel, LANES, Lanes, Portable, dispatch, dispatch_widest};

/// What a pass measures: `K` sums, and the largest magnitude in one vector. The latter skips NaN,
/// which shows in the sums.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Totals<const K: usize> {
    pub sums: [f64; K],
    pub largest: f64,
}

impl<const K: usize> Totals<K> {
    pub const ZERO: Self = Self {
        sums: [0.0; K],
        largest: 0.0,
    };

    #[inline(always)]
    pub fn add(&mut self, terms: [f64; K]) {
        (0..K).for_each(|k| self.sums[k] += terms[k]);
    }

    #[inline(always)]
    pub fn include(&mut self, entry: f64) {
        self.largest = if entry.abs() > self.largest {
            entry.abs()
        } else {
            self.largest
        };
    }

    /// Puts the sums at these indices of a longer list, which is otherwise zero.
    #[inline(always)]
    pub fn spread<const L: usize>(self, indices: [usize; K]) -> Totals<L> {
        let (mut sums, largest) = ([0.0; L], self.largest);
        (0..K).for_each(|k| sums[indices[k]] = self.sums[k]);
        Totals { sums, largest }
    }

    #[inline(always)]
    pub fn merge(self, other: Self) -> Self {
        Self {
            sums: array::from_fn(|k| self.sums[k] + other.sums[k]),
            largest: if other.largest > self.largest {
                other.largest
            } else {
                self.largest
            },
        }
    }
}

/// The terms of each sum, and the entries whose largest magnitude is wanted, if it is.
pub(crate) type Terms<I, const N: usize, const K: usize> =
    ([Lanes<f64, I, N>; K], Option<Lanes<f64, I, N>>);

/// How a pass uses the lanes. With many sums, all [`LANES`] at once would not fit the registers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Width {
    Whole,
    /// The same bits as `Whole`, from half of the lanes at a time unless the registers are wide.
    Alternating,
    /// Only half as many lanes.
    Half,
}

impl Width {
    #[inline(always)]
    fn lanes(self) -> usize {
        if self == Self::Half { HALF } else { LANES }
    }
}

const HALF: usize = LANES / 2;
const WIDE_REGISTER: usize = size_of::<[f64; LANES]>();
/// The groups of lanes that one half handles before the other: few enough to stay in the L1 cache.
const CHUNK: usize = 16;

/// A pass over one block, written once for whole groups of lanes and for the tail.
pub(crate) trait Pass<const K: usize> {
    const WIDTH: Width = Width::Whole;

    fn length(&self) -> usize;

    /// Handles the `N` entries from index `at`.
    fn visit<I: Isa, const N: usize>(&mut self, isa: I, at: usize) -> Terms<I, N, K>;
}

/// `N` entries as `f64`.
#[inline(always)]
pub(crate) fn load<T: Scalar, I: Isa, const N: usize>(
    isa: I,
    entries: &[T],
    at: usize,
) -> Lanes<f64, I, N> {
    Lanes::load(isa, entries, at).to_double()
}

/// g - p, subtracted before it is rounded to `f64`.
#[inline(always)]
pub(crate) fn change<T: Scalar, I: Isa, const N: usize>(
    isa: I,
    g: &[T],
    p: &[T],
    at: usize,
) -> Lanes<f64, I, N> {
    (Lanes::load(isa, g, at) - Lanes::load(isa, p, at)).to_double()
}

/// The length of slices that have the same. Saying so lets the compiler check one bound for all.
#[inline(always)]
pub(crate) fn common_length<T, const COUNT: usize>(slices: [&[T]; COUNT]) -> usize {
    let length = slices[0].len();
    for slice in slices {
        assert!(slice.len() == length);
    }
    length
}

/// [`Totals`] in each of `N` lanes.
#[derive(Clone, Copy)]
struct Accumulator<I, const N: usize, const K: usize> {
    isa: I,
    sums: [Lanes<f64, I, N>; K],
    largest: Lanes<f64, I, N>,
}

impl<I: Isa, const N: usize, const K: usize> Accumulator<I, N, K> {
    #[inline(always)]
    fn new(isa: I) -> Self {
        let zero = Lanes::splat(isa, 0.0);
        Self {
            isa,
            sums: [zero; K],
            largest: zero,
        }
    }

    /// Adds the terms of `N` entries at every `stride`th of `indices`.
    #[inline(always)]
    fn add(mut self, pass: &mut impl Pass<K>, indices: Range<usize>, stride: usize) -> Self {
        let mut at = indices.start;
        while at < indices.end {
            let (terms, entries) = pass.visit(self.isa, at);
            for (sum, term) in self.sums.iter_mut().zip(&terms) {
                *sum = *sum + *term;
            }
            if let Some(entries) = entries {
                self.largest = entries.abs().max(self.largest);
            }
            at += stride;
        }
        self
    }

    #[inline(always)]
    fn totals(self) -> Totals<K> {
        let mut totals = Totals::ZERO;
        for k in 0..K {
            totals.sums[k] = self.sums[k].sum();
        }
        for lane in self.largest.to_array() {
            totals.largest = if lane > totals.largest {
                lane
            } else {
                totals.largest
            };
        }
        totals
    }
}

/// The totals of the entries from index `from`, one at a time.
#[inline(always)]
fn tail<const K: usize>(pass: &mut impl Pass<K>, from: usize) -> Totals<K> {
    let indices = from..pass.length();
    Accumulator::<_, 1, K>::new(Portable)
        .add(pass, indices, 1)
        .totals()
}

struct Wide<P, const K: usize>(P);

impl<P: Pass<K>, const K: usize> Kernel for Wide<P, K> {
    type Output = Totals<K>;

    #[inline(always)]
    fn run<I: Isa>(self, isa: I) -> Totals<K> {
        let mut pass = self.0;
        let group = P::WIDTH.lanes();
        let end = if is_short(&pass) {
            0
        } else {
            pass.length() / group * group
        };
        let half = Accumulator::<I, HALF, K>::new(isa);
        // The conditions are constants, so that only one branch is compiled.
        let body = if const { matches!(P::WIDTH, Width::Half) } {
            half.add(&mut pass, 0..end, HALF).totals()
        } else if const { matches!(P::WIDTH, Width::Whole) || I::REGISTER >= WIDE_REGISTER } {
            let whole = Accumulator::<I, LANES, K>::new(isa);
            whole.add(&mut pass, 0..end, LANES).totals()
        } else {
            // Indexed by a variable, the idle half stays out of the registers.
            let mut halves = [half; 2];
            for chunk in 0..2 * end.div_ceil(CHUNK * LANES) {
                let (from, side) = (chunk / 2 * CHUNK * LANES, chunk % 2);
                let indices = from + side * HALF..end.min(from + CHUNK * LANES);
                halves[side] = halves[side].add(&mut pass, indices, LANES);
            }
            let [mut low, high] = halves;
            for k in 0..K {
                low.sums[k] = low.sums[k] + high.sums[k];
            }
            low.largest = low.largest.max(high.largest);
            low.totals()
        };
        body.merge(tail(&mut pass, end))
    }
}

/// Whether adding up the lanes would cost more than they save.
#[inline(always)]
fn is_short<P: Pass<K>, const K: usize>(pass: &P) -> bool {
    pass.length() < 2 * P::WIDTH.lanes()
}

/// Runs a pass over its block.
#[inline(always)]
pub(crate) fn sweep<P: Pass<K>, const K: usize>(mut pass: P) -> Totals<K> {
    if is_short(&pass) {
        tail(&mut pass, 0)
    } else {
        sweep_long(pass)
    }
}

/// [`sweep`], with the same bits and less code, for a pass that is seldom short.
#[inline(always)]
pub(crate) fn sweep_long<P: Pass<K>, const K: usize>(pass: P) -> Totals<K> {
    if const { matches!(P::WIDTH, Width::Half) } {
        dispatch(Wide(pass))
    } else {
        dispatch_widest(Wide(pass))
    }
}

/// Runs a pass from within a [`Kernel`].
#[inline(always)]
pub(crate) fn sweep_with<P: Pass<K>, const K: usize>(isa: impl Isa, pass: P) -> Totals<K> {
    Wide(pass).run(isa)
}

/// A pass without lanes, for work that branches on each entry. `visit` gets each index with that
/// entry of each of `outputs`. The order of the sums depends on `length` alone.
#[inline(always)]
pub(crate) fn fold<T: Scalar, const K: usize, const OUTPUTS: usize>(
    length: usize,
    outputs: [&mut [T]; OUTPUTS],
    visit: impl Fn(&mut Totals<K>, usize, [&mut T; OUTPUTS]) + Sync,
) -> Totals<K> {
    let block = |range: Range<usize>, mut outputs: [&mut [T]; OUTPUTS]| {
        let mut totals = Totals::ZERO;
        for (at, index) in range.enumerate() {
            visit(&mut totals, index, entries(&mut outputs, at));
        }
        totals
    };
    Blocks::VECTOR.reduce(length, outputs, block, Totals::merge)
}

/// Entry `at` of each slice.
#[inline(always)]
fn entries<'a, T, const COUNT: usize>(
    slices: &'a mut [&mut [T]; COUNT],
    at: usize,
) -> [&'a mut T; COUNT] {
    slices.each_mut().map(|slice| &mut slice[at])
}
