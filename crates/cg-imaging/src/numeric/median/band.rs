//! The tables for a band of rows, and the filter that uses them.

use std::ops::Range as Span;

use super::select::{MinMaxCounts, SLACK, inner_median_of_nine, select};
use crate::Range;
use crate::image::plane::Plane;
use crate::image::tiling::Rect;
use crate::numeric::summed_area::accumulate_row;

/// Neighbouring samples whose windows grow together, in SIMD lanes.
const GROUP: usize = 16;

pub(crate) struct Band<'a> {
    plane: &'a Plane<f32>,
    range: Range,
    last_radius: usize,
    /// The first row in the tables.
    top: usize,
    /// The length of a row of `black` and `white`, which are padded so that no window is clipped.
    stride: usize,
    /// Summed-area tables of +1 for a black (white) sample and -1 for any other. A window's median
    /// is black if its sum of `black` is positive, and white if that of `white` is not negative.
    black: Vec<i32>,
    white: Vec<i32>,
    /// The samples that are neither, in order.
    intact: Vec<f32>,
    /// How many of those come before each sample, and before the end.
    intact_before: Vec<u32>,
    /// Room for one window's intact samples.
    gathered: Vec<f32>,
}

impl<'a> Band<'a> {
    pub fn new(plane: &'a Plane<f32>, range: Range, last_radius: usize) -> Self {
        let side = 2 * last_radius + 1;
        Self {
            plane,
            range,
            last_radius,
            top: 0,
            stride: plane.width + side + GROUP,
            black: Vec::new(),
            white: Vec::new(),
            intact: Vec::new(),
            intact_before: Vec::new(),
            gathered: vec![0.0; side.min(plane.width) * side.min(plane.height) + SLACK],
        }
    }

    /// Makes the tables that the windows of `rows` need.
    #[inline(always)]
    pub fn prepare(&mut self, rows: Span<usize>) {
        let (width, radius, stride) = (self.plane.width, self.last_radius, self.stride);
        let Range { black, white } = self.range;
        self.top = rows.start.saturating_sub(radius);
        let bottom = (rows.end + radius).min(self.plane.height);
        let samples = &self.plane.values[self.top * width..bottom * width];
        for (table, extreme) in [(&mut self.black, black), (&mut self.white, white)] {
            table.resize((bottom - self.top + 1) * stride, 0);
            for (y, row) in samples.chunks_exact(width).enumerate() {
                let (above, sums) = table[y * stride..][..2 * stride].split_at_mut(stride);
                let (inside, beyond) = sums[radius + 1..].split_at_mut(width);
                let count = |sample| 2 * i32::from(sample == extreme) - 1;
                accumulate_row(inside, &above[radius + 1..], row, count);
                beyond.fill(inside[width - 1]);
            }
        }
        self.intact.resize(samples.len() + SLACK, 0.0);
        self.intact_before.resize(samples.len() + 1, 0);
        let mut count = 0;
        for (sample, before_next) in samples.iter().zip(&mut self.intact_before[1..]) {
            self.intact[count] = *sample;
            count += usize::from((*sample != black) & (*sample != white));
            *before_next = count as u32;
        }
    }

    #[inline(always)]
    pub fn filter_row(&mut self, y: usize, filtered: &mut [f32]) {
        let Range { black, white } = self.range;
        filtered.copy_from_slice(self.plane.row(y));
        // Unless the noise is dense, the first window settles most samples.
        if y > 0 && y + 1 < self.plane.height {
            let [above, own, below] = [y - 1, y, y + 1].map(|y| self.plane.row(y).array_windows());
            for (sample, (above, (own, below))) in
                filtered[1..].iter_mut().zip(above.zip(own.zip(below)))
            {
                let median = inner_median_of_nine([above, own, below], own[1]);
                *sample = if (own[1] == black) | (own[1] == white) {
                    median
                } else {
                    own[1]
                };
            }
        }
        self.filter_chosen(0, y, filtered, |_| true);
    }

    /// Filters those black and white samples of `row`, which starts at (x, y), whose indices are
    /// `chosen`.
    #[inline(always)]
    pub fn filter_chosen(
        &mut self,
        x: usize,
        y: usize,
        row: &mut [f32],
        chosen: impl Fn(usize) -> bool,
    ) {
        let Range { black, white } = self.range;
        for (first, group) in (0..).step_by(GROUP).zip(row.chunks_mut(GROUP)) {
            let mut extreme = [0; GROUP];
            for (lane, (extreme, sample)) in extreme.iter_mut().zip(&*group).enumerate() {
                *extreme =
                    i32::from(((*sample == black) | (*sample == white)) & chosen(first + lane));
            }
            let radii = self.first_radii(x + first, y, extreme);
            let mut lanes = (0..GROUP).fold(0, |lanes, lane| lanes | extreme[lane] << lane);
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize;
                lanes &= lanes - 1;
                group[lane] = self.adaptive_median(x + first + lane, y, radii[lane] as usize);
            }
        }
    }

    /// The table indices of the corners of a window: top left and right, bottom left and right.
    #[inline(always)]
    fn corners(&self, x: usize, y: usize, radius: usize) -> [usize; 4] {
        let rows = self.window(x, y, radius).rows;
        let [top, bottom] = [rows.start, rows.end].map(|y| (y - self.top) * self.stride);
        let left = x + self.last_radius - radius;
        let right = left + 2 * radius + 1;
        [top + left, top + right, bottom + left, bottom + right]
    }

    #[inline(always)]
    fn window(&self, x: usize, y: usize, radius: usize) -> Rect {
        Rect {
            columns: x.saturating_sub(radius)..(x + radius + 1).min(self.plane.width),
            rows: y.saturating_sub(radius)..(y + radius + 1).min(self.plane.height),
        }
    }

    /// For each lane that is `growing` (1), the first radius whose median is neither black nor
    /// white, or the last radius.
    #[inline(always)]
    fn first_radii(&self, x: usize, y: usize, mut growing: [i32; GROUP]) -> [i32; GROUP] {
        let mut radii = [1; GROUP];
        for radius in 1..self.last_radius {
            if growing.iter().fold(0, |any, lane| any | lane) == 0 {
                break;
            }
            let corners = self.corners(x, y, radius);
            let black = window_sums::<GROUP>(&self.black, corners);
            let white = window_sums::<GROUP>(&self.white, corners);
            for lane in 0..GROUP {
                growing[lane] &= i32::from((black[lane] > 0) | (white[lane] >= 0));
                radii[lane] += growing[lane];
            }
        }
        radii
    }

    #[inline(always)]
    fn adaptive_median(&mut self, x: usize, y: usize, radius: usize) -> f32 {
        match self.median(x, y, radius) {
            (median, true) => median,
            (median, false) if radius == self.last_radius => median,
            _ => self.median_of_flat_region(x, y),
        }
    }

    /// A window's median, and whether it lies strictly between the least and greatest value.
    #[inline(always)]
    fn median(&mut self, x: usize, y: usize, radius: usize) -> (f32, bool) {
        let corners = self.corners(x, y, radius);
        let [black] = window_sums(&self.black, corners);
        let [white] = window_sums(&self.white, corners);
        if black > 0 {
            return (self.range.black, false);
        }
        if white >= 0 {
            return (self.range.white, false);
        }
        let Rect { columns, rows } = self.window(x, y, radius);
        let size = columns.len() * rows.len();
        let [blacks, whites] = [black, white].map(|sum| size.wrapping_add_signed(sum as isize) / 2);
        let mut count = 0;
        for y in rows {
            let before = &self.intact_before[(y - self.top) * self.plane.width..];
            let (start, end) = (before[columns.start] as usize, before[columns.end] as usize);
            // A copy of fixed length has no branches; the next one overwrites its excess.
            if end - start <= 8 {
                self.gathered[count..count + 8].copy_from_slice(&self.intact[start..start + 8]);
            } else {
                self.gathered[count..][..end - start].copy_from_slice(&self.intact[start..end]);
            }
            count += end - start;
        }
        let median = select(&mut self.gathered, count, size / 2 - blacks);
        let (mut lower, mut higher) = (blacks > 0, whites > 0);
        if !(lower & higher) {
            for value in &self.gathered[..count] {
                lower |= *value < median;
                higher |= *value > median;
            }
        }
        (median, lower & higher)
    }

    /// Where most of a window has one grey value, the tables cannot tell when it stops failing, so
    /// it grows a ring at a time.
    #[cold]
    fn median_of_flat_region(&mut self, x: usize, y: usize) -> f32 {
        let mut counts = MinMaxCounts::new();
        let mut inner = self.window(x, y, 0);
        let mut median = self.plane.row(y)[x];
        counts.add(median);
        for radius in 1..=self.last_radius {
            let outer = self.window(x, y, radius);
            for y in outer.rows.clone() {
                let row = self.plane.row(y);
                let parts = if inner.rows.contains(&y) {
                    let left = &row[outer.columns.start..inner.columns.start];
                    [left, &row[inner.columns.end..outer.columns.end]]
                } else {
                    [&row[outer.columns.clone()], &[]]
                };
                parts
                    .into_iter()
                    .flatten()
                    .for_each(|value| counts.add(*value));
            }
            match counts.extreme_median() {
                Some(extreme) => median = extreme,
                None => return self.median(x, y, radius).0,
            }
            inner = outer;
        }
        median
    }
}

/// The sums of `N` neighbouring windows.
#[inline(always)]
fn window_sums<const N: usize>(table: &[i32], corners: [usize; 4]) -> [i32; N] {
    let at = |corner: usize| &table[corners[corner]..][..N];
    let (a, b, c, d) = (at(0), at(1), at(2), at(3));
    let mut sums = [0; N];
    for (i, sum) in sums.iter_mut().enumerate() {
        *sum = d[i]
            .wrapping_sub(c[i])
            .wrapping_sub(b[i])
            .wrapping_add(a[i]);
    }
    sums
}
