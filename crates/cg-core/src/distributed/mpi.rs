use core::fmt;

use mpi::collective::UserOperation;
use mpi::datatype::{DynBuffer, DynBufferMut};
use mpi::traits::{Communicator, CommunicatorCollectives, Equivalence};

use super::Group;
use crate::InvalidOption;

/// A longer list is reduced in parts. No iteration with up to 62 pairs and no bounds has one.
const LONGEST_MESSAGE: usize = 128;

/// MPI may cut a message anywhere, so each element carries both kinds of number.
#[derive(Clone, Copy, Default, Equivalence)]
struct Element {
    sum: f64,
    maximum: f64,
}

/// The ranks of an MPI communicator, as a [`Group`] that combines in one all-reduce.
///
/// Make it after MPI is initialised, and drop it before MPI is finalised. With the feature
/// `threads`, initialise MPI with `Threading::Funneled` or higher: long vectors are shared among
/// rayon's threads, though only the calling thread uses MPI. A run refuses an intercommunicator.
pub struct Mpi<'a, C: ?Sized> {
    communicator: &'a C,
    operation: UserOperation<'static>,
}

impl<'a, C: Communicator + ?Sized> Mpi<'a, C> {
    /// The ranks of `communicator`.
    pub fn new(communicator: &'a C) -> Self {
        Self {
            communicator,
            operation: UserOperation::commutative(merge),
        }
    }
}

fn merge(from: DynBuffer<'_>, into: DynBufferMut<'_>) {
    // Only a bug can change the type. A panic cannot unwind through MPI, so it aborts the process.
    let (Some(from), Some(into)) = (from.downcast::<Element>(), into.downcast::<Element>()) else {
        unreachable!("MPI passed the solver's reduction a buffer of another type");
    };
    for (from, into) in from.iter().zip(into) {
        into.sum += from.sum;
        into.maximum = into.maximum.max(from.maximum);
    }
}

impl<C: Communicator + ?Sized> Group for Mpi<'_, C> {
    /// On an intercommunicator, an all-reduce returns the other group's sums.
    fn validate(&self) -> Result<(), InvalidOption> {
        let holds = !self.communicator.test_inter();
        let name = "the communicator's number of groups";
        InvalidOption::unless(holds, name, 2.0, "1, as in an intracommunicator")
    }

    fn combine(&self, sums: &mut [f64], maxima: &mut [f64]) {
        let total = sums.len().max(maxima.len());
        for from in (0..total).step_by(LONGEST_MESSAGE) {
            let length = LONGEST_MESSAGE.min(total - from);
            let [mut own, mut all] = [[Element::default(); LONGEST_MESSAGE]; 2];
            for (element, index) in own.iter_mut().zip(from..total) {
                element.sum = sums.get(index).copied().unwrap_or_default();
                element.maximum = maxima.get(index).copied().unwrap_or_default();
            }
            self.communicator
                .all_reduce_into(&own[..length], &mut all[..length], &self.operation);
            for (sum, element) in sums.iter_mut().skip(from).zip(all) {
                *sum = element.sum;
            }
            for (maximum, element) in maxima.iter_mut().skip(from).zip(all) {
                *maximum = element.maximum;
            }
        }
    }
}

impl<C: ?Sized> fmt::Debug for Mpi<'_, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mpi").finish_non_exhaustive()
    }
}
