//! Whether one method beats all the others, by sign tests.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use crate::{Comparison, Metric, Record, Verdict};

const SIGNIFICANCE: f64 = 0.05;

/// One method against each other method of a comparison.
#[derive(Clone, Debug)]
pub struct Lead(Vec<SignTest>);

/// One method against one rival. The sizes and starts of a function mostly go the same way, so the
/// test counts functions: each goes to the method that wins more of its instances.
#[derive(Clone, Debug)]
pub struct SignTest {
    /// The rival's name.
    pub rival: String,
    /// The instances won and lost.
    pub instances: (usize, usize),
    /// The functions won and lost.
    pub functions: (usize, usize),
    /// Two-sided.
    pub p_value: f64,
}

impl Lead {
    /// For the method at `index`, by `metric`, or without one by the instances solved. A failure
    /// costs more than any success.
    pub fn new(comparison: &Comparison, index: usize, metric: Option<Metric>) -> Self {
        let cost = |run: &Record| {
            let cost = metric.map_or(Some(0.0), |metric| metric.cost(run));
            cost.filter(|_| run.solved).unwrap_or(f64::INFINITY)
        };
        let test = |(rival, name): (usize, &String)| {
            let outcome = |runs: &[Record]| cost(&runs[rival]).total_cmp(&cost(&runs[index]));
            let mut margins: BTreeMap<&str, i64> = BTreeMap::new();
            for runs in comparison.instances() {
                *margins.entry(&runs[0].problem).or_default() += outcome(runs) as i64;
            }
            let functions = wins_and_losses(margins.values().map(|margin| margin.cmp(&0)));
            SignTest {
                rival: name.clone(),
                instances: wins_and_losses(comparison.instances().map(outcome)),
                functions,
                p_value: p_value(functions),
            }
        };
        let methods = comparison.methods().iter().enumerate();
        Self(
            methods
                .filter(|(rival, _)| *rival != index)
                .map(test)
                .collect(),
        )
    }

    /// The test that is least favourable to the method, unless it has no rival.
    pub fn strongest_rival(&self) -> Option<&SignTest> {
        let advantage = |test: &SignTest| {
            let (won, lost) = test.functions;
            let sign = f64::from(won.cmp(&lost) as i8);
            (sign * -libm::log(test.p_value), won as i64 - lost as i64)
        };
        let order = |a: &&SignTest, b: &&SignTest| advantage(a).partial_cmp(&advantage(b));
        self.0
            .iter()
            .min_by(|a, b| order(a, b).unwrap_or(Ordering::Equal))
    }

    /// The lead holds if the method beats every rival, and does not if some rival beats it. Each
    /// rival is one more chance of a false refutation, so that test has Bonferroni's correction.
    pub fn verdict(&self) -> Verdict {
        self.strongest_rival().map_or(Verdict::CannotTell, |test| {
            let (won, lost) = test.functions;
            Verdict::of(
                won > lost && test.p_value < SIGNIFICANCE,
                won < lost && test.p_value < SIGNIFICANCE / self.0.len() as f64,
            )
        })
    }
}

/// How many of `outcomes` are `Greater`, and how many `Less`.
pub fn wins_and_losses(outcomes: impl Iterator<Item = Ordering>) -> (usize, usize) {
    outcomes.fold((0, 0), |(won, lost), outcome| {
        (
            won + usize::from(outcome.is_gt()),
            lost + usize::from(outcome.is_lt()),
        )
    })
}

/// The chance that tosses of a fair coin are at least this uneven.
fn p_value((won, lost): (usize, usize)) -> f64 {
    let tosses = won + lost;
    // In logarithms, since 2^-tosses underflows for a large table.
    let log_factorial = |k: usize| libm::lgamma(k as f64 + 1.0);
    let log_first = log_factorial(tosses) - tosses as f64 * std::f64::consts::LN_2;
    let chance = |k| libm::exp(log_first - log_factorial(k) - log_factorial(tosses - k));
    let tail: f64 = (0..=won.min(lost)).map(chance).sum();
    (2.0 * tail).clamp(f64::MIN_POSITIVE, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_sign_test_has_the_critical_values_of_the_binomial_tables() {
        for (won, lost) in [(6, 0), (9, 1), (15, 5), (61, 39), (5099, 4901)] {
            assert!(p_value((won, lost)) < 0.05 && p_value((lost, won)) < 0.05);
            assert!(p_value((won - 1, lost + 1)) > 0.05);
        }
        assert!((p_value((5, 0)) - 1.0 / 16.0).abs() < 1e-14);
        assert_eq!(p_value((0, 0)), 1.0);
    }
}
