//! Ranjbar and Ashrafi: Tables 1-5 and Figures 1-5.

use anyhow::Result;
use cg_bench::{Metric, Protocol};

use crate::reproduce::claim::Claim;
use crate::reproduce::experiment::{ExperimentSetup, Paper};
use crate::reproduce::findings::{Findings, safeguards};
use crate::reproduce::images::TestImage;
use crate::reproduce::measure::Measure::{Evaluations, Iterations, Psnr, Seconds, SpectralError};
use crate::reproduce::restoration::{Design, USUAL_WINDOW};
use crate::reproduce::{published, suite};

pub const PAPER: Paper = Paper {
    name: "ranjbar",
    citation: "Ranjbar and Ashrafi, \"A modified hybrid three-term conjugate gradient method and \
               its applications in image restoration\" (2025)",
    test_images: &[
        TestImage::public("lena-256", "chelsea-256"),
        TestImage::public("cameraman-256", "camera-256"),
        TestImage::public("goldhill-256", "brick-256"),
        TestImage::public("bird-256", "coffee-256"),
    ],
    problems: Some(problems),
    images,
};

/// A problem, and its TNF for each method in the protocol's order.
type PublishedCosts = (String, [Option<f64>; 4]);

fn problems(setup: &ExperimentSetup) -> Result<Findings> {
    let comparison = suite::run(setup, &[])?;
    let costs: Vec<PublishedCosts> =
        published::rows(include_str!("../../../published/ranjbar-tnf.csv"))?;
    let caption = "TNF = nf + 3 ng. F is a failure, for which the paper prints 40000 or more. Its \
                   figure is left out where our copy is illegible.";
    let runs = suite::runs_with(caption, &comparison, |row, name, run| {
        let column = comparison
            .methods()
            .iter()
            .position(|method| *method == run.method);
        let theirs = costs
            .iter()
            .find(|(name, _)| run.problem == format!("cutest/{name}"));
        let theirs = theirs
            .zip(column)
            .and_then(|((_, costs), column)| costs[column]);
        row.put(name, suite::cost_cell(run, Metric::Weighted));
        row.put_published(Metric::Weighted.cost(run).filter(|_| run.solved), theirs, 0);
    });
    let metrics = [Metric::Weighted, Metric::Time];
    let (profiles, charts) =
        suite::profiles("profiles", &comparison, &metrics, &Default::default())?;
    let by_method = suite::by_method(&comparison);
    Ok(Findings {
        setting: "Tables 1-2, Figures 1-2. CUTEst at default sizes*; strong Wolfe, delta 1e-4, \
                  sigma 0.99, our first trial step*; max |g| < 1e-6 (1 + |f|), 10000 iterations.",
        claims: vec![
            Claim::leads(
                "mtthsls leads by nf + 3 ng",
                &comparison,
                Some(Metric::Weighted),
            ),
            Claim::leads("mtthsls leads by time", &comparison, Some(Metric::Time)),
            Claim::descends(&by_method[0]),
        ],
        tables: vec![profiles, runs, safeguards(&by_method)],
        charts,
        image_rows: Vec::new(),
    })
}

fn images(setup: &ExperimentSetup) -> Result<Findings> {
    let protocol = Protocol::named(PAPER.name)?;
    let design = Design {
        methods: protocol.methods().to_vec(),
        protocol,
        alpha: 1.0,
        densities: &[25, 50, 75],
        windows: USUAL_WINDOW,
        measures: &[Psnr, SpectralError, Iterations, Evaluations, Seconds],
        published: include_str!("../../../published/ranjbar.csv"),
    };
    let results = design.run(setup)?;
    let claims = vec![
        results.best("mtthsls gives the best PSNR", Psnr),
        results.best("mtthsls gives the least error", SpectralError),
    ];
    let setting = "Tables 3-5, Figures 3-5. Alpha 1, windows to 39*; strong Wolfe, delta 1e-4, \
                   sigma 0.99; max |g| < 1e-6 (1 + |f|). The error is in percent, in spectral norms*.";
    results.findings(setting, claims, Vec::new())
}
