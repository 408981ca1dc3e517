//! Animations. A file may store only the part of a frame that changes, but a page is the whole
//! frame as it is shown, since a restored sample depends on its neighbours.

use super::Loss;
use super::metadata::Timing;
use super::page::Page;
use super::raster::select_channels;
use crate::Channels;
use crate::image::sample::{Samples, Stored, with_samples};

/// What becomes of a frame's rectangle before the next frame is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Disposal {
    Keep,
    Clear,
    Undo,
}

/// A stored frame. Its rectangle lies within the canvas.
pub(super) struct Patch {
    pub samples: Samples,
    pub left: usize,
    pub top: usize,
    pub width: usize,
    /// Whether the canvas shows through its transparent pixels.
    pub blends: bool,
    pub disposal: Disposal,
}

/// Starts transparent. It always has alpha, and its patches have the same colours.
pub(super) struct Canvas {
    levels: Vec<u16>,
    width: usize,
    colours: usize,
    white: u16,
}

impl Canvas {
    pub fn new(width: usize, height: usize, colours: usize, white: u16) -> Self {
        let levels = vec![0; width * height * (colours + 1)];
        Self {
            levels,
            width,
            colours,
            white,
        }
    }

    /// The whole frame, with alpha.
    pub fn draw(&mut self, patch: &Patch, has_alpha: bool) -> Samples {
        let before = (patch.disposal == Disposal::Undo).then(|| self.levels.clone());
        let (colours, count, white) = (
            self.colours,
            self.colours + usize::from(has_alpha),
            f32::from(self.white),
        );
        let mut drawn = Vec::new();
        with_samples!(&patch.samples, samples => {
            for (row, y) in samples.chunks_exact((patch.width * count).max(1)).zip(patch.top..) {
                let start = (y * self.width + patch.left) * (colours + 1);
                let span = start..start + patch.width * (colours + 1);
                let canvas = self.levels[span.clone()].chunks_exact_mut(colours + 1);
                for (old, new) in canvas.zip(row.chunks_exact(count)) {
                    let above = new.get(colours).map_or(white, |alpha| alpha.level());
                    let below = f32::from(patch.blends) * f32::from(old[colours]) * (1.0 - above / white);
                    let share = if below == 0.0 { 1.0 } else { above / (above + below) };
                    for (old, new) in old.iter_mut().zip(&new[..colours]) {
                        *old = u16::nearest(share * new.level() + (1.0 - share) * f32::from(*old));
                    }
                    old[colours] = u16::nearest(above + below);
                }
                drawn.push(span);
            }
        });
        let frame = match self.white {
            ..=255 => Samples::U8(self.levels.iter().map(|level| *level as u8).collect()),
            _ => Samples::U16(self.levels.clone()),
        };
        if let Some(before) = before {
            self.levels = before;
        } else if patch.disposal == Disposal::Clear {
            drawn.into_iter().for_each(|span| self.levels[span].fill(0));
        }
        frame
    }
}

/// Removes the canvas's alpha from its frames, if they are all opaque.
pub(super) fn drop_needless_alpha(pages: &mut [Page]) {
    let is_opaque = |page: &Page| {
        let (count, white) = (page.image.channels().count(), page.stored_range().white);
        with_samples!(&page.image.samples, samples => {
            samples.chunks_exact(count).all(|pixel| pixel[count - 1].level() == white)
        })
    };
    if pages.iter().all(is_opaque) {
        for image in pages.iter_mut().map(|page| &mut page.image) {
            let colours = image.channels().colours();
            image.samples = select_channels(&image.samples, colours + 1, 0..colours);
            image.shape.channels = Channels::new(colours == 1, false);
        }
    }
}

/// Whether the pages are like frames. An animated PNG may start with a still that is not shown.
pub(super) fn is_animation(pages: &[Page]) -> bool {
    let kind = |page: &Page| {
        (
            page.image.shape,
            std::mem::discriminant(&page.image.samples),
        )
    };
    let fits = |page: &Page| page.metadata.timing.is_some() && kind(page) == kind(&pages[0]);
    pages.len() > 1 && pages[1..].iter().all(fits)
}

/// How often the pages are shown; 0 for ever.
pub(super) fn plays(pages: &[&Page]) -> u32 {
    let timing = pages.iter().find_map(|page| page.metadata.timing);
    timing.map_or(1, |timing| timing.plays)
}

/// A page's delay in ticks, of which a second has `rate` and the format holds `most`.
pub(super) fn ticks(page: &Page, rate: u32, most: u32, losses: &mut Vec<Loss>) -> u32 {
    let Some(Timing { delay, .. }) = page.metadata.timing else {
        return 0;
    };
    let exact = f64::from(delay[0]) * f64::from(rate) / f64::from(delay[1]);
    let ticks = (exact.round() as u32).min(most);
    if f64::from(ticks) != exact {
        losses.push(Loss::Storage(format!(
            "the frames' delays were rounded to 1/{rate} s"
        )));
    }
    ticks
}
