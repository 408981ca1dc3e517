//! Detection and restoration of a whole image.

mod mosaic;
mod pipeline;

use std::fmt;
use std::sync::Arc;

use cg_core::{LineSearch, Rule, Status, Stopping};

use crate::model::minimiser::{METHOD, Minimiser};
use crate::{Detector, Error, Finding, Image, Mask, Model};
use pipeline::Pipeline;

/// Finds the damaged samples of an image and replaces them. All others keep their exact values,
/// unless it finds [grain](Finding::Grain).
///
/// It works in single precision, on the threads of the current rayon pool. To try a formula:
///
/// ```
/// use cg_imaging::cg_methods::{Direction, LineSearch, Step, Stopping};
/// use cg_imaging::{Channels, Image, Restorer, TwoPhase};
///
/// let restorer = Restorer::new()
///     .model(TwoPhase::new().alpha(1.0))
///     .rule(|s: &Step| Direction::two_term(s.gy / -s.pd))
///     .line_search(LineSearch::strong_wolfe(1e-4, 0.1))
///     .stopping(Stopping::new().gradient(1e-3));
///
/// let noisy = Image::new(3, 1, Channels::Grey, vec![100_u8, 255, 104])?;
/// assert_eq!(restorer.restore(&noisy)?.image.samples(), Some(&[100_u8, 102, 104][..]));
/// # Ok::<(), cg_imaging::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Restorer {
    model: Model,
    detector: Option<Detector>,
    mosaic: Option<bool>,
    rule: Option<Arc<dyn Rule + Send + Sync>>,
    line_search: Option<LineSearch>,
    stopping: Option<Stopping>,
    pub(crate) missing: Option<f32>,
}

/// A restored image, and what was done to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Restoration {
    /// The result, with the sample type, channels and stated range of the input.
    pub image: Image,
    /// The samples that were taken for noise, or smoothed as [grain](Finding::Grain). No other has
    /// changed.
    pub mask: Mask,
    /// How many those are.
    pub replaced_samples: usize,
    /// The most iterations that any sample went through.
    pub iterations: u64,
    /// The most evaluations of the objective that any sample went through.
    pub evaluations: u64,
    /// Why a minimisation ended early, if any did. The image is then the best that was found.
    pub unfinished: Option<Status>,
    /// Whether [`Detector::Extremes`] seems to have left impulses that [`Detector::Outliers`] would
    /// find, as it does after JPEG compression; or whether [`Detector::Auto`] seems to have left any.
    pub outliers_remain: bool,
    /// What [`Detector::Auto`] found. Other detectors leave it empty.
    pub findings: Vec<Finding>,
    /// The detector that ran.
    pub detector: Detector,
}

impl Restoration {
    /// What [`Detector::Auto`] found, in one line such as "found 2 dead columns" or "found no
    /// damage". Other detectors have nothing to say.
    pub fn diagnosis(&self) -> Option<String> {
        let list: Vec<_> = self.findings.iter().map(Finding::to_string).collect();
        if !list.is_empty() {
            return Some(format!("found {}", list.join(", ")));
        }
        (self.detector == Detector::Auto).then(|| "found no damage".into())
    }

    /// What a user should be told: first that [impulses remain](Self::outliers_remain), then that
    /// a minimisation is [unfinished](Self::unfinished), as far as those hold.
    pub fn warnings(&self) -> Vec<String> {
        let remain = self.outliers_remain.then(|| {
            "impulses seem to remain, such as hot pixels or noise blurred by JPEG compression"
                .into()
        });
        let unfinished = self
            .unfinished
            .map(|status| format!("did not converge: {status}"));
        remain.into_iter().chain(unfinished).collect()
    }
}

impl Restorer {
    /// The steered model and [`Detector::Auto`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the model.
    pub fn model(mut self, model: impl Into<Model>) -> Self {
        self.model = model.into();
        self
    }

    /// Chooses how the damaged samples are found. The default is [`Detector::Auto`], or under the
    /// two-phase model [`Detector::Extremes`], which is its first phase.
    pub fn detector(mut self, detector: impl Into<Detector>) -> Self {
        self.detector = Some(detector.into());
        self
    }

    /// States whether a grey image is a Bayer mosaic, of any pattern. Each of a mosaic's four sites
    /// is restored by itself. Unless this is stated, [`Detector::Auto`] guesses, and the others take
    /// no image for one.
    pub fn mosaic(mut self, is_mosaic: bool) -> Self {
        self.mosaic = Some(is_mosaic);
        self
    }

    /// Names the value that marks holes, as 0 does in many depth maps. A pixel that has it in every
    /// colour is filled in. No other is, unless a [detector](Self::detector) is chosen.
    pub fn missing(mut self, value: f32) -> Self {
        self.missing = Some(value);
        self
    }

    /// Chooses the conjugate gradient formula: a [`Method`](cg_methods::Method), a closure or any
    /// other [`Rule`]. The default is `dk`.
    pub fn rule(mut self, rule: impl Rule + Send + Sync + 'static) -> Self {
        self.rule = Some(Arc::new(rule));
        self
    }

    /// Chooses the line search. The default is a loose one that suits the model, or the rule's own
    /// once a [rule](Self::rule) is chosen.
    pub fn line_search(mut self, line_search: LineSearch) -> Self {
        self.line_search = Some(line_search);
        self
    }

    /// Chooses when each minimisation stops. The default is [the model's](Model::stopping).
    ///
    /// With a rule of your own, the [two-phase model](crate::two_phase) is minimised over the whole
    /// image from the adaptive median, which takes several times as long.
    pub fn stopping(mut self, stopping: Stopping) -> Self {
        self.stopping = Some(stopping);
        self
    }

    /// Checks the settings, as [`restore`](Self::restore) does before it starts.
    pub fn validate(&self) -> Result<(), Error> {
        self.pipeline().map(drop)
    }

    /// Restores an image. NaN and infinite samples count as damaged, whatever the detector.
    pub fn restore(&self, image: &Image) -> Result<Restoration, Error> {
        self.pipeline()?.run(image, None)
    }

    /// Also replaces the samples of a known defect map; with [`Detector::None`], only those.
    pub fn restore_masked(&self, image: &Image, mask: &Mask) -> Result<Restoration, Error> {
        self.pipeline()?.run(image, Some(mask))
    }

    fn pipeline(&self) -> Result<Pipeline<'_>, Error> {
        let model = self.model;
        let detector = self.detector.unwrap_or(match model {
            _ if self.missing.is_some() => Detector::None,
            Model::Steered(_) => Detector::Auto,
            Model::TwoPhase(_) => Detector::Extremes,
        });
        match model {
            Model::Steered(model) => model.check()?,
            Model::TwoPhase(model) => model.check()?,
        }
        if let Detector::Outliers(detector) = detector {
            detector.check()?;
        }
        let rule = self.rule.as_deref();
        let line_search = self.line_search.or(rule.map(Rule::line_search));
        let minimiser = Minimiser {
            rule: rule.unwrap_or(&METHOD),
            line_search: line_search.unwrap_or(model.line_search()),
            stopping: self.stopping.unwrap_or(model.stopping()),
        };
        minimiser
            .solver()
            .validate()
            .map_err(cg_core::Error::from)?;
        Ok(Pipeline {
            model,
            detector,
            minimiser,
            missing: self.missing,
            mosaic: self.mosaic,
            search_chosen: line_search.is_some(),
            stopping_chosen: self.stopping.is_some(),
        })
    }
}

impl fmt::Debug for Restorer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Restorer")
            .field("model", &self.model)
            .field("detector", &self.detector)
            .field("mosaic", &self.mosaic)
            .field("missing", &self.missing)
            .field("line_search", &self.line_search)
            .field("stopping", &self.stopping)
            .finish_non_exhaustive()
    }
}
