//! The solvers that are timed.

use argmin::solver::conjugategradient::{NonlinearConjugateGradient, beta};
use argmin::solver::linesearch::{HagerZhangLineSearch, MoreThuenteLineSearch};
use argmin::solver::quasinewton::LBFGS;
use basin::{CgUpdate, HagerZhang, Lbfgs, Lbfgsb, MoreThuente, NonlinearCg};
use cg_methods::catalogue;

use crate::monitor::Monitor;
use crate::timing::{MAX_EVALUATIONS, Setup, ours};

macro_rules! basin {
    ($name:literal, $solver:expr) => {
        Setup {
            name: concat!("basin ", $name),
            solve: |objective, x| {
                Monitor::watch(objective, |monitor| {
                    let _ = basin::Executor::from_start(monitor, $solver, x)
                        .max_iter(MAX_EVALUATIONS)
                        .run();
                })
            },
        }
    };
}

macro_rules! argmin {
    ($name:literal, $solver:expr) => {
        Setup {
            name: concat!("argmin ", $name),
            solve: |objective, x| {
                Monitor::watch(objective, |monitor| {
                    let executor = argmin::core::Executor::new(monitor, $solver).timer(false);
                    let _ = executor
                        .configure(|state| state.param(x).max_iters(MAX_EVALUATIONS))
                        .run();
                })
            },
        }
    };
}

fn basin_strong_wolfe() -> MoreThuente<f64> {
    MoreThuente::new().with_curvature_coefficient(0.1)
}

fn argmin_strong_wolfe(sigma: f64) -> MoreThuenteLineSearch<Vec<f64>, Vec<f64>, f64> {
    MoreThuenteLineSearch::new().with_c(1e-4, sigma).unwrap()
}

const DEFAULT: Setup = Setup {
    name: "default",
    solve: |objective, x| ours(catalogue::DEFAULT, objective, x),
};

/// For problems with bounds. basin's own tolerances are off, so that only the shared one ends a run.
pub const BOUNDED_SETUPS: [Setup; 2] = [
    DEFAULT,
    basin!(
        "L-BFGS-B",
        Lbfgsb::new()
            .with_absolute_projected_gradient_tolerance(None)
            .with_relative_cost_reduction_tolerance(None)
    ),
];

/// `default` comes first: the others are measured against it.
pub const SETUPS: [Setup; 13] = [
    DEFAULT,
    Setup {
        name: "dk",
        solve: |objective, x| ours(catalogue::DK, objective, x),
    },
    basin!("CG: HZ, Hager-Zhang search", NonlinearCg::new()),
    basin!(
        "CG: HZ, the same at sigma 0.1",
        NonlinearCg::with_line_search(HagerZhang::new().with_wolfe_coefficients(0.01, 0.1))
    ),
    basin!(
        "CG: HZ, strong Wolfe",
        NonlinearCg::with_line_search(basin_strong_wolfe())
    ),
    basin!(
        "CG: PRP+, Hager-Zhang search",
        NonlinearCg::new().with_update(CgUpdate::PolakRibierePlus)
    ),
    basin!(
        "CG: PRP+, strong Wolfe",
        NonlinearCg::with_line_search(basin_strong_wolfe()).with_update(CgUpdate::PolakRibierePlus)
    ),
    argmin!(
        "CG: PRP+, strong Wolfe",
        NonlinearConjugateGradient::new(argmin_strong_wolfe(0.1), beta::PolakRibierePlus::new())
    ),
    argmin!(
        "CG: HS, strong Wolfe",
        NonlinearConjugateGradient::new(argmin_strong_wolfe(0.1), beta::HestenesStiefel::new())
    ),
    argmin!(
        "CG: PRP, strong Wolfe, Powell's restart",
        NonlinearConjugateGradient::new(argmin_strong_wolfe(0.1), beta::PolakRibiere::new())
            .restart_orthogonality(0.2)
    ),
    argmin!(
        "CG: PRP+, Hager-Zhang search",
        NonlinearConjugateGradient::new(HagerZhangLineSearch::new(), beta::PolakRibierePlus::new())
    ),
    basin!("L-BFGS", Lbfgs::new()),
    argmin!(
        "L-BFGS",
        LBFGS::new(argmin_strong_wolfe(0.9), 7)
            .with_tolerance_cost(0.0)
            .unwrap()
    ),
];
