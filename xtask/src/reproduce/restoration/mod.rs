//! An experiment on images: every method on every image, noise density, window limit and seed.

mod outputs;

use std::time::Instant;

use anyhow::Result;
use cg_bench::{Protocol, Record, workers};
use cg_imaging::files::{Format, ImageFile};
use cg_imaging::{Channels, Image, Noise, TwoPhase};
use cg_methods::Method;

use super::claim::Claim;
use super::experiment::ExperimentSetup;
use super::images::Picture;
use super::labels::marked;
use super::measure::Measure;
use super::statistics::{SEEDS, Sample};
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

/// Every method on one noisy image.
struct Trial {
    /// For each method, its run and its figure for each measure.
    runs: Vec<(Record, Vec<f64>)>,
    /// PNG files of the clean, the noisy and each restored image, if they are to be shown.
    files: Vec<Vec<u8>>,
}

pub struct Restorations {
    design: Design,
    pub cases: Vec<Case>,
}

impl Design {
    pub fn run(self, setup: &ExperimentSetup) -> Result<Restorations> {
        let mut cases = Vec::new();
        for test_image in setup.paper.test_images {
            let picture = setup.library.picture(test_image)?;
            for &density in self.densities {
                cases.extend(self.windows.iter().map(|&window| Case {
                    picture: picture.clone(),
                    density,
                    window,
                    trials: Vec::new(),
                }));
            }
        }
        if setup.quick {
            cases.truncate(self.windows.len());
        }
        let jobs: Vec<_> = cases
            .iter()
            .flat_map(|case| SEEDS.map(|seed| (case, seed)))
            .collect();
        let trials = progress::show(
            &format!("{}, images", setup.paper.name),
            jobs.len(),
            |tick| {
                let trials =
                    workers::map(&jobs, |(case, seed)| self.trial(case, *seed), |_| tick())?;
                trials.into_iter().collect::<Result<Vec<_>>>()
            },
        )?;
        for (index, trial) in trials.into_iter().enumerate() {
            cases[index / SEEDS.len()].trials.push(trial);
        }
        Ok(Restorations {
            design: self,
            cases,
        })
    }

    fn trial(&self, case: &Case, seed: u64) -> Result<Trial> {
        let clean = &case.picture.image;
        let noise = Noise::salt_and_pepper(f64::from(case.density) / 100.0).seed(seed);
        let noisy = noise.apply(clean)?;
        let is_shown = seed == SEEDS[0] && case.window == self.windows[0];
        let mut files = if is_shown {
            vec![png(clean.clone())?, png(noisy.clone())?]
        } else {
            Vec::new()
        };

        let clock = Instant::now();
        let mut problem = TwoPhase::new()
            .alpha(self.alpha)
            .window(case.window)
            .problem::<f64>(&noisy)?;
        let detection = clock.elapsed();
        let mut runs = Vec::new();
        for method in &self.methods {
            let (solver, mut u) = (self.protocol.solver(&(*method).into()), problem.start());
            let clock = Instant::now();
            let report = solver.run(&mut problem, &mut u)?;
            let mut run = Record::new(&case.picture.label, &method.to_string(), report.converged());
            run.seconds = Some((detection + clock.elapsed()).as_secs_f64());
            run.iterations = Some(report.iterations);
            run.function_evaluations = Some(report.function_evaluations);
            run.restarts = Some(report.restarts.into());

            let restored = problem.image(&u)?;
            let figures = self
                .measures
                .iter()
                .map(|measure| measure.of(&run, clean, &restored));
            let figures = figures.collect::<Result<_>>()?;
            runs.push((run, figures));
            if is_shown {
                let bytes = u.iter().map(|level| level.round() as u8).collect();
                files.push(png(Image::new(
                    clean.width(),
                    clean.height(),
                    Channels::Grey,
                    bytes,
                )?)?);
            }
        }
        Ok(Trial { runs, files })
    }
}

fn png(image: Image) -> Result<Vec<u8>> {
    Ok(ImageFile::from(image).encode(Format::Png)?.0)
}

impl Restorations {
    /// A method's figures in one case; NaN if the design lacks the method or the measure.
    pub fn sample(&self, case: &Case, method: Method, measure: Measure) -> Sample {
        let Design {
            methods, measures, ..
        } = &self.design;
        let row = methods.iter().position(|known| *known == method);
        let column = measures.iter().position(|known| *known == measure);
        let figure = |trial: &Trial| Some(trial.runs[row?].1[column?]);
        std::array::from_fn(|seed| figure(&case.trials[seed]).unwrap_or(f64::NAN))
    }

    /// Each method's runs.
    pub fn by_method(&self) -> Vec<Vec<&Record>> {
        let trials = || self.cases.iter().flat_map(|case| &case.trials);
        let column = |method: usize| trials().map(|trial| &trial.runs[method].0).collect();
        (0..self.design.methods.len()).map(column).collect()
    }

    /// The cases at the first window limit. The others repeat their noisy images.
    pub fn distinct_cases(&self) -> impl Iterator<Item = &Case> {
        self.cases.iter().step_by(self.design.windows.len())
    }

    /// Judges the first of `methods` against the others, by a rule of [`Claim`].
    pub fn judge(
        &self,
        rule: fn(&str, Measure, &[Vec<Sample>], &str) -> Claim,
        text: &str,
        measure: Measure,
        methods: &[Method],
    ) -> Claim {
        let samples = |case| {
            methods
                .iter()
                .map(|m| self.sample(case, *m, measure))
                .collect()
        };
        let cases: Vec<_> = self.distinct_cases().map(samples).collect();
        let rivals: Vec<_> = methods[1..]
            .iter()
            .map(|method| marked(method.name()))
            .collect();
        rule(text, measure, &cases, &rivals.join(", "))
    }

    /// That the paper's method is better than all the others.
    pub fn best(&self, text: &str, measure: Measure) -> Claim {
        self.judge(Claim::best, text, measure, &self.design.methods)
    }
}
