//! Damage that is too rare to learn from, and is masked spot by spot.

use super::spots::{Spot, Survey};
use crate::detect::{Outliers, outliers};
use crate::image::damage::{Damage, Observed};
use crate::image::plane::Plane;

// These are empirical.
/// The height of a hot pixel that nothing else explains, in grey levels.
const HOT: f32 = 64.0;
/// Fewer spots of a pure colour are no sign of a sensor's defects.
const MIN_PURE: usize = 4;

/// Masks the spots that are damage beyond doubt. A lens spreads every detail over several of a
/// `sensor`'s pixels, so there a single one needs no wide quiet area around it.
pub(super) fn add_spots(surveys: &[Survey], sensor: bool, damage: &mut Damage) {
    for (channel, survey) in surveys.iter().enumerate() {
        let is_damage = |spot: &&Spot| match spot.is_single() {
            true if sensor && spot.height.abs() > HOT => true,
            true => spot.is_lone() || (survey.single > 0.0 && !survey.plain),
            false => spot.is_lone() && survey.wide > 0.0,
        };
        let mut mask = damage.mask[channel].clone();
        for spot in survey.spots.iter().filter(is_damage) {
            spot.samples
                .iter()
                .for_each(|index| mask.values[*index] = true);
        }
        damage.add(channel, &mask);
    }
}

/// Whether hardly any spot is as high as a hot pixel.
pub(super) fn are_faint(surveys: &[Survey]) -> bool {
    let spots = surveys.iter().flat_map(|survey| &survey.spots);
    20 * spots.clone().filter(|spot| spot.height.abs() > HOT).count() < spots.count()
}

/// Masks what demosaicing has made of hot pixels: small spots of pure red, green or blue. Nothing is
/// masked unless they come in several colours, which lamps and stains seldom do.
pub(super) fn add_coloured_spots(input: &Observed, damage: &mut Damage) -> bool {
    if input.planes.len() < 3 {
        return false;
    }
    let planes = input.levels.planes(input.planes.clone());
    let spots =
        [0, 1, 2].map(|channel| outliers::coloured_spots(&planes, channel, &Outliers::new()));
    let pure = [0, 1, 2].map(|channel| {
        let at = |colour: usize, index: usize| planes[(channel + colour) % 3].values[index];
        let mut peaks: Vec<_> = spots[channel]
            .iter()
            .filter_map(|spot| {
                spot.iter()
                    .min()
                    .filter(|_| at(0, spot[0]) > 2.0 * at(1, spot[0]).max(at(2, spot[0])))
            })
            .collect();
        // One spot is found from each of its peaks.
        peaks.sort_unstable();
        peaks.dedup();
        peaks.len()
    });
    if pure.iter().sum::<usize>() - pure.iter().max().unwrap_or(&0) < MIN_PURE {
        return false;
    }
    let mut mask = Plane::new(planes[0].width, planes[0].height);
    spots
        .into_iter()
        .flatten()
        .flatten()
        .for_each(|index| mask.values[index] = true);
    let mask = mask.dilate(outliers::RIM);
    (0..3).for_each(|channel| damage.add(channel, &mask));
    true
}
