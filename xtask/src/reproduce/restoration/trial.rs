//! Restores one noisy image with every method.

use std::time::Instant;

use anyhow::Result;
use cg_bench::{Contender, Reading, Record};
use cg_imaging::files::{Format, ImageFile};
use cg_imaging::two_phase::Problem;
use cg_imaging::{Channels, Image, Noise, TwoPhase};

use super::Design;
use crate::reproduce::images::Picture;
use crate::reproduce::measure::Measure;
use crate::reproduce::statistics::SEEDS;

/// One noisy image, and the readings to restore it in.
pub struct Job<'a> {
    pub picture: &'a Picture,
    pub density: u32,
    pub seed: u64,
    /// The baseline comes first.
    pub readings: &'a [Reading],
}

/// The results of a [`Job`] at one window limit.
#[derive(Clone)]
pub struct Trial {
    /// In each reading, a run for each method.
    runs: Vec<(Reading, Vec<Run>)>,
    /// For the first seed, PNG files of the clean, the noisy and the baseline's restored images.
    pub files: Vec<Vec<u8>>,
}

#[derive(Clone)]
pub struct Run {
    pub record: Record,
    /// One for each measure of the design.
    pub figures: Vec<f64>,
}

impl Trial {
    pub fn runs_in(&self, reading: Reading) -> Option<&[Run]> {
        let found = self.runs.iter().find(|(known, _)| *known == reading);
        found.map(|(_, runs)| runs.as_slice())
    }

    /// With the first phase's time added to that of each run.
    fn after_detection(mut self, design: &Design, seconds: f64) -> Self {
        if let Some(column) = design.measures.iter().position(|m| *m == Measure::Seconds) {
            let runs = self.runs.iter_mut().flat_map(|(_, runs)| runs);
            runs.for_each(|run| run.figures[column] += seconds);
        }
        self
    }
}

impl Job<'_> {
    /// A trial for each window limit.
    pub fn run(&self, design: &Design) -> Result<Vec<Trial>> {
        let noise = Noise::salt_and_pepper(f64::from(self.density) / 100.0).seed(self.seed);
        let noisy = noise.apply(&self.picture.image)?;
        let mut trials = Vec::new();
        let mut last: Option<(Vec<f64>, Trial)> = None;
        for &window in design.windows {
            let clock = Instant::now();
            let model = TwoPhase::new().alpha(design.alpha).window(window);
            let mut problem = model.problem::<f64>(&noisy)?;
            let seconds = clock.elapsed().as_secs_f64();
            // The candidates are the pixels that the median changed, so an equal start means an
            // equal problem, which need not be solved again.
            let start = problem.start();
            let trial = match last.take().filter(|(known, _)| *known == start) {
                Some((_, trial)) => trial,
                None => self.restore(design, &mut problem, &noisy)?,
            };
            trials.push(trial.clone().after_detection(design, seconds));
            last = Some((start, trial));
        }
        Ok(trials)
    }

    fn restore(&self, design: &Design, problem: &mut Problem, noisy: &Image) -> Result<Trial> {
        let clean = &self.picture.image;
        let mut trial = Trial {
            runs: Vec::new(),
            files: Vec::new(),
        };
        let is_shown = self.seed == SEEDS[0];
        if is_shown {
            trial.files = vec![png(clean.clone())?, png(noisy.clone())?];
        }
        for &reading in self.readings {
            let mut runs = Vec::new();
            for (index, method) in design.methods.iter().enumerate() {
                let contender = Contender::from(*method);
                let is_baseline = reading == Reading::Baseline;
                if !is_baseline && !design.protocol.changes(reading, &contender) {
                    runs.push(trial.runs[0].1[index].clone());
                    continue;
                }
                let solver = design.protocol.under(reading).solver(&contender);
                let mut u = problem.start();
                let clock = Instant::now();
                let report = solver.run(problem, &mut u)?;
                let seconds = clock.elapsed().as_secs_f64();

                let mut record =
                    Record::new(&self.picture.label, contender.name(), report.converged());
                record.iterations = Some(report.iterations);
                record.restarts = Some(report.restarts.into());
                let restored = problem.image(&u)?;
                let figures = design
                    .measures
                    .iter()
                    .map(|m| m.of(&report, seconds, clean, &restored));
                runs.push(Run {
                    record,
                    figures: figures.collect::<Result<_>>()?,
                });
                if is_shown && is_baseline {
                    let bytes = u.iter().map(|level| level.round() as u8).collect();
                    let image = Image::new(clean.width(), clean.height(), Channels::Grey, bytes)?;
                    trial.files.push(png(image)?);
                }
            }
            trial.runs.push((reading, runs));
        }
        Ok(trial)
    }
}

fn png(image: Image) -> Result<Vec<u8>> {
    Ok(ImageFile::from(image).encode(Format::Png)?.0)
}
