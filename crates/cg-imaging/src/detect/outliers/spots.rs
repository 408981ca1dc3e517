//! Spots of one or more pixels that are brighter or darker than a whole ring around them.

use rayon::prelude::*;

use super::Outliers;
use crate::detect::rings::{MIN_HEIGHT, Peak, peaks};
use crate::image::plane::Plane;

// All these are empirical.
/// A spot holds what is beyond the ring by this share of its peak's height.
const EDGE_HEIGHT: f32 = 0.1;
/// A spot of one pure colour is seldom real, so it may be this many times as wide.
const COLOURED: usize = 4;
/// The pixels around such a spot that it tints.
pub(crate) const RIM: usize = 2;

/// The samples in spots, for each colour. Only `sparse` defects are taken for a sensor's, which
/// demosaicing spreads over pixels and colours and gives a faint rim.
pub(super) fn find(planes: &[Plane<f32>], settings: &Outliers, sparse: bool) -> Vec<Plane<bool>> {
    let Outliers {
        threshold,
        spot_size,
    } = *settings;
    let mut found = vec![Plane::new(planes[0].width, planes[0].height); planes.len()];
    let demosaiced = sparse && planes.len() > 1 && spot_size > 1;
    let mut spread = found[0].clone();
    for (channel, plane) in planes.iter().enumerate() {
        for spot in spots(plane, spot_size, threshold) {
            spot.into_iter()
                .for_each(|index| found[channel].values[index] = true);
        }
        if demosaiced {
            let spots = coloured_spots(planes, channel, settings).into_iter();
            spots
                .flatten()
                .for_each(|index| spread.values[index] = true);
        }
    }
    let spread = spread.dilate(RIM);
    found.iter().map(|found| found.or(&spread)).collect()
}

/// The indices in each spot where one colour exceeds both others, from its peak on.
pub(crate) fn coloured_spots(
    planes: &[Plane<f32>],
    channel: usize,
    settings: &Outliers,
) -> Vec<Vec<usize>> {
    let others = planes[(channel + 1) % 3].zip(&planes[(channel + 2) % 3], f32::max);
    let excess = planes[channel].zip(&others, |own, others| own - others);
    let spots = spots(
        &excess,
        COLOURED * settings.spot_size,
        0.8 * settings.threshold,
    );
    spots
        .filter(|spot| spot.len() > 3 && excess.values[spot[0]] > MIN_HEIGHT)
        .collect()
}

/// The indices in each spot up to `size` pixels across.
fn spots(plane: &Plane<f32>, size: usize, threshold: f32) -> impl Iterator<Item = Vec<usize>> {
    let radii = std::iter::successors(Some(size / 2 + 1), |radius| {
        Some(radius * 2 / 3).filter(|r| *r > 0)
    });
    radii.flat_map(move |radius| {
        let row = |y| {
            peaks(plane, y, radius, threshold)
                .into_iter()
                .map(move |peak| (y, peak))
        };
        let peaks: Vec<_> = (0..plane.height)
            .into_par_iter()
            .flat_map_iter(row)
            .collect();
        peaks
            .into_iter()
            .map(move |(y, peak)| extent(plane, &peak, y, radius))
    })
}

/// The index of a peak, then those of the samples joined to it that stand out from its ring too.
fn extent(plane: &Plane<f32>, peak: &Peak, y: usize, radius: usize) -> Vec<usize> {
    let (level, (least, greatest)) = (plane.row(y)[peak.x], peak.ring);
    let height = |other: f32| {
        if level > greatest {
            other - greatest
        } else {
            least - other
        }
    };
    let inside =
        |centre: usize, size: usize| (centre + 1).saturating_sub(radius)..size.min(centre + radius);
    let (columns, rows) = (inside(peak.x, plane.width), inside(y, plane.height));
    let mut seen = vec![false; columns.len() * rows.len()];
    let (mut spot, mut pending) = (Vec::new(), vec![(peak.x, y)]);
    while let Some((x, y)) = pending.pop() {
        if columns.contains(&x)
            && rows.contains(&y)
            && !std::mem::replace(
                &mut seen[(y - rows.start) * columns.len() + x - columns.start],
                true,
            )
            && height(plane.row(y)[x]) > EDGE_HEIGHT * height(level)
        {
            spot.push(y * plane.width + x);
            pending.extend([
                (x + 1, y),
                (x.wrapping_sub(1), y),
                (x, y + 1),
                (x, y.wrapping_sub(1)),
            ]);
        }
    }
    spot
}
