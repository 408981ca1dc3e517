//! PNG, still or animated. The `png` crate does the pixels; `chunks` keeps the rest.

mod chunks;
mod decode;
mod encode;

pub(in crate::files) use decode::decode;
pub(in crate::files) use encode::encode;
