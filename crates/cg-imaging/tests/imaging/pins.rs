//! What release 0.1.0 made of each kind of input, to the bit.
//!
//! The release's own code wrote `tests/checks/pins.txt`. Every case names its detector, so the pins
//! hold whatever the default is. Three lines are later: under dense noise on a page, the detector of
//! extremes fits a regression with [`QuasiNewton`](cg_core::QuasiNewton), and follows its changes.

use std::fmt::Write;

use cg_core::{Direction, LineSearch, Step, Stopping};
use cg_imaging::{
    Detector, Image, Mask, Model, Noise, Outliers, Restoration, Restorer, Steered, TwoPhase,
};

use crate::common::{bytes, grey, grey_ink, photograph, text, tinted};

/// FNV-1a of the samples' bits.
fn hash(image: &Image) -> u64 {
    let words: Vec<u32> = match (image.samples::<u8>(), image.samples::<u16>()) {
        (Some(samples), _) => samples.iter().map(|s| u32::from(*s)).collect(),
        (_, Some(samples)) => samples.iter().map(|s| u32::from(*s)).collect(),
        _ => (image.samples::<f32>().unwrap().iter().map(|s| s.to_bits())).collect(),
    };
    let bytes = words.into_iter().flat_map(u32::to_le_bytes);
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

fn describe(result: &Restoration) -> String {
    format!(
        "image {:016x} mask {:016x} replaced {} iterations {} evaluations {} unfinished {:?} remain {}",
        hash(&result.image),
        hash(&result.mask.to_image()),
        result.replaced_samples,
        result.iterations,
        result.evaluations,
        result.unfinished,
        result.outliers_remain
    )
}

fn converted<S: cg_imaging::Sample>(image: &Image, convert: impl Fn(usize, u8) -> S) -> Image {
    let samples = bytes(image).iter().enumerate();
    let samples = samples.map(|(index, s)| convert(index, *s)).collect();
    Image::new(image.width(), image.height(), image.channels(), samples).unwrap()
}

fn salted(image: &Image, density: f64) -> Image {
    let noise = Noise::salt_and_pepper(density).seed(5);
    noise.apply(image).unwrap()
}

fn inputs() -> Vec<(&'static str, Image)> {
    // The larger one spans several tiles of both models.
    let (large, small) = (photograph(270, 140), photograph(120, 70));
    let colour = tinted(&small);
    let speckled = |image, density| Noise::random_valued(density).apply(image).unwrap();
    let words = |_, s: u8| u16::from(s) * 16 + u16::from(s / 16);
    let floats = |index, s: u8| match index % 97 {
        0 => f32::NAN,
        _ => f32::from(s) / 255.0,
    };
    let clipped = converted(&large, |_, s| (f32::from(s) * 1.6 - 50.0) as u8);
    vec![
        ("grey-sparse", salted(&large, 0.005)),
        ("grey-half", salted(&large, 0.5)),
        ("grey-dense", salted(&small, 0.9)),
        ("grey-random", speckled(&small, 0.25)),
        ("colour-sparse", speckled(&colour, 0.001)),
        ("colour-dense", salted(&colour, 0.7)),
        ("u16-grey", converted(&salted(&small, 0.3), words)),
        ("u16-colour", converted(&salted(&colour, 0.1), words)),
        ("f32-nan-grey", converted(&salted(&small, 0.3), floats)),
        ("f32-nan-colour", converted(&salted(&colour, 0.3), floats)),
        ("clipped", salted(&clipped, 0.4)),
        ("two-tone-page", salted(&text(), 0.06)),
        ("grey-page-dense", salted(&grey_ink(), 0.7)),
    ]
}

#[test]
fn restorations_keep_the_bits_of_the_release() {
    let detectors = [
        ("extremes", Detector::Extremes),
        ("outliers", Outliers::new().into()),
        ("none", Detector::None),
    ];
    let models: [(_, Model); 2] = [
        ("steered", Steered::new().into()),
        ("two-phase", TwoPhase::new().into()),
    ];
    let inputs = inputs();
    let noisy = salted(&photograph(120, 70), 0.2);
    let defect = |x: usize, y: usize| x == 50 || (x.abs_diff(100) < 5 && y.abs_diff(30) < 4);
    let mask = Mask::from_image(&grey(120, 70, |x, y| defect(x, y).into()));
    let mut found = String::new();
    for (detector_name, detector) in detectors {
        for (model_name, model) in models {
            let restorer = Restorer::new().detector(detector).model(model);
            let mut pin = |name: &str, result: Result<Restoration, _>| {
                let result = describe(&result.unwrap());
                writeln!(found, "{detector_name} {model_name} {name}: {result}").unwrap();
            };
            for (name, image) in &inputs {
                pin(name, restorer.restore(image));
            }
            pin("mask", restorer.restore_masked(&noisy, &mask));
            let colour = salted(&tinted(&photograph(120, 70)), 0.2);
            pin("mask-colour", restorer.restore_masked(&colour, &mask));
            let stopping = Stopping::new().gradient(1e-2).max_iterations(7);
            let stopped = restorer.clone().stopping(stopping);
            pin("stopping", stopped.restore(&noisy));
            pin("stopping-mask", stopped.restore_masked(&noisy, &mask));
            let formula = restorer
                .rule(|s: &Step| Direction::two_term(s.gy / -s.pd))
                .line_search(LineSearch::strong_wolfe(1e-4, 0.1));
            pin("formula", formula.restore(&noisy));
        }
    }
    let tuned = Restorer::new()
        .detector(Outliers::new().threshold(2.0).spot_size(5))
        .model(Steered::new().rounds(2));
    let result = describe(&tuned.restore(&inputs[3].1).unwrap());
    writeln!(found, "outliers steered options: {result}").unwrap();
    let pinned = include_str!("../checks/pins.txt");
    assert_eq!(found.lines().count(), pinned.lines().count());
    for (found, pinned) in found.lines().zip(pinned.lines()) {
        assert_eq!(found, pinned);
    }
}
