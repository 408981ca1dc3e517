//! Stacks whose frames follow one directory's samples, with no directories of their own.

use std::ops::Range;

use crate::files::ifd::layout::{Compression, Layout};
use crate::files::ifd::{Directory, tag};

/// Who wrote a description that counts frames.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Convention {
    /// `images=6`. ImageJ leaves out the directories above 4 GB.
    ImageJ,
    /// `{"shape": [6, 48, 64], "truncated": true}`.
    Tifffile,
}

/// Whether the file is ImageJ's or OME's. There a colour map only tints measured intensities.
pub(super) fn is_microscopy(first: &Directory) -> bool {
    let mut descriptions = first.texts(tag::DESCRIPTION);
    descriptions.any(|text| text.starts_with("ImageJ=") || text.ends_with("OME>"))
}

/// The frames that a description says this directory stands for.
pub(super) fn declared_frames(
    tags: &Directory,
    layout: &Layout,
    is_only: bool,
) -> Option<(u64, Convention)> {
    tags.texts(tag::DESCRIPTION).find_map(|text| {
        if is_only && (text.starts_with("ImageJ=") || text.starts_with("SCIFIO=")) {
            let count = text.lines().find_map(|line| line.strip_prefix("images="))?;
            return Some((count.trim().parse().ok()?, Convention::ImageJ));
        }
        let json = text.replace(' ', "");
        let shape = json.split_once(r#""shape":["#)?.1.split_once(']')?.0;
        let product = |product: u64, side: &str| product.checked_mul(side.parse().ok()?);
        let samples = shape.split(',').try_fold(1, product)?;
        let frames = samples / (layout.width * layout.height * layout.count()) as u64;
        (is_only || json.contains(r#""truncated":true"#)).then_some((frames, Convention::Tifffile))
    })
}

/// The bytes of a page, if they are uncompressed and in one run, as the frames of such a stack are.
pub(super) fn contiguous(layout: &Layout, ranges: &[Range<u64>]) -> Option<Range<u64>> {
    let adjoining = ranges.windows(2).all(|pair| pair[0].end == pair[1].start);
    let bytes = ranges.first()?.start..ranges.last()?.end;
    (layout.compression == Compression::None && adjoining && !bytes.is_empty()).then_some(bytes)
}
