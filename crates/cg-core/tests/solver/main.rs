//! The solver and its line searches, through the public interface.

mod bounds;
mod budgets;
mod distributed;
mod finite_differences;
mod first_steps;
#[cfg(feature = "serde")]
mod format_1;
#[cfg(feature = "serde")]
mod format_2;
mod gradient_check;
mod hard_cases;
mod hostile;
mod line_searches;
mod own_loop;
mod preconditioned;
mod quasi_newton;
mod reproducible;
mod restarts;
#[cfg(feature = "serde")]
mod saved;
mod units;
mod vectors;

use cg_core::{Direction, LineSearch, QuasiNewton, Rule, Scalar, Solver, Step};

type Formula = fn(&Step) -> Direction;

const PRP_PLUS: Formula = |s| Direction::two_term((s.gy / s.pp).max(0.0));

/// PRP+, or quasi-Newton directions with this many pairs.
#[derive(Clone, Copy, Debug)]
struct TestRule(Option<usize>);

const RULES: [TestRule; 3] = [TestRule(None), TestRule(Some(3)), TestRule(Some(11))];

impl Rule for TestRule {
    fn direction(&self, step: &Step) -> Direction {
        PRP_PLUS(step)
    }

    fn line_search(&self) -> LineSearch {
        self.0.map_or(LineSearch::default(), |_| {
            LineSearch::approximate_wolfe(1e-4, 0.9)
        })
    }

    fn quasi_newton(&self) -> Option<QuasiNewton> {
        self.0.map(QuasiNewton::new)
    }
}

/// A solver for each kind of direction, with its own line search and every other; and its name.
fn solvers() -> impl Iterator<Item = (String, Solver<TestRule>)> {
    RULES.into_iter().flat_map(|rule| {
        let searches = LineSearch::all().chain(rule.0.map(|_| rule.line_search()));
        searches.map(move |search| {
            (
                format!("{rule:?} with {search}"),
                Solver::new(rule).line_search(search),
            )
        })
    })
}

fn rosenbrock(x: &[f64], g: &mut [f64]) -> f64 {
    let (valley, offset) = (x[1] - x[0] * x[0], x[0] - 1.0);
    g[0] = -400.0 * x[0] * valley + 2.0 * offset;
    g[1] = 200.0 * valley;
    100.0 * valley * valley + offset * offset
}

/// The sum of i x_i^2.
fn ellipsoid<T: Scalar>(x: &[T], g: &mut [T]) -> T {
    let mut sum = T::zero();
    for (i, (&x, g)) in x.iter().zip(g).enumerate() {
        let weighted = T::from_double(1.0 + i as f64) * x;
        *g = weighted + weighted;
        sum = sum + weighted * x;
    }
    sum
}

fn sphere(x: &[f64], g: &mut [f64]) -> f64 {
    g.iter_mut().zip(x).for_each(|(g, x)| *g = 2.0 * x);
    x.iter().map(|x| x * x).sum()
}

/// The energy of a string with fixed ends under an uneven load: x'A x/2 - b'x for the second
/// difference A, whose condition number grows as n^2.
fn string(x: &[f64], g: &mut [f64]) -> f64 {
    let at = |i: usize| x.get(i).copied().unwrap_or(0.0);
    let mut energy = 0.0;
    for i in 0..x.len() {
        let (tension, load) = (
            2.0 * x[i] - at(i.wrapping_sub(1)) - at(i + 1),
            (i % 7) as f64,
        );
        g[i] = tension - load;
        energy += x[i] * (0.5 * tension - load);
    }
    energy
}
