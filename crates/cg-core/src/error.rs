use alloc::boxed::Box;
use alloc::string::String;
use core::convert::Infallible;

use crate::{BoundsError, Report, UnknownName};

/// Why a run could not start or go on. `E` is the objective's own error.
///
/// A run that ends without converging is not an error: see [`Status`](crate::Status).
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error<E = Infallible> {
    /// An option is out of range. Nothing was evaluated.
    #[error(transparent)]
    InvalidOption(#[from] InvalidOption),
    /// The start does not have the number of variables of the objective or its preconditioner.
    #[error(
        "the objective or its preconditioner has {expected} variables, but the start has {found}"
    )]
    #[non_exhaustive]
    WrongDimension {
        /// The objective's number of variables.
        expected: usize,
        /// The length of the start.
        found: usize,
    },
    /// The start holds NaN or an infinity.
    #[error("the start holds NaN or an infinity")]
    NonFiniteStart,
    /// The work vectors could not be allocated.
    #[error("not enough memory for the solver's work vectors")]
    OutOfMemory,
    /// A [`Run`](crate::Run) was driven both with and without a preconditioner.
    #[error("a run must have a preconditioner either throughout or not at all")]
    PreconditionerChanged,
    /// Another process that shares the [vector](crate::distributed) met one of these errors. The
    /// vector holds the best point so far.
    #[error("another process failed")]
    OtherProcess,
    /// The objective returned an error. The vector holds the best point so far, or will after
    /// [`Run::finish`](crate::Run::finish).
    #[error("the objective failed")]
    #[non_exhaustive]
    Objective {
        /// What the objective returned.
        source: E,
        /// The run until then, with the status [`Stopped`](crate::Status::Stopped).
        report: Box<Report>,
    },
    /// The bounds were refused. Nothing was evaluated.
    #[error(transparent)]
    Bounds(#[from] BoundsError),
}

impl Error {
    /// The same error, for a run whose objective can fail.
    pub(crate) fn with_objective_error<E>(self) -> Error<E> {
        match self {
            Self::InvalidOption(option) => Error::InvalidOption(option),
            Self::WrongDimension { expected, found } => Error::WrongDimension { expected, found },
            Self::NonFiniteStart => Error::NonFiniteStart,
            Self::OutOfMemory => Error::OutOfMemory,
            Self::PreconditionerChanged => Error::PreconditionerChanged,
            Self::OtherProcess => Error::OtherProcess,
            Self::Bounds(error) => Error::Bounds(error),
        }
    }
}

/// An option or parameter whose value is out of range.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("{name} is {value:?}, but must be {requirement}")]
#[non_exhaustive]
pub struct InvalidOption {
    /// The option.
    pub name: &'static str,
    /// The value that it was given.
    pub value: f64,
    /// The values that it takes.
    pub requirement: &'static str,
}

impl InvalidOption {
    /// An error unless `holds`. State the condition so that NaN fails it.
    pub fn unless(
        holds: bool,
        name: &'static str,
        value: f64,
        requirement: &'static str,
    ) -> Result<(), Self> {
        if holds {
            return Ok(());
        }
        Err(Self {
            name,
            value,
            requirement,
        })
    }
}

/// Why a text such as `strong-wolfe:sigma=0.1` does not describe a line search or a method.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ParseError {
    /// Nothing has this name.
    #[error(transparent)]
    UnknownName(#[from] UnknownName),
    /// The name is known, but has no such parameter.
    #[error("{owner} has no parameter '{}'; it takes {known}", .parameter.escape_debug())]
    #[non_exhaustive]
    UnknownParameter {
        /// The method or line search.
        owner: &'static str,
        /// The parameter as it was given.
        parameter: String,
        /// The parameters that exist, as a phrase.
        known: String,
    },
    /// A setting is not of the form `parameter=number`.
    #[error("expected parameter=number, found '{}'", .0.escape_debug())]
    Malformed(String),
    /// A parameter is set twice.
    #[error("'{}' is set twice", .0.escape_debug())]
    Repeated(String),
    /// A parameter is out of range.
    #[error(transparent)]
    InvalidOption(#[from] InvalidOption),
}
