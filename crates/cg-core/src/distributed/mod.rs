//! Unknowns that are spread over processes.
//!
//! Every process makes the same call, with the same options, on its own part wrapped in
//! [`Distributed`]. Its objective returns **its share of f** and writes its part of the gradient;
//! the solver adds the shares up, in `f64`, in the reduction that it needs anyway.
//!
//! Every decision rests on reduced numbers, so all processes take the same branch. That holds when
//! only one of them sees NaN, returns an error, runs out of time or has a callback that stops the
//! run. An objective that communicates must finish its exchanges before it returns an error.
//!
//! With the feature `mpi`, `Mpi` makes a [`Group`] of a communicator's ranks.

#[cfg(feature = "mpi")]
mod mpi;

#[cfg(feature = "mpi")]
pub use self::mpi::Mpi;
use crate::{InvalidOption, Vector};

/// The processes that share a vector.
pub trait Group {
    /// Replaces each of `sums` by its sum over all processes, and each of `maxima` by its maximum.
    /// All processes call it together, from the thread that runs the solver, and must be left with
    /// the same bits.
    fn combine(&self, sums: &mut [f64], maxima: &mut [f64]);

    /// Fails if [`combine`](Self::combine) cannot work. A run calls it before its first reduction.
    /// It must not communicate, and must give all processes the same answer.
    fn validate(&self) -> Result<(), InvalidOption> {
        Ok(())
    }
}

impl<G: Group + ?Sized> Group for &G {
    fn combine(&self, sums: &mut [f64], maxima: &mut [f64]) {
        (**self).combine(sums, maxima);
    }

    fn validate(&self) -> Result<(), InvalidOption> {
        (**self).validate()
    }
}

/// One process's part of a vector. Parts may differ in length, and may be empty.
#[derive(Clone, Debug)]
pub struct Distributed<V, G> {
    part: V,
    group: G,
}

impl<V: Vector, G: Group> Distributed<V, G> {
    /// `part`, of a vector that `group` shares.
    pub fn new(part: V, group: G) -> Self {
        Self { part, group }
    }

    /// This process's part.
    pub fn part(&self) -> &V {
        &self.part
    }

    /// This process's part, without the group.
    pub fn into_part(self) -> V {
        self.part
    }
}

impl<V: Vector, G: Group> Vector for Distributed<V, G> {
    type Scalar = V::Scalar;

    fn visit_entries(&mut self, visit: impl FnMut(&mut V::Scalar)) {
        self.part.visit_entries(visit);
    }

    fn contiguous_entries(&mut self) -> Option<&mut [V::Scalar]> {
        self.part.contiguous_entries()
    }

    fn with_group(&mut self) -> (Option<&mut [V::Scalar]>, Option<&dyn Group>) {
        (self.part.contiguous_entries(), Some(&self.group))
    }
}
