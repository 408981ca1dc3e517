//! Restores a Bayer mosaic as a picture whose four quarters are its four sites.
//!
//! The quarters mirror each other, so that they meet at the same place in the scene, and a dead row
//! or column still crosses the whole picture.

use super::Restoration;
use crate::image::plane::{Plane, reflect};
use crate::image::sample::{Stored, with_samples};
use crate::{Error, Finding, Image, Mask, Range, Shape};

// These are empirical.
/// The share of a glint's height that an adjacent site must show: from the first, where that site
/// is smooth, to the second.
const GLINT: Range = Range {
    black: 0.04,
    white: 0.18,
};
/// In denser damage, adjacent sites are often hit by chance.
const SPARSE: f64 = 0.02;

/// Moves the pixels of a buffer from a mosaic to its quarters, or `back`.
fn rearrange<T: Copy>(values: &mut [T], Shape { width, height, .. }: Shape, back: bool) {
    let place = |at: usize, size: usize| {
        if at.is_multiple_of(2) {
            at / 2
        } else {
            size - 1 - at / 2
        }
    };
    let (source, count) = (values.to_vec(), values.len() / (width * height));
    for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
        let (own, moved) = (y * width + x, place(y, height) * width + place(x, width));
        let (from, to) = if back { (moved, own) } else { (own, moved) };
        (0..count)
            .for_each(|channel| values[count * to + channel] = source[count * from + channel]);
    }
}

/// Restores a mosaic whose `known` samples are damaged for certain.
pub(super) fn restore(
    image: &Image,
    known: &Plane<bool>,
    restore: impl FnOnce(&Image, &Mask) -> Result<Restoration, Error>,
) -> Result<Restoration, Error> {
    let shape = image.shape();
    Error::require(
        shape.channels.colours() == 1,
        "a Bayer mosaic",
        "grey",
        shape,
    )?;
    let (mut quarters, mut mask) = (image.clone(), known.clone());
    with_samples!(&mut quarters.samples, samples => rearrange(samples, shape, false));
    rearrange(&mut mask.values, shape, false);
    let mut restored = restore(&quarters, &Mask { planes: vec![mask] })?;
    with_samples!(&mut restored.image.samples, samples => rearrange(samples, shape, true));
    rearrange(&mut restored.mask.planes[0].values, shape, true);
    if let [Finding::Impulses { share }] = &mut restored.findings[..]
        && *share < SPARSE
    {
        let range = image.range();
        let (observed, mask) = (image.plane(0, range), &mut restored.mask.planes[0]);
        let glints = glints(
            &observed,
            &restored.image.plane(0, range),
            &mask.zip(known, |replaced, known| replaced & !known),
        );
        let count = shape.channels.count();
        with_samples!(&mut restored.image.samples, samples => {
            let original = Stored::view(&image.samples).unwrap_or_default();
            glints.iter().for_each(|index| samples[count * index] = original[count * index]);
        });
        glints.iter().for_each(|index| mask.values[*index] = false);
        restored.replaced_samples -= glints.len();
        *share = (restored.replaced_samples - known.count()) as f64 / mask.values.len() as f64;
        // The quarters still show the glints as spots.
        restored.outliers_remain &= glints.is_empty();
        restored
            .findings
            .retain(|finding| *finding != Finding::Impulses { share: 0.0 });
    }
    restored.findings.insert(0, Finding::Mosaic);
    Ok(restored)
}

/// The indices of those `replaced` samples that two of the adjacent sites saw too. Light spreads
/// over the sites, and a hot pixel does not.
fn glints(observed: &Plane<f32>, restored: &Plane<f32>, replaced: &Plane<bool>) -> Vec<usize> {
    const SIDES: [(isize, isize); 4] = [(-1, 0), (1, 0), (0, -1), (0, 1)];
    let (width, height) = (observed.width, observed.height);
    let at =
        |plane: &Plane<f32>, x: isize, y: isize| plane.row(reflect(y, height))[reflect(x, width)];
    // A sample's residual, as a multiple of what a glint of this height must cause.
    let evidence = |x, y, height: f32| {
        let mut around = SIDES.map(|(dx, dy)| at(restored, x + 2 * dx, y + 2 * dy));
        around.sort_unstable_by(f32::total_cmp);
        let residual = at(observed, x, y) - 0.25 * around.iter().sum::<f32>();
        residual / height / GLINT.clamp((around[3] - around[0]) / height.abs())
    };
    let is_glint = |index: &usize| {
        let (x, y) = ((index % width) as isize, (index / width) as isize);
        let own = observed.values[*index] - restored.values[*index];
        let mut shares = SIDES.map(|(dx, dy)| evidence(x + dx, y + dy, own));
        shares.sort_unstable_by(f32::total_cmp);
        shares[2] + shares[3] > 2.0
    };
    (0..width * height)
        .filter(|index| replaced.values[*index])
        .filter(is_glint)
        .collect()
}
