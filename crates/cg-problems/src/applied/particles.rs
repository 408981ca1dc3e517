//! Energies of the distances between points.

use std::f64::consts::SQRT_2;

use super::data::{self, Columns};
use super::{Random, Workload, squared_distance};
use crate::Problem;
use crate::shape::vector::{add_scaled, dot};

pub(super) const MDS: [Problem; 3] = seeded!(
    "mds",
    160,
    mds,
    "Kruskal's raw stress of 80 glyphs in the plane, from their principal components"
);
pub(super) const LENNARD_JONES: [Problem; 3] = seeded!(
    "lennard-jones",
    165,
    lennard_jones,
    "the Lennard-Jones energy of 55 atoms, from a shaken ball of the fcc lattice"
);
pub(super) const POLYMER: [Problem; 3] = seeded!(
    "polymer",
    90,
    polymer,
    "a chain of 30 beads with stiff bonds, soft angles and Lennard-Jones contacts, from a helix"
);

/// A sum over the pairs i > j of points in `D` dimensions. `potential` maps i, j and their squared
/// distance to the energy and its derivative.
fn pair_energy<const D: usize>(
    start: Vec<f64>,
    potential: impl Fn(usize, usize, f64) -> (f64, f64) + Send + Sync + 'static,
) -> Workload {
    Workload::new(start, move |x, gradient| {
        let (points, slopes) = (x.as_chunks::<D>().0, gradient.as_chunks_mut::<D>().0);
        let mut value = 0.0;
        for (i, a) in points.iter().enumerate() {
            let mut row = 0.0;
            for (j, b) in points[..i].iter().enumerate() {
                let (energy, slope) = potential(i, j, squared_distance(a, b));
                row += energy;
                for k in 0..D {
                    let force = 2.0 * slope * (a[k] - b[k]);
                    slopes[i][k] += force;
                    slopes[j][k] -= force;
                }
            }
            value += row;
        }
        value
    })
}

fn spring(stiffness: f64, length: f64, squared: f64) -> (f64, f64) {
    let distance = squared.sqrt();
    let force = stiffness * (distance - length);
    (force * (distance - length), force / distance)
}

fn lennard_jones_pair(squared: f64) -> (f64, f64) {
    let u = 1.0 / (squared * squared * squared);
    (4.0 * u * (u - 1.0), 12.0 * u * (1.0 - 2.0 * u) / squared)
}

fn mds(random: &mut Random) -> Workload {
    let (pixels, _) = data::digits(random, 80);
    let glyphs = data::transposed(&pixels);
    let distances = |a: &Vec<f64>| {
        glyphs
            .iter()
            .map(|b| squared_distance(a, b).sqrt())
            .collect()
    };
    let targets: Vec<Vec<f64>> = glyphs.iter().map(distances).collect();
    let start = data::transposed(&principal_components(random, pixels, 2)).concat();
    pair_energy::<2>(start, move |i, j, s| spring(1.0, targets[i][j], s))
}

/// The samples' scores on the first `count` components, by power iteration and deflation.
fn principal_components(random: &mut Random, mut features: Columns, count: usize) -> Columns {
    features.iter_mut().for_each(|column| data::centre(column));
    random.vector(count, |random| {
        let mut scores = random.normals(features[0].len(), 1.0);
        for _ in 0..100 {
            let loadings: Vec<f64> = features.iter().map(|x| dot(x, &scores)).collect();
            let length = dot(&loadings, &loadings).sqrt();
            scores.fill(0.0);
            for (feature, loading) in features.iter().zip(loadings) {
                add_scaled(&mut scores, loading / length, feature);
            }
        }
        for feature in &mut features {
            let along = dot(feature, &scores) / dot(&scores, &scores);
            add_scaled(feature, -along, &scores);
        }
        scores
    })
}

fn lennard_jones(random: &mut Random) -> Workload {
    let centre = [(); 3].map(|()| 4.0 + random.unit());
    // The sites of a 9 by 9 by 9 cube whose coordinates have an even sum.
    let cube = (0..729).step_by(2).map(|k| [k / 81, k / 9 % 9, k % 9]);
    let mut sites: Vec<[f64; 3]> = cube
        .map(|site: [u16; 3]| [0, 1, 2].map(|k| f64::from(site[k]) - centre[k]))
        .collect();
    sites.sort_by(|a, b| dot(a, a).total_cmp(&dot(b, b)));
    let shaken = |x: &f64| 1.12 * (x / SQRT_2 + random.normal(0.08));
    let start = sites[..55].iter().flatten().map(shaken).collect();
    pair_energy::<3>(start, |_, _, squared| lennard_jones_pair(squared))
}

fn polymer(random: &mut Random) -> Workload {
    let helix = (0..30).map(f64::from).flat_map(|k| {
        let (sin, cos) = libm::sincos(1.15 * k);
        [0.9 * cos, 0.9 * sin, 0.23 * k]
    });
    let start = helix.map(|x| x + random.normal(0.06)).collect();
    pair_energy::<3>(start, |i, j, squared| match i - j {
        1 => spring(400.0, 1.0, squared),
        2 => spring(20.0, 1.7, squared),
        _ => lennard_jones_pair(squared),
    })
}
