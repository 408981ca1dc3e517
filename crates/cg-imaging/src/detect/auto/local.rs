//! Predictions from order statistics, which need no knowledge of where the damage is.

use crate::detect::rings::padded_row;
use crate::image::plane::Plane;

const SIDE: usize = 5;
const COUNT: usize = SIDE * SIDE;
/// Empirical, in squared grey levels.
const MIN_VARIANCE: f32 = 10.0;
/// Windows that are sorted together, in SIMD lanes.
const GROUP: usize = 32;

/// The comparisons of Batcher's merge exchange sort (Knuth's algorithm 5.2.2M).
fn sorting_network() -> Vec<(usize, usize)> {
    let (top, mut pairs) = (COUNT.next_power_of_two() / 2, Vec::new());
    for p in (0..=top.ilog2()).rev().map(|bit| 1 << bit) {
        let (mut q, mut r, mut d) = (top, 0, p);
        while d > 0 {
            pairs.extend((0..COUNT - d).filter(|i| i & p == r).map(|i| (i, i + d)));
            (d, q, r) = (q - p, q / 2, p);
        }
    }
    pairs
}

/// For each sample, the median of 5x5 samples that are `spacing` apart, and a variance from the
/// range that is left when the `trimmed` least and greatest are dropped. `factor` multiplies the
/// deviation.
pub(super) fn predict(
    plane: &Plane<f32>,
    spacing: usize,
    trimmed: usize,
    factor: f32,
) -> Plane<[f32; 2]> {
    let (network, margin) = (sorting_network(), spacing * (SIDE / 2));
    // Near the middle, sorted normal samples are about 0.11 deviations apart.
    let scale = factor / (0.11 * (COUNT - 1 - 2 * trimmed) as f32);
    Plane::from_rows(plane.width, plane.height, |y, predictions| {
        let rows: [_; SIDE] = std::array::from_fn(|row| {
            let mut row = padded_row(
                plane,
                (y + row * spacing) as isize - margin as isize,
                margin,
            );
            row.resize(row.len() + GROUP, 0.0);
            row
        });
        vectorized!(
            for (group, predictions) in predictions.chunks_mut(GROUP).enumerate() {
                let mut sorted = [[0.0; GROUP]; COUNT];
                for (index, lanes) in sorted.iter_mut().enumerate() {
                    lanes.copy_from_slice(
                        &rows[index / SIDE][group * GROUP + index % SIDE * spacing..][..GROUP],
                    );
                }
                for (i, j) in &network {
                    let (mut low, mut high) = (sorted[*i], sorted[*j]);
                    for (a, b) in low.iter_mut().zip(&mut high) {
                        (*a, *b) = (if *a < *b { *a } else { *b }, if *a > *b { *a } else { *b });
                    }
                    (sorted[*i], sorted[*j]) = (low, high);
                }
                for (lane, prediction) in predictions.iter_mut().enumerate() {
                    let deviation =
                        scale * (sorted[COUNT - 1 - trimmed][lane] - sorted[trimmed][lane]);
                    *prediction = [
                        sorted[COUNT / 2][lane],
                        deviation * deviation + MIN_VARIANCE,
                    ];
                }
            }
        );
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prediction_is_the_median_of_the_window() {
        let plane = Plane::from_rows(45, 9, |y, row| {
            (0..)
                .zip(row)
                .for_each(|(x, level)| *level = crate::noise::uniform(3, 45 * y + x) as f32)
        });
        let predictions = predict(&plane, 1, 4, 1.0);
        for (x, y) in (2..43).flat_map(|x| (2..7).map(move |y| (x, y))) {
            let mut window: Vec<_> = (y - 2..=y + 2)
                .flat_map(|y| plane.row(y)[x - 2..=x + 2].to_vec())
                .collect();
            window.sort_by(f32::total_cmp);
            assert_eq!(predictions.row(y)[x][0], window[12]);
        }
    }
}
