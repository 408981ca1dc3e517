//! From results to a verdict. `docs/reproduction.md` states these rules for readers.

use cg_bench::lead::{Lead, wins_and_losses};
use cg_bench::{Comparison, Metric, Reading, Record, Verdict};

use super::labels::{marked, total};
use super::measure::Measure;
use super::statistics::{mean, paired_test, upper_share};

/// A paper's claim, judged in each reading of its protocol.
pub struct Claim {
    pub text: String,
    /// The baseline comes first.
    pub judgements: Vec<(Reading, Judgement)>,
    /// It rests on times, and so stays out of the snapshots.
    pub timed: bool,
}

impl Claim {
    pub fn verdict(&self) -> Verdict {
        Verdict::across(self.judgements.iter().map(|(name, j)| (name, &j.verdict)))
    }

    /// The number of readings with this verdict.
    pub fn count(&self, verdict: &Verdict) -> usize {
        let verdicts = self
            .judgements
            .iter()
            .map(|(_, judgement)| &judgement.verdict);
        verdicts.filter(|found| *found == verdict).count()
    }
}

/// The verdict of one reading.
pub struct Judgement {
    pub verdict: Verdict,
    pub evidence: String,
}

impl Judgement {
    /// The first method beats each other one: by `metric`, or without one by solving more.
    pub fn leads(comparison: &Comparison, metric: Option<Metric>) -> Self {
        let lead = Lead::new(comparison, 0, metric);
        let evidence = lead.strongest_rival().map(|test| {
            let ((won, lost), (more, fewer)) = (test.instances, test.functions);
            let (rival, p) = (marked(&test.rival), test.p_value);
            format!("against {rival}: instances {won}:{lost}, functions {more}:{fewer}, p = {p:.4}")
        });
        Self {
            verdict: lead.verdict(),
            evidence: evidence.unwrap_or_default(),
        }
    }

    /// On at least `percent` of the instances, the first method is within a factor `tau` of the
    /// least cost.
    pub fn share(
        comparison: &Comparison,
        metric: Metric,
        tau: f64,
        percent: f64,
    ) -> anyhow::Result<Self> {
        let profile = comparison.profile(metric)?;
        let ratios = profile.curves()[0].ratios();
        let count = ratios
            .iter()
            .filter(|r| r.is_finite() && **r <= tau)
            .count();
        let total = ratios.len();
        let ours = 100.0 * count as f64 / total as f64;
        let upper = 100.0 * upper_share(count, total);
        Ok(Self {
            // The papers print whole percentages.
            verdict: Verdict::of(ours.round() >= percent, upper.round() < percent),
            evidence: format!("{count} of {total} instances: {ours:.0}%, and {upper:.0}% at most"),
        })
    }

    /// The direction never pointed uphill in these runs of one method.
    pub fn descends(runs: &[&Record]) -> Self {
        let uphill = total(runs, |restarts| restarts.uphill);
        let iterations: u64 = runs.iter().filter_map(|run| run.iterations).sum();
        Self {
            verdict: Verdict::of(uphill == 0, uphill > 0),
            evidence: format!("uphill in {uphill} of {iterations} iterations"),
        }
    }

    /// In most cases, the first sample is better than each other one by `measure`.
    pub fn best(measure: Measure, cases: &[Samples]) -> Self {
        let paired = PairedComparison::new(measure, cases, 0.0);
        paired.judgement(2 * paired.ahead > cases.len())
    }

    /// In no case is the first sample worse than another by more than `margin`.
    pub fn no_worse(measure: Measure, cases: &[Samples], margin: f64) -> Self {
        let paired = PairedComparison::new(measure, cases, margin);
        paired.judgement(paired.behind == 0)
    }
}

/// The figures of one case: for each competitor, one for each noise seed.
pub type Samples = Vec<Vec<f64>>;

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
    fn new(measure: Measure, cases: &[Samples], margin: f64) -> Self {
        let (mut outcomes, mut gaps) = (Vec::new(), Vec::new());
        let sign = if measure.is_gain() { 1.0 } else { -1.0 };
        for samples in cases {
            let own = &samples[0];
            let leads = samples[1..].iter().map(|rival| -> Vec<f64> {
                own.iter().zip(rival).map(|(a, b)| sign * (a - b)).collect()
            });
            let resolution = measure.resolution(mean(own)).max(margin);
            let tests = leads.clone().map(|lead| paired_test(&lead, resolution));
            outcomes.extend(tests.min());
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

    fn judgement(&self, confirmed: bool) -> Judgement {
        let (ahead, behind, cases) = (self.ahead, self.behind, self.gaps.len());
        let (level, decimals) = (cases - ahead - behind, self.measure.decimals());
        let (gap, name) = (mean(&self.gaps), self.measure.name());
        Judgement {
            verdict: Verdict::of(confirmed, 2 * behind > cases),
            evidence: format!(
                "cases ahead {ahead}, level {level}, behind {behind}; {name} {gap:+.decimals$} from \
                 the best rival's"
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use cg_bench::Missing;
    use cg_bench::Verdict::*;

    use super::*;

    #[test]
    fn a_share_is_refuted_only_beyond_its_interval() {
        // `a` is best on half of the instances, and within a factor 1.25 on all.
        let runs = (0..100).flat_map(|function: u64| {
            [("a", 5), ("b", 4 + function % 2)].map(|(method, iterations)| {
                let mut run = Record::new(&function.to_string(), method, true);
                run.iterations = Some(iterations);
                run
            })
        });
        let half = Comparison::new(runs.collect(), Missing::Refuse).unwrap();
        let verdict = |(tau, percent)| {
            Judgement::share(&half, Metric::Iterations, tau, percent)
                .unwrap()
                .verdict
        };
        assert_eq!(
            [(1.0, 50.0), (1.0, 60.0), (1.0, 61.0), (1.25, 100.0)].map(verdict),
            [Holds, CannotTell, DoesNotHold, Holds]
        );
    }

    #[test]
    fn the_best_must_beat_every_rival_in_the_measures_own_direction() {
        let case = |levels: [f64; 3]| [levels.map(|level| vec![level; 5]).to_vec()];
        let verdict = |measure, levels| Judgement::best(measure, &case(levels)).verdict;
        assert_eq!(verdict(Measure::Psnr, [31.0, 30.0, 29.0]), Holds);
        assert_eq!(
            verdict(Measure::Iterations, [31.0, 30.0, 40.0]),
            DoesNotHold
        );
        assert_eq!(verdict(Measure::Psnr, [30.001, 30.0, 29.0]), CannotTell);
        let within = |margin| Judgement::no_worse(Measure::Psnr, &case([29.9, 30.0, 29.0]), margin);
        assert_eq!(
            [0.12, 0.05].map(|margin| within(margin).verdict),
            [Holds, DoesNotHold]
        );
    }
}
