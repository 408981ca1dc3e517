//! The crate as its users see it.

mod auto;
mod batch;
mod common;
mod detectors;
mod formats;
mod median;
mod metrics;
mod noise;
mod pins;
mod same_bits;
mod steered;
mod two_phase;
