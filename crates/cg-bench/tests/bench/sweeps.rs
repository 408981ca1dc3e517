use std::fs;
use std::path::Path;

use cg_bench::{Contender, FormulaRule, Metric, Protocol, Record, ResultFile, Sweep, input};
use cg_methods::catalogue::{ADHCG1, CR, FR, HZ};
use cg_methods::{Direction, LineSearch, Norm, Step};

use crate::{assert_fails, comparison, records};

const INSTANCES: &[u8] =
    b"problem,n,start\nextended-rosenbrock,4,-1.2 1\nhager,3,\nraydan-2,2,1000";

fn sweep_of(contenders: Vec<Contender>, protocol: Protocol) -> Sweep {
    Sweep::new(input::instances(INSTANCES).unwrap(), contenders, protocol).unwrap()
}

fn typed(beta: &str) -> Contender {
    Contender::formula("=mé, \"1\"", FormulaRule::new(beta).unwrap()).unwrap()
}

fn sweep() -> Sweep {
    sweep_of(
        vec![HZ.into(), typed("max(0, HS)")],
        Protocol::named("duhok").unwrap(),
    )
}

/// What must not depend on the order of the runs or on the clock.
fn outcomes(records: &[Record]) -> Vec<String> {
    let outcome = |r: &Record| {
        let value = r.value.filter(|value| value.is_finite());
        format!(
            "{:?}",
            (
                &r.problem,
                &r.start,
                &r.method,
                r.solved,
                r.iterations,
                value,
                r.restarts
            )
        )
    };
    let mut outcomes: Vec<_> = records.iter().map(outcome).collect();
    outcomes.sort();
    outcomes
}

fn complete(path: &Path, sweep: &Sweep) -> usize {
    let mut count = 0;
    ResultFile::open(path, sweep)
        .unwrap()
        .complete(|_| count += 1)
        .unwrap();
    count
}

#[test]
fn threads_and_shards_do_not_change_the_results() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        outcomes(&pool.install(|| sweep().run().unwrap()))
    };
    let shards = ["1/2", "2/2"].map(|shard| sweep().shard(shard.parse().unwrap()).run().unwrap());
    assert_eq!(shards.each_ref().map(Vec::len), [4, 2]);
    assert_eq!(outcomes(&shards.concat()), on(1));
    assert_eq!(on(5), on(1));
}

#[test]
fn a_run_that_fails_or_panics_is_a_row() {
    let broken = |_: &Step| -> Direction { panic!("a broken rule") };
    let contenders = vec![
        Contender::new("broken", "panics", broken).unwrap(),
        HZ.into(),
    ];
    let runs = sweep_of(contenders, Protocol::new()).run().unwrap();
    let ending = |index: usize| (runs[index].solved, runs[index].status.as_deref().unwrap());
    assert_eq!(ending(0), (false, "panic"));
    assert_eq!(ending(1), (true, "gradient-tolerance"));
    assert_eq!(ending(5), (false, "non-finite-value"));
}

#[test]
fn meeting_a_relative_tolerance_far_down_a_slope_is_a_failure() {
    // f is about -n x^2 there, and the gradient only 2 |x|.
    let instances = input::instances(b"problem,n,start\ndiagonal-7,10,-1e6").unwrap();
    let sweep = Sweep::new(
        instances,
        vec![HZ.into()],
        Protocol::named("ranjbar").unwrap(),
    );
    let run = &sweep.unwrap().run().unwrap()[0];
    assert_eq!(
        (run.solved, run.status.as_deref()),
        (false, Some("runaway"))
    );
}

#[test]
fn soulis_protocol_gives_adhcg_the_weak_search() {
    let protocol = Protocol::named("Souli").unwrap();
    assert_eq!(
        protocol.line_search_of(&CR.into()),
        LineSearch::strong_wolfe(1e-4, 1e-3)
    );
    assert_eq!(
        protocol.line_search_of(&ADHCG1.into()),
        LineSearch::weak_wolfe(1e-4, 1e-3)
    );
    let exact = protocol.line_search(LineSearch::exact());
    assert_eq!(exact.line_search_of(&ADHCG1.into()), LineSearch::exact());
}

#[test]
fn a_file_cut_anywhere_resumes_to_the_same_rows() {
    let folder = tempfile::tempdir().unwrap();
    let (path, sweep) = (folder.path().join("r.csv"), sweep());
    assert_eq!(complete(&path, &sweep), 6);
    let whole = fs::read(&path).unwrap();
    let expected = outcomes(&sweep.run().unwrap());
    let is_delicate = |index: &usize| !whole[*index].is_ascii() || whole[*index] == b'\n';
    for length in (0..whole.len()).filter(|i| i % 23 == 0 || is_delicate(i)) {
        fs::write(&path, &whole[..length]).unwrap();
        let kept = String::from_utf8_lossy(&whole[..length])
            .matches("cg-bench/1")
            .count();
        assert_eq!(complete(&path, &sweep), 6 - kept, "cut at {length}");
        assert_eq!(
            outcomes(&records(fs::read(&path).unwrap())),
            expected,
            "cut at {length}"
        );
    }
}

#[test]
fn a_file_takes_more_methods_but_no_other_settings() {
    let folder = tempfile::tempdir().unwrap();
    let (path, duhok) = (
        folder.path().join("r.csv"),
        Protocol::named("duhok").unwrap(),
    );
    complete(&path, &sweep());
    let before = fs::read(&path).unwrap();
    for (contender, protocol, cause) in [
        (HZ.into(), duhok.clone().gradient(1e-5), "stopping rule"),
        (
            FR.into(),
            duhok.clone().line_search(LineSearch::exact()),
            "line search",
        ),
        (
            FR.into(),
            Protocol::new().norm(Norm::Euclidean).max_iterations(2000),
            "line search",
        ),
        (typed("max(0, PRP)"), duhok.clone(), "definition"),
    ] {
        assert_fails(
            ResultFile::open(&path, &sweep_of(vec![contender], protocol)),
            cause,
        );
        assert_eq!(fs::read(&path).unwrap(), before);
    }
    assert_eq!(
        complete(&path, &sweep_of(vec![FR.into(), typed("max(0,HS)")], duhok)),
        3
    );
}

#[test]
fn another_file_or_one_in_use_is_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (path, sweep) = (folder.path().join("r.csv"), sweep());
    let _first = ResultFile::open(&path, &sweep).unwrap();
    assert_fails(ResultFile::open(&path, &sweep), "another sweep");
    let notes = folder.path().join("notes.csv");
    fs::write(&notes, INSTANCES).unwrap();
    assert_fails(ResultFile::open(&notes, &sweep), "headings");
    assert_eq!(fs::read(&notes).unwrap(), INSTANCES);
}

/// The fixture was written by release 0.1.0. Never regenerate it: users keep such files.
#[test]
fn a_file_of_format_1_still_reads_and_resumes() {
    const FIXTURE: &str = include_str!("data/format-1.csv");

    let comparison = comparison(FIXTURE);
    assert_eq!(comparison.methods(), ["=mé, \"1\"", "hz"]);
    let first = &comparison.instances().next().unwrap()[0];
    assert_eq!(
        (first.n, first.start.as_deref()),
        (Some(4), Some(&[-1.2, 1.0][..]))
    );
    let profile = comparison.profile(Metric::Time).unwrap();
    assert!(profile.curves().iter().all(|curve| curve.solved() == 2));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("r.csv");
    fs::write(&path, FIXTURE).unwrap();
    assert_eq!(complete(&path, &sweep()), 0);
}
