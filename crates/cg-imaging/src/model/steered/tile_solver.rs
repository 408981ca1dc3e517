//! One round on one rectangle of the image.

use std::array;

use cg_core::kernel::dispatch;
use cg_core::{Report, Rule, Solver};

use super::Basis;
use super::grid::{Buffer, CHUNK, PLACES};
use super::padded_tile::PaddedTile;
use super::patch::{PAIRS, PIXELS};
use super::precision::{Invert, Prior};
use super::quadratic::{self, DataTerm, Quadratic};
use super::stencil::Stencil;
use super::variogram::VariogramBuffers;
use crate::Error;
use crate::image::damage::Measurements;
use crate::image::plane::Plane;

// All these are empirical, and doubling or halving any of them changes little.
/// For a component whose variance is `scale` times a grey image's. In dense noise the estimate is
/// smoother than the truth, and the lost detail is put back as grain.
fn prior(scale: f32, density: f32) -> Prior {
    let cube = density * density * density;
    Prior {
        relative: 0.005,
        smooth: scale,
        grain: 3.0 * scale,
        relative_grain: 0.06 * cube * cube,
    }
}
/// The variance of a colour difference, relative to that of brightness.
const COLOUR_PRIOR: f32 = 0.05;
/// The share of brightness's covariance that a colour difference is taken to have besides its own.
const COLOUR_SHARE: f32 = 0.01;

/// A tile, and the whole image's estimate and masks.
pub(super) struct TileInput<'a> {
    pub planes: &'a [Plane<f32>],
    pub masks: &'a [Plane<bool>],
    pub measurements: Option<&'a Measurements>,
    pub tile: PaddedTile<'a>,
}

/// A thread's buffers.
#[derive(Default)]
pub(super) struct TileSolver {
    components: Buffer,
    free: Buffer,
    variogram: VariogramBuffers,
    brightness_means: Buffer,
    colour_means: Buffer,
    /// One for each component.
    stencils: Vec<Stencil>,
    quadratic: quadratic::Buffers,
}

impl TileSolver {
    /// Minimises the energy, and returns the change in each channel of the area.
    pub fn solve<const C: usize>(
        &mut self,
        basis: &Basis<C>,
        input: TileInput,
        first_round: bool,
        solver: &Solver<&dyn Rule>,
    ) -> Result<([Plane<f32>; C], Report<f32>), Error> {
        let tile = &input.tile;
        self.fit_stencils(basis, &input, first_round);
        let grid = tile.grid;
        let fields = &mut self.free;
        let data = input.measurements.map(|measured| {
            grid.fit_planes(fields, 2 * C * PLACES);
            for (field, plane) in measured.weights.iter().chain(&measured.values).enumerate() {
                // The energy counts each pixel in 12 patches, with half the inverse covariance.
                let scale = if field < C { 0.5 * PIXELS as f32 } else { 1.0 };
                tile.load(plane, |value| scale * value, fields, field);
            }
            let entry =
                |row: usize, k: usize| (0..C).map(|c| measured.matrix[row][c] * basis[k][c]).sum();
            DataTerm {
                matrix: array::from_fn(|row| array::from_fn(|k| entry(row, k))),
            }
        });
        if data.is_none() {
            grid.fit_planes(fields, C * PLACES);
            for (channel, damaged) in input.masks.iter().enumerate() {
                tile.load(damaged, f32::from, fields, channel);
            }
        }
        let (components, buffers) = (&self.components, &mut self.quadratic);
        let mut energy = Quadratic::new(
            grid,
            basis,
            &self.stencils,
            components,
            fields,
            data,
            buffers,
        );
        let mut x = vec![0.0; energy.unknowns()];
        let report = solver.run(&mut energy, &mut x)?;
        let change = energy.change(&x);
        let mut change = array::from_fn(|k| tile.unload(change, k));
        mix(
            &transposed(basis),
            change.each_mut().map(|plane| &mut plane.values[..]),
        );
        Ok((change, report))
    }

    /// For each channel of the area: the change to a sample that would minimise the energy if all
    /// others stayed, and the variance about that.
    pub fn predict<const C: usize>(
        &mut self,
        basis: &Basis<C>,
        input: TileInput,
    ) -> [Plane<[f32; 2]>; C] {
        let tile = &input.tile;
        self.fit_stencils(basis, &input, false);
        let (grid, fields) = (tile.grid, &mut self.free);
        grid.fit_planes(fields, 2 * PLACES);
        let mut curvatures = Vec::new();
        let mut slopes: [_; C] = array::from_fn(|k| {
            let stencil = &self.stencils[k];
            let mut slopes = [[0.0; CHUNK]; PLACES];
            for cell in (0..grid.length).step_by(CHUNK) {
                stencil.apply(&grid, &self.components, k, cell, &mut slopes);
                for (place, slope) in slopes.iter().enumerate() {
                    let curvature = stencil.diagonal(&grid, place, cell);
                    for (plane, values) in [(place, slope), (PLACES + place, curvature)] {
                        fields[grid.plane_at(plane, (0, 0)) + cell..][..CHUNK]
                            .copy_from_slice(values);
                    }
                }
            }
            curvatures.push(tile.unload(fields, 1));
            tile.unload(fields, 0)
        });
        // A pixel is in 12 patches, and each has half the inverse covariance.
        let variance = |curvature: f32| 0.5 * PIXELS as f32 / curvature;
        let of_grey = curvatures[0].map(|curvature| variance(curvature) / C as f32);
        let to_channels = transposed(basis);
        mix(
            &to_channels,
            slopes.each_mut().map(|plane| &mut plane.values[..]),
        );
        let mut planes = curvatures.iter_mut().map(|plane| &mut plane.values[..]);
        mix(
            &to_channels.map(|row| row.map(|entry| entry * entry)),
            array::from_fn(|_| planes.next().unwrap_or_default()),
        );
        array::from_fn(|channel| {
            let mut plane = slopes[channel].zip(&curvatures[channel], |slope, curvature| {
                [-slope / curvature, variance(curvature)]
            });
            // If all a pixel's colours are guesses, their agreement says nothing about its brightness.
            for (y, row) in tile.area.rows.clone().enumerate().filter(|_| C > 1) {
                let damaged: [_; C] =
                    array::from_fn(|c| &input.masks[c].row(row)[tile.area.columns.clone()]);
                for (x, (prediction, of_grey)) in
                    plane.row_mut(y).iter_mut().zip(of_grey.row(y)).enumerate()
                {
                    if damaged.iter().all(|damaged| damaged[x]) {
                        prediction[1] += of_grey;
                    }
                }
            }
            plane
        })
    }

    /// Loads the components, and fits the stencils to them.
    fn fit_stencils<const C: usize>(
        &mut self,
        basis: &Basis<C>,
        input: &TileInput,
        first_round: bool,
    ) {
        let tile @ PaddedTile { grid, window, .. } = &input.tile;
        grid.fit_guarded_planes(&mut self.components, C * PLACES);
        for (channel, plane) in input.planes.iter().enumerate() {
            tile.load(plane, |level| level, &mut self.components, channel);
        }
        let (start, length) = (grid.at(0, (0, 0)), grid.at(1, (0, 0)) - grid.at(0, (0, 0)));
        let mut fields = self.components[start..].chunks_exact_mut(length);
        mix(basis, array::from_fn(|_| fields.next().unwrap_or_default()));

        self.variogram.measure(
            grid,
            window,
            &self.components,
            0,
            &mut self.brightness_means,
        );
        self.stencils.resize_with(C, Stencil::default);
        // Brightness comes last, since its means are needed until they become its weights.
        for (k, stencil) in self.stencils.iter_mut().enumerate().rev() {
            let prior = prior(
                C as f32 * if k == 0 { 1.0 } else { COLOUR_PRIOR },
                tile.density,
            );
            let (planes, shared) = if k == 0 {
                (&mut self.brightness_means, None)
            } else if first_round {
                grid.fit_guarded_planes(&mut self.colour_means, PAIRS);
                self.colour_means.fill(0.0);
                (
                    &mut self.colour_means,
                    Some((&*self.brightness_means, 3.0 * COLOUR_SHARE)),
                )
            } else {
                self.variogram
                    .measure(grid, window, &self.components, k, &mut self.colour_means);
                (
                    &mut self.colour_means,
                    Some((&*self.brightness_means, COLOUR_SHARE)),
                )
            };
            dispatch(Invert {
                grid,
                prior,
                window,
                planes,
                shared,
            });
            stencil.assemble(grid, planes);
        }
    }
}

fn transposed<const C: usize>(basis: &Basis<C>) -> Basis<C> {
    array::from_fn(|row| array::from_fn(|column| basis[column][row]))
}

/// Multiplies each pixel's `C` values by a matrix. A grey image's is 1.
fn mix<const C: usize>(matrix: &Basis<C>, mut planes: [&mut [f32]; C]) {
    let [first, second, third] = &mut planes[..] else {
        return;
    };
    vectorized!({
        for ((a, b), c) in first
            .iter_mut()
            .zip(second.iter_mut())
            .zip(third.iter_mut())
        {
            let row = |k: usize| matrix[k][0] * *a + matrix[k][1] * *b + matrix[k][2] * *c;
            (*a, *b, *c) = (row(0), row(1), row(2));
        }
    });
}
