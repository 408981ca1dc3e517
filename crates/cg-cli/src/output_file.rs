//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use cg_imaging::files::atomic;

use crate::console::allow_closed_pipe;

/// A file to be written. Making one before the work shows at once if the path is unusable.
pub struct OutputFile(PathBuf);

impl OutputFile {
    pub fn new(path: &Path) -> Result<Self> {
        let check = || {
            let names_folder = path.to_string_lossy().ends_with(std::path::is_separator);
            let path = resolved(path)?;
            let folder = path.parent().unwrap_or(&path);
            ensure!(!names_folder && !path.is_dir(), "it names a folder");
            ensure!(folder.is_dir(), "there is no folder {}", folder.display());
            // Deleted at once, so that an interrupted run leaves no temporary file.
            Ok(atomic::temporary(&path).map(drop)?)
        };
        if !atomic::is_stream(path) {
            check().with_context(|| cannot_write(path))?;
        }
        Ok(Self(path.to_owned()))
    }

    pub fn write(self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let fill = |file: &File| {
            let mut out = BufWriter::new(file);
            allow_closed_pipe(contents(&mut out).and_then(|()| out.flush()))
        };
        atomic::write(&self.0, fill).with_context(|| cannot_write(&self.0))
    }
}

/// The absolute path, through any links.
pub fn resolved(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path))
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
