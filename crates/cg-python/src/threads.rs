//! Keeps rayon usable after a fork, as `multiprocessing` makes one.

use std::process;
use std::sync::OnceLock;

use pyo3::PyResult;
use pyo3::exceptions::PyRuntimeError;

static IMPORTING_PROCESS: OnceLock<u32> = OnceLock::new();

pub fn note_process() {
    IMPORTING_PROCESS.get_or_init(process::id);
}

/// Call before any work that may be parallel. A forked child inherits the global pool without its
/// threads, and would wait for them for ever. So there the calling thread becomes a pool of one.
pub fn prepare() -> PyResult<()> {
    let is_forked = IMPORTING_PROCESS.get() != Some(&process::id());
    if is_forked && rayon::current_thread_index().is_none() {
        let builder = rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .use_current_thread();
        let pool = builder
            .build()
            .map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        // The thread belongs to this pool for the rest of its life.
        std::mem::forget(pool);
    }
    Ok(())
}
