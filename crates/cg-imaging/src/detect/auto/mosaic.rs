//! Recognises the raw data of a colour camera.

use crate::Image;

/// Empirical: the share of places by which those that look like a mosaic outnumber their opposites.
const MARGIN: f32 = 0.2;

/// Whether samples are more like those two pixels away than like their neighbours, both along the
/// rows and down the columns. In any other picture it is the other way round.
pub(crate) fn is_mosaic(image: &Image) -> bool {
    let (width, height) = (image.width(), image.height());
    if image.channels().colours() != 1 || width.min(height) < 16 {
        return false;
    }
    let (mut votes, mut total) = ([0.0; 2], 0.0);
    let mut rows = [(); 3].map(|()| vec![0.0; width]);
    // Odd steps visit all four sites.
    for top in (0..height - 2).step_by((height / 64) | 1) {
        for (y, row) in (top..).zip(&mut rows) {
            image.read_levels(0, y * width, row);
        }
        for x in (0..width - 2).step_by((width / 128) | 1) {
            let (own, across, down) = (
                rows[0][x],
                [rows[0][x + 1], rows[0][x + 2]],
                [rows[1][x], rows[2][x]],
            );
            for (votes, others) in votes.iter_mut().zip([across, down]) {
                let [near, far] = others.map(|other| (other - own).abs());
                *votes += f32::from(near > 2.0 * far) - f32::from(far > 2.0 * near);
            }
            total += 1.0;
        }
    }
    votes.iter().all(|votes| *votes > MARGIN * total)
}
