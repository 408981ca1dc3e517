//! Holes too wide for a tile's margin.
//!
//! Neighbouring tiles would disagree inside such a hole. So it is first filled at half the size,
//! and its middle is then held fixed while the tiles solve for its rim.

use super::Estimate;
use crate::Error;
use crate::image::plane::Plane;
use crate::numeric::fill::enlarge_row;

/// The width of the rim, which is within every tile's margin.
const RIM: usize = 6;

/// Fills the large `holes` of an estimate with what `inpaint` makes of them at half the size.
/// If there are any, returns the masks without their middles.
pub(super) fn bridge(
    estimate: &mut Estimate,
    holes: &[Plane<bool>],
    inpaint: impl FnOnce(Estimate) -> Result<(), Error>,
) -> Result<Option<Vec<Plane<bool>>>, Error> {
    let middle = |holes: &Plane<bool>| holes.map(|hole| !hole).dilate(RIM).map(|near| !near);
    let middles: Vec<_> = holes.iter().map(middle).collect();
    if middles.iter().all(|middle| middle.count() == 0) {
        return Ok(None);
    }
    let large: Vec<_> = middles.iter().map(|middle| middle.dilate(RIM)).collect();
    let mut planes: Vec<_> = estimate
        .planes
        .iter()
        .map(|plane| halve(plane, |[a, b, c, d]| 0.25 * ((a + b) + (c + d))))
        .collect();
    let masks = large.iter().map(|large| {
        let any = halve(large, |hole| hole.contains(&true));
        // What is intact may be thinner than the coarse pixels.
        if any.values.contains(&false) {
            any
        } else {
            halve(large, |hole| !hole.contains(&false))
        }
    });
    inpaint(Estimate {
        planes: &mut planes,
        masks: &masks.collect::<Vec<_>>(),
        ..*estimate
    })?;
    for ((plane, coarse), large) in estimate.planes.iter_mut().zip(&planes).zip(&large) {
        for y in 0..plane.height {
            for ((level, coarse), hole) in plane
                .row_mut(y)
                .iter_mut()
                .zip(enlarge_row(coarse, y))
                .zip(large.row(y))
            {
                *level = if *hole { coarse } else { *level };
            }
        }
    }
    let rims = estimate.masks.iter().zip(&middles);
    Ok(Some(
        rims.map(|(mask, middle)| mask.zip(middle, |masked, middle| masked & !middle))
            .collect(),
    ))
}

/// Merges each 2x2 block. An odd last row or column counts twice.
fn halve<T: Copy + Default + Send + Sync>(plane: &Plane<T>, merge: fn([T; 4]) -> T) -> Plane<T> {
    Plane::from_rows(
        plane.width.div_ceil(2),
        plane.height.div_ceil(2),
        |y, row| {
            let (upper, lower) = (
                plane.row(2 * y),
                plane.row((2 * y + 1).min(plane.height - 1)),
            );
            for (value, (upper, lower)) in row.iter_mut().zip(upper.chunks(2).zip(lower.chunks(2)))
            {
                *value = merge([
                    upper[0],
                    upper[upper.len() - 1],
                    lower[0],
                    lower[lower.len() - 1],
                ]);
            }
        },
    )
}
