//! The samples that the adaptive median would change, found without computing it.
//!
//! A window that succeeds has a median that is neither black nor white. So an extreme sample is
//! kept only if every window fails and the largest has that extreme for its median. Counts in the
//! largest window settle that, except near the edge of a black or white region.

use std::ops::Range as Span;

use rayon::prelude::*;

use crate::image::channel::Channel;
use crate::image::plane::{Plane, count};
use crate::image::tiling::{Rect, spans};
use crate::numeric::median::{BAND_ROWS, Band, last_radius};

/// A count of black samples is in the low half of a word, and one of white samples in the high.
const HALF: u32 = 16;
/// The largest radius whose counts fit.
const WIDEST: usize = 127;
/// Columns that are filtered together. Few have doubtful samples, and small tables stay in cache.
const STRIP: usize = 96;

pub(crate) fn candidates(channel: Channel, window: usize) -> Plane<bool> {
    let (width, height) = (channel.width(), channel.height());
    let radius = last_radius(window, width, height);
    let band_rows = 2 * BAND_ROWS.max(radius);
    let mut candidates = Plane::new(width, height);
    let bands = candidates.values.par_chunks_mut(band_rows * width);
    bands.enumerate().for_each(|(index, candidates)| {
        let rows = index * band_rows..height.min((index + 1) * band_rows);
        let doubtful = if radius <= WIDEST {
            vectorized!(by_counting(channel, radius, rows.clone(), candidates))
        } else {
            rows.clone().map(|y| (y, vec![true; width])).collect()
        };
        let strip = STRIP.max(2 * radius);
        for columns in spans(width, strip) {
            by_filtering(channel, radius, &doubtful, columns, |x, y, changes| {
                candidates[(y - rows.start) * width + x] = changes;
            });
        }
    });
    candidates
}

/// Marks the certain candidates, and returns the rows with doubtful samples and which those are.
#[inline(always)]
fn by_counting(
    channel: Channel,
    radius: usize,
    rows: Span<usize>,
    candidates: &mut [bool],
) -> Vec<(usize, Vec<bool>)> {
    let (width, height, range) = (channel.width(), channel.height(), channel.range);
    let packed_count =
        |level: f32| u32::from(level == range.black) | u32::from(level == range.white) << HALF;
    let widths: Vec<u32> = (0..width)
        .map(|x| (width.min(x + radius + 1) - x.saturating_sub(radius)) as u32)
        .collect();
    let (mut levels, mut columns) = (vec![0.0; width], vec![0_u32; width]);
    // Running sums of `columns`, padded so that no window is clipped.
    let mut sums = vec![0_u32; width + 2 * radius + 1];
    let (mut doubts, mut doubtful) = (vec![false; width], Vec::new());
    let mut counted = rows.start.saturating_sub(radius)..rows.start.saturating_sub(radius);
    for (y, candidates) in rows.zip(candidates.chunks_exact_mut(width)) {
        let window = y.saturating_sub(radius)..height.min(y + radius + 1);
        for leaving in counted.start..window.start {
            channel.read(0, leaving, &mut levels);
            for (column, level) in columns.iter_mut().zip(&levels) {
                *column -= packed_count(*level);
            }
        }
        for entering in counted.end..window.end {
            channel.read(0, entering, &mut levels);
            for (column, level) in columns.iter_mut().zip(&levels) {
                *column += packed_count(*level);
            }
        }
        counted = window;
        let mut run = 0_u32;
        for (sum, column) in sums[radius + 1..].iter_mut().zip(&columns) {
            run = run.wrapping_add(*column);
            *sum = run;
        }
        sums[radius + 1 + width..].fill(run);

        channel.read(0, y, &mut levels);
        let (before, after) = (&sums[..width], &sums[2 * radius + 1..][..width]);
        let flags = candidates.iter_mut().zip(&mut doubts);
        let windows = before.iter().zip(after).zip(&widths);
        let mut any = false;
        for (((candidate, doubt), level), ((before, after), columns)) in
            flags.zip(&levels).zip(windows)
        {
            let (sum, size) = (after.wrapping_sub(*before), columns * counted.len() as u32);
            let (blacks, whites) = (sum % (1 << HALF), sum >> HALF);
            let (black, white) = (*level == range.black, *level == range.white);
            let is_median = (black & (2 * blacks > size)) | (white & (2 * whites >= size));
            *candidate = (black | white) & !is_median;
            // With no grey in the largest window, every window fails.
            *doubt = is_median & (blacks + whites < size);
            any |= *doubt;
        }
        if any {
            doubtful.push((y, doubts.clone()));
        }
    }
    doubtful
}

/// Tells `report` whether the filter changes each doubtful sample in `columns`.
fn by_filtering(
    channel: Channel,
    radius: usize,
    doubtful: &[(usize, Vec<bool>)],
    columns: Span<usize>,
    mut report: impl FnMut(usize, usize, bool),
) {
    let doubts = doubtful.iter().map(|(y, row)| (*y, &row[columns.clone()]));
    let doubts: Vec<_> = doubts.filter(|(_, row)| count(row) > 0).collect();
    let (Some((first, _)), Some((last, _))) = (doubts.first(), doubts.last()) else {
        return;
    };
    let rows = *first..last + 1;
    let rect = Rect {
        columns: columns.clone(),
        rows,
    }
    .grown(radius, channel.width(), channel.height());
    let (left, top) = (rect.columns.start, rect.rows.start);
    let part = channel.part(rect);
    let (mut band, own) = (
        Band::new(&part, channel.range, radius),
        columns.start - left..columns.end - left,
    );
    vectorized!({
        band.prepare(first - top..last + 1 - top);
        for (y, doubts) in &doubts {
            let samples = &part.row(y - top)[own.clone()];
            let mut medians = samples.to_vec();
            band.filter_chosen(own.start, y - top, &mut medians, |index| doubts[index]);
            for (index, _) in doubts.iter().enumerate().filter(|(_, doubt)| **doubt) {
                report(columns.start + index, *y, medians[index] != samples[index]);
            }
        }
    });
}
