//! Between a run and the schema of format 1, with every check of a length.

use alloc::vec::Vec;

use super::schema;
use crate::line_search::{Action, Backtrack, Bracket, Diagnosis, Line, Search, Trial};
use crate::solver::buffer::Buffer;
use crate::solver::convergence::stagnation::Stagnation;
use crate::solver::convergence::unit_free::Progress;
use crate::solver::direction::context::{LastStep, RestartLog};
use crate::solver::direction::lbfgs::Lbfgs;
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
    GradientTolerance = GradientTolerance,
    ValueTolerance = ValueTolerance,
    IterationLimit = IterationLimit,
    EvaluationLimit = EvaluationLimit,
    TimeLimit = TimeLimit,
    Stopped = Stopped,
    Stalled = Stalled,
    LineSearchFailed = LineSearchFailed,
    Unbounded = Unbounded,
    NonFiniteValue = NonFiniteValue,
    NonFiniteGradient = NonFiniteGradient,
    BadPreconditioner = BadPreconditioner,
] otherwise Stalled);
stored!(LastStep = Arrival {
    step = step, accepted = accepted, decrease = fall, previous_magnitude = magnitude,
    diagnosis = diagnosis,
} live { newly_held } stored { unsigned });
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

impl<T: Scalar> Stored for Point<T> {
    type Form = schema::Point<T>;

    fn store(self) -> Self::Form {
        let (value, gradient) = (self.value, self.gradient.store());
        schema::Point { value, gradient }
    }

    fn load(form: Self::Form) -> Self {
        let (value, gradient) = (form.value, Stored::load(form.gradient));
        Self {
            value,
            gradient,
            active_bounds: 0,
        }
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
            // Format 2 adds the memory of L-BFGS.
            Strategy::Undecided | Strategy::Lbfgs(_) => schema::Steering::Undecided,
            Strategy::Cg => schema::Steering::Formula,
            Strategy::PreconditionedCg(cg) => {
                schema::Steering::PreconditionedFormula(schema::Metric {
                    z: Exact(&cg.z),
                    w: Exact(&cg.w),
                    gz: cg.gz,
                    step: cg.step.store(),
                })
            }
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
pub type Loaded<T> = (Buffer<T>, Work<T>, Strategy<T>, State<T>);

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
    let full = |vector| full(vector, length);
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
        sizes: Buffer::EMPTY,
        feasible: None,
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
        schema::Steering::QuasiNewton(memory) => Strategy::Lbfgs(migrate(memory, length)?),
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
        measured_noise: 0.0,
        progress: Progress::default(),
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

pub fn full<T>(vector: Buffer<T>, length: usize) -> Result<Buffer<T>, StateError> {
    (vector.len() == length)
        .then_some(vector)
        .ok_or(StateError::Damaged)
}

/// Keeps the pairs and the diagonal in use. The rest served rules that the method no longer has.
fn migrate<T: Scalar>(
    memory: schema::Memory<Buffer<T>>,
    length: usize,
) -> Result<Lbfgs<T>, StateError> {
    let schema::Memory {
        most_pairs,
        mut pairs,
        diagonals: [active, _],
        probation,
        evidence,
    } = memory;
    let s0_y1 = pairs.get(1).and_then(|(.., row)| row.first().copied());
    for (j, (.., row)) in pairs.iter_mut().enumerate() {
        row.drain(..j.min(row.len()));
    }
    let diagonal = if evidence.is_some() {
        active
    } else {
        Buffer::EMPTY
    };
    let mut lbfgs = load_pairs(
        (most_pairs, most_pairs, probation.is_none()),
        pairs,
        diagonal,
        length,
    )?;
    lbfgs.products.s0_y1 = s0_y1.unwrap_or(0.0);
    lbfgs.scaling.gain = evidence.is_none().then_some(0.0);
    Ok(lbfgs)
}

/// Each of `pairs` is s_j, y_j, and s_i'y_j for up to `width` values of i from j on. An empty
/// `diagonal` is the identity.
pub fn load_pairs<T: Scalar>(
    (order, width, preconditioned): (usize, usize, bool),
    pairs: Vec<(Buffer<T>, Buffer<T>, Vec<f64>)>,
    diagonal: Buffer<T>,
    length: usize,
) -> Result<Lbfgs<T>, StateError> {
    let count = pairs.len();
    let is_narrow = !preconditioned && width == Lbfgs::<T>::table_width(order, Some(0));
    if QuasiNewton::new(order).validate().is_err()
        || count >= order
        || !(width == order || is_narrow)
    {
        return Err(StateError::Damaged);
    }
    let mut lbfgs = Lbfgs::new(order, width, preconditioned).ok_or(StateError::OutOfMemory)?;
    lbfgs.reserve(length).ok_or(StateError::OutOfMemory)?;
    for (older, (s, y, row)) in pairs.into_iter().rev().enumerate() {
        if row.len() != width.min(older + 1) {
            return Err(StateError::Damaged);
        }
        lbfgs
            .memory
            .push(&mut full(s, length)?, &mut full(y, length)?);
        lbfgs.products.add_row(older);
        lbfgs.products.row_mut(0, row.len()).copy_from_slice(&row);
    }
    lbfgs.scaling.diagonal = match diagonal.is_empty() {
        true => Buffer::new(length, T::one()).ok_or(StateError::OutOfMemory)?,
        false => full(diagonal, length)?,
    };
    Ok(lbfgs)
}
