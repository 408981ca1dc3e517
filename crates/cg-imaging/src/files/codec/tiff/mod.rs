//! TIFF. The `tiff` crate handles directories and compression; this module interprets the samples.

mod common;
mod decode;
mod encode;
mod layout;
mod retag;
mod tags;

pub(in crate::files) use decode::decode;
pub(in crate::files) use encode::encode;
