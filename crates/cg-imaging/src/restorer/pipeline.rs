//! The steps from a noisy image to a restored one: detect, then restore what is damaged.

use cg_core::LineSearch;

use super::{Restoration, mosaic};
use crate::detect::{Detection, Predictions, Predictor, adaptive_median, auto, detect, outliers};
use crate::image::damage::{Damage, Observed};
use crate::image::levels::Levels;
use crate::image::plane::Plane;
use crate::model::minimiser::{METHOD, Minimiser, SolveStats};
use crate::model::steered::{Estimate, SolverPool};
use crate::model::two_phase::tiles::Tiles;
use crate::{Detector, Error, Finding, Image, Mask, Model, Range, TwoPhase};

/// Empirical: a tighter tolerance gains a grey image only hundredths of a decibel.
const GREY_TOLERANCE: f64 = 1.0 / 6.0;

pub(super) struct Pipeline<'a> {
    pub model: Model,
    pub detector: Detector,
    pub minimiser: Minimiser<'a>,
    pub missing: Option<f32>,
    pub mosaic: Option<bool>,
    /// Whether the line search is the user's, or that of the user's rule.
    pub search_chosen: bool,
    /// Whether the stopping rule is the user's, which is then followed exactly.
    pub stopping_chosen: bool,
}

/// A restored image, with the replaced samples of each colour.
type Outcome = (Image, Vec<Plane<bool>>, SolveStats, Vec<Finding>);

impl Pipeline<'_> {
    pub fn run(&self, image: &Image, mask: Option<&Mask>) -> Result<Restoration, Error> {
        let guess = || self.detector == Detector::Auto && auto::mosaic::is_mosaic(image);
        match self.mosaic.unwrap_or_else(guess) {
            true => {
                let known = known_damage(image, mask, self.missing)?.mask.swap_remove(0);
                mosaic::restore(image, &known, |quarters, mask| {
                    self.run_on_picture(quarters, Some(mask))
                })
            }
            false => self.run_on_picture(image, mask),
        }
    }

    fn run_on_picture(&self, image: &Image, mask: Option<&Mask>) -> Result<Restoration, Error> {
        let (range, extremes) = (image.range(), self.detector == Detector::Extremes);
        let nothing_known = mask.is_none() && self.missing.is_none();
        let (restored, planes, stats, findings) = match self.model {
            // Other damage can leave holes far wider than a tile's margin.
            Model::TwoPhase(model)
                if extremes && nothing_known && !self.stopping_chosen && image.is_finite() =>
            {
                self.two_phase_in_tiles(model, image, range)?
            }
            _ => self.on_planes(
                known_damage(image, mask, self.missing)?,
                Observed::new(image, range),
            )?,
        };
        let mask = Mask { planes };
        let replaced_samples = mask.count();
        // Scan all rows for outliers only if under one sample in 100 pixels was replaced.
        let thorough = replaced_samples < image.width() * image.height() / 100;
        // The adaptive median leaves specks of dense noise, which another detector would not mend.
        let worth_scanning = thorough || matches!(self.model, Model::Steered(_));
        let levels = || Levels::of(image, range);
        let outliers_remain = match self.detector {
            Detector::Extremes => {
                worth_scanning
                    && !image.is_two_tone(range)
                    && outliers::has_outliers(&restored, levels(), thorough)
            }
            Detector::Auto => {
                findings.iter().any(auto::is_beyond_repair)
                    || (!image.is_two_tone(range) && auto::has_damage(&restored, range, levels()))
            }
            Detector::Outliers(_) | Detector::None => false,
        };
        Ok(Restoration {
            outliers_remain,
            image: restored,
            replaced_samples,
            findings,
            detector: self.detector,
            mask,
            iterations: stats.iterations,
            evaluations: stats.evaluations,
            unfinished: stats.unfinished,
        })
    }

    fn two_phase_in_tiles(
        &self,
        model: TwoPhase,
        image: &Image,
        range: Range,
    ) -> Result<Outcome, Error> {
        let (mut restored, mut planes, mut stats) = (image.clone(), vec![], SolveStats::default());
        let mut minimiser = self.minimiser;
        if !self.search_chosen {
            minimiser.line_search = model.search_in_tiles();
        }
        for channel in 0..image.channels().colours() {
            let noisy = image.view(channel, range);
            let candidates = adaptive_median::candidates(noisy, model.window);
            let tiles = Tiles {
                alpha: model.alpha,
                noisy,
                candidates: &candidates,
                minimiser: &minimiser,
            };
            stats = stats.merge_parallel(tiles.restore(&mut restored)?);
            planes.push(candidates);
        }
        Ok((restored, planes, stats, Vec::new()))
    }

    fn on_planes(&self, known: Damage, mut input: Observed) -> Result<Outcome, Error> {
        let detection = match (self.detector, self.model) {
            (Detector::Auto, _) => Detection::Auto,
            (Detector::None, _) => Detection::None,
            (Detector::Extremes, Model::Steered(_)) => Detection::Extremes,
            (Detector::Extremes, Model::TwoPhase(TwoPhase { window, .. })) => {
                Detection::AdaptiveMedian { window }
            }
            (Detector::Outliers(settings), _) => Detection::Outliers(settings),
        };
        let limits = input.levels.range(input.range);
        let (mut damage, findings) = detect(
            detection,
            &mut input,
            known,
            &mut SteeredPredictor(limits, SolverPool::default()),
        )?;
        let mut minimiser = self.minimiser;
        let original = damage.measurements.as_ref().map(|_| input.image.clone());
        let (image, stats) = match self.model {
            Model::Steered(model) => {
                if damage.mask.len() == 1 && !self.stopping_chosen {
                    minimiser.stopping = minimiser.stopping.gradient(GREY_TOLERANCE);
                }
                model.restore(input, &mut damage, &minimiser)?
            }
            Model::TwoPhase(model) => model.restore(input, &mut damage, &minimiser)?,
        };
        for (channel, mask) in damage.mask.iter_mut().enumerate() {
            if let Some(original) = &original {
                *mask = mask.or(&image.differs_from(original, channel));
            }
        }
        for (mask, corrected) in damage.mask.iter_mut().zip(&damage.corrected) {
            *mask = mask.or(corrected);
        }
        Ok((image, damage.mask, stats, findings))
    }
}

/// The mask's samples, the `missing` pixels, and the samples that are not finite.
fn known_damage(image: &Image, mask: Option<&Mask>, missing: Option<f32>) -> Result<Damage, Error> {
    let holes = missing.map(|value| image.pixels_equal_to(value));
    let mut damage = Damage::default();
    for channel in 0..image.channels().colours() {
        let mut known = image.non_finite(channel);
        if let Some(mask) = mask {
            known = known.or(&mask.plane_for(image, channel)?);
        }
        if let Some(holes) = &holes {
            known = known.or(holes);
        }
        if !known.values.contains(&false) {
            return Err(Error::NothingIntact);
        }
        damage.mask.push(known);
    }
    if damage.mask.iter().any(|known| known.count() > 0) {
        damage.holes = damage.mask.clone();
    }
    Ok(damage)
}

/// The steered model as the detectors use it, with the limits of the grey levels.
struct SteeredPredictor(Range, SolverPool);

impl Predictor for SteeredPredictor {
    fn predict(
        &mut self,
        planes: &mut [Plane<f32>],
        masks: &[Plane<bool>],
        first: bool,
    ) -> Result<Predictions, Error> {
        // Fixed, so that what is detected does not depend on the user's formula.
        let minimiser = Minimiser {
            rule: &METHOD,
            line_search: LineSearch::strong_wolfe(1e-4, 0.4),
            stopping: Model::default().stopping().gradient(0.25),
        };
        let (limits, solvers) = (self.0, &self.1);
        let mut estimate = Estimate {
            planes,
            masks,
            measurements: None,
            limits,
            solvers,
        };
        if first {
            estimate.fill();
        }
        estimate.run_round(&minimiser, first, 1.0)?;
        Ok(estimate.predict())
    }
}
