//! Results do not depend on the instruction set or the number of threads.

use cg_core::Objective;
use cg_core::kernel::Level;
use cg_imaging::files::{Format, ImageFile, Reader};
use cg_imaging::{Noise, Outliers, Restorer, TwoPhase, metrics};

use crate::common::{grey_ink, photograph, tinted};

fn everything() -> impl PartialEq + Send {
    let clean = photograph(531, 250);
    let noisy = Noise::salt_and_pepper(0.7).apply(&clean).unwrap();
    let mut problem = TwoPhase::new().problem::<f64>(&noisy).unwrap();
    let mut gradient = problem.start();
    let Ok(value) = problem.value_and_gradient(&problem.start(), &mut gradient);
    // Floating-point samples are not rounded, so they show every bit of the solution.
    let levels = noisy
        .samples::<u8>()
        .unwrap()
        .iter()
        .map(|level| f32::from(*level) / 255.0);
    let floats = cg_imaging::Image::new(531, 250, noisy.channels(), levels.collect()).unwrap();
    let restored = Restorer::new()
        .model(TwoPhase::new())
        .restore(&floats)
        .unwrap()
        .image;
    let steered = Restorer::new().restore(&floats).unwrap().image;
    let speckled = Noise::random_valued(0.1)
        .apply(&tinted(&photograph(150, 140)))
        .unwrap();
    let outliers = Restorer::new()
        .detector(Outliers::new())
        .restore(&speckled)
        .unwrap()
        .image;
    let (jpeg, _) = ImageFile::from(speckled).encode(Format::Jpeg).unwrap();
    let compressed = Reader::new().decode(&jpeg).unwrap().into_image();
    let weighted = Restorer::new().restore(&compressed).unwrap().image;
    let page = Noise::salt_and_pepper(0.7).apply(&grey_ink()).unwrap();
    let page = Restorer::new().restore(&page).unwrap().image;
    let scores = [
        metrics::psnr,
        metrics::ssim,
        metrics::spectral_error_percent,
    ];
    let scores = scores.map(|score| score(&clean, &restored).unwrap());
    (
        noisy, value, gradient, restored, steered, outliers, weighted, page, scores,
    )
}

#[test]
fn at_every_level_and_thread_count() {
    let with_threads = |count| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build();
        pool.unwrap().install(everything)
    };
    let expected = with_threads(1);
    assert!(with_threads(3) == expected);
    Level::Portable.set_as_limit();
    let portable = with_threads(2);
    Level::Avx512.set_as_limit();
    assert!(portable == expected);
}
