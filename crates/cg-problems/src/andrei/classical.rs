//! Well-known functions from outside Andrei's collection.

use std::f64::consts::{E, PI};
use std::ops::RangeInclusive;

use crate::dual::{Term, term};
use crate::minimum::local;
use crate::problem::Prepared;
use crate::shape::{Product, Sum, at};
use crate::{Problem, Sizes, terms};

const MGH: &str = "Moré, Garbow and Hillstrom";

const fn classical(name: &'static str, formula: &'static str, add: fn(&mut Sum)) -> Problem {
    Problem::new(name, formula, add)
        .cite(CLASSICAL)
        .minimum_zero()
}

const CLASSICAL: &str = "classical, as used by Mellal, Sellami and Hassan";

/// `1 - cos(2 pi a)`, in a form that does not cancel near its zeros.
fn one_minus_cosine() -> impl Term<1> {
    term!(|a| 2.0 * (PI * a).sin().square())
}

fn ackley(f: &mut Sum) {
    let n = f.n as f64;
    f.of_total_once(
        one_minus_cosine(),
        term!(|s| {
            let change = libm::expm1(-s.value / n);
            s.map(-E * change, E * (1.0 + change) / n)
        }),
    );
    f.of_total(
        terms::square(),
        term!(|s| {
            let radius = (s.value / n).sqrt();
            let change = libm::expm1(-0.2 * radius);
            let slope = 2.0 * (1.0 + change) / (n * radius);
            // The minimum is a kink, where the gradient is taken as zero.
            s.map(-20.0 * change, if radius == 0.0 { 0.0 } else { slope })
        }),
    );
}

fn griewank(n: usize) -> Prepared {
    let mut product = Product::new(n);
    Box::new(move |f| {
        product.add_to(f, term!(i, |a| (a / i.sqrt()).cos()), term!(|p| 1.0 - p));
        f.of_total(terms::square(), term!(|s| s / 4000.0));
    })
}

/// Brown's almost-linear function, with the first `factors` variables in its product.
pub(crate) fn brown_almost_linear(n: usize, factors: usize) -> Prepared {
    let mut product = Product::new(factors);
    Box::new(move |f| {
        let excess = f.total(term!(|a| a - 1.0));
        f.band(1..=n - 1, [at(0)], term!(|a| (a - 1.0 + excess).square()));
        let residuals = n as f64 * excess - (f.x[n - 1] - 1.0);
        f.add_gradient_of(2.0 * residuals, terms::identity());
        product.add_to(f, terms::identity(), terms::square_about(1.0));
    })
}

/// The discrete boundary value function's first `count` squared residuals.
pub(crate) fn boundary_value(f: &mut Sum, count: usize) {
    let h = 1.0 / (f.n as f64 + 1.0);
    f.band(
        1..=count,
        [at(-1), at(0), at(1)],
        term!(i, |a, b, c| (2.0 * b - a - c
            + 0.5 * h * h * (b + (i * h + 1.0)).cube())
        .square()),
    );
}

pub(crate) fn boundary_start(i: f64, n: f64) -> f64 {
    let t = i * (1.0 / (n + 1.0));
    t * (t - 1.0)
}

/// The offsets of the variables in a row of Broyden's banded function.
pub(crate) const BROYDEN_BAND: [isize; 7] = [-5, -4, -3, -2, -1, 0, 1];

/// The squares of some rows of Broyden's banded function, with `constant` added to each.
pub(crate) fn broyden_banded(f: &mut Sum, rows: RangeInclusive<usize>, constant: f64) {
    f.band(
        rows,
        BROYDEN_BAND.map(at),
        term!(|a, b, c, d, e, own, next| {
            let lower = a.pronic() + b.pronic() + c.pronic() + d.pronic() + e.pronic();
            (2.0 * own + 5.0 * own.cube() + constant - lower - next.pronic()).square()
        }),
    );
}

pub(super) const PROBLEMS: &[Problem] = &[
    classical("sphere", "each(a^2)", |f| f.each(terms::square())).start(&[0.5]),
    classical("sum-squares", "each(i*a^2)", |f| {
        f.each(terms::weighted_square())
    }),
    classical(
        "zakharov",
        "each(a^2) + each(i*a/2)^2 + each(i*a/2)^4",
        |f| {
            f.each(terms::square());
            f.of_total(
                term!(i, |a| 0.5 * i * a),
                term!(|s| s.square() + s.fourth()),
            );
        },
    ),
    classical(
        "dixon-price",
        "(x[1]-1)^2 + sum(i=2..n: i*(2*x[i]^2-x[i-1])^2)",
        |f| {
            f.chain(term!(i, |a, b| (i + 1.0) * (2.0 * b.square() - a).square()));
            f.single([1], terms::square_about(1.0));
        },
    )
    .at_least(2)
    .start(&[2.0]),
    classical(
        "dbvf",
        "sum(i=1..n: (2*x[i] - x[i-1] - x[i+1] + h^2*(x[i]+i*h+1)^3/2)^2), h = 1/(n+1)",
        |f| boundary_value(f, f.n),
    )
    .cite(MGH)
    .start_at(boundary_start),
    classical(
        "brybnd",
        "sum(i=1..n: (x[i]*(2+5*x[i]^2) + 1 - sum(j=max(1,i-5)..i-1: x[j]*(1+x[j])) - \
         x[i+1]*(1+x[i+1]))^2)",
        |f| broyden_banded(f, 1..=f.n, 1.0),
    )
    .cite(MGH)
    .start(&[-1.0]),
    Problem::prepared(
        "balf",
        "sum(i=1..n-1: (x[i] + each(a) - n - 1)^2) + (prod(j=1..n: x[j]) - 1)^2",
        |n| brown_almost_linear(n, n),
    )
    .cite(MGH)
    .at_least(2)
    .start(&[0.5])
    .minimum_zero(),
    classical("extended-booth", "pairs((a+2*b-7)^2 + (2*a+b-5)^2)", |f| {
        f.pairs(term!(
            |a, b| (a + 2.0 * b - 7.0).square() + (2.0 * a + b - 5.0).square()
        ));
    })
    .sized(Sizes::PAIRS)
    .start(&[0.0]),
    classical("matyas", "chain(0.26*(a^2+b^2) - 0.48*a*b)", |f| {
        f.chain(term!(|a, b| 0.26 * (a.square() + b.square()) - 0.48 * a * b));
    })
    .at_least(2),
    classical(
        "ackley",
        "20 + exp(1) - 20*exp(-0.2*sqrt(each(a^2)/n)) - exp(each(cos(2*pi*a))/n)",
        ackley,
    )
    .start(&[2.0]),
    classical("rastrigin", "each(10 + a^2 - 10*cos(2*pi*a))", |f| {
        f.each(term!(|a| a.square() + 20.0 * (PI * a).sin().square()));
    })
    .start(&[1.5]),
    Problem::prepared(
        "griewank",
        "1 + each(a^2)/4000 - prod(j=1..n: cos(x[j]/sqrt(j)))",
        griewank,
    )
    .cite(CLASSICAL)
    .start(&[10.0])
    .minimum_zero(),
    classical("schwefel", "each(418.9829 - a*sin(sqrt(abs(a))))", |f| {
        f.each(term!(|a| {
            // Written out, since the chain rule would divide by zero at the origin.
            let root = a.value.abs().sqrt();
            let (sine, cosine) = libm::sincos(root);
            a.map(418.9829 - a.value * sine, -sine - 0.5 * root * cosine)
        }));
    })
    .start(&[400.0])
    .minimum(|n| local((418.9829 - 418.98288727243374) * n as f64)),
];
