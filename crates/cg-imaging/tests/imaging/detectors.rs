use cg_core::Stopping;
use cg_imaging::files::{Format, ImageFile, Reader};
use cg_imaging::metrics::psnr;
use cg_imaging::{Channels, Detector, Image, Noise, Outliers, Restoration, Restorer, TwoPhase};

use crate::common::{bytes, check_image, flat, grey, grey_ink, text, tinted};

fn restore(noisy: &Image) -> Restoration {
    Restorer::new().restore(noisy).unwrap()
}

fn with_extremes(noisy: &Image) -> Restoration {
    let restorer = Restorer::new().detector(Detector::Extremes);
    restorer.restore(noisy).unwrap()
}

fn with_outliers(noisy: &Image) -> Restoration {
    Restorer::new()
        .detector(Outliers::new())
        .restore(noisy)
        .unwrap()
}

/// The share of the `chosen` samples that are further apart than `tolerance`.
fn share_off(a: &Image, b: &Image, tolerance: u8, chosen: impl Fn(usize, usize) -> bool) -> f64 {
    let chosen: Vec<usize> = (0..bytes(a).len())
        .filter(|i| chosen(i % a.width(), i / a.width()))
        .collect();
    let off = chosen
        .iter()
        .filter(|i| bytes(a)[**i].abs_diff(bytes(b)[**i]) > tolerance);
    off.count() as f64 / chosen.len() as f64
}

fn edited(edit: impl Fn(usize, usize, u8) -> u8) -> Image {
    let clean = check_image("clean.png");
    grey(clean.width(), clean.height(), |x, y| {
        edit(x, y, bytes(&clean)[y * clean.width() + x])
    })
}

/// The two rows that are 2 or more from the ink of [`text`].
fn between_lines(_: usize, y: usize) -> bool {
    matches!(y % 14, 13 | 0)
}

#[test]
fn clean_images_with_true_black_and_white_survive() {
    let clipped = edited(|_, _, level| (f32::from(level) * 1.6 - 50.0) as u8);
    assert!(
        bytes(&clipped)
            .iter()
            .filter(|s| matches!(s, 0 | 255))
            .count()
            > 10_000
    );
    let grey_dots = grey(
        100,
        100,
        |x, y| if x % 20 == 5 && y % 20 == 5 { 100 } else { 255 },
    );
    for clean in [clipped, text(), grey_dots] {
        assert!(share_off(&clean, &restore(&clean).image, 0, |_, _| true) < 0.002);
    }
}

#[test]
fn noisy_black_and_white_regions_get_no_halos() {
    let inside = |x: usize, y: usize, left: usize, reach: usize| {
        x.abs_diff(left) < reach && y.abs_diff(80) < reach
    };
    let paint = |x, y, level| {
        if inside(x, y, 50, 35) {
            255
        } else if inside(x, y, 150, 35) {
            0
        } else {
            level
        }
    };
    let clean = grey(200, 160, |x, y| paint(x, y, (90 + x / 4 + y / 8) as u8));
    for density in [0.05, 0.3, 0.5, 0.7] {
        let restored = restore(&Noise::salt_and_pepper(density).apply(&clean).unwrap()).image;
        let within = |x, y, reach| inside(x, y, 50, reach) || inside(x, y, 150, reach);
        let interior = share_off(&clean, &restored, 2, |x, y| within(x, y, 31));
        let around = share_off(&clean, &restored, 8, |x, y| {
            within(x, y, 48) && !within(x, y, 38)
        });
        assert!(
            interior < 0.01 && around < 0.01,
            "{density}: {interior}, {around}"
        );
    }
}

#[test]
fn a_speckled_page_is_cleaned_and_stays_black_and_white() {
    for (clean, left) in [
        (text(), 0.5),
        (flat(100, 100, 255), 0.01),
        (flat(100, 100, 0), 0.01),
    ] {
        let noisy = Noise::salt_and_pepper(0.06).apply(&clean).unwrap();
        let restored = restore(&noisy).image;
        assert!(bytes(&restored).iter().all(|s| matches!(s, 0 | 255)));
        let [before, after] =
            [noisy, restored].map(|image| share_off(&clean, &image, 0, |_, _| true));
        assert!(after < left * before, "{before} to {after}");
    }
}

#[test]
fn paper_is_not_filled_with_ink_in_dense_noise() {
    let page = grey_ink();
    let negative = grey(page.width(), page.height(), |x, y| {
        255 - bytes(&page)[y * page.width() + x]
    });
    let two_phase = Restorer::new()
        .model(TwoPhase::new())
        .stopping(Stopping::new().gradient(1e-2));
    for (clean, density) in [(&page, 0.6), (&page, 0.8), (&negative, 0.7)] {
        let noisy = Noise::salt_and_pepper(density).apply(clean).unwrap();
        let (restored, rival) = (
            restore(&noisy).image,
            two_phase.restore(&noisy).unwrap().image,
        );
        let off = share_off(clean, &restored, 32, between_lines);
        let [found, rival] = [restored, rival].map(|image| psnr(clean, &image).unwrap());
        assert!(
            off < 0.1 && found > rival,
            "{density}: {off}, {found} against {rival}"
        );
    }
}

#[test]
fn a_white_page_stays_white_under_dense_noise_of_one_colour() {
    let page = grey_ink();
    for salt in [0.0, 0.25, 1.0] {
        let noise = Noise::salt_and_pepper(0.7).salt_share(salt);
        let restored = restore(&noise.apply(&page).unwrap()).image;
        let off = share_off(&page, &restored, 32, between_lines);
        assert!(off < 0.1, "{salt}: {off}");
    }
}

#[test]
fn a_silhouette_survives_dense_noise_of_one_colour() {
    let clean = grey(200, 160, |x, y| match x.abs_diff(100) + y.abs_diff(80) {
        ..70 => 0,
        70 => 128,
        _ => 255,
    });
    for salt in [0.0, 0.75, 1.0] {
        let noise = Noise::salt_and_pepper(0.7).salt_share(salt);
        let restored = restore(&noise.apply(&clean).unwrap()).image;
        let off = share_off(&clean, &restored, 32, |_, _| true);
        assert!(off < 0.1, "{salt}: {off}");
    }
}

#[test]
fn uneven_dense_noise_is_not_taken_for_black_and_white() {
    let clean = edited(|_, _, level| level.clamp(1, 254));
    let [left, right] =
        [0.65, 0.9].map(|density| Noise::salt_and_pepper(density).apply(&clean).unwrap());
    let noisy =
        edited(|x, y, _| bytes(if x < 100 { &left } else { &right })[y * clean.width() + x]);
    let [uneven, worst] = [noisy, right].map(|image| psnr(&clean, &restore(&image).image).unwrap());
    assert!(uneven > worst, "{uneven} against {worst}");
}

#[test]
fn noise_in_one_part_of_an_image_is_still_noise() {
    let clean = check_image("clean.png");
    for name in ["noisy-30.png", "noisy-70.png"] {
        let noisy = check_image(name);
        let half = edited(|x, y, level| {
            if x < 100 {
                bytes(&noisy)[y * noisy.width() + x]
            } else {
                level
            }
        });
        let [half, whole] =
            [half, noisy].map(|image| psnr(&clean, &restore(&image).image).unwrap());
        assert!(half > whole, "{name}: {half} against {whole}");
    }
}

#[test]
fn random_valued_impulses_are_found() {
    let photograph = check_image("clean.png");
    for clean in [tinted(&photograph), photograph] {
        let noisy = Noise::random_valued(0.1).apply(&clean).unwrap();
        let mask = with_outliers(&noisy).mask.to_image();
        let errors = bytes(&clean)
            .iter()
            .zip(bytes(&noisy))
            .map(|(a, b)| a.abs_diff(*b));
        let samples: Vec<(u8, bool)> = errors.zip(bytes(&mask).iter().map(|m| *m > 0)).collect();
        let count = |test: fn(&&(u8, bool)) -> bool| samples.iter().filter(test).count() as f64;
        let precision = count(|s| s.0 > 0 && s.1) / count(|s| s.1);
        let recall = count(|s| s.0 > 20 && s.1) / count(|s| s.0 > 20);
        assert!(
            precision > 0.9 && recall > 0.9,
            "{clean:?}: {precision}, {recall}"
        );
    }
}

#[test]
fn hot_spots_go_and_a_thin_line_stays() {
    let clean = |x: usize, y: usize| 2000 + 9 * x as u16 + if y == 20 { 700 } else { 0 };
    let hot = |x: usize, y: usize| {
        [
            (10, 8),
            (70, 50),
            (30, 40),
            (31, 40),
            (30, 41),
            (31, 41),
            (55, 9),
        ]
        .contains(&(x, y))
    };
    let pixels = || (0..80 * 60).map(|i| (i % 80, i / 80));
    let samples = pixels().map(|(x, y)| clean(x, y) + 900 * u16::from(hot(x, y)));
    let noisy = Image::new(80, 60, Channels::Grey, samples.collect()).unwrap();
    let extremes = with_extremes(&noisy);
    assert!(extremes.replaced_samples == 0 && extremes.outliers_remain);
    let restored = with_outliers(&noisy);
    assert_eq!(restored.replaced_samples, 7);
    let mut results = pixels().zip(restored.image.samples::<u16>().unwrap());
    assert!(results.all(|((x, y), sample)| sample.abs_diff(clean(x, y)) <= 3));
}

#[test]
fn noise_that_went_through_jpeg_is_pointed_out() {
    let clean = check_image("clean.png");
    let noisy = Noise::salt_and_pepper(0.05).apply(&clean).unwrap();
    assert!(!with_extremes(&clean).outliers_remain && !with_extremes(&noisy).outliers_remain);
    let (jpeg, _) = ImageFile::from(noisy).encode(Format::Jpeg).unwrap();
    let compressed = Reader::new().decode(&jpeg).unwrap().into_image();
    let extremes = with_extremes(&compressed);
    assert!(extremes.outliers_remain);
    let [extremes, outliers] =
        [extremes, with_outliers(&compressed)].map(|r| psnr(&clean, &r.image).unwrap());
    assert!(outliers > extremes + 10.0, "{outliers} against {extremes}");
}
