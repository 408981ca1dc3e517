use alloc::string::{String, ToString};

use crate::InvalidOption;

/// The newest format.
pub(super) const FORMAT: u32 = 2;

/// Why a run could not be saved or resumed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum StateError {
    /// The bytes are cut short or altered, or were never a state.
    #[error("the saved state is damaged, or is not a saved state")]
    Damaged,
    /// A later release wrote it.
    #[error("the saved state has format {0}, but this release reads up to format {FORMAT}")]
    UnknownFormat(u32),
    /// It belongs to another kind of run.
    #[error("the state was saved with the {what} {saved}, not {given}")]
    #[non_exhaustive]
    Mismatch {
        /// What differs, such as "method".
        what: &'static str,
        /// That of the saved run.
        saved: String,
        /// That of the one to resume.
        given: String,
    },
    /// A value of the scalar type is not the exact sum of a few `f64`.
    #[error("values of this scalar type cannot be saved exactly")]
    InexactScalar,
    /// An option of the solver is out of range.
    #[error(transparent)]
    InvalidOption(#[from] InvalidOption),
    /// The work vectors could not be allocated.
    #[error("not enough memory for the solver's work vectors")]
    OutOfMemory,
    /// Another process that shares the vector refused its state, or has one of another moment.
    #[error("another process could not resume, or its state was saved at another moment")]
    OtherProcess,
}

impl StateError {
    pub(super) fn unless_same(
        what: &'static str,
        saved: impl ToString,
        given: impl ToString,
    ) -> Result<(), Self> {
        let (saved, given) = (saved.to_string(), given.to_string());
        if saved == given {
            return Ok(());
        }
        Err(Self::Mismatch { what, saved, given })
    }
}
