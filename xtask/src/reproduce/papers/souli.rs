//! Souli, Ziadi, Bencherif-Madani and Khudhur: Tables 1-3 and Figures 1-6.

use anyhow::Result;
use cg_bench::Metric::{FunctionEvaluations, GradientEvaluations, Iterations, Time};
use cg_bench::Protocol;

use super::with_soulis_stop;
use crate::reproduce::experiment::{ExperimentSetup, Item, Paper};
use crate::reproduce::findings::Findings;
use crate::reproduce::images::TestImage;
use crate::reproduce::labels::marked;
use crate::reproduce::measure::Measure::{self, Evaluations, FrobeniusError, Psnr, Seconds};
use crate::reproduce::restoration::{Design, USUAL_WINDOW};
use crate::reproduce::suite::{Grid, Shares};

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
    items: &[
        Item::problems(
            "Table 1",
            "The problems; the starts are in the suite souli",
            "runs",
        ),
        Item::images("Table 2", "Results at 30% noise", "runs densities"),
        Item::images("Table 3", "Results at 70% noise", "runs"),
        Item::problems("Figure 1", "Time", "profiles-time"),
        Item::problems("Figure 2", "Iterations", "profiles-iterations"),
        Item::problems("Figure 3", "Evaluations of f", "profiles-nf"),
        Item::problems("Figure 4", "Evaluations of the gradient", "profiles-ng"),
        Item::images("Figure 5", "Pictures at 30% noise", "*-noise30-*"),
        Item::images("Figure 6", "Pictures at 70% noise", "*-noise70-*"),
    ],
};

fn problems(setup: &ExperimentSetup) -> Result<Findings> {
    // The paper draws nf and ng apart, so its search does not always evaluate both.
    let all = Grid::run(setup, Protocol::named(PAPER.name)?.lazy_gradient(true))?;
    let published = Shares {
        solved: &[94.0, 92.0, 91.0, 89.0, 90.0, 89.0, 94.0, 94.0],
        ..Shares::default()
    };
    let metrics = [Time, Iterations, FunctionEvaluations, GradientEvaluations];
    let (profiles, figures) = all.profiles("profiles", &metrics, &published)?;
    let closeness = all.closeness("solved", f64::INFINITY, published.solved)?;

    let leaders = ["cr", "adhcg1", "adhcg2"];
    let mut claims = vec![all.share("cr solves 94%", Iterations, f64::INFINITY, 94.0)?];
    for method in leaders {
        let group = all.select(&[method, "prp", "epf", "rmil", "hsm-star", "thcg+"])?;
        let text = format!("{} solves more than the five others", marked(method));
        claims.push(group.leads(&text, None)?);
    }
    for metric in metrics {
        claims.push(all.leads(&format!("cr leads by {metric}"), Some(metric))?);
    }
    for metric in [Time, FunctionEvaluations] {
        let text = format!("cr is as fast as both ADHCG† on 78%, by {metric}");
        claims.push(all.select(&leaders)?.share(&text, metric, 1.0, 78.0)?);
    }
    claims.push(all.descends()?);
    Ok(Findings {
        setting: "Table 1, Figures 1-4. Strong Wolfe (weak for ADHCG), delta 1e-4, sigma 1e-3, with \
                  the gradient only where the search needs it; max |g| <= 1e-6, 2000 iterations.",
        claims,
        tables: vec![closeness, profiles, all.runs(), all.safeguards()],
        figures,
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
        doubtful_density: Some((30, 35)),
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
