//! The choices that papers leave open: one at a time, and as a grid.

use std::fs;

use serde_json::json;

use crate::Sandbox;

#[test]
fn the_first_trial_step_is_the_one_that_is_named() {
    // From 3 the gradient of x^2/8 is 3/4, and a loose search accepts each of these steps.
    let first = "solve --formula x^2/8 --start 3 --method fr --max-iterations 1 --json \
                 --line-search strong-wolfe:sigma=0.99";
    for (rule, x) in [("curvature", 2.7), ("one", 2.25), ("length", 2.0)] {
        let run = Sandbox::new().cg(&format!("{first} --first-step {rule}"));
        let summary: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
        assert!(
            (summary["x"][0].as_f64().unwrap() - x).abs() < 1e-12,
            "{run:?}"
        );
    }
    Sandbox::new().refuses("solve sphere --first-step lenght", "did you mean 'length'?");
}

#[test]
fn a_lazy_search_evaluates_fewer_gradients_than_values() {
    for problem in [
        "extended-rosenbrock --n 2",
        "--formula 100*(y-x^2)^2+(1-x)^2",
    ] {
        let gap = |option| {
            let command =
                format!("solve {problem} --gtol 1e-6 --method hz --first-step one{option}");
            let summary = Sandbox::new().json(&command);
            let count = |key: &str| summary[key].as_i64().unwrap();
            count("function_evaluations") - count("gradient_evaluations")
        };
        assert!(gap("") == 0 && gap(" --lazy-gradient") > 0);
    }
}

/// Ranjbar and Ashrafi's Tables 1-2 give these values of nf + 3 ng.
#[test]
fn the_options_give_two_of_ranjbars_printed_costs() {
    let sandbox = Sandbox::new();
    for (problem, printed) in [("BDEXP", 16), ("VARDIM", 8)] {
        fs::write(
            sandbox.path("list.csv"),
            format!("problem\ncutest/{problem}\n"),
        )
        .unwrap();
        let options = "--protocol ranjbar --suite list.csv --first-step length --lazy-gradient";
        sandbox.json(&format!("bench {options} -o {problem}.csv"));
        let path = sandbox.path(&format!("{problem}.csv"));
        let records = cg_bench::input::results(&fs::read(&path).unwrap(), &path)
            .unwrap()
            .records;
        let costs: Vec<_> = records
            .iter()
            .map(|run| cg_bench::Metric::Weighted.cost(run))
            .collect();
        assert_eq!(costs, [Some(f64::from(printed)); 4]);
    }
}

#[test]
fn a_typed_formula_is_judged_in_every_reading() {
    let sandbox = Sandbox::new();
    // Quadratics, on which steepest descent is far behind a conjugate method.
    let names = "sum-squares perturbed-quadratic quadratic-qf1 tridia dixon3dq power".split(' ');
    let rows: String = names.map(|name| format!("{name},20\n")).collect();
    fs::write(sandbox.path("list.csv"), format!("problem,n\n{rows}")).unwrap();
    let bench = "bench --suite list.csv --protocol souli --method prp --beta sd=0 -o r.csv";
    assert_eq!(sandbox.json(bench)["runs"], 12);
    assert_eq!(sandbox.json("profile r.csv").get("lead"), None);
    sandbox.refuses("profile r.csv --lead-table lead.csv", "--readings");

    let summary = sandbox.json(&format!("{bench} --readings"));
    assert_eq!(
        (&summary["runs"], &summary["resumed"]),
        (&json!(84), &json!(12))
    );
    let lead = |options: &str| {
        let lead =
            sandbox.json(&format!("profile r.csv --metric iterations {options}"))["lead"].take();
        assert_eq!(lead["readings"].as_array().unwrap().len(), 7);
        json!([lead["method"], lead["verdict"]])
    };
    assert_eq!(
        lead("--lead-table lead.csv"),
        json!(["sd", "does-not-hold"])
    );
    assert_eq!(
        lead("--method prp,sd --reading restart=powell"),
        json!(["prp", "holds"])
    );
    let table = fs::read_to_string(sandbox.path("lead.csv")).unwrap();
    assert_eq!(table.matches(",prp,0,6,0.031").count(), 7, "{table}");
    sandbox.refuses("profile r.csv --reading sigma=0.4", "reading");
}
