//! Checks distributed runs against serial ones, and that the ranks stay together.

use cg_methods::distributed::{Distributed, Group, Mpi};
use cg_methods::{Error, Method, Objective, Report, Solver, Stopping, objective};
use mpi::topology::{Color, InterCommunicator, SimpleCommunicator};
use mpi::traits::{AsRaw, Communicator, FromRaw};

use crate::strip::Strip;

/// Not a multiple of 2, 3 or 4, so the parts differ in length.
const SIDE: usize = 11;

/// Returns the number of methods.
pub fn run(world: &SimpleCommunicator) -> usize {
    let (group, alone) = (Mpi::new(world), SimpleCommunicator::self_comm());
    let mut strip = Strip::new(world, SIDE);
    let points = strip.points();
    let start = || Distributed::new(vec![0.0; points.len()], &group);
    let assert_ranks_agree = |report: &Report| {
        let own = [report.value, report.function_evaluations as f64];
        let mut highest = own;
        group.combine(&mut [], &mut highest);
        assert_eq!(own, highest);
    };

    for method in Method::all() {
        // The first steps differ by rounding alone. Later ones drift apart, but reach one minimum.
        for (iterations, tolerance) in [(3, 1e-10), (100_000, 1e-6)] {
            let stopping = Stopping::new().gradient(1e-8).max_iterations(iterations);
            let solver = Solver::new(method).stopping(stopping);
            let (mut part, mut whole) = (start(), vec![0.0; SIDE * SIDE]);
            let serial = solver
                .run(&mut Strip::new(&alone, SIDE), &mut whole)
                .unwrap();
            let report = solver.run(&mut strip, &mut part).unwrap();
            assert_ranks_agree(&report);
            assert!(report.converged() == (iterations > 3), "{method}: {report}");
            let mut pairs = part.part().iter().zip(&whole[points.clone()]);
            assert!(pairs.all(|(a, b)| (a - b).abs() < tolerance), "{method}");
            assert!(world.size() > 1 || (report, part.part()) == (serial, &whole));
        }
    }

    // The last rank alone meets NaN on its third call, and an error on its ninth.
    let (is_last, mut calls) = (world.rank() == world.size() - 1, 0);
    let mut faulty = objective::try_from_fn(|u, gradient| {
        let Ok(value) = strip.value_and_gradient(u, gradient);
        calls += 1;
        match calls {
            3 if is_last => Ok(f64::NAN),
            9 if is_last => Err("a fault"),
            _ => Ok(value),
        }
    });
    let mut run = Solver::new(Method::default()).start(start()).unwrap();
    let mut errors = Vec::new();
    while let Some(outcome) = run.step(&mut faulty).transpose() {
        errors.extend(outcome.err());
    }
    match errors[..] {
        [Error::Objective { .. }] => assert!(is_last),
        [Error::OtherProcess] => assert!(!is_last),
        _ => panic!("{errors:?}"),
    }
    let (report, _) = run.finish();
    assert_ranks_agree(&report);
    assert!(report.converged());

    long_parts_agree(world, &group);
    an_intercommunicator_is_refused(world);
    Method::all().count()
}

/// Each rank has over 131,072 entries, so its passes use threads.
fn long_parts_agree(world: &SimpleCommunicator, group: &impl Group) {
    let side = (140_000 * world.size() as usize).isqrt();
    let solver = Solver::new(Method::default()).stopping(Stopping::new().max_iterations(4));
    let (alone, mut whole) = (SimpleCommunicator::self_comm(), vec![0.0; side * side]);
    let _ = solver
        .run(&mut Strip::new(&alone, side), &mut whole)
        .unwrap();
    let mut strip = Strip::new(world, side);
    let mut part = Distributed::new(vec![0.0; strip.points().len()], group);
    assert_eq!(solver.run(&mut strip, &mut part).unwrap().iterations, 4);
    let mut pairs = part.part().iter().zip(&whole[strip.points()]);
    assert!(pairs.all(|(a, b)| (a - b).abs() <= 1e-8 * b.abs()));
}

fn an_intercommunicator_is_refused(world: &SimpleCommunicator) {
    if world.size() < 2 {
        return;
    }
    let parity = world.rank() % 2;
    let half = world.split_by_color(Color::with_value(parity)).unwrap();
    // SAFETY: both communicators are valid, and ranks 0 and 1 lead the two disjoint halves. The new
    // handle has no other owner. The crate mpi has no safe call for this.
    #[expect(unsafe_code, reason = "see above")]
    let inter = unsafe {
        let (local, peer) = (half.as_raw(), world.as_raw());
        let mut raw = mpi::ffi::RSMPI_COMM_NULL;
        mpi::ffi::MPI_Intercomm_create(local, 0, peer, 1 - parity, 0, &mut raw);
        InterCommunicator::from_raw(raw)
    };
    let started = Solver::new(Method::default()).start(Distributed::new([1.0], Mpi::new(&inter)));
    assert!(matches!(started, Err(Error::InvalidOption(_))));
}
