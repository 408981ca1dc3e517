//! The text files that commands read and write.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use cg_bench::input::InputError;

use crate::output_file::resolved;

/// Reads a file with one of the readers of [`cg_bench::input`].
pub fn read<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T, InputError>) -> Result<T> {
    let contents = || anyhow::Ok(parse(&fs::read(path)?)?);
    contents().with_context(|| format!("cannot read {}", path.display()))
}

/// In lower case, and empty if there is none.
pub fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_lowercase()
}

/// Refuses the extension of another format. Any other name is accepted, such as `/dev/stdout`.
pub fn ensure_csv(path: &Path) -> Result<()> {
    const OTHER_FORMATS: [&str; 7] = ["html", "json", "pdf", "png", "svg", "tex", "xlsx"];

    ensure!(
        !OTHER_FORMATS.contains(&extension(path).as_str()),
        "{} would hold CSV, so let it end in .csv",
        path.display()
    );
    Ok(())
}

/// Refuses an output that would replace an input or another output.
pub fn ensure_distinct<'a>(
    inputs: &[PathBuf],
    outputs: impl Iterator<Item = &'a Path>,
) -> Result<()> {
    let mut taken: Vec<PathBuf> = inputs.iter().flat_map(|path| resolved(path)).collect();
    for output in outputs.filter(|path| path.is_file() || !path.exists()) {
        let (path, shown) = (resolved(output)?, output.display());
        ensure!(
            !taken.contains(&path),
            "{shown} is named twice, and would be overwritten"
        );
        taken.push(path);
    }
    Ok(())
}
