//! How the intact samples gather. Noise alone leaves them scattered evenly.

use crate::image::plane::Plane;

/// Empirical: the standard deviations by which intact samples must prefer each other's company.
const SIGNIFICANT: f64 = 5.0;

pub(super) struct Clustering {
    /// The share of intact samples next to an intact one. Noise spares at least so many.
    pub spared: f32,
    /// That share, over the one at a distance of 3. It is 1 where the greys form wide regions, and
    /// more where they are thin strokes.
    pub thinness: f32,
}

impl Clustering {
    /// `None` if chance explains it.
    pub fn of(intact: &Plane<bool>) -> Option<Self> {
        let count = intact.count() as f64;
        let share = count / intact.values.len() as f64;
        let next = pairs(intact, 1) as f64;
        let expected = 2.0 * count * share;
        (next - expected > SIGNIFICANT * (expected * (1.0 - share) + 1.0).sqrt()).then(|| Self {
            spared: (next / (2.0 * count)) as f32,
            thinness: (next / pairs(intact, 3).max(1) as f64).clamp(1.0, 3.0) as f32,
        })
    }
}

/// The pairs of intact samples so far apart, across or down. A row runs on into the next.
fn pairs(intact: &Plane<bool>, distance: usize) -> usize {
    let count = |step: usize| {
        let later = intact.values.get(step..).unwrap_or_default();
        intact
            .values
            .iter()
            .zip(later)
            .map(|(a, b)| usize::from(a & b))
            .sum::<usize>()
    };
    count(distance) + count(distance * intact.width)
}
