//! TIFFs, whose directories are read here without the library.

use super::{Restored, levels, sandbox_with};

/// A directory's tags, each with its type and bytes.
type Tags = Vec<(usize, usize, Vec<u8>)>;

/// A number in the byte order of a file.
fn number_in(file: &[u8], bytes: &[u8]) -> usize {
    let append = |number: usize, byte: &u8| number << 8 | usize::from(*byte);
    match file[0] {
        b'M' => bytes.iter().fold(0, append),
        _ => bytes.iter().rev().fold(0, append),
    }
}

/// The directories of a TIFF, each before its SubIFDs, and the offsets of them and
/// of their values.
fn directories(file: &[u8]) -> (Vec<Tags>, Vec<usize>) {
    let number = |bytes: &[u8]| number_in(file, bytes);
    let (mut all, mut offsets) = (Vec::new(), Vec::new());
    let mut pending = vec![number(&file[4..8])];
    while let Some(start) = pending.pop() {
        if start == 0 || offsets.contains(&start) {
            continue;
        }
        offsets.push(start);
        let (table, rest) = file[start + 2..].split_at(12 * number(&file[start..][..2]));
        pending.push(number(&rest[..4]));
        let tags = table.chunks(12).map(|entry| {
            let (tag, kind) = (number(&entry[..2]), number(&entry[2..4]));
            let length = number(&entry[4..8]) * [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4][kind];
            let mut value = &entry[8..];
            if length > 4 {
                offsets.push(number(value));
                value = &file[number(value)..];
            }
            if tag == 330 {
                pending.extend(value[..length].chunks(4).rev().map(number));
            }
            (tag, kind, value[..length].to_vec())
        });
        all.push(tags.collect());
    }
    (all, offsets)
}

/// Restores a TIFF, and checks that it is valid and that each directory keeps each of its tags.
#[track_caller]
fn restored(name: &str, planes: usize) -> Restored {
    let file = Restored::new(name);
    assert_eq!(file.warnings, "", "{name}");
    assert_eq!(file.input[..4], file.output[..4]);
    let number = |bytes: &[u8]| number_in(&file.input, bytes);
    let ((before, _), (after, offsets)) = (directories(&file.input), directories(&file.output));
    assert!(offsets.iter().all(|offset| offset % 2 == 0), "{name}");
    assert!(
        after.len() >= before.len() && after.iter().all(|tags| tags.is_sorted_by_key(|tag| tag.0))
    );
    for (before, after) in before.iter().zip(&after) {
        for entry @ (tag, _, value) in before {
            let same_number =
                |other: &(_, _, Vec<u8>)| other.0 == *tag && number(&other.2) == number(value);
            let kept = match tag {
                // Offsets and lengths.
                273 | 279 | 324 | 325 | 330 => after.iter().any(|other| other.0 == *tag),
                // Sizes may change their type.
                256 | 257 | 278 | 322 | 323 => after.iter().any(same_number),
                _ => after.contains(entry),
            };
            assert!(kept, "{name} lost {entry:?}");
        }
    }
    if planes > 0 {
        file.assert_impulses_gone(planes);
    }
    file
}

/// FNV-1a of the first image as it was read, with its samples scaled to 16 bits.
fn hash(file: &Restored) -> u32 {
    let samples = levels(file.before.image()).into_iter();
    samples.fold(0x811c_9dc5, |hash, level| {
        (hash ^ (level * 65535.0).round() as u32).wrapping_mul(0x0100_0193)
    })
}

#[test]
fn a_stack_behind_one_directory_keeps_its_frames() {
    let file = restored("imagej-one-ifd.tif", 6);
    assert_eq!(
        (file.after.page_count(), directories(&file.output).0.len()),
        (6, 6)
    );
    // ImageJ reads the frames as one run of bytes.
    let frames = file
        .after
        .pages()
        .flat_map(|page| page.samples::<u8>().unwrap());
    assert!(file.output.ends_with(&Vec::from_iter(frames.copied())));
}

#[test]
fn images_in_sub_ifds_are_restored() {
    let camera = restored("subifd-thumbnail-first.tif", 3);
    assert_eq!(
        Vec::from_iter(camera.after.pages().map(|page| page.width())),
        [64, 16]
    );
    let pyramid = restored("subifd-pyramid.tif", 1);
    assert_eq!(
        Vec::from_iter(pyramid.after.pages().map(|page| page.width())),
        [64, 32, 16]
    );
    let sandbox = sandbox_with(&["subifd-thumbnail-first.tif"]);
    let run = sandbox.cg("denoise subifd-thumbnail-first.tif -o out.png");
    assert!(
        run.status == 0 && run.stderr.contains("dropped the thumbnails"),
        "{run:?}"
    );
    assert_eq!(&sandbox.image("out.png"), camera.after.image());
}

#[test]
fn every_tag_is_kept() {
    restored("two-descriptions.tif", 1).assert_keeps(b"Sample 7, objective 40x");
    restored("iptc-photoshop.tif", 3);
    restored("imagej-luts.tif", 2);
    restored("private-tags.tif", 1);
    restored("odd-offsets.tif", 1);
    let run = sandbox_with(&["private-tags.tif"]).cg("denoise private-tags.tif -o out.png");
    assert!(
        run.status == 0 && run.stderr.contains("dropped TIFF tags 34682, 65000"),
        "{run:?}"
    );
}

#[test]
fn every_band_is_restored_and_keeps_its_meaning() {
    restored("extra-unspecified.tif", 4);
    restored("five-bands.tif", 5);
    restored("cmyk.tif", 4);
    restored("planar.tif", 3);
}

/// The hashes are of what tifffile reads.
#[test]
fn compressed_files_are_read_and_keep_their_compression() {
    for (name, expected) in [
        ("lzw-tiles-ragged.tif", 0x3116_ce02),
        ("lzw-tiles-whole.tif", 0x1f31_679c),
        ("zstd.tif", 0x2e13_31ad),
    ] {
        assert_eq!(hash(&restored(name, 1)), expected, "{name}");
    }
}

#[test]
fn a_fax_page_loses_its_specks_and_stays_a_fax() {
    for name in ["ccitt-group3.tif", "ccitt-group4.tif", "ccitt-rle.tif"] {
        let file = restored(name, 0);
        assert_eq!(hash(&file), 0x729c_a011, "{name}");
        let samples = file.samples(1);
        let is_lone = |index: usize| {
            let around = [1, 63, 64, 65]
                .into_iter()
                .flat_map(|step| [index.wrapping_sub(step), index + step]);
            around
                .filter_map(|at| samples.get(at))
                .all(|other| other.0 != samples[index].0)
        };
        let changed =
            Vec::from_iter((0..samples.len()).filter(|at| samples[*at].0 != samples[*at].1));
        assert!(
            changed.len() == 8 && changed.iter().all(|at| is_lone(*at)),
            "{name}: {changed:?}"
        );
    }
}

#[test]
fn no_data_stays_and_the_other_impulses_go() {
    for (name, no_data, impulses) in [
        ("nodata-0.tif", 0.0, 6),
        ("nodata-65535.tif", 1.0, 6),
        ("nodata-nan.tif", f32::NAN, 12),
    ] {
        let is_absent = |level: f32| level == no_data || level.is_nan();
        let samples = restored(name, 0).samples(1);
        assert!(
            samples
                .iter()
                .all(|(old, new)| is_absent(*old) == is_absent(*new)),
            "{name}"
        );
        let data = samples.iter().filter(|(old, _)| !is_absent(*old));
        let changed = Vec::from_iter(data.filter(|(old, new)| old != new));
        let mended =
            |(old, new): &&(f32, f32)| [0.0, 1.0].contains(old) && (0.1..0.9).contains(new);
        assert!(
            changed.len() == impulses && changed.iter().all(mended),
            "{name}: {changed:?}"
        );
    }
}

#[test]
fn studio_range_ycbcr_has_its_true_colours() {
    let file = Restored::new("ycbcr-studio-range.tif");
    assert!(file.warnings.contains("YCbCr was converted to RGB"));
    // BT.601 with black at 16, white at 235, and chroma from 16 to 240.
    let colours = file.input[272..].chunks(3).flat_map(|pixel| {
        let y = (f32::from(pixel[0]) - 16.0) / 219.0;
        let [cb, cr] = [1, 2].map(|index| (f32::from(pixel[index]) - 128.0) / 224.0);
        [y + 1.402 * cr, y - 0.344 * cb - 0.714 * cr, y + 1.772 * cb]
    });
    let samples = file.samples(1);
    assert!(
        colours
            .zip(&samples)
            .all(|(colour, (read, _))| (colour.clamp(0.0, 1.0) - read).abs() < 3.5 / 255.0)
    );
    file.assert_impulses_gone(3);
}
