//! The default detector, on damage that the tests make themselves.

use cg_imaging::files::{Format, ImageFile, Reader};
use cg_imaging::metrics::psnr;
use cg_imaging::{
    Channels, Detector, Finding, Image, Mask, Noise, Outliers, Restoration, Restorer, TwoPhase,
};
use proptest::prelude::*;

use crate::common::{bytes, check_image, grey, photograph, seeded, tinted};

fn restore(image: &Image) -> Restoration {
    let restored = Restorer::new().restore(image).unwrap();
    assert_eq!(restored.unfinished, None);
    restored
}

/// A number in [0, 1) for each pixel.
fn random(seed: u64, x: usize, y: usize) -> f64 {
    let z = (seed << 40 | (x as u64) << 20 | y as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    ((z ^ (z >> 32)).wrapping_mul(0x94d0_49bb_1331_11eb) >> 11) as f64 / (1_u64 << 53) as f64
}

/// Close to normal, with a deviation of 1.
fn normal(x: usize, y: usize) -> f64 {
    (100..112).map(|seed| random(seed, x, y)).sum::<f64>() - 6.0
}

fn at(image: &Image, x: usize, y: usize) -> u8 {
    bytes(image)[y.min(image.height() - 1) * image.width() + x.min(image.width() - 1)]
}

fn edited(image: &Image, edit: impl Fn(usize, usize, u8) -> u8) -> Image {
    grey(image.width(), image.height(), |x, y| {
        edit(x, y, at(image, x, y))
    })
}

fn salted(image: &Image, density: f64) -> Image {
    Noise::salt_and_pepper(density).apply(image).unwrap()
}

fn jpeg(image: &Image) -> Image {
    let (file, _) = ImageFile::from(image.clone()).encode(Format::Jpeg).unwrap();
    Reader::new().decode(&file).unwrap().into_image()
}

/// Half as large again, by bilinear interpolation.
fn enlarged(image: &Image) -> Image {
    grey(image.width() * 3 / 2, image.height() * 3 / 2, |x, y| {
        let taps = |at: usize| [(2 * at / 3, 3 - 2 * at % 3), (2 * at / 3 + 1, 2 * at % 3)];
        let terms =
            taps(x).map(|(x, a)| taps(y).map(|(y, b)| a * b * usize::from(at(image, x, y))));
        ((terms.as_flattened().iter().sum::<usize>() + 4) / 9) as u8
    })
}

/// The better PSNR of the 3x3 and the 5x5 median, over all colours.
fn median_psnr(clean: &Image, noisy: &Image) -> f64 {
    let (width, count) = (noisy.width(), noisy.channels().count());
    let score = |radius: usize| {
        let median = |index: usize| {
            let (x, y) = (index / count % width, index / count / width);
            let span =
                |at: usize, size: usize| at.saturating_sub(radius)..size.min(at + radius + 1);
            let pixels =
                span(y, noisy.height()).flat_map(|y| span(x, width).map(move |x| y * width + x));
            let mut window =
                Vec::from_iter(pixels.map(|pixel| bytes(noisy)[pixel * count + index % count]));
            window.sort_unstable();
            window[window.len() / 2]
        };
        let samples = (0..bytes(noisy).len()).map(median).collect();
        psnr(
            clean,
            &Image::new(width, noisy.height(), noisy.channels(), samples).unwrap(),
        )
        .unwrap()
    };
    score(1).max(score(2))
}

fn words(width: usize, height: usize, sample: impl Fn(usize, usize) -> f64) -> Image {
    let samples = (0..width * height).map(|i| sample(i % width, i / width) as u16);
    Image::new(width, height, Channels::Grey, samples.collect()).unwrap()
}

/// The indices of the samples that differ.
fn differences(a: &Image, b: &Image) -> Vec<usize> {
    let pairs = a
        .samples::<u16>()
        .unwrap()
        .iter()
        .zip(b.samples::<u16>().unwrap());
    pairs
        .enumerate()
        .filter(|(_, (a, b))| a != b)
        .map(|(index, _)| index)
        .collect()
}

/// A star in each square of 16 pixels, over photon noise.
fn stars(x: usize, y: usize) -> f64 {
    let draw = |seed| random(seed, x / 16, y / 16);
    let [dx, dy] = [(x, 1), (y, 2)].map(|(at, seed)| (at % 16) as f64 - 5.0 - 6.0 * draw(seed));
    let light = 400.0 + 300.0 / (draw(3) + 0.02) * libm::exp(-(dx * dx + dy * dy) / 2.4);
    1000.0 + light + light.sqrt() * normal(x, y)
}

/// A table of numbers with decimal points of one pixel.
fn table(x: usize, y: usize) -> u8 {
    let (column, row) = (x % 40, y % 20);
    let digit = matches!(column, 8..=12 | 18..=22)
        && (matches!(row, 6 | 9 | 13) || (column % 10 == 2 && (6..13).contains(&row)));
    if digit || (column, row) == (15, 13) || column == 30 || row == 17 {
        0
    } else {
        255
    }
}

#[test]
fn every_kind_of_damage_ends_well_above_a_median() {
    let clean = check_image("clean.png");
    let colour = tinted(&clean);
    let speck = |x: usize, y: usize| (0..9).any(|i| random(1, x + i % 3, y + i / 3) < 0.002);
    let grainy = edited(&salted(&clean, 0.1), |x, y, level| {
        (f64::from(level) + 0.5 + 5.0 * normal(x, y)) as u8
    });
    let line = |x, y, level| match (x, y) {
        (40 | 41 | 130, _) => 0,
        (_, 77) => 255,
        _ => level,
    };
    for (clean, noisy, found) in [
        (&clean, jpeg(&salted(&clean, 0.03)), "compression noise"),
        (&clean, jpeg(&salted(&clean, 0.5)), "compression noise"),
        (&colour, jpeg(&salted(&colour, 0.1)), "compression noise"),
        (&clean, grainy, "grain"),
        (
            &clean,
            Noise::random_valued(0.2).apply(&clean).unwrap(),
            "varying value",
        ),
        (&enlarged(&clean), enlarged(&salted(&clean, 0.04)), "spots"),
        (
            &clean,
            edited(
                &clean,
                |x, y, level| if speck(x, y) { (x % 9) as u8 } else { level },
            ),
            "spots",
        ),
        (
            &clean,
            edited(&clean, line),
            "1 dead row and 3 dead columns",
        ),
    ] {
        let restored = restore(&noisy);
        let findings = Vec::from_iter(restored.findings.iter().map(Finding::to_string)).join(", ");
        let (ours, median) = (
            psnr(clean, &restored.image).unwrap(),
            median_psnr(clean, &noisy),
        );
        assert!(ours > median + 2.0, "{findings}: {ours} against {median}");
        assert!(
            findings.contains(found) && !restored.outliers_remain,
            "{findings}"
        );
    }
}

#[test]
fn pure_salt_and_pepper_is_restored_as_by_the_detector_of_extremes() {
    let clean = check_image("clean.png");
    for (clean, density) in [
        (&clean, 0.002),
        (&clean, 0.05),
        (&clean, 0.9),
        (&tinted(&clean), 0.4),
    ] {
        let noisy = salted(clean, density);
        let extremes = Restorer::new()
            .detector(Detector::Extremes)
            .restore(&noisy)
            .unwrap();
        let restored = restore(&noisy);
        assert!(
            restored.image == extremes.image && !restored.outliers_remain,
            "{density}"
        );
    }
}

#[test]
fn spikes_at_any_two_values_are_named_and_nothing_else_changes() {
    let clean = check_image("clean.png");
    for (low, high, density) in [(1, 254, 0.3), (16, 235, 0.7), (0, 200, 0.1)] {
        let noisy = edited(&clean, |x, y, level| match random(1, x, y) / density {
            ..0.5 => low,
            ..1.0 => high,
            _ => level,
        });
        let restored = restore(&noisy);
        let [
            Finding::Spike {
                value: a, share, ..
            },
            Finding::Spike { value: b, .. },
        ] = restored.findings[..]
        else {
            panic!("{:?}", restored.findings);
        };
        assert!((a, b) == (low.into(), high.into()) && (share - density / 2.0).abs() < 0.02);
        let mut pairs = bytes(&noisy).iter().zip(bytes(&restored.image));
        assert!(pairs.all(|(old, new)| old == new || [low, high].contains(old)));
        assert!(psnr(&clean, &restored.image).unwrap() > median_psnr(&clean, &noisy) + 5.0);
    }
}

#[test]
fn a_true_black_border_survives_noise() {
    let inner = check_image("clean.png");
    let on_border = |x: usize, y: usize| {
        x.is_multiple_of(inner.width() - 1) || y.is_multiple_of(inner.height() - 1)
    };
    let clean = edited(
        &inner,
        |x, y, level| if on_border(x, y) { 0 } else { level },
    );
    for density in [0.15, 0.6, 0.75] {
        let restored = restore(&salted(&clean, density)).image;
        assert!(
            restored
                == edited(&restored, |x, y, level| if on_border(x, y) {
                    0
                } else {
                    level
                })
        );
        let unframed = psnr(&inner, &restore(&salted(&inner, density)).image).unwrap();
        assert!(
            psnr(&clean, &restored).unwrap() > unframed - 1.0,
            "{density}"
        );
    }
}

#[test]
fn clean_pictures_come_back_unchanged() {
    let photograph = check_image("clean.png");
    let page = grey(240, 200, table);
    let scan = edited(&page, |x, y, level| {
        (30.0 + 0.8 * f64::from(level) + 3.0 * normal(x, y)) as u8
    });
    // Rules that touch the print, so that what is beside them varies.
    let ruled = edited(
        &scan,
        |x, _, level| if x == 49 || x == 131 { 30 } else { level },
    );
    let chart = grey(200, 160, |x, y| {
        let (column, row) = (x / 12, y / 12);
        let marker = random(1, column, row) < 0.4
            && (4..7).contains(&(x % 12))
            && (4..7).contains(&(y % 12));
        if marker || x == 2 || (y % 48 == 0 && x % 4 == 0) {
            60
        } else {
            255
        }
    });
    let clean = [
        jpeg(&photograph),
        tinted(&photograph),
        photograph,
        jpeg(&page),
        page,
        scan,
        ruled,
        chart,
        words(160, 160, stars),
    ];
    for (index, clean) in clean.iter().enumerate() {
        let restored = restore(clean);
        assert!(restored.image == *clean, "{index}: {:?}", restored.findings);
        assert!(
            restored.findings.is_empty() && !restored.outliers_remain,
            "{index}"
        );
    }
}

#[test]
fn hot_pixels_go_and_stars_stay() {
    let clean = words(160, 160, stars);
    let heat = |x, y| {
        if random(5, x, y) < 0.003 {
            3000.0 + 30_000.0 * random(6, x, y)
        } else {
            0.0
        }
    };
    let noisy = words(160, 160, |x, y| stars(x, y) + heat(x, y));
    let restored = restore(&noisy);
    assert!(matches!(restored.findings[..], [Finding::Impulses { .. }]));
    assert_eq!(
        differences(&noisy, &restored.image),
        differences(&noisy, &clean)
    );
}

#[test]
fn a_saturated_star_is_no_hot_pixel() {
    let blaze = |x: usize, y: usize| {
        let square = x.abs_diff(80).pow(2) + y.abs_diff(80).pow(2);
        stars(x, y) + 105_000.0 * libm::exp(-(square as f64) / 2.4)
    };
    let heat = |x, y| f64::from(random(5, x, y) < 0.004) * (3000.0 + 30_000.0 * random(6, x, y));
    let restored = restore(&words(160, 160, |x, y| blaze(x, y) + heat(x, y))).image;
    let samples = restored.samples::<u16>().unwrap();
    assert_eq!(samples.iter().filter(|s| **s == u16::MAX).count(), 5);
}

#[test]
fn the_value_of_a_flat_region_is_no_impulse() {
    let clean = grey(160, 160, |x, y| {
        if x.abs_diff(80) < 60 && y.abs_diff(80) < 50 {
            51
        } else {
            0
        }
    });
    let clean = edited(&clean, |x, y, level| {
        if x / 20 == 3 && y / 20 == 3 {
            90
        } else {
            level
        }
    });
    for density in [0.3, 0.5] {
        let noisy = salted(&clean, density);
        let extremes = Restorer::new().detector(Detector::Extremes);
        assert!(restore(&noisy).image == extremes.restore(&noisy).unwrap().image);
    }
}

#[test]
fn overwhelming_damage_is_mended_or_warned_of() {
    let clean = check_image("clean.png");
    for density in [0.7, 0.8, 0.9] {
        let restored = Restorer::new()
            .restore(&jpeg(&salted(&clean, density)))
            .unwrap();
        let score = psnr(&clean, &restored.image).unwrap();
        assert!(
            score > 20.0 || restored.outliers_remain,
            "{density}: {score}"
        );
    }
}

#[test]
fn the_diagnosis_names_the_findings_of_auto_alone() {
    let clean = check_image("clean.png");
    let lined = edited(&clean, |x, _, level| if x == 40 { 0 } else { level });
    assert_eq!(restore(&clean).diagnosis().unwrap(), "found no damage");
    assert_eq!(restore(&lined).diagnosis().unwrap(), "found 1 dead column");
    let extremes = Restorer::new().detector(Detector::Extremes);
    let restored = extremes.restore(&jpeg(&salted(&clean, 0.05))).unwrap();
    assert_eq!(restored.diagnosis(), None);
    assert!(restored.warnings()[0].starts_with("impulses seem to remain"));
}

#[test]
fn impulses_in_whole_pixels_of_a_lossless_image_are_not_taken_for_compression() {
    let clean = tinted(&check_image("clean.png"));
    let impulse = |index: usize| random(1, index / 3, 0) < 0.1;
    let samples = bytes(&clean)
        .iter()
        .enumerate()
        .map(|(index, level)| match impulse(index) {
            true => (256.0 * random(2, index / 3, 0)) as u8,
            false => *level,
        });
    let noisy = Image::new(
        clean.width(),
        clean.height(),
        clean.channels(),
        samples.collect(),
    )
    .unwrap();
    let restored = restore(&noisy);
    assert!(
        matches!(restored.findings[..], [Finding::Impulses { .. }]),
        "{:?}",
        restored.findings
    );
    assert!(psnr(&clean, &restored.image).unwrap() > median_psnr(&clean, &noisy) + 2.0);
}

#[test]
fn a_mosaic_is_recognised_and_restored_site_by_site() {
    let scene = check_image("clean.png");
    // Odd sizes give the sites different sizes.
    let raw = |x: usize, y: usize| {
        500.0 + [20.0, 50.0, 14.0][x % 2 + y % 2] * f64::from(at(&scene, x / 2, y / 2))
    };
    let clean = words(201, 161, raw);
    let unchanged = restore(&clean);
    assert_eq!(unchanged.findings[0], Finding::Mosaic);
    assert!(unchanged.replaced_samples <= 201 * 161 / 2000);

    let noisy = words(201, 161, |x, y| {
        raw(x, y)
            + if random(1, x, y) < 0.003 {
                12_000.0
            } else {
                0.0
            }
    });
    let [before, after] =
        [&noisy, &restore(&noisy).image].map(|image| psnr(&clean, image).unwrap());
    assert!(after > before + 12.0, "{before} to {after}");
    let stated = Restorer::new().mosaic(true);
    assert!(stated.restore(&noisy).unwrap().image == restore(&noisy).image);
    let error = stated.restore(&tinted(&scene)).unwrap_err().to_string();
    assert!(error.starts_with("a Bayer mosaic must be grey"), "{error}");
}

#[test]
fn a_large_hole_has_no_seams() {
    let depth = |x: usize, y: usize| {
        9000.0 + 4000.0 * libm::sin(x as f64 / 90.0) * libm::cos(y as f64 / 70.0)
    };
    let in_hole = |x: usize, y: usize| (30..270).contains(&x) && (40..280).contains(&y);
    let holed = words(
        300,
        320,
        |x, y| if in_hole(x, y) { 0.0 } else { depth(x, y) },
    );
    let restored = Restorer::new()
        .detector(Detector::None)
        .missing(0.0)
        .restore(&holed)
        .unwrap();
    assert_eq!(
        (restored.replaced_samples, restored.unfinished),
        (240 * 240, None)
    );
    // The surface rises by up to 57 a pixel. The fill may meet it at an angle, but without a step,
    // and must not bend where the tiles meet.
    let sample = |index: usize| i32::from(restored.image.samples::<u16>().unwrap()[index]);
    for step in [1, 300] {
        for i in (300..300 * 319).filter(|index| (1..299).contains(&(index % 300))) {
            let [before, own, after] = [i - step, i, i + step].map(sample);
            assert!((after - own).abs() < 2 * 57, "{i}");
            if (33..267).contains(&(i % 300)) && (43..277).contains(&(i / 300)) {
                assert!((before - 2 * own + after).abs() < 30, "{i}");
            }
        }
    }
}

#[test]
fn masked_samples_are_no_evidence_and_two_phase_takes_any_detector() {
    let clean = check_image("clean.png");
    let marked = |x, y| random(1, x, y) < 0.05;
    let mask = Mask::from_image(&edited(&clean, |x, y, _| marked(x, y).into()));
    let noisy = edited(&clean, |x, y, level| if marked(x, y) { 255 } else { level });
    let restored = Restorer::new().restore_masked(&noisy, &mask).unwrap();
    assert!(restored.findings.is_empty() && restored.mask == mask);

    let compressed = jpeg(&salted(&clean, 0.1));
    let score = |detector: Detector| {
        let restorer = Restorer::new().model(TwoPhase::new()).detector(detector);
        psnr(&clean, &restorer.restore(&compressed).unwrap().image).unwrap()
    };
    assert!(score(Detector::Auto) > score(Outliers::new().into()));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_small_image_changes_only_where_reported(
        (width, height) in (1..48_usize, 1..48_usize),
        density in 0.0..0.6,
        (colour, compressed, mosaic, seed) in any::<(bool, bool, bool, u64)>(),
    ) {
        let clean = photograph(width, height);
        let clean = if colour { tinted(&clean) } else { clean };
        let noisy = Noise::random_valued(density).seed(seed).apply(&clean).unwrap();
        let noisy = if compressed { jpeg(&noisy) } else { noisy };
        let restored = Restorer::new().mosaic(mosaic && !colour).restore(&noisy).unwrap();
        prop_assert_eq!(restored.replaced_samples, restored.mask.count());
        let mask = restored.mask.to_image();
        for ((before, after), replaced) in bytes(&noisy).iter().zip(bytes(&restored.image)).zip(bytes(&mask)) {
            prop_assert!(before == after || *replaced == 255);
        }
    }
}
