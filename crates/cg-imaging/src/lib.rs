//! Removes impulse noise from images: salt and pepper, hot pixels, dust, dead lines and known
//! defects.
//!
//! A [`Restorer`] finds the damaged samples and computes new values for them by conjugate gradient
//! minimisation. Every other sample keeps its exact value, unless JPEG compression or added grain has
//! spread the damage over them all.
//!
//! ```
//! use cg_imaging::{Channels, Image, Noise, Restorer, metrics};
//!
//! // Any buffer of u8, u16 or f32 will do. This one is a ramp.
//! let pixels: Vec<u8> = (0..64 * 64).map(|i| (40 + i % 64 + i / 64) as u8).collect();
//! let clean = Image::new(64, 64, Channels::Grey, pixels)?;
//! let noisy = Noise::salt_and_pepper(0.7).seed(1).apply(&clean)?;
//!
//! let restored = Restorer::new().restore(&noisy)?;
//!
//! assert!(metrics::psnr(&clean, &noisy)? < 8.0);
//! assert!(metrics::psnr(&clean, &restored.image)? > 50.0);
//! let pixels: Vec<u8> = restored.image.into_samples().unwrap();
//! # Ok::<(), cg_imaging::Error>(())
//! ```
//!
//! | for | see |
//! |---|---|
//! | the default model, and the papers' | [`Steered`], [`two_phase`] |
//! | what is looked for, and what was found | [`Detector`], [`Finding`] |
//! | a known defect map | [`Mask`], [`Restorer::restore_masked`], [`Restorer::missing`] |
//! | your own formula, line search or stopping rule | [`Restorer::rule`] |
//! | PSNR, SSIM and relative errors | [`metrics`] |
//! | PNG, TIFF, JPEG, WebP, GIF, BMP and PNM | the module `files`, with the default feature of that name |
//!
//! The work is shared among the threads of the current rayon pool. Results have the same bits on
//! every processor and for any number of threads.

/// Compiles an expression for the processor's widest SIMD instructions, and evaluates it.
macro_rules! vectorized {
    ($work:expr) => {
        cg_core::kernel::vectorize(
            #[inline(always)]
            || $work,
        )
    };
}

mod detect;
mod error;
#[cfg(feature = "files")]
pub mod files;
mod image;
pub mod metrics;
mod model;
mod noise;
mod numeric;
mod restorer;

/// The formulas, line searches and stopping rules that a [`Restorer`] takes.
pub use cg_methods;
pub use detect::{Detector, Finding, Outliers};
pub use error::Error;
pub use image::mask::Mask;
pub use image::sample::{Range, Sample};
pub use image::{Channels, Image, Shape};
pub use model::steered::Steered;
pub use model::two_phase::TwoPhase;
pub use model::{Model, two_phase};
pub use noise::Noise;
pub use restorer::{Restoration, Restorer};

#[cfg(all(doctest, feature = "files"))]
#[doc = include_str!("../README.md")]
struct Readme;
