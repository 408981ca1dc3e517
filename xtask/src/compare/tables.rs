//! The tables of a comparison: every run, and a summary for each of our methods and each peer.

use cg_bench::{Comparison, Metric, Record, Table};

fn cost(run: &Record) -> Option<f64> {
    Metric::Evaluations.cost(run).filter(|_| run.solved)
}

pub fn runs(comparison: &Comparison, stop: &str) -> String {
    let methods = comparison.methods().iter().map(String::as_str);
    let mut table = Table::new(["problem", "n"].into_iter().chain(methods));
    for runs in comparison.instances() {
        let instance = [
            runs[0].problem.clone(),
            runs[0].n.unwrap_or_default().to_string(),
        ];
        let cell = |run| cost(run).map_or("F".to_owned(), |cost| cost.to_string());
        table.push(instance.into_iter().chain(runs.iter().map(cell)));
    }
    format!("nf + ng until {stop}. F is a failure.\n\n{table}")
}

/// A problem's name without its seed, and our cost over the peer's on one of its instances.
type Ratio<'a> = (&'a str, f64);

fn geometric_mean(ratios: &[Ratio]) -> f64 {
    let logarithms: f64 = ratios.iter().map(|(_, ratio)| libm::log(*ratio)).sum();
    libm::exp(logarithms / ratios.len() as f64)
}

/// The problem whose instances have the highest mean ratio, with that mean.
fn worst<'a>(ratios: &[Ratio<'a>]) -> Option<Ratio<'a>> {
    let mut sorted = ratios.to_vec();
    sorted.sort_by_key(|(problem, _)| *problem);
    let problems = sorted.chunk_by(|a, b| a.0 == b.0);
    let means = problems.map(|instances| (instances[0].0, geometric_mean(instances)));
    means.max_by(|a, b| a.1.total_cmp(&b.1))
}

pub type SummaryRow = [String; 10];

/// The first `our_count` methods are ours, and the others are peers.
pub fn summary_rows(suite: &str, comparison: &Comparison, our_count: usize) -> Vec<SummaryRow> {
    let methods = comparison.methods();
    let solved = |method: usize| {
        comparison
            .instances()
            .filter(|runs| runs[method].solved)
            .count()
    };
    let row = |(ours, peer): (usize, usize)| {
        let ratios = comparison.instances().filter_map(|runs| {
            let problem = runs[ours].problem.split("-seed").next()?;
            Some((problem, cost(&runs[ours])? / cost(&runs[peer])?))
        });
        let ratios: Vec<Ratio> = ratios.collect();
        let (problem, highest) = worst(&ratios).unwrap_or(("", f64::NAN));
        [
            suite.to_owned(),
            methods[ours].clone(),
            solved(ours).to_string(),
            methods[peer].clone(),
            solved(peer).to_string(),
            ratios.len().to_string(),
            format!("{:.3}", geometric_mean(&ratios)),
            ratios.iter().filter(|(_, r)| *r > 1.0).count().to_string(),
            format!("{highest:.2}"),
            problem.to_owned(),
        ]
    };
    let against_peers = |ours| (our_count..methods.len()).map(move |peer| (ours, peer));
    (0..our_count).flat_map(against_peers).map(row).collect()
}

pub fn summary(rows: Vec<SummaryRow>) -> String {
    let mut table = Table::new([
        "suite",
        "method",
        "solved",
        "peer",
        "peer solved",
        "both",
        "ratio",
        "higher",
        "worst",
        "on",
    ]);
    rows.into_iter().for_each(|row| table.push(row));
    format!(
        "Ratio is the geometric mean of our nf + ng over the peer's, on the instances that both \
         solve. Higher counts those on which ours is higher. Worst is the highest such mean over \
         the sizes, starts or seeds of one problem.\n\n{table}"
    )
}

#[cfg(test)]
mod tests {
    use cg_bench::Missing;

    use super::*;

    #[test]
    fn the_worst_problem_is_judged_on_all_its_seeds_and_failures_are_left_out() {
        let costs = [
            ("a", 900),
            ("a-seed1", 100),
            ("b", 400),
            ("c", 25),
            ("d", 0),
        ];
        let records = costs.into_iter().flat_map(|(problem, ours)| {
            [("ours", ours), ("peer", 100)].map(|(method, count)| {
                let mut record = Record::new(problem, method, count > 0);
                (record.function_evaluations, record.gradient_evaluations) =
                    (Some(count), Some(count));
                record
            })
        });
        let comparison = Comparison::new(records.collect(), Missing::Refuse).unwrap();
        let expected = [
            "s", "ours", "4", "peer", "5", "4", "1.732", "2", "4.00", "b",
        ];
        assert_eq!(summary_rows("s", &comparison, 1), [expected]);
    }
}
