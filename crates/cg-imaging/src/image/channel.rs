//! Reads and writes one channel of an image, a row at a time.

use std::hint::select_unpredictable;

use crate::image::plane::{Plane, for_each_row};
use crate::image::sample::{Samples, Stored, with_samples};
use crate::image::tiling::Rect;
use crate::{Image, Range};

/// One channel of an image, whose values are clamped to a range as they are read.
#[derive(Clone, Copy)]
pub(crate) struct Channel<'a> {
    pub image: &'a Image,
    pub index: usize,
    pub range: Range,
}

impl Image {
    /// One channel's values, clamped to `range`.
    pub(crate) fn plane(&self, channel: usize, range: Range) -> Plane<f32> {
        let channel = self.view(channel, range);
        Plane::from_rows(self.width(), self.height(), |y, row| {
            channel.read(0, y, row)
        })
    }

    pub(crate) fn view(&self, index: usize, range: Range) -> Channel<'_> {
        Channel {
            image: self,
            index,
            range,
        }
    }

    /// Sets the `chosen` samples of one channel to the `level` of their `values`.
    pub(crate) fn write_levels(
        &mut self,
        channel: usize,
        values: &Plane<f32>,
        chosen: &Plane<bool>,
        level: impl Fn(f32) -> f32 + Sync,
    ) {
        let (width, count) = (self.width(), self.channels().count());
        with_samples!(&mut self.samples, samples => for_each_row(samples, width * count, |y, row| {
            write_row(&mut row[channel..], count, values.row(y), chosen.row(y), &level);
        }));
    }
}

impl Channel<'_> {
    pub fn width(self) -> usize {
        self.image.width()
    }

    pub fn height(self) -> usize {
        self.image.height()
    }

    /// Fills `levels` from the pixel at (x, y) on.
    pub fn read(self, x: usize, y: usize, levels: &mut [f32]) {
        self.image
            .read_levels(self.index, y * self.width() + x, levels);
        if !(matches!(self.image.samples, Samples::U8(_)) && self.range == Range::BYTE) {
            vectorized!({
                levels
                    .iter_mut()
                    .for_each(|level| *level = self.range.clamp(*level))
            });
        }
    }

    pub fn part(self, Rect { columns, rows }: Rect) -> Plane<f32> {
        let mut plane = Plane::new(columns.len(), rows.len());
        for (y, row) in rows.zip(plane.values.chunks_exact_mut(columns.len())) {
            self.read(columns.start, y, row);
        }
        plane
    }
}

/// Sets those `chosen` of every `step`th sample to the `level` of their `values`.
pub(crate) fn write_row<S: Stored + Copy + Default>(
    samples: &mut [S],
    step: usize,
    values: &[f32],
    chosen: &[bool],
    level: impl Fn(f32) -> f32,
) {
    /// Converting this many before choosing keeps branches out of both loops, so they vectorise.
    const RUN: usize = 256;

    vectorized!({
        let mut new = [S::default(); RUN];
        let runs = values.chunks(RUN).zip(chosen.chunks(RUN));
        for (samples, (values, chosen)) in samples.chunks_mut(RUN * step).zip(runs) {
            for (new, value) in new.iter_mut().zip(values) {
                *new = S::nearest(level(*value));
            }
            let sources = new.iter().zip(chosen);
            if step == 1 {
                for (sample, (new, chosen)) in samples.iter_mut().zip(sources) {
                    *sample = select_unpredictable(*chosen, *new, *sample);
                }
            } else {
                for (sample, (new, chosen)) in samples.iter_mut().step_by(step).zip(sources) {
                    *sample = select_unpredictable(*chosen, *new, *sample);
                }
            }
        }
    });
}
