//! Runs Yixuan Qiu's LBFGS++ on our objectives. It is compiled for this processor when first needed.
#![expect(unsafe_code, reason = "the peer is C++")]

use std::ffi::{c_int, c_void};
use std::process::Command;
use std::slice;
use std::sync::LazyLock;

use cg_methods::Objective;
use cg_problems::Evaluator;
use libloading::Library;

use crate::timing::{MAX_EVALUATIONS, TOLERANCE};

type Evaluate = unsafe extern "C" fn(*mut c_void, *const f64, *mut f64, usize) -> f64;
type Solve =
    unsafe extern "C" fn(Evaluate, *mut c_void, *const f64, usize, c_int, f64, usize) -> usize;

pub static SOLVE: LazyLock<Solve> = LazyLock::new(|| {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/lbfgspp.cpp");
    let library = concat!(env!("CARGO_TARGET_TMPDIR"), "/lbfgspp.so");
    let flags = "-O3 -march=native -DNDEBUG -shared -fPIC -w -I/usr/include/eigen3";
    let status = Command::new("c++")
        .args(flags.split(' '))
        .args([source, "-o", library])
        .status();
    assert!(
        status.is_ok_and(|status| status.success()),
        "LBFGS++ needs a C++ compiler, and Debian's liblbfgspp-dev and libeigen3-dev"
    );
    // SAFETY: the library is the one just built, whose function has this type. It is never unloaded.
    unsafe {
        let library = Box::leak(Box::new(Library::new(library).unwrap()));
        *library.get(b"lbfgspp").unwrap()
    }
});

/// # Safety
///
/// `objective` is an `Evaluator`, and `x` and `gradient` are distinct arrays of `n` entries.
unsafe extern "C" fn evaluate(
    objective: *mut c_void,
    x: *const f64,
    gradient: *mut f64,
    n: usize,
) -> f64 {
    // SAFETY: the caller's promise.
    let Ok(value) = unsafe {
        let (x, gradient) = (
            slice::from_raw_parts(x, n),
            slice::from_raw_parts_mut(gradient, n),
        );
        (*objective.cast::<Evaluator>()).value_and_gradient(x, gradient)
    };
    value
}

/// The number of evaluations, if the run converges.
pub fn solve(pairs: c_int, objective: &mut Evaluator, start: &[f64]) -> Option<u64> {
    let (objective, budget) = ((&raw mut *objective).cast(), MAX_EVALUATIONS as usize);
    // SAFETY: the C++ side copies `start`, and calls `evaluate` with vectors of its length.
    let count = unsafe {
        SOLVE(
            evaluate,
            objective,
            start.as_ptr(),
            start.len(),
            pairs,
            TOLERANCE,
            budget,
        )
    };
    (count > 0).then_some(count as u64)
}
