//! Ishak, Azmi and Marjugi: Tables 1-2 and Figures 2-13.

use anyhow::{Context, Result};
use cg_bench::Chart;
use cg_methods::catalogue::{MTT, MTT_REPAIRED, MTTHS, MZZ};
use cg_methods::{Rule, Step};

use super::with_soulis_stop;
use crate::reproduce::claim::{Claim, Verdict};
use crate::reproduce::experiment::{ExperimentSetup, Paper};
use crate::reproduce::findings::Findings;
use crate::reproduce::images::TestImage;
use crate::reproduce::measure::Measure::{self, Evaluations, Psnr, Seconds, Ssim, VarianceError};
use crate::reproduce::restoration::{Case, Design, Restorations};

pub const PAPER: Paper = Paper {
    name: "ishak",
    citation: "Ishak, Azmi and Marjugi, \"A three-term PRP-DL method modification with application \
               in image denoising problem\" (2024)",
    test_images: &[
        // For Roro and Lung.
        TestImage::private("camera-512"),
        TestImage::private("retina-512"),
        TestImage::public("goldhill-512", "brick-512"),
    ],
    problems: None,
    images,
};

const DENSITIES: &[u32] = &[10, 30, 50];
const WINDOWS: &[usize] = &[38, 41, 43];

fn images(setup: &ExperimentSetup) -> Result<Findings> {
    let design = Design {
        protocol: with_soulis_stop(setup)?,
        methods: vec![MTT, MTTHS, MZZ, MTT_REPAIRED],
        alpha: 100.0,
        densities: DENSITIES,
        windows: WINDOWS,
        measures: &[Psnr, VarianceError, Ssim, Evaluations, Seconds],
        published: include_str!("../../../published/ishak.csv"),
    };
    let results = design.run(setup)?;
    let best =
        |text, measure, method| results.judge(Claim::best, text, measure, &[method, MTTHS, MZZ]);
    let claims = vec![
        best("mtt gives the best PSNR", Psnr, MTT),
        best("mtt gives the least error", VarianceError, MTT),
        best("mtt gives the best SSIM", Ssim, MTT),
        best("mtt is the fastest", Seconds, MTT),
        best("mtt is the fastest, by evaluations", Evaluations, MTT),
        best("mtt-repaired† gives the best PSNR", Psnr, MTT_REPAIRED),
        best_window("the window limit 38 gives the best PSNR", &results, Psnr),
        best_window("the window limit 38 gives the best SSIM", &results, Ssim),
        best_window("the window limit 38 is the fastest", &results, Seconds),
        lemma()?,
    ];
    let setting = "Tables 1-2, Figures 2-13. Alpha 100*; weak Wolfe, delta 1e-4*, sigma 0.1*; a \
                   relative change in f of 1e-4* or 300 iterations*. The error is 100 MSE/(255^2/12).";
    results.findings(setting, claims, charts(&results))
}

fn best_window(text: &str, results: &Restorations, measure: Measure) -> Claim {
    let samples = |cases: &[Case]| {
        cases
            .iter()
            .map(|c| results.sample(c, MTT, measure))
            .collect()
    };
    let cases: Vec<_> = results.cases.chunks(WINDOWS.len()).map(samples).collect();
    Claim::best(text, measure, &cases, "41, 43, with mtt")
}

/// One step on f = (x1^2 + 3 x2^2)/2 from (4, 1), which meets the Wolfe conditions.
fn lemma() -> Result<Claim> {
    let step = Step::from_vectors(0.5, &[2.0, -1.5], &[4.0, 3.0], &[-4.0, -3.0]);
    let step = step.context("the vectors differ in length")?;
    let descent = MTT.direction(&step).slope(&step) / step.gg;
    Ok(Claim {
        text: "mtt has g'd <= -|g|^2 (Lemma 1)".to_owned(),
        verdict: Verdict::of(false, descent > -1.0),
        evidence: format!(
            "g'd = {descent:.6} |g|^2 after the step 0.5 from (4, 1) on (x1^2 + 3 x2^2)/2"
        ),
        timed: false,
    })
}

/// Figures 11 and 12 by density and window limit, and Figure 13 over everything.
fn charts(results: &Restorations) -> Vec<(String, Chart)> {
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
        (
            measure.name().to_lowercase(),
            results.plot(chart, &groups, measure),
        )
    });
    let overall = measures.map(|measure| {
        let chart = Chart::bars("", &format!("Mean {}", measure.name()));
        let chart = chart.categories(["All images, densities and window limits"]);
        let name = format!("overall-{}", measure.name().to_lowercase());
        (name, results.plot(chart, &everything, measure))
    });
    [by_setting, overall].concat()
}
