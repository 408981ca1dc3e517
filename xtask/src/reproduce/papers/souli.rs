//! Souli, Ziadi, Bencherif-Madani and Khudhur: Tables 1-3 and Figures 1-6.

use anyhow::Result;
use cg_bench::Metric::{FunctionEvaluations, GradientEvaluations, Iterations, Time};

use super::with_soulis_stop;
use crate::reproduce::claim::Claim;
use crate::reproduce::experiment::{ExperimentSetup, Paper};
use crate::reproduce::findings::{Findings, safeguards};
use crate::reproduce::images::TestImage;
use crate::reproduce::labels::marked;
use crate::reproduce::measure::Measure::{self, Evaluations, FrobeniusError, Psnr, Seconds};
use crate::reproduce::restoration::{Design, USUAL_WINDOW};
use crate::reproduce::suite::{self, Shares};

pub const PAPER: Paper = Paper {
    name: "souli",
    citation: "Souli, Ziadi, Bencherif-Madani and Khudhur, \"A hybrid CG algorithm for nonlinear \
               unconstrained optimization with application in image restoration\" (2024)",
    test_images: &[
        TestImage::public("man-512", "camera-512"),
        TestImage::public("goldhill-512", "brick-512"),
        TestImage::public("boat-512", "cell-512"),
        TestImage::public("bridge-512", "retina-512"),
    ],
    problems: Some(problems),
    images,
};

fn problems(setup: &ExperimentSetup) -> Result<Findings> {
    let all = suite::run(setup, &[])?;
    let published = Shares {
        solved: &[94.0, 92.0, 91.0, 89.0, 90.0, 89.0, 94.0, 94.0],
        ..Shares::default()
    };
    let metrics = [Time, Iterations, FunctionEvaluations, GradientEvaluations];
    let (profiles, charts) = suite::profiles("profiles", &all, &metrics, &published)?;
    let others = ["prp", "epf", "rmil", "hsm-star", "thcg+"];
    let adhcg = all.select(&["cr", "adhcg1", "adhcg2"])?;
    let by_method = suite::by_method(&all);

    let mut claims = vec![Claim::share("cr solves 94%", &all, None, 94.0)];
    for method in adhcg.methods() {
        let group = all.select(&[&[method.as_str()][..], &others].concat())?;
        let text = format!("{} solves more than the five others", marked(method));
        claims.push(Claim::leads(text, &group, None));
    }
    claims.extend([
        Claim::leads("cr leads by iterations", &all, Some(Iterations)),
        Claim::leads("cr leads by nf and by ng", &all, Some(FunctionEvaluations)),
        Claim::leads("cr leads by time", &all, Some(Time)),
        Claim::share(
            "cr is faster than both ADHCG† on 78%",
            &adhcg,
            Some(Time),
            78.0,
        ),
        Claim::share(
            "cr is as fast as both ADHCG† on 78%, by nf",
            &adhcg,
            Some(FunctionEvaluations),
            78.0,
        ),
        Claim::descends(&by_method[0]),
    ]);
    Ok(Findings {
        setting: "Table 1, Figures 1-4. Strong Wolfe (weak for ADHCG), delta 1e-4, sigma 1e-3; \
                  max |g| <= 1e-6, 2000 iterations. Every evaluation gives the gradient, so ng = nf.",
        claims,
        tables: vec![profiles, suite::runs(&all), safeguards(&by_method)],
        charts,
        image_rows: Vec::new(),
    })
}

fn images(setup: &ExperimentSetup) -> Result<Findings> {
    let protocol = with_soulis_stop(setup)?;
    let design = Design {
        methods: protocol.methods().to_vec(),
        protocol,
        alpha: 100.0,
        densities: &[30, 70],
        windows: USUAL_WINDOW,
        measures: &[
            Psnr,
            FrobeniusError,
            Measure::Iterations,
            Evaluations,
            Seconds,
        ],
        published: include_str!("../../../published/souli.csv"),
    };
    let results = design.run(setup)?;
    let claims = vec![
        results.best("cr mostly gives the best PSNR", Psnr),
        results.best("cr is the fastest", Seconds),
        results.best("cr is the fastest, by evaluations", Evaluations),
    ];
    let setting = "Tables 2-3, Figures 5-6. Alpha 100*, windows to 39*; strong Wolfe (weak for \
                   ADHCG), delta 1e-4, sigma 1e-3; a relative change in f of 1e-4 or 300 iterations. \
                   The error is a ratio of Frobenius norms.";
    results.findings(setting, claims, Vec::new())
}
