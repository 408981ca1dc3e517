//! TIFF and BigTIFF.
//!
//! Reading goes from directories (`decode`) through strips and tiles (`chunks`, `compression`) to
//! the meaning of the samples (`interpret`). Between those steps, a page's samples are *words*:
//! little-endian, of 1, 2, 4 or 8 bytes, with all the samples of a pixel together.

mod ccitt;
mod chunks;
mod compression;
mod decode;
mod encode;
mod interpret;
mod stack;
mod words;
mod ycbcr;

pub(in crate::files) use decode::decode;
pub(in crate::files) use encode::encode;
