//! States that the release cc18eed wrote, one for each variant of format 1. They are what users
//! have, so never write them again.
//!
//! A row of `data/format-1/index.tsv` has a state's name, its number of pairs (0 for PRP+), line
//! search, problem, and the CRC-32 of the result that cc18eed resumed it to.

use cg_core::preconditioner::Diagonal;
use cg_core::{Report, Run, SavedState, Scalar, Solver, Stopping};
use twofloat::TwoFloat;

use crate::{TestRule, ellipsoid, rosenbrock, string};

struct Problem<T> {
    function: fn(&[T], &mut [T]) -> T,
    length: usize,
    preconditioned: bool,
}

impl<T: Scalar> Problem<T> {
    /// Answers one question, and says whether there was one.
    fn answer(&self, run: &mut Run<TestRule, Vec<T>>) -> bool {
        let entries = (0..self.length).map(|i| T::from_double(1.0 + (i % 3) as f64));
        let asked = match self.preconditioned {
            true => run.ask_preconditioned(&mut Diagonal::new(entries).unwrap()),
            false => run.ask(),
        };
        let Some(mut question) = asked.unwrap() else {
            return false;
        };
        let (x, gradient) = question.point_and_gradient();
        let value = (self.function)(x, gradient);
        question.tell(value);
        true
    }

    /// The state saved again at once, the checksum of the result, and whether it converged.
    fn resume(&self, solver: Solver<TestRule>, bytes: &[u8]) -> (Vec<u8>, String, bool) {
        let state = SavedState::from_bytes(bytes).unwrap();
        let mut run = solver.resume(&state, vec![T::nan(); self.length]).unwrap();
        let again = run.save().unwrap().to_bytes();
        while self.answer(&mut run) {}
        let (report, x) = run.finish();
        (again, checksum(&report, &x), report.converged())
    }
}

fn checksum<T: Scalar>(report: &Report<T>, x: &[T]) -> String {
    let counts = (report.iterations, report.function_evaluations);
    let result = (report.converged(), counts, report.restarts, report.value, x);
    format!("{:08x}", crc32fast::hash(format!("{result:?}").as_bytes()))
}

fn solver(pairs: &str, search: &str) -> Solver<TestRule> {
    Solver::new(TestRule(pairs.parse().ok().filter(|&pairs| pairs > 0)))
        .line_search(search.parse().unwrap())
        .stopping(Stopping::new().gradient(1e-5).max_evaluations(2000))
}

/// Evaluates `$code` with the problem of this name.
macro_rules! with_problem {
    ($name:expr, $problem:ident => $code:expr) => {
        with_problem!($name, $problem => $code;
            "rosenbrock": f64, rosenbrock, 2, false;
            "string": f64, string, 12, false;
            "preconditioned-string": f64, string, 12, true;
            "ellipsoid": f64, ellipsoid, 30, false;
            "single-ellipsoid": f32, ellipsoid, 21, false;
            "double-double-ellipsoid": TwoFloat, ellipsoid, 5, false;)
    };
    ($name:expr, $problem:ident => $code:expr;
     $($known:literal: $scalar:ty, $function:ident, $length:literal, $preconditioned:literal;)+) => {
        match $name {
            $($known => {
                let $problem = Problem::<$scalar> {
                    function: $function,
                    length: $length,
                    preconditioned: $preconditioned,
                };
                $code
            })+
            other => panic!("no problem {other}"),
        }
    };
}

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/solver/data/format-1");

#[test]
fn every_variant_resumes_and_a_formula_keeps_the_released_bits() {
    let index = std::fs::read_to_string(format!("{FOLDER}/index.tsv")).unwrap();
    assert!(index.lines().count() > 20);
    for row in index.lines() {
        let [name, pairs, search, problem, expected] = row.split('\t').collect::<Vec<_>>()[..]
        else {
            panic!("{row}");
        };
        let bytes = std::fs::read(format!("{FOLDER}/{name}.state")).unwrap();
        let (again, result, converged) =
            with_problem!(problem, problem => problem.resume(solver(pairs, search), &bytes));
        if pairs == "0" {
            assert!(again == bytes, "{name}");
            assert_eq!(result, expected, "{name}");
        } else {
            // L-BFGS has improved since, so its state migrates. Nothing more is lost after that.
            let migrated =
                with_problem!(problem, problem => problem.resume(solver(pairs, search), &again));
            assert!(converged && migrated == (again, result, true), "{name}");
        }
    }
}
