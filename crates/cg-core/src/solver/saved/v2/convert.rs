//! Between a run and the additions of format 2, with every check of a length.

use super::schema;
use crate::solver::buffer::Buffer;
use crate::solver::convergence::unit_free::{Probe, Progress};
use crate::solver::direction::Strategy;
use crate::solver::feasible::Feasible;
use crate::solver::saved::error::StateError;
use crate::solver::saved::scalars::Exact;
use crate::solver::saved::stored::{Stored, stored};
use crate::solver::saved::v1::{Loaded, full, load_pairs};
use crate::solver::state::State;
use crate::solver::workspace::Work;
use crate::{Scalar, Status};

stored!(Probe = Probe { round = round, moved = moved, dead_end = dead_end });

/// `None` if format 1 can hold the run.
pub fn store<'a, T: Scalar>(
    work: &'a Work<T>,
    strategy: &'a Strategy<T>,
    state: &State<T>,
) -> Option<schema::Additions<Exact<'a, T>>> {
    let lbfgs = match strategy {
        Strategy::Lbfgs(lbfgs) => Some(schema::Lbfgs {
            most_pairs: lbfgs.memory.capacity() + 1,
            longest_row: lbfgs.products.width(),
            preconditioned: lbfgs.preconditioned,
            pairs: (0..lbfgs.memory.count())
                .map(|j| {
                    let [s, y] = lbfgs.memory.pair(j).map(Exact);
                    (s, y, lbfgs.products.row(j, lbfgs.memory.count()).into())
                })
                .collect(),
            s0_y1: lbfgs.products.s0_y1,
            diagonal: Exact(&lbfgs.scaling.diagonal),
            separable_steps: lbfgs.scaling.separable_steps,
            gain: lbfgs.scaling.gain,
        }),
        _ => None,
    };
    let lowest = state
        .search
        .and_then(|search| search.lowest)
        .map(|(_, point)| point);
    let bounds = work.feasible.as_ref().map(|feasible| schema::Bounds {
        lower: Exact(&feasible.lower),
        upper: Exact(&feasible.upper),
        whole_gradient: Exact(&feasible.whole_gradient),
        active: [Some(state.current), state.best_point, lowest]
            .map(|it| it.map_or(0, |it| it.active_bounds)),
        newly_held: state.last_step.map_or(0, |last| last.newly_held),
    });
    let (progress, measured_noise) = (state.progress, state.measured_noise);
    let has_tested = !work.sizes.is_empty() || progress != Progress::default();
    (lbfgs.is_some() || bounds.is_some() || has_tested || measured_noise != 0.0).then(|| {
        schema::Additions {
            lbfgs,
            bounds,
            sizes: Exact(&work.sizes),
            progress: schema::Progress {
                negligible_steps: progress.negligible_steps,
                probe: progress.probe.store(),
                failures: progress.failures,
                last_failure: progress.last_failure,
                on_plateau: progress.on_plateau,
                rescaled: progress.rescaled,
                outcome: progress.outcome.map(|status| match status {
                    Status::RoundingLimit => schema::Outcome::RoundingLimit,
                    Status::Plateau => schema::Outcome::Plateau,
                    other => schema::Outcome::Other(other.store()),
                }),
            },
            measured_noise,
        }
    })
}

pub fn load<T: Scalar>(
    additions: schema::Additions<Buffer<T>>,
    (entries, work, strategy, state): &mut Loaded<T>,
) -> Result<(), StateError> {
    let schema::Additions {
        lbfgs,
        bounds,
        sizes,
        progress,
        measured_noise,
    } = additions;
    let length = entries.len();
    if let Some(saved) = lbfgs {
        let kind = (saved.most_pairs, saved.longest_row, saved.preconditioned);
        let mut lbfgs = load_pairs(kind, saved.pairs, saved.diagonal, length)?;
        lbfgs.products.s0_y1 = saved.s0_y1;
        (lbfgs.scaling.separable_steps, lbfgs.scaling.gain) = (saved.separable_steps, saved.gain);
        *strategy = Strategy::Lbfgs(lbfgs);
    }
    if let Some(saved) = bounds {
        work.feasible = Some(Feasible {
            lower: full(saved.lower, length)?,
            upper: full(saved.upper, length)?,
            whole_gradient: full(saved.whole_gradient, length)?,
        });
        let lowest = state
            .search
            .as_mut()
            .and_then(|search| search.lowest.as_mut());
        let points = [
            Some(&mut state.current),
            state.best_point.as_mut(),
            lowest.map(|(_, point)| point),
        ];
        for (point, active) in points.into_iter().zip(saved.active) {
            point
                .into_iter()
                .for_each(|point| point.active_bounds = active);
        }
        state
            .last_step
            .iter_mut()
            .for_each(|last| last.newly_held = saved.newly_held);
    }
    if !sizes.is_empty() {
        work.sizes = full(sizes, length)?;
    }
    state.measured_noise = measured_noise;
    state.progress = Progress {
        negligible_steps: progress.negligible_steps,
        probe: Stored::load(progress.probe),
        failures: progress.failures,
        last_failure: progress.last_failure,
        on_plateau: progress.on_plateau,
        rescaled: progress.rescaled,
        outcome: progress.outcome.map(|outcome| match outcome {
            schema::Outcome::RoundingLimit => Status::RoundingLimit,
            schema::Outcome::Plateau => Status::Plateau,
            schema::Outcome::Other(status) => Stored::load(status),
        }),
    };
    Ok(())
}
