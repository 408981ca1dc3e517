//! Detection and restoration of a whole image.

mod pipeline;

use std::fmt;
use std::sync::Arc;

use cg_core::{LineSearch, Rule, Status, Stopping};

use crate::model::minimiser::{METHOD, Minimiser};
use crate::{Detector, Error, Image, Mask, Model};
use pipeline::Pipeline;

/// Finds the damaged samples of an image and replaces them. All others keep their exact values.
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
    detector: Detector,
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
    /// The samples that were taken for noise.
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
    /// find, as it does after JPEG compression.
    pub outliers_remain: bool,
}

impl Restorer {
    /// The steered model and the detector of extremes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the model.
    pub fn model(mut self, model: impl Into<Model>) -> Self {
        self.model = model.into();
        self
    }

    /// Chooses how the damaged samples are found.
    pub fn detector(mut self, detector: impl Into<Detector>) -> Self {
        self.detector = detector.into();
        self
    }

    /// Names the value that marks holes, as 0 does in many depth maps. A pixel that has it in every
    /// colour is filled in; with [`Detector::None`], no other is.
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
        let Self {
            model, detector, ..
        } = *self;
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
            .field("missing", &self.missing)
            .field("line_search", &self.line_search)
            .field("stopping", &self.stopping)
            .finish_non_exhaustive()
    }
}
