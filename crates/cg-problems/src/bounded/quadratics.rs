//! Quadratics that are not on a grid.

use super::{FREE, NON_NEGATIVE, by_index};
use crate::catalogue::named;
use crate::dual::term;
use crate::minimum::global;
use crate::problem::Prepared;
use crate::shape::{Cyclic, Sum, at};
use crate::{Problem, Sizes, cutest};

fn pentadiagonal(n: usize) -> Prepared {
    let half = n / 2;
    let mut linear = vec![0.0; n];
    linear[..2].copy_from_slice(&[-3.0, 1.0]);
    linear[half - 2..=half].copy_from_slice(&[1.0, -3.0, 4.0]);
    linear[half + 2..].fill(1.0);
    Box::new(move |f| {
        f.each_with(&linear, term!(q, |a| a * (6.0 * a + q)));
        let product = term!(|a, b, c| a * (c - 4.0 * b));
        f.band(1..=n - 2, [at(0), at(1), at(2)], product);
    })
}

fn harker_pang(f: &mut Sum) {
    let x = f.x;
    let (mut tail, mut value) = (0.0, 0.0);
    let gradient = f.gradient().unwrap_or_default();
    for (j, x) in x.iter().enumerate().rev() {
        tail += x;
        let weighted = if j == 0 { tail } else { 2.0 * tail };
        value += weighted * tail;
        if let Some(entry) = gradient.get_mut(j) {
            *entry = 2.0 * weighted;
        }
    }
    // A variable is in every tail that starts at it or before it.
    for j in 1..gradient.len() {
        gradient[j] += gradient[j - 1];
    }
    f.add(value);
    f.each(term!(|a| -a * (0.5 * a + 1.0)));
}

/// The first `convex` terms are added, and the others subtracted.
fn indefinite(n: usize, convex: usize) -> Prepared {
    let weight = |i: usize| if i <= convex { 0.5 } else { -0.5 } * i as f64;
    let weights: Vec<f64> = (1..=n).map(weight).collect();
    let mut sums = Cyclic::of(n, [(1, 1), (2, 1), (3, 1)]);
    Box::new(move |f| {
        sums.add_to(f, |sums| {
            sums.each_with(&weights, term!(w, |s| w * s.square()))
        })
    })
}

pub(super) const PROBLEMS: &[Problem] = &[
    named(cutest::FAMILIES, "cutest/BIGGSB1")
        .renamed("bounded/BIGGSB1")
        .formula_as("(x[1]-1)^2 + chain((b-a)^2) + (1-x[n])^2; 0 <= x[i] <= 0.9 for i < n")
        .within(1000, |n| {
            by_index(n, |i| if i < n { (0.0, 0.9) } else { FREE })
        })
        .minimum(|_| global(0.015)),
    named(cutest::FAMILIES, "cutest/CHENHARK")
        .renamed("bounded/CHENHARK")
        .formula_as("cutest/CHENHARK; x >= 0")
        .within(1000, |n| vec![NON_NEGATIVE; n])
        .at_least(4)
        .minimum(|_| global(-2.0)),
    Problem::prepared(
        "bounded/PENTDI",
        "each(6*a^2) + sum(i=1..n-2: x[i]*(x[i+2]-4*x[i+1])) - 3*x[1] + x[2] + x[h-1] - 3*x[h] + \
         4*x[h+1] + sum(i=h+3..n: x[i]), h = n/2; x >= 0",
        pentadiagonal,
    )
    .within(5000, |n| vec![NON_NEGATIVE; n])
    .sized(Sizes::steps(8, 2))
    .start(&[0.0])
    .minimum(|_| global(-0.75)),
    Problem::new(
        "bounded/HARKERP2",
        "T(1)^2 + 2*sum(j=2..n: T(j)^2) - each(a^2/2 + a), T(j) = x[j] + ... + x[n]; x >= 0",
        harker_pang,
    )
    .within(1000, |n| vec![NON_NEGATIVE; n])
    .at_least(2)
    .start_at(|i, _| i)
    .minimum(|_| global(-0.5)),
    Problem::prepared(
        "bounded/NCVXBQP2",
        "sum(i=1..n: w/2*(x[i] + x[(2*i-1) mod n + 1] + x[(3*i-1) mod n + 1])^2), w = i up to \
         floor(n/2) and then -i; 0.1 <= x <= 10",
        |n| indefinite(n, n / 2),
    )
    .within(10_000, |n| vec![(0.1, 10.0); n])
    .start(&[0.5]),
    Problem::prepared(
        "bounded/NCVXBQP3",
        "bounded/NCVXBQP2, with w = i up to 3*floor(n/4)",
        |n| indefinite(n, 3 * (n / 4)),
    )
    .within(10_000, |n| vec![(0.1, 10.0); n])
    .start(&[0.5]),
];
