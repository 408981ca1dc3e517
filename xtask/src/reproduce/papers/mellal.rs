//! Mellal, Sellami and Hassan: Tables 1-2 and Figures 1-6.

use anyhow::Result;
use cg_bench::Metric::{FunctionEvaluations, Iterations, Time};
use cg_bench::{Chart, Protocol};
use cg_methods::catalogue::{FR, HNBARMIL};

use crate::reproduce::claim::Judgement;
use crate::reproduce::experiment::{ExperimentSetup, Item, Paper};
use crate::reproduce::findings::{Figure, Findings};
use crate::reproduce::images::TestImage;
use crate::reproduce::measure::Measure::{self, Evaluations, Psnr, Seconds};
use crate::reproduce::restoration::{Case, Design, Restorations, USUAL_WINDOW};
use crate::reproduce::suite::{Grid, Shares};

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
    items: &[
        Item::problems(
            "Table 1",
            "The problems; the starts are in the suite mellal",
            "runs",
        ),
        Item::images("Table 2", "Results on images", "runs"),
        Item::problems(
            "Figure 1",
            "Iterations, time and nf, in two groups",
            "classical-* hybrids-*",
        ),
        Item::images("Figure 2", "Pictures of House", "image2-*-*"),
        Item::images("Figure 3", "Pictures of Elaine", "image3-*-*"),
        Item::images("Figure 4", "Pictures of Cameraman", "image4-*-*"),
        Item::images("Figure 5", "Pictures of Lena", "image1-*-*"),
        Item::images("Figure 6", "PSNR as bars", "psnr-*"),
    ],
};

const DENSITIES: &[u32] = &[50, 70, 90];

/// The paper says that `hnbarmil` maintains the PSNR of `fr`, and its Table 2 has it this many dB
/// lower, for House at 70%.
const PSNR_MARGIN: f64 = 0.12;

fn problems(setup: &ExperimentSetup) -> Result<Findings> {
    let all = Grid::run(setup, Protocol::named(PAPER.name)?)?;
    let classical = all.select(&["hnbarmil", "hs", "prp", "dy", "fr"])?;
    let hybrids = all.select(&["bafr", "bady", "hnbarmil"])?;
    let published = Shares {
        fewest_iterations: &[65.0, 60.0, 45.0, 35.0, 25.0],
        ..Shares::default()
    };
    let metrics = [Iterations, Time, FunctionEvaluations];
    let (first, mut figures) = classical.profiles("classical", &metrics, &published)?;
    let (second, more_figures) = hybrids.profiles("hybrids", &metrics, &Shares::default())?;
    figures.extend(more_figures);
    let closeness = classical.closeness(
        "with the fewest iterations",
        1.0,
        published.fewest_iterations,
    )?;

    let mut claims = Vec::new();
    for (text, tau, percent) in [
        ("hnbarmil takes the fewest iterations on 65%", 1.0, 65.0),
        ("hnbarmil is within 1.5 of the fewest on 80%", 1.5, 80.0),
    ] {
        claims.push(classical.share(text, Iterations, tau, percent)?);
    }
    for (text, group) in [
        ("hnbarmil leads the classical methods", &classical),
        ("bafr† leads the hybrids", &hybrids),
    ] {
        for metric in metrics {
            claims.push(group.leads(&format!("{text} by {metric}"), Some(metric))?);
        }
    }
    claims.push(all.descends()?);
    Ok(Findings {
        setting: "Table 1, Figure 1. Strong Wolfe, delta 1e-4; max |g| < 1e-6, 5000 iterations. The \
                  baseline has the experiments' sigma 0.9; the paper's algorithm asks for less than 0.5.",
        claims,
        tables: vec![closeness, first, second, all.runs(), all.safeguards()],
        figures,
        image_rows: Vec::new(),
    })
}

fn images(setup: &ExperimentSetup) -> Result<Findings> {
    let design = Design {
        protocol: Protocol::named(PAPER.name)?.value_change(1e-4),
        methods: vec![HNBARMIL, FR],
        alpha: 100.0,
        densities: DENSITIES,
        doubtful_density: None,
        windows: USUAL_WINDOW,
        measures: &[Psnr, Measure::Iterations, Evaluations, Seconds],
        published: include_str!("../../../published/mellal.csv"),
    };
    let results = design.run(setup)?;
    let claims = vec![
        results.best(
            "hnbarmil takes fewer iterations than fr",
            Measure::Iterations,
        ),
        results.best("hnbarmil takes fewer evaluations than fr", Evaluations),
        results.claim(
            "hnbarmil keeps the PSNR of fr, to 0.12 dB",
            Psnr,
            |reading| {
                let cases = results.samples(results.cases.iter(), reading, &[HNBARMIL, FR], Psnr);
                Judgement::no_worse(Psnr, &cases, PSNR_MARGIN)
            },
        ),
    ];
    let setting = "Table 2, Figures 2-6. The two-phase objective*, alpha 100*, windows to 39*; strong \
                   Wolfe, delta 1e-4; a relative change in f of 1e-4. The baseline has sigma 0.9.";
    results.findings(setting, claims, figures(&results))
}

/// Figure 6, for each image.
fn figures(results: &Restorations) -> Vec<Figure> {
    let figure = |(number, cases): (u32, &[Case])| {
        let chart = Chart::bars("Noise", "PSNR (dB)")
            .title(&cases[0].picture.label)
            .categories(cases.iter().map(|case| format!("{}%", case.density)));
        let groups: Vec<_> = cases.iter().map(|case| vec![case]).collect();
        results.plot(format!("psnr-{number}"), chart, &groups, Psnr)
    };
    let images = results.cases.chunks(DENSITIES.len());
    (1..).zip(images).map(figure).collect()
}
