//! The types that samples are stored in, and the values that they span.

use std::fmt;

use crate::Error;

/// `u8`, `u16` or `f32`. No other crate can implement it.
pub trait Sample: Stored + Copy + PartialOrd + Send + Sync + 'static {}

/// An image's samples, of whichever type.
#[derive(Clone, Debug, PartialEq)]
pub enum Samples {
    U8(Vec<u8>),
    U16(Vec<u16>),
    F32(Vec<f32>),
}

/// Evaluates an expression with the vector inside [`Samples`], whatever its type.
macro_rules! with_samples {
    ($samples:expr, $name:ident => $body:expr) => {
        match $samples {
            $crate::image::sample::Samples::U8($name) => $body,
            $crate::image::sample::Samples::U16($name) => $body,
            $crate::image::sample::Samples::F32($name) => $body,
        }
    };
}
pub(crate) use with_samples;

/// The private part of [`Sample`].
#[doc(hidden)]
pub trait Stored: Sized {
    fn wrap(samples: Vec<Self>) -> Samples;
    fn unwrap(samples: Samples) -> Option<Vec<Self>>;
    fn view(samples: &Samples) -> Option<&[Self]>;
    /// Exact for every type.
    fn level(self) -> f32;
    /// The nearest value of this type.
    fn nearest(level: f32) -> Self;
}

macro_rules! sample {
    ($type:ty, $variant:ident, $nearest:expr) => {
        impl Sample for $type {}

        impl Stored for $type {
            fn wrap(samples: Vec<Self>) -> Samples {
                Samples::$variant(samples)
            }

            fn unwrap(samples: Samples) -> Option<Vec<Self>> {
                match samples {
                    Samples::$variant(samples) => Some(samples),
                    _ => None,
                }
            }

            fn view(samples: &Samples) -> Option<&[Self]> {
                match samples {
                    Samples::$variant(samples) => Some(samples),
                    _ => None,
                }
            }

            #[inline(always)]
            fn level(self) -> f32 {
                self.into()
            }

            #[inline(always)]
            fn nearest(level: f32) -> Self {
                $nearest(level)
            }
        }
    };
}

sample!(u8, U8, |level| round(level, 255.0) as u8);
sample!(u16, U16, |level| round(level, 65535.0) as u16);
sample!(f32, F32, |level| level);

/// A word whose low bits hold the nearest whole number from 0 to `greatest`, with halves rounded
/// up. A cast would do, but does not vectorise.
#[inline(always)]
pub(crate) fn round(level: f32, greatest: f32) -> u32 {
    /// From here on, the last bit of an `f32` counts 1.
    const UNITS: f32 = 8_388_608.0;

    let level = Range::up_to(greatest).clamp(level + 0.5);
    let even = level + UNITS;
    even.to_bits() - u32::from(even - UNITS > level)
}

/// The values of black and of white, and so of pepper and of salt.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub(crate) black: f32,
    pub(crate) white: f32,
}

impl Range {
    /// The scale on which the models' parameters are given.
    pub(crate) const BYTE: Self = Self::up_to(255.0);

    /// The range between two finite values, of which black is the lower.
    pub fn new(black: f32, white: f32) -> Result<Self, Error> {
        let range = Self { black, white };
        let valid = black < white && black.is_finite() && white.is_finite();
        Error::require(valid, "a range", "finite and rising", range)?;
        Ok(range)
    }

    pub(crate) const fn up_to(white: f32) -> Self {
        Self { black: 0.0, white }
    }

    /// The lowest value.
    pub fn black(self) -> f32 {
        self.black
    }

    /// The highest value.
    pub fn white(self) -> f32 {
        self.white
    }

    pub(crate) fn span(self) -> f64 {
        f64::from(self.white) - f64::from(self.black)
    }

    /// The nearest value in the range; black for NaN.
    #[inline(always)]
    pub(crate) fn clamp(self, level: f32) -> f32 {
        let Self { black, white } = self;
        let level = if level > black { level } else { black };
        if level < white { level } else { white }
    }

    /// The linear map from this range to `other`; the identity if they are equal.
    #[inline(always)]
    pub(crate) fn map_to(self, other: Self) -> impl Fn(f64) -> f64 + Copy {
        let scale = other.span() / self.span();
        let offset = f64::from(other.black) - f64::from(self.black) * scale;
        move |level| level * scale + offset
    }

    /// The range that a sensor of 8 to 16 bits would give these values, whether they fill the low
    /// bits of a word or the high ones.
    pub(crate) fn of_words(values: impl Iterator<Item = u16>) -> Self {
        let used = values.fold(0, |used, value| used | value);
        let filled = (u16::MAX.checked_shr(used.leading_zeros())).map_or(255, |all| all.max(255));
        let shifted = used.leading_zeros() == 0 && used.trailing_ones() == 0;
        let solid = used.leading_ones() + used.trailing_zeros() == 16 && used.leading_ones() >= 8;
        Self::up_to(if shifted && solid { used } else { filled }.into())
    }

    /// 0 to 1 if that holds all the finite values, and otherwise their least and greatest.
    pub(crate) fn of_floats(values: impl Iterator<Item = f32>) -> Self {
        let (low, high) = values
            .filter(|value| value.is_finite())
            .fold((f32::MAX, f32::MIN), |(low, high), value| {
                (low.min(value), high.max(value))
            });
        if low >= 0.0 && high <= 1.0 {
            Self::up_to(1.0)
        } else if low < high {
            Self {
                black: low,
                white: high,
            }
        } else {
            Self {
                black: low.min(0.0),
                white: high.max(0.0),
            }
        }
    }
}

impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.black, self.white)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_agrees_with_a_cast() {
        let halves = (-4..140_000).map(|twice| twice as f32 / 2.0);
        let near = halves.flat_map(|half| [half.next_down(), half, half.next_up()]);
        for level in near.chain([f32::NAN, f32::INFINITY, f32::MIN]) {
            assert_eq!(u8::nearest(level), (level + 0.5) as u8, "{level}");
            assert_eq!(u16::nearest(level), (level + 0.5) as u16, "{level}");
        }
    }
}
