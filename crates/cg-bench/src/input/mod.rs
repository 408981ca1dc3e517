//! Reads the text files that people and spreadsheets write.
//!
//! Every reader takes UTF-8 or UTF-16, any line ending, a title above the data, empty rows, and
//! decimal points or commas. Tables may be separated by commas, semicolons, tabs or bars, and their
//! headings may be in any letter case. What could be read in two ways is an error that gives the
//! line.

mod instances;
mod number;
mod results;
mod sheet;
mod text;
mod vector;

pub use instances::instances;
pub use results::{Results, results};
pub use vector::numbers;

/// What is wrong with a file, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}", .line.map(|line| format!("line {line}: ")).unwrap_or_default())]
pub struct InputError {
    line: Option<usize>,
    cause: String,
}

impl InputError {
    /// The line, counted from 1, unless the fault is the whole file's.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    fn at(line: usize, cause: impl ToString) -> Self {
        Self {
            line: Some(line),
            cause: cause.to_string(),
        }
    }

    fn whole(cause: impl ToString) -> Self {
        Self {
            line: None,
            cause: cause.to_string(),
        }
    }
}

/// Text from a file, with its length limited and its control characters escaped.
fn quoted(text: &str) -> String {
    const MAX_LENGTH: usize = 40;

    let shown: String = text.chars().take(MAX_LENGTH).collect();
    let rest = if shown.len() < text.len() { "..." } else { "" };
    format!("'{}{rest}'", shown.escape_debug())
}
