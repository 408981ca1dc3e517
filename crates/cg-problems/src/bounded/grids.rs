//! Membranes, bearings and a surface, on a p by p grid whose border is fixed.

use std::f64::consts::TAU;

use super::{FREE, Interval, NON_NEGATIVE};
use crate::dual::term;
use crate::problem::Prepared;
use crate::shape::Sum;
use crate::shape::mesh::{is_on_border, triangles};
use crate::shape::vector::{Compensated, add_scaled, dot};
use crate::{Problem, Sizes};

/// A node's row and column, from 0. The variables are stored by rows.
#[derive(Clone, Copy)]
struct Node {
    row: usize,
    column: usize,
    /// The index of the last row and column.
    last: usize,
}

impl Node {
    /// The column and the row, scaled to the unit square.
    fn position(self) -> [f64; 2] {
        [self.column, self.row].map(|index| index as f64 / self.last as f64)
    }

    fn distance_to_border(self) -> f64 {
        let steps = [self.row, self.column].map(|index| index.min(self.last - index));
        steps[0].min(steps[1]) as f64 / self.last as f64
    }
}

/// `inner` at each interior node, and `border` at the others.
fn on_grid<T>(n: usize, border: impl Fn(Node) -> T, inner: impl Fn(Node) -> T) -> Vec<T> {
    let side = n.isqrt();
    let at = |k: usize| {
        let (row, column, last) = (k / side, k % side, side - 1);
        let node = Node { row, column, last };
        if is_on_border(k, side) {
            border(node)
        } else {
            inner(node)
        }
    };
    (0..n).map(at).collect()
}

/// `inner` at each interior node, and zeros on the border.
fn interior<T: Default>(n: usize, inner: impl Fn(Node) -> T) -> Vec<T> {
    on_grid(n, |_| T::default(), inner)
}

/// The sum of `weight * difference^2` over the edges, minus `load'x`. `down` and `right` are the
/// weights of the edges that leave each node, and are 0 where no edge does.
fn quadratic(down: Vec<f64>, right: Vec<f64>, load: Vec<f64>) -> Prepared {
    let n = load.len();
    let (mut differences, mut forces) = (vec![0.0; n], vec![0.0; n]);
    Box::new(move |f| {
        f.each_with(&load, term!(load, |a| -load * a));
        for (stride, weights) in [(n.isqrt(), &down), (1, &right)] {
            let count = n - stride;
            for k in 0..count {
                differences[k] = f.x[k + stride] - f.x[k];
                forces[k] = weights[k] * differences[k];
            }
            f.add(dot(&forces[..count], &differences[..count]));
            if let Some(gradient) = f.gradient() {
                add_scaled(gradient, -2.0, &forces[..count]);
                add_scaled(&mut gradient[stride..], 2.0, &forces[..count]);
            }
        }
    })
}

fn membrane(n: usize, force: f64) -> Prepared {
    // Each interior node gives a quarter to each of its four edges.
    let (side, quarters) = (n.isqrt(), interior(n, |_| 0.25));
    let weights = |stride: usize| {
        let edge = |k: usize| quarters[k] + quarters.get(k + stride).unwrap_or(&0.0);
        (0..n).map(edge).collect()
    };
    let load = interior(n, |node| force / (node.last * node.last) as f64);
    quadratic(weights(side), weights(1), load)
}

fn torsion_bounds(node: Node) -> Interval {
    (-node.distance_to_border(), node.distance_to_border())
}

fn obstacle_a(node: Node) -> Interval {
    let [s, t] = node.position();
    (libm::sin(3.2 * s) * libm::sin(3.3 * t), 2000.0)
}

fn obstacle_b(node: Node) -> Interval {
    let [s, t] = node.position();
    let q = libm::sin(9.2 * s) * libm::sin(9.3 * t);
    (q * q * q, q * q + 0.02)
}

fn bearing_sine(node: Node) -> f64 {
    libm::sin(TAU * node.position()[1])
}

fn bearing(n: usize, eccentricity: f64) -> Prepared {
    let side = n.isqrt();
    let (a, b) = (TAU / (side - 1) as f64, 20.0 / (side - 1) as f64);
    let gap = |row: usize| 1.0 + eccentricity * libm::cos(a * row as f64);
    let cubes: Vec<f64> = (0..side)
        .map(|row| gap(row) * gap(row) * gap(row))
        .collect();
    let (mut down, mut right) = (vec![0.0; n], vec![0.0; n]);
    for triangle in triangles(side) {
        // Two of a triangle's corners are in one row, and the third in the row above or below.
        let [[top, bottom], [left, _]] = triangle.legs;
        let weight = (cubes[top / side] + cubes[bottom / side] + cubes[left / side]) / 12.0;
        down[top] += weight * b / a;
        right[left] += weight * a / b;
    }
    let load = interior(n, |node| eccentricity * a * b * bearing_sine(node));
    quadratic(down, right, load)
}

fn surface(f: &mut Sum) {
    let (x, side) = (f.x, f.n.isqrt());
    let mut gradient = f.gradient();
    let cells = (side - 1) as f64;
    let areas = triangles(side).map(|t| t.surface_area(cells, x, gradient.as_deref_mut()));
    let mut total = Compensated::default();
    areas.for_each(|area| total.add(area));
    f.add(total.get());
}

fn arch(node: Node) -> f64 {
    let offset = 2.0 * node.position()[1] - 1.0;
    1.0 - offset * offset
}

fn above_plate(node: Node) -> Interval {
    let plate = node.last / 4..=(3 * node.last).div_ceil(4);
    let is_covered = plate.contains(&node.row) && plate.contains(&node.column);
    (f64::from(is_covered), f64::INFINITY)
}

const fn torsion(
    name: &'static str,
    formula: &'static str,
    prepare: fn(usize) -> Prepared,
) -> Problem {
    Problem::prepared(name, formula, prepare)
        .within(74 * 74, |n| interior(n, torsion_bounds))
        .sized(Sizes::rectangles(4, 2, 0).remark("p^2 for even p"))
        .start(&[0.0])
}

const fn obstacle(
    name: &'static str,
    formula: &'static str,
    bounds: fn(usize) -> Vec<Interval>,
) -> Problem {
    Problem::prepared(name, formula, |n| membrane(n, 1.0))
        .within(75 * 75, bounds)
        .sized(Sizes::squares(4))
}

const fn journal(
    name: &'static str,
    formula: &'static str,
    prepare: fn(usize) -> Prepared,
) -> Problem {
    Problem::prepared(name, formula, prepare)
        .within(75 * 75, |n| interior(n, |_| NON_NEGATIVE))
        .sized(Sizes::squares(4))
        .start_vector(|n| interior(n, bearing_sine))
}

const TORSION1: Problem = torsion(
    "bounded/TORSION1",
    "sum over the interior nodes v of (sum over the 4 neighbours z of (z-v)^2/4 - c*h^2*v), c = 5, \
     h = 1/(p-1); |v| <= its distance to the border, which is fixed at 0",
    |n| membrane(n, 5.0),
)
.start_vector(|n| interior(n, Node::distance_to_border));

pub(super) const PROBLEMS: &[Problem] = &[
    TORSION1,
    torsion("bounded/TORSION2", "bounded/TORSION1, from 0", |n| membrane(n, 5.0)),
    torsion("bounded/TORSION4", "bounded/TORSION1 with c = 10, from 0", |n| membrane(n, 10.0)),
    TORSION1
        .renamed("bounded/NOBNDTOR")
        .formula_as("bounded/TORSION1, with no bounds on the interior nodes of the first p/2 columns")
        .within(74 * 74, |n| {
            interior(n, |node| if 2 * node.column < node.last { FREE } else { torsion_bounds(node) })
        }),
    obstacle(
        "bounded/OBSTCLAE",
        "bounded/TORSION1 with c = 1, from 1; sin(3.2*s)*sin(3.3*t) <= v <= 2000 at the point \
         (s,t) of the unit square",
        |n| interior(n, obstacle_a),
    )
    .start_vector(|n| interior(n, |_| 1.0)),
    obstacle("bounded/OBSTCLAL", "bounded/OBSTCLAE, from the lower bounds", |n| interior(n, obstacle_a))
        .start_vector(|n| interior(n, |node| obstacle_a(node).0)),
    obstacle(
        "bounded/OBSTCLBL",
        "bounded/OBSTCLAE, from the lower bounds; q^3 <= v <= q^2 + 0.02, q = sin(9.2*s)*sin(9.3*t)",
        |n| interior(n, obstacle_b),
    )
    .start_vector(|n| interior(n, |node| obstacle_b(node).0)),
    obstacle("bounded/OBSTCLBM", "bounded/OBSTCLBL, from the middle of the bounds", |n| interior(n, obstacle_b))
        .start_vector(|n| interior(n, |node| obstacle_b(node).0.midpoint(obstacle_b(node).1))),
    journal(
        "bounded/JNLBRNG1",
        "sum over the triangles of W/12*(b/a*D^2 + a/b*R^2) - e*a*b*sum over the interior nodes of \
         sin(t)*v, D and R the changes in v down and along a row, W = the sum of (1 + e*cos(t))^3 \
         at the corners, t = a*(row-1), a = 2*pi/(p-1), b = 20/(p-1), e = 0.1; v >= 0, and 0 on \
         the border",
        |n| bearing(n, 0.1),
    ),
    journal("bounded/JNLBRNG2", "bounded/JNLBRNG1 with e = 0.5", |n| bearing(n, 0.5)),
    Problem::new(
        "bounded/MINSURFO",
        "the area of the triangulated surface v over the unit square; v >= 1 over the middle half \
         of each side, v >= 0 elsewhere, and v = 1 - (2*t-1)^2 on the border",
        surface,
    )
    .within(52 * 52, |n| on_grid(n, |node| (arch(node), arch(node)), above_plate))
    .sized(Sizes::squares(4))
    .start_vector(|n| on_grid(n, arch, arch)),
];
