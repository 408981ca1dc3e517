//! Small problems that are defined by tables of constants.

use super::tables::{ALPHA, NODES, SIGNAL, TRACE, column};
use super::{plain, prepared};
use crate::dual::{Term, term};
use crate::minimum::{global, local};
use crate::problem::Prepared;
use crate::shape::Sum;
use crate::shape::vector::{add_scaled, dot};
use crate::{Problem, Sizes, terms};

/// Toint's network, with a cost for each variable and for each node's imbalance. A cost is given
/// its weight in place of an index.
fn network(f: &mut Sum, arc_cost: impl Term<1>, node_cost: impl Term<1>) {
    f.each_with(&ALPHA, arc_cost);
    for &(weight, demand, arcs) in &NODES {
        let signed = |&arc: &i8| (usize::from(arc.unsigned_abs()) - 1, f64::from(arc.signum()));
        let arcs = arcs.iter().map(signed);
        let flow: f64 = arcs
            .clone()
            .map(|(position, sign)| sign * f.x[position])
            .sum();
        let (cost, [slope]) = node_cost(weight, [flow - demand]);
        f.add(cost);
        if let Some(gradient) = f.gradient() {
            arcs.for_each(|(position, sign)| gradient[position] += sign * slope);
        }
    }
}

fn general_network(f: &mut Sum) {
    let arc_cost = term!(alpha, |a| {
        let size = a.value.abs();
        let log = libm::log1p(size);
        alpha * a.map(size * log, (log + size / (1.0 + size)).copysign(a.value))
    });
    let node_cost = term!(beta, |t| {
        let cost = beta * t.square();
        if t.value > 0.0 {
            cost * t.map(libm::log1p(t.value), 1.0 / (1.0 + t.value))
        } else {
            cost
        }
    });
    network(f, arc_cost, node_cost);
}

fn penalised_network(f: &mut Sum) {
    let node_cost = term!(beta, |t| beta
        * if t.value >= 0.1 {
            1.0 / t
        } else {
            20.0 - 100.0 * t
        });
    network(f, term!(alpha, |a| alpha * (a - 5.0).square()), node_cost);
}

/// The table lists the lower triangle of the Hessian, with the linear coefficients as column 0.
fn tabulated_quadratic(n: usize) -> Prepared {
    let [rows, columns, values] =
        ["i", "j", "coefficient"].map(|name| column(include_str!("../../data/bqpga.csv"), name));
    let (mut linear, mut hessian) = (vec![0.0; n], Vec::new());
    for ((i, j), value) in rows.into_iter().zip(columns).zip(values) {
        match (i as usize - 1, (j as usize).checked_sub(1)) {
            (i, None) => linear[i] = value,
            (i, Some(j)) => hessian.push((i, j, if i == j { 0.5 * value } else { value })),
        }
    }
    Box::new(move |f| {
        let x = f.x;
        f.each_with(&linear, term!(c, |a| c * a));
        f.add(
            hessian
                .iter()
                .map(|&(i, j, value)| value * x[i] * x[j])
                .sum(),
        );
        if let Some(gradient) = f.gradient() {
            for &(i, j, value) in &hessian {
                gradient[i] += value * x[j];
                gradient[j] += value * x[i];
            }
        }
    })
}

/// Where the two vectors that are convolved start. The variables before them are unused.
const RESPONSE_START: usize = 12;
const SIGNAL_START: usize = RESPONSE_START + TRACE.len();

fn deconvolution(f: &mut Sum) {
    let (response, signal) = (&f.x[RESPONSE_START..SIGNAL_START], &f.x[SIGNAL_START..]);
    let mut residuals = TRACE.map(|measured| -measured);
    for (delay, &strength) in signal.iter().enumerate() {
        add_scaled(&mut residuals[delay..], strength, response);
    }
    f.add(dot(&residuals, &residuals));
    if let Some(gradient) = f.gradient() {
        for (delay, &strength) in signal.iter().enumerate() {
            let reached = &residuals[delay..];
            add_scaled(&mut gradient[RESPONSE_START..], 2.0 * strength, reached);
            gradient[SIGNAL_START + delay] += 2.0 * dot(reached, &response[..reached.len()]);
        }
    }
}

/// `16 alpha[i+1]^2`.
#[inline(always)]
fn chain_weight(i: f64) -> f64 {
    16.0 * ALPHA[i as usize] * ALPHA[i as usize]
}

const BQPGABIM: Problem = prepared(
    "cutest/BQPGABIM",
    50,
    "c'x + x'Hx/2, with c and a sparse H from a table",
    tabulated_quadratic,
)
.fixed_size(50)
.start(&[0.0])
.minimum(|_| global(-1.8388662324e-4));

pub(super) const PROBLEMS: &[Problem] = &[
    BQPGABIM,
    // The two differ only in their bounds.
    BQPGABIM.renamed("cutest/BQPGASIM"),
    plain(
        "cutest/CHNROSNB",
        50,
        "chain(16*alpha[i+1]^2*(a-b^2)^2 + (b-1)^2), alpha from a table",
        |f| {
            f.chain(term!(i, |a, b| chain_weight(i) * (a - b.square()).square()
                + (b - 1.0).square()));
        },
    )
    .sized(Sizes::between(2, 50))
    .start(&[-1.0])
    .minimum_zero(),
    plain(
        "cutest/ERRINROS",
        50,
        "chain((a - 16*alpha[i+1]^2*b^2)^2 + (b-1)^2), alpha from a table",
        |f| {
            f.chain(term!(i, |a, b| (a - chain_weight(i) * b.square()).square()
                + (b - 1.0).square()));
        },
    )
    .sized(Sizes::between(2, 50))
    .start(&[-1.0])
    .minimum(|n| match n {
        10 => local(6.6946321404),
        25 => local(18.4609059415),
        50 => local(39.9041539201),
        _ => None,
    }),
    plain(
        "cutest/DECONVU",
        63,
        "sum(k=1..40: (sum(i=1..min(k,11): x[52+i]*x[13+k-i]) - y[k])^2), y measured",
        deconvolution,
    )
    .fixed_size(63)
    .start_vector(|_| [&[0.0; SIGNAL_START][..], &SIGNAL].concat())
    .minimum_zero(),
    plain(
        "cutest/TOINTGOR",
        50,
        "each(alpha[i]*abs(a)*ln(1+abs(a))) + sum(k=1..33: beta[k]*t^2*(ln(1+t) if t > 0, \
         else 1)), t = (Ax-d)[k], with alpha, beta, A and d from tables",
        general_network,
    )
    .fixed_size(50)
    .start(&[0.0])
    .minimum(|_| global(1373.90546066)),
    plain(
        "cutest/TOINTPSP",
        50,
        "each(alpha[i]*(a-5)^2) + sum(k=1..33: beta[k]*(1/t if t >= 0.1, else 20-100*t)), t = \
         (Ax-d)[k], with alpha, beta, A and d from tables",
        penalised_network,
    )
    .fixed_size(50)
    .start(&[0.0])
    .minimum(|_| global(225.560409422)),
    plain(
        "cutest/TOINTQOR",
        50,
        "each(alpha[i]*a^2) + sum(k=1..33: beta[k]*(Ax-d)[k]^2), with alpha, beta, A and d \
         from tables",
        |f| network(f, terms::weighted_square(), terms::weighted_square()),
    )
    .fixed_size(50)
    .start(&[0.0])
    .minimum(|_| global(1175.47222215)),
];
