//! Functions whose variables are all coupled through a sum.

use super::separable::diagonal_8;
use crate::dual::term;
use crate::minimum::{global, local, penalty, root};
use crate::problem::Prepared;
use crate::shape::at;
use crate::shape::vector::Compensated;
use crate::{Problem, terms};

fn trigonometric(n: usize) -> Prepared {
    // sin(x[i]) and 1 - cos(x[i]), from the half angle, since n - sum(cos) cancels.
    let mut angles = vec![(0.0, 0.0); n];
    Box::new(move |f| {
        let [mut shared, mut value, mut residuals] = [Compensated::default(); 3];
        for (angle, x) in angles.iter_mut().zip(f.x) {
            let (sine, cosine) = libm::sincos(0.5 * x);
            *angle = (2.0 * sine * cosine, 2.0 * sine * sine);
            shared.add(angle.1);
        }
        let residual = |i: usize, (sine, versine)| shared.get() + i as f64 * versine - sine;
        for (i, &angle) in (1..).zip(&angles) {
            let residual: f64 = residual(i, angle);
            value.add(residual * residual);
            residuals.add(residual);
        }
        f.add(value.get());
        for ((i, &(sine, versine)), entry) in
            (1..).zip(&angles).zip(f.gradient().unwrap_or_default())
        {
            let own = residual(i, (sine, versine)) * (i as f64 * sine - (1.0 - versine));
            *entry += 2.0 * (residuals.get() * sine + own);
        }
    })
}

pub(super) const PROBLEMS: &[Problem] = &[
    Problem::prepared(
        "extended-trigonometric",
        "sum(i=1..n: (n - sum(j=1..n: cos(x[j])) + i*(1-cos(x[i])) - sin(x[i]))^2)",
        trigonometric,
    )
    .start(&[0.2])
    .minimum_zero(),
    Problem::new(
        "extended-penalty",
        "sum(i=1..n-1: (x[i]-1)^2) + (each(a^2) - 0.25)^2",
        |f| {
            f.band(1..=f.n - 1, [at(0)], terms::square_about(1.0));
            f.of_total(terms::square(), terms::square_about(0.25));
        },
    )
    .at_least(2)
    .start_at(|i, _| i)
    .minimum(|n| penalty(1.0, n - 1)),
    Problem::new("perturbed-quadratic", "each(i*a^2) + each(a)^2/100", |f| {
        f.each(terms::weighted_square());
        f.of_total(terms::identity(), term!(|s| s.square() / 100.0));
    })
    .start(&[0.5])
    .minimum_zero(),
    Problem::new(
        "perturbed-quadratic-diagonal",
        "each(a)^2 + each(i/100*a^2)",
        |f| {
            f.each(term!(i, |a| 0.01 * i * a.square()));
            f.of_total(terms::identity(), terms::square());
        },
    )
    .start(&[0.5])
    .minimum_zero(),
    Problem::new(
        "extended-qp1",
        "sum(i=1..n-1: (x[i]^2-2)^2) + (each(a^2) - 0.5)^2",
        |f| {
            f.band(1..=f.n - 1, [at(0)], term!(|a| (a.square() - 2.0).square()));
            f.of_total(terms::square(), terms::square_about(0.5));
        },
    )
    .at_least(2)
    .minimum(|n| {
        let excess = 2.0 * n as f64 - 2.5;
        global(excess * excess / n as f64)
    }),
    Problem::new(
        "extended-qp2",
        "sum(i=1..n-1: (x[i]^2-sin(x[i]))^2) + (each(a^2) - 100)^2",
        |f| {
            f.band(
                1..=f.n - 1,
                [at(0)],
                term!(|a| (a.square() - a.sin()).square()),
            );
            f.of_total(terms::square(), terms::square_about(100.0));
        },
    )
    .at_least(2)
    .minimum_zero(),
    Problem::new(
        "vardim",
        "each((a-1)^2) + each(i*(a-1))^2 + each(i*(a-1))^4",
        |f| {
            f.each(terms::square_about(1.0));
            f.of_total(
                term!(i, |a| i * (a - 1.0)),
                term!(|s| s.square() + s.fourth()),
            );
        },
    )
    .start_at(|i, n| 1.0 - i / n)
    .minimum_zero(),
    Problem::new(
        "full-hessian-fh1",
        "(x[1]-3)^2 + sum(i=2..n: (x[1] - 3 - 2*sum(j=1..i: x[j])^2)^2)",
        |f| {
            f.running_sums(
                2,
                term!(|s, first| (first - 3.0 - 2.0 * s.square()).square()),
            );
            f.single([1], terms::square_about(3.0));
        },
    )
    .at_least(2)
    .start(&[0.01])
    .minimum_zero(),
    Problem::new(
        "full-hessian-fh2",
        "(x[1]-5)^2 + sum(i=2..n: (sum(j=1..i: x[j]) - 1)^2)",
        |f| {
            f.running_sums(2, term!(|s, _first| (s - 1.0).square()));
            f.single([1], terms::square_about(5.0));
        },
    )
    .at_least(2)
    .start(&[0.01])
    .minimum_zero(),
    Problem::new(
        "full-hessian-fh3",
        "each(a)^2 + each(a*exp(a)-2*a-a^2)",
        |f| {
            f.each(diagonal_8());
            f.of_total(terms::identity(), terms::square());
        },
    )
    .at_least(2)
    .minimum(|n| {
        // All the variables are equal at the minimiser.
        let n = n as f64;
        let t = root(0.0, 1.0, |t| 2.0 * n * t + (1.0 + t) * (libm::exp(t) - 2.0));
        local(n * t * (n * t + libm::exp(t) - 2.0 - t))
    }),
    Problem::new(
        "partial-perturbed-quadratic",
        "x[1]^2 + sum(i=1..n: i*x[i]^2 + sum(j=1..i: x[j])^2/100)",
        |f| {
            f.running_sums(1, term!(|s, _first| 0.01 * s.square()));
            f.each(terms::weighted_square());
            f.single([1], terms::square());
        },
    )
    .start(&[0.5])
    .minimum_zero(),
    Problem::new("staircase-1", "sum(i=1..n: sum(j=1..i: x[j])^2)", |f| {
        f.running_sums(1, term!(|s, _first| s.square()))
    })
    .minimum_zero(),
    Problem::new(
        "staircase-2",
        "sum(i=1..n: (sum(j=1..i: x[j]) - i)^2)",
        |f| f.running_sums(1, term!(i, |s, _first| (s - i).square())),
    )
    .start(&[0.0])
    .minimum_zero(),
];
