//! Restores every image of a file, and leaves its no-data samples alone.

use super::ImageFile;
use super::page::Page;
use crate::image::plane::Plane;
use crate::image::sample::{Samples, Stored, with_samples};
use crate::{Error, Image, Mask, Range, Restoration, Restorer};

impl ImageFile {
    /// Restores each of the [`pages`](Self::pages) in place, and gives `report` each result.
    ///
    /// `masks` holds no defect map, or one for all pages, or one for each. A page's map holds for
    /// its further bands too, but not for thumbnails and other reduced copies.
    ///
    /// Samples with the file's no-data value (GDAL's TIFF tag) are neither changed nor used, unless
    /// a mask marks them or the restorer is told to fill that value.
    pub fn restore(
        &mut self,
        restorer: &Restorer,
        masks: &[Mask],
        mut report: impl FnMut(&Restoration),
    ) -> Result<(), Error> {
        let (images, pages) = (self.pages().len(), self.page_count());
        if ![0, 1, pages, images].contains(&masks.len()) {
            return Err(Error::Pages(pages, masks.len()));
        }
        // Some writers give the tag only once.
        let usual = self.pages[0].metadata.no_data;
        let mut index = 0;
        for (number, page) in self.pages.iter_mut().enumerate() {
            let (is_full, of_palette) = (page.is_full(), palette_no_data(page));
            for (image, no_data) in page.images_mut() {
                let mask = match masks.len() {
                    count if count == images => masks.get(index),
                    1 => masks.first().filter(|_| is_full),
                    _ => masks.get(number),
                };
                let to_fill = |value: &f32| {
                    restorer
                        .missing
                        .is_some_and(|missing| same(missing, *value))
                };
                let absent = match no_data.or(usual).filter(|value| !to_fill(value)) {
                    Some(value) => NoData::with_value(image, value),
                    None => NoData {
                        flags: of_palette.clone(),
                        value: None,
                    },
                };
                let restoration = absent.restore(restorer, image, mask)?;
                report(&restoration);
                *image = restoration.image;
                index += 1;
            }
        }
        Ok(())
    }

    /// The range in which [`restore`](Self::restore) takes the first page. For the `cg` command.
    #[doc(hidden)]
    pub fn working_range(&self) -> Range {
        match self.pages[0].metadata.no_data {
            Some(value) => NoData::with_value(self.image(), value)
                .hidden(self.image())
                .range(),
            None => self.image().range(),
        }
    }
}

fn same(a: f32, b: f32) -> bool {
    // Some programs write the lowest `f32` into the tag with only six digits.
    let extreme = a.is_finite() && b.is_finite() && a.abs().min(b.abs()) >= 3.40282e38;
    a == b || (a.is_nan() && b.is_nan()) || (extreme && a.signum() == b.signum())
}

/// For each sample of a palette image, whether its pixel had the no-data index.
fn palette_no_data(page: &Page) -> Vec<bool> {
    let Some(palette) = page
        .metadata
        .palette
        .as_ref()
        .filter(|p| p.no_data.is_some())
    else {
        return Vec::new();
    };
    let image = &page.image;
    let indices = Some(&palette.indices).filter(|all| all.len() == image.width() * image.height());
    let flags = indices
        .into_iter()
        .flatten()
        .map(|index| Some(*index) == palette.no_data);
    flags
        .flat_map(|flag| std::iter::repeat_n(flag, image.channels().count()))
        .collect()
}

struct NoData {
    /// For each sample, whether it holds no measurement. Empty if all do.
    flags: Vec<bool>,
    /// The value that marks such samples.
    value: Option<f32>,
}

impl NoData {
    fn with_value(image: &Image, value: f32) -> Self {
        let (count, colours) = (image.channels().count(), image.channels().colours());
        let flags = with_samples!(&image.samples, samples => {
            let samples = samples.iter().enumerate();
            samples.map(|(index, s)| index % count < colours && same(s.level(), value)).collect()
        });
        Self {
            flags,
            value: Some(value),
        }
    }

    /// The image with a typical value in place of no data, which then has no effect on its range.
    fn hidden(&self, image: &Image) -> Image {
        let (mut hidden, count) = (image.clone(), image.channels().count());
        with_samples!(&mut hidden.samples, samples => {
            let valid = samples.iter().zip(&self.flags).step_by(count).filter(|(_, flag)| !**flag);
            let mut levels = Vec::from_iter(valid.map(|(s, _)| s.level()).filter(|l| l.is_finite()));
            let middle = levels.len() / 2;
            let median = match levels.is_empty() {
                true => 0.0,
                false => *levels.select_nth_unstable_by(middle, f32::total_cmp).1,
            };
            let absent = samples.iter_mut().zip(&self.flags).filter(|(_, flag)| **flag);
            absent.for_each(|(sample, _)| *sample = Stored::nearest(median));
        });
        hidden
    }

    /// Restores the image with no data masked, so that it is not used, and then puts that back.
    fn restore(
        mut self,
        restorer: &Restorer,
        image: &Image,
        mask: Option<&Mask>,
    ) -> Result<Restoration, Error> {
        let count = image.channels().count();
        let mut restoration = match (self.flags.contains(&true), mask) {
            (false, None) => restorer.restore(image)?,
            (false, Some(mask)) => restorer.restore_masked(image, mask)?,
            (true, _) => {
                let (hidden, mut planes) = (self.hidden(image), Vec::new());
                for channel in 0..image.channels().colours() {
                    let mut plane = match mask {
                        Some(mask) => mask.plane_for(image, channel)?,
                        None => Plane::new(image.width(), image.height()),
                    };
                    let flags = &mut self.flags[channel..];
                    // A channel with no data at all has nothing to be restored from, or to restore.
                    let has_data = flags.iter().step_by(count).any(|flag| !flag);
                    for (masked, flag) in
                        plane.values.iter_mut().zip(flags.iter_mut().step_by(count))
                    {
                        (*masked, *flag) = (
                            has_data && (*masked || *flag),
                            *flag && !(*masked && has_data),
                        );
                    }
                    planes.push(plane);
                }
                restorer.restore_masked(&hidden, &Mask { planes })?
            }
        };
        self.put_back(image, &mut restoration);
        Ok(restoration)
    }

    fn put_back(&self, original: &Image, restoration: &mut Restoration) {
        let (count, colours) = (original.channels().count(), original.channels().colours());
        if self.flags.is_empty() {
            return;
        }
        let whole = !matches!(original.samples, Samples::F32(_));
        with_samples!(&mut restoration.image.samples, samples => {
            let before = Stored::view(&original.samples).unwrap_or_default();
            for (index, ((sample, before), flag)) in samples.iter_mut().zip(before).zip(&self.flags).enumerate() {
                let level = sample.level();
                if *flag {
                    *sample = *before;
                    restoration.mask.planes[index % count].values[index / count] = false;
                } else if index % count < colours && self.value == Some(level) {
                    // A restored sample must not come to mean no data.
                    let step = if whole { 1.0 } else { level.abs().next_up() - level.abs() };
                    *sample = Stored::nearest(if level > 0.0 { level - step } else { level + step });
                }
            }
        });
        restoration.replaced_samples = restoration.mask.count();
    }
}
