//! Problems whose Hessian is dense.

use super::{plain, prepared};
use crate::andrei::classical::brown_almost_linear;
use crate::dual::term;
use crate::minimum::{global, local, penalty};
use crate::problem::Prepared;
use crate::shape::Entrywise;
use crate::shape::vector::{Compensated, add_scaled, dot, total};
use crate::{Problem, Sizes, terms};

fn penalty_2(n: usize) -> Prepared {
    let growth = |i: usize| libm::exp(0.1 * i as f64);
    let targets: Vec<f64> = (0..n).map(|i| growth(i + 1) + growth(i)).collect();
    let mut exponentials = Entrywise::of(n, term!(|a| (0.1 * a).exp()));
    let (floor, past_last) = (libm::exp(-0.1), n as f64 + 1.0);
    Box::new(move |f| {
        let targets = &targets[..];
        exponentials.add_to(f, |exponentials| {
            exponentials.chain(term!(i, |a, b| 1e-5
                * ((a + b - targets[i as usize]).square() + (b - floor).square())));
        });
        f.of_total(
            term!(i, |a| (past_last - i) * a.square()),
            terms::square_about(1.0),
        );
        f.single([1], terms::square_about(0.2));
    })
}

/// With u = sin(x)^2 and v = sin(x) cos(x), a term is `(u[i] v[j] - v[i] u[j])^2`. By Lagrange's
/// identity they add up to `2 |u|^2 |w|^2`, where w is the part of v orthogonal to u.
fn sensors(n: usize) -> Prepared {
    let [mut u, mut w] = [(); 2].map(|()| vec![0.0; n]);
    Box::new(move |f| {
        for ((u, v), &angle) in u.iter_mut().zip(&mut w).zip(f.x) {
            let (sine, cosine) = libm::sincos(angle);
            (*u, *v) = (sine * sine, sine * cosine);
        }
        let uu = dot(&u, &u);
        let along = if uu > 0.0 { dot(&u, &w) / uu } else { 0.0 };
        add_scaled(&mut w, -along, &u);
        let ww = dot(&w, &w);
        f.add(-2.0 * uu * ww);
        for ((entry, u), w) in f.gradient().unwrap_or_default().iter_mut().zip(&u).zip(&w) {
            let v = w + along * u;
            *entry -= 8.0 * v * (ww * u - along * uu * w) + 4.0 * uu * w * (1.0 - 2.0 * u);
        }
    })
}

/// Mancino's term `v (sin(ln v)^5 + cos(ln v)^5)`, where `v^2 = x^2 + ratio`, and its slope in x.
fn mancino_term(x: f64, ratio: f64) -> (f64, f64) {
    let v = (x * x + ratio).sqrt();
    let (s, c) = libm::sincos(libm::log(v));
    let (s3, c3) = (s * s * s, c * c * c);
    let fifths = s3 * s * s + c3 * c * c;
    (v * fifths, x / v * (fifths + 5.0 * s * c * (s3 - c3)))
}

/// `(i - n/2)^3`.
fn mancino_target(i: usize, n: usize) -> f64 {
    let offset = i as f64 - 0.5 * n as f64;
    offset * offset * offset
}

fn mancino(n: usize) -> Prepared {
    let diagonal = 14.0 * n as f64;
    // One row of the Jacobian at a time, so that memory is O(n).
    let [mut values, mut slopes] = [(); 2].map(|()| vec![0.0; n]);
    Box::new(move |f| {
        let mut sum = Compensated::default();
        for i in 1..=n {
            for (j, &x) in (1..).zip(f.x) {
                (values[j - 1], slopes[j - 1]) = if j == i {
                    (diagonal * x - mancino_target(i, n), diagonal)
                } else {
                    mancino_term(x, i as f64 / j as f64)
                };
            }
            let residual = total(&values);
            sum.add(residual * residual);
            if let Some(gradient) = f.gradient() {
                add_scaled(gradient, 2.0 * residual, &slopes);
            }
        }
        f.add(sum.get());
    })
}

fn mancino_start(n: usize) -> Vec<f64> {
    let (diagonal, rest) = (14.0 * n as f64, 6.0 * (n - 1) as f64);
    let scale = -diagonal / (diagonal * diagonal - rest * rest);
    let entry = |i: usize| {
        let others = (1..=n).filter(|&j| j != i);
        let at_zero: f64 = others
            .map(|j| mancino_term(0.0, i as f64 / j as f64).0)
            .sum();
        scale * (at_zero + mancino_target(i, n))
    };
    (1..=n).map(entry).collect()
}

pub(super) const PROBLEMS: &[Problem] = &[
    plain(
        "cutest/ARGLINA",
        200,
        "each((a-t)^2) + n*t^2, t = 1 + each(a)/n",
        |f| {
            // The matrix of the 2n residuals has orthonormal columns.
            f.each(terms::square_about(-1.0));
            f.add(f.n as f64);
        },
    )
    .minimum(|n| global(n as f64)),
    prepared(
        "cutest/BROWNAL",
        200,
        "sum(i=1..n-1: (x[i] + each(a) - n - 1)^2) + (prod(j=1..10: x[j]) - 1)^2",
        |n| brown_almost_linear(n, 10),
    )
    .at_least(10)
    .start(&[0.5])
    .minimum_zero(),
    prepared(
        "cutest/MANCINO",
        100,
        "sum(i=1..n: (14*n*x[i] - (i-n/2)^3 + sum(j != i: v*(sin(ln(v))^5 + \
         cos(ln(v))^5)))^2), v = sqrt(x[j]^2 + i/j)",
        mancino,
    )
    .start_vector(mancino_start)
    .minimum_zero(),
    plain(
        "cutest/PENALTY1",
        1000,
        "1e-5*each((a-1)^2) + (each(a^2) - 0.25)^2",
        |f| {
            f.each(term!(|a| 1e-5 * (a - 1.0).square()));
            f.of_total(terms::square(), terms::square_about(0.25));
        },
    )
    .start_at(|i, _| i)
    .minimum(|n| penalty(1e-5, n)),
    prepared(
        "cutest/PENALTY2",
        200,
        "(x[1]-0.2)^2 + 1e-5*chain((e(a)+e(b)-e(i)-e(i+1))^2 + (e(b)-e(-1))^2) + \
         (each((n-i+1)*a^2) - 1)^2, e(t) = exp(t/10)",
        penalty_2,
    )
    .sized(Sizes::between(1, 3500).remark("soon after, the value overflows"))
    .start(&[0.5])
    .minimum(|n| match n {
        4 => local(9.37629300736e-6),
        10 => local(2.93660537457e-4),
        50 => local(4.29609813386),
        100 => local(97096.0839547),
        200 => local(4.71162772755e13),
        _ => None,
    }),
    plain("cutest/POWER", 10000, "each(i*a^2)^2", |f| {
        f.of_total(terms::weighted_square(), terms::square())
    })
    .minimum_zero(),
    prepared(
        "cutest/SENSORS",
        100,
        "-sum(i=1..n: sum(j=1..n: (sin(x[i])*sin(x[j])*sin(x[i]-x[j]))^2))",
        sensors,
    )
    .at_least(2)
    .start_at(|i, n| i / n)
    .minimum(|n| {
        // Half of the angles are pi/3, and half are -pi/3.
        global(-27.0 / 128.0 * n as f64 * n as f64).filter(|_| n.is_multiple_of(2))
    }),
];
