use cg_core::InvalidOption;

/// A constant in a method's formula.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter {
    pub(crate) name: &'static str,
    pub(crate) default: f64,
    pub(crate) range: Range,
}

impl Parameter {
    /// Its name in the formula.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The value that it has unless it is set.
    pub const fn default_value(&self) -> f64 {
        self.default
    }

    /// The values that it takes, as a phrase.
    pub const fn range(&self) -> &'static str {
        match self.range {
            Range::Positive => "positive and finite",
            Range::NonNegative => "finite and at least 0",
            Range::BelowOne => "at least 0 and below 1",
            Range::Fraction => "from 0 to 1",
            Range::UpperHalf => "from 0.5 to 1",
            Range::AboveQuarter => "finite and above 0.25",
            Range::Pairs => "a whole number from 2 to 1000",
        }
    }

    pub(crate) fn check(&self, value: f64) -> Result<(), InvalidOption> {
        let holds = match self.range {
            Range::Positive => value > 0.0,
            Range::NonNegative => value >= 0.0,
            Range::BelowOne => (0.0..1.0).contains(&value),
            Range::Fraction => (0.0..=1.0).contains(&value),
            Range::UpperHalf => (0.5..=1.0).contains(&value),
            Range::AboveQuarter => value > 0.25,
            Range::Pairs => (2.0..=1000.0).contains(&value) && value % 1.0 == 0.0,
        };
        InvalidOption::unless(holds && value.is_finite(), self.name, value, self.range())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Range {
    Positive,
    NonNegative,
    BelowOne,
    Fraction,
    UpperHalf,
    AboveQuarter,
    Pairs,
}
