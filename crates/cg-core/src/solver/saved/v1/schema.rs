//! The data of format 1. Users' files hold these names in this order, so nothing here may change.
//! Unknown keys are ignored: early states have a `warm`. `convert.rs` gives each field's meaning.
//!
//! `T` is a scalar, and `B` a vector: borrowed to save, and owned to resume. A line search is
//! stored as its text.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::{LineSearch, Scalar};

#[derive(Serialize, Deserialize)]
#[serde(bound(serialize = "T: Scalar, B: Serialize"))]
#[serde(bound(deserialize = "T: Scalar, B: Deserialize<'de>"))]
pub struct Contents<T, B> {
    pub entries: B,
    pub work: Work<B>,
    pub steering: Steering<B>,
    pub state: State<T>,
}

#[derive(Serialize, Deserialize)]
pub struct Work<B> {
    pub spare: B,
    pub current_is_spare: bool,
    pub gradient: B,
    pub other_gradient: B,
    pub direction: B,
    pub kept: B,
}

#[derive(Serialize, Deserialize)]
pub enum Steering<B> {
    Undecided,
    Formula,
    PreconditionedFormula(Metric<B>),
    QuasiNewton(Memory<B>),
}

#[derive(Serialize, Deserialize)]
pub struct Metric<B> {
    pub z: B,
    pub w: B,
    pub gz: f64,
    pub step: Option<Step>,
}

#[derive(Serialize, Deserialize)]
pub struct Memory<B> {
    pub most_pairs: usize,
    /// s, y, and s_i'y for each stored pair i; the newest pair first.
    pub pairs: Vec<(B, B, Vec<f64>)>,
    pub diagonals: [B; 2],
    /// `None` if there is a preconditioner.
    pub probation: Option<Probation>,
    /// `None` if the diagonals are not in use.
    pub evidence: Option<Evidence>,
}

#[derive(Serialize, Deserialize)]
pub struct Probation {
    pub tenure: Option<Tenure>,
    pub turn: f64,
    pub patience: f64,
    pub opening: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Tenure {
    pub steps: f64,
    pub misses: f64,
    pub mark: f64,
    pub since_mark: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Evidence {
    pub gain: f64,
    pub conjugate_run: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(bound = "T: Scalar")]
pub struct State<T> {
    pub request: Request,
    pub line_search: LineSearch,
    pub dimension: u64,
    pub start: Point<T>,
    pub current: Point<T>,
    pub kept: Option<Point<T>>,
    pub attempt: Option<Attempt<T>>,
    pub arrival: Option<Arrival>,
    pub size: Norms,
    pub magnitude: f64,
    pub floor: f64,
    pub stagnation: Stagnation,
    pub fruitless_searches: u32,
    pub restart: Option<Restart>,
    pub last_restart: u64,
    pub restarts: [u64; 5],
    pub iterations: u64,
    pub function_evaluations: u64,
    pub gradient_evaluations: u64,
}

#[derive(Serialize, Deserialize)]
pub enum Request {
    Gradient,
    Value,
    Observe,
    Turn,
    Finish(Status),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    GradientTolerance,
    ValueTolerance,
    IterationLimit,
    EvaluationLimit,
    TimeLimit,
    Stopped,
    Stalled,
    LineSearchFailed,
    Unbounded,
    NonFiniteValue,
    NonFiniteGradient,
    BadPreconditioner,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Restart {
    Powell,
    Periodic,
    NonFinite,
    Uphill,
    FailedSearch,
}

#[derive(Serialize, Deserialize)]
#[serde(bound = "T: Scalar")]
pub struct Point<T> {
    #[serde(with = "super::super::scalars")]
    pub value: T,
    pub gradient: Norms,
}

#[derive(Serialize, Deserialize)]
pub struct Norms {
    pub squared: f64,
    pub max: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(bound = "T: Scalar")]
pub struct Attempt<T> {
    pub search: Search,
    pub returning: Option<Verdict>,
    pub line: Line,
    pub squared_length: f64,
    pub step: f64,
    pub lowest: Option<(f64, Point<T>)>,
    pub cold: bool,
    pub diagnosis: Diagnosis,
}

#[derive(Serialize, Deserialize)]
pub struct Arrival {
    pub step: Step,
    pub unsigned: f64,
    pub accepted: bool,
    pub fall: f64,
    pub magnitude: f64,
    pub diagnosis: Diagnosis,
}

#[derive(Serialize, Deserialize)]
pub struct Step {
    pub alpha: f64,
    pub gg: f64,
    pub pp: f64,
    pub dd: f64,
    pub yy: f64,
    pub gp: f64,
    pub gy: f64,
    pub gd: f64,
    pub pd: f64,
    pub py: f64,
    pub dy: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Stagnation {
    pub lowest_value: f64,
    pub lowest_gradient: f64,
    pub last_progress: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Diagnosis {
    pub last: (f64, f64),
    pub linear_rise: f64,
}

#[derive(Serialize, Deserialize)]
pub enum Search {
    Bracket(Bracket),
    Backtrack(Backtrack),
}

#[derive(Serialize, Deserialize)]
pub struct Bracket {
    pub options: LineSearch,
    pub line: Line,
    pub near: Trial,
    pub far: Option<Trial>,
    pub passed_minimum: bool,
    pub widths: [f64; 2],
    pub retreat: f64,
    pub trials: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Backtrack {
    pub required_slope: f64,
    pub shrink: f64,
    pub trials_left: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Line {
    pub slope: f64,
    pub noise: f64,
    pub allowance: f64,
    pub may_leap: bool,
}

#[derive(Serialize, Deserialize)]
pub struct Trial {
    pub step: f64,
    pub rise: f64,
    pub slope: f64,
}

#[derive(Serialize, Deserialize)]
pub enum Verdict {
    Try(f64),
    TryValue(f64),
    Accept,
    Fail,
}
