//! Ranjbar and Ashrafi: Tables 1-5 and Figures 1-5.

use anyhow::{Context, Result};
use cg_bench::Metric::{Time, Weighted};
use cg_bench::{Comparison, Protocol, Reading, Record};

use crate::reproduce::claim::Judgement;
use crate::reproduce::experiment::{ExperimentSetup, Item, Paper};
use crate::reproduce::findings::{Findings, ReportTable, Row};
use crate::reproduce::images::TestImage;
use crate::reproduce::labels::marked;
use crate::reproduce::measure::Measure::{Evaluations, Iterations, Psnr, Seconds, SpectralError};
use crate::reproduce::published;
use crate::reproduce::restoration::{Design, USUAL_WINDOW};
use crate::reproduce::suite::{self, Grid, Shares};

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
    items: &[
        Item::problems("Table 1", "TNF and time, to EIGENCLS", "runs closest-runs"),
        Item::problems("Table 2", "TNF and time, from ENGVAL1", "runs closest-runs"),
        Item::images("Table 3", "Time on images", "runs"),
        Item::images("Table 4", "Relative error", "runs"),
        Item::images("Table 5", "PSNR", "runs densities"),
        Item::problems("Figure 1", "TNF", "profiles-nf+3ng"),
        Item::problems("Figure 2", "Time", "profiles-time"),
        Item::images("Figure 3", "Pictures at 25% noise", "*-noise25-*"),
        Item::images("Figure 4", "Pictures at 50% noise", "*-noise50-*"),
        Item::images("Figure 5", "Pictures at 75% noise", "*-noise75-*"),
    ],
};

/// Tables 1-2: each problem, and its TNF for each method in the protocol's order.
struct PrintedCosts(Vec<(String, [Option<f64>; 4])>);

impl PrintedCosts {
    /// The TNF of 10,000 iterations of one trial each. A printed figure this large may be a failure's.
    const FAILURE: f64 = 40_000.0;

    fn row(&self, problem: &str) -> Option<[Option<f64>; 4]> {
        let name = problem.strip_prefix("cutest/")?;
        Some(self.0.iter().find(|(known, _)| known == name)?.1)
    }

    fn of(&self, comparison: &Comparison, run: &Record) -> Option<f64> {
        let column = comparison
            .methods()
            .iter()
            .position(|name| *name == run.method)?;
        self.row(&run.problem)?[column]
    }

    /// Whether no method solves a problem, either here or in a legible figure of the paper's. Such
    /// problems take most of the time, and favour no method.
    fn all_fail(&self, runs: &[Record]) -> bool {
        let mut theirs = self.row(&runs[0].problem).into_iter().flatten().flatten();
        runs.iter().all(|run| !run.solved) && theirs.all(|cost| cost >= Self::FAILURE)
    }

    fn beside(&self, name: &'static str, reading: Reading, comparison: &Comparison) -> ReportTable {
        let caption = format!(
            "TNF = nf + 3 ng in the reading {reading}. F is a failure, for which the paper prints \
             40000 or more. Its figure is left out where our copy is illegible."
        );
        suite::runs_with(name, &caption, comparison, |row, name, run| {
            row.put(name, suite::cost_cell(run, Weighted));
            row.put_published(solved_cost(run), self.of(comparison, run), 0);
        })
    }

    /// A row of the table of closeness, and the number of figures that are off by more than 10%.
    fn closeness(&self, reading: Reading, comparison: &Comparison) -> (f64, Row) {
        let printed = |run: &Record| {
            self.of(comparison, run)
                .filter(|cost| *cost < Self::FAILURE)
        };
        let runs = comparison.instances().flatten();
        let pairs: Vec<_> = runs.filter_map(|run| Some((run, printed(run)?))).collect();
        let within = |share: f64| {
            pairs.iter().filter(move |(run, theirs)| {
                solved_cost(run).is_some_and(|ours| (ours - theirs).abs() <= share * theirs)
            })
        };
        let mut row = Row::default();
        row.put("reading", reading);
        row.put("figures", pairs.len());
        row.put("equal", within(0.0).count());
        row.put("within 50%", within(0.5).count());
        row.put("within 10%", within(0.1).count());
        for method in comparison.methods() {
            let is_own = |(run, _): &&(&Record, f64)| run.method == *method;
            let (close, all) = (within(0.1).filter(is_own), pairs.iter().filter(is_own));
            row.put(marked(method), format!("{}/{}", close.count(), all.count()));
        }
        ((pairs.len() - within(0.1).count()) as f64, row)
    }
}

fn solved_cost(run: &Record) -> Option<f64> {
    Weighted.cost(run).filter(|_| run.solved)
}

fn problems(setup: &ExperimentSetup) -> Result<Findings> {
    let printed = PrintedCosts(published::rows(include_str!(
        "../../../published/ranjbar-tnf.csv"
    ))?);
    // Many printed TNF are no multiple of 4, so the paper's search does not always evaluate both.
    let protocol = Protocol::named(PAPER.name)?.lazy_gradient(true);
    let grid = Grid::run_except(setup, protocol, |runs| printed.all_fail(runs))?;
    let rows: Vec<_> = grid
        .0
        .iter()
        .map(|(reading, runs)| printed.closeness(*reading, runs))
        .collect();
    let closest = rows
        .iter()
        .zip(&grid.0)
        .min_by(|(a, _), (b, _)| a.0.total_cmp(&b.0));
    let (_, (reading, closest)) = closest.context("there are no readings")?;
    let caption = "The paper's legible TNF figures below 40000, and how many of ours are near them. \
                   Those within 10% are also given by method; the closest reading has the most.";
    let (profiles, figures) = grid.profiles("profiles", &[Weighted, Time], &Shares::default())?;
    Ok(Findings {
        setting: "Tables 1-2, Figures 1-2. CUTEst at default sizes*; strong Wolfe, delta 1e-4, sigma \
                  0.99, with the gradient only where the search needs it; max |g| < 1e-6 (1 + |f|), \
                  10000 iterations. Only the baseline runs the problems that no method solves, there or \
                  in the paper.",
        claims: vec![
            grid.leads("mtthsls leads by nf + 3 ng", Some(Weighted))?,
            grid.leads("mtthsls leads by time", Some(Time))?,
            // The one rival whose formula the paper prints.
            (grid.select(&["mtthsls", "htthsls"])?)
                .leads("mtthsls beats htthsls by nf + 3 ng", Some(Weighted))?,
            grid.descends()?,
        ],
        tables: vec![
            ReportTable::closeness(caption.to_owned(), rows),
            profiles,
            printed.beside("runs", Reading::Baseline, grid.baseline()),
            printed.beside("closest-runs", *reading, closest),
            grid.safeguards(),
        ],
        figures,
        image_rows: Vec::new(),
    })
}

fn images(setup: &ExperimentSetup) -> Result<Findings> {
    let protocol = Protocol::named(PAPER.name)?;
    let methods = protocol.methods().to_vec();
    let design = Design {
        methods: methods.clone(),
        protocol,
        alpha: 1.0,
        densities: &[25, 50, 75],
        doubtful_density: Some((75, 70)),
        windows: USUAL_WINDOW,
        measures: &[Psnr, SpectralError, Iterations, Evaluations, Seconds],
        published: include_str!("../../../published/ranjbar.csv"),
    };
    let results = design.run(setup)?;
    let claims = vec![
        results.best("mtthsls gives the best PSNR", Psnr),
        results.best("mtthsls gives the least error", SpectralError),
        results.claim(
            "mtthsls gives the best PSNR at 75% noise",
            Psnr,
            |reading| {
                let dense = results.cases.iter().filter(|case| case.density == 75);
                Judgement::best(Psnr, &results.samples(dense, reading, &methods, Psnr))
            },
        ),
    ];
    let setting = "Tables 3-5, Figures 3-5. Alpha 1, windows to 39*; strong Wolfe, delta 1e-4, \
                   sigma 0.99; max |g| < 1e-6 (1 + |f|). The error is in percent, in spectral norms*.";
    results.findings(setting, claims, Vec::new())
}
