//! All that a run owns, and how it is set up.
//!
//! Each step of setting up ends with the processes agreeing on whether it worked, so that none is
//! left waiting for another that has given up.

use super::buffer::Buffer;
use super::direction::{Policy, Strategy};
use super::engine::{Engine, Interrupts};
use super::feasible::Feasible;
use super::options::Options;
use super::state::State;
use super::workspace::{Norms, Work, Workspace};
use crate::distributed::Group;
use crate::vector::fused;
use crate::{
    Bounds, BoundsError, Error, InvalidOption, Objective, Report, Rule, Scalar, Solver, Vector,
};

/// The caller's vector as a slice.
pub(super) struct ContiguousView<T> {
    /// A copy of the entries, if they are not contiguous.
    copy: Option<Buffer<T>>,
}

impl<T: Scalar> ContiguousView<T> {
    /// `None` if memory is short.
    pub fn new(x: &mut (impl Vector<Scalar = T> + ?Sized)) -> Option<Self> {
        if x.contiguous_entries().is_some() {
            return Some(Self { copy: None });
        }
        let mut length = 0;
        x.visit_entries(|_| length += 1);
        let mut copy = Buffer::reserved(length)?;
        x.visit_entries(|entry| copy.push(*entry));
        Some(Self { copy: Some(copy) })
    }

    pub fn open<'a>(
        &'a mut self,
        x: &'a mut (impl Vector<Scalar = T> + ?Sized),
    ) -> (&'a mut [T], Option<&'a dyn Group>) {
        let (entries, group) = x.with_group();
        (
            self.copy.as_deref_mut().or(entries).unwrap_or_default(),
            group,
        )
    }

    fn write_back(&self, x: &mut (impl Vector<Scalar = T> + ?Sized)) {
        if let Some(copy) = &self.copy {
            let mut copied = copy.iter();
            x.visit_entries(|entry| *entry = copied.next().copied().unwrap_or(*entry));
        }
    }
}

/// What the solver has to know of an objective before it calls it.
#[derive(Clone, Copy, Default)]
pub(super) struct ObjectiveInfo<'a> {
    /// The numbers of variables that the objective and its preconditioner require.
    pub dimensions: [Option<usize>; 2],
    pub preconditioned: bool,
    pub bounds: Option<&'a Bounds>,
}

impl<'a> ObjectiveInfo<'a> {
    pub fn of<T>(objective: &'a mut (impl Objective<T> + ?Sized)) -> Self {
        let order = objective.preconditioner().map(|m| m.dimension());
        Self {
            dimensions: [objective.dimension(), order.flatten()],
            preconditioned: order.is_some(),
            bounds: (*objective).bounds(),
        }
    }
}

pub(super) struct Machine<T> {
    pub view: ContiguousView<T>,
    pub work: Work<T>,
    pub strategy: Strategy<T>,
    pub state: State<T>,
    pub interrupts: Interrupts,
    /// Whether the processes have agreed on the objective since the run was started or resumed.
    pub prepared: bool,
}

impl<T: Scalar> Machine<T> {
    #[inline]
    pub fn new<E>(
        solver: &Solver<impl Rule>,
        x: &mut (impl Vector<Scalar = T> + ?Sized),
    ) -> Result<Self, Error<E>> {
        let (mut sums, mut largest) = ([0.0; 2], [0.0]);
        let made = solver.validate().map_err(Error::from).and_then(|()| {
            let mut view = ContiguousView::new(x).ok_or(Error::OutOfMemory)?;
            let (entries, _) = view.open(x);
            solver
                .options
                .bounds
                .iter()
                .try_for_each(|it| it.check::<T>(entries.len()).map(drop))?;
            let size = fused::norms(entries);
            (sums, largest) = ([size.sums[0], entries.len() as f64], [size.largest]);
            let stores_best_point = Policy::of(&solver.rule).stores_best_point;
            let work = Work::new(entries.len(), stores_best_point).ok_or(Error::OutOfMemory)?;
            Ok((view, work))
        });
        let group = validated(x.with_group().1)?;
        let (view, work) = agree(group, made, Error::OtherProcess)?;
        if let Some(group) = group {
            group.combine(&mut sums, &mut largest);
        }
        let size = Norms::new(sums[0], largest[0]);
        if !size.max.is_finite() {
            return Err(Error::NonFiniteStart);
        }
        Ok(Self {
            view,
            work,
            strategy: Strategy::Undecided,
            state: State::new(solver.options.line_search, sums[1] as u64, size),
            interrupts: Interrupts::new(&solver.options.stopping),
            prepared: false,
        })
    }

    /// The engine, for this objective. The first objective decides the strategy.
    pub fn engine_for<'a, E>(
        &'a mut self,
        info: ObjectiveInfo<'_>,
        solver: &'a Solver<impl Rule>,
        x: &'a mut (impl Vector<Scalar = T> + ?Sized),
    ) -> Result<Engine<'a, T>, Error<E>> {
        let (entries, group) = self.view.open(x);
        let mut accepted = accept(&self.work, &self.strategy, info);
        if !self.prepared {
            let parts = (&mut self.work, &mut self.strategy, &mut self.state);
            accepted = prepare(
                parts,
                (entries, group),
                accepted,
                info,
                &solver.rule,
                &solver.options,
            );
        }
        accepted.map_err(Error::with_objective_error)?;
        self.prepared = true;
        Ok(self.engine(solver, x))
    }

    pub fn engine<'a>(
        &'a mut self,
        solver: &'a Solver<impl Rule>,
        x: &'a mut (impl Vector<Scalar = T> + ?Sized),
    ) -> Engine<'a, T> {
        let (caller, group) = self.view.open(x);
        Engine {
            rule: &solver.rule,
            policy: self.strategy.policy(&solver.rule),
            options: &solver.options,
            vectors: Workspace::new(caller, group, &mut self.work),
            strategy: &mut self.strategy,
            state: &mut self.state,
            interrupts: &mut self.interrupts,
        }
    }

    /// Leaves the result in `x`. The machine is of no more use afterwards.
    pub fn finish(
        &mut self,
        solver: &Solver<impl Rule>,
        x: &mut (impl Vector<Scalar = T> + ?Sized),
    ) -> Report<T> {
        let report = self.engine(solver, x).finish();
        self.view.write_back(x);
        report
    }
}

/// Checks that an objective fits the run.
fn accept<T: Scalar>(
    work: &Work<T>,
    strategy: &Strategy<T>,
    info: ObjectiveInfo<'_>,
) -> Result<(), Error> {
    let found = work.length();
    if let Some(&expected) = info.dimensions.iter().flatten().find(|&&n| n != found) {
        return Err(Error::WrongDimension { expected, found });
    }
    match strategy.is_preconditioned() {
        Some(before) if before != info.preconditioned => Err(Error::PreconditionerChanged),
        _ => Ok(()),
    }
}

/// Sets up what depends on the objective, once after a run is started or resumed.
#[inline(never)]
pub(super) fn prepare<T: Scalar>(
    (work, strategy, state): (&mut Work<T>, &mut Strategy<T>, &mut State<T>),
    (x, group): (&mut [T], Option<&dyn Group>),
    accepted: Result<(), Error>,
    info: ObjectiveInfo<'_>,
    rule: &dyn Rule,
    options: &Options,
) -> Result<(), Error> {
    let (length, fresh) = (x.len(), state.function_evaluations == 0);
    let bounds = options.bounds.as_ref().or(info.bounds);
    let binds = bounds.map_or(Ok(false), |bounds| bounds.check::<T>(length));
    // Bounds change the reductions, so every process has a box if any has.
    let mut largest = [
        f64::from(binds == Ok(true) || work.feasible.is_some()),
        length as f64,
    ];
    if let Some(group) = group {
        group.combine(&mut [], &mut largest);
    }
    let (bounded, is_split) = (largest[0] > 0.0, largest[1] < state.dimension as f64);
    let prepared = accepted.and_then(|()| {
        binds?;
        if let Some(count) = options.typical_sizes.as_ref().map(|sizes| sizes.len()) {
            let name = "the number of typical sizes";
            InvalidOption::unless(
                count == length,
                name,
                count as f64,
                "the number of variables",
            )?;
        }
        match &work.feasible {
            _ if bounded && info.preconditioned => Err(BoundsError::Preconditioned)?,
            Some(feasible) if bounds.is_some_and(|it| !feasible.is(it)) => {
                Err(BoundsError::Changed)?
            }
            None if bounded && !fresh => Err(BoundsError::Changed)?,
            None if bounded => {
                let none = Bounds::uniform(f64::NEG_INFINITY, f64::INFINITY);
                let feasible = Feasible::new(bounds.unwrap_or(&none), length);
                work.feasible = Some(feasible.ok_or(Error::OutOfMemory)?);
            }
            _ => (),
        }
        if options.stopping.is_unit_free() && fresh {
            work.sizes = Buffer::new(length, T::zero()).ok_or(Error::OutOfMemory)?;
        }
        if let Strategy::Undecided = strategy {
            let decided = Strategy::new(rule, info.preconditioned, state.dimension, is_split);
            *strategy = decided.ok_or(Error::OutOfMemory)?;
        }
        strategy.reserve(length).ok_or(Error::OutOfMemory)
    });
    agree(group, prepared, Error::OtherProcess)?;
    if fresh {
        if let Some(feasible) = &work.feasible {
            feasible.project(x);
            state.x_norms = Workspace::new(&mut [], group, work).norms(x);
        }
        for (index, size) in work.sizes.iter_mut().enumerate() {
            let typical = options.typical_sizes.as_ref();
            *size = typical.map_or(x[index].abs(), |sizes| T::from_double(sizes[index]));
        }
    }
    Ok(())
}

/// This process's `outcome`, or `elsewhere` if only another one's is an error.
#[inline]
pub(super) fn agree<R, E>(
    group: Option<&dyn Group>,
    outcome: Result<R, E>,
    elsewhere: E,
) -> Result<R, E> {
    let mut failed = [f64::from(outcome.is_err())];
    if let Some(group) = group {
        group.combine(&mut [], &mut failed);
    }
    match outcome {
        Ok(_) if failed[0] > 0.0 => Err(elsewhere),
        outcome => outcome,
    }
}

/// Checked before the first reduction, which an invalid group would get wrong.
pub(super) fn validated(group: Option<&dyn Group>) -> Result<Option<&dyn Group>, InvalidOption> {
    group.map_or(Ok(()), Group::validate).map(|()| group)
}
