//! An experiment on a suite of test problems.

use anyhow::{Context, Result};
use cg_bench::{Chart, Comparison, Contender, Metric, Missing, Protocol, Record, Scale, Sweep};
use cg_methods::Method;

use super::experiment::ExperimentSetup;
use super::findings::{ReportTable, Row};
use super::labels::marked;
use crate::progress;

/// Runs the paper's methods, and then `extra`, on its suite under its protocol.
pub fn run(setup: &ExperimentSetup, extra: &[Method]) -> Result<Comparison> {
    let protocol = Protocol::named(setup.paper.name)?;
    let methods = protocol.methods().iter().chain(extra).copied();
    let contenders = methods.map(Contender::from).collect();
    run_under(setup, protocol, contenders)
}

/// Runs any methods on the paper's suite, under a variation of its protocol.
pub fn run_under(
    setup: &ExperimentSetup,
    protocol: Protocol,
    contenders: Vec<Contender>,
) -> Result<Comparison> {
    let suite = protocol.suite().context("the paper has no suite")?;
    let mut instances = cg_problems::suite(suite)?.instances();
    if setup.quick {
        let least = instances.iter().map(|instance| instance.dimension()).min();
        instances.retain(|instance| Some(instance.dimension()) <= least.max(Some(50)));
    }
    let sweep = Sweep::new(instances, contenders, protocol)?;
    let label = format!("{}, test problems", setup.paper.name);
    let records = progress::show(&label, sweep.run_count(), |tick| {
        Ok(sweep.run_with(|_| tick())?)
    })?;
    Ok(Comparison::new(records, Missing::Refuse)?)
}

/// Each method's runs.
pub fn by_method(comparison: &Comparison) -> Vec<Vec<&Record>> {
    let column = |method| comparison.instances().map(|runs| &runs[method]).collect();
    (0..comparison.methods().len()).map(column).collect()
}

/// A row for each instance. `fill` adds the cells of one run, given its method's name.
pub fn runs_with(
    caption: &str,
    comparison: &Comparison,
    fill: impl Fn(&mut Row, &str, &Record),
) -> ReportTable {
    ReportTable::new("runs", caption, |times| {
        Row::table(comparison.instances().map(|runs| {
            let mut row = Row::default();
            row.put("problem", &runs[0].problem);
            row.put("n", runs[0].n.unwrap_or_default());
            for run in runs {
                let name = marked(&run.method);
                fill(&mut row, &name, run);
                if times {
                    row.put(
                        name + " ms",
                        format!("{:.2}", 1e3 * run.seconds.unwrap_or(f64::NAN)),
                    );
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

/// The iterations and evaluations of each run.
pub fn runs(comparison: &Comparison) -> ReportTable {
    let caption = "Iterations of each run, and nf, its evaluations of f with the gradient. F is a \
                   failure. The paper prints no figures for single runs.";
    runs_with(caption, comparison, |row, name, run| {
        row.put(name, cost_cell(run, Metric::Iterations));
        row.put(
            format!("{name} nf"),
            cost_cell(run, Metric::FunctionEvaluations),
        );
    })
}

/// Percentages that a paper's text gives, in the order of the methods.
#[derive(Default)]
pub struct Shares<'a> {
    pub solved: &'a [f64],
    pub fewest_iterations: &'a [f64],
}

/// The performance profiles of one group of methods: their ends as a table, and their figures.
pub fn profiles(
    name: &'static str,
    comparison: &Comparison,
    metrics: &[Metric],
    published: &Shares,
) -> Result<(ReportTable, Vec<(String, Chart)>)> {
    // Under marked names, for the legends.
    let records = comparison.instances().flatten().cloned().map(|mut run| {
        run.method = marked(&run.method);
        run
    });
    let comparison = Comparison::new(records.collect(), Missing::Refuse)?;
    let profiles = metrics
        .iter()
        .map(|metric| Ok((*metric, comparison.profile(*metric)?)));
    let profiles = profiles.collect::<Result<Vec<_>>>()?;

    let row = |method: usize, times: bool| {
        let mut row = Row::default();
        let put_share = |row: &mut Row, heading: &str, share: f64, published: &[f64]| {
            row.put(heading, format!("{:.1}", 100.0 * share));
            if let Some(published) = published.get(method) {
                row.put_published(Some(100.0 * share), Some(*published), 1);
            }
        };
        row.put("method", &comparison.methods()[method]);
        let solved = profiles[0].1.curves()[method].share(f64::INFINITY);
        put_share(&mut row, "solved", solved, published.solved);
        for (metric, profile) in profiles.iter().filter(|(m, _)| times || *m != Metric::Time) {
            let curve = &profile.curves()[method];
            let best = if *metric == Metric::Iterations {
                published.fewest_iterations
            } else {
                &[]
            };
            put_share(&mut row, &format!("best {metric}"), curve.share(1.0), best);
            let ratio = curve.mean_ratio().unwrap_or(f64::NAN);
            row.put(format!("{metric} ratio"), format!("{ratio:.3}"));
        }
        row
    };
    let caption = format!(
        "Percent of the {} instances that each method solves, and that it is best on, ties \
         included. A ratio is the geometric mean of its cost over the least, where all succeed.",
        comparison.instances().len()
    );
    let methods = 0..comparison.methods().len();
    let table = ReportTable::new(name, caption, |times| {
        Row::table(methods.clone().map(|m| row(m, times)))
    });
    let charts = profiles
        .iter()
        .map(|(metric, profile)| (format!("{name}-{metric}"), profile.chart(Scale::Log2, None)));
    Ok((table, charts.collect()))
}
