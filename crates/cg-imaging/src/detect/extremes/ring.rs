//! The first context: the pattern of a sample's eight neighbours.

use std::sync::LazyLock;

use super::tally::Tally;
use super::{Belief, NEAR, Rates, SAME};
use crate::image::plane::Plane;

/// A pattern's digits in base 3 are the neighbours' classes, clockwise from the top left corner.
const RING: [(usize, usize); 8] = [
    (0, 0),
    (0, 1),
    (0, 2),
    (1, 2),
    (2, 2),
    (2, 1),
    (2, 0),
    (1, 0),
];
const PATTERNS: usize = 6561;
/// Patterns with the same numbers of equal sides, equal corners and near neighbours are kin.
const KINDS: usize = 5 * 5 * 9;

/// Empirical: the chance of a true extreme among similar neighbours, until the counts give one.
const PRESUMED: f64 = 0.2;

struct Pattern {
    /// The least of its turned and mirrored forms.
    canonical: u16,
    kind: u8,
    same: u8,
    near: u8,
}

static TABLE: LazyLock<Vec<Pattern>> = LazyLock::new(|| {
    let describe = |pattern: u16| {
        let digits = [1, 3, 9, 27, 81, 243, 729, 2187].map(|power| (pattern / power % 3) as u8);
        let form = |turn: usize, step: usize| {
            (0..8).fold(0, |form, i| {
                3 * form + u16::from(digits[(turn + step * i) % 8])
            })
        };
        let forms = [0, 2, 4, 6].map(|turn| form(turn, 1).min(form(turn, 7)));
        let count = |class, first: usize, step| {
            digits[first..]
                .iter()
                .step_by(step)
                .filter(|d| **d == class)
                .count() as u8
        };
        Pattern {
            canonical: forms.into_iter().fold(u16::MAX, u16::min),
            kind: (count(SAME, 1, 2) * 5 + count(SAME, 0, 2)) * 9 + count(NEAR, 0, 1),
            same: count(SAME, 0, 1),
            near: count(NEAR, 0, 1),
        }
    };
    (0..PATTERNS as u16).map(describe).collect()
});

/// How many of a pattern's neighbours are extreme, unless some are only near it.
pub(super) fn equal_neighbours(pattern: u16) -> Option<usize> {
    let pattern = &TABLE[usize::from(pattern)];
    (pattern.near == 0).then_some(pattern.same.into())
}

/// The counts for one extreme in one plane.
pub(super) struct Rings {
    /// Twice the pattern around each sample, plus 1 if the sample is extreme.
    pub codes: Plane<u16>,
    /// By canonical pattern.
    patterns: Vec<Tally>,
    kinds: Vec<Tally>,
}

impl Rings {
    pub fn count(classes: &Plane<u8>) -> Self {
        let codes = Plane::from_rows(classes.width, classes.height, |y, codes| {
            vectorized!(encode_row(classes, y, codes));
        });
        let (mut patterns, mut kinds) = (
            vec![Tally::default(); PATTERNS],
            vec![Tally::default(); KINDS],
        );
        for (pattern, tally) in TABLE.iter().zip(Tally::of_codes(&codes, PATTERNS)) {
            patterns[usize::from(pattern.canonical)].add(tally);
            kinds[usize::from(pattern.kind)].add(tally);
        }
        Self {
            codes,
            patterns,
            kinds,
        }
    }

    /// The rate of the impulse: the share in the context where that is most surely low.
    pub fn rate(&self) -> f64 {
        // Pools of patterns with nothing near and at most so many equal neighbours, and then all.
        let mut pools = [Tally::default(); 10];
        for (pattern, tally) in TABLE.iter().zip(&self.patterns) {
            let first = if pattern.near == 0 {
                pattern.same.into()
            } else {
                9
            };
            pools[first..].iter_mut().for_each(|pool| pool.add(*tally));
        }
        let tallies = pools
            .iter()
            .rev()
            .chain(&self.kinds)
            .chain(&self.patterns)
            .filter(|tally| tally.seen > 0.0);
        let (mut bound, mut lowest) = (1.0, None);
        for tally in tallies {
            // Among thousands of small tallies one may just pass the bound by chance, with a share
            // far below the truth. So the further down it would take the rate, the surer it must be.
            if lowest.is_none() || tally.rules_out(bound - 0.2 * (bound - tally.share())) {
                (bound, lowest) = (tally.at_most(), Some(tally));
            }
        }
        lowest.map_or(0.0, |tally| tally.share())
    }

    /// Whether enough samples have no neighbour like the extreme for its impulses to be seen alone.
    pub fn has_backdrop(&self) -> bool {
        self.patterns[0].seen > 0.005 * self.codes.values.len() as f64
    }

    /// What each pattern says.
    pub fn beliefs(&self, rates: Rates) -> Vec<Belief> {
        let belief = |pattern: &Pattern| {
            let alike = pattern.same + pattern.near;
            let share = rates.share(PRESUMED * f64::from(alike * alike) / 64.0);
            let share = self.kinds[usize::from(pattern.kind)].share_or(share);
            let share = self.patterns[usize::from(pattern.canonical)].share_or(share);
            Belief {
                chance: rates.chance(share),
                stands_out: alike < 7,
            }
        };
        TABLE.iter().map(belief).collect()
    }
}

#[inline(always)]
fn encode_row(classes: &Plane<u8>, y: usize, codes: &mut [u16]) {
    for (code, class) in codes.iter_mut().zip(classes.row(y)) {
        *code = u16::from(*class == SAME);
    }
    let mut weight = 2;
    for (down, across) in RING {
        if (1..=classes.height).contains(&(y + down)) {
            let neighbours = &classes.row(y + down - 1)[across.saturating_sub(1)..];
            for (code, class) in codes[usize::from(across == 0)..].iter_mut().zip(neighbours) {
                *code += weight * u16::from(*class);
            }
        }
        weight *= 3;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_tally_sets_the_rate_only_if_chance_is_far_from_explaining_it() {
        let rate_beside = |extreme: f64, seen: f64| {
            let bulk = Tally {
                seen: 200_000.0,
                extreme: 180_000.0,
            };
            let kinds = vec![bulk, Tally { seen, extreme }];
            Rings {
                codes: Plane::new(1, 1),
                patterns: Vec::new(),
                kinds,
            }
            .rate()
        };
        // At a rate of 0.9, three or fewer of 11 has a chance of 1e-6: once in some hundred images.
        assert_eq!(rate_beside(3.0, 11.0), 0.9);
        assert_eq!(rate_beside(30.0, 100.0), 0.3);
    }
}
