//! Between a run and the schema of format 1, with every check of a length.

use super::schema;
use crate::line_search::{Action, Backtrack, Bracket, Diagnosis, Line, Search, Trial};
use crate::solver::buffer::Buffer;
use crate::solver::convergence::stagnation::Stagnation;
use crate::solver::direction::context::{LastStep, RestartLog};
use crate::solver::direction::lbfgs::passes::Pair;
use crate::solver::direction::lbfgs::probation::{Probation, Tenure};
use crate::solver::direction::lbfgs::scaling::Evidence;
use crate::solver::direction::lbfgs::{Memory, either};
use crate::solver::direction::preconditioned_cg::PreconditionedCg;
use crate::solver::direction::{Policy, Strategy};
use crate::solver::saved::error::StateError;
use crate::solver::saved::scalars::Exact;
use crate::solver::saved::stored::{Stored, stored};
use crate::solver::state::{ActiveSearch, Point, RejectionPredictor, Request, State};
use crate::solver::workspace::{Norms, Work};
use crate::{QuasiNewton, Restart, Restarts, Scalar, Status, Step};

stored!(Request = Request [
    Gradient = Gradient, Value = Value, Observe = Observe, NewDirection = Turn,
    Finish = Finish(status),
]);
stored!(Status = Status [
    GradientTolerance = GradientTolerance, ValueTolerance = ValueTolerance,
    IterationLimit = IterationLimit, EvaluationLimit = EvaluationLimit, TimeLimit = TimeLimit,
    Stopped = Stopped, Stalled = Stalled, LineSearchFailed = LineSearchFailed,
    Unbounded = Unbounded, NonFiniteValue = NonFiniteValue, NonFiniteGradient = NonFiniteGradient,
    BadPreconditioner = BadPreconditioner,
]);
stored!(Restart = Restart [
    Powell = Powell, Periodic = Periodic, NonFinite = NonFinite, Uphill = Uphill,
    FailedSearch = FailedSearch,
]);
stored!(Norms = Norms { squared = squared, max = max });
stored!(ActiveSearch<T> = Attempt {
    algorithm = search, reevaluating_best = returning, line = line,
    squared_length = squared_length, step = step, lowest = lowest, cold = cold,
    diagnosis = diagnosis,
});
stored!(LastStep = Arrival {
    step = step, sum_abs_dy = unsigned, accepted = accepted, decrease = fall,
    previous_magnitude = magnitude, diagnosis = diagnosis,
});
stored!(Step = Step {
    alpha = alpha, gg = gg, pp = pp, dd = dd, yy = yy, gp = gp, gy = gy, gd = gd, pd = pd, py = py,
    dy = dy,
});
stored!(Stagnation = Stagnation {
    lowest_value = lowest_value, lowest_gradient = lowest_gradient, last_progress = last_progress,
});
stored!(Diagnosis = Diagnosis { last = last, linear_increase = linear_rise });
stored!(Search = Search [Bracket = Bracket(search), Backtrack = Backtrack(search)]);
stored!(Bracket = Bracket {
    options = options, line = line, near = near, far = far, passed_minimum = passed_minimum,
    widths = widths, contraction = retreat, trials = trials,
});
stored!(Backtrack = Backtrack {
    required_slope = required_slope, shrink = shrink, trials_left = trials_left,
});
stored!(Line = Line {
    slope = slope, noise = noise, allowance = allowance, may_extrapolate = may_leap,
});
stored!(Trial = Trial { step = step, delta_f = rise, slope = slope });
stored!(Action = Verdict [
    Try = Try(step), TryValue = TryValue(step), Accept = Accept, Fail = Fail,
]);
stored!(Probation = Probation {
    tenure = tenure, turn = turn, patience = patience, opening = opening,
});
stored!(Tenure = Tenure { steps = steps, misses = misses, mark = mark, since_mark = since_mark });
stored!(Evidence = Evidence { gain = gain, conjugate_run = conjugate_run });

impl<T: Scalar> Stored for Point<T> {
    type Form = schema::Point<T>;

    fn store(self) -> Self::Form {
        let (value, gradient) = (self.value, self.gradient.store());
        schema::Point { value, gradient }
    }

    fn load(form: Self::Form) -> Self {
        let (value, gradient) = (form.value, Stored::load(form.gradient));
        Self { value, gradient }
    }
}

pub fn store<'a, T: Scalar>(
    entries: &'a [T],
    work: &'a Work<T>,
    strategy: &'a Strategy<T>,
    state: &State<T>,
) -> schema::Contents<T, Exact<'a, T>> {
    schema::Contents {
        entries: Exact(entries),
        work: schema::Work {
            spare: Exact(&work.spare),
            current_is_spare: work.current_is_spare,
            gradient: Exact(&work.gradient),
            other_gradient: Exact(&work.other_gradient),
            direction: Exact(&work.direction),
            kept: Exact(&work.best_point),
        },
        steering: match strategy {
            Strategy::Undecided => schema::Steering::Undecided,
            Strategy::Cg => schema::Steering::Formula,
            Strategy::PreconditionedCg(cg) => {
                schema::Steering::PreconditionedFormula(schema::Metric {
                    z: Exact(&cg.z),
                    w: Exact(&cg.w),
                    gz: cg.gz,
                    step: cg.step.store(),
                })
            }
            Strategy::Lbfgs(memory) => schema::Steering::QuasiNewton(either!(memory, it => {
                let rows = it.products.sy.iter().map(|row| row[..it.count].to_vec());
                let pairs = it.pairs[..it.count].iter().zip(rows);
                schema::Memory {
                    most_pairs: it.capacity + 1,
                    pairs: pairs.map(|(Pair { s, y }, row)| (Exact(s), Exact(y), row)).collect(),
                    diagonals: it.diagonals.each_ref().map(|diagonal| Exact(diagonal)),
                    probation: it.probation.store(),
                    evidence: it.evidence.store(),
                }
            })),
        },
        state: schema::State {
            request: state.request.store(),
            line_search: state.line_search,
            dimension: state.dimension,
            start: state.start.store(),
            current: state.current.store(),
            kept: state.best_point.store(),
            attempt: state.search.store(),
            arrival: state.last_step.store(),
            size: state.x_norms.store(),
            magnitude: state.value_scale,
            floor: state.unbounded_below,
            stagnation: state.stagnation.store(),
            fruitless_searches: state.failed_searches,
            restart: state.restarts.current.store(),
            last_restart: state.restarts.last_iteration,
            restarts: state.restarts.counts.0,
            iterations: state.iterations,
            function_evaluations: state.function_evaluations,
            gradient_evaluations: state.gradient_evaluations,
        },
    }
}

/// The entries of the caller's vector, and the parts of a run.
type Loaded<T> = (Buffer<T>, Work<T>, Strategy<T>, State<T>);

pub fn load<T: Scalar>(
    contents: schema::Contents<T, Buffer<T>>,
    length: usize,
    policy: Policy,
) -> Result<Loaded<T>, StateError> {
    let schema::Contents {
        entries,
        work,
        steering,
        state,
    } = contents;
    let full = |vector: Buffer<T>| match vector.len() == length {
        true => Ok(vector),
        false => Err(StateError::Damaged),
    };
    let optional = |mut vector: Buffer<T>| match vector.is_empty() {
        true => vector
            .reserve(length)
            .map(|()| vector)
            .ok_or(StateError::OutOfMemory),
        false => full(vector),
    };
    let work = Work {
        spare: full(work.spare)?,
        current_is_spare: work.current_is_spare,
        gradient: full(work.gradient)?,
        other_gradient: full(work.other_gradient)?,
        direction: full(work.direction)?,
        best_point: match state.kept {
            Some(_) => full(work.kept)?,
            None if policy.stores_best_point => optional(work.kept)?,
            None => Buffer::EMPTY,
        },
    };
    let strategy = match steering {
        schema::Steering::Undecided => Strategy::Undecided,
        schema::Steering::Formula => Strategy::Cg,
        schema::Steering::PreconditionedFormula(cg) => {
            Strategy::PreconditionedCg(PreconditionedCg {
                z: optional(cg.z)?,
                w: optional(cg.w)?,
                gz: cg.gz,
                step: Stored::load(cg.step),
            })
        }
        schema::Steering::QuasiNewton(saved) => {
            let (options, count) = (QuasiNewton::new(saved.most_pairs), saved.pairs.len());
            let square = saved.pairs.iter().all(|(.., row)| row.len() == count);
            if options.validate().is_err() || count >= saved.most_pairs || !square {
                return Err(StateError::Damaged);
            }
            let mut memory = Memory::new(options, false);
            let [active, candidate] = saved.diagonals.map(|diagonal| {
                let in_use = saved.evidence.is_some() || (saved.probation.is_none() && count > 0);
                if in_use {
                    full(diagonal)
                } else {
                    optional(diagonal)
                }
            });
            either!(&mut memory, it => {
                for (index, (s, y, row)) in saved.pairs.into_iter().enumerate() {
                    it.pairs[index] = Pair { s: full(s)?, y: full(y)? };
                    it.products.sy[index][..count].copy_from_slice(&row);
                    it.products.rho[index] = 1.0 / row[index];
                }
                (it.count, it.diagonals) = (count, [active?, candidate?]);
                it.probation = Stored::load(saved.probation);
                it.evidence = Stored::load(saved.evidence);
            });
            Strategy::Lbfgs(memory)
        }
    };
    let state = State {
        request: Stored::load(state.request),
        line_search: state.line_search,
        dimension: state.dimension,
        start: Stored::load(state.start),
        current: Stored::load(state.current),
        best_point: Stored::load(state.kept),
        search: Stored::load(state.attempt),
        last_step: Stored::load(state.arrival),
        x_norms: Stored::load(state.size),
        value_scale: state.magnitude,
        unbounded_below: state.floor,
        stagnation: Stored::load(state.stagnation),
        failed_searches: state.fruitless_searches,
        predictor: RejectionPredictor::default(),
        restarts: RestartLog {
            counts: Restarts(state.restarts),
            current: Stored::load(state.restart),
            last_iteration: state.last_restart,
        },
        iterations: state.iterations,
        function_evaluations: state.function_evaluations,
        gradient_evaluations: state.gradient_evaluations,
    };
    Ok((full(entries)?, work, strategy, state))
}
