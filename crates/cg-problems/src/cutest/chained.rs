//! Sums of terms in one variable, two neighbouring ones, or two neighbouring pairs.

use super::{plain, prepared};
use crate::dual::{Term, term};
use crate::minimum::{global, local, long_chain};
use crate::problem::Prepared;
use crate::shape::{Entrywise, Sum, at, every};
use crate::{Problem, Sizes, terms};

/// Fletcher's boundary value problems: `scale` times the energy of a string with fixed ends, plus
/// `each(linear*a - wave*cos(a)) + last*x[n]`.
fn fletcher_bvp(f: &mut Sum, scale: f64, [linear, wave, last]: [f64; 3]) {
    f.band(
        1..=f.n,
        [at(0), at(1)],
        term!(|a, b| scale * (0.5 * (a - b).square() + linear * a - wave * a.cos())),
    );
    f.single(
        [1, f.n],
        term!(|a, b| scale * (0.5 * a.square() + last * b)),
    );
}

/// `1/h^2`, for the spacing h of n points inside the unit interval.
fn stiffness(n: usize) -> f64 {
    (n as f64 + 1.0) * (n as f64 + 1.0)
}

fn mesh(i: f64, n: f64) -> f64 {
    i * (1.0 / (n + 1.0))
}

/// Adds a term for each two neighbouring pairs of variables.
fn overlapping_quads(f: &mut Sum, term: impl Term<4>) {
    let variables = [-1, 0, 1, 2].map(|offset| every(2, offset));
    f.band(1..=f.n / 2 - 1, variables, term);
}

fn humps(n: usize) -> Prepared {
    let mut humps = Entrywise::of(n, term!(|a| (20.0 * a).sin().square()));
    Box::new(move |f| {
        f.chain(term!(|a, b| 0.05 * (a.square() + b.square())));
        humps.add_to(f, |humps| humps.chain(term!(|a, b| a * b)));
    })
}

fn clustered_quadratic(n: usize) -> Prepared {
    let block = n / 4;
    let clusters = [
        (block, 1.0, 10.0),
        (block, 499_995.0, 500_005.0),
        (block, 999_990.0, 1e6),
        (n - 3 * block, 1.0, 1e6),
    ];
    let spread = |(count, low, high): (usize, f64, f64)| {
        (0..count).map(move |k| low + (high - low) * k as f64 / (count - 1) as f64)
    };
    let eigenvalues: Vec<f64> = clusters.into_iter().flat_map(spread).collect();
    Box::new(move |f| f.each_with(&eigenvalues, term!(lambda, |a| 0.5 * lambda * a.square())))
}

const DQRTIC: Problem = plain("cutest/DQRTIC", 5000, "each((a-i)^4)", |f| {
    f.each(term!(i, |a| (a - i).fourth()))
})
.start(&[2.0])
.minimum_zero();

pub(super) const PROBLEMS: &[Problem] = &[
    DQRTIC,
    DQRTIC.renamed("cutest/QUARTC"),
    prepared(
        "cutest/TESTQUAD",
        5000,
        "each(lambda[i]*a^2)/2, with floor(n/4) values of lambda spread evenly over each of \
         [1, 10], [499995, 500005] and [999990, 1e6], and the rest over [1, 1e6]",
        clustered_quadratic,
    )
    .at_least(8)
    .minimum_zero(),
    plain(
        "cutest/DIXON3DQ",
        10000,
        "(x[1]-1)^2 + sum(i=2..n-1: (x[i]-x[i+1])^2) + (x[n]-1)^2",
        |f| {
            f.band(2..=f.n - 1, [at(0), at(1)], terms::squared_difference());
            f.single(
                [1, f.n],
                term!(|first, last| (first - 1.0).square() + (last - 1.0).square()),
            );
        },
    )
    .at_least(2)
    .start(&[-1.0])
    .minimum_zero(),
    plain(
        "cutest/EXTROSNB",
        1000,
        "(x[1]-1)^2 + chain(100*(b-a^2)^2)",
        |f| {
            f.chain(term!(|a, b| 100.0 * (b - a.square()).square()));
            f.single([1], terms::square_about(1.0));
        },
    )
    .start(&[-1.0])
    .minimum_zero(),
    plain(
        "cutest/GENROSE",
        500,
        "1 + chain(100*(b-a^2)^2 + (b-1)^2)",
        |f| {
            f.chain(term!(
                |a, b| 100.0 * (b - a.square()).square() + (b - 1.0).square()
            ));
            f.add(1.0);
        },
    )
    .at_least(2)
    .start_at(|i, n| i / (n + 1.0))
    .minimum(|_| global(1.0)),
    plain(
        "cutest/FREUROTH",
        5000,
        "chain((a-13+((5-b)*b-2)*b)^2 + (a-29+((b+1)*b-14)*b)^2)",
        |f| f.chain(terms::freudenstein_roth()),
    )
    .at_least(2)
    .start_at(|i, _| match i {
        1.0 => 0.5,
        2.0 => -2.0,
        _ => 0.0,
    })
    .minimum(|n| match n {
        2 => global(0.0),
        _ => long_chain(n, 121.67236973422, -202.6596247677).and_then(local),
    }),
    prepared(
        "cutest/GENHUMPS",
        5000,
        "chain((sin(20*a)*sin(20*b))^2 + 0.05*(a^2+b^2))",
        humps,
    )
    .at_least(2)
    .start_at(|i, _| if i == 1.0 { -506.0 } else { -506.2 })
    .minimum_zero(),
    plain(
        "cutest/FLETCBV2",
        5000,
        "(x[1]^2 + chain((a-b)^2) + x[n]^2)/2 - h^2*each(2*a+cos(a)) - x[n], h = 1/(n+1)",
        |f| {
            let h2 = 1.0 / stiffness(f.n);
            fletcher_bvp(f, 1.0, [-2.0 * h2, h2, -1.0]);
        },
    )
    .start_at(mesh),
    plain(
        "cutest/FLETCBV3",
        5000,
        "1e-8*((x[1]^2 + chain((a-b)^2) + x[n]^2)/2 + each((1+2/h^2)*a - cos(a)/h^2)), h = \
         1/(n+1)",
        |f| {
            let k = stiffness(f.n);
            fletcher_bvp(f, 1e-8, [1.0 + 2.0 * k, k, 0.0]);
        },
    )
    .start_at(mesh),
    plain(
        "cutest/FLETCHBV",
        5000,
        "(x[1]^2 + chain((a-b)^2) + x[n]^2)/2 - (each(2*a+cos(a)) - 4*x[n])/h^2, h = 1/(n+1)",
        |f| {
            let k = stiffness(f.n);
            fletcher_bvp(f, 1.0, [-2.0 * k, k, 4.0 * k]);
        },
    )
    .start_at(mesh),
    plain(
        "cutest/CHAINWOO",
        4000,
        "1 + sum(i=1..n/2-1: 100*(b-a^2)^2 + (1-a)^2 + 90*(d-c^2)^2 + (1-c)^2 + 10*(b+d-2)^2 \
         + (b-d)^2/10), (a,b,c,d) = x[2*i-1..2*i+2]",
        |f| {
            overlapping_quads(f, terms::wood());
            f.add(1.0);
        },
    )
    .sized(Sizes::steps(4, 2))
    .start_at(|i, _| match i {
        1.0 | 3.0 => -3.0,
        2.0 | 4.0 => -1.0,
        _ => -2.0,
    })
    .minimum(|_| global(1.0)),
    plain(
        "cutest/CRAGGLVY",
        5000,
        "sum(i=1..n/2-1: (exp(a)-b)^4 + 100*(b-c)^6 + (tan(c-d)+c-d)^4 + a^8 + (d-1)^2), \
         (a,b,c,d) = x[2*i-1..2*i+2]",
        |f| {
            overlapping_quads(
                f,
                term!(|a, b, c, d| {
                    let gap = c - d;
                    let tangent = libm::tan(gap.value);
                    let bent = gap.map(tangent + gap.value, 2.0 + tangent * tangent);
                    (a.exp() - b).fourth()
                        + 100.0 * (b - c).cube().square()
                        + bent.fourth()
                        + a.fourth().square()
                        + (d - 1.0).square()
                }),
            );
        },
    )
    .sized(Sizes::steps(4, 2))
    .start_at(|i, _| i.min(2.0))
    .minimum(|n| match n {
        4 => global(0.0),
        _ => long_chain(n, 0.33794804046038, -1.524892587456).and_then(local),
    }),
];
