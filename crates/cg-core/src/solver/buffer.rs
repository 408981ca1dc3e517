//! A work vector, whose memory is reserved at the start but only touched when it is first needed.

use alloc::vec::Vec;
use core::iter;
use core::ops::{Deref, DerefMut};

use crate::Scalar;

/// As a work vector, it has either no entries yet or one for each variable.
pub struct Buffer<T>(Vec<T>);

impl<T: Scalar> Buffer<T> {
    pub const EMPTY: Self = Self(Vec::new());

    /// Room for `length` entries, or `None` if memory is short.
    pub fn reserved(length: usize) -> Option<Self> {
        let mut buffer = Self::EMPTY;
        buffer.reserve(length).map(|()| buffer)
    }

    /// `length` times `value`, or `None` if memory is short.
    #[inline(always)]
    pub fn new(length: usize, value: T) -> Option<Self> {
        let mut buffer = Self::reserved(length)?;
        buffer.reset(length, value);
        Some(buffer)
    }

    /// Makes room for `length` entries in all, or gives `None` if memory is short.
    #[inline]
    pub fn reserve(&mut self, length: usize) -> Option<()> {
        let more = length.saturating_sub(self.0.len());
        self.0.try_reserve_exact(more).ok()
    }

    /// Appends zeros, up to `length` entries.
    #[inline]
    pub fn grow(&mut self, length: usize) {
        if self.0.len() < length {
            self.0.resize(length, T::zero());
        }
    }

    #[inline(always)]
    pub fn reset(&mut self, length: usize, value: T) {
        self.0.clear();
        self.0.extend(iter::repeat_n(value, length));
    }

    /// Copies `entries` to index `at`, over old ones or else at the end.
    #[inline(always)]
    pub fn write(&mut self, at: usize, entries: &[T]) {
        match self.0.get_mut(at..at + entries.len()) {
            Some(old) => old.copy_from_slice(entries),
            None => self.0.extend_from_slice(entries),
        }
    }

    pub fn push(&mut self, entry: T) {
        self.0.push(entry);
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}
