//! Reasons to end a run that come from outside it, and how processes agree on them.

use super::{Answer, Engine};
use crate::solver::workspace::InnerProducts;
use crate::{Scalar, Status, Stopping};

/// The deadline and the stop request are not saved; a resumed run starts new ones.
pub struct Interrupts {
    #[cfg(feature = "std")]
    deadline: Option<std::time::Instant>,
    /// Whether this process's caller has asked to stop.
    stop: bool,
    /// The interrupt that all processes have learnt of.
    pub(super) agreed: Option<Status>,
}

impl Interrupts {
    /// Starts the clock, if there is a time limit.
    pub fn new(stopping: &Stopping) -> Self {
        #[cfg(not(feature = "std"))]
        let _ = stopping;
        Self {
            #[cfg(feature = "std")]
            deadline: stopping
                .time_limit
                .and_then(|limit| std::time::Instant::now().checked_add(limit)),
            stop: false,
            agreed: None,
        }
    }

    fn is_past_deadline(&self) -> bool {
        #[cfg(feature = "std")]
        if let Some(deadline) = self.deadline {
            return std::time::Instant::now() >= deadline;
        }
        false
    }
}

impl<T: Scalar> Engine<'_, T> {
    /// Requests a stop. Other processes learn of it with the next evaluation.
    pub fn stop(&mut self) {
        self.interrupts.stop = true;
        if self.vectors.group().is_none() {
            self.interrupts.agreed = Some(Status::Stopped);
        }
    }

    /// With several processes, whose clocks differ, [`Self::all_reduce`] does this instead.
    pub(super) fn check_deadline(&mut self) {
        if self.interrupts.is_past_deadline() && self.vectors.group().is_none() {
            self.interrupts.agreed.get_or_insert(Status::TimeLimit);
        }
    }

    /// Turns this process's share of an evaluation into the whole, in one reduction that also
    /// carries the interrupts. If one process fails, all fail. If one returns only f, all ignore
    /// the gradient.
    #[inline]
    pub(super) fn all_reduce(
        &mut self,
        value: &mut T,
        answer: &mut Answer,
        products: &mut InnerProducts,
    ) {
        let Some(group) = self.vectors.group() else {
            return;
        };
        let mut sums = [value.to_double(); 8];
        sums[1..].copy_from_slice(&products.sums);
        let flags = [
            *answer == Answer::Failure,
            *answer == Answer::Value,
            self.interrupts.stop,
            self.interrupts.is_past_deadline(),
        ];
        let mut maxima = [products.largest; 5];
        maxima[1..].copy_from_slice(&flags.map(f64::from));
        group.combine(&mut sums, &mut maxima);

        let ([total, sums @ ..], [largest, flags @ ..]) = (sums, maxima);
        let [failed, value_only, stop, late] = flags.map(|flag| flag > 0.0);
        (*value, *products) = (T::from_double(total), InnerProducts { sums, largest });
        if failed {
            *answer = Answer::Failure;
        } else if value_only {
            *answer = Answer::Value;
        }
        if stop {
            self.interrupts.agreed = Some(Status::Stopped);
        } else if late {
            self.interrupts.agreed = Some(Status::TimeLimit);
        }
    }
}
