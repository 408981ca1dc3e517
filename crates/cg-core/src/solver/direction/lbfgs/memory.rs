//! The stored pairs (s, y), numbered from the newest.

use core::mem;

use super::products::BLOCK;
use crate::Scalar;
use crate::solver::buffer::Buffer;

/// The pairs that have vectors of their own. The main passes take in these two.
pub const RECENT: usize = 2;

/// The recent pairs are swapped with the workspace's vectors, so a memory of that size never copies.
/// The older ones share one allocation, of which a short run touches little.
pub struct Memory<T> {
    count: usize,
    capacity: usize,
    /// The entries of each vector.
    length: usize,
    recent: [[Buffer<T>; 2]; RECENT],
    /// A ring of slots, each holding s and then y.
    older: Buffer<T>,
    /// The slot after that of the newest older pair.
    next_slot: usize,
}

impl<T: Scalar> Memory<T> {
    /// With no room for the vectors yet.
    pub fn new(capacity: usize) -> Self {
        Self {
            count: 0,
            capacity,
            length: 0,
            recent: [const { [Buffer::EMPTY; 2] }; RECENT],
            older: Buffer::EMPTY,
            next_slot: 0,
        }
    }

    /// `None` if memory is short.
    pub fn reserve(&mut self, length: usize) -> Option<()> {
        self.length = length;
        let mut recent = self.recent.iter_mut().take(self.capacity).flatten();
        recent.try_for_each(|it| it.reserve(length))?;
        self.older.reserve(length.checked_mul(2 * self.slots())?)
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn clear(&mut self) {
        (self.count, self.next_slot) = (0, 0);
    }

    #[inline(always)]
    fn slots(&self) -> usize {
        self.capacity.saturating_sub(RECENT)
    }

    /// Where the `k`th of the older pairs begins.
    #[inline(always)]
    fn offset(&self, k: usize) -> usize {
        let wrap = if k < self.next_slot { 0 } else { self.slots() };
        2 * self.length * (self.next_slot + wrap - 1 - k)
    }

    /// s_j and y_j.
    #[inline(always)]
    pub fn pair(&self, j: usize) -> [&[T]; 2] {
        match self.recent.get(j) {
            Some([s, y]) => [s, y],
            None => self.older_pair(j - RECENT),
        }
    }

    /// Pair [`RECENT`] + `k`.
    #[inline(always)]
    pub fn older_pair(&self, k: usize) -> [&[T]; 2] {
        let (s, rest) = self.older[self.offset(k)..].split_at(self.length);
        [s, &rest[..self.length]]
    }

    /// s, and y, of three older pairs from the `k`th. The oldest stands in for any that are missing.
    #[inline(always)]
    pub fn older_block(&self, k: usize) -> [[&[T]; BLOCK]; 2] {
        let last = self.count - RECENT - 1;
        let [s0, y0] = self.older_pair(k);
        let [s1, y1] = self.older_pair(last.min(k + 1));
        let [s2, y2] = self.older_pair(last.min(k + 2));
        [[s0, s1, s2], [y0, y1, y2]]
    }

    #[inline(always)]
    pub fn pair_mut(&mut self, j: usize) -> [&mut [T]; 2] {
        if j < RECENT {
            let [s, y] = &mut self.recent[j];
            return [s, y];
        }
        let offset = self.offset(j - RECENT);
        self.older[offset..][..2 * self.length]
            .split_at_mut(self.length)
            .into()
    }

    /// s_j and y_j; or if there is no such pair, the finite `filler`, whose coefficient must be zero.
    #[inline(always)]
    pub fn pair_or<'a>(&'a self, j: usize, filler: &'a [T]) -> [&'a [T]; 2] {
        if j < self.count {
            self.pair(j)
        } else {
            [filler; 2]
        }
    }

    /// Takes `s` and `y` as pair 0. If there was a pair in the last recent place, they are left
    /// holding it.
    #[inline(always)]
    pub fn push(&mut self, s: &mut Buffer<T>, y: &mut Buffer<T>) {
        if self.count > 0 && self.capacity > 1 {
            self.recent.swap(0, 1);
        }
        for (stored, new) in self.recent[0].iter_mut().zip([&mut *s, &mut *y]) {
            stored.grow(self.length);
            mem::swap(stored, new);
        }
        if self.count >= RECENT && self.slots() > 0 {
            self.next_slot = 1 + if self.next_slot < self.slots() {
                self.next_slot
            } else {
                0
            };
            let offset = self.offset(0);
            self.older.write(offset, s);
            self.older.write(offset + self.length, y);
        }
        self.count = self.capacity.min(self.count + 1);
    }
}
