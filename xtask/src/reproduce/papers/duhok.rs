//! The University of Duhok paper: its table and Figures 1-3.

use anyhow::Result;
use cg_bench::Metric::{FunctionEvaluations, Iterations};
use cg_bench::Protocol;
use cg_methods::catalogue::{HS, HZ, PRP, TTBB};

use super::with_soulis_stop;
use crate::reproduce::experiment::{ExperimentSetup, Item, Paper};
use crate::reproduce::findings::Findings;
use crate::reproduce::images::TestImage;
use crate::reproduce::measure::Measure;
use crate::reproduce::restoration::{Design, USUAL_WINDOW};
use crate::reproduce::suite::{Grid, Shares};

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
    items: &[
        Item::problems(
            "Figure 1",
            "Iterations; its 45 functions are not named",
            "profiles-iterations",
        ),
        Item::problems("Figure 2", "Evaluations of f", "profiles-nf"),
        Item::images("Figure 3", "Pictures at 90% noise", "*-noise90-*"),
        Item::images(
            "Table",
            "PSNR; its brain image is not public",
            "runs densities",
        ),
    ],
};

fn problems(setup: &ExperimentSetup) -> Result<Findings> {
    let grid = Grid::run(setup, Protocol::named(PAPER.name)?)?;
    let metrics = [Iterations, FunctionEvaluations];
    let (profiles, figures) = grid.profiles("profiles", &metrics, &Shares::default())?;
    Ok(Findings {
        setting: "Figures 1-2. 45 of Andrei's functions* at n = 100, ..., 1000*; strong Wolfe, delta \
                  1e-4*; |g| <= 1e-6*, 2000 iterations*. The baseline has sigma 0.1* and theta 0.5*.",
        claims: vec![
            grid.leads("ttbb leads by iterations", Some(Iterations))?,
            grid.leads("ttbb leads by nf", Some(FunctionEvaluations))?,
            grid.descends()?,
        ],
        tables: vec![profiles, grid.runs(), grid.safeguards()],
        figures,
        image_rows: Vec::new(),
    })
}

fn images(setup: &ExperimentSetup) -> Result<Findings> {
    let design = Design {
        protocol: with_soulis_stop(setup)?,
        methods: vec![TTBB, PRP, HS, HZ],
        alpha: 100.0,
        densities: &[30, 50, 90],
        doubtful_density: Some((30, 35)),
        windows: USUAL_WINDOW,
        measures: &[Measure::Psnr, Measure::Iterations, Measure::Seconds],
        published: include_str!("../../../published/duhok.csv"),
    };
    let results = design.run(setup)?;
    let claims = vec![results.best("ttbb mostly gives the best PSNR", Measure::Psnr)];
    let setting = "Its table, Figure 3. Alpha 100*, windows to 39*; strong Wolfe, delta 1e-4*; a \
                   relative change in f of 1e-4* or 300 iterations*. The baseline has sigma 0.1* and \
                   theta 0.5*.";
    results.findings(setting, claims, Vec::new())
}
