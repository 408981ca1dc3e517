//! Energies on a triangulated grid.

use super::{Random, Workload, outside_domain, squared_distance};
use crate::Problem;
use crate::shape::mesh::{is_on_border, triangles};

pub(super) const SYMMETRIC_DIRICHLET: [Problem; 3] = seeded!(
    "symmetric-dirichlet",
    392,
    symmetric_dirichlet,
    "the distortion of flattening a bumpy 14 by 14 mesh, which is infinite once a triangle flips"
);
pub(super) const MINIMAL_SURFACE: [Problem; 3] = seeded!(
    "minimal-surface",
    900,
    minimal_surface,
    "the area of a surface over a 32 by 32 grid with a wavy border"
);
pub(super) const NONLINEAR_DIFFUSION: [Problem; 3] = seeded!(
    "nonlinear-diffusion",
    676,
    nonlinear_diffusion,
    "the energy of a flow on a 28 by 28 grid, cubic in the slope, with log-normal conductivity"
);

fn position(node: usize, side: usize) -> [f64; 2] {
    [node / side, node % side].map(|index| index as f64)
}

/// At each node, the sum of `count` Gaussian bumps with random centres and heights.
fn bumps(random: &mut Random, side: usize, count: usize, height: f64) -> Vec<f64> {
    let bumps = random.vector(count, |random| {
        let centre = [(); 2].map(|()| random.uniform(2.0, side as f64 - 3.0));
        (centre, random.normal(height))
    });
    let at = |node| {
        let decay = |centre: &[f64; 2]| -squared_distance(centre, &position(node, side)) / 12.0;
        bumps.iter().map(|(c, top)| top * libm::exp(decay(c))).sum()
    };
    (0..side * side).map(at).collect()
}

/// The variables are every node's first coordinate in the plane, and then every node's second.
fn symmetric_dirichlet(random: &mut Random) -> Workload {
    const SIDE: usize = 14;
    let heights = bumps(random, SIDE, 4, 4.0);
    let flat = |axis: usize| (0..SIDE * SIDE).map(move |node| position(node, SIDE)[axis]);
    Workload::new(flat(0).chain(flat(1)).collect(), move |x, gradient| {
        let (u, v) = x.split_at(SIDE * SIDE);
        let mut value = 0.0;
        for triangle in triangles(SIDE) {
            let [p, q] = triangle.differences(&heights);
            let (area, leg) = ((1.0 + p * p + q * q).sqrt(), (1.0 + p * p).sqrt());
            // The Jacobian [a b; c d], in an orthonormal frame of the triangle on the surface.
            let (first, shear, second) = (1.0 / leg, -p * q / (leg * area), leg / area);
            let [[a, b], [c, d]] = [u, v].map(|coordinate| {
                let [s, t] = triangle.differences(coordinate);
                [first * s, shear * s + second * t]
            });
            let (det, size) = (a * d - b * c, a * a + b * b + c * c + d * d);
            if det <= 0.0 {
                return outside_domain(gradient);
            }
            let weight = area * (1.0 + 1.0 / (det * det));
            value += weight * size;
            let barrier = area * size / (det * det * det);
            let slope = |entry: f64, cofactor: f64| 2.0 * (weight * entry - barrier * cofactor);
            let rows = [[slope(a, d), slope(b, -c)], [slope(c, -b), slope(d, a)]];
            for ([s, t], part) in rows.into_iter().zip(gradient.chunks_mut(SIDE * SIDE)) {
                triangle.scatter([first * s + shear * t, second * t], part);
            }
        }
        value
    })
}

/// An `energy` of all the nodes as a function of the inner ones, which start at 0. The others keep
/// their `values`.
fn with_fixed_border(
    side: usize,
    mut values: Vec<f64>,
    energy: impl Fn(&[f64], &mut [f64]) -> f64 + Send + Sync + 'static,
) -> Workload {
    let inner: Vec<usize> = (0..side * side)
        .filter(|k| !is_on_border(*k, side))
        .collect();
    let mut slopes = values.clone();
    Workload::new(vec![0.0; inner.len()], move |x, gradient| {
        inner.iter().zip(x).for_each(|(&k, x)| values[k] = *x);
        slopes.fill(0.0);
        let value = energy(&values, &mut slopes);
        inner
            .iter()
            .zip(gradient)
            .for_each(|(&k, g)| *g = slopes[k]);
        value
    })
}

fn minimal_surface(random: &mut Random) -> Workload {
    const SIDE: usize = 32;
    const CELLS: f64 = (SIDE - 1) as f64;
    let (a, b) = (random.uniform(0.0, 6.0), random.uniform(0.0, 6.0));
    let wave = |node| {
        let [s, t] = position(node, SIDE).map(|index| index / CELLS);
        0.3 * (libm::sin(6.0 * s + a) + libm::cos(4.0 * t + b))
    };
    with_fixed_border(SIDE, (0..SIDE * SIDE).map(wave).collect(), |v, gradient| {
        let areas = triangles(SIDE).map(|t| t.surface_area(CELLS, v, Some(gradient)));
        areas.sum()
    })
}

fn nonlinear_diffusion(random: &mut Random) -> Workload {
    const SIDE: usize = 28;
    let logarithms = bumps(random, SIDE, 30, 1.5);
    let conductivity: Vec<f64> = logarithms.into_iter().map(libm::exp).collect();
    let sources = bumps(random, SIDE, 5, 0.5);
    with_fixed_border(SIDE, vec![0.0; SIDE * SIDE], move |v, gradient| {
        let mut value = 0.0;
        for ((g, v), source) in gradient.iter_mut().zip(v).zip(&sources) {
            *g = -source;
            value -= source * v;
        }
        for triangle in triangles(SIDE) {
            let [p, q] = triangle.differences(v);
            let squared = 0.1 + p * p + q * q;
            let flux = conductivity[triangle.legs[0][0]] * squared.sqrt();
            value += flux * squared / 3.0;
            triangle.scatter([flux * p, flux * q], gradient);
        }
        value
    })
}
