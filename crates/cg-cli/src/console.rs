//! Results go to standard output, as text or JSON. Everything else goes to standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};

use anyhow::{Context, Result};
use serde::{Serialize, Serializer};

/// How a command that could run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Done,
    /// It did not converge, or some files of a batch failed.
    Incomplete,
}

pub struct Console {
    json: bool,
}

impl Console {
    pub fn new(json: bool) -> Self {
        Self { json }
    }

    pub fn is_json(&self) -> bool {
        self.json
    }

    /// Prints the command's one result: `value` with `--json`, and otherwise what `text` writes.
    pub fn result(
        &self,
        value: &impl Serialize,
        text: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let mut out = BufWriter::new(io::stdout().lock());
        let written = if self.json {
            let json = serde_json::to_writer_pretty(&mut out, value);
            json.map_err(io::Error::from).and_then(|()| writeln!(out))
        } else {
            text(&mut out)
        };
        allow_closed_pipe(written.and_then(|()| out.flush()))
            .context("cannot write to standard output")
    }

    /// Prints a line on standard error.
    pub fn note(&self, message: impl Display) {
        // With standard error gone there is nowhere to report the failure.
        let _ = writeln!(io::stderr(), "{message}");
    }
}

/// A closed pipe is no error: the reader has stopped early, as in `cg list methods | head`.
pub fn allow_closed_pipe(written: io::Result<()>) -> io::Result<()> {
    match written {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

/// A number that JSON can hold even if it is not finite: as "inf", "-inf" or "nan".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number(pub f64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            f64::INFINITY => serializer.serialize_str("inf"),
            f64::NEG_INFINITY => serializer.serialize_str("-inf"),
            value if value.is_nan() => serializer.serialize_str("nan"),
            value => serializer.serialize_f64(value),
        }
    }
}
