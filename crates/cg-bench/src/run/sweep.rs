//! Every method on every instance.

use std::collections::HashSet;
use std::panic::{self, AssertUnwindSafe};
use std::str::FromStr;
use std::time::{Duration, Instant};

use cg_methods::{Report, Solver};
use cg_problems::Instance;

use super::reading::Reading;
use crate::results::record::folded;
use crate::{Contender, Error, Protocol, Record, workers};

/// A shorter run is repeated and its least time kept, since cache misses dominate the first.
const SHORT_RUN: Duration = Duration::from_millis(1);
const MAX_REPEATS: usize = 4;

/// One of several equal parts of a sweep, written `I/N` with I from 1 to N.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// Part number `part`, from 1, of `count` parts.
    pub fn new(part: usize, count: usize) -> Result<Self, Error> {
        match part.checked_sub(1) {
            Some(index) if index < count => Ok(Self { index, count }),
            _ => Err(Error::InvalidShard(format!("{part}/{count}"))),
        }
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |part: &str| part.trim().parse::<usize>().ok();
        text.split_once('/')
            .and_then(|(index, count)| Self::new(number(index)?, number(count)?).ok())
            .ok_or_else(|| Error::InvalidShard(text.to_owned()))
    }
}

/// The runs of some methods on some instances.
///
/// Runs are done in parallel, one per thread, on as many threads as the current rayon pool has. A
/// run has solved its instance if it converged and f did not diverge. On a function that is
/// unbounded below, a tolerance relative to f can be met far down a slope; so f has diverged if it
/// is below -1e20, or below m - 1000 (1 + |m|) for the problem's known minimum m.
#[derive(Clone, Debug)]
pub struct Sweep {
    instances: Vec<Instance>,
    pub(crate) contenders: Vec<Contender>,
    pub(crate) protocol: Protocol,
    readings: Vec<Reading>,
}

pub(crate) type Job<'a> = (&'a Instance, &'a Contender, Reading);

impl Sweep {
    /// Checks the settings, and that nothing is listed twice.
    pub fn new(
        instances: Vec<Instance>,
        contenders: Vec<Contender>,
        protocol: Protocol,
    ) -> Result<Self, Error> {
        distinct("methods", contenders.iter().map(|c| c.name().to_owned()))?;
        distinct(
            "instances",
            instances.iter().map(|i| Record::unsolved(i, "").instance()),
        )?;
        for contender in &contenders {
            protocol.solver(contender).validate()?;
        }
        Ok(Self {
            instances,
            contenders,
            protocol,
            readings: vec![Reading::Baseline],
        })
    }

    /// Repeats every run under each other reading of the protocol, for a
    /// [`Sensitivity`](crate::Sensitivity). A reading changes one choice:
    ///
    /// | reading | left out |
    /// |---|---|
    /// | `first-step=` each [`FirstStep`](cg_methods::FirstStep) | |
    /// | `gradient=` lazy, eager | |
    /// | `sigma=` 0.1, 0.4, 0.9 | under the protocols `ranjbar` and `souli`, which give sigma |
    /// | `restart=powell`, for every formula | under `ranjbar` and `ishak`, which have no restart |
    /// | `theta=` 0.1, 0.9 | unless `ttbb` takes part |
    ///
    /// A reading that would repeat the protocol itself is left out too.
    #[must_use]
    pub fn all_readings(mut self) -> Self {
        self.readings = self.protocol.readings(&self.contenders);
        self
    }

    /// Keeps every Nth instance, from the Ith. All the methods of an instance stay together, so
    /// their times come from one machine.
    #[must_use]
    pub fn shard(mut self, shard: Shard) -> Self {
        let instances = self.instances.into_iter();
        self.instances = instances.skip(shard.index).step_by(shard.count).collect();
        self
    }

    /// The number of runs.
    pub fn run_count(&self) -> usize {
        self.instances.len() * self.contenders.len() * self.readings.len()
    }

    /// Does every run, and gives the records instance by instance.
    pub fn run(&self) -> Result<Vec<Record>, Error> {
        self.run_with(|_| ())
    }

    /// As [`run`](Self::run), and calls `progress` as each run finishes.
    pub fn run_with(&self, progress: impl FnMut(&Record)) -> Result<Vec<Record>, Error> {
        let jobs: Vec<Job> = self.jobs().collect();
        workers::map(&jobs, |job| record(&self.protocol, *job), progress).map_err(Error::Threads)
    }

    pub(crate) fn jobs(&self) -> impl Iterator<Item = Job<'_>> {
        let instances = self.instances.iter();
        let pairs =
            instances.flat_map(|instance| self.contenders.iter().map(move |c| (instance, c)));
        pairs.flat_map(|(instance, c)| self.readings.iter().map(move |r| (instance, c, *r)))
    }
}

/// A job's record before the run: its settings, and no figures.
pub(crate) fn blank_record(protocol: &Protocol, (instance, contender, reading): Job) -> Record {
    let protocol = protocol.under(reading);
    Record {
        definition: Some(contender.definition().to_owned()),
        line_search: Some(protocol.search_text(protocol.line_search_of(contender))),
        reading: reading.record_name(),
        stopping: Some(protocol.stopping_text()),
        ..Record::unsolved(instance, contender.name())
    }
}

pub(crate) fn record(protocol: &Protocol, job: Job) -> Record {
    let (instance, contender, reading) = job;
    let solver = protocol.under(reading).solver(contender);
    let blank = blank_record(protocol, job);
    let (report, time) = match panic::catch_unwind(AssertUnwindSafe(|| timed(solver, instance))) {
        Ok(Ok(run)) => run,
        failure => {
            let status = Some(if failure.is_ok() { "error" } else { "panic" }.to_owned());
            return Record { status, ..blank };
        }
    };
    let runaway = report.converged() && has_diverged(instance, report.value);
    let name = report.status.name();
    let status = if runaway { "runaway" } else { name };
    Record {
        solved: report.converged() && !runaway,
        status: Some(status.to_owned()),
        iterations: Some(report.iterations),
        function_evaluations: Some(report.function_evaluations),
        gradient_evaluations: Some(report.gradient_evaluations),
        seconds: Some(time.as_nanos() as f64 / 1e9),
        value: Some(report.value),
        gradient_max_norm: Some(report.gradient_max_norm),
        restarts: Some(report.restarts.into()),
        ..blank
    }
}

fn timed(
    solver: Solver<Contender>,
    instance: &Instance,
) -> Result<(Report, Duration), cg_methods::Error> {
    let mut objective = instance.objective();
    let mut run = || {
        let mut x = instance.start();
        let clock = Instant::now();
        let report = solver.run(&mut objective, &mut x);
        report.map(|report| (report, clock.elapsed()))
    };
    let (report, mut time) = run()?;
    for _ in 0..if time < SHORT_RUN { MAX_REPEATS } else { 0 } {
        time = time.min(run()?.1);
    }
    Ok((report, time))
}

fn has_diverged(instance: &Instance, value: f64) -> bool {
    let minimum = instance.minimum().map(|minimum| minimum.value());
    let floor = minimum.map_or(-1e20, |m| m - 1000.0 * (1.0 + m.abs()));
    !(floor..f64::INFINITY).contains(&value)
}

fn distinct(kind: &'static str, mut names: impl Iterator<Item = String>) -> Result<(), Error> {
    let mut seen = HashSet::new();
    match names.find(|name| !seen.insert(folded(name))) {
        Some(name) => Err(Error::Repeated(name)),
        None if seen.is_empty() => Err(Error::Empty(kind)),
        None => Ok(()),
    }
}
