//! The options that choose how images are restored.

use anyhow::{Result, ensure};
use cg_imaging::{Outliers, Restorer, Steered, TwoPhase};
use cg_methods::Stopping;
use clap::ValueEnum;

use crate::solver_options::SolverOptions;

#[derive(clap::Args)]
#[command(next_help_heading = "Restoration")]
pub struct Settings {
    /// What is minimised
    #[arg(long, default_value = "steered", ignore_case = true)]
    model: Model,
    /// How damaged samples are found [default: auto; extremes with --model two-phase; none with --mask or --missing]
    #[arg(long, ignore_case = true)]
    detector: Option<Detector>,
    /// Fill the pixels that have this value, such as a depth map's 0, and no others unless --detector is given
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    missing: Option<f32>,
    /// The image is a raw colour mosaic of this pattern, or is none [default: auto guesses]
    #[arg(long, value_name = "PATTERN", ignore_case = true)]
    bayer: Option<Bayer>,
    /// outliers: below 1 finds fainter impulses, above 1 spares more detail [default: 1]
    #[arg(long, value_name = "F")]
    threshold: Option<f32>,
    /// outliers: the width of the largest spot to remove, in pixels [default: 3]
    #[arg(long, value_name = "N")]
    spot_size: Option<usize>,
    /// steered: how often the model is fitted and minimised; more is slower and better [default: 3, or 5 above 60% noise]
    #[arg(long, value_name = "N")]
    rounds: Option<usize>,
    /// two-phase: the constant under the square root, for grey levels from 0 to 255 [default: 100]
    #[arg(long, value_name = "A", allow_hyphen_values = true)]
    alpha: Option<f64>,
    /// two-phase: the side of the adaptive median's largest window [default: 39]
    #[arg(long, value_name = "W")]
    window: Option<usize>,
    #[command(flatten)]
    solver: SolverOptions,
    /// Stop when an iteration changes the objective by less than this share of it
    ///
    /// With this, --gtol or --max-iterations, two-phase minimises over the whole image from the
    /// adaptive median, as the papers do. Otherwise it works tile by tile from a closer start.
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    ftol: Option<f64>,
    /// Go on until no entry of the gradient is larger than this: 1e-4 finds the minimiser
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    gtol: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Detector {
    /// Works out what the damage is, and says so
    Auto,
    /// Salt and pepper: samples at the ends of the range
    Extremes,
    /// Hot pixels and impulses of any value
    Outliers,
    /// Only what --mask or --missing marks
    None,
}

/// Each of a mosaic's four sites is restored from its own samples, so all patterns work alike.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Bayer {
    Rggb,
    Bggr,
    Grbg,
    Gbrg,
    None,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Model {
    /// Follows edges and textures, and uses all colours
    Steered,
    /// The papers' model: an adaptive median, then first differences
    TwoPhase,
}

/// Applies a builder's method if the user gave a value for it.
fn set<B, V>(builder: B, method: fn(B, V) -> B, value: Option<V>) -> B {
    match value {
        Some(value) => method(builder, value),
        None => builder,
    }
}

impl Settings {
    fn model(&self) -> Result<cg_imaging::Model> {
        Ok(match self.model {
            Model::Steered => {
                let foreign = self.alpha.is_some() || self.window.is_some();
                ensure!(!foreign, "--alpha and --window need --model two-phase");
                set(Steered::new(), Steered::rounds, self.rounds).into()
            }
            Model::TwoPhase => {
                ensure!(self.rounds.is_none(), "--rounds needs --model steered");
                let model = set(TwoPhase::new(), TwoPhase::alpha, self.alpha);
                set(model, TwoPhase::window, self.window).into()
            }
        })
    }

    /// The detector, unless the choice is left to the library.
    fn detector(&self, masked: bool) -> Result<Option<cg_imaging::Detector>> {
        let detector = self.detector.or(masked.then_some(Detector::None));
        let tuned = self.threshold.is_some() || self.spot_size.is_some();
        ensure!(
            !tuned || detector == Some(Detector::Outliers),
            "--threshold and --spot-size need --detector outliers"
        );
        Ok(detector.map(|detector| match detector {
            Detector::Auto => cg_imaging::Detector::Auto,
            Detector::Extremes => cg_imaging::Detector::Extremes,
            Detector::Outliers => {
                let outliers = set(Outliers::new(), Outliers::threshold, self.threshold);
                set(outliers, Outliers::spot_size, self.spot_size).into()
            }
            Detector::None => cg_imaging::Detector::None,
        }))
    }

    /// The stopping rule, if any option changes the model's.
    fn stopping(&self, model: cg_imaging::Model) -> Option<Stopping> {
        let limit = self.solver.max_iterations;
        let stopping = match self.gtol {
            Some(tolerance) => Stopping::new().gradient(tolerance),
            None if limit.is_none() && self.ftol.is_none() => return None,
            None => model.stopping(),
        };
        let stopping = set(stopping, Stopping::max_iterations, limit);
        Some(set(stopping, Stopping::value_change, self.ftol))
    }

    pub fn restorer(&self, masked: bool) -> Result<Restorer> {
        let model = self.model()?;
        let restorer = Restorer::new().model(model);
        let restorer = set(restorer, Restorer::detector, self.detector(masked)?);
        let mosaic = self.bayer.map(|pattern| pattern != Bayer::None);
        let restorer = set(restorer, Restorer::mosaic, mosaic);
        let restorer = set(restorer, Restorer::missing, self.missing);
        let restorer = set(restorer, Restorer::rule, self.solver.contender()?);
        let restorer = set(restorer, Restorer::line_search, self.solver.line_search);
        let restorer = set(restorer, Restorer::stopping, self.stopping(model));
        restorer.validate()?;
        Ok(restorer)
    }
}
