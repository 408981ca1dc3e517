//! When `cg solve` reports success.

use serde_json::Value;

use crate::{Sandbox, numbers, rows};

#[test]
fn the_default_test_finds_the_minimiser_in_any_units() {
    let cases = rows(include_str!("data/units.csv"));
    assert_eq!(cases.len(), 11);
    for case in cases {
        let (formula, start) = (&case["formula"], case["start"].replace(' ', ","));
        let summary = Sandbox::new().json(&format!("solve --formula {formula} --start {start}"));
        for (index, expected) in numbers(&case["expected_x"]).enumerate() {
            let found = summary["x"][index].as_f64().unwrap();
            assert!(
                (found - expected).abs() <= 1e-6 * expected.abs(),
                "{summary}"
            );
        }
    }
}

#[test]
fn gtol_is_an_absolute_bound_on_the_gradient() {
    let summary = Sandbox::new().json("solve --formula 1e-10*(x-3)^2 --start 1 --gtol 1e-6");
    assert_eq!(summary["status"], "gradient-tolerance");
    assert_eq!(summary["x"][0], 1.0);
}

#[test]
fn the_status_decides_the_text_the_json_and_the_exit_status() {
    let sandbox = Sandbox::new();
    // No double is a root of x^2 - 2, so the gradient stays above 1e5.
    let root = "1e20*(x^2-2)^2 --start 1.4142135623730951";
    for (arguments, status, exit, text) in [
        (
            root,
            "rounding-limit",
            0,
            "  converged: this is a minimiser",
        ),
        (
            &format!("{root} --gtol 1e-6"),
            "stalled",
            1,
            "did not converge: rounding",
        ),
        (
            "exp(-x) --start 1",
            "plateau",
            1,
            "did not converge: f is flat",
        ),
    ] {
        let run = sandbox.cg(&format!("solve --formula {arguments}"));
        assert!(run.status == exit && run.stdout.contains(text), "{run:?}");
        let run = sandbox.cg(&format!("solve --formula {arguments} --json"));
        let summary: Value = serde_json::from_str(&run.stdout).unwrap();
        assert_eq!(summary["status"], status);
        assert_eq!(summary["converged"], exit == 0);
    }
}

#[test]
fn the_number_of_pairs_is_limited_as_in_the_library() {
    let (sandbox, command) = (Sandbox::new(), "solve hager --method limited-memory:pairs");
    assert_eq!(sandbox.json(&format!("{command}=1000"))["converged"], true);
    sandbox.refuses(&format!("{command}=1001"), "from 2 to 1000");
}
