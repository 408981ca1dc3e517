//! A whole image under the steered model, worked on tile by tile.

use std::ops::Range as Span;
use std::sync::Mutex;

use rayon::prelude::*;

use super::padded_tile::PaddedTile;
use super::tile_solver::{TileInput, TileSolver};
use super::{Basis, OPPONENT};
use crate::image::damage::Measurements;
use crate::image::plane::Plane;
use crate::image::tiling::{Rect, spans};
use crate::model::minimiser::{Minimiser, SolveStats};
use crate::numeric::fill::fill;
use crate::numeric::relax::Relaxer;
use crate::{Error, Range};

/// With its margins a tile is one chunk of cells wide, and about fits in a core's own cache. The
/// grid's largest size depends on these.
const TILE_WIDTH: usize = 112;
const TILE_HEIGHT: usize = 128;
/// Pixels up to this far apart share a patch.
const PATCH_REACH: usize = 3;

/// Idle tile solvers. Their buffers are large, so each is reused by whichever thread is free.
#[derive(Default)]
pub(crate) struct SolverPool(Mutex<Vec<TileSolver>>);

/// The current estimate of the clean image, with one plane for each colour.
pub(crate) struct Estimate<'a> {
    /// In [grey levels](crate::image::levels).
    pub planes: &'a mut [Plane<f32>],
    pub masks: &'a [Plane<bool>],
    /// If there are any, every sample may move, and the masks only set the model's window.
    pub measurements: Option<&'a Measurements>,
    /// The planes are clamped to these.
    pub limits: Range,
    pub solvers: &'a SolverPool,
}

impl Estimate<'_> {
    /// Makes a first guess at the damaged samples.
    pub fn fill(&mut self) {
        for (plane, damaged) in self.planes.iter_mut().zip(self.masks) {
            fill(plane, damaged);
        }
    }

    /// Sharpens the first guess, so that the first round's covariances follow the edges.
    pub fn sharpen(&mut self) {
        // All these are empirical.
        const ROWS: usize = 64;
        const KNEE: f32 = 13.0;
        const SWEEPS: usize = 3;

        for (plane, damaged) in self.planes.iter_mut().zip(self.masks) {
            let width = plane.width;
            let bands = plane.values.par_chunks_mut(ROWS * width).enumerate();
            bands.for_each_init(Relaxer::default, |relaxer, (band, levels)| {
                let damaged = |y| damaged.row(band * ROWS + y);
                vectorized!(relaxer.relax(levels, width, damaged, KNEE, SWEEPS));
            });
        }
    }

    /// One round: fits the model to the estimate, and the estimate to the model.
    ///
    /// In the `first_round` the colour differences are too rough to measure. The change is
    /// multiplied by `relaxation`.
    pub fn run_round(
        &mut self,
        minimiser: &Minimiser,
        first_round: bool,
        relaxation: f32,
    ) -> Result<SolveStats, Error> {
        match self.planes.len() {
            1 => self.run_round_in([[1.0]], minimiser, first_round, relaxation),
            _ => self.run_round_in(OPPONENT, minimiser, first_round, relaxation),
        }
    }

    /// Each sample's mean and variance under the model, given the estimates of all the others.
    pub fn predict(&self) -> Vec<Plane<[f32; 2]>> {
        match self.planes.len() {
            1 => self.predict_in([[1.0]]),
            _ => self.predict_in(OPPONENT),
        }
    }

    fn run_round_in<const C: usize>(
        &mut self,
        basis: Basis<C>,
        minimiser: &Minimiser,
        first_round: bool,
        relaxation: f32,
    ) -> Result<SolveStats, Error> {
        let (width, height) = (self.planes[0].width, self.planes[0].height);
        let all_free = self.measurements.is_some();
        let bands = self.work_on_tiles(|tile, area| match self.density(area) {
            0.0 if !all_free => Ok(None),
            // Skip a tile with no intact sample in it or on its border: its system is singular.
            1.0 if self.density(&area.grown(PATCH_REACH, width, height)) == 1.0 => Ok(None),
            density => tile
                .solve(
                    &basis,
                    self.input(area, density),
                    first_round,
                    &minimiser.solver(),
                )
                .map(Some),
        });
        let (mut stats, limits) = (SolveStats::default(), self.limits);
        for (_, solved) in bands.iter().flatten() {
            if let Some((_, report)) = solved.as_ref().map_err(Error::clone)? {
                stats = stats.merge_parallel(report.into());
            }
        }

        for (channel, (estimate, damaged)) in self.planes.iter_mut().zip(self.masks).enumerate() {
            for_each_part(estimate, &bands, |solved, area, y, levels| {
                let Ok(Some((changes, _))) = solved else {
                    return;
                };
                let changes = changes[channel].row(y - area.rows.start);
                for ((level, damaged), change) in levels
                    .iter_mut()
                    .zip(&damaged.row(y)[area.columns.clone()])
                    .zip(changes)
                {
                    *level = std::hint::select_unpredictable(
                        *damaged | all_free,
                        limits.clamp(*level + relaxation * change),
                        *level,
                    );
                }
            });
        }
        Ok(stats)
    }

    fn predict_in<const C: usize>(&self, basis: Basis<C>) -> Vec<Plane<[f32; 2]>> {
        let bands = self
            .work_on_tiles(|tile, area| tile.predict(&basis, self.input(area, self.density(area))));
        let gather = |(channel, estimate): (usize, &Plane<f32>)| {
            let mut plane = Plane::new(estimate.width, estimate.height);
            for_each_part(&mut plane, &bands, |predictions, area, y, part| {
                let levels = &estimate.row(y)[area.columns.clone()];
                let predictions = predictions[channel].row(y - area.rows.start);
                for ((prediction, level), [change, variance]) in
                    part.iter_mut().zip(levels).zip(predictions)
                {
                    *prediction = [self.limits.clamp(level + change), *variance];
                }
            });
            plane
        };
        self.planes.iter().enumerate().map(gather).collect()
    }

    /// The results of `work` for each band of tiles.
    fn work_on_tiles<R: Send>(
        &self,
        work: impl Fn(&mut TileSolver, &Rect) -> R + Sync,
    ) -> Vec<Vec<(Rect, R)>> {
        let (width, height) = (self.planes[0].width, self.planes[0].height);
        let solve = |area: Rect| {
            let tile = self.solvers.0.lock().ok().and_then(|mut idle| idle.pop());
            let mut tile = tile.unwrap_or_default();
            let result = work(&mut tile, &area);
            _ = self.solvers.0.lock().map(|mut idle| idle.push(tile));
            (area, result)
        };
        let band = |rows: Span<usize>| {
            let areas = spans(width, TILE_WIDTH).map(|columns| Rect {
                columns,
                rows: rows.clone(),
            });
            let areas = areas.collect::<Vec<_>>().into_par_iter();
            areas.with_max_len(1).map(solve).collect()
        };
        let bands: Vec<_> = spans(height, TILE_HEIGHT).collect();
        bands.into_par_iter().map(band).collect()
    }

    fn input<'a>(&'a self, area: &'a Rect, density: f32) -> TileInput<'a> {
        TileInput {
            planes: self.planes,
            masks: self.masks,
            measurements: self.measurements,
            tile: PaddedTile::new(area, density),
        }
    }

    /// The share of an area's samples that are damaged.
    fn density(&self, area: &Rect) -> f32 {
        let rows = self
            .masks
            .iter()
            .flat_map(|plane| area.rows.clone().map(|y| plane.row(y)));
        let count = rows
            .map(|row| crate::image::plane::count(&row[area.columns.clone()]))
            .sum::<usize>();
        count as f32 / (self.masks.len() * area.rows.len() * area.columns.len()) as f32
    }
}

/// Calls `work` for each row of each tile, with the tile's result and area, y, and that part of `plane`.
fn for_each_part<T: Send, R: Sync>(
    plane: &mut Plane<T>,
    bands: &[Vec<(Rect, R)>],
    work: impl Fn(&R, &Rect, usize, &mut [T]) + Sync,
) {
    let band_rows = bands[0][0].0.rows.len();
    crate::image::plane::for_each_row(&mut plane.values, plane.width, |y, row| {
        for (area, result) in &bands[y / band_rows] {
            work(result, area, y, &mut row[area.columns.clone()]);
        }
    });
}
