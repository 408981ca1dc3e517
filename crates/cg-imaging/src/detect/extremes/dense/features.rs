//! What lies around a sample, at every distance.

use crate::Range;
use crate::image::plane::Plane;
use crate::numeric::summed_area::SummedArea;

/// The squares around a sample. Each, less the one before, is a band.
const RADII: [usize; 8] = [0, 1, 2, 4, 7, 12, 20, 34];
const BANDS: usize = RADII.len() - 1;

/// A constant, and three means for each band. The sample itself is in none.
pub(super) const FEATURES: usize = 1 + 3 * BANDS;
pub(super) type Features = [f32; FEATURES];

pub(super) struct Surroundings([SummedArea; 3]);

impl Surroundings {
    /// Counts the intact samples, the excess of white over black, and the intact samples' levels.
    pub fn new(plane: &Plane<f32>, range: Range) -> Self {
        let Range { black, white } = range;
        let intact = |value: f32| i32::from((value != black) & (value != white));
        let level = range.map_to(Range::BYTE);
        Self([
            SummedArea::new(plane, intact),
            SummedArea::new(plane, |value| {
                i32::from(value == white) - i32::from(value == black)
            }),
            SummedArea::new(plane, |value| {
                intact(value) * (i32::from(level(value.into()) as u8) - 128)
            }),
        ])
    }

    pub fn of(&self, x: usize, y: usize) -> Features {
        let areas = RADII.map(|radius| self.0[0].area(x, y, radius));
        let mut features = [1.0; FEATURES];
        for (counter, means) in self.0.iter().zip(features[1..].as_chunks_mut::<BANDS>().0) {
            let sums = RADII.map(|radius| counter.around(x, y, radius));
            for (band, mean) in means.iter_mut().enumerate() {
                let area = (areas[band + 1] - areas[band]).max(1);
                *mean = (sums[band + 1] - sums[band]) as f32 / area as f32;
            }
        }
        features
    }
}

/// Gives each feature but the constant a mean of 0 and a variance of 1.
pub(super) struct Standard {
    means: Features,
    scales: Features,
}

impl Standard {
    pub fn of<'a>(all: impl ExactSizeIterator<Item = &'a Features>) -> Self {
        let (count, mut moments) = (all.len() as f64, [[0.0; 2]; FEATURES]);
        for features in all {
            for ([mean, square], feature) in moments.iter_mut().zip(features.map(f64::from)) {
                *mean += feature / count;
                *square += feature * feature / count;
            }
        }
        let mut means = moments.map(|[mean, _]| mean as f32);
        let mut scales =
            moments.map(|[mean, square]| (1.0 / (square - mean * mean).max(1e-8).sqrt()) as f32);
        (means[0], scales[0]) = (0.0, 1.0);
        Self { means, scales }
    }

    pub fn apply(&self, features: Features) -> Features {
        std::array::from_fn(|k| (features[k] - self.means[k]) * self.scales[k])
    }
}
