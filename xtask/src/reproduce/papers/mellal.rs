//! Mellal, Sellami and Hassan: Tables 1-2 and Figures 1-6.

use anyhow::Result;
use cg_bench::Metric::{FunctionEvaluations, Iterations, Time};
use cg_bench::{Chart, Contender, Protocol};
use cg_methods::LineSearch;
use cg_methods::catalogue::{DY, FR, HNBARMIL, HS, PRP};

use crate::reproduce::claim::Claim;
use crate::reproduce::experiment::{ExperimentSetup, Paper};
use crate::reproduce::findings::{Findings, safeguards};
use crate::reproduce::images::TestImage;
use crate::reproduce::measure::Measure::{self, Evaluations, Psnr, Seconds};
use crate::reproduce::restoration::{Case, Design, Restorations, USUAL_WINDOW};
use crate::reproduce::suite::{self, Shares};

pub const PAPER: Paper = Paper {
    name: "mellal",
    citation: "Mellal, Sellami and Hassan, \"Novel hybrid conjugate gradient technique based on the \
               Newton direction applied to image restoration problem\" (2025)",
    test_images: &[
        TestImage::public("lena-256", "chelsea-256"),
        TestImage::public("house-256", "coffee-256"),
        TestImage::public("elaine-512", "retina-512"),
        TestImage::public("cameraman-512", "camera-512"),
    ],
    problems: Some(problems),
    images,
};

const DENSITIES: &[u32] = &[50, 70, 90];

/// The paper's algorithm asks for sigma < 0.5, though its experiments use 0.9. The verdicts turn
/// on this, so both are run.
fn as_in_its_theory() -> Result<Protocol> {
    Ok(Protocol::named(PAPER.name)?.line_search(LineSearch::strong_wolfe(1e-4, 0.4)))
}

fn problems(setup: &ExperimentSetup) -> Result<Findings> {
    let all = suite::run(setup, &[])?;
    let classical = all.select(&["hnbarmil", "hs", "prp", "dy", "fr"])?;
    let hybrids = all.select(&["bafr", "bady", "hnbarmil"])?;
    let published = Shares {
        fewest_iterations: &[65.0, 60.0, 45.0, 35.0, 25.0],
        ..Shares::default()
    };
    let metrics = [Iterations, Time, FunctionEvaluations];
    let (first, first_charts) = suite::profiles("classical", &classical, &metrics, &published)?;
    let (second, second_charts) =
        suite::profiles("hybrids", &hybrids, &metrics, &Shares::default())?;
    let by_method = suite::by_method(&all);

    let text = "hnbarmil takes the fewest iterations on 65%";
    let mut claims = vec![Claim::share(text, &classical, Some(Iterations), 65.0)];
    for (text, group) in [
        ("hnbarmil leads the classical methods", &classical),
        ("bafr† leads the hybrids", &hybrids),
    ] {
        claims.extend(
            metrics.map(|metric| Claim::leads(format!("{text} by {metric}"), group, Some(metric))),
        );
    }
    claims.push(Claim::descends(&by_method[0]));

    let contenders = [HNBARMIL, HS, PRP, DY, FR].map(Contender::from);
    let tighter = suite::run_under(setup, as_in_its_theory()?, contenders.to_vec())?;
    let (mut third, _) = suite::profiles("tighter-search", &tighter, &metrics, &published)?;
    third.caption += " Here sigma is 0.4, within the bound of the paper's algorithm.";
    claims.extend([
        Claim::share(
            &format!("with sigma 0.4, {text}"),
            &tighter,
            Some(Iterations),
            65.0,
        ),
        Claim::leads(
            "with sigma 0.4, hnbarmil leads them by iterations",
            &tighter,
            Some(Iterations),
        ),
        Claim::leads(
            "with sigma 0.4, hnbarmil leads them by nf",
            &tighter,
            Some(FunctionEvaluations),
        ),
    ]);
    Ok(Findings {
        setting: "Table 1, Figure 1. Strong Wolfe, delta 1e-4, sigma 0.9, our first trial step*; \
                  max |g| < 1e-6, 5000 iterations.",
        claims,
        tables: vec![
            first,
            second,
            third,
            suite::runs(&all),
            safeguards(&by_method),
        ],
        charts: [first_charts, second_charts].concat(),
        image_rows: Vec::new(),
    })
}

fn images(setup: &ExperimentSetup) -> Result<Findings> {
    let design = |protocol: Protocol| Design {
        protocol: protocol.value_change(1e-4),
        methods: vec![HNBARMIL, FR],
        alpha: 100.0,
        densities: DENSITIES,
        windows: USUAL_WINDOW,
        measures: &[Psnr, Measure::Iterations, Evaluations, Seconds],
        published: include_str!("../../../published/mellal.csv"),
    };
    let results = design(Protocol::named(PAPER.name)?).run(setup)?;
    let tighter = design(as_in_its_theory()?).run(setup)?;
    let claims = vec![
        results.best(
            "hnbarmil takes fewer iterations than fr",
            Measure::Iterations,
        ),
        results.best("hnbarmil takes fewer evaluations than fr", Evaluations),
        results.judge(
            Claim::no_worse,
            "hnbarmil keeps or betters the PSNR of fr",
            Psnr,
            &[HNBARMIL, FR],
        ),
        tighter.best(
            "with sigma 0.4, hnbarmil takes fewer iterations than fr",
            Measure::Iterations,
        ),
    ];
    let setting = "Table 2, Figures 2-6. The two-phase objective*, alpha 100*, windows to 39*; strong \
                   Wolfe, delta 1e-4, sigma 0.9; a relative change in f of 1e-4.";
    results.findings(setting, claims, charts(&results))
}

/// Figure 6, for each image.
fn charts(results: &Restorations) -> Vec<(String, Chart)> {
    let chart = |(number, cases): (u32, &[Case])| {
        let chart = Chart::bars("Noise", "PSNR (dB)")
            .title(&cases[0].picture.label)
            .categories(cases.iter().map(|case| format!("{}%", case.density)));
        let groups: Vec<_> = cases.iter().map(|case| vec![case]).collect();
        (format!("psnr-{number}"), results.plot(chart, &groups, Psnr))
    };
    (1..)
        .zip(results.cases.chunks(DENSITIES.len()))
        .map(chart)
        .collect()
}
