//! The options `--lower` and `--upper`.

use anyhow::{Result, ensure};

use crate::option_value::entry;
use crate::variables::Variables;

#[derive(clap::Args)]
pub struct BoundOptions {
    /// Lower bounds, repeated to length n; -inf is no bound [default: the problem's, if it has any]
    #[arg(long, value_name = "V,V,..", allow_hyphen_values = true)]
    #[arg(value_delimiter = ',', value_parser = entry)]
    lower: Vec<f64>,
    /// Upper bounds, repeated to length n; inf is no bound [default: the problem's, if it has any]
    #[arg(long, value_name = "V,V,..", allow_hyphen_values = true)]
    #[arg(value_delimiter = ',', value_parser = entry)]
    upper: Vec<f64>,
}

/// The lower and the upper bound of each variable.
type Sides = (Vec<f64>, Vec<f64>);

impl BoundOptions {
    /// The problem's `own` bounds, with each side that an option gives replaced. They are checked
    /// here, so that an error names the variable as the user knows it.
    pub fn resolve(&self, variables: &Variables, own: Option<Sides>) -> Result<Option<Sides>> {
        if self.lower.is_empty() && self.upper.is_empty() {
            return Ok(own);
        }
        let side = |option, pattern: &[f64], own: Option<Vec<f64>>, infinity| match pattern {
            [] => Ok(own.unwrap_or_else(|| vec![infinity; variables.count()])),
            _ => variables.repeat(option, pattern),
        };
        let (own_lower, own_upper) = own.unzip();
        let lower = side("--lower", &self.lower, own_lower, f64::NEG_INFINITY)?;
        let upper = side("--upper", &self.upper, own_upper, f64::INFINITY)?;
        for (index, (&low, &high)) in lower.iter().zip(&upper).enumerate() {
            ensure!(
                !low.is_nan() && !high.is_nan(),
                "a bound of {} is NaN; write inf or -inf for no bound",
                variables.name(index)
            );
            ensure!(
                low <= high && low < f64::INFINITY && high > f64::NEG_INFINITY,
                "no finite value of {} lies between its lower bound {low:?} and its upper bound {high:?}",
                variables.name(index)
            );
        }
        Ok(Some((lower, upper)))
    }
}
