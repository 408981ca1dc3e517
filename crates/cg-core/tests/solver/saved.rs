//! Saving a run and resuming it.

use std::fmt::Debug;

use cg_core::preconditioner::Diagonal;
use cg_core::{
    Bounds, BoundsError, Direction, Error, LineSearch, Report, Rule, Run, SavedState, Scalar,
    Solver, StateError, Status, Step, Stopping, objective,
};
use twofloat::TwoFloat;

use crate::{RULES, TestRule, ellipsoid, rosenbrock, solvers, string};

type Function<T> = fn(&[T], &mut [T]) -> T;

/// Answers one question, and says whether there was one.
fn answer<T: Scalar>(
    run: &mut Run<impl Rule, Vec<T>>,
    function: Function<T>,
    scaled: bool,
) -> bool {
    let mut diagonal = Diagonal::new([1.0, 3.0].map(T::from_double)).unwrap();
    let asked = if scaled {
        run.ask_preconditioned(&mut diagonal)
    } else {
        run.ask()
    };
    let Some(mut question) = asked.unwrap() else {
        return false;
    };
    let (x, gradient) = question.point_and_gradient();
    let value = function(x, gradient);
    question.tell(value);
    true
}

fn finish<T: Scalar>(
    mut run: Run<impl Rule, Vec<T>>,
    function: Function<T>,
) -> (Report<T>, Vec<T>) {
    while answer(&mut run, function, false) {}
    run.finish()
}

/// Goes through bytes before and after every question.
fn survives_interruptions<T: Scalar>(
    solver: &Solver<TestRule>,
    function: Function<T>,
    start: &[f64],
    scaled: bool,
) {
    let start: Vec<T> = start.iter().copied().map(T::from_double).collect();
    let solver = solver
        .clone()
        .stopping(Stopping::new().max_evaluations(150));
    let reopen = |mut run: Run<TestRule, Vec<T>>| {
        let state = SavedState::from_bytes(&run.save().unwrap().to_bytes()).unwrap();
        solver
            .clone()
            .resume(&state, vec![T::nan(); start.len()])
            .unwrap()
    };
    let mut whole = solver.clone().start(start.clone()).unwrap();
    while answer(&mut whole, function, scaled) {}
    let mut broken = reopen(solver.clone().start(start.clone()).unwrap());
    while answer(&mut broken, function, scaled) {
        broken = reopen(broken);
        if !scaled {
            let _ = broken.ask().unwrap();
            broken = reopen(broken);
        }
    }
    assert_eq!(reopen(broken).finish(), whole.finish(), "{solver:?}");
}

#[test]
fn a_resumed_run_has_the_bits_of_an_uninterrupted_one() {
    for (_, solver) in solvers() {
        survives_interruptions(&solver, rosenbrock, &[-1.2, 1.0], false);
        survives_interruptions(&solver, rosenbrock, &[-1.2, 1.0], true);
        survives_interruptions(&solver, string, &[0.0; 60], false);
        let bounded = solver.clone().bounds(Bounds::uniform(0.0, 40.0));
        survives_interruptions(&bounded, string, &[0.0; 15], false);
        survives_interruptions::<f32>(&solver, ellipsoid, &[1.0; 21], false);
        survives_interruptions::<TwoFloat>(&solver, ellipsoid, &[0.1; 5], false);
    }
}

#[test]
fn a_run_that_spent_its_budget_goes_on_with_a_larger_one() {
    let budgets = [
        (Stopping::new().max_iterations(7), Status::IterationLimit),
        (Stopping::new().max_evaluations(3), Status::EvaluationLimit),
        (
            Stopping::new().time_limit(std::time::Duration::ZERO),
            Status::TimeLimit,
        ),
    ];
    for (rule, (budget, status)) in RULES.into_iter().flat_map(|s| budgets.map(|b| (s, b))) {
        let solver = Solver::new(rule);
        let mut run = solver
            .clone()
            .stopping(budget)
            .start(vec![0.0; 30])
            .unwrap();
        while answer(&mut run, string, false) {}
        let state = run.save().unwrap();
        assert_eq!(run.finish().0.status, status);
        assert_eq!(
            finish(
                solver.clone().resume(&state, vec![9.0; 30]).unwrap(),
                string
            ),
            finish(solver.start(vec![0.0; 30]).unwrap(), string)
        );
    }
}

fn state_of(rule: impl Rule) -> SavedState {
    let mut run = Solver::new(rule).start(vec![0.0; 12]).unwrap();
    for _ in 0..9 {
        assert!(answer(&mut run, string, false));
    }
    let _ = run.ask().unwrap();
    run.save().unwrap()
}

#[test]
fn every_cut_and_every_flipped_bit_is_refused() {
    let bytes = state_of(TestRule(Some(3))).to_bytes();
    for index in 0..bytes.len() {
        assert_eq!(
            SavedState::from_bytes(&bytes[..index]),
            Err(StateError::Damaged)
        );
        let mut flipped = bytes.clone();
        flipped[index] ^= 1 << (index % 8);
        assert!(SavedState::from_bytes(&flipped).is_err(), "{index}");
    }
}

#[test]
fn damage_behind_a_right_checksum_causes_no_panic() {
    for rule in RULES {
        let (bytes, mut refused) = (state_of(rule).to_bytes(), 0);
        for (index, mask) in (16..bytes.len()).flat_map(|index| [(index, 1), (index, 0x18)]) {
            let mut forged = bytes.clone();
            forged[index] ^= mask;
            let checksum = crc32fast::hash(&forged[16..]);
            forged[12..16].copy_from_slice(&checksum.to_le_bytes());
            let solver = Solver::new(rule).stopping(Stopping::new().max_evaluations(30));
            match solver.resume(&SavedState::from_bytes(&forged).unwrap(), vec![0.0; 12]) {
                Ok(mut run) => {
                    while let Ok(Some(_)) = run.step(&mut objective::from_fn(string)) {}
                    assert_eq!(run.finish().1.len(), 12);
                }
                Err(_) => refused += 1,
            }
        }
        assert!(refused > 1000);
    }
}

#[test]
fn text_keeps_a_state_and_shows_its_format() {
    let state = state_of(TestRule(None));
    let mut json = serde_json::to_value(&state).unwrap();
    let resume = |json: &serde_json::Value| {
        let state: SavedState = serde_json::from_str(&json.to_string()).unwrap();
        Solver::new(TestRule(None))
            .resume(&state, [0.0; 12])
            .map(|_| state)
    };
    assert_eq!((resume(&json), &json["format"]), (Ok(state), &2.into()));
    json["checksum"] = 0.into();
    assert_eq!(resume(&json), Err(StateError::Damaged));
    json["format"] = 3.into();
    assert_eq!(resume(&json), Err(StateError::UnknownFormat(3)));
}

#[test]
fn a_state_of_another_kind_of_run_is_refused_by_name() {
    fn cause(result: Result<impl Debug, StateError>) -> &'static str {
        match result {
            Err(StateError::Mismatch { what, .. }) => what,
            other => panic!("{other:?}"),
        }
    }

    let (state, solver) = (state_of(TestRule(None)), || Solver::new(TestRule(None)));
    let mut x = [7.0; 12];
    assert_eq!(
        cause(solver().resume(&state, [0.0; 13])),
        "number of variables"
    );
    assert_eq!(
        cause(solver().resume(&state, [0.0_f32; 12])),
        "bits in a scalar"
    );
    let exact = solver().line_search(LineSearch::exact());
    assert_eq!(cause(exact.resume(&state, &mut x)), "line search");
    assert_eq!(
        cause(Solver::new(TestRule(Some(3))).resume(&state, &mut x)),
        "method"
    );
    let fletcher_reeves = Solver::new(|s: &Step| Direction::two_term(s.gg / s.pp));
    assert_eq!(cause(fletcher_reeves.resume(&state, &mut x)), "method");
    for other in [
        solver().lazy_gradient(true),
        solver().first_step(cg_core::FirstStep::One),
    ] {
        assert_eq!(cause(other.resume(&state, &mut x)), "line search");
    }
    assert_eq!(x, [7.0; 12]);
}

#[test]
fn a_resumed_run_keeps_its_bounds() {
    let within = |upper| Solver::default().bounds(Bounds::uniform(0.0, upper));
    let mut run = within(20.0).start(vec![0.0; 12]).unwrap();
    assert!(answer(&mut run, string, false));
    let state = run.save().unwrap();
    let resumed = Solver::default().resume(&state, vec![0.0; 12]).unwrap();
    assert_eq!(finish(resumed, string), finish(run, string));
    let mut changed = within(21.0).resume(&state, vec![0.0; 12]).unwrap();
    assert_eq!(
        changed.ask().unwrap_err(),
        Error::Bounds(BoundsError::Changed)
    );
}

#[test]
fn a_converged_run_goes_on_under_a_tighter_tolerance() {
    let mut run = Solver::default().start(vec![0.0; 300]).unwrap();
    while answer(&mut run, string, false) {}
    let tighter = Solver::default().stopping(Stopping::new().gradient(1e-9));
    let (report, _) = finish(
        tighter
            .resume(&run.save().unwrap(), vec![0.0; 300])
            .unwrap(),
        string,
    );
    assert!(
        report.converged() && report.gradient_max_norm <= 1e-9,
        "{report}"
    );
}

/// These files are what users of format 1 have. Never write them again.
#[test]
fn states_of_format_1_open() {
    let formula = include_bytes!("data/formula-1.state");
    let resumed = Solver::new(TestRule(None))
        .resume(&SavedState::from_bytes(formula).unwrap(), vec![0.0; 12]);
    let whole = Solver::new(TestRule(None)).start(vec![0.0; 12]).unwrap();
    assert_eq!(finish(resumed.unwrap(), string), finish(whole, string));

    // Quasi-Newton iterates may change between releases, but the pairs must not be lost: with them,
    // the run ends within the steps that linear CG would take from the start.
    let quasi_newton = serde_json::from_str(include_str!("data/quasi-newton-1.json")).unwrap();
    let solver = Solver::new(TestRule(Some(3))).stopping(Stopping::new().gradient(1e-6));
    let resumed = solver.resume(&quasi_newton, vec![0.0; 12]);
    let (report, _) = finish(resumed.unwrap(), string);
    assert!(
        report.converged() && (10..=13).contains(&report.iterations),
        "{report}"
    );
}
