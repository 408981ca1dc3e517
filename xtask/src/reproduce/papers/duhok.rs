//! The University of Duhok paper: its table and Figures 1-3.

use anyhow::Result;
use cg_bench::Metric::{FunctionEvaluations, Iterations};
use cg_methods::catalogue::{HS, HZ, PRP, TTBB};

use super::with_soulis_stop;
use crate::reproduce::claim::Claim;
use crate::reproduce::experiment::{ExperimentSetup, Paper};
use crate::reproduce::findings::{Findings, safeguards};
use crate::reproduce::images::TestImage;
use crate::reproduce::measure::Measure;
use crate::reproduce::restoration::{Design, USUAL_WINDOW};
use crate::reproduce::suite;

pub const PAPER: Paper = Paper {
    name: "duhok",
    citation: "A paper from the University of Duhok on a three-term method with Barzilai-Borwein \
               scaling, whose title and authors are missing from our copy",
    test_images: &[
        TestImage::public("lena-512", "camera-512"),
        TestImage::public("cameraman-256", "coffee-256"),
        TestImage::public("goldhill-512", "brick-512"),
        TestImage::public("boat-512", "cell-512"),
        // For its brain image.
        TestImage::private("retina-512"),
    ],
    problems: Some(problems),
    images,
};

fn problems(setup: &ExperimentSetup) -> Result<Findings> {
    let [low, high] = [TTBB.with("theta", 0.1)?, TTBB.with("theta", 0.9)?];
    let all = suite::run(setup, &[low, high])?;
    let against_rivals = |method| all.select(&[method, HS, PRP].map(|method| method.to_string()));
    let mut claims = Vec::new();
    for method in [TTBB, low, high] {
        for metric in [Iterations, FunctionEvaluations] {
            let text = format!("{method} leads by {metric}");
            claims.push(Claim::leads(text, &against_rivals(method)?, Some(metric)));
        }
    }
    let by_method = suite::by_method(&all);
    claims.push(Claim::descends(&by_method[0]));

    let (metrics, none) = ([Iterations, FunctionEvaluations], Default::default());
    let (profiles, charts) = suite::profiles("profiles", &against_rivals(TTBB)?, &metrics, &none)?;
    let (thetas, theta_charts) = suite::profiles("thetas", &all, &metrics, &none)?;
    Ok(Findings {
        setting: "Figures 1-2. 45 of Andrei's functions* at n = 100, ..., 1000*; theta 0.5* unless \
                  given; strong Wolfe, delta 1e-4*, sigma 0.1*; max |g| <= 1e-6*, 2000 iterations*.",
        claims,
        tables: vec![profiles, thetas, suite::runs(&all), safeguards(&by_method)],
        charts: [charts, theta_charts].concat(),
        image_rows: Vec::new(),
    })
}

fn images(setup: &ExperimentSetup) -> Result<Findings> {
    let design = Design {
        protocol: with_soulis_stop(setup)?,
        methods: vec![TTBB, PRP, HS, HZ],
        alpha: 100.0,
        densities: &[30, 50, 90],
        windows: USUAL_WINDOW,
        measures: &[Measure::Psnr, Measure::Iterations, Measure::Seconds],
        published: include_str!("../../../published/duhok.csv"),
    };
    let results = design.run(setup)?;
    let claims = vec![results.best("ttbb mostly gives the best PSNR", Measure::Psnr)];
    let setting = "Its table, Figure 3. Alpha 100*, windows to 39*, theta 0.5*; strong Wolfe, delta \
                   1e-4*, sigma 0.1*; a relative change in f of 1e-4* or 300 iterations*.";
    results.findings(setting, claims, Vec::new())
}
