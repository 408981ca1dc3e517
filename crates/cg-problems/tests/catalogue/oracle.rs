//! Values and gradients against those of independent implementations.

use crate::{dot, evaluate, instance, max_norm, near_start, rows};

/// Checks the rows `name, n, ..., point, f, |g|, max |g|, g.w`, where `w[i] = cos(i)`, in their
/// first eight columns. Returns how many rows there are.
fn check(table: &str, prefix: &str) -> usize {
    let mut failures = Vec::new();
    for row in rows(table) {
        let [name, n, .., point, f, norm, largest, along] = row[..row.len().min(8)] else {
            panic!("short row {row:?}");
        };
        let instance = instance(&format!("{prefix}{name}"), n.parse().unwrap());
        let x = match point {
            "x0" => instance.start(),
            _ => near_start(&instance, 1.0),
        };
        let (value, gradient) = evaluate(&instance, &x);
        let w: Vec<f64> = (1..=x.len()).map(|i| libm::cos(i as f64)).collect();
        let [f, norm, largest, along] =
            [f, norm, largest, along].map(|v| v.parse::<f64>().unwrap());
        for (what, ours, expected, scale) in [
            ("f", value, f, f.abs()),
            ("norm", dot(&gradient, &gradient).sqrt(), norm, norm),
            ("max norm", max_norm(&gradient), largest, largest),
            ("g.w", dot(&gradient, &w), along, norm),
        ] {
            let agrees = (ours - expected).abs() <= 1e-9 * scale;
            if !agrees {
                failures.push(format!(
                    "{name} {n} {point}: {what} {ours:e}, not {expected:e}"
                ));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    rows(table).count()
}

#[test]
fn andrei_rows_match() {
    assert_eq!(check(include_str!("data/andrei-oracle.csv"), ""), 540);
}

#[test]
fn bounded_rows_match() {
    let table = include_str!("data/bounds-oracle.csv");
    assert_eq!(check(table, "bounded/"), 100);
}

#[test]
fn cutest_rows_match() {
    let table = include_str!("data/cutest-oracle.csv");
    assert_eq!(check(table, "cutest/"), 340);
}
