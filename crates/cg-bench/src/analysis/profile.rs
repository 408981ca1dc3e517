//! Dolan and Moré's performance profiles.

use crate::{Chart, Comparison, Error, Metric, Record, Scale, Table};

/// For each method, the share of the instances that it solves within a factor tau of the least
/// cost of any method: Dolan and Moré, "Benchmarking optimization software with performance
/// profiles" (2002).
///
/// - A failure's ratio is infinite, and its cost is ignored. An instance that no method solves
///   still counts in every share.
/// - Methods that tie for the least cost all have the ratio 1.
/// - A cost of zero counts as half the least positive cost in the comparison. So zeros tie with
///   each other and beat the rest, whose ratios stay finite.
#[derive(Clone, Debug)]
pub struct Profile {
    metric: Metric,
    curves: Vec<Curve>,
}

/// One method's part of a [`Profile`].
#[derive(Clone, Debug)]
pub struct Curve {
    method: String,
    ratios: Vec<f64>,
    mean_ratio: Option<f64>,
    safeguards: Option<u64>,
}

impl Curve {
    /// The method's name.
    pub fn method(&self) -> &str {
        &self.method
    }

    /// Its cost over the least cost, on each instance of the comparison; infinite for a failure.
    pub fn ratios(&self) -> &[f64] {
        &self.ratios
    }

    /// The share of the instances, from 0 to 1, that it solved with a ratio of at most `tau`.
    pub fn share(&self, tau: f64) -> f64 {
        self.within(tau) as f64 / self.ratios.len() as f64
    }

    /// The number of instances that it solved.
    pub fn solved(&self) -> usize {
        self.within(f64::INFINITY)
    }

    /// The number of instances where it had the least cost, alone or not.
    pub fn best(&self) -> usize {
        self.within(1.0)
    }

    /// The geometric mean of its ratios on the instances that every method solved, if there are any.
    pub fn mean_ratio(&self) -> Option<f64> {
        self.mean_ratio
    }

    /// The restarts that the solver forced in all its runs, if that was recorded.
    pub fn safeguards(&self) -> Option<u64> {
        self.safeguards
    }

    fn within(&self, tau: f64) -> usize {
        self.finite().filter(|ratio| *ratio <= tau).count()
    }

    fn finite(&self) -> impl Iterator<Item = f64> {
        self.ratios
            .iter()
            .copied()
            .filter(|ratio| ratio.is_finite())
    }
}

impl Comparison {
    /// The performance profile. It is an error if a run that solved its instance lacks this cost.
    pub fn profile(&self, metric: Metric) -> Result<Profile, Error> {
        let cost = |record: &Record| match (record.solved, metric.cost(record)) {
            (false, _) => Ok(f64::INFINITY),
            (true, Some(cost)) => Ok(cost),
            (true, None) => Err(Error::MissingCost {
                run: record.run(),
                metric,
            }),
        };
        let rows = self.instances().map(|row| row.iter().map(cost).collect());
        let mut rows: Vec<Vec<f64>> = rows.collect::<Result<_, _>>()?;
        let positive = rows.iter().flatten().filter(|cost| **cost > 0.0);
        let floor = positive.fold(f64::MAX, |least, cost| least.min(*cost)) / 2.0;
        for row in &mut rows {
            let least = row
                .iter()
                .fold(f64::MAX, |least, cost| least.min(cost.max(floor)));
            row.iter_mut()
                .for_each(|cost| *cost = cost.max(floor) / least);
        }
        let common: Vec<_> = rows
            .iter()
            .filter(|row| row.iter().all(|r| r.is_finite()))
            .collect();
        let curve = |(column, method): (usize, &String)| {
            let logs: f64 = common.iter().map(|row| libm::log(row[column])).sum();
            let restarts = self.instances().filter_map(|row| row[column].restarts);
            Curve {
                method: method.clone(),
                ratios: rows.iter().map(|row| row[column]).collect(),
                mean_ratio: (!common.is_empty()).then(|| libm::exp(logs / common.len() as f64)),
                safeguards: restarts.map(|r| r.safeguards()).reduce(u64::saturating_add),
            }
        };
        let curves = self.methods().iter().enumerate().map(curve).collect();
        Ok(Profile { metric, curves })
    }
}

impl Profile {
    /// The curves, in the order of the comparison's methods.
    pub fn curves(&self) -> &[Curve] {
        &self.curves
    }

    /// A row for each method: instances solved and best, the mean ratio, and the safeguards.
    pub fn summary(&self) -> Table {
        let headings = [
            "method",
            "solved",
            "solved %",
            "best",
            "best %",
            "mean ratio",
            "safeguards",
        ];
        let mut table = Table::new(headings);
        for curve in &self.curves {
            let percent = |tau| format!("{:.1}", 100.0 * curve.share(tau));
            let mean_ratio = curve.mean_ratio.map(|mean| format!("{mean:.3}"));
            let safeguards = curve.safeguards.map(|count| count.to_string());
            table.push([
                curve.method.clone(),
                curve.solved().to_string(),
                percent(f64::INFINITY),
                curve.best().to_string(),
                percent(1.0),
                mean_ratio.unwrap_or_default(),
                safeguards.unwrap_or_default(),
            ]);
        }
        table
    }

    /// Every curve's share at 1 and at each tau where one of them rises.
    pub fn points(&self) -> Table {
        let methods = self.curves.iter().map(Curve::method);
        let mut table = Table::new(["tau"].into_iter().chain(methods));
        for tau in breakpoints(self.curves.iter().flat_map(Curve::finite)) {
            let shares = self.curves.iter().map(|curve| curve.share(tau));
            table.push([tau].into_iter().chain(shares));
        }
        table
    }

    /// The figure, for tau from 1 to `max_ratio`, or by default to just past the last rise.
    /// The default also replaces a `max_ratio` that is not finite and above 1.
    pub fn chart(&self, scale: Scale, max_ratio: Option<f64>) -> Chart {
        let ratios = self.curves.iter().flat_map(Curve::finite);
        let last = ratios.fold(1.0, f64::max);
        let past = match scale {
            Scale::Linear => last + 0.05 * (last - 1.0),
            _ => libm::pow(last, 1.05),
        };
        let end = max_ratio.filter(|end| end.is_finite() && *end > 1.0);
        let end = end.unwrap_or(past.clamp(2.0, f64::MAX));
        let x_label = format!("Ratio τ to the best method's {}", self.metric.description());
        let chart = Chart::steps(&x_label, "Share of instances solved within τ")
            .x_scale(scale)
            .x_range(1.0, end)
            .y_range(0.0, 1.0);
        self.curves.iter().fold(chart, |chart, curve| {
            let taus = breakpoints(curve.finite())
                .into_iter()
                .filter(|tau| *tau < end);
            chart.series(
                &curve.method,
                taus.chain([end]).map(|tau| (tau, curve.share(tau))),
            )
        })
    }
}

fn breakpoints(ratios: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut taus: Vec<f64> = ratios.chain([1.0]).collect();
    taus.sort_by(f64::total_cmp);
    taus.dedup();
    taus
}
