//! Seeded impulse noise.

use crate::image::plane::for_each_row;
use crate::image::sample::{Samples, Stored, with_samples};
use crate::{Error, Image};

/// Impulse noise, which replaces each colour sample independently with a given probability.
///
/// A seed gives the same noise in every version and on every machine. Colour sample `i`, counted
/// from 0 in buffer order without alpha, takes output `i` of the SplitMix64 generator started from
/// the seed. The top 53 bits of that make a number u in [0, 1), and the sample is replaced if
/// u < density: with salt if u < density * salt share, and otherwise with pepper.
///
/// ```
/// use cg_imaging::{Channels, Image, Noise};
///
/// let grey = Image::new(100, 100, Channels::Grey, vec![128_u8; 10_000])?;
/// let noisy = Noise::salt_and_pepper(0.3).seed(7).apply(&grey)?;
/// let intact = noisy.samples::<u8>().unwrap().iter().filter(|s| **s == 128);
/// assert!(intact.count().abs_diff(7000) < 200);
/// # Ok::<(), cg_imaging::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Noise {
    density: f64,
    /// `None` for random values.
    salt_share: Option<f64>,
    seed: u64,
}

impl Noise {
    /// Black and white impulses, equally likely, at a density from 0 to 1.
    pub fn salt_and_pepper(density: f64) -> Self {
        Self::random_valued(density).salt_share(0.5)
    }

    /// Impulses spread evenly over the image's range, as u / density is over [0, 1).
    pub fn random_valued(density: f64) -> Self {
        Self {
            density,
            salt_share: None,
            seed: 0,
        }
    }

    /// Makes this share of the impulses white and the rest black.
    #[must_use]
    pub fn salt_share(mut self, share: f64) -> Self {
        self.salt_share = Some(share);
        self
    }

    /// Chooses the pattern. The default is 0.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// A noisy copy of `image`.
    pub fn apply(&self, image: &Image) -> Result<Image, Error> {
        let share = self.salt_share.unwrap_or(0.0);
        for (name, value) in [("the density", self.density), ("the salt share", share)] {
            Error::require((0.0..=1.0).contains(&value), name, "from 0 to 1", value)?;
        }
        let range = image.range();
        let whole = !matches!(image.samples, Samples::F32(_));
        let impulse = |u: f64| match self.salt_share {
            Some(share) if u < self.density * share => range.white,
            Some(_) => range.black,
            None if whole => range.black + (u / self.density * (range.span() + 1.0)).floor() as f32,
            None => (f64::from(range.black) + u / self.density * range.span()) as f32,
        };
        let (width, count) = (image.width(), image.channels().count());
        let colours = image.channels().colours();
        let mut noisy = image.clone();
        with_samples!(&mut noisy.samples, samples => for_each_row(samples, width * count, |y, row| {
            for (x, pixel) in row.chunks_exact_mut(count).enumerate() {
                for (channel, sample) in pixel[..colours].iter_mut().enumerate() {
                    let u = uniform(self.seed, (y * width + x) * colours + channel);
                    if u < self.density {
                        *sample = Stored::nearest(range.clamp(impulse(u)));
                    }
                }
            }
        }));
        Ok(noisy)
    }
}

/// A number in [0, 1) from output `index` of SplitMix64.
pub(crate) fn uniform(seed: u64, index: usize) -> f64 {
    (split_mix_64(seed, index as u64) >> 11) as f64 / (1_u64 << 53) as f64
}

/// The generator's state is a counter, so any output can be had without those before it.
fn split_mix_64(seed: u64, index: u64) -> u64 {
    let z = seed.wrapping_add((index + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
