//! Ishak, Azmi and Marjugi: Tables 1-2 and Figures 1-13.

use anyhow::{Context, Result};
use cg_bench::{Chart, Protocol, Reading, Verdict};
use cg_methods::catalogue::{MTT, MTT_REPAIRED, MTTHS, MZZ};
use cg_methods::{Rule, Step};

use crate::reproduce::claim::{Claim, Judgement};
use crate::reproduce::experiment::{ExperimentSetup, Item, Paper};
use crate::reproduce::findings::{Figure, Findings};
use crate::reproduce::images::TestImage;
use crate::reproduce::measure::Measure::{
    self, Evaluations, GradientNorm, Iterations, Psnr, Seconds, Ssim, VarianceError,
};
use crate::reproduce::restoration::{Case, Design, Restorations};

pub const PAPER: Paper = Paper {
    name: "ishak",
    citation: "Ishak, Azmi and Marjugi, \"A three-term PRP-DL method modification with application \
               in image denoising problem\" (2024)",
    test_images: &[
        // For Roro and Lung. The paper gives its images 300 pixels a side as well as 512, and runs to
        // its tolerance are long, so the stand-ins are small.
        TestImage::private("camera-256"),
        TestImage::private("retina-256"),
        TestImage::public("goldhill-512", "brick-256"),
    ],
    problems: None,
    images,
    items: &[
        Item::images("Table 1", "mtt beside mtths", "runs"),
        Item::images("Table 2", "mtt beside mzz", "runs"),
        Item::images(
            "Figure 1",
            "The clean images; Roro and Lung are not public",
            "*-noise10-window38",
        ),
        Item::images(
            "Figure 2",
            "Pictures at 10% noise, windows to 38",
            "*-noise10-window38",
        ),
        Item::images(
            "Figure 3",
            "Pictures at 10% noise, windows to 41",
            "*-noise10-window41",
        ),
        Item::images(
            "Figure 4",
            "Pictures at 10% noise, windows to 43",
            "*-noise10-window43",
        ),
        Item::images(
            "Figure 5",
            "Pictures at 30% noise, windows to 38",
            "*-noise30-window38",
        ),
        Item::images(
            "Figure 6",
            "Pictures at 30% noise, windows to 41",
            "*-noise30-window41",
        ),
        Item::images(
            "Figure 7",
            "Pictures at 30% noise, windows to 43",
            "*-noise30-window43",
        ),
        Item::images(
            "Figure 8",
            "Pictures at 50% noise, windows to 38",
            "*-noise50-window38",
        ),
        Item::images(
            "Figure 9",
            "Pictures at 50% noise, windows to 41",
            "*-noise50-window41",
        ),
        Item::images(
            "Figure 10",
            "Pictures at 50% noise, windows to 43",
            "*-noise50-window43",
        ),
        Item::images("Figure 11", "PSNR and SSIM", "psnr ssim"),
        Item::images("Figure 12", "Time and error", "seconds error"),
        Item::images(
            "Figure 13",
            "Overall means; its MSE is a multiple of its error",
            "overall-*",
        ),
    ],
};

const DENSITIES: &[u32] = &[10, 30, 50];
const WINDOWS: &[usize] = &[38, 41, 43];

fn images(setup: &ExperimentSetup) -> Result<Findings> {
    let design = Design {
        protocol: Protocol::named(PAPER.name)?,
        methods: vec![MTT, MTTHS, MZZ, MTT_REPAIRED],
        alpha: 100.0,
        densities: DENSITIES,
        doubtful_density: None,
        windows: WINDOWS,
        measures: &[
            Psnr,
            VarianceError,
            Ssim,
            Iterations,
            Evaluations,
            GradientNorm,
            Seconds,
        ],
        published: include_str!("../../../published/ishak.csv"),
    };
    let results = design.run(setup)?;
    let best = |text, measure, method| results.best_of(text, measure, &[method, MTTHS, MZZ]);
    let claims = vec![
        best("mtt gives the best PSNR", Psnr, MTT),
        best("mtt gives the least error", VarianceError, MTT),
        best("mtt gives the best SSIM", Ssim, MTT),
        best("mtt is the fastest", Seconds, MTT),
        best("mtt is the fastest, by nf", Evaluations, MTT),
        best(
            "mtt-repaired† is the fastest, by nf",
            Evaluations,
            MTT_REPAIRED,
        ),
        best_window("the window limit 38 gives the best PSNR", &results, Psnr),
        best_window("the window limit 38 gives the best SSIM", &results, Ssim),
        best_window("the window limit 38 is the fastest", &results, Seconds),
        lemma()?,
    ];
    let setting = "Tables 1-2, Figures 1-13. Alpha 100*; weak Wolfe, delta 1e-4*; |g| <= 1e-6, 2000 \
                   iterations*. The baseline has sigma 0.1*. The error is 100 MSE/(255^2/12).";
    results.findings(setting, claims, figures(&results))
}

fn best_window(text: &str, results: &Restorations, measure: Measure) -> Claim {
    results.claim(text, measure, |reading| {
        let by_window = |cases: &[Case]| {
            let sample = |case| results.sample(case, reading, MTT, measure);
            cases.iter().map(sample).collect()
        };
        let cases: Vec<_> = results.cases.chunks(WINDOWS.len()).map(by_window).collect();
        Judgement::best(measure, &cases)
    })
}

/// One step on f = (x1^2 + 3 x2^2)/2 from (4, 1), which meets the Wolfe conditions.
fn lemma() -> Result<Claim> {
    let step = Step::from_vectors(0.5, &[2.0, -1.5], &[4.0, 3.0], &[-4.0, -3.0]);
    let step = step.context("the vectors differ in length")?;
    let descent = MTT.direction(&step).slope(&step) / step.gg;
    let judgement = Judgement {
        verdict: Verdict::of(false, descent > -1.0),
        evidence: format!(
            "g'd = {descent:.6} |g|^2 after the step 0.5 from (4, 1) on (x1^2 + 3 x2^2)/2"
        ),
    };
    Ok(Claim {
        text: "mtt has g'd <= -|g|^2 (Lemma 1)".to_owned(),
        // The lemma is for any line search, so one counterexample settles it.
        judgements: vec![(Reading::Baseline, judgement)],
        timed: false,
    })
}

/// Figures 11 and 12 by density and window limit, and Figure 13 over everything.
fn figures(results: &Restorations) -> Vec<Figure> {
    let settings = || {
        DENSITIES
            .iter()
            .flat_map(|d| WINDOWS.iter().map(move |w| (*d, *w)))
    };
    let cases = |setting| {
        results
            .cases
            .iter()
            .filter(move |c| (c.density, c.window) == setting)
    };
    let groups: Vec<Vec<&Case>> = settings().map(|setting| cases(setting).collect()).collect();
    let everything = [results.cases.iter().collect()];
    let measures = [Psnr, Ssim, Seconds, VarianceError];
    let by_setting = measures.map(|measure| {
        let chart = Chart::lines(
            "Noise and window limit",
            &format!("Mean {}", measure.name()),
        )
        .categories(settings().map(|(density, window)| format!("{density}%\n{window}")));
        results.plot(measure.name().to_lowercase(), chart, &groups, measure)
    });
    let overall = measures.map(|measure| {
        let chart = Chart::bars("", &format!("Mean {}", measure.name()));
        let chart = chart.categories(["All images, densities and window limits"]);
        let name = format!("overall-{}", measure.name().to_lowercase());
        results.plot(name, chart, &everything, measure)
    });
    by_setting.into_iter().chain(overall).collect()
}
