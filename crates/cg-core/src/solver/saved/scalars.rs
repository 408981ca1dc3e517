//! Scalars as little-endian bytes: an `f32` as itself, and any other as the `f64` parts that add up
//! to it. That asks nothing of the type, and keeps the NaN that its own serialisation may refuse.

use alloc::vec::Vec;
use core::slice;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::bytes;
use crate::Scalar;
use crate::solver::buffer::Buffer;

const fn width<T>() -> usize {
    match size_of::<T>() {
        ..=4 => 4,
        size => size.next_multiple_of(8),
    }
}

fn write<T: Scalar>(value: T, bytes: &mut [u8]) {
    if let [_, _, _, _] = bytes {
        return bytes.copy_from_slice(&(value.to_double() as f32).to_le_bytes());
    }
    let mut rest = value;
    for place in bytes.as_chunks_mut().0 {
        let part = rest.to_double();
        *place = part.to_le_bytes();
        rest = if part.is_finite() {
            rest - T::from_double(part)
        } else {
            T::zero()
        };
    }
}

fn read<T: Scalar>(bytes: &[u8]) -> T {
    if let Ok(single) = bytes.try_into() {
        return T::from_double(f32::from_le_bytes(single).into());
    }
    let parts = bytes
        .as_chunks()
        .0
        .iter()
        .map(|part| f64::from_le_bytes(*part));
    // Adding a zero would lose the sign of -0.
    let parts = parts
        .enumerate()
        .filter(|&(index, part)| index == 0 || part != 0.0);
    let sum = parts.map(|(_, part)| T::from_double(part)).reduce(T::add);
    sum.unwrap_or(T::zero())
}

/// Scalars that are saved with every bit.
pub struct Exact<'a, T>(pub &'a [T]);

impl<T: Scalar> Serialize for Exact<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut all = alloc::vec![0; self.0.len() * width::<T>()];
        for (&value, bytes) in self.0.iter().zip(all.chunks_exact_mut(width::<T>())) {
            write(value, bytes);
            if value.is_finite() && read::<T>(bytes) != value {
                return Err(ser::Error::custom("inexact"));
            }
        }
        bytes::serialize(&all, serializer)
    }
}

impl<T: Scalar> Serialize for Buffer<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Exact(self).serialize(serializer)
    }
}

impl<'de, T: Scalar> Deserialize<'de> for Buffer<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let all: Vec<u8> = bytes::deserialize(deserializer)?;
        let values = all.chunks_exact(width::<T>());
        let mut buffer = Self::reserved(values.len()).ok_or(de::Error::custom("out of memory"))?;
        values.for_each(|bytes| buffer.push(read(bytes)));
        Ok(buffer)
    }
}

/// For a field of one scalar.
pub fn serialize<T: Scalar, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    Exact(slice::from_ref(value)).serialize(serializer)
}

pub fn deserialize<'de, T: Scalar, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    match *Buffer::deserialize(deserializer)? {
        [value] => Ok(value),
        _ => Err(de::Error::custom("expected one scalar")),
    }
}
