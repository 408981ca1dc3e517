//! An experiment on a suite of test problems, in every reading of the paper's protocol.

use anyhow::{Context, Result};
use cg_bench::{
    Comparison, Contender, Metric, Missing, Profile, Protocol, Reading, Record, Scale, Sweep,
};

use super::claim::{Claim, Judgement};
use super::experiment::ExperimentSetup;
use super::findings::{Figure, ReportTable, Row, safeguards};
use super::labels::marked;
use crate::progress;

/// The runs of each reading, with the baseline first. The first method is the one that is judged.
pub struct Grid(pub Vec<(Reading, Comparison)>);

/// Percentages that a paper's text gives, in the order of the methods.
#[derive(Default)]
pub struct Shares<'a> {
    pub solved: &'a [f64],
    pub fewest_iterations: &'a [f64],
}

impl Grid {
    /// Runs the protocol's methods on its suite, as `cg bench --readings` does.
    pub fn run(setup: &ExperimentSetup, protocol: Protocol) -> Result<Self> {
        Self::run_except(setup, protocol, |_| false)
    }

    /// The other readings leave out an instance if `is_left_out` says so of its baseline runs.
    pub fn run_except(
        setup: &ExperimentSetup,
        protocol: Protocol,
        is_left_out: impl Fn(&[Record]) -> bool,
    ) -> Result<Self> {
        let suite = protocol.suite().context("the paper has no suite")?;
        let mut instances = cg_problems::suite(suite)?.instances();
        if setup.quick {
            let least = instances.iter().map(|instance| instance.dimension()).min();
            instances.retain(|instance| Some(instance.dimension()) <= least.max(Some(50)));
        }
        let contenders: Vec<_> = protocol
            .methods()
            .iter()
            .map(|m| Contender::from(*m))
            .collect();
        let run = |reading, instances, contenders| {
            let sweep = Sweep::new(instances, contenders, protocol.under(reading))?;
            let label = format!("{}, test problems, {reading}", setup.paper.name);
            progress::show(&label, sweep.run_count(), |tick| {
                Ok(sweep.run_with(|_| tick())?)
            })
        };
        let records = run(Reading::Baseline, instances.clone(), contenders.clone())?;
        let baseline = Comparison::new(records, Missing::Refuse)?;
        let rows = instances.into_iter().zip(baseline.instances());
        let (instances, kept): (Vec<_>, Vec<_>) =
            rows.filter(|(_, runs)| !is_left_out(runs)).unzip();

        let mut grid = vec![(Reading::Baseline, baseline.clone())];
        for reading in protocol.readings(&contenders).into_iter().skip(1) {
            let (changed, same): (Vec<_>, Vec<_>) = (contenders.iter().cloned())
                .partition(|contender| protocol.changes(reading, contender));
            let mut records = run(reading, instances.clone(), changed)?;
            let is_same =
                |run: &&Record| same.iter().any(|contender| contender.name() == run.method);
            records.extend(kept.iter().copied().flatten().filter(is_same).cloned());
            let comparison = Comparison::new(records, Missing::Refuse)?;
            grid.push((reading, comparison.select(baseline.methods())?));
        }
        Ok(Self(grid))
    }

    pub fn baseline(&self) -> &Comparison {
        &self.0[0].1
    }

    /// These methods alone, in this order.
    pub fn select(&self, methods: &[&str]) -> Result<Self> {
        let select = |(reading, all): &(Reading, Comparison)| Ok((*reading, all.select(methods)?));
        Ok(Self(self.0.iter().map(select).collect::<Result<_>>()?))
    }

    fn claim(
        &self,
        text: &str,
        metric: Option<Metric>,
        judge: impl Fn(&Comparison) -> Result<Judgement>,
    ) -> Result<Claim> {
        let judgements = self
            .0
            .iter()
            .map(|(reading, runs)| Ok((*reading, judge(runs)?)));
        Ok(Claim {
            text: text.to_owned(),
            judgements: judgements.collect::<Result<_>>()?,
            timed: metric == Some(Metric::Time),
        })
    }

    /// See [`Judgement::leads`].
    pub fn leads(&self, text: &str, metric: Option<Metric>) -> Result<Claim> {
        self.claim(text, metric, |runs| Ok(Judgement::leads(runs, metric)))
    }

    /// See [`Judgement::share`].
    pub fn share(&self, text: &str, metric: Metric, tau: f64, percent: f64) -> Result<Claim> {
        self.claim(text, Some(metric), |runs| {
            Judgement::share(runs, metric, tau, percent)
        })
    }

    pub fn descends(&self) -> Result<Claim> {
        let text = format!("{} always points downhill", self.baseline().methods()[0]);
        self.claim(&text, None, |runs| {
            Ok(Judgement::descends(&by_method(runs)[0]))
        })
    }

    pub fn safeguards(&self) -> ReportTable {
        let readings = self
            .0
            .iter()
            .map(|(reading, runs)| (*reading, by_method(runs)));
        safeguards(&readings.collect::<Vec<_>>())
    }

    /// The baseline's iterations and evaluations.
    pub fn runs(&self) -> ReportTable {
        let caption = "Iterations of each run in the baseline, and nf, its evaluations of f. F is a \
                       failure. The paper prints no figures for single runs.";
        runs_with("runs", caption, self.baseline(), |row, name, run| {
            row.put(name, cost_cell(run, Metric::Iterations));
            row.put(
                format!("{name} nf"),
                cost_cell(run, Metric::FunctionEvaluations),
            );
        })
    }

    /// The performance profiles in each reading: their ends as a table, and their figures.
    pub fn profiles(
        &self,
        name: &'static str,
        metrics: &[Metric],
        published: &Shares,
    ) -> Result<(ReportTable, Vec<Figure>)> {
        let (mut readings, mut figures) = (Vec::new(), Vec::new());
        for (reading, comparison) in &self.0 {
            let comparison = with_marked_names(comparison)?;
            let mut profiles = Vec::new();
            for &metric in metrics {
                let profile = comparison.profile(metric)?;
                figures.push(Figure {
                    name: format!("{name}-{metric}"),
                    reading: *reading,
                    chart: profile.chart(Scale::Log2, None).title(&reading.to_string()),
                });
                profiles.push((metric, profile));
            }
            readings.push((*reading, profiles));
        }
        let caption = "Percent of the instances that each method solves, and that it is best on, ties \
                       included. A ratio is the geometric mean of its cost over the least, where all succeed.";
        let table = ReportTable::new(name, caption, |times| {
            Row::table(readings.iter().flat_map(|(reading, profiles)| {
                let methods = 0..self.baseline().methods().len();
                methods.map(move |method| profile_row(*reading, profiles, method, published, times))
            }))
        });
        Ok((table, figures))
    }

    /// How far each reading's percentages within a factor `tau` of the fewest iterations are from
    /// the paper's. They count the instances solved if `tau` is infinite.
    pub fn closeness(&self, subject: &str, tau: f64, published: &[f64]) -> Result<ReportTable> {
        let mut rows = Vec::new();
        for (reading, comparison) in &self.0 {
            let (mut row, mut distance) = (Row::default(), 0.0);
            row.put("reading", reading);
            let profile = comparison.profile(Metric::Iterations)?;
            for (curve, printed) in profile.curves().iter().zip(published) {
                let ours = 100.0 * curve.share(tau);
                row.put(
                    format!("{} ({printed})", marked(curve.method())),
                    format!("{ours:.1}"),
                );
                distance += (ours - printed).abs() / published.len() as f64;
            }
            row.put("mean difference", format!("{distance:.1}"));
            rows.push((distance, row));
        }
        let caption =
            format!("Percent of the instances {subject}, with the paper's in the headings.");
        Ok(ReportTable::closeness(caption, rows))
    }
}

fn with_marked_names(comparison: &Comparison) -> Result<Comparison> {
    let records = comparison.instances().flatten().cloned().map(|mut run| {
        run.method = marked(&run.method);
        run
    });
    Ok(Comparison::new(records.collect(), Missing::Refuse)?)
}

fn profile_row(
    reading: Reading,
    profiles: &[(Metric, Profile)],
    method: usize,
    published: &Shares,
    times: bool,
) -> Row {
    let mut row = Row::default();
    let put_share = |row: &mut Row, heading: &str, share: f64, published: &[f64]| {
        row.put(heading, format!("{:.1}", 100.0 * share));
        if let Some(published) = published.get(method) {
            row.put_published(Some(100.0 * share), Some(*published), 1);
        }
    };
    let first = &profiles[0].1.curves()[method];
    row.put("reading", reading);
    row.put("instances", first.ratios().len());
    row.put("method", first.method());
    put_share(
        &mut row,
        "solved",
        first.share(f64::INFINITY),
        published.solved,
    );
    for (metric, profile) in profiles.iter().filter(|(m, _)| times || *m != Metric::Time) {
        let curve = &profile.curves()[method];
        let best = match metric {
            Metric::Iterations => published.fewest_iterations,
            _ => &[],
        };
        put_share(&mut row, &format!("best {metric}"), curve.share(1.0), best);
        let ratio = curve.mean_ratio().unwrap_or(f64::NAN);
        row.put(format!("{metric} ratio"), format!("{ratio:.3}"));
    }
    row
}

/// Each method's runs.
fn by_method(comparison: &Comparison) -> Vec<Vec<&Record>> {
    let column = |method| comparison.instances().map(|runs| &runs[method]).collect();
    (0..comparison.methods().len()).map(column).collect()
}

/// A row for each instance. `fill` adds the cells of one run, given its method's name.
pub fn runs_with(
    name: &'static str,
    caption: &str,
    comparison: &Comparison,
    fill: impl Fn(&mut Row, &str, &Record),
) -> ReportTable {
    ReportTable::new(name, caption, |times| {
        Row::table(comparison.instances().map(|runs| {
            let mut row = Row::default();
            row.put("problem", &runs[0].problem);
            row.put("n", runs[0].n.unwrap_or_default());
            for run in runs {
                let name = marked(&run.method);
                fill(&mut row, &name, run);
                if times {
                    let milliseconds = 1e3 * run.seconds.unwrap_or(f64::NAN);
                    row.put(name + " ms", format!("{milliseconds:.2}"));
                }
            }
            row
        }))
    })
}

/// The run's cost, or F for a failure.
pub fn cost_cell(run: &Record, metric: Metric) -> String {
    let cost = metric.cost(run).filter(|_| run.solved);
    cost.map_or("F".to_owned(), |cost| cost.to_string())
}
