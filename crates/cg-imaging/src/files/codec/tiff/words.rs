//! Between a page's words and the three types that an image's samples can have.
//!
//! Unsigned words of up to 16 bits are `u8` or `u16`, and all others are `f32`.

use half::f16;

use crate::files::ifd::layout::Layout;
use crate::files::ifd::tag::sample_format::{FLOAT, SIGNED, UNSIGNED};
use crate::image::sample::Samples;

#[inline]
pub(super) fn get(word: &[u8]) -> u64 {
    word.iter()
        .rev()
        .fold(0, |value, byte| value << 8 | u64::from(*byte))
}

#[inline]
pub(super) fn set(word: &mut [u8], value: u64) {
    word.iter_mut()
        .zip(value.to_le_bytes())
        .for_each(|(byte, new)| *byte = new);
}

pub(super) fn is_held_as_float(layout: &Layout) -> bool {
    layout.sample_format != UNSIGNED || layout.bits > 16
}

/// Whether `f32` cannot hold every word exactly.
pub(super) fn is_wide(layout: &Layout) -> bool {
    layout.bits >= 32 && (layout.sample_format, layout.bits) != (FLOAT, 32)
}

pub(super) fn to_level(word: u64, layout: &Layout) -> f32 {
    let unused = 64 - layout.bits;
    match (layout.sample_format, layout.bits) {
        (FLOAT, 16) => f16::from_bits(word as u16).to_f32(),
        (FLOAT, 32) => f32::from_bits(word as u32),
        // A finite sample must not become infinite, which would mark it as damaged.
        (FLOAT, _) => match f64::from_bits(word) {
            value if value.is_finite() => (value as f32).clamp(f32::MIN, f32::MAX),
            value => value as f32,
        },
        (SIGNED, _) => ((word << unused).cast_signed() >> unused) as f32,
        _ => word as f32,
    }
}

/// The nearest word.
pub(super) fn of_value(value: f64, layout: &Layout) -> u64 {
    let unused = 64 - layout.bits;
    match (layout.sample_format, layout.bits) {
        (FLOAT, 16) => f16::from_f32(value as f32).to_bits().into(),
        (FLOAT, 32) => (value as f32).to_bits().into(),
        (FLOAT, _) => value.to_bits(),
        (SIGNED, _) => (value.round() as i64)
            .clamp(i64::MIN >> unused, i64::MAX >> unused)
            .cast_unsigned(),
        _ => (value.round() as u64).min(u64::MAX >> unused),
    }
}

pub(super) fn to_samples(words: Vec<u8>, layout: &Layout) -> Samples {
    if is_held_as_float(layout) {
        let words = words.chunks_exact(layout.sample_size());
        Samples::F32(words.map(|word| to_level(get(word), layout)).collect())
    } else if layout.bits > 8 {
        Samples::U16(
            words
                .as_chunks()
                .0
                .iter()
                .map(|word| u16::from_le_bytes(*word))
                .collect(),
        )
    } else {
        Samples::U8(words)
    }
}

/// Each sample as a word of its own type.
pub(super) fn of_own_type(samples: &Samples) -> Vec<u8> {
    match samples {
        Samples::U8(bytes) => bytes.clone(),
        Samples::U16(values) => values.iter().flat_map(|v| v.to_le_bytes()).collect(),
        Samples::F32(values) => values.iter().flat_map(|v| v.to_le_bytes()).collect(),
    }
}

/// The words for samples. Where a sample is still what its `original` word gave, that is kept.
pub(super) fn of_samples(samples: &Samples, layout: &Layout, original: &[u8]) -> Vec<u8> {
    let size = layout.sample_size();
    match samples {
        Samples::F32(levels) if (layout.sample_format, layout.bits) != (FLOAT, 32) => {
            let mut words = original.to_vec();
            words.resize(levels.len() * size, 0);
            for (word, level) in words.chunks_exact_mut(size).zip(levels) {
                if to_level(get(word), layout).to_bits() != level.to_bits() {
                    set(word, of_value((*level).into(), layout));
                }
            }
            words
        }
        _ => of_own_type(samples),
    }
}
