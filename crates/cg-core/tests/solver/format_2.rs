//! States in format 2. They are what users have, so never write them again.
//!
//! `data/format-2/NAME-K.state` is the run NAME after K evaluations: in its middle, and near its end,
//! where the default test probes.

use cg_core::{Bounds, QuasiNewton, Rule, SavedState, Solver, Status, objective};

use crate::units::line;
use crate::{PRP_PLUS, rosenbrock, string};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/solver/data/format-2");

/// Checks that each state of the run `name` opens whole, and goes on to the minimiser.
fn resume_all(
    name: &str,
    solver: Solver<impl Rule + Clone>,
    function: fn(&[f64], &mut [f64]) -> f64,
    minimiser: &[f64],
) -> Vec<Status> {
    let files = std::fs::read_dir(FOLDER).unwrap().map(Result::unwrap);
    let is_of_run = |file: &std::fs::DirEntry| file.file_name().to_string_lossy().starts_with(name);
    let resume = |file: std::fs::DirEntry| {
        let bytes = std::fs::read(file.path()).unwrap();
        let state = SavedState::from_bytes(&bytes).unwrap();
        let storage = vec![f64::NAN; minimiser.len()];
        let mut run = solver.clone().resume(&state, storage).unwrap();
        assert!(
            state.format() == 2 && run.save().unwrap() == state,
            "{file:?}"
        );
        while run
            .step(&mut objective::from_fn(function))
            .unwrap()
            .is_some()
        {}
        let (report, x) = run.finish();
        let is_right = |(x, expected): (&f64, &f64)| (x / expected - 1.0).abs() < 1e-4;
        assert!(x.iter().zip(minimiser).all(is_right), "{file:?}: {x:?}");
        report.status
    };
    files.filter(is_of_run).map(resume).collect()
}

#[test]
fn every_state_opens_whole_and_resumes_to_the_minimiser() {
    let boxed = Solver::default().bounds(Bounds::uniform(-1.0, 0.5));
    let fit = [22.0 - 1_700_003_600.0 / 1440.0, 1.0 / 1440.0];
    // The second differences of this are -(0, 1, 2, 3, 4).
    let shape = [10.0 / 3.0, 20.0 / 3.0, 9.0, 28.0 / 3.0, 20.0 / 3.0];
    for statuses in [
        resume_all("default", Solver::default(), rosenbrock, &[1.0, 1.0]),
        resume_all("bounded", boxed, rosenbrock, &[0.5, 0.25]),
        resume_all("3-pairs", Solver::new(QuasiNewton::new(3)), string, &shape),
        resume_all("formula", Solver::new(PRP_PLUS), line, &fit),
    ] {
        assert_eq!(statuses.len(), 4);
        assert!(statuses.iter().all(|it| it.converged()), "{statuses:?}");
    }
}
