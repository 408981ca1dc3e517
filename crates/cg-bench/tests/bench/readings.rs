//! Sweeps over the readings of a protocol, and the verdicts on a lead.

use std::fs;

use cg_bench::Verdict::{CannotTell, DependsOn, DoesNotHold, Holds};
use cg_bench::{
    Comparison, Contender, FormulaRule, Metric, Missing, Protocol, Record, ResultFile, Sensitivity,
    Sweep, input,
};
use cg_methods::catalogue::{ADHCG1, LIMITED_MEMORY, PRP, TTBB};
use cg_methods::{FirstStep, LineSearch};

use crate::{assert_fails, records};

fn sweep(contenders: Vec<Contender>, protocol: Protocol) -> Sweep {
    let instances = input::instances(b"problem,n\nextended-rosenbrock,4\nhager,30\n").unwrap();
    Sweep::new(instances, contenders, protocol).unwrap()
}

fn paper(name: &str) -> Protocol {
    Protocol::named(name).unwrap()
}

fn grid(sweep: Sweep) -> Sensitivity {
    Sensitivity::new(sweep.all_readings().run().unwrap(), Missing::Refuse).unwrap()
}

#[test]
fn a_reading_changes_only_what_the_paper_leaves_open() {
    let others = |contender: Contender, protocol| {
        let grid = grid(sweep(vec![contender], protocol));
        let names: Vec<_> = grid.readings().map(|(name, _)| name).collect();
        assert_eq!(names[..2], ["baseline", "first-step=one"]);
        names[5..].join(" ")
    };
    assert_eq!(others(PRP.into(), paper("ranjbar")), "gradient=lazy");
    assert_eq!(
        others(PRP.into(), paper("souli").lazy_gradient(true)),
        "gradient=eager restart=powell"
    );
    assert_eq!(
        others(PRP.into(), paper("mellal")),
        "gradient=lazy sigma=0.1 sigma=0.4 restart=powell"
    );
    assert_eq!(
        others(TTBB.into(), paper("duhok")),
        "gradient=lazy sigma=0.4 sigma=0.9 theta=0.1 theta=0.9"
    );
    assert_eq!(
        others(
            ADHCG1.into(),
            paper("ishak").line_search(LineSearch::exact())
        ),
        "gradient=lazy"
    );
}

#[test]
fn each_reading_is_the_run_that_its_name_says() {
    let outcome = |run: &Record| (run.iterations, run.function_evaluations, run.value);
    let duhok = || paper("duhok");
    let grid = grid(sweep(vec![PRP.into(), TTBB.into()], duhok()));
    let powell = FormulaRule::new("if(abs(gp) >= 0.2*gg, 0, PRP)").unwrap();
    for (reading, column, contender, protocol) in [
        (
            "first-step=length",
            0,
            PRP.into(),
            duhok().first_step(FirstStep::Length),
        ),
        ("gradient=lazy", 0, PRP.into(), duhok().lazy_gradient(true)),
        (
            "sigma=0.4",
            1,
            TTBB.into(),
            duhok().line_search(LineSearch::strong_wolfe(1e-4, 0.4)),
        ),
        (
            "restart=powell",
            0,
            Contender::formula("p", powell).unwrap(),
            duhok(),
        ),
        (
            "theta=0.9",
            1,
            TTBB.with("theta", 0.9).unwrap().into(),
            duhok(),
        ),
    ] {
        let runs = |wanted| {
            let (_, comparison) = grid.readings().find(|(name, _)| *name == wanted).unwrap();
            comparison
                .instances()
                .map(|runs| outcome(&runs[column]))
                .collect::<Vec<_>>()
        };
        let expected: Vec<_> = sweep(vec![contender], protocol)
            .run()
            .unwrap()
            .iter()
            .map(outcome)
            .collect();
        assert_eq!(runs(reading), expected, "{reading}");
        assert_ne!(runs("baseline"), expected, "{reading}");
    }
}

#[test]
fn readings_are_added_to_a_file_and_never_mixed_in_a_curve() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("r.csv");
    let resumed = |sweep: Sweep| {
        let file = ResultFile::open(&path, &sweep)?;
        let finished = file.finished().len();
        file.complete(|_| ()).map(|all| (finished, all.len()))
    };
    let plain = || sweep(vec![PRP.into()], paper("mellal"));
    assert_eq!(resumed(plain()).unwrap(), (0, 2));
    assert_eq!(resumed(plain().all_readings()).unwrap(), (2, 18));
    assert_eq!(resumed(plain().all_readings()).unwrap(), (18, 18));
    assert_eq!(
        resumed(sweep(vec![TTBB.into()], paper("mellal"))).unwrap(),
        (0, 2)
    );
    let other = paper("mellal").first_step(FirstStep::One);
    assert_fails(resumed(sweep(vec![PRP.into()], other)), "first-step=one");

    let stored = records(fs::read(&path).unwrap());
    assert_eq!(
        Comparison::new(stored.clone(), Missing::Refuse)
            .unwrap()
            .methods()
            .len(),
        10
    );
    assert_fails(
        Sensitivity::new(stored.clone(), Missing::Refuse),
        "16 of 36 runs are missing",
    );
    assert_eq!(
        Sensitivity::new(stored, Missing::Skip)
            .unwrap()
            .readings()
            .len(),
        1
    );
}

/// For each instance, its function and the iterations of each rival; `a` takes 5, and 0 is a failure.
fn table(
    reading: Option<&str>,
    instances: impl IntoIterator<Item = (usize, Vec<u64>)>,
) -> Vec<Record> {
    let mut runs = Vec::new();
    for (n, (function, rivals)) in (1..).zip(instances) {
        for (method, iterations) in ["a", "b", "c"].into_iter().zip([vec![5], rivals].concat()) {
            let mut run = Record::new(&function.to_string(), method, iterations > 0);
            (run.n, run.iterations) = (Some(n), Some(iterations));
            run.line_search = Some("exact".to_owned());
            run.reading = reading.map(str::to_owned);
            runs.push(run);
        }
    }
    runs
}

fn verdict(runs: Vec<Record>) -> cg_bench::Verdict {
    let sensitivity = Sensitivity::new(runs, Missing::Refuse).unwrap();
    sensitivity.verdict("a", Metric::Iterations).unwrap()
}

#[test]
fn a_lead_needs_several_functions_and_every_rival() {
    let on = |functions, rivals: &[u64]| {
        verdict(table(None, (0..functions).map(|f| (f, rivals.to_vec()))))
    };
    // Six wins in six have p = 1/32, and seven in seven 1/64.
    assert_eq!(
        [on(5, &[9]), on(6, &[9]), on(6, &[0])],
        [CannotTell, Holds, Holds]
    );
    assert_eq!([on(6, &[9, 5]), on(6, &[4])], [CannotTell, DoesNotHold]);
    assert_eq!([on(6, &[9, 4]), on(7, &[9, 4])], [CannotTell, DoesNotHold]);
    assert_eq!(verdict(table(None, vec![(0, vec![9]); 30])), CannotTell);
}

#[test]
fn a_verdict_stands_only_if_the_readings_agree() {
    let across = |rivals: [u64; 4]| {
        let names = [
            None,
            Some("sigma=0.9"),
            Some("first-step=one"),
            Some("sigma=0.4"),
        ];
        let runs = |(name, rival)| table(name, (0..6).map(move |f| (f, vec![rival])));
        verdict(names.into_iter().zip(rivals).flat_map(runs).collect())
    };
    let depends = |choices: &[&str]| DependsOn(choices.iter().map(|c| c.to_string()).collect());
    assert_eq!([across([9; 4]), across([4; 4])], [Holds, DoesNotHold]);
    assert_eq!(across([9, 4, 9, 5]), depends(&["sigma"]));
    assert_eq!(across([4, 9, 5, 4]), depends(&["first-step", "sigma"]));
}

#[test]
fn another_solvers_results_are_a_rival_in_every_reading() {
    let mut runs = sweep(vec![PRP.into()], paper("ranjbar"))
        .all_readings()
        .run()
        .unwrap();
    runs.extend(records(
        "problem,iterations\nextended-rosenbrock,1\nhager,1\n",
    ));
    let sensitivity = Sensitivity::new(runs, Missing::Refuse).unwrap();
    let table = sensitivity.table("prp", Metric::Iterations).unwrap();
    assert_eq!(table.rows().len(), 6);
    assert!(table.rows().all(|row| row[3..6] == ["peer", "0", "2"]));
    assert_fails(sensitivity.verdict("prp", Metric::Time), "no figure");
}

/// The release wrote the fixture under the protocol `duhok`, which it ran in the max norm.
#[test]
fn a_file_that_the_release_began_goes_on_in_its_norm() {
    let folder = tempfile::tempdir().unwrap();
    let (old, new) = (folder.path().join("old.csv"), folder.path().join("new.csv"));
    fs::write(&old, include_str!("data/format-1.csv")).unwrap();
    let sweep = sweep(vec![PRP.into()], paper("duhok"));
    for (path, norm) in [(old, "norm=max"), (new, "norm=2")] {
        ResultFile::open(&path, &sweep)
            .unwrap()
            .complete(|_| ())
            .unwrap();
        let rows = records(fs::read(path).unwrap());
        assert_eq!(rows.iter().filter(|run| run.method == "prp").count(), 2);
        assert!(
            rows.iter()
                .all(|run| run.stopping.as_ref().unwrap().contains(norm))
        );
    }
}

#[test]
fn a_file_that_the_release_began_keeps_the_pairs_of_limited_memory() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.csv");
    let complete = |contender: Contender| {
        let sweep = sweep(vec![contender], Protocol::new());
        let file = ResultFile::open(&path, &sweep).unwrap();
        (file.finished().len(), file.complete(|_| ()).unwrap())
    };
    let (definition, method) = (
        "limited-memory:pairs=11",
        LIMITED_MEMORY.with("pairs", 11.0),
    );
    complete(Contender::new("limited-memory", definition, method.unwrap()).unwrap());
    let text = fs::read_to_string(&path).unwrap();
    fs::write(&path, &text[..text.len() - 20]).unwrap();

    let (resumed, runs) = complete(LIMITED_MEMORY.into());
    assert_eq!((resumed, runs.len()), (1, 2));
    assert!(
        runs.iter()
            .all(|run| run.definition.as_deref() == Some(definition))
    );
}
