//! Sparse problems whose terms couple distant variables, with indices taken modulo n.

use super::prepared;
use crate::Problem;
use crate::dual::{Term, term};
use crate::minimum::{global, root};
use crate::problem::Prepared;
use crate::shape::{Cyclic, Entrywise};

fn sparse(n: usize, inner: impl Term<1> + Send + 'static) -> Prepared {
    let mut entries = Entrywise::of(n, inner);
    let mut sums = Cyclic::of(n, [1, 2, 3, 5, 7, 11].map(|step| (step, 1)));
    Box::new(move |f| {
        entries.add_to(f, |entries| {
            sums.add_to(entries, |sums| {
                sums.each(term!(i, |s| 0.5 * i * s.square()))
            });
        });
    })
}

fn nonconvex(n: usize) -> Prepared {
    let mut sums = Cyclic::of(n, [(1, 1), (3, 2), (7, 3)]);
    Box::new(move |f| sums.add_to(f, |sums| sums.each(term!(|s| s.square() + 4.0 * s.cos()))))
}

pub(super) const PROBLEMS: &[Problem] = &[
    prepared(
        "cutest/NONCVXU2",
        5000,
        "sum(i=1..n: s^2 + 4*cos(s)), s = x[i] + x[(3*i-2) mod n + 1] + x[(7*i-3) mod n + 1]",
        nonconvex,
    )
    .start_at(|i, _| i)
    .minimum(|n| {
        // Equal variables minimise every term at once.
        let s = root(1.0, 2.0, |s| s - 2.0 * libm::sin(s));
        global(n as f64 * (s * s + 4.0 * libm::cos(s)))
    }),
    prepared(
        "cutest/SPARSINE",
        5000,
        "sum(i=1..n: i/2*sum(p=1,2,3,5,7,11: sin(x[(p*i-1) mod n + 1]))^2)",
        |n| sparse(n, term!(|a| a.sin())),
    )
    .start(&[0.5])
    .minimum_zero(),
    prepared(
        "cutest/SPARSQUR",
        10000,
        "sum(i=1..n: i/2*sum(p=1,2,3,5,7,11: x[(p*i-1) mod n + 1]^2/2)^2)",
        |n| sparse(n, term!(|a| 0.5 * a.square())),
    )
    .start(&[0.5])
    .minimum_zero(),
];
