//! Sums of terms in a few neighbouring variables, and perhaps the first and the last.

use super::{plain, prepared};
use crate::andrei::banded::{nondquar_body, sinquad_ends};
use crate::andrei::classical::{BROYDEN_BAND, boundary_start, boundary_value, broyden_banded};
use crate::dual::{Dual, Partials, term};
use crate::minimum::global;
use crate::problem::Prepared;
use crate::shape::vector::{add_products, add_scaled, dot};
use crate::shape::{Sum, at, fixed};
use crate::{Problem, Sizes, terms};

/// `|t|^(7/3)`.
#[inline(always)]
fn seven_thirds<P: Partials>(t: Dual<P>) -> Dual<P> {
    let power = t.value * libm::cbrt(t.value.abs());
    t.map(t.value * power, 7.0 / 3.0 * power)
}

fn broyden_seven_diagonal(f: &mut Sum) {
    let half = f.n / 2;
    f.band(
        1..=f.n,
        [at(-1), at(0), at(1)],
        term!(|a, b, c| seven_thirds((3.0 - 2.0 * b) * b - a - 2.0 * c + 1.0)),
    );
    f.band(
        1..=half,
        [at(0), at(half as isize)],
        term!(|a, b| seven_thirds(a + b)),
    );
}

fn brybnd(f: &mut Sum) {
    f.band(
        6..=f.n - 2,
        BROYDEN_BAND.map(at),
        term!(|a, b, c, d, e, own, next| {
            let cubes = a.cube() + b.cube() + c.cube() + d.cube() + e.cube();
            let lower = a + b + c + d + e + cubes;
            (2.0 * own + 5.0 * own.square() - lower - next.pronic()).square()
        }),
    );
    broyden_banded(f, 1..=5, 0.0);
    broyden_banded(f, f.n - 1..=f.n, 0.0);
}

fn chen_harker(n: usize) -> Prepared {
    let (free, degenerate) = (n / 2, n.div_ceil(10));
    let linear_coefficient = |i: usize| {
        let is_one = |k: &(usize, f64)| (3..=free + 2).contains(&k.0);
        let stencil = (i..).zip([1.0, -4.0, 6.0, -4.0, 1.0]);
        let pull: f64 = stencil.filter(is_one).map(|(_, weight)| weight).sum();
        f64::from(i > free + degenerate) - pull
    };
    let linear: Vec<f64> = (1..=n).map(linear_coefficient).collect();
    Box::new(move |f| {
        f.each_with(&linear, term!(q, |a| q * a));
        f.band(
            1..=n,
            [at(-1), at(0), at(1)],
            term!(|a, b, c| 0.5 * (a + c - 2.0 * b).square()),
        );
        f.single(
            [1, n],
            term!(|first, last| 0.5 * (first.square() + last.square())),
        );
    })
}

fn variational_eigenvalue(n: usize) -> Prepared {
    let order = n - 1;
    let diagonals = [0, 1, 2, 3, 4].map(|offset: usize| {
        let distance = offset as f64 / order as f64;
        let decay = libm::exp(-distance * distance);
        let entry = |i: usize| libm::sin(i as f64 * (i + offset) as f64) * decay;
        (1..=order - offset).map(entry).collect::<Vec<f64>>()
    });
    // target += (A - shift I) source, for the symmetric band matrix A.
    let add_shifted = move |target: &mut [f64], shift: f64, source: &[f64]| {
        add_scaled(target, -shift, source);
        add_products(target, &diagonals[0], source);
        for (offset, diagonal) in diagonals.iter().enumerate().skip(1) {
            add_products(target, diagonal, &source[offset..]);
            add_products(&mut target[offset..], diagonal, source);
        }
    };
    let mut residual = vec![0.0; order];
    Box::new(move |f| {
        let (vector, shift) = (&f.x[..order], f.x[order]);
        residual.fill(0.0);
        add_shifted(&mut residual, shift, vector);
        let norm = dot(vector, vector).sqrt();
        f.add(0.5 * dot(&residual, &residual) + norm * norm * norm / 1.5);
        if let Some(gradient) = f.gradient() {
            add_shifted(gradient, shift, &residual);
            add_scaled(gradient, 2.0 * norm, vector);
            gradient[order] -= dot(&residual, vector);
        }
    })
}

#[expect(
    clippy::approx_constant,
    reason = "the problem is defined with these six digits"
)]
const ROUNDED_PI: f64 = 3.14159;

pub(super) const PROBLEMS: &[Problem] = &[
    plain(
        "cutest/BDEXP",
        5000,
        "sum(i=1..n-2: (x[i]+x[i+1])*exp(-x[i+2]*(x[i]+x[i+1])))",
        |f| {
            f.band(
                1..=f.n - 2,
                [at(0), at(1), at(2)],
                term!(|a, b, c| (a + b) * (-c * (a + b)).exp()),
            );
        },
    )
    .at_least(3),
    plain(
        "cutest/BROYDN7D",
        5000,
        "sum(i=1..n: abs((3-2*x[i])*x[i] - x[i-1] - 2*x[i+1] + 1)^(7/3)) + sum(i=1..n/2: \
         abs(x[i]+x[i+n/2])^(7/3))",
        broyden_seven_diagonal,
    )
    .sized(Sizes::steps(2, 2)),
    plain(
        "cutest/BRYBND",
        5000,
        "sum(i=1..n: (2*x[i] + 5*x[i]^p - sum(j=max(1,i-5)..i-1: x[j]+x[j]^q) - \
         x[i+1]*(1+x[i+1]))^2), (p,q) = (2,3) for i = 6..n-2, else (3,2)",
        brybnd,
    )
    .at_least(7)
    .minimum_zero(),
    prepared(
        "cutest/CHENHARK",
        5000,
        "x'Mx/2 - x'Mu + sum(i=m+ceil(n/10)+1..n: x[i]), M pentadiagonal with rows \
         (1,-4,6,-4,1), u = m ones and then zeros, m = floor(n/2)",
        chen_harker,
    )
    .at_least(2)
    .start(&[0.5]),
    plain(
        "cutest/MOREBV",
        5000,
        "sum(i=1..n-1: (2*x[i] - x[i-1] - x[i+1] + h^2*(x[i]+i*h+1)^3/2)^2) + (x[n-1] + \
         h^2*(x[n]+n*h+1)^3/2)^2, h = 1/(n+1)",
        |f| {
            boundary_value(f, f.n - 1);
            let h = 1.0 / (f.n as f64 + 1.0);
            let shift = f.n as f64 * h + 1.0;
            f.single(
                [f.n - 1, f.n],
                term!(|a, b| (a + 0.5 * h * h * (b + shift).cube()).square()),
            );
        },
    )
    .at_least(2)
    .start_at(boundary_start)
    .minimum_zero(),
    plain(
        "cutest/NONDQUAR",
        5000,
        "(x[1]-x[2])^2 + sum(i=1..n-2: (x[i]+x[i+1]+x[n])^4) + (x[n-1]-x[n])^2",
        |f| {
            nondquar_body(f);
            f.single([f.n - 1, f.n], terms::squared_difference());
        },
    )
    .at_least(2)
    .start(&[1.0, -1.0])
    .minimum_zero(),
    plain(
        "cutest/SCHMVETT",
        5000,
        "-sum(i=1..n-2: 1/(1+(x[i]-x[i+1])^2) + sin((3.14159*x[i+1]+x[i+2])/2) + \
         exp(-((x[i]+x[i+2])/x[i+1]-2)^2))",
        |f| {
            f.band(
                1..=f.n - 2,
                [at(0), at(1), at(2)],
                term!(|a, b, c| {
                    let bump = (-((a + c) / b - 2.0).square()).exp();
                    -1.0 / (1.0 + (a - b).square()) - (0.5 * (ROUNDED_PI * b + c)).sin() - bump
                }),
            );
        },
    )
    .at_least(3)
    .start(&[0.5])
    .minimum(|n| global(-3.0 * (n - 2) as f64)),
    plain(
        "cutest/SINQUAD",
        5000,
        "(x[1]-1)^4 + sum(i=2..n-1: sin(x[i]-x[n]) - x[1]^2 + x[i]^2) + (x[n]^2-x[1]^2)^2",
        |f| {
            f.band(
                2..=f.n - 1,
                [at(0), fixed(1), fixed(f.n)],
                term!(|a, first, last| (a - last).sin() - first.square() + a.square()),
            );
            f.single([1, f.n], sinquad_ends());
        },
    )
    .at_least(2)
    .start(&[0.1]),
    plain(
        "cutest/TOINTGSS",
        5000,
        "sum(i=1..n-2: (10/(n-2) + x[i+2]^2)*(2 - exp(-(x[i]-x[i+1])^2/(0.1+x[i+2]^2))))",
        |f| {
            let share = 10.0 / (f.n - 2) as f64;
            f.band(
                1..=f.n - 2,
                [at(0), at(1), at(2)],
                term!(|a, b, c| {
                    let bump = (-(a - b).square() / (0.1 + c.square())).exp();
                    (share + c.square()) * (2.0 - bump)
                }),
            );
        },
    )
    .at_least(3)
    .start(&[3.0])
    .minimum(|_| global(10.0)),
    plain(
        "cutest/TQUARTIC",
        5000,
        "(x[1]-1)^2 + sum(i=2..n: (x[1]^2-x[i]^2)^2)",
        |f| {
            f.band(
                2..=f.n,
                [at(0), fixed(1)],
                term!(|a, first| (first.square() - a.square()).square()),
            );
            f.single([1], terms::square_about(1.0));
        },
    )
    .start(&[0.1])
    .minimum_zero(),
    prepared(
        "cutest/VAREIGVL",
        50,
        "|Av - x[n]*v|^2/2 + 2*|v|^3/3, v = x[1..n-1], A[i,j] = \
         sin(i*j)*exp(-(j-i)^2/(n-1)^2) for abs(j-i) <= 4",
        variational_eigenvalue,
    )
    .at_least(9)
    .start_at(|i, n| f64::from(i < n))
    .minimum_zero(),
];
