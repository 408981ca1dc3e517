//! The diagonal D from which L-BFGS starts each direction.

use super::passes::DiagonalUpdate;
use crate::scalar::precision;
use crate::solver::buffer::Buffer;
use crate::solver::direction::context::{Context, LastStep};
use crate::solver::workspace::Workspace;
use crate::vector::pass::fold;
use crate::{FirstStep, Scalar};

/// The share of a step that may lack curvature, or by which f may depart from a quadratic, for
/// rounding alone.
const ROUNDING: f64 = 1e-6;
/// Empirical: the sizes of x are taken for the variables' scales, unless that adds this much to the
/// sum of the squared deviations of ln |g_i|. A few variables seldom give such evidence.
const EVIDENCE_AGAINST_SIZES: f64 = 30.0;
/// Empirical: D replaces the identity on a quadratic once the logarithm of its gain in fit, as a
/// moving average with this weight on the past, has this value.
const PERSISTENCE: f64 = 0.8;
const WORTHWHILE_GAIN: f64 = 0.5;
/// The first trial changes no variable by more than this fraction of its size.
const FIRST_MOVE: f64 = 0.1;

pub struct Scaling<T> {
    /// D. With a preconditioner it is only scratch space.
    pub diagonal: Buffer<T>,
    /// The steps so far, as long as a diagonal Hessian could have made them all.
    pub separable_steps: Option<u64>,
    /// D's gain in fit over the identity, as long as the identity is used in its place.
    pub gain: Option<f64>,
}

impl<T: Scalar> Scaling<T> {
    /// Sets D so that the unit step along -D g is a cautious first trial.
    pub fn reset(&mut self, vectors: &Workspace<'_, T>, context: &Context<'_, T>) {
        let (x, g, typical) = (vectors.x(), vectors.gradient(), context.typical_sizes);
        let size = |i: usize| typical.map_or_else(|| x[i].abs().to_double(), |sizes| sizes[i]);
        let sized = typical.is_some() || sizes_are_scales(vectors);
        (self.separable_steps, self.gain) = (Some(0), (!sized).then_some(0.0));
        if !sized {
            let step = FirstStep::Curvature.cold(context.x_norms, context.value, context.gradient);
            return self.diagonal.fill(in_range(step));
        }
        let steepest = fold::<T, 0, 0>(x.len(), [], |totals, i, []| {
            totals.include(g[i].to_double() * size(i));
        });
        let factor = FIRST_MOVE / vectors.combined(steepest).largest;
        fold::<T, 0, 1>(x.len(), [&mut self.diagonal], |_, i, [entry]| {
            *entry = in_range(size(i) * factor * size(i));
        });
    }

    pub fn multiply(&mut self, factor: f64) {
        for entry in self.diagonal.iter_mut() {
            *entry = in_range(factor * entry.to_double());
        }
    }

    /// Records a step, and returns whether the Hessian seems diagonal. One step is too little to go
    /// by, since a smooth gradient agrees in sign with its image under many a Hessian.
    pub fn seems_separable(&mut self, vectors: &Workspace<'_, T>) -> bool {
        if self.separable_steps.is_none() {
            return false;
        }
        // Each variable is weighted by its part in the slope, which has no unit of x.
        let (g, p, d) = (
            vectors.gradient(),
            vectors.previous_gradient(),
            vectors.direction(),
        );
        let totals = fold::<T, 2, 0>(g.len(), [], |totals, i, []| {
            let (d, y) = (d[i].to_double(), (g[i] - p[i]).to_double());
            let weight = (d * p[i].to_double()).abs();
            totals.add([weight, if d * y > 0.0 { 0.0 } else { weight }]);
        });
        let [all, opposed] = vectors.combined(totals).sums;
        let agrees = opposed <= ROUNDING * all;
        self.separable_steps =
            (self.separable_steps.filter(|_| agrees)).map(|steps| steps.saturating_add(1));
        self.separable_steps >= Some(2)
    }

    /// Sets D_i = |s_i/y_i| for the variables that the last step moved; if `only_raise`, for those
    /// where that is larger.
    pub fn take_secants(&mut self, vectors: &Workspace<'_, T>, alpha: f64, only_raise: bool) {
        let (g, p, d) = (
            vectors.gradient(),
            vectors.previous_gradient(),
            vectors.direction(),
        );
        self.gain = None;
        fold::<T, 0, 1>(g.len(), [&mut self.diagonal], |_, i, [entry]| {
            let secant = (alpha * d[i].to_double() / (g[i] - p[i]).to_double()).abs();
            if secant.is_normal() && !(only_raise && secant < entry.to_double()) {
                *entry = in_range(secant);
            }
        });
    }

    /// The update of D, from y'D y and d'D^-1 d. Also decides whether D replaces the identity.
    pub fn update(&mut self, last: &LastStep, y_d_y: f64, d_d_d: f64) -> DiagonalUpdate {
        let step = &last.step;
        let departure = (last.decrease + 0.5 * (step.ps() + step.gs())).abs();
        let noise = 1e3 * precision::<T>() * last.previous_magnitude;
        let quadratic = departure <= ROUNDING * step.sy() + noise;
        self.gain = self.gain.filter(|_| quadratic).and_then(|gain| {
            let latest = libm::log(step.yy / y_d_y * (step.dd / d_d_d));
            Some(PERSISTENCE * gain + (1.0 - PERSISTENCE) * latest)
                .filter(|&it| it < WORTHWHILE_GAIN)
        });
        DiagonalUpdate {
            scale: step.sy() / y_d_y,
            of_y: 1.0 / y_d_y,
            of_d: 1.0 / d_d_d,
        }
    }
}

pub fn in_range<T: Scalar>(entry: f64) -> T {
    T::from_double(entry)
        .max(T::min_positive_value())
        .min(T::max_value())
}

/// Whether |x_i| serves as the scale of variable i. If it does, the g_i x_i are more alike than the
/// g_i; for a start of small random weights they are less so.
fn sizes_are_scales<T: Scalar>(vectors: &Workspace<'_, T>) -> bool {
    let (x, g) = (vectors.x(), vectors.gradient());
    let totals = fold::<T, 5, 0>(x.len(), [], |totals, i, []| {
        totals.include(f64::from(x[i].is_zero()));
        if !g[i].is_zero() {
            let (u, v) = (rough_log(x[i].to_double()), rough_log(g[i].to_double()));
            totals.add([1.0, u, v, u * u, u * v]);
        }
    });
    let totals = vectors.combined(totals);
    let [count, u, v, uu, uv] = totals.sums;
    let (spread, covariance) = (uu - u * u / count, uv - u * v / count);
    let has_zero = totals.largest > 0.0;
    !has_zero && spread > ROUNDING * count && spread + 2.0 * covariance < EVIDENCE_AGAINST_SIZES
}

/// ln |x| to within 0.06, from its bits: a true logarithm would cost several iterations.
fn rough_log(x: f64) -> f64 {
    let bits = x.abs().to_bits() as i64 - 1.0_f64.to_bits() as i64;
    bits as f64 * (core::f64::consts::LN_2 * f64::EPSILON)
}
