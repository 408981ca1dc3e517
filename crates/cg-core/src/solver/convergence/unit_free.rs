//! The default test of convergence, which depends on the units neither of f nor of any variable.
//!
//! It has two stages. The run has *settled* when several steps in a row have changed f and each
//! variable by a negligible fraction. That also happens when a badly scaled variable is not being
//! moved at all, or lies on a plateau. So a *probe* then moves every variable by its tolerance, and
//! each entry of the gradient must be small beside the change that this makes in it.

use crate::scalar::precision;
use crate::solver::state::State;
use crate::solver::workspace::{Buffers, Workspace};
use crate::vector::pass::fold;
use crate::{Scalar, Status};

// The tolerances are empirical, and are given as exponents of the precision.
/// A negligible relative change in f: 2e-12 in `f64`.
const VALUE: f64 = 0.75;
/// A negligible relative step, if the change in f is negligible too: 6e-6.
const STEP_WITH_VALUE: f64 = 1.0 / 3.0;
/// A negligible step otherwise: 1e-8 and 2e-10.
const STEP_ALONE: Tolerance = Tolerance {
    relative: 0.5,
    of_size: 0.62,
};
/// The probe's move: 2e-5 and 1e-8.
const PROBE: Tolerance = Tolerance {
    relative: 0.3,
    of_size: 0.5,
};

/// An entry of the gradient must change by this many times its size. A kink changes it by about
/// twice, and a decay towards a plateau by less than once.
const MARGIN: f64 = 4.0;
/// An entry too small to matter is the rounding noise of a redundant variable if it changes by this
/// fraction. On a plateau it would change smoothly, and so by far less.
const ERRATIC: f64 = 0.05;
/// A variable whose gradient has vanished after it grew by this factor has run onto a plateau.
const RUNAWAY: f64 = 10.0;

/// How far the test has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Progress {
    /// How many steps in a row have been negligible.
    pub negligible_steps: u64,
    pub probe: Option<Probe>,
    /// The probes that have failed since f last fell.
    pub failures: u32,
    /// The iteration and f at the last failed probe.
    pub last_failure: Option<(u64, f64)>,
    /// Whether the variables that failed it lie on a plateau.
    pub on_plateau: bool,
    /// Whether the run has gone on from a probe that passed, with a scaling taken from it.
    pub rescaled: bool,
    /// The test's result. Another test may go on from there.
    pub outcome: Option<Status>,
}

/// A probe that is being evaluated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probe {
    /// Each later round moves only the variables that have not yet passed, since the effects of
    /// their neighbours on an entry of the gradient can cancel.
    pub round: u32,
    /// How many variables it moves.
    pub moved: f64,
    /// How the run ends if the probe fails, when no search can go further.
    pub dead_end: Option<Status>,
}

/// What a probe showed, over all processes.
pub struct ProbeResult {
    /// The variables that have not passed. Their moves are left in the direction.
    pub unsettled: f64,
    /// The slope and the squared length of that direction.
    pub slope: f64,
    pub squared_length: f64,
    /// The decrease that the gradient promises if they change by their own size.
    pub promised: f64,
    /// Whether any entry of the gradient changed.
    pub changed: bool,
}

/// A change in a variable: the larger of two fractions.
#[derive(Clone, Copy)]
struct Tolerance {
    /// Of its magnitude.
    relative: f64,
    /// Of its [`size`], for a variable whose answer is 0.
    of_size: f64,
}

/// The precision to this power, so that every tolerance follows the scalar type.
fn power<T: Scalar>(exponent: f64) -> f64 {
    libm::pow(precision::<T>(), exponent)
}

/// The probe's move, as a fraction of a variable's size.
pub fn relative_move<T: Scalar>() -> f64 {
    power::<T>(PROBE.relative)
}

/// A change in f that is negligible beside both f and its decrease so far. Either alone could be
/// inflated: the one by a constant term, the other by a distant start.
pub fn negligible_change<T: Scalar>(state: &State<T>) -> f64 {
    let decrease = (state.start.value - state.current.value).to_double();
    power::<T>(VALUE) * decrease.min(state.current.value.abs().to_double())
}

/// The size of a variable: its typical size or its start, or failing those the largest variable.
#[inline(always)]
fn size<T: Scalar>(sizes: &[T], i: usize, largest: f64) -> f64 {
    sizes
        .get(i)
        .filter(|size| !size.is_zero())
        .map_or(largest, |size| size.to_double())
}

/// The larger of that and the variable's magnitude.
#[inline(always)]
pub fn extent<T: Scalar>(x: &[T], sizes: &[T], i: usize, largest: f64) -> f64 {
    x[i].abs().to_double().max(size(sizes, i, largest))
}

pub fn largest_size<T: Scalar>(state: &State<T>, vectors: &Workspace<'_, T>) -> f64 {
    let largest = state.x_norms.max.max(vectors.norms(vectors.x()).max);
    if largest > 0.0 { largest } else { 1.0 }
}

/// Whether the last step changed f by little. The change is taken from the slope, since the computed
/// one is lost in the rounding of f first.
pub fn is_slow<T: Scalar>(state: &State<T>) -> bool {
    let value = state.current.value.to_double();
    let scale = value.abs().max(state.start.value.to_double() - value);
    let little = libm::sqrt(precision::<T>()) * scale;
    state
        .last_step
        .as_ref()
        .is_some_and(|last| last.step.ps().abs() <= little)
}

/// Records the last step, and returns whether the run has settled.
pub fn has_settled<T: Scalar>(state: &mut State<T>, vectors: &Workspace<'_, T>) -> bool {
    let steps = core::mem::take(&mut state.progress.negligible_steps).saturating_add(1);
    let Some(last) = &state.last_step else {
        return false;
    };
    if !is_slow(state) {
        return false;
    }
    let (change, value) = (last.step.ps().abs(), state.current.value.to_double());
    let negligible = power::<T>(VALUE);
    // Where the minimum is 0, f keeps falling by a steady fraction, so only x can be seen to settle.
    let tends_to_zero = change * (10.0 * state.iterations as f64) >= value.abs()
        && change <= negligible * (state.start.value.to_double() - value);
    let tolerance = if change <= negligible_change(state) {
        let relative = power::<T>(STEP_WITH_VALUE);
        Tolerance {
            relative,
            of_size: relative,
        }
    } else if tends_to_zero || change <= negligible * value.abs() {
        Tolerance {
            relative: power::<T>(STEP_ALONE.relative),
            of_size: power::<T>(STEP_ALONE.of_size),
        }
    } else {
        return false;
    };
    let (x, d, alpha) = (vectors.x(), vectors.direction(), last.step.alpha);
    let (sizes, largest) = (vectors.sizes(), largest_size(state, vectors));
    let moving = fold::<T, 0, 0>(x.len(), [], |totals, i, []| {
        let allowed = (tolerance.relative * x[i].abs().to_double())
            .max(tolerance.of_size * size(sizes, i, largest));
        totals.include(f64::from((alpha * d[i].to_double()).abs() > allowed));
    });
    if vectors.combined(moving).largest > 0.0 {
        return false;
    }
    state.progress.negligible_steps = steps;
    // A run that has needed many steps converges slowly, so it must stay settled for longer.
    steps >= 2 + state.iterations / 20
}

/// Writes a probe's moves into the direction, downhill, and returns their number.
///
/// A variable of unknown size first moves only in proportion to itself, since a move that is too
/// long would swamp the other entries of the gradient. The `second` probe lengthens those that have
/// not passed.
pub fn write_probe<T: Scalar>(
    state: &State<T>,
    vectors: &mut Workspace<'_, T>,
    second: bool,
) -> f64 {
    let (relative, of_size) = (relative_move::<T>(), power::<T>(PROBE.of_size));
    let (negligible, largest) = (negligible_change(state), largest_size(state, vectors));
    let Buffers {
        x,
        g,
        d,
        sizes,
        feasible,
        ..
    } = vectors.buffers();
    let moved = fold(x.len(), [d], |totals, i, [d]| {
        if second && d.is_zero() {
            return;
        }
        let g = g[i].to_double();
        let is_cautious =
            !second && !x[i].is_zero() && sizes.get(i).is_none_or(|size| size.is_zero());
        // A variable near 0 need not be known more closely than f can tell.
        let unnoticed = (negligible / g.abs())
            .min(relative * size(sizes, i, largest))
            .max(of_size * size(sizes, i, largest));
        // Unequal factors keep a smooth probe out of the null space of a difference operator.
        let mantissas = (g.to_bits() ^ x[i].to_double().to_bits()) << 12;
        let factor =
            0.5 + mantissas.wrapping_mul(0x9E37_79B9_7F4A_7C15) as f64 * (0.5 / u64::MAX as f64);
        let length = factor
            * (relative * x[i].abs().to_double()).max(if is_cautious { 0.0 } else { unnoticed });
        let held = g == 0.0 && feasible.is_some_and(|it| it.is_active(i, x[i]));
        *d = T::from_double(if held {
            0.0
        } else if g > 0.0 {
            -length
        } else {
            length
        });
        totals.add([f64::from(!held)]);
    });
    vectors.combined(moved).sums[0]
}

/// Compares the gradient at the probe with the current one, and stops moving the variables that
/// pass. A variable also passes if the probe has taken it to a bound.
pub fn examine_probe<T: Scalar>(state: &State<T>, vectors: &mut Workspace<'_, T>) -> ProbeResult {
    let (negligible, largest) = (negligible_change(state), largest_size(state, vectors));
    let Buffers {
        x,
        g,
        p: probed,
        d,
        trial,
        sizes,
        feasible,
    } = vectors.buffers();
    let (probed, trial) = (&**probed, &*trial);
    let totals = fold(x.len(), [d], |totals, i, [d]| {
        if d.is_zero() {
            return;
        }
        let (change, g) = ((probed[i] - g[i]).abs().to_double(), g[i].to_double());
        let ran_away = sizes.get(i).is_some_and(|&size| {
            !size.is_zero() && x[i].abs().to_double() > RUNAWAY * size.to_double()
        });
        let responds = change >= MARGIN * g.abs() && (change > 0.0 || !ran_away);
        let extent = extent(x, sizes, i, largest);
        let is_noise = change > ERRATIC * g.abs() && g.abs() * extent <= negligible;
        totals.include(f64::from(change > 0.0));
        if responds || is_noise || feasible.is_some_and(|it| it.blocks(i, trial[i], *d)) {
            *d = T::zero();
        } else {
            let d = d.to_double();
            totals.add([1.0, g * d, d * d, (g * x[i].to_double()).abs()]);
        }
    });
    let totals = vectors.combined(totals);
    let [unsettled, slope, squared_length, promised] = totals.sums;
    ProbeResult {
        unsettled,
        slope,
        squared_length,
        promised,
        changed: totals.largest > 0.0,
    }
}
