//! What the papers' image tables hold.

use anyhow::Result;
use cg_imaging::{Image, metrics};
use cg_methods::Report;

use super::published::Published;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    Iterations,
    Evaluations,
    /// The decimal logarithm of the last gradient's 2-norm.
    GradientNorm,
    /// Of both phases.
    Seconds,
    Psnr,
    Ssim,
    /// Souli's relative error.
    FrobeniusError,
    /// Ranjbar's.
    SpectralError,
    /// Ishak's.
    VarianceError,
}

impl Measure {
    pub fn name(self) -> &'static str {
        match self {
            Self::Iterations => "iterations",
            Self::Evaluations => "nf",
            Self::GradientNorm => "log10 |g|",
            Self::Seconds => "seconds",
            Self::Psnr => "PSNR",
            Self::Ssim => "SSIM",
            Self::FrobeniusError | Self::SpectralError | Self::VarianceError => "error",
        }
    }

    pub fn decimals(self) -> usize {
        match self {
            Self::Iterations | Self::Evaluations | Self::GradientNorm => 1,
            Self::Seconds | Self::Psnr | Self::SpectralError | Self::VarianceError => 3,
            Self::Ssim => 4,
            Self::FrobeniusError => 5,
        }
    }

    /// Whether more is better.
    pub fn is_gain(self) -> bool {
        matches!(self, Self::Psnr | Self::Ssim)
    }

    /// The least difference that counts, among figures of about this size. Those for the errors
    /// match the one for PSNR.
    pub fn resolution(self, size: f64) -> f64 {
        match self {
            Self::Iterations | Self::Evaluations | Self::GradientNorm => 0.0,
            Self::Seconds => 0.05 * size,
            Self::Psnr => 0.01,
            Self::Ssim => 1e-4,
            Self::FrobeniusError | Self::SpectralError => 0.001 * size,
            Self::VarianceError => 0.002 * size,
        }
    }

    pub fn of(self, report: &Report, seconds: f64, clean: &Image, restored: &Image) -> Result<f64> {
        Ok(match self {
            Self::Iterations => report.iterations as f64,
            Self::Evaluations => report.function_evaluations as f64,
            Self::GradientNorm => libm::log10(report.gradient_norm),
            Self::Seconds => seconds,
            Self::Psnr => metrics::psnr(clean, restored)?,
            Self::Ssim => metrics::ssim(clean, restored)?,
            Self::FrobeniusError => metrics::relative_error(clean, restored)?,
            Self::SpectralError => metrics::spectral_error_percent(clean, restored)?,
            Self::VarianceError => metrics::variance_error_percent(clean, restored)?,
        })
    }

    pub fn published(self, row: &Published) -> Option<f64> {
        match self {
            Self::Iterations => row.iterations,
            Self::Evaluations => row.evaluations,
            Self::Seconds => row.seconds,
            Self::GradientNorm => None,
            Self::Psnr => row.psnr,
            Self::Ssim => row.ssim,
            Self::FrobeniusError | Self::SpectralError | Self::VarianceError => row.error,
        }
    }
}
