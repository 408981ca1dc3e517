//! How often samples in the same context are extreme.

use rayon::prelude::*;

use crate::image::plane::Plane;
use crate::numeric::bisect::bisect;

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub seen: f64,
    pub extreme: f64,
}

impl Tally {
    /// One tally for each context. A code is twice the sample's context, plus 1 if it is extreme.
    pub fn of_codes(codes: &Plane<u16>, contexts: usize) -> Vec<Self> {
        let histogram = |codes: &[u16]| {
            let mut counts = vec![0_u32; 2 * contexts];
            codes
                .iter()
                .for_each(|code| counts[usize::from(*code)] += 1);
            counts
        };
        let parts: Vec<_> = codes.values.par_chunks(1 << 19).map(histogram).collect();
        let mut tallies = vec![Self::default(); contexts];
        for counts in parts {
            for (tally, [other, extreme]) in tallies.iter_mut().zip(counts.as_chunks().0) {
                tally.seen += f64::from(other + extreme);
                tally.extreme += f64::from(*extreme);
            }
        }
        tallies
    }

    pub fn add(&mut self, other: Self) {
        self.seen += other.seen;
        self.extreme += other.extreme;
    }

    /// The share of the samples that are extreme, or 0 if there are none.
    pub fn share(self) -> f64 {
        self.extreme / self.seen.max(1.0)
    }

    /// Whether the true share is below this one beyond doubt, by Chernoff's bound. Thousands of
    /// tallies are asked, so the chance of a wrong answer is kept to e^-12.
    pub fn rules_out(self, share: f64) -> bool {
        let surprise = |count: f64, share: f64| {
            if count > 0.0 {
                count * libm::log(count / (self.seen * share))
            } else {
                0.0
            }
        };
        self.extreme < share * self.seen
            && surprise(self.extreme, share) + surprise(self.seen - self.extreme, 1.0 - share)
                > 12.0
    }

    /// The least share that is [ruled out](Self::rules_out), or 1.
    pub fn at_most(self) -> f64 {
        bisect(1.0, |share| self.rules_out(share))
    }

    /// The share as an extreme sample sees it, without itself; or `expected`, if that explains it.
    pub fn share_or(self, expected: f64) -> f64 {
        let (seen, extreme) = (self.seen - 1.0, self.extreme - 1.0);
        let deviation = (seen * expected * (1.0 - expected)).max(0.0).sqrt();
        let surprising = (extreme - seen * expected).abs() > 1.0 + 3.0 * deviation;
        if surprising && seen > 0.0 {
            extreme / seen
        } else {
            expected
        }
    }
}
