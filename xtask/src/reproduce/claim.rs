//! From results to a verdict. `docs/reproduction.md` states these rules for readers.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::collections::BTreeMap;

use cg_bench::{Comparison, Metric, Record};

use super::labels::{marked, total};
use super::measure::Measure;
use super::statistics::{Sample, mean, paired_test, sign_test, upper_share};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    DoesNotHold,
    CannotTell,
}

impl Verdict {
    /// From whether the results confirm the claim, and whether they refute it.
    pub fn of(confirmed: bool, refuted: bool) -> Self {
        match (confirmed, refuted) {
            (_, true) => Self::DoesNotHold,
            (true, false) => Self::Holds,
            (false, false) => Self::CannotTell,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::DoesNotHold => "does not hold",
            Self::CannotTell => "cannot be told apart",
        }
    }
}

pub struct Claim {
    pub text: String,
    pub verdict: Verdict,
    pub evidence: String,
    /// It rests on times, and so stays out of the snapshots.
    pub timed: bool,
}

/// A failure costs more than any success.
fn cost(run: &Record, metric: Option<Metric>) -> f64 {
    let cost = metric.map_or(Some(0.0), |metric| metric.cost(run));
    cost.filter(|_| run.solved).unwrap_or(f64::INFINITY)
}

fn wins_and_losses(outcomes: impl Iterator<Item = Ordering> + Clone) -> (usize, usize) {
    let count = |wanted| outcomes.clone().filter(|o| *o == wanted).count();
    (count(Greater), count(Less))
}

impl Claim {
    /// The first method beats each other one: by `metric`, or without one by solving more.
    ///
    /// The sizes of one function mostly go the same way, so each function has one vote.
    pub fn leads(text: impl Into<String>, comparison: &Comparison, metric: Option<Metric>) -> Self {
        let outcome = |runs: &[Record], rival: usize| {
            cost(&runs[rival], metric).total_cmp(&cost(&runs[0], metric))
        };
        let rivals = 1..comparison.methods().len();
        let (mut tests, mut scores) = (Vec::new(), Vec::new());
        for rival in rivals.clone() {
            let mut votes: BTreeMap<&str, i32> = BTreeMap::new();
            for runs in comparison.instances() {
                *votes.entry(&runs[0].problem).or_default() += outcome(runs, rival) as i32;
            }
            let (won, lost) =
                wins_and_losses(comparison.instances().map(|runs| outcome(runs, rival)));
            let (votes_for, against) = wins_and_losses(votes.values().map(|vote| vote.cmp(&0)));
            tests.push(sign_test(votes_for, against));
            let name = marked(&comparison.methods()[rival]);
            scores.push(format!("{name} {won}:{lost} ({votes_for}:{against})"));
        }
        let is_decisive = |runs: &&[Record]| rivals.clone().any(|r| outcome(runs, r) != Equal);
        Self {
            text: text.into(),
            verdict: Verdict::of(tests.iter().all(|t| *t == Greater), tests.contains(&Less)),
            evidence: format!(
                "{} of {} instances decide it; won:lost by instance (by function) against {}",
                comparison.instances().filter(is_decisive).count(),
                comparison.instances().len(),
                scores.join(", ")
            ),
            timed: metric == Some(Metric::Time),
        }
    }

    /// On at least `percent` of the instances, the first method solves it and no other is cheaper
    /// by `metric`.
    pub fn share(
        text: &str,
        comparison: &Comparison,
        metric: Option<Metric>,
        percent: f64,
    ) -> Self {
        let is_best = |runs: &&[Record]| {
            runs[0].solved
                && runs
                    .iter()
                    .all(|run| cost(&runs[0], metric) <= cost(run, metric))
        };
        let instances = comparison.instances();
        let (total, count) = (instances.len(), instances.filter(is_best).count());
        let (ours, upper) = (
            100.0 * count as f64 / total as f64,
            100.0 * upper_share(count, total),
        );
        Self {
            text: text.to_owned(),
            verdict: Verdict::of(ours >= percent, upper < percent),
            evidence: format!("{count} of {total} instances: {ours:.0}%, and {upper:.0}% at most"),
            timed: metric == Some(Metric::Time),
        }
    }

    /// The direction never pointed uphill in these runs of one method.
    pub fn descends(runs: &[&Record]) -> Self {
        let uphill = total(runs, |restarts| restarts.uphill);
        let iterations: u64 = runs.iter().filter_map(|run| run.iterations).sum();
        Self {
            text: format!("{} always points downhill", runs[0].method),
            verdict: Verdict::of(uphill == 0, uphill > 0),
            evidence: format!("uphill in {uphill} of {iterations} iterations"),
            timed: false,
        }
    }

    /// In most cases, the first sample is better than each other one by `measure`.
    pub fn best(text: &str, measure: Measure, cases: &[Vec<Sample>], rivals: &str) -> Self {
        let paired = PairedComparison::new(measure, cases);
        let verdict = Verdict::of(
            2 * paired.ahead > cases.len(),
            2 * paired.behind >= cases.len(),
        );
        paired.claim(text, verdict, rivals)
    }

    /// In no case is the first sample worse than another by `measure`.
    pub fn no_worse(text: &str, measure: Measure, cases: &[Vec<Sample>], rivals: &str) -> Self {
        let paired = PairedComparison::new(measure, cases);
        let verdict = Verdict::of(paired.behind == 0, 2 * paired.behind >= cases.len());
        paired.claim(text, verdict, rivals)
    }
}

/// The first sample of each case against the others, paired by noise seed.
struct PairedComparison {
    measure: Measure,
    /// Cases where it beats every rival.
    ahead: usize,
    /// Cases where some rival beats it.
    behind: usize,
    /// In each case, its mean less the best rival's.
    gaps: Vec<f64>,
}

impl PairedComparison {
    fn new(measure: Measure, cases: &[Vec<Sample>]) -> Self {
        let (mut outcomes, mut gaps) = (Vec::new(), Vec::new());
        let sign = if measure.is_gain() { 1.0 } else { -1.0 };
        for samples in cases {
            let own = &samples[0];
            let leads = samples[1..].iter().map(|rival| -> Sample {
                std::array::from_fn(|seed| sign * (own[seed] - rival[seed]))
            });
            let resolution = measure.resolution(mean(own));
            outcomes.extend(
                leads
                    .clone()
                    .map(|lead| paired_test(&lead, resolution))
                    .min(),
            );
            gaps.push(sign * leads.map(|lead| mean(&lead)).fold(f64::INFINITY, f64::min));
        }
        let (ahead, behind) = wins_and_losses(outcomes.into_iter());
        Self {
            measure,
            ahead,
            behind,
            gaps,
        }
    }

    fn claim(&self, text: &str, verdict: Verdict, rivals: &str) -> Claim {
        let Self {
            measure,
            ahead,
            behind,
            gaps,
        } = self;
        let (level, decimals) = (gaps.len() - ahead - behind, measure.decimals());
        let (gap, name) = (mean(gaps), measure.name());
        Claim {
            text: text.to_owned(),
            verdict,
            evidence: format!(
                "cases ahead {ahead}, level {level}, behind {behind}; {name} {gap:+.decimals$} on \
                 average against the best of {rivals}"
            ),
            timed: *measure == Measure::Seconds,
        }
    }
}

#[cfg(test)]
mod tests {
    use cg_bench::Missing;

    use super::Verdict::*;
    use super::*;

    /// `a` takes 5 iterations on each instance, and `b` as given; 0 is a failure.
    fn duel(instances: impl IntoIterator<Item = (usize, u64)>) -> Comparison {
        let runs = instances
            .into_iter()
            .zip(1..)
            .flat_map(|((function, rival), n)| {
                [("a", 5), ("b", rival)].map(|(method, iterations)| {
                    let mut run = Record::new(&function.to_string(), method, iterations > 0);
                    (run.n, run.iterations) = (Some(n), Some(iterations));
                    run
                })
            });
        Comparison::new(runs.collect(), Missing::Refuse).unwrap()
    }

    #[test]
    fn a_lead_needs_several_functions_and_not_just_several_sizes() {
        let verdict = |comparison| Claim::leads("", &comparison, Some(Metric::Iterations)).verdict;
        assert_eq!(verdict(duel((0..6).map(|function| (function, 9)))), Holds);
        assert_eq!(verdict(duel((0..6).map(|function| (function, 0)))), Holds);
        assert_eq!(
            verdict(duel((0..6).map(|function| (function, 4)))),
            DoesNotHold
        );
        assert_eq!(verdict(duel([(0, 9); 30])), CannotTell);
    }

    #[test]
    fn a_share_is_refuted_only_beyond_its_interval() {
        let half = duel((0..100).map(|function| (function, 4 + function as u64 % 2)));
        let verdict = |percent| Claim::share("", &half, Some(Metric::Iterations), percent).verdict;
        assert_eq!(
            [50.0, 59.0, 60.0].map(verdict),
            [Holds, CannotTell, DoesNotHold]
        );
    }

    #[test]
    fn the_best_must_beat_every_rival_in_the_measures_own_direction() {
        let verdict = |measure, levels: [f64; 3]| {
            Claim::best("", measure, &[levels.map(|level| [level; 5]).to_vec()], "").verdict
        };
        assert_eq!(verdict(Measure::Psnr, [31.0, 30.0, 29.0]), Holds);
        assert_eq!(
            verdict(Measure::Iterations, [31.0, 30.0, 40.0]),
            DoesNotHold
        );
        assert_eq!(verdict(Measure::Psnr, [30.001, 30.0, 29.0]), CannotTell);
    }
}
