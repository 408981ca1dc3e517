//! A quick test for outliers, to tell a user who ran the wrong detector.

use rayon::prelude::*;

use crate::Image;
use crate::detect::rings::peaks;
use crate::image::levels::Levels;
use crate::image::plane::Plane;
use crate::image::sample::Samples;

// All these are empirical. In 17 clean photographs and scans, at most 27 in a million samples were
// peaks.
const SUSPICIOUS_SHARE: f64 = 1e-4;
/// Peaks this many times higher than the threshold are suspicious however rare.
const STRONG_PEAK: f32 = 3.0;
const MIN_PEAKS: usize = 3;

/// Rows that are looked at together.
const BAND: usize = 32;

/// Whether an image has more single-pixel spots than photographs do. Unless `thorough`, only a few
/// bands of rows are looked at.
pub(crate) fn has_outliers(image: &Image, levels: Levels, thorough: bool) -> bool {
    // With a few levels, any difference is large.
    if !matches!(image.samples, Samples::F32(_)) && levels.step() < 0.1 {
        return false;
    }
    let (width, height, colours) = (image.width(), image.height(), image.channels().colours());
    let stride = if thorough {
        BAND
    } else {
        (height / 4).max(BAND)
    };
    let scan = |(top, channel): (usize, usize)| {
        let mut band = Plane::new(width, (BAND + 2).min(height - top));
        image.read_levels(channel, top * width, &mut band.values);
        let band = levels.plane(band);
        let rows = 1..band.height - 1;
        let mut counts = [rows.len() * width, 0, 0];
        for y in rows {
            let count = peaks(&band, y, 1, 1.0).len();
            counts[1] += count;
            counts[2] += if count > 0 {
                peaks(&band, y, 1, STRONG_PEAK).len()
            } else {
                0
            };
        }
        counts
    };
    let bands = (0..height)
        .step_by(stride)
        .flat_map(|top| (0..colours).map(move |channel| (top, channel)));
    let counts = bands.collect::<Vec<_>>().into_par_iter().map(scan);
    let [seen, peaks, strong] = counts.reduce(|| [0; 3], |a, b| [0, 1, 2].map(|i| a[i] + b[i]));
    strong >= MIN_PEAKS || (peaks >= 2 * MIN_PEAKS && peaks as f64 > SUSPICIOUS_SHARE * seen as f64)
}
