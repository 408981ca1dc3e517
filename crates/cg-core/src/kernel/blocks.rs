//! Cuts a range into blocks and merges their results in a fixed tree, on any number of threads.

use core::ops::Range;

/// Output that can be divided between two ranges of items.
pub trait Split: Send + Sized {
    /// The output of the first `count` items, and that of the rest.
    fn split(self, count: usize) -> (Self, Self);
}

impl Split for () {
    #[inline(always)]
    fn split(self, _count: usize) -> (Self, Self) {
        ((), ())
    }
}

impl<T: Send> Split for &mut [T] {
    #[inline(always)]
    fn split(self, count: usize) -> (Self, Self) {
        self.split_at_mut(count)
    }
}

impl<T: Send, const N: usize> Split for [&mut [T]; N] {
    #[inline(always)]
    fn split(mut self, count: usize) -> (Self, Self) {
        let first = self.each_mut().map(|slice| {
            let (first, rest) = core::mem::take(slice).split_at_mut(count);
            *slice = rest;
            first
        });
        (first, self)
    }
}

impl<A: Split, B: Split> Split for (A, B) {
    #[inline(always)]
    fn split(self, count: usize) -> (Self, Self) {
        let (a, b) = (self.0.split(count), self.1.split(count));
        ((a.0, b.0), (a.1, b.1))
    }
}

/// How a range of items is cut up.
#[derive(Clone, Copy, Debug)]
pub struct Blocks {
    /// Items in a block. It shapes the tree, and so the last bits of a sum.
    pub size: usize,
    /// A range of at least this many items is shared between threads. It affects speed only.
    pub share_from: usize,
}

impl Blocks {
    /// For a few operations on each entry of a vector. Below the threshold, waking a thread takes
    /// longer than the work.
    pub const VECTOR: Self = Self {
        size: 4096,
        share_from: 1 << 17,
    };

    /// Calls `block` for each block of `0..count` with its part of `output`, and merges the
    /// results. An empty range is one empty block.
    #[inline(always)]
    pub fn reduce<O: Split, R: Send>(
        self,
        count: usize,
        output: O,
        block: impl Fn(Range<usize>, O) -> R + Sync,
        merge: impl Fn(R, R) -> R + Sync,
    ) -> R {
        if count <= self.size {
            return block(0..count, output);
        }
        self.descend(0..count, output, &(block, merge))
    }

    #[inline(never)]
    fn descend<O: Split, R: Send>(
        self,
        range: Range<usize>,
        output: O,
        work: &dyn Work<O, R>,
    ) -> R {
        let size = self.size.max(1);
        if range.len() <= size {
            return work.block(range, output);
        }
        let half = range.len().div_ceil(size) / 2 * size;
        let middle = range.start + half;
        let (first, second) = output.split(half);
        let (first, second) = ((range.start..middle, first), (middle..range.end, second));
        let descend = |(range, output)| self.descend(range, output, work);
        #[cfg(feature = "threads")]
        if range.len() >= self.share_from && rayon::current_num_threads() > 1 {
            let (first, second) = join(first, second, descend);
            return work.merge(first, second);
        }
        work.merge(descend(first), descend(second))
    }
}

/// The closures of a reduction. A `dyn Fn` would have each compiled again, for its `FnOnce`.
trait Work<O, R>: Sync {
    fn block(&self, range: Range<usize>, output: O) -> R;
    fn merge(&self, first: R, second: R) -> R;
}

impl<O, R, B: Fn(Range<usize>, O) -> R + Sync, M: Fn(R, R) -> R + Sync> Work<O, R> for (B, M) {
    fn block(&self, range: Range<usize>, output: O) -> R {
        self.0(range, output)
    }

    fn merge(&self, first: R, second: R) -> R {
        self.1(first, second)
    }
}

/// Applies `work` to both inputs through `rayon::join`, whose bulky code is compiled only once.
#[cfg(feature = "threads")]
fn join<A: Send, R: Send>(first: A, second: A, work: impl Fn(A) -> R + Sync) -> (R, R) {
    #[inline(never)]
    fn both(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
        rayon::join(first, second);
    }

    fn job<'a, A: Send + 'a, R: Send>(
        mut input: Option<A>,
        work: &'a (impl Fn(A) -> R + Sync),
        result: &'a mut Option<R>,
    ) -> impl FnMut() + Send + 'a {
        move || *result = input.take().map(work)
    }

    let mut results = (None, None);
    both(
        &mut job(Some(first), &work, &mut results.0),
        &mut job(Some(second), &work, &mut results.1),
    );
    results.0.zip(results.1).expect("rayon runs both closures")
}
