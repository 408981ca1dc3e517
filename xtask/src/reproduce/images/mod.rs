//! The papers' test images, and the stand-ins that the project ships.

mod download;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use cg_imaging::{Channels, Image, files};
use serde::Deserialize;
use sha2::{Digest, Sha256};

use super::published;

/// An image of a paper's experiment.
pub struct TestImage {
    /// Its name in `published/images.csv`, unless it is not public.
    pub original: Option<&'static str>,
    /// A file of `xtask/images`, or one of those at half its size.
    stand_in: &'static str,
}

impl TestImage {
    pub const fn public(original: &'static str, stand_in: &'static str) -> Self {
        Self {
            original: Some(original),
            stand_in,
        }
    }

    pub const fn private(stand_in: &'static str) -> Self {
        Self {
            original: None,
            stand_in,
        }
    }
}

#[derive(Clone)]
pub struct Picture {
    pub label: String,
    pub is_original: bool,
    pub image: Image,
}

/// Where an original is published, and how it is recognised.
#[derive(Deserialize)]
struct Source {
    name: String,
    pixels_sha256: String,
    address: String,
}

/// The originals that are at hand: either all that are wanted, or none.
#[derive(Debug, Default)]
pub struct Library(BTreeMap<String, Image>);

impl Library {
    pub fn from_folder(folder: &Path, wanted: &BTreeSet<&str>) -> Result<Self> {
        Self::recognise(folder, &sources(wanted)?)
    }

    pub fn download(server: &str, cache: &Path, wanted: &BTreeSet<&str>) -> Result<Self> {
        download::all(server, cache, &sources(wanted)?)
    }

    pub fn has_originals(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn picture(&self, test_image: &TestImage) -> Result<Picture> {
        let original = test_image
            .original
            .and_then(|name| self.0.get_key_value(name));
        let (label, image) = match original {
            Some((name, image)) => (name.clone(), image.clone()),
            None => (
                format!("{} (stand-in)", test_image.stand_in),
                stand_in(test_image.stand_in)?,
            ),
        };
        Ok(Picture {
            label,
            is_original: original.is_some(),
            image,
        })
    }

    fn recognise(folder: &Path, sources: &[Source]) -> Result<Self> {
        let list = || {
            fs::read_dir(folder)?
                .map(|entry| Ok(entry?.path()))
                .collect()
        };
        let paths: std::io::Result<Vec<PathBuf>> = list();
        let paths =
            paths.with_context(|| format!("cannot read the folder {}", folder.display()))?;
        let images = paths
            .iter()
            .filter(|path| path.is_file())
            .flat_map(|path| read(path));
        let is_wanted = |digest: &String| sources.iter().any(|s| s.pixels_sha256 == *digest);
        let found: BTreeMap<_, _> = images.filter(|(digest, _)| is_wanted(digest)).collect();
        let describe = |source: &Source| {
            let is_namesake =
                |path: &&PathBuf| path.file_stem().is_some_and(|s| *s == *source.name);
            match (
                found.get(&source.pixels_sha256),
                paths.iter().find(is_namesake),
            ) {
                (Some(image), _) => Ok(image.clone()),
                (None, Some(path)) => source.verify(path),
                (None, None) => anyhow::bail!("missing: no file has its pixels"),
            }
        };
        Self::gather(sources, describe).with_context(|| format!("in {}", folder.display()))
    }

    /// Tries every source, so that one message names all the faults.
    fn gather(sources: &[Source], get: impl Fn(&Source) -> Result<Image>) -> Result<Self> {
        let (mut images, mut faults) = (BTreeMap::new(), String::new());
        for source in sources {
            match get(source) {
                Ok(image) => drop(images.insert(source.name.clone(), image)),
                Err(fault) => faults += &format!("\n  {}: {fault:#}", source.name),
            }
        }
        ensure!(
            faults.is_empty(),
            "some of the papers' images cannot be used:{faults}"
        );
        Ok(Self(images))
    }
}

impl Source {
    fn verify(&self, path: &Path) -> Result<Image> {
        let (found, image) = read(path)?;
        let expected = &self.pixels_sha256;
        ensure!(
            found == *expected,
            "altered: its pixels have the SHA-256 {found}, not {expected}"
        );
        Ok(image)
    }
}

fn sources(wanted: &BTreeSet<&str>) -> Result<Vec<Source>> {
    let mut sources: Vec<Source> = published::rows(include_str!("../../../published/images.csv"))?;
    sources.retain(|source| wanted.contains(source.name.as_str()));
    ensure!(
        sources.len() == wanted.len(),
        "published/images.csv lacks one of {wanted:?}"
    );
    Ok(sources)
}

/// A square grey image with the SHA-256 of its pixels. It may be stored with alpha, or as three
/// equal colours.
fn read(path: &Path) -> Result<(String, Image)> {
    let image = files::read(path)?.into_image();
    let samples = image
        .samples::<u8>()
        .context("altered: it does not have 8 bits")?;
    let (channels, side) = (image.channels(), image.width());
    let pixels = samples.chunks_exact(channels.count());
    let is_grey = |pixel: &[u8]| pixel[..channels.colours()].iter().all(|c| *c == pixel[0]);
    ensure!(pixels.clone().all(is_grey), "altered: it is not grey");
    ensure!(image.height() == side, "altered: it is not square");
    let grey: Vec<u8> = pixels.map(|pixel| pixel[0]).collect();
    let digest = Sha256::digest(&grey)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    Ok((digest, Image::new(side, side, Channels::Grey, grey)?))
}

fn stand_in(name: &str) -> Result<Image> {
    let path = |name: &str| crate::root().join(format!("xtask/images/{name}.png"));
    match name.strip_suffix("-256").filter(|_| !path(name).exists()) {
        Some(stem) => halved(&read(&path(&format!("{stem}-512")))?.1),
        None => Ok(read(&path(name))?.1),
    }
}

/// The rounded mean of each 2x2 block.
fn halved(image: &Image) -> Result<Image> {
    let (samples, side) = (image.samples::<u8>().unwrap_or_default(), image.width());
    let blocks = samples.chunks_exact(2 * side).flat_map(|rows| {
        let sum = move |x| [x, x + 1, side + x, side + x + 1].map(|i| u16::from(rows[i]));
        (0..side)
            .step_by(2)
            .map(move |x| ((sum(x).iter().sum::<u16>() + 2) / 4) as u8)
    });
    Ok(Image::new(
        side / 2,
        side / 2,
        Channels::Grey,
        blocks.collect(),
    )?)
}
