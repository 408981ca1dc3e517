//! Decides where each of many files goes, before any is touched.
//!
//! It serves the `cg` command, and is not part of the stable interface.

mod paths;
mod task;

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::{Cause, FileError, Format, atomic};
pub use paths::is_standard_stream;
use paths::{canonical, format_of, named_as_folder};
pub use task::Task;

/// Why a [`Batch`] cannot be run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BatchError {
    /// A folder cannot be read or made, or the one output cannot be written.
    #[error(transparent)]
    File(#[from] FileError),
    /// An output is one of the inputs.
    #[error("{} is an input, and would be overwritten", .0.display())]
    OverwritesInput(PathBuf),
    /// Two results have the same path.
    #[error("{} and {} would both be written to {}", .0.display(), .1.display(), .2.display())]
    Collision(PathBuf, PathBuf, PathBuf),
    /// Many files were to go to what is, or is named like, one file.
    #[error("several images need a folder to go into, but {} is a file's name", .0.display())]
    NotAFolder(PathBuf),
    /// The folders hold nothing to work on.
    #[error("found no PNG, TIFF, JPEG, WebP, GIF, BMP or PNM images")]
    NoImages,
    /// A standard stream was to serve for a folder, or for a file in one.
    #[error(
        "'-' stands for a single image, so it needs one input and one output that is no folder"
    )]
    Stream,
}

/// Files and folders to read.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Batch {
    inputs: Vec<PathBuf>,
    protected: Vec<PathBuf>,
    extension: Option<String>,
    masks: Option<PathBuf>,
    recursive: bool,
    overwrite: bool,
}

/// What to read and write, in order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// One for each image.
    pub tasks: Vec<Task>,
    /// What the folders hold besides images. Hidden files are not listed.
    pub skipped: Vec<PathBuf>,
}

impl Batch {
    /// In a folder, an image is what has the content or the extension of one.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            inputs: inputs.into_iter().map(Into::into).collect(),
            ..Self::default()
        }
    }

    /// Whether to include subfolders, and mirror them in the output.
    pub fn recursive(mut self, recursive: bool) -> Self {
        self.recursive = recursive;
        self
    }

    /// Whether a result may replace its own input.
    pub fn overwrite(mut self, overwrite: bool) -> Self {
        self.overwrite = overwrite;
        self
    }

    /// Gives the files written into a folder this extension and its format, not their inputs'. A
    /// single output takes that format if its own name gives none.
    pub fn extension(mut self, extension: impl Into<String>) -> Self {
        self.extension = Some(extension.into());
        self
    }

    /// Names more files that no result may replace, such as a mask.
    pub fn protect(mut self, paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        self.protected.extend(paths.into_iter().map(Into::into));
        self
    }

    /// Also plans a map of each image's replaced samples: to this file for one image, and otherwise
    /// into this folder, as PNG, or as TIFF for a TIFF.
    pub fn masks(mut self, path: impl Into<PathBuf>) -> Self {
        self.masks = Some(path.into());
        self
    }

    /// Whether there is exactly one input, and it is no folder.
    pub fn is_single(&self) -> bool {
        matches!(&self.inputs[..], [input] if !input.is_dir() || is_standard_stream(input))
    }

    /// Pairs each input with an output, and writes nothing. `output` is a folder if it exists as
    /// one, ends with a separator, or is for more than one file; that folder's parent must exist.
    pub fn plan(&self, output: &Path) -> Result<Plan, BatchError> {
        let mut plan = Plan {
            tasks: Vec::new(),
            skipped: Vec::new(),
        };
        let streams = |paths: &[&Path]| paths.iter().any(|path| is_standard_stream(path));
        let inputs = Vec::from_iter(self.inputs.iter().map(PathBuf::as_path));
        let masks = self.masks.as_deref();
        if (!self.is_file(output) && (streams(&inputs) || streams(&[output])))
            || masks.is_some_and(|masks| {
                streams(&[masks]) || (streams(&inputs) && !self.is_file(masks))
            })
        {
            return Err(BatchError::Stream);
        }
        match &self.masks {
            Some(masks) if self.is_file(masks) => _ = Format::for_output(masks)?,
            Some(masks) => check_folder(masks)?,
            None => {}
        }
        if self.is_file(output) {
            let input = &self.inputs[0];
            let task = self.task(
                input,
                input.file_name().unwrap_or_default().as_ref(),
                output,
            )?;
            let format = if streams(&[output]) {
                task.format
            } else if !streams(&inputs) && canonical(input) == canonical(output) {
                // A file that replaces itself keeps its format, whatever it is called.
                None
            } else {
                match Format::for_output(output) {
                    Err(error)
                        if matches!(error.cause, Cause::UnknownExtension)
                            && task.format.is_some() =>
                    {
                        task.format
                    }
                    format => Some(format?),
                }
            };
            let named = Format::from_extension(output).map(|_| output);
            let kind = named.unwrap_or(&task.kind).into();
            plan.tasks.push(Task {
                format,
                kind,
                output: output.into(),
                ..task
            });
        } else {
            check_folder(output)?;
            for input in &self.inputs {
                if input.is_dir() {
                    self.list(input, Path::new(""), output, &mut plan)?;
                } else {
                    let name = input.file_name().unwrap_or_default();
                    plan.tasks.push(self.task(input, name.as_ref(), output)?);
                }
            }
        }
        let mut seen = HashSet::new();
        plan.tasks
            .retain(|task| seen.insert((canonical(&task.input), task.output.clone())));
        self.check(&plan.tasks)?;
        Ok(plan)
    }

    fn is_file(&self, output: &Path) -> bool {
        self.is_single() && !named_as_folder(output)
    }

    fn mask_path(&self, masks: &Path, input: &Path, name: &Path) -> PathBuf {
        match (format_of(input), Format::from_extension(name)) {
            _ if self.is_file(masks) => masks.into(),
            (Some(Format::Tiff), Some(Format::Tiff)) => masks.join(name),
            (Some(Format::Tiff), _) => masks.join(name).with_added_extension("tiff"),
            (_, Some(Format::Png)) => masks.join(name),
            _ => masks.join(name).with_added_extension("png"),
        }
    }

    fn task(&self, input: &Path, name: &Path, folder: &Path) -> Result<Task, FileError> {
        let (mut output, mut format) = (folder.join(name), None);
        if let Some(extension) = &self.extension {
            let extension = extension.trim_start_matches('.');
            format = Format::from_extension(format!("image.{extension}"));
            if format.is_none() || !extension.chars().all(char::is_alphanumeric) {
                return Err(FileError::writing(
                    format!("*.{extension}").as_ref(),
                    Cause::UnknownExtension,
                ));
            }
            output.set_extension(extension);
        }
        Ok(Task {
            input: input.into(),
            name: name.into(),
            kind: output.clone(),
            output,
            mask: self
                .masks
                .as_ref()
                .map(|masks| self.mask_path(masks, input, name)),
            format,
        })
    }

    fn list(
        &self,
        folder: &Path,
        within: &Path,
        output: &Path,
        plan: &mut Plan,
    ) -> Result<(), FileError> {
        let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let mut entries = entries.map_err(|error| FileError::reading(folder, error))?;
        entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        entries.sort_by_key(fs::DirEntry::file_name);
        for entry in entries {
            let (path, name) = (entry.path(), within.join(entry.file_name()));
            let mut outputs = self.masks.as_deref().into_iter().chain([output]);
            let is_output = path.is_dir() && outputs.any(|own| canonical(own) == canonical(&path));
            // Links to folders could loop, and an output folder holds an earlier run's results.
            if path.is_dir() && self.recursive && !path.is_symlink() && !is_output {
                self.list(&path, &name, output, plan)?;
            } else if path.is_file()
                && (Format::from_extension(&path).is_some() || format_of(&path).is_some())
            {
                plan.tasks.push(self.task(&path, &name, output)?);
            } else {
                plan.skipped.push(path);
            }
        }
        Ok(())
    }

    fn check(&self, tasks: &[Task]) -> Result<(), BatchError> {
        let inputs: HashSet<_> = tasks.iter().map(|task| canonical(&task.input)).collect();
        let protected: HashSet<_> = self.protected.iter().map(|path| canonical(path)).collect();
        let mut writers = HashMap::new();
        let outputs = tasks.iter().flat_map(|task| {
            [&task.output]
                .into_iter()
                .chain(&task.mask)
                .filter(|path| !is_standard_stream(path))
                .map(move |path| (task, path))
        });
        for (task, path) in outputs {
            let output = canonical(path);
            let allowed =
                self.overwrite && *path == task.output && output == canonical(&task.input);
            if protected.contains(&output) || (inputs.contains(&output) && !allowed) {
                return Err(BatchError::OverwritesInput(path.clone()));
            }
            if let Some(first) = writers.insert(output, &task.input) {
                return Err(BatchError::Collision(
                    first.clone(),
                    task.input.clone(),
                    path.clone(),
                ));
            }
        }
        if tasks.is_empty() {
            Err(BatchError::NoImages)
        } else {
            Ok(())
        }
    }
}

/// Refuses a path that is a file, is named like one, or has no parent folder.
fn check_folder(path: &Path) -> Result<(), BatchError> {
    if path.is_dir() {
        return Ok(());
    }
    if path.exists() || (!named_as_folder(path) && Format::from_extension(path).is_some()) {
        return Err(BatchError::NotAFolder(path.into()));
    }
    Ok(atomic::check(path).map_err(|cause| FileError::writing(path, cause))?)
}
