//! `--lower`, `--upper`, and the problems that bring their own bounds.

use std::fs;

use serde_json::json;

use crate::{Sandbox, numbers, rows};

#[test]
fn problems_from_other_solvers_bug_reports_are_solved() {
    let cases = rows(include_str!("data/bounds-reports.csv"));
    assert_eq!(cases.len(), 10);
    for case in cases {
        let formula = case["formula"].replace(' ', "");
        let [start, lower, upper] = ["start", "lower", "upper"].map(|c| case[c].replace(' ', ","));
        for method in ["default", "limited-memory", "hz"] {
            let summary = Sandbox::new().json(&format!(
                "solve --formula {formula} --start {start} --lower {lower} --upper {upper} \
                 --method {method}"
            ));
            let bounds = numbers(&case["lower"]).zip(numbers(&case["upper"]));
            let mut active = 0;
            for (i, (expected, (low, high))) in numbers(&case["expected_x"]).zip(bounds).enumerate()
            {
                let x = summary["x"][i].as_f64().unwrap();
                assert!(
                    (x - expected).abs() <= 1e-5 && low <= x && x <= high,
                    "{summary}"
                );
                active += u64::from(expected == low || expected == high);
            }
            let error = summary["f"].as_f64().unwrap() - case["expected_f"].parse::<f64>().unwrap();
            assert!(error.abs() <= 1e-7, "{summary}");
            assert_eq!(summary["active_bounds"], active, "{summary}");
        }
    }
}

#[test]
fn bounds_are_repeated_and_the_report_has_the_projected_gradient() {
    let sandbox = Sandbox::new();
    let command = "solve sphere --n 5 --start -7 --lower 2,-inf --output x.txt --trace t.csv";
    let summary = sandbox.json(command);
    assert!((summary["f"].as_f64().unwrap() - 12.0).abs() < 1e-12);
    assert_eq!(summary["active_bounds"], 3);
    // The whole gradient has entries of 4.
    assert!(summary["gradient_max_norm"].as_f64().unwrap() < 1e-6);
    let trace = rows(&fs::read_to_string(sandbox.path("t.csv")).unwrap());
    assert_eq!(trace[0]["f"], "1.1e2");
    assert!(
        trace.last().unwrap()["gradient_norm"]
            .parse::<f64>()
            .unwrap()
            < 1e-6
    );
    let text = sandbox.cg(command).stdout;
    assert!(
        text.contains("projected") && text.contains("3 active"),
        "{text}"
    );
}

#[test]
fn an_option_replaces_one_side_of_a_problem_s_bounds() {
    // f = (x1 - 1)^2 + (x2 - x1)^2 + (x3 - x2)^2 + (1 - x3)^2, with x1 and x2 in [0, 0.9].
    for (options, minimum) in [("", 0.015), (" --upper inf", 0.0), (" --lower -5", 0.015)] {
        let summary = Sandbox::new().json(&format!("solve bounded/BIGGSB1 --n 3{options}"));
        assert!(
            (summary["f"].as_f64().unwrap() - minimum).abs() < 1e-10,
            "{summary}"
        );
    }
}

#[test]
fn bad_bounds_are_refused_by_variable() {
    let sandbox = Sandbox::new();
    for (arguments, cause) in [
        (
            "--formula a^2+b^2 --lower 0,2 --upper 1",
            "of b lies between its lower bound 2.0",
        ),
        ("--formula a^2+b^2 --upper 1,nan", "a bound of b is NaN"),
        (
            "--formula a+b+c --upper 1,2",
            "--upper has 2 values, but the formula's variables are a, b, c",
        ),
        ("sphere --lower 0,0,inf", "no finite value of x[3]"),
        ("sphere --upper -inf", "no finite value of x[1]"),
        (
            "sphere --n 2 --lower 1,2,3",
            "--lower has 3 values, but n is 2",
        ),
        ("sphere --lower 1;2", "commas between them"),
        ("bounded/BIGGSB1 --lower 1", "upper bound 0.9"),
    ] {
        sandbox.refuses(&format!("solve {arguments} --output x.txt"), cause);
    }
    assert!(!sandbox.path("x.txt").exists());
}

#[test]
fn eval_projects_a_point_unless_the_bounds_are_lifted() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("x.txt"), "-1\n2\n2\n").unwrap();
    let command = "eval bounded/BIGGSB1 --at x.txt";
    assert_eq!(sandbox.json(command)["x"], json!([0.0, 0.9, 2.0]));
    assert!(sandbox.cg(command).stderr.contains("in 2 of 3 variables"));
    let lifted = sandbox.json(&format!("{command} --lower -inf --upper inf"));
    assert_eq!(lifted["f"], 14.0);
}

#[test]
fn the_bounded_and_applied_suites_are_swept_and_profiled() {
    let sandbox = Sandbox::new();
    for suite in ["bounded", "applied"] {
        let count = cg_problems::suite(suite).unwrap().instances().len();
        let options = format!("--method default,hz --max-iterations 2 -o {suite}.csv");
        let summary = sandbox.json(&format!("bench --suite {suite} {options}"));
        assert_eq!(summary["runs"], 2 * count);
        assert_eq!(
            sandbox.json(&format!("profile {suite}.csv"))["instances"],
            count
        );
        let runs = rows(&fs::read_to_string(sandbox.path(&format!("{suite}.csv"))).unwrap());
        for run in runs {
            assert!(
                ["iteration-limit", "gradient-tolerance"].contains(&&*run["status"]),
                "{run:?}"
            );
        }
    }
}

#[test]
fn a_sweep_keeps_to_a_problem_s_bounds() {
    let sandbox = Sandbox::new();
    fs::write(sandbox.path("s.csv"), "problem,n\nbounded/BIGGSB1,20\n").unwrap();
    let summary = sandbox.json("bench --suite s.csv --method default,hz --beta PRP -o r.csv");
    assert_eq!(summary["solved"], 3);
    for run in rows(&fs::read_to_string(sandbox.path("r.csv")).unwrap()) {
        assert!(
            (run["f"].parse::<f64>().unwrap() - 0.015).abs() < 1e-8,
            "{run:?}"
        );
    }
}
