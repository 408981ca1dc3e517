//! Methods as text.

use std::collections::BTreeSet;

use cg_methods::{Method, RestartPolicy, Rule, catalogue};

use crate::{State, methods};

#[test]
fn names_are_unique_and_read_back_in_any_case() {
    let names: BTreeSet<_> = Method::all().map(|method| method.name()).collect();
    assert_eq!(names.len(), Method::all().count());
    for method in Method::all() {
        assert_eq!(method.to_string().to_uppercase().parse(), Ok(method));
    }
}

#[test]
fn every_parameter_reads_back_and_changes_the_direction() {
    // Between them, these states reach both sides of every max and min.
    let entry = |k: usize| libm::sin((k * k) as f64) * [1.0, 30.0, 0.03][k / 7 % 3];
    let vector = |k: usize| (0..3).map(|i| entry(3 * k + i)).collect();
    let state = |k| State {
        alpha: 0.3,
        g: vector(k),
        p: vector(k + 1),
        d: vector(k + 2),
    };
    let states: Vec<State> = (0..3000).map(state).collect();
    for method in Method::all().filter(|method| method.quasi_newton().is_none()) {
        for (parameter, value) in method.parameters() {
            assert_eq!(method.with(parameter.name(), value), Ok(method));
            let changed = method.with(parameter.name(), 1.5 * value).unwrap();
            assert_eq!(changed.to_string().parse(), Ok(changed));
            let differs = |s: &State| s.next_direction(changed) != s.next_direction(method);
            assert!(states.iter().any(differs), "{changed}");
        }
    }
}

#[test]
fn settings_in_a_list_belong_to_the_method_before_them() {
    let tuned = catalogue::MTTHSLS
        .with("mu", 0.1)
        .unwrap()
        .with("lambda", 0.5)
        .unwrap();
    let list = methods("hz, mtthsls:mu=0.1,lambda=0.5 ,PRP+");
    assert_eq!(list, [catalogue::HZ, tuned, catalogue::PRP_PLUS]);
}

#[test]
fn mistakes_are_named() {
    for (text, message) in [
        ("mthsls", "unknown method 'mthsls'; did you mean 'mtthsls'?"),
        ("newton-raphson", "unknown method 'newton-raphson'"),
        (
            "mtthsls:lamda=1",
            "mtthsls has no parameter 'lamda'; it takes tbar, mu, lambda",
        ),
        ("fr:t=1", "fr has no parameter 't'; it takes none"),
        (
            "mtthsls:lambda",
            "expected parameter=number, found 'lambda'",
        ),
        ("mtthsls:mu=1,MU=2", "'MU' is set twice"),
        (
            "mtthsls:tbar=1",
            "tbar is 1.0, but must be at least 0 and below 1",
        ),
        (
            "limited-memory:pairs=2.5",
            "pairs is 2.5, but must be a whole number from 2 to 1000",
        ),
        ("dl:t=nan", "t is NaN, but must be finite and at least 0"),
    ] {
        assert_eq!(text.parse::<Method>().unwrap_err().to_string(), message);
    }
}

#[test]
fn only_the_methods_published_with_restarts_have_them() {
    let powell = methods("cr,bafr,bady,bawyl,bahz,hkb,jn");
    for method in Method::all() {
        let expected = match method.name() {
            "ttbb" => RestartPolicy::POWELL.with_periodic(),
            "hnbarmil" => RestartPolicy::POWELL.with_unit_step(),
            _ if powell.contains(&method) => RestartPolicy::POWELL,
            _ => RestartPolicy::NEVER,
        };
        assert_eq!(method.restart_policy(), expected, "{method}");
    }
}
