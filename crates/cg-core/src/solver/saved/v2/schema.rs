//! The data that format 2 adds. Users' files hold these names, so nothing here may change.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::solver::saved::v1;

#[derive(Serialize, Deserialize)]
pub struct Additions<B> {
    /// If set, it replaces the `steering` of format 1.
    pub lbfgs: Option<Lbfgs<B>>,
    pub bounds: Option<Bounds<B>>,
    /// Empty unless the run began under the default test.
    pub sizes: B,
    pub progress: Progress,
    pub measured_noise: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Lbfgs<B> {
    pub most_pairs: usize,
    pub longest_row: usize,
    pub preconditioned: bool,
    /// s_j, y_j, and s_i'y_j for up to `longest_row` values of i from j on; the newest pair first.
    pub pairs: Vec<(B, B, Vec<f64>)>,
    pub s0_y1: f64,
    pub diagonal: B,
    pub separable_steps: Option<u64>,
    pub gain: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub struct Bounds<B> {
    pub lower: B,
    pub upper: B,
    pub whole_gradient: B,
    /// At the current point, the stored best point, and the search's lowest trial.
    pub active: [u64; 3],
    pub newly_held: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Progress {
    pub negligible_steps: u64,
    pub probe: Option<Probe>,
    pub failures: u32,
    pub last_failure: Option<(u64, f64)>,
    pub on_plateau: bool,
    pub rescaled: bool,
    pub outcome: Option<Outcome>,
}

#[derive(Serialize, Deserialize)]
pub struct Probe {
    pub round: u32,
    pub moved: f64,
    pub dead_end: Option<v1::schema::Status>,
}

#[derive(Serialize, Deserialize)]
pub enum Outcome {
    RoundingLimit,
    Plateau,
    Other(v1::schema::Status),
}
