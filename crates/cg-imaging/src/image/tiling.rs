//! Rectangles of pixels.

use std::ops::Range;

#[derive(Clone, Debug)]
pub(crate) struct Rect {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl Rect {
    /// The rectangle with `margin` more pixels on each side, clipped to an image's size.
    pub fn grown(&self, margin: usize, width: usize, height: usize) -> Self {
        let grow = |span: &Range<usize>, size| {
            span.start.saturating_sub(margin)..(span.end + margin).min(size)
        };
        Self {
            columns: grow(&self.columns, width),
            rows: grow(&self.rows, height),
        }
    }
}

/// Cuts `0..size` into spans of `side`; the last may be shorter.
pub(crate) fn spans(size: usize, side: usize) -> impl Iterator<Item = Range<usize>> {
    (0..size)
        .step_by(side)
        .map(move |start| start..size.min(start + side))
}
