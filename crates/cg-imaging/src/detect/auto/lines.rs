//! Whole rows and columns: dead ones, and true black or white ones under noise.

use std::ops::Range as Span;

use super::{quantile, spots};
use crate::Range;
use crate::image::plane::Plane;

// All these are empirical.
const MAX_WIDTH: usize = 4;
const MIN_LENGTH: usize = 32;
/// The samples of each line that are looked at first.
const SAMPLES: usize = 48;
/// A stuck line varies this many times less than the picture beside it.
const STEADIER: f32 = 4.0;
/// Paper varies by fewer grey levels than this.
const PAPER_SPREAD: f32 = 24.0;
/// Beside the rule of a drawn table or chart, this share of the samples equal the next.
const DRAWN: f32 = 0.8;

/// A line without an intact sample is no chance if the next has this many.
const MIN_INTACT: f32 = 16.0;

/// A sample of a thin line that is truly black or white.
pub(super) struct Solid {
    pub index: usize,
    /// The line's value.
    pub value: f32,
    /// The sample's, which may be an impulse.
    pub seen: f32,
    /// An unrelated sample from beside the line.
    pub stand_in: f32,
}

pub(super) fn solid(plane: &Plane<f32>, range: Range) -> Vec<Solid> {
    let mut samples = Vec::new();
    for lines in Lines::both(plane) {
        for (line, beside, value) in lines.solid(plane, range) {
            let others = lines
                .indices(beside)
                .cycle()
                .skip(lines.length / (2 + line.abs_diff(beside)));
            samples.extend(lines.indices(line).zip(others).map(|(index, other)| Solid {
                index,
                value,
                seen: plane.values[index],
                stand_in: plane.values[other],
            }));
        }
    }
    samples
}

/// The rows of a plane, or its columns.
#[derive(Clone, Copy)]
pub(super) struct Lines {
    count: usize,
    length: usize,
    /// From one line to the next, and from one of its samples to the next.
    strides: (usize, usize),
}

impl Lines {
    pub fn both(&Plane { width, height, .. }: &Plane<f32>) -> [Self; 2] {
        let lines = |count, length, strides| Self {
            count,
            length,
            strides,
        };
        [
            lines(height, width, (width, 1)),
            lines(width, height, (1, width)),
        ]
    }

    pub fn indices(self, line: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.length).map(move |along| line * self.strides.0 + along * self.strides.1)
    }

    /// The lines that are truly black or white, each with the nearest other line and its value.
    /// Noise would have left some samples of any other line between the two.
    fn solid(self, plane: &Plane<f32>, range: Range) -> Vec<(usize, usize, f32)> {
        let extreme = |i: usize| plane.values[i] == range.black || plane.values[i] == range.white;
        let is_solid: Vec<_> = (0..self.count)
            .map(|line| self.indices(line).all(extreme))
            .collect();
        // So many are the paper between print, which the detector of extremes knows.
        if 8 * is_solid.iter().filter(|solid| **solid).count() > self.count {
            return Vec::new();
        }
        let share = |line: usize, value: f32| {
            self.indices(line)
                .filter(|i| plane.values[*i] == value)
                .count() as f32
                / self.length as f32
        };
        let (mut solid, mut start) = (Vec::new(), 0);
        for run in is_solid.chunk_by(|a, b| a == b) {
            let lines = start..start + run.len();
            start = lines.end;
            if !run[0] || run.len() > MAX_WIDTH || run.len() == self.count {
                continue;
            }
            // The line has the value that is more frequent in it than in the nearest other line.
            let beside = if lines.start > 0 {
                lines.start - 1
            } else {
                lines.end
            };
            if (1.0 - share(beside, range.black) - share(beside, range.white))
                * (self.length as f32)
                < MIN_INTACT
            {
                continue;
            }
            for line in lines {
                let excess = |value| share(line, value) - share(beside, value);
                let (black, white) = (excess(range.black), excess(range.white));
                // A dashed line has an excess of both, beyond what the noise gives by chance.
                if black.min(white) < 0.25 * black.max(white) + 1.5 / (self.length as f32).sqrt() {
                    solid.push((
                        line,
                        beside,
                        if black > white {
                            range.black
                        } else {
                            range.white
                        },
                    ));
                }
            }
        }
        solid
    }

    /// The dead lines, judged without the `mask`'s samples. A grey level is `unit`. Those of a
    /// `sensor` may also follow the picture at an offset.
    pub fn dead(
        self,
        plane: &Plane<f32>,
        mask: &Plane<bool>,
        unit: f32,
        sensor: bool,
    ) -> Vec<usize> {
        if self.length < MIN_LENGTH {
            return Vec::new();
        }
        let read = |line: usize, step: usize| -> Vec<f32> {
            let indices = (0..self.length)
                .step_by(step)
                .map(|along| line * self.strides.0 + along * self.strides.1);
            indices
                .map(|i| {
                    std::hint::select_unpredictable(
                        mask.values[i],
                        f32::NAN,
                        plane.values[i] / unit,
                    )
                })
                .collect()
        };
        let (median, [plain, drawn]) = spots::background(plane, unit);
        let page = !sensor && (drawn || (plain && median / unit > spots::PAPER));
        let step = self.length.div_ceil(SAMPLES);
        let samples: Vec<_> = (0..self.count).map(|line| read(line, step)).collect();
        let mut runs: Vec<Span<usize>> = Vec::new();
        let mut start = 1;
        while start + 1 < self.count {
            let is_dead = |end: &usize| {
                let (before, after) = (&samples[start - 1], &samples[*end]);
                (start..*end).all(|line| {
                    stands_out(&samples[line], before, after) && {
                        let outer = [start.saturating_sub(2), (*end + 1).min(self.count - 1)];
                        let [line, before, after, left, right] =
                            [line, start - 1, *end, outer[0], outer[1]].map(|line| read(line, 1));
                        let is_rule = |side: &[f32]| is_drawn(side) || (page && is_paper(side));
                        !is_rule(&before)
                            && !is_rule(&after)
                            && (is_stuck(&line, &before, &after)
                                || (sensor && is_offset(&line, [&before, &after], [&left, &right])))
                    }
                })
            };
            let end = (start + 1..self.count).take(MAX_WIDTH).find(is_dead);
            runs.extend(end.map(|end| start..end));
            start = end.unwrap_or(start) + 1;
        }
        // Evenly spaced lines are a grid that someone drew.
        let gaps: Vec<_> = runs
            .windows(2)
            .map(|pair| pair[1].start - pair[0].start)
            .collect();
        if gaps.len() >= 3 && gaps.iter().all(|gap| gap.abs_diff(gaps[0]) <= 1) {
            return Vec::new();
        }
        runs.into_iter().flatten().collect()
    }
}

/// Whether half of a line's samples are beyond both sides, by more than those differ.
fn stands_out(line: &[f32], before: &[f32], after: &[f32]) -> bool {
    let (mut known, mut far) = (0, 0);
    for ((own, a), b) in line.iter().zip(before).zip(after) {
        known += usize::from(!(own + a + b).is_nan());
        far += usize::from((own - 0.5 * (a + b)).abs() > (a - b).abs() + 2.0);
    }
    known >= 4 && 2 * far > known
}

/// The lowest and the highest decile of the known values.
fn deciles(values: impl Iterator<Item = f32>) -> [f32; 2] {
    let mut values: Vec<_> = values.filter(|value| !value.is_nan()).collect();
    [0.1, 0.9].map(|share| quantile(&mut values, share))
}

fn is_drawn(line: &[f32]) -> bool {
    let pairs = line.windows(2).filter(|pair| !(pair[0] + pair[1]).is_nan());
    pairs.clone().filter(|pair| pair[0] == pair[1]).count() as f32 > DRAWN * pairs.count() as f32
}

/// Whether a line leaves its usual tone only for short stretches, as it does in crossing print.
fn is_paper(line: &[f32]) -> bool {
    let known: Vec<_> = line
        .iter()
        .copied()
        .filter(|level| !level.is_nan())
        .collect();
    let paper = quantile(&mut known.clone(), 0.5);
    let mut stretches = known.split(|level| (level - paper).abs() < PAPER_SPREAD);
    stretches.all(|stretch| stretch.len() < MIN_LENGTH)
}

/// Whether a line keeps one value while the picture beside it varies.
fn is_stuck(line: &[f32], before: &[f32], after: &[f32]) -> bool {
    let [own, before, after] = [line, before, after].map(|line| {
        let [low, high] = deciles(line.iter().copied());
        high - low
    });
    let sides = before.min(after);
    STEADIER * own < sides && (sides > PAPER_SPREAD || own == 0.0)
}

/// Whether a line is above its `sides`, or below them, nearly everywhere. A line in the scene is
/// blurred, and would also lift the sides above the `outer` lines beyond them.
fn is_offset(line: &[f32], sides: [&[f32]; 2], outer: [&[f32]; 2]) -> bool {
    let mean = |[a, b]: [&[f32]; 2], at: usize| 0.5 * (a[at] + b[at]);
    let [low, high] = deciles((0..line.len()).map(|at| line[at] - mean(sides, at)));
    let [least, most] = deciles((0..line.len()).map(|at| mean(sides, at) - mean(outer, at)));
    low * high > 0.0 && STEADIER * (least + most).abs() < (low + high).abs()
}
