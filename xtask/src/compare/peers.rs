//! The recorded runs of other solvers, from the tables in `xtask/peers`.

use anyhow::{Result, ensure};
use cg_bench::Record;
use serde::Deserialize;

/// Each peer's names in the files, and its name here.
const PEERS: [(&[&str], &str); 4] = [
    (&["cg_descent_mem0", "cg-descent"], "CG_DESCENT memory 0"),
    (&["cg_descent_mem11"], "CG_DESCENT memory 11"),
    (&["scipy_cg", "scipy-cg"], "SciPy CG"),
    (&["scipy_lbfgsb"], "SciPy L-BFGS-B"),
];

#[derive(Deserialize)]
struct PeerRun {
    suite: Option<String>,
    #[serde(alias = "function")]
    problem: String,
    n: u64,
    solver: String,
    solved: u8,
    nf: Option<u64>,
    ng: Option<u64>,
}

/// The runs in `table` on a suite. `instances` holds one of our own records for each instance.
pub fn records(table: &str, suite: &str, instances: &[Record]) -> Result<Vec<Record>> {
    let mut records = Vec::new();
    let mut reader = csv::Reader::from_reader(table.as_bytes());
    let mut runs = reader.deserialize().collect::<Result<Vec<PeerRun>, _>>()?;
    runs.retain(|run| run.suite.as_ref().is_none_or(|name| name == suite));
    for (aliases, name) in PEERS {
        // The files list the instances in the suites' order.
        let runs = runs
            .iter()
            .filter(|run| aliases.contains(&run.solver.as_str()));
        for (run, ours) in runs.zip(instances) {
            let same = ours.problem.ends_with(&run.problem) && ours.n == Some(run.n);
            ensure!(
                same,
                "{name} has {} where the suite has {}",
                run.problem,
                ours.problem
            );
            let mut record = Record::new(&ours.problem, name, run.solved == 1);
            (record.n, record.start) = (ours.n, ours.start.clone());
            (record.function_evaluations, record.gradient_evaluations) = (run.nf, run.ng);
            records.push(record);
        }
    }
    Ok(records)
}
