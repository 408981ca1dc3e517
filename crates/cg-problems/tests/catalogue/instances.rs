//! Names, sizes and starts, and the errors for wrong ones.

use cg_problems::{Error, Evaluator, Instance, problem, problems};

use crate::instance;

fn refusal(name: &str, n: usize) -> String {
    problem(name).unwrap().instance(n).unwrap_err().to_string()
}

#[test]
fn every_problem_is_found_by_its_own_name_and_is_described() {
    assert_eq!(problems().len(), 180 + 3 * (14 + 8) + 25);
    for listed in problems() {
        let found = problem(&listed.name().to_uppercase()).unwrap();
        assert!(std::ptr::eq(found, listed), "{listed:?}");
        assert!(listed.sizes().admits(listed.default_size()), "{listed:?}");
        assert_eq!(
            listed.source() == "CUTEst",
            listed.name().starts_with("cutest/")
        );
        let formula = listed.formula();
        assert!(formula.is_ascii() && !formula.contains('\n'), "{formula}");
        assert_eq!(
            formula.matches('(').count(),
            formula.matches(')').count(),
            "{formula}"
        );
    }
}

#[test]
fn a_cutest_name_without_its_prefix_is_pointed_to() {
    let suggestion = problem("FMINSURF").unwrap_err().suggestion;
    assert_eq!(suggestion.as_deref(), Some("cutest/FMINSURF"));
}

#[test]
fn a_wrong_size_is_told_the_sizes_and_the_nearest() {
    for (name, n, advice) in [
        ("tridia", 0, "n >= 2; the nearest size is 2"),
        ("cutest/TOINTQOR", 51, "n = 50; the nearest size is 50"),
        (
            "cutest/CHNROSNB",
            60,
            "2 <= n <= 50; the nearest size is 50",
        ),
        (
            "cutest/WOODS",
            10,
            "n = 4, 8, 12, ...; the nearest sizes are 8 and 12",
        ),
        (
            "cutest/MSQRTBLS",
            1000,
            "n = 9, 16, 25, ... (p^2); the nearest sizes are 961 and 1024",
        ),
        (
            "cutest/EIGENCLS",
            20,
            "n = 12, 30, 56, ... (p(p+1) for odd p); the nearest sizes are 12 and 30",
        ),
    ] {
        let expected = format!("{name} is not defined for n = {n}: it takes {advice}");
        assert_eq!(refusal(name, n), expected);
    }
}

#[test]
fn the_nearest_sizes_are_those_that_a_search_finds() {
    for problem in problems() {
        let admitted: Vec<_> = (0..2400).filter(|&n| problem.sizes().admits(n)).collect();
        for n in 0..150 {
            match problem.instance(n) {
                Ok(instance) => assert!(admitted.contains(&n) && instance.dimension() == n),
                Err(Error::InadmissibleSize { below, above, .. }) => {
                    assert_eq!(below, admitted.iter().copied().rfind(|&size| size <= n));
                    assert_eq!(above, admitted.iter().copied().find(|&size| size >= n));
                }
                Err(other) => panic!("{other}"),
            }
        }
    }
}

#[test]
fn an_absurd_size_is_an_error() {
    for problem in problems() {
        for n in [
            usize::MAX,
            usize::MAX - 3,
            usize::MAX / 2,
            (usize::MAX >> 20) + 1,
        ] {
            assert!(problem.instance(n).is_err(), "{problem:?} {n}");
        }
    }
    let n = usize::MAX;
    let expected = format!("there is not enough memory for sphere with n = {n}");
    assert_eq!(refusal("sphere", n), expected);
}

#[test]
fn a_start_repeats_to_the_length() {
    let standard = instance("extended-rosenbrock", 5);
    assert_eq!(standard.start_pattern(), None);
    let moved = standard.with_start(&[3.0, 4.0]).unwrap();
    assert_eq!(moved.start_pattern(), Some(&[3.0, 4.0][..]));
    assert_eq!(moved.start(), [3.0, 4.0, 3.0, 4.0, 3.0]);
}

#[test]
fn a_wrong_start_is_an_error() {
    let refusal = |start: &[f64]| {
        instance("sphere", 2)
            .with_start(start)
            .unwrap_err()
            .to_string()
    };
    assert_eq!(
        refusal(&[]),
        "the start has 0 values, but needs from 1 to n = 2"
    );
    assert_eq!(
        refusal(&[1.0; 3]),
        "the start has 3 values, but needs from 1 to n = 2"
    );
    assert_eq!(
        refusal(&[1.0, f64::NAN]),
        "value 2 of the start is NaN, but must be finite"
    );
}

// Benchmarks hand these to other threads.
const _: fn() = || {
    fn shareable<T: Send + Sync>() {}
    shareable::<(Instance, Evaluator, Error)>();
};
