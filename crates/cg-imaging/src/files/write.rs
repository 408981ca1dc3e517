//! Chooses what goes into a file, and lists what does not.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};
use std::io::Write;
use std::path::Path;

use super::animation::is_animation;
use super::codec::{bmp, gif, jpeg, png, pnm, tiff, webp};
use super::ifd::tag;
use super::metadata::Role;
use super::page::Page;
use super::{Cause, FileError, Format, ImageFile, Loss, atomic};

impl ImageFile {
    /// Writes the format that the extension names, and returns what that could not hold.
    ///
    /// The path holds either its old content or the whole new file, whatever goes wrong. Colour is
    /// refused for a `.pgm`, and any shade of grey for a `.pbm`.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<Vec<Loss>, FileError> {
        let path = path.as_ref();
        let format = Format::for_output(path)?;
        let file = self
            .for_name(path)
            .map_err(|cause| FileError::writing(path, cause))?;
        file.write_as(path, format)
    }

    /// As [`write`](Self::write), whatever the extension.
    pub fn write_as(&self, path: impl AsRef<Path>, format: Format) -> Result<Vec<Loss>, FileError> {
        let path = path.as_ref();
        let written = self.encode(format).and_then(|(bytes, losses)| {
            atomic::write(path, |mut file| file.write_all(&bytes))?;
            Ok(losses)
        });
        written.map_err(|cause| FileError::writing(path, cause))
    }

    /// The bytes of a file in this format, and what it could not hold.
    pub fn encode(&self, format: Format) -> Result<(Vec<u8>, Vec<Loss>), Cause> {
        let mut losses = Vec::new();
        let held = &self.pages[..self.pages_held_by(format)];
        let flat: Vec<Cow<Page>> = match format {
            Format::Tiff => Vec::new(),
            _ => held
                .iter()
                .map(|page| page.without_bands(&mut losses))
                .collect(),
        };
        let flat = Vec::from_iter(flat.iter().map(AsRef::as_ref));
        if held.len() < self.page_count() {
            losses.push(Loss::Pages(self.page_count()));
        }
        let bytes = match format {
            Format::Png => png::encode(&flat, &mut losses)?,
            Format::Tiff => tiff::encode(held, &mut losses)?,
            Format::Bmp => bmp::encode(flat[0], &mut losses)?,
            Format::Pnm | Format::Pam => pnm::encode(&flat, format, &mut losses),
            Format::Jpeg => jpeg::encode(flat[0], &mut losses)?,
            Format::WebP => webp::encode(&flat, &mut losses)?,
            Format::Gif => gif::encode(&flat, &mut losses)?,
        };
        for page in held {
            losses.extend(page.metadata.lost_in(format));
        }
        if format == Format::Tiff {
            let timed = is_animation(&self.pages);
            losses.extend(timed.then_some(Loss::Metadata("the timing of the frames")));
        } else {
            losses.extend(self.held_only_by_tiff());
        }
        let mut seen = HashSet::new();
        losses.retain(|loss| seen.insert(loss.to_string()));
        Ok((bytes, losses))
    }

    /// How many of the pages, from the first on, a file of this format holds.
    fn pages_held_by(&self, format: Format) -> usize {
        let all = match format {
            Format::Tiff => true,
            Format::Pnm | Format::Pam => matches!(self.format, Some(Format::Pnm | Format::Pam)),
            Format::Png | Format::WebP | Format::Gif => is_animation(&self.pages),
            Format::Bmp | Format::Jpeg => false,
        };
        if all { self.pages.len() } else { 1 }
    }

    /// Refuses a format that would drop pages or bands.
    pub(super) fn check_holds(&self, format: Format) -> Result<(), Cause> {
        let (pages, page) = (self.page_count(), &self.pages[0]);
        let what = if self.pages_held_by(format) < pages {
            format!("{pages} pages or frames")
        } else if format != Format::Tiff && page.surplus_bands() > 0 {
            format!("{} bands", page.image.channels().count() + page.bands.len())
        } else {
            return Ok(());
        };
        Err(Cause::DoesNotFit(format!(
            "{format} cannot hold its {what}; TIFF can"
        )))
    }

    /// The file as the kind of PNM that a name's extension promises. Any other name changes nothing.
    pub(super) fn for_name(&self, path: &Path) -> Result<Cow<'_, Self>, Cause> {
        let Some(kind) = path.extension().and_then(pnm::Kind::from_extension) else {
            return Ok(Cow::Borrowed(self));
        };
        let mut file = self.clone();
        for page in &mut file.pages[..self.pages_held_by(Format::Pnm)] {
            kind.convert(page)?;
        }
        Ok(Cow::Owned(file))
    }

    fn held_only_by_tiff(&self) -> impl Iterator<Item = Loss> {
        let count = |role| {
            self.pages
                .iter()
                .filter(|page| page.metadata.role == role)
                .count()
        };
        let tags = BTreeSet::from_iter(
            self.pages
                .iter()
                .flat_map(|page| page.metadata.tiff_only_tags()),
        );
        let tags = Vec::from_iter(tags.into_iter().map(tag::describe));
        let reduced = count(Role::Reduced);
        let parts = [
            (
                reduced,
                format!("the thumbnails or reduced-resolution levels ({reduced})"),
            ),
            (
                count(Role::TransparencyMask),
                "the transparency mask".into(),
            ),
            (
                tags.len(),
                format!(
                    "TIFF tag{} {}",
                    if tags.len() > 1 { "s" } else { "" },
                    tags.join(", ")
                ),
            ),
        ];
        parts
            .into_iter()
            .filter(|(count, _)| *count > 0)
            .map(|(_, what)| Loss::Part(what))
    }
}
