//! The second phase on overlapping tiles, whose vectors stay in a core's own cache.
//!
//! Between fixed samples, a candidate hardly depends on those a few pixels away. So inside its margin, a tile's
//! minimiser is close to that of the whole image.

use std::hint::select_unpredictable;

use cg_core::kernel::LANES;
use rayon::prelude::*;

use super::Psi;
use crate::image::channel::{Channel, write_row};
use crate::image::plane::Plane;
use crate::image::sample::{Stored, with_samples};
use crate::image::tiling::{Rect, spans};
use crate::model::minimiser::{Minimiser, SolveStats};
use crate::numeric::fill::{CELL, cell_means};
use crate::numeric::relax::Relaxer;
use crate::{Error, Image, Range};

// With the solver's vectors, a tile takes about half a megabyte.
const WIDTH: usize = 256;
const HEIGHT: usize = 64;
/// The side of the squares in which the density of candidates is measured.
const BLOCK: usize = 16;

pub(crate) struct Tiles<'a> {
    pub alpha: f64,
    pub noisy: Channel<'a>,
    pub candidates: &'a Plane<bool>,
    pub minimiser: &'a Minimiser<'a>,
}

/// A tile with its margin, on a scale from 0 to 255.
struct PaddedTile {
    rect: Rect,
    u: Plane<f32>,
    free: Plane<f32>,
}

impl Tiles<'_> {
    /// Writes the candidates' new values into a copy of the noisy image.
    pub fn restore(&self, restored: &mut Image) -> Result<SolveStats, Error> {
        let means = cell_means(self.noisy, self.candidates);
        let length = HEIGHT * restored.width() * restored.channels().count();
        let step = restored.channels().count();
        let bands: Vec<_> = with_samples!(&mut restored.samples, samples => {
            let bands = samples.par_chunks_mut(length).with_max_len(1).enumerate();
            bands.map(|(index, band)| self.restore_band(index * HEIGHT, &means, band, step)).collect()
        });
        (bands.into_iter()).try_fold(SolveStats::default(), |stats, band| {
            Ok(stats.merge_parallel(band?))
        })
    }

    fn restore_band<S: Stored + Copy + Default>(
        &self,
        top: usize,
        means: &Plane<f32>,
        band: &mut [S],
        step: usize,
    ) -> Result<SolveStats, Error> {
        let (width, range) = (self.noisy.width(), self.noisy.range);
        let rows = top..self.noisy.height().min(top + HEIGHT);
        let (mut stats, value) = (SolveStats::default(), Range::BYTE.map_to(range));
        let mut relaxer = Relaxer::default();
        for columns in spans(width, WIDTH) {
            let (left, area) = (
                columns.start,
                Rect {
                    columns,
                    rows: rows.clone(),
                },
            );
            let chosen = |y| &self.candidates.row(y)[area.columns.clone()];
            let density = self.peak_density(&area);
            if density == 0.0 {
                continue;
            }
            let mut tile = self.load(&area, density, means, &mut relaxer);
            let mut psi = Psi {
                alpha: self.alpha as f32,
                free: tile.free,
            };
            let spent = psi.minimise(&mut tile.u.values, self.minimiser)?;
            stats = stats.merge_parallel(spent);
            for (y, row) in rows.clone().zip(band.chunks_exact_mut(width * step)) {
                let u = &tile.u.row(y - tile.rect.rows.start)[left - tile.rect.columns.start..];
                let samples = &mut row[left * step + self.noisy.index..];
                write_row(samples, step, u, chosen(y), |u| {
                    range.clamp(value(u.into()) as f32)
                });
            }
        }
        Ok(stats)
    }

    /// The share of candidates in the densest block, which sets the tile's margin and its number of
    /// relaxation sweeps.
    fn peak_density(&self, Rect { columns, rows }: &Rect) -> f32 {
        let mut peak = 0.0_f32;
        for top in rows.clone().step_by(BLOCK) {
            let (rows, mut counts) = (top..rows.end.min(top + BLOCK), [0_u8; WIDTH]);
            for y in rows.clone() {
                let row = &self.candidates.row(y)[columns.clone()];
                for (count, candidate) in counts.iter_mut().zip(row) {
                    *count += u8::from(*candidate);
                }
            }
            for block in counts[..columns.len()].chunks(BLOCK) {
                let count: u16 = block.iter().copied().map(u16::from).sum();
                peak = peak.max(f32::from(count) / (block.len() * rows.len()) as f32);
            }
        }
        peak
    }

    /// Loads a tile, and moves its candidates to their start.
    fn load(
        &self,
        area: &Rect,
        density: f32,
        means: &Plane<f32>,
        relaxer: &mut Relaxer,
    ) -> PaddedTile {
        let (width, height) = (self.noisy.width(), self.noisy.height());
        // Empirical: about twice the distance between fixed samples, or more.
        let margin = ((2.2 / (1.0 - density).max(0.02).sqrt()) as usize).next_multiple_of(CELL);
        let Rect { columns, rows } = area.grown(margin, width, height);
        // The kernel is slow on what is left of a row after its whole groups of lanes.
        let left = columns.start;
        let columns = left..width.min(left + columns.len().next_multiple_of(LANES));
        let mut u = Plane::new(columns.len(), rows.len());
        let mut free = u.clone();
        let to_bytes = self.noisy.range.map_to(Range::BYTE);
        // Empirical: at this difference a pair's derivative is nine tenths of its limit.
        let knee = 2.0 * self.alpha.sqrt() as f32;
        // Empirical: a change spreads from one fixed sample to the next in about so many sweeps.
        let sweeps = (5.0 / (1.0 - density).max(0.04)) as usize;
        vectorized!({
            let mut guesses = vec![[0.0; CELL]; columns.len().div_ceil(CELL)];
            for (row, y) in rows.clone().enumerate() {
                let (u, free) = (u.row_mut(row), free.row_mut(row));
                self.noisy.read(left, y, u);
                if y % CELL == 0 {
                    let means = &means.row(y / CELL)[left / CELL..];
                    for (guess, mean) in guesses.iter_mut().zip(means) {
                        *guess = [*mean; CELL];
                    }
                }
                let sources = self.candidates.row(y)[left..]
                    .iter()
                    .zip(guesses.as_flattened());
                for ((u, free), (candidate, guess)) in u.iter_mut().zip(free).zip(sources) {
                    *u = select_unpredictable(*candidate, *guess, *u);
                    *free = f32::from(*candidate);
                }
                if self.noisy.range != Range::BYTE {
                    u.iter_mut().for_each(|u| *u = to_bytes((*u).into()) as f32);
                }
            }
            let candidates = |row| &self.candidates.row(rows.start + row)[left..];
            relaxer.relax(&mut u.values, u.width, candidates, knee, sweeps);
        });
        let rect = Rect { columns, rows };
        PaddedTile { rect, u, free }
    }
}
