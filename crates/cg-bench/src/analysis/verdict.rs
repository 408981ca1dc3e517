//! Verdicts on claims, in one reading and across several.

use std::fmt;

/// What the results say of a claim.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// They confirm it.
    Holds,
    /// They refute it.
    DoesNotHold,
    /// They do neither.
    CannotTell,
    /// The readings disagree. Changing any one of these choices changes the baseline's verdict.
    DependsOn(Vec<String>),
}

impl Verdict {
    /// From whether the results confirm the claim, and whether they refute it.
    #[doc(hidden)]
    pub fn of(confirmed: bool, refuted: bool) -> Self {
        match (confirmed, refuted) {
            (_, true) => Self::DoesNotHold,
            (true, false) => Self::Holds,
            (false, false) => Self::CannotTell,
        }
    }

    /// From each reading's name and verdict, with the baseline first.
    #[doc(hidden)]
    pub fn across<'a>(readings: impl IntoIterator<Item = (impl ToString, &'a Self)>) -> Self {
        let mut readings = readings.into_iter();
        let Some((_, baseline)) = readings.next() else {
            return Self::CannotTell;
        };
        let choice = |name: String| name.split('=').next().unwrap_or(&name).to_owned();
        let differing = readings.filter(|(_, verdict)| *verdict != baseline);
        let mut choices: Vec<_> = differing
            .map(|(name, _)| choice(name.to_string()))
            .collect();
        choices.dedup();
        if choices.is_empty() {
            baseline.clone()
        } else {
            Self::DependsOn(choices)
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds => f.pad("holds"),
            Self::DoesNotHold => f.pad("does not hold"),
            Self::CannotTell => f.pad("cannot be told apart"),
            Self::DependsOn(choices) => f.pad(&format!("depends on {}", choices.join(", "))),
        }
    }
}
