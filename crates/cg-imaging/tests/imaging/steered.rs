use cg_core::{Direction, Status, Step, Stopping};
use cg_imaging::metrics::psnr;
use cg_imaging::{
    Channels, Detector, Error, Image, Mask, Noise, Range, Restorer, Steered, TwoPhase,
};
use cg_methods::Method;
use proptest::prelude::*;

use crate::common::{assert_near, bytes, check_image, flat, grey, photograph, seeded, tinted};

fn restore(noisy: &Image) -> Image {
    let restoration = Restorer::new().restore(noisy).unwrap();
    assert_eq!(restoration.unfinished, None);
    restoration.image
}

#[test]
fn beats_the_minimiser_of_the_two_phase_model() {
    let clean = check_image("clean.png");
    for (name, two_phase) in [("noisy-30.png", 33.509), ("noisy-70.png", 25.706)] {
        let noisy = check_image(name);
        let restored = restore(&noisy);
        let found = psnr(&clean, &restored).unwrap();
        assert!(found > two_phase + 2.2, "{name}: {found}");
        let mut pairs = bytes(&noisy).iter().zip(bytes(&restored));
        assert!(pairs.all(|(before, after)| before == after || matches!(before, 0 | 255)));
    }
}

#[test]
fn salt_alone_pepper_alone_and_95_percent() {
    let clean = check_image("clean.png");
    for (density, salt) in [(0.6, 1.0), (0.6, 0.0), (0.95, 0.5), (0.95, 1.0)] {
        let noisy = Noise::salt_and_pepper(density)
            .salt_share(salt)
            .apply(&clean)
            .unwrap();
        // The two-phase model is given an even mix in the same places, which suits its median.
        let even = Noise::salt_and_pepper(density).apply(&clean).unwrap();
        let rival = Restorer::new()
            .model(TwoPhase::new())
            .restore(&even)
            .unwrap()
            .image;
        let [found, rival] = [restore(&noisy), rival].map(|image| psnr(&clean, &image).unwrap());
        assert!(found > rival, "{density}, {salt}: {found} against {rival}");
    }
}

#[test]
fn a_tile_that_is_flat_but_for_underflow_has_converged() {
    // Earlier rounds leave such traces in a black region.
    let mask = Mask::from_image(&grey(40, 40, |x, y| 255 * u8::from(x == 20 && y == 20)));
    let restorer = Restorer::new().detector(Detector::None);
    for trace in [1e-44, 1e-30] {
        let mut samples = vec![0.0_f32; 40 * 40];
        samples[20 * 40 + 21] = trace;
        let image = Image::new(40, 40, Channels::Grey, samples).unwrap();
        let restoration = restorer.restore_masked(&image, &mask).unwrap();
        assert_eq!(restoration.unfinished, None, "{trace:e}");
        assert_eq!(restoration.evaluations, 3, "one a round, and no search");
    }
}

#[test]
fn a_hole_wider_than_a_tile_is_bridged() {
    let in_hole = |x: usize| x / 750 % 2 == 1;
    let image = grey(6000, 1, |x, _| 90 + (x % 7) as u8);
    let mask = Mask::from_image(&grey(6000, 1, |x, _| {
        255 * u8::from(in_hole(x) || x % 5 > 0)
    }));
    let restorer = Restorer::new().detector(Detector::None);
    let restoration = restorer.restore_masked(&image, &mask).unwrap();
    assert_eq!(restoration.unfinished, None);
    assert!(
        bytes(&restoration.image)
            .iter()
            .all(|level| (85..=101).contains(level))
    );
}

#[test]
fn stripes_at_any_angle_are_continued_across_tiles() {
    for (across, down) in [(0.9, 0.0), (0.0, 0.9), (0.6, 0.6), (0.8, -0.35)] {
        let wave = |x, y| (128.0 + 90.0 * libm::sin(across * x as f64 + down * y as f64)) as u8;
        let clean = grey(250, 150, wave);
        let restored = restore(&Noise::salt_and_pepper(0.4).apply(&clean).unwrap());
        let error =
            |index: usize| f64::from(bytes(&clean)[index].abs_diff(bytes(&restored)[index]));
        let inner = (8..142).flat_map(|y| (8..242).map(move |x| (x, y)));
        let seams = inner
            .clone()
            .filter(|(x, y)| (x + 1) % 112 < 2 || (y + 1) % 128 < 2);
        // Neighbours differ by up to 80.
        for pixels in [inner.collect::<Vec<_>>(), seams.collect()] {
            let squares = pixels
                .iter()
                .map(|(x, y)| error(y * 250 + x) * error(y * 250 + x));
            let mean_square = squares.sum::<f64>() / pixels.len() as f64;
            assert!(mean_square < 1.0, "({across}, {down}): {mean_square}");
        }
    }
}

#[test]
fn colours_help_each_other_and_alpha_is_kept() {
    let clean = tinted(&check_image("clean.png"));
    let noisy = Noise::salt_and_pepper(0.4).apply(&clean).unwrap();
    let together = restore(&noisy);
    for channel in 0..3 {
        let [clean, noisy, together] =
            [&clean, &noisy, &together].map(|image| image.channel(channel).unwrap());
        assert!(psnr(&clean, &together).unwrap() > psnr(&clean, &restore(&noisy)).unwrap() + 4.0);
    }
    let with_alpha = |image: &Image| {
        let pixels = bytes(image).chunks(3).zip([0, 255, 7].into_iter().cycle());
        let samples = pixels.flat_map(|(pixel, alpha)| [pixel[0], pixel[1], pixel[2], alpha]);
        Image::new(
            image.width(),
            image.height(),
            Channels::Rgba,
            samples.collect(),
        )
        .unwrap()
    };
    assert_eq!(restore(&with_alpha(&noisy)), with_alpha(&together));
}

#[test]
fn the_range_of_deep_samples_is_found_and_changes_little() {
    let (clean, noisy) = (check_image("clean.png"), check_image("noisy-30.png"));
    let expected = psnr(&clean, &restore(&noisy)).unwrap();
    let (width, height) = (noisy.width(), noisy.height());
    let scaled = |black: f32, white: f32| {
        bytes(&noisy)
            .iter()
            .map(move |s| black + f32::from(*s) / 255.0 * (white - black))
    };
    let words = |white, shift| {
        let samples = scaled(0.0, white).map(|level| (level.round() as u16) << shift);
        Image::new(width, height, Channels::Grey, samples.collect()).unwrap()
    };
    let floats = |black, white| {
        Image::new(
            width,
            height,
            Channels::Grey,
            scaled(black, white).collect(),
        )
        .unwrap()
    };
    for (image, black, white) in [
        (words(65535.0, 0), 0.0, 65535.0),
        (words(4095.0, 0), 0.0, 4095.0),
        (words(4095.0, 4), 0.0, 65520.0),
        (floats(0.0, 1.0), 0.0, 1.0),
        (floats(-1000.0, 3000.0), -1000.0, 3000.0),
        (floats(0.0, 1e30), 0.0, 1e30),
    ] {
        let range = Range::new(black, white).unwrap();
        assert_eq!(image.range(), range);
        let restored = restore(&image).with_range(range).unwrap();
        assert_near(psnr(&clean, &restored).unwrap(), expected, 0.15);
    }
}

#[test]
fn samples_that_are_not_finite_are_filled_in() {
    let mut samples = vec![0.25_f32; 400];
    (samples[7], samples[100], samples[399]) = (f32::NAN, f32::INFINITY, f32::NEG_INFINITY);
    let image = Image::new(20, 20, Channels::Grey, samples).unwrap();
    for restorer in [
        Restorer::new(),
        Restorer::new()
            .model(TwoPhase::new())
            .detector(Detector::None),
    ] {
        let restored = restorer.restore(&image).unwrap();
        assert_eq!(restored.replaced_samples, 3);
        assert!(
            restored
                .image
                .samples::<f32>()
                .unwrap()
                .iter()
                .all(|s| (s - 0.25).abs() < 1e-4)
        );
    }
    let nothing = Image::new(1, 1, Channels::Grey, vec![f32::NAN]).unwrap();
    assert_eq!(
        Restorer::new().restore(&nothing).unwrap_err(),
        Error::NothingIntact
    );
}

#[test]
fn a_mask_replaces_its_samples_and_no_others() {
    let clean = grey(200, 150, |x, y| {
        if (x, y) == (3, 3) {
            255
        } else {
            (30 + x / 2 + y / 2) as u8
        }
    });
    let defect =
        |x: usize, y: usize| x == 50 || y == 128 || (x.abs_diff(112) < 20 && y.abs_diff(70) < 20);
    let damaged = grey(200, 150, |x, y| {
        if defect(x, y) {
            9
        } else {
            bytes(&clean)[y * 200 + x]
        }
    });
    let mask = Mask::from_image(&grey(200, 150, |x, y| defect(x, y).into()));
    let only_mask = Restorer::new().detector(Detector::None);
    for restorer in [only_mask.clone(), only_mask.clone().model(TwoPhase::new())] {
        let restored = restorer.restore_masked(&damaged, &mask).unwrap();
        assert_eq!(restored.mask, mask);
        assert_eq!(bytes(&restored.image)[603], 255);
        assert!(psnr(&clean, &restored.image).unwrap() > 50.0);
    }
    let both = Restorer::new().restore_masked(&damaged, &mask).unwrap();
    assert_eq!(both.replaced_samples, mask.count() + 1);
    let error = only_mask.restore_masked(&flat(3, 4, 9), &mask).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the mask is 200x150, but the image is 3x4"
    );
}

#[test]
fn any_formula_can_minimise_it() {
    let (clean, noisy) = (check_image("clean.png"), check_image("noisy-30.png"));
    let expected = psnr(&clean, &restore(&noisy)).unwrap();
    for name in [
        "fr",
        "cr",
        "mtthsls",
        "mtt",
        "mtt-repaired",
        "ttbb",
        "hnbarmil",
    ] {
        let restored = Restorer::new()
            .rule(name.parse::<Method>().unwrap())
            .restore(&noisy)
            .unwrap();
        assert_near(psnr(&clean, &restored.image).unwrap(), expected, 0.3);
    }
    let restored = Restorer::new()
        .model(Steered::new().rounds(2))
        .rule(|_: &Step| Direction::STEEPEST_DESCENT)
        .stopping(Stopping::new().max_iterations(3))
        .restore(&noisy)
        .unwrap();
    assert_eq!(restored.iterations, 2 * 3);
    assert_eq!(restored.unfinished, Some(Status::IterationLimit));
}

#[test]
fn uniform_images_come_back_unchanged() {
    for (width, height) in [(1, 1), (1, 50), (50, 1), (2, 2), (60, 60)] {
        for level in [0, 128, 255] {
            assert_eq!(
                restore(&flat(width, height, level)),
                flat(width, height, level)
            );
        }
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn only_the_reported_samples_change(
        (width, height) in (1..24_usize, 1..24_usize),
        density in 0.0..=1.0,
        (colour, outliers, two_phase, seed) in any::<(bool, bool, bool, u64)>(),
    ) {
        let clean = photograph(width, height);
        let clean = if colour { tinted(&clean) } else { clean };
        let noisy = Noise::salt_and_pepper(density).seed(seed).apply(&clean).unwrap();
        let mut restorer = Restorer::new();
        if outliers {
            restorer = restorer.detector(cg_imaging::Outliers::new());
        }
        if two_phase {
            restorer = restorer.model(TwoPhase::new());
        }
        let restored = restorer.restore(&noisy).unwrap();
        let mask = restored.mask.to_image();
        for ((before, after), replaced) in bytes(&noisy).iter().zip(bytes(&restored.image)).zip(bytes(&mask)) {
            prop_assert!(before == after || *replaced == 255);
        }
    }
}

#[test]
fn a_missing_value_marks_whole_pixels() {
    let mut samples = [0_u8, 80, 90].repeat(20 * 20);
    samples[3 * 210..3 * 213].fill(0);
    let image = Image::new(20, 20, Channels::Rgb, samples).unwrap();
    let restorer = Restorer::new().detector(Detector::None).missing(0.0);
    let restored = restorer.restore(&image).unwrap();
    assert_eq!(restored.replaced_samples, 9);
    assert_eq!(bytes(&restored.image), [0, 80, 90].repeat(20 * 20));
}
