use cg_methods::{Iteration, Restart};

use crate::{Chart, Scale, Table};

/// The history of one run, gathered by the callback of
/// [`Solver::run_with`](cg_methods::Solver::run_with).
#[derive(Clone, Debug, Default)]
pub struct Trace {
    entries: Vec<Entry>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// The iteration, and the evaluations of f and of the gradient.
    counts: [u64; 3],
    value: f64,
    max_norm: f64,
    norm: f64,
    step: f64,
    restart: Option<Restart>,
}

impl Trace {
    /// Appends an iteration.
    pub fn record(&mut self, iteration: &Iteration<'_>) {
        self.entries.push(Entry {
            counts: [
                iteration.index,
                iteration.function_evaluations,
                iteration.gradient_evaluations,
            ],
            value: iteration.value,
            max_norm: iteration.gradient_max_norm,
            norm: iteration.gradient_norm,
            step: iteration.step,
            restart: iteration.restart,
        });
    }

    /// A row for the start and for each iteration.
    pub fn table(&self) -> Table {
        let mut table = Table::new([
            "iteration",
            "function_evaluations",
            "gradient_evaluations",
            "f",
            "gradient_max_norm",
            "gradient_norm",
            "step",
            "restart",
        ]);
        for entry in &self.entries {
            let counts = entry.counts.map(|count| count.to_string());
            let reals = [entry.value, entry.max_norm, entry.norm, entry.step];
            let reals = reals.map(|real| format!("{real:e}"));
            let restart = entry.restart.map(|restart| restart.name().to_owned());
            table.push(counts.into_iter().chain(reals).chain(restart));
        }
        table
    }

    /// The gradient's max norm and the height of f above its lowest value, by iteration.
    pub fn chart(&self) -> Chart {
        let entries = || {
            self.entries
                .iter()
                .map(|entry| (entry.counts[0] as f64, entry))
        };
        let lowest = entries().fold(f64::INFINITY, |lowest, (_, entry)| lowest.min(entry.value));
        let last = entries().next_back().map_or(0.0, |(index, _)| index);
        Chart::lines("Iteration", "Size")
            .x_range(0.0, last.max(5.0))
            .y_scale(Scale::Log10)
            .series("max |g|", entries().map(|(index, e)| (index, e.max_norm)))
            .series(
                "f − lowest f",
                entries().map(|(index, e)| (index, e.value - lowest)),
            )
    }
}
