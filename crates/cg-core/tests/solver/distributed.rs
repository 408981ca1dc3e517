//! A vector in parts, with threads standing in for processes.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::Duration;

use cg_core::distributed::{Distributed, Group};
use cg_core::preconditioner::Diagonal;
use cg_core::{Bounds, Error, Iteration, LineSearch, Solver, Status, Stopping, objective};

use crate::{RULES, TestRule, solvers, string};

/// One of several processes, with a channel to and from each, itself included.
struct Process {
    rank: usize,
    senders: Vec<Sender<Vec<f64>>>,
    receivers: Vec<Receiver<Vec<f64>>>,
    reductions: Cell<u64>,
}

impl Group for Process {
    fn combine(&self, sums: &mut [f64], maxima: &mut [f64]) {
        self.reductions.set(self.reductions.get() + 1);
        for sender in &self.senders {
            sender.send([&*sums, &*maxima].concat()).unwrap();
        }
        sums.fill(0.0);
        for receiver in &self.receivers {
            let theirs = receiver.recv().expect("a process took another branch");
            assert_eq!(theirs.len(), sums.len() + maxima.len());
            let (their_sums, their_maxima) = theirs.split_at(sums.len());
            sums.iter_mut().zip(their_sums).for_each(|(a, b)| *a += b);
            let pairs = maxima.iter_mut().zip(their_maxima);
            pairs.for_each(|(a, b)| *a = a.max(*b));
        }
    }
}

const LENGTHS: [usize; 2] = [5, 7];

impl Process {
    fn start(&self) -> Distributed<Vec<f64>, &Self> {
        Distributed::new(vec![1.0; LENGTHS[self.rank]], self)
    }
}

fn together<R: Send>(work: impl Fn(&Process) -> R + Sync) -> [R; 2] {
    on_processes(work)
}

fn on_processes<R: Send, const N: usize>(work: impl Fn(&Process) -> R + Sync) -> [R; N] {
    let mut processes: [Process; N] = std::array::from_fn(|rank| Process {
        rank,
        senders: Vec::new(),
        receivers: Vec::new(),
        reductions: Cell::new(0),
    });
    for index in 0..N * N {
        let (sender, receiver) = channel();
        processes[index / N].senders.push(sender);
        processes[index % N].receivers.push(receiver);
    }
    let work = &work;
    thread::scope(|scope| {
        let threads = processes.map(|process| scope.spawn(move || work(&process)));
        threads.map(|thread| thread.join().unwrap())
    })
}

/// One part's share of f: a chain of springs in uneven wells.
fn share(x: &[f64], g: &mut [f64]) -> f64 {
    let mut value = 0.0;
    for i in 0..x.len() {
        let (depth, stretch) = (1.0 + i as f64, x[i] - if i > 0 { x[i - 1] } else { 2.0 });
        value += depth * libm::cosh(x[i]) + 0.5 * stretch * stretch;
        g[i] = depth * libm::sinh(x[i]) + stretch;
        if i > 0 {
            g[i - 1] -= stretch;
        }
    }
    value
}

#[test]
fn the_parts_follow_the_whole() {
    for (name, solver) in solvers() {
        let (solver, mut whole) = (
            solver.stopping(Stopping::new().max_iterations(4)),
            [1.0; 12],
        );
        let joined = |x: &[f64], g: &mut [f64]| {
            let (first, second) = g.split_at_mut(5);
            share(&x[..5], first) + share(&x[5..], second)
        };
        let expected = solver.minimize(joined, &mut whole).unwrap();
        let [first, second] = together(|process| {
            let mut x = process.start();
            (solver.minimize(share, &mut x).unwrap(), x.into_part())
        });
        assert_eq!(first.0, second.0);
        assert!((first.0.value - expected.value).abs() < 1e-12, "{name}");
        let mut parts = first.1.iter().chain(&second.1).zip(whole);
        assert!(
            parts.all(|(part, whole)| (part - whole).abs() < 1e-9),
            "{name}"
        );
    }
}

/// Processes take L-BFGS's older pairs through a table of products. One process has recursions of
/// its own, which differ with the length and with the pairs that the last pass is left.
#[test]
fn every_recursion_over_older_pairs_gives_the_same_steps() {
    // On the quadratic the pairs update a multiple of the identity, and otherwise the diagonal.
    // Whole steps there would leave the older pairs with no weight.
    let search = LineSearch::approximate_wolfe(1e-4, 0.9).max_step(0.7);
    for function in [share, string] {
        for (n, pairs) in (4..=19).flat_map(|n| (4..=8).map(move |pairs| (n, pairs))) {
            // The budget lets the memory wrap round.
            let stopping = Stopping::new().gradient(0.0).max_iterations(11);
            let solver = Solver::new(TestRule(Some(pairs)))
                .line_search(search)
                .stopping(stopping);
            let joined = |x: &[f64], g: &mut [f64]| {
                let (first, second) = g.split_at_mut(1);
                function(&x[..1], first) + function(&x[1..], second)
            };
            let mut whole = vec![1.0; n];
            let _ = solver.minimize(joined, &mut whole).unwrap();
            let parts = together(|process| {
                let mut x = Distributed::new(vec![1.0; [1, n - 1][process.rank]], process);
                let _ = solver.minimize(function, &mut x).unwrap();
                x.into_part()
            });
            let mut entries = parts.iter().flatten().zip(&whole);
            assert!(entries.all(|(a, b)| (a - b).abs() < 1e-10), "{n}, {pairs}");
        }
    }
}

#[test]
fn three_parts_follow_the_whole_even_if_one_uses_threads() {
    const ENDS: [usize; 4] = [0, 9, 140_009, 140_020];
    for rule in RULES {
        let solver = Solver::new(rule).stopping(Stopping::new().max_iterations(3));
        let part = |rank: usize| ENDS[rank]..ENDS[rank + 1];
        let joined = |x: &[f64], g: &mut [f64]| {
            let shares = (0..3).map(|rank| share(&x[part(rank)], &mut g[part(rank)]));
            shares.sum()
        };
        let mut whole = vec![1.0; ENDS[3]];
        assert_eq!(solver.minimize(joined, &mut whole).unwrap().iterations, 3);
        let parts: [_; 3] = on_processes(|process| {
            let mut x = Distributed::new(vec![1.0; part(process.rank).len()], process);
            let _ = solver.minimize(share, &mut x).unwrap();
            x.into_part()
        });
        let mut pairs = parts.iter().flatten().zip(whole);
        assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-6), "{rule:?}");
    }
}

#[test]
fn an_invalid_group_is_refused_before_it_is_used() {
    struct Invalid;
    impl Group for Invalid {
        fn combine(&self, _: &mut [f64], _: &mut [f64]) {
            panic!("used");
        }

        fn validate(&self) -> Result<(), cg_core::InvalidOption> {
            cg_core::InvalidOption::unless(false, "the group's size", 0.0, "positive")
        }
    }
    let error = Solver::new(TestRule(None)).minimize(share, &mut Distributed::new([1.0], &Invalid));
    assert!(error.unwrap_err().to_string().contains("the group's size"));
}

#[test]
fn one_process_alone_may_have_bounds() {
    for rule in RULES {
        let lower = [[f64::NEG_INFINITY; 5].as_slice(), &[0.05; 7]].concat();
        let solver = Solver::new(rule).bounds(Bounds::new(lower, [f64::INFINITY; 12]));
        let joined = |x: &[f64], g: &mut [f64]| {
            let (first, second) = g.split_at_mut(5);
            share(&x[..5], first) + share(&x[5..], second)
        };
        let mut whole = [1.0; 12];
        let expected = solver.minimize(joined, &mut whole).unwrap();
        let [first, second] = together(|process| {
            let (mut solver, mut x) = (Solver::new(rule), process.start());
            if process.rank == 1 {
                solver = solver.bounds(Bounds::uniform(0.05, f64::INFINITY));
            }
            (solver.minimize(share, &mut x).unwrap(), x.into_part())
        });
        assert!(first.0 == second.0 && first.0.converged() && expected.active_bounds > 0);
        assert_eq!(first.0.active_bounds, expected.active_bounds);
        let mut parts = first.1.iter().chain(&second.1).zip(whole);
        assert!(parts.all(|(part, whole)| (part - whole).abs() < 1e-6));
    }
}

#[test]
fn a_process_may_hold_nothing() {
    for rule in RULES {
        let expected = Solver::new(rule).minimize(share, &mut [1.0; 9]);
        let reports = together(|process| {
            let mut x = Distributed::new(vec![1.0; 9 * process.rank], process);
            Solver::new(rule).minimize(share, &mut x)
        });
        assert_eq!(reports, [expected.clone(), expected]);
    }
}

#[test]
fn an_iteration_makes_the_documented_reductions() {
    for (rule, scaled, beside_trials) in [
        (None, false, 1),
        (None, true, 3),
        (Some(3), false, 3),
        (Some(3), true, 3),
    ] {
        together(|process| {
            let mut counts = Vec::new();
            let count = |it: &Iteration| {
                counts.push(process.reductions.get() - it.function_evaluations);
                ControlFlow::Continue(())
            };
            let (solver, mut function) = (
                Solver::new(TestRule(rule)).stopping(Stopping::new().gradient(1e-6)),
                objective::from_fn(share),
            );
            let diagonal = Diagonal::new(vec![2.0; LENGTHS[process.rank]]).unwrap();
            let report = match scaled {
                true => solver.run_with(
                    &mut objective::preconditioned(function, diagonal),
                    &mut process.start(),
                    count,
                ),
                false => solver.run_with(&mut function, &mut process.start(), count),
            };
            assert!(report.unwrap().converged() && counts.len() > 5);
            assert!(
                // L-BFGS makes one more for as long as f could be separable.
                counts[if rule.is_some() && !scaled { 3 } else { 1 }..]
                    .windows(2)
                    .all(|pair| pair[1] - pair[0] == beside_trials),
                "{rule:?} {counts:?}"
            );
        });
    }
}

#[test]
fn nan_in_one_process_is_nan_in_all() {
    for ((name, solver), spoilt) in
        solvers().flat_map(|s| [1, 2, 3, 6].map(|call| (s.clone(), call)))
    {
        for in_gradient in [false, true] {
            let [first, second] = together(|process| {
                let mut calls = 0;
                let function = |x: &[f64], g: &mut [f64]| {
                    let mut value = share(x, g);
                    calls += 1;
                    if (process.rank, calls) == (1, spoilt) {
                        *if in_gradient { &mut g[2] } else { &mut value } = f64::NAN;
                    }
                    value
                };
                let solver = solver.clone().stopping(Stopping::new().gradient(1e-3));
                let report = solver.minimize(function, &mut process.start()).unwrap();
                (report.converged(), report.to_string())
            });
            assert_eq!((first.0, &first), (spoilt > 1, &second), "{name}");
        }
    }
}

#[test]
fn an_error_in_one_process_ends_all_at_the_same_point() {
    for ((_, solver), failing) in solvers().flat_map(|s| [1, 2, 6].map(|call| (s.clone(), call))) {
        let [first, second] = together(|process| {
            let mut calls = 0;
            let mut function = objective::try_from_fn(|x, g| {
                calls += 1;
                ((process.rank, calls) != (1, failing))
                    .then(|| share(x, g))
                    .ok_or("no disk")
            });
            let mut x = process.start();
            let error = solver.run(&mut function, &mut x).unwrap_err();
            (error, share(x.part(), &mut [0.0; 7][..x.part().len()]))
        });
        assert_eq!(first.0, Error::OtherProcess);
        let Error::Objective { source, report, .. } = second.0 else {
            panic!("{:?}", second.0);
        };
        assert_eq!(
            (source, report.function_evaluations),
            ("no disk", failing - 1)
        );
        assert!(failing == 1 || report.value == first.1 + second.1);
    }
}

#[test]
fn one_process_can_stop_all() {
    for rule in RULES {
        let [first, second] = together(|process| {
            let stop = |it: &Iteration| match it.index {
                2 => ControlFlow::Break(()),
                _ => ControlFlow::Continue(()),
            };
            let (solver, mut function) = (Solver::new(rule), objective::from_fn(share));
            let stopped = match process.rank {
                0 => solver.run_with(&mut function, &mut process.start(), stop),
                _ => solver.run(&mut function, &mut process.start()),
            };
            let limit = [Duration::MAX, Duration::ZERO][process.rank];
            let solver = solver.stopping(Stopping::new().time_limit(limit));
            [stopped, solver.run(&mut function, &mut process.start())].map(Result::unwrap)
        });
        assert_eq!(first, second);
        assert_eq!(
            first.map(|report| report.status),
            [Status::Stopped, Status::TimeLimit]
        );
        assert!((2..=3).contains(&first[0].iterations));
    }
}

#[test]
fn a_bad_start_in_one_process_is_refused_by_all() {
    let [first, second] = together(|process| {
        let (solver, bad) = (Solver::new(TestRule(None)), process.rank == 1);
        let mut x = Distributed::new([if bad { f64::NAN } else { 1.0 }], process);
        let diagonal = Diagonal::new([1.0; 5]).unwrap();
        let mut of_five = objective::preconditioned(objective::from_fn(share), diagonal);
        let search = LineSearch::armijo(1e-4, if bad { 2.0 } else { 0.5 });
        [
            solver.minimize(share, &mut x),
            solver.run(&mut of_five, &mut process.start()),
            solver
                .line_search(search)
                .minimize(share, &mut process.start()),
        ]
        .map(Result::unwrap_err)
    });
    assert_eq!(
        first,
        [
            Error::NonFiniteStart,
            Error::OtherProcess,
            Error::OtherProcess
        ]
    );
    assert!(matches!(
        second,
        [
            Error::NonFiniteStart,
            Error::WrongDimension { .. },
            Error::InvalidOption(_)
        ]
    ));
}

#[test]
fn only_one_process_need_have_a_call_for_the_value() {
    let solver = Solver::new(TestRule(None)).line_search(LineSearch::armijo(1e-4, 0.5));
    let solver = solver.stopping(Stopping::new().gradient(1e-3));
    let [first, second] = together(|process| {
        let mut function = objective::from_fn(share);
        let value = |x: &[f64]| Ok(share(x, &mut [0.0; 5]));
        match process.rank {
            0 => solver.run(
                &mut objective::with_value(function, value),
                &mut process.start(),
            ),
            _ => solver.run(&mut function, &mut process.start()),
        }
    });
    assert!(first == second && first.unwrap().converged());
}

#[cfg(feature = "serde")]
#[test]
fn processes_resume_only_from_the_same_moment() {
    together(|process| {
        let (solver, mut function) = (|| Solver::new(TestRule(Some(3))), objective::from_fn(share));
        let expected = solver().run(&mut function, &mut process.start()).unwrap();
        let mut run = solver().start(process.start()).unwrap();
        let states = [(); 2].map(|()| {
            run.step(&mut function).unwrap();
            run.save().unwrap()
        });
        let mixed = solver().resume(&states[process.rank], process.start());
        assert_eq!(mixed.unwrap_err(), cg_core::StateError::OtherProcess);
        assert!(
            solver()
                .resume(&states[1], process.start().into_part())
                .is_err()
        );

        let mut run = solver().resume(&states[1], process.start()).unwrap();
        while run.step(&mut function).unwrap().is_some() {}
        assert_eq!(run.finish().0, expected);
    });
}
