//! The variables of a function, as options and messages refer to them.

use anyhow::{Result, ensure};

pub enum Variables {
    /// A test problem has this many, numbered from 1 as in its formula.
    Numbered(usize),
    /// Those of a typed function.
    Named(Vec<String>),
}

impl Variables {
    pub fn count(&self) -> usize {
        match self {
            Self::Numbered(count) => *count,
            Self::Named(names) => names.len(),
        }
    }

    pub fn name(&self, index: usize) -> String {
        match self {
            Self::Numbered(_) => format!("x[{}]", index + 1),
            Self::Named(names) => names[index].clone(),
        }
    }

    /// The values of `option`, repeated to give one for each variable.
    pub fn repeat(&self, option: &str, pattern: &[f64]) -> Result<Vec<f64>> {
        let (length, count) = (pattern.len(), self.count());
        match self {
            Self::Numbered(_) => ensure!(
                length <= count,
                "{option} has {length} values, but n is {count}"
            ),
            // A list that does not fit is often the sign of a mistyped variable.
            Self::Named(names) => ensure!(
                count.is_multiple_of(length),
                "{option} has {length} values, but the formula's variables are {}",
                names.join(", ")
            ),
        }
        Ok(pattern.iter().copied().cycle().take(count).collect())
    }
}
