//! Problems whose terms are functions of the sums of many consecutive variables.

use super::prepared;
use crate::dual::term;
use crate::minimum::{global, root};
use crate::problem::Prepared;
use crate::shape::{Entrywise, Sum, Windows, at};
use crate::{Minimum, Problem};

const fn curly<const WIDTH: usize>(name: &'static str, formula: &'static str) -> Problem {
    prepared(name, 10000, formula, |n| {
        let mut sums = Windows::<WIDTH>::of(n, n);
        Box::new(move |f| sums.add_to(f, curly_terms))
    })
    .at_least(WIDTH - 1)
    .start_at(|i, n| 0.0001 * (i / (n + 1.0)))
    .minimum(curly_minimum)
}

fn curly_terms(sums: &mut Sum) {
    sums.each(term!(|s| s * (s * (s.square() - 20.0) - 0.1)));
}

/// The sums can be chosen freely, so every term can be minimised at once.
fn curly_minimum(n: usize) -> Option<Minimum> {
    let s = root(3.0, 4.0, |s| s * (4.0 * s * s - 40.0) - 0.1);
    global(n as f64 * s * (s * (s * s - 20.0) - 0.1))
}

/// What NCB20 and NCB20B share: the first `windows` windows of the first `count` variables, and
/// `2 + quartic * a^4` for each of those variables.
fn negative_curvature(count: usize, windows: usize, quartic: f64) -> Prepared {
    const WIDTH: usize = 20;
    let mut ratios = Entrywise::of(count, term!(|a| a / (1.0 + a.square())));
    let mut sums = Windows::<WIDTH>::of(count, windows);
    let holding = |i: usize| i.min(windows) - i.saturating_sub(WIDTH).min(windows);
    let pulls: Vec<f64> = (1..=count).map(|i| 0.2 * holding(i) as f64).collect();
    Box::new(move |f| {
        f.in_first(count, |f| {
            f.each_with(&pulls, term!(pull, |a| quartic * a.fourth() - pull * a))
        });
        ratios.add_to(f, |ratios| {
            sums.add_to(ratios, |sums| {
                sums.each(term!(i, |s| 10.0 / i * s.square()))
            });
        });
        f.add(2.0 * count as f64);
    })
}

fn ncb20(n: usize) -> Prepared {
    let count = n - 10;
    let mut body = negative_curvature(count, count - 20, 1.0);
    Box::new(move |f| {
        body(f);
        f.band(
            1..=10,
            [at(0), at(10), at(count as isize)],
            term!(|a, b, y| 1e-4 * (a * b * y + 2.0 * y.square())),
        );
        f.add(2.0);
    })
}

pub(super) const PROBLEMS: &[Problem] = &[
    curly::<11>(
        "cutest/CURLY10",
        "sum(i=1..n: s^4 - 20*s^2 - s/10), s = sum(j=i..min(i+10,n): x[j])",
    ),
    curly::<21>(
        "cutest/CURLY20",
        "sum(i=1..n: s^4 - 20*s^2 - s/10), s = sum(j=i..min(i+20,n): x[j])",
    ),
    curly::<31>(
        "cutest/CURLY30",
        "sum(i=1..n: s^4 - 20*s^2 - s/10), s = sum(j=i..min(i+30,n): x[j])",
    ),
    prepared(
        "cutest/NCB20",
        5010,
        "2 + sum(i=1..m: 2+x[i]^4) + sum(i=1..m-20: 10/i*sum(j=i..i+19: x[j]/(1+x[j]^2))^2 - \
         sum(j=i..i+19: x[j])/5) + 1e-4*sum(i=1..10: x[i]*x[i+10]*x[m+i] + 2*x[m+i]^2), m = \
         n-10",
        ncb20,
    )
    .at_least(30)
    .start_at(|i, n| f64::from(i > n - 10.0)),
    prepared(
        "cutest/NCB20B",
        5000,
        "each(2+100*a^4) + sum(i=1..n-19: 10/i*sum(j=i..i+19: x[j]/(1+x[j]^2))^2 - \
         sum(j=i..i+19: x[j])/5)",
        |n| negative_curvature(n, n - 19, 100.0),
    )
    .at_least(20)
    .start(&[0.0]),
];
