use std::borrow::Cow;
use std::fs;
use std::path::{Path, PathBuf};

use crate::Mask;
use crate::files::animation::is_animation;
use crate::files::codec::pnm::Kind;
use crate::files::page::Page;
use crate::files::{Cause, FileError, Format, ImageFile, Loss, atomic};

/// One file to read, and where its result goes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Task {
    /// The file to read.
    pub input: PathBuf,
    /// The input's path within the folder that was given, or else its name.
    pub name: PathBuf,
    /// The file to write.
    pub output: PathBuf,
    /// Where the map of its replaced samples goes, if anywhere.
    pub mask: Option<PathBuf>,
    /// `None` for the input's own.
    pub(super) format: Option<Format>,
    /// A name whose extension asked for `format`, and so tells a PGM from a PPM.
    pub(super) kind: PathBuf,
}

impl Task {
    /// Refuses an output that would drop pages, bands or colours. Call it before long work.
    pub fn check(&self, file: &ImageFile) -> Result<(), FileError> {
        self.prepare(file)?;
        let is_tiff = |path| Format::from_extension(path) == Some(Format::Tiff);
        let full = file.pages.iter().filter(|page| page.is_full());
        let several = full.flat_map(Page::images).count() > 1;
        match &self.mask {
            Some(path)
                if several
                    && !is_tiff(path)
                    && !(is_animation(&file.pages)
                        && Format::from_extension(path) == Some(Format::Png)) =>
            {
                let cause = "a mask of several pages or bands must be a TIFF";
                Err(FileError::writing(path, Cause::DoesNotFit(cause.into())))
            }
            Some(path)
                if file.image().channels().colours() > 1
                    && path
                        .extension()
                        .and_then(Kind::from_extension)
                        .is_some_and(|kind| !matches!(kind, Kind::Colour)) =>
            {
                let cause = "a .pgm or .pbm file cannot hold the mask of a colour image";
                Err(FileError::writing(path, Cause::DoesNotFit(cause.into())))
            }
            _ => Ok(()),
        }
    }

    /// The bytes of the result.
    pub fn encode(&self, file: &ImageFile) -> Result<(Vec<u8>, Vec<Loss>), FileError> {
        let (file, format) = self.prepare(file)?;
        file.encode(format)
            .map_err(|cause| FileError::writing(&self.output, cause))
    }

    /// Writes the result, and any folders on the way to it.
    pub fn write(&self, file: &ImageFile) -> Result<Vec<Loss>, FileError> {
        let (file, format) = self.prepare(file)?;
        make_folder_for(&self.output)?;
        file.write_as(&self.output, format)
    }

    fn prepare<'a>(&self, file: &'a ImageFile) -> Result<(Cow<'a, ImageFile>, Format), FileError> {
        let prepare = || {
            let format = self
                .format
                .or(file.format())
                .or(Format::from_extension(&self.output));
            let format = format.ok_or(Cause::UnknownExtension)?;
            file.check_holds(format)?;
            match self.format {
                Some(_) => Ok((file.for_name(&self.kind)?, format)),
                None => Ok((Cow::Borrowed(file), format)),
            }
        };
        prepare().map_err(|cause: Cause| FileError::writing(&self.output, cause))
    }

    /// Writes a mask for each of the file's [`pages`](ImageFile::pages), if the batch asked for that.
    pub fn write_masks(&self, file: &ImageFile, masks: &[Mask]) -> Result<(), FileError> {
        let Some(path) = self.mask.as_ref().filter(|_| !masks.is_empty()) else {
            return Ok(());
        };
        self.check(file)?;
        let sources = file
            .pages
            .iter()
            .flat_map(|page| page.images().map(|_| &page.metadata));
        let pages = sources.zip(masks).map(|(source, mask)| {
            let mut page = Page::new(mask.to_image());
            (page.metadata.orientation, page.metadata.timing) = (source.orientation, source.timing);
            page.metadata.role = source.role;
            page
        });
        let masks = ImageFile {
            format: None,
            pages: pages.collect(),
        };
        make_folder_for(path)?;
        masks.write(path).map(drop)
    }
}

fn make_folder_for(path: &Path) -> Result<(), FileError> {
    let folder = atomic::folder_of(path);
    fs::create_dir_all(folder).map_err(|error| FileError::writing(folder, error))
}
