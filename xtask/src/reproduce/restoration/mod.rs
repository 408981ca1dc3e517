//! An experiment on images: every method on every image, noise density, window limit and seed.
//!
//! The baseline is run on all the noise seeds. The other readings are run on the first alone, as
//! the papers use a single noisy image.

mod closeness;
mod outputs;
mod trial;

use anyhow::Result;
use cg_bench::{Contender, Protocol, Reading, Record, workers};
use cg_methods::Method;

use self::trial::{Job, Trial};
use super::claim::{Claim, Judgement, Samples};
use super::experiment::ExperimentSetup;
use super::images::Picture;
use super::measure::Measure;
use super::statistics::SEEDS;
use crate::progress;

/// The window limit where a paper gives none.
pub const USUAL_WINDOW: &[usize] = &[39];

pub struct Design {
    pub protocol: Protocol,
    /// The paper's own comes first.
    pub methods: Vec<Method>,
    pub alpha: f64,
    /// In percent.
    pub densities: &'static [u32],
    /// One of the densities whose printed figures look like those of another, and that other.
    pub doubtful_density: Option<(u32, u32)>,
    pub windows: &'static [usize],
    pub measures: &'static [Measure],
    /// A table of [`Published`](super::published::Published) rows.
    pub published: &'static str,
}

/// One image at one density and window limit.
pub struct Case {
    pub picture: Picture,
    pub density: u32,
    pub window: usize,
    /// One for each seed.
    trials: Vec<Trial>,
}

pub struct Restorations {
    design: Design,
    readings: Vec<Reading>,
    pub cases: Vec<Case>,
    /// Each image at the second of [`Design::doubtful_density`], in the baseline on the first seed.
    other_density: Vec<Case>,
}

impl Design {
    pub fn run(self, setup: &ExperimentSetup) -> Result<Restorations> {
        let contenders: Vec<_> = self.methods.iter().map(|m| Contender::from(*m)).collect();
        let mut readings = self.protocol.readings(&contenders);
        // The objective has no call for f alone, and no paper counts its gradients.
        readings.retain(|reading| !matches!(reading, Reading::LazyGradient(_)));

        let pictures = setup
            .paper
            .test_images
            .iter()
            .map(|image| setup.library.picture(image));
        let mut pictures = pictures.collect::<Result<Vec<_>>>()?;
        let mut densities = self.densities;
        if setup.quick {
            pictures.truncate(1);
            densities = &densities[..1];
        }
        let mut jobs = Vec::new();
        for picture in &pictures {
            let job = |density, seed, readings| Job {
                picture,
                density,
                seed,
                readings,
            };
            for &density in densities {
                jobs.push(job(density, SEEDS[0], &readings[..]));
                jobs.extend(
                    SEEDS[1..]
                        .iter()
                        .map(|seed| job(density, *seed, &readings[..1])),
                );
            }
            jobs.extend(
                self.doubtful_density
                    .map(|(_, other)| job(other, SEEDS[0], &readings[..1])),
            );
        }
        let label = format!("{}, images", setup.paper.name);
        let trials = progress::show(&label, jobs.len(), |tick| {
            let trials = workers::map(&jobs, |job| job.run(&self), |_| tick())?;
            trials.into_iter().collect::<Result<Vec<_>>>()
        })?;

        let mut cases: Vec<Case> = Vec::new();
        for (job, by_window) in jobs.iter().zip(trials) {
            if job.seed == SEEDS[0] {
                cases.extend(self.windows.iter().map(|&window| Case {
                    picture: job.picture.clone(),
                    density: job.density,
                    window,
                    trials: Vec::new(),
                }));
            }
            let first = cases.len() - self.windows.len();
            for (case, trial) in cases[first..].iter_mut().zip(by_window) {
                case.trials.push(trial);
            }
        }
        let is_printed = |case: &Case| self.densities.contains(&case.density);
        let (cases, other_density) = cases.into_iter().partition(is_printed);
        Ok(Restorations {
            design: self,
            readings,
            cases,
            other_density,
        })
    }
}

impl Restorations {
    /// A method's figures in one case and reading, by seed. There are none if the design lacks the
    /// method or the measure.
    pub fn sample(
        &self,
        case: &Case,
        reading: Reading,
        method: Method,
        measure: Measure,
    ) -> Vec<f64> {
        let Design {
            methods, measures, ..
        } = &self.design;
        let row = methods.iter().position(|known| *known == method);
        let column = measures.iter().position(|known| *known == measure);
        let figure = |trial: &Trial| Some(trial.runs_in(reading)?[row?].figures[column?]);
        case.trials.iter().filter_map(figure).collect()
    }

    /// Each method's runs in one reading, at the first window limit.
    fn by_method(&self, reading: Reading) -> Vec<Vec<&Record>> {
        let trials = || self.distinct_cases().flat_map(|case| &case.trials);
        let runs =
            |method: usize| trials().filter_map(move |t| Some(&t.runs_in(reading)?[method].record));
        (0..self.design.methods.len())
            .map(|method| runs(method).collect())
            .collect()
    }

    /// The cases at the first window limit. The others repeat their noisy images.
    pub fn distinct_cases(&self) -> impl Iterator<Item = &Case> {
        self.cases.iter().step_by(self.design.windows.len())
    }

    /// The samples of `methods` in each of `cases`.
    pub fn samples<'a>(
        &self,
        cases: impl Iterator<Item = &'a Case>,
        reading: Reading,
        methods: &[Method],
        measure: Measure,
    ) -> Vec<Samples> {
        let of_case = |case| {
            methods
                .iter()
                .map(|m| self.sample(case, reading, *m, measure))
                .collect()
        };
        cases.map(of_case).collect()
    }

    /// A claim about `measure`, as `judge` finds it in each reading.
    pub fn claim(
        &self,
        text: &str,
        measure: Measure,
        judge: impl Fn(Reading) -> Judgement,
    ) -> Claim {
        Claim {
            text: text.to_owned(),
            judgements: self.readings.iter().map(|r| (*r, judge(*r))).collect(),
            timed: measure == Measure::Seconds,
        }
    }

    /// That the first of `methods` is better than the others.
    pub fn best_of(&self, text: &str, measure: Measure, methods: &[Method]) -> Claim {
        self.claim(text, measure, |reading| {
            Judgement::best(
                measure,
                &self.samples(self.distinct_cases(), reading, methods, measure),
            )
        })
    }

    /// That the paper's method is better than all the others.
    pub fn best(&self, text: &str, measure: Measure) -> Claim {
        self.best_of(text, measure, &self.design.methods)
    }
}
