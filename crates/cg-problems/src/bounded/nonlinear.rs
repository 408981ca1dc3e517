//! Functions that are neither quadratic nor on a grid.

use std::iter::successors;

use super::{FREE, Interval, by_index};
use crate::catalogue::named;
use crate::dual::term;
use crate::problem::Prepared;
use crate::shape::{Sum, at, fixed};
use crate::{Problem, Sizes, andrei};

/// The number of exponential terms in EXPLIN, EXPLIN2 and EXPQUAD.
fn exponentials(n: usize) -> usize {
    (n / 12).max(2)
}

fn graded_exponentials(f: &mut Sum) {
    let count = exponentials(f.n);
    let rate = 0.1 / count as f64;
    f.each(term!(i, |a| -10.0 * i * a));
    f.band(
        1..=count,
        [at(0), at(1)],
        term!(i, |a, b| (rate * i * a * b).exp()),
    );
}

#[expect(clippy::approx_constant, reason = "CUTEst rounds pi so")]
fn sine_bounds(n: usize) -> Vec<Interval> {
    const PI: f64 = 3.141_592_653_5;
    let uppers = successors(Some(0.5 * PI), |upper| Some((upper + 0.5 * PI).sqrt()));
    let intervals = uppers.map(|upper| (upper - 2.0 * PI, upper));
    intervals.take(n).collect()
}

/// The variables are the diagonal a and the subdiagonal c of a factor, interleaved.
fn bidiagonal_inverse(n: usize) -> Prepared {
    let entry = |i: f64, j: f64| {
        if j < 1.0 {
            0.0
        } else {
            libm::sin(i) * libm::cos(j)
        }
    };
    let offsets = [(0.0, 0.0), (0.0, 1.0), (0.0, 2.0), (1.0, 1.0), (1.0, 2.0)];
    let row = |i: usize| offsets.map(|(up, left)| entry(i as f64 - up, i as f64 - left));
    let rows: Vec<[f64; 5]> = (1..=n.div_ceil(2)).map(row).collect();
    Box::new(move |f| {
        let (x, mut value) = (f.x, 0.0);
        let gradient = f.gradient().unwrap_or_default();
        for (k, &[t00, t01, t02, t11, t12]) in rows.iter().enumerate() {
            let residuals = term!(|a, c, a1, c1, a2| {
                let (u, v, w) = (t01 * a + t11 * c, t02 * a + t12 * c, t00 * a + t01 * c);
                (a * w + c * u - 1.0).square()
                    + 2.0 * ((a1 * u + c1 * v).square() + (a2 * v).square())
            });
            // A position before the first wraps to one that does not exist either.
            let positions = [0, 1, 2, 3, 4].map(|back| (2 * k).wrapping_sub(back));
            let (term, partials) = residuals(0.0, positions.map(|at| *x.get(at).unwrap_or(&0.0)));
            value += term;
            for (at, partial) in positions.into_iter().zip(partials) {
                if let Some(entry) = gradient.get_mut(at) {
                    *entry += partial;
                }
            }
        }
        f.add(value);
    })
}

fn moments(f: &mut Sum) {
    let (square, cube) = (term!(|a| a.square()), term!(|a| a.cube()));
    let fourth = term!(|a| a.fourth());
    let (second, third, last) = (f.total(square), f.total(cube), f.total(fourth));
    f.add(third * third - second * last);
    let slopes = term!(|a| 2.0 * third * a.cube() - last * a.square() - second * a.fourth());
    f.add_gradient_of(1.0, slopes);
}

pub(super) const PROBLEMS: &[Problem] = &[
    Problem::new(
        "bounded/MCCORMCK",
        "chain(1 - 1.5*a + 2.5*b + (a-b)^2 + sin(a+b)); -1.5 <= x <= 3",
        |f| {
            f.chain(term!(|a, b| 1.0 - 1.5 * a
                + 2.5 * b
                + (a - b).square()
                + (a + b).sin()))
        },
    )
    .within(5000, |n| vec![(-1.5, 3.0); n])
    .at_least(2)
    .start(&[0.0]),
    named(andrei::FAMILIES, "nonscomp")
        .renamed("bounded/NONSCOMP")
        .formula_as("(x[1]-1)^2 + chain(4*(b-a^2)^2); -100 <= x <= 100, and x[i] >= 1 for odd i")
        .within(5000, |n| {
            by_index(n, |i| [(-100.0, 100.0), (1.0, 100.0)][i % 2])
        }),
    Problem::new(
        "bounded/EXPLIN",
        "sum(i=1..m: exp(0.1*x[i]*x[i+1])) - each(10*i*a), m = max(2, floor(n/12)); 0 <= x <= 10",
        |f| {
            f.each(term!(i, |a| -10.0 * i * a));
            f.band(
                1..=exponentials(f.n),
                [at(0), at(1)],
                term!(|a, b| (0.1 * a * b).exp()),
            );
        },
    )
    .within(1200, |n| vec![(0.0, 10.0); n])
    .at_least(3)
    .start(&[0.0]),
    Problem::new(
        "bounded/EXPLIN2",
        "bounded/EXPLIN, with 0.1*i/m for 0.1",
        graded_exponentials,
    )
    .within(1200, |n| vec![(0.0, 10.0); n])
    .at_least(3)
    .start(&[0.0]),
    Problem::new(
        "bounded/EXPQUAD",
        "bounded/EXPLIN2 + sum(i=m+1..n-1: 4*x[i]^2 + 2*x[n]^2 + x[i]*x[n]); 0 <= x[i] <= 10 for \
         i <= m",
        |f| {
            graded_exponentials(f);
            let coupling = term!(|a, z| 4.0 * a.square() + 2.0 * z.square() + a * z);
            f.band(
                exponentials(f.n) + 1..=f.n - 1,
                [at(0), fixed(f.n)],
                coupling,
            );
        },
    )
    .within(1200, |n| {
        by_index(n, |i| {
            if i <= exponentials(n) {
                (0.0, 10.0)
            } else {
                FREE
            }
        })
    })
    .at_least(4)
    .start(&[0.0]),
    Problem::new(
        "bounded/SINEALI",
        "sin(x[1]-1) + chain(100*sin(b-a^2)); u - 2*P <= x <= u, u[1] = P/2, u[i] = sqrt(u[i-1] + \
         P/2), P = 3.1415926535",
        |f| {
            f.chain(term!(|a, b| 100.0 * (b - a.square()).sin()));
            f.single([1], term!(|a| (a - 1.0).sin()));
        },
    )
    .within(1000, sine_bounds)
    .at_least(2)
    .start(&[0.0]),
    Problem::prepared(
        "bounded/LINVERSE",
        "sum(i=1..(n+1)/2: (a[i]*R(0) + c[i]*R(1) - 1)^2 + 2*(a[i-1]*R(1) + c[i-1]*R(2))^2 + \
         2*(a[i-2]*R(2))^2), a[i] = x[2*i-1], c[i] = x[2*i-2], R(k) = a[i]*T(i,i-k) + \
         c[i]*T(i-1,i-k), T symmetric with T(i,j) = sin(i)*cos(j) for i >= j >= 1; a >= 1e-8",
        bidiagonal_inverse,
    )
    .within(1999, |n| {
        by_index(n, |i| [FREE, (1e-8, f64::INFINITY)][i % 2])
    })
    .sized(Sizes::steps(7, 2))
    .start(&[-1.0]),
    Problem::new(
        "bounded/S368",
        "each(a^3)^2 - each(a^2)*each(a^4); 0 <= x <= 1",
        moments,
    )
    .within(1000, |n| vec![(0.0, 1.0); n])
    .at_least(2)
    .start_at(|i, n| i / (n + 1.0)),
];
