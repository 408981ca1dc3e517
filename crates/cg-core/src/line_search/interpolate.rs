//! Minimisers of simple models through two trials.

use core::ops::Range;

use super::Trial;

/// The local minimiser of the cubic that matches both values and both slopes, if it has one.
pub(super) fn cubic(a: Trial, b: Trial) -> Option<f64> {
    let width = b.step - a.step;
    let theta = a.slope + b.slope - 3.0 * (b.delta_f - a.delta_f) / width;
    // Scaled, so that the squares neither overflow nor vanish.
    let scale = theta.abs().max(a.slope.abs()).max(b.slope.abs());
    let (theta, from, to) = (theta / scale, a.slope / scale, b.slope / scale);
    let root = libm::sqrt(theta * theta - from * to).copysign(width);
    // Two forms of one root of a quadratic: take the one that does not cancel.
    let fraction = if (theta + from) * root > 0.0 {
        (theta + from + root) / (2.0 * theta + from + to)
    } else {
        from / (theta + from - root)
    };
    Some(a.step + fraction * width).filter(|step| step.is_finite())
}

/// The stationary point of the parabola that matches both values, and the slope at `a`.
pub(super) fn quadratic(a: Trial, b: Trial) -> f64 {
    let width = b.step - a.step;
    a.step + 0.5 * width * a.slope / (a.slope - (b.delta_f - a.delta_f) / width)
}

/// The stationary point of the parabola that matches both slopes.
pub(super) fn secant(a: Trial, b: Trial) -> f64 {
    a.step + (b.step - a.step) * a.slope / (a.slope - b.slope)
}

/// The minimiser of phi(a) + phi'(a) t + c t^p through `b`, if that rises faster than a cubic.
///
/// Against such a wall a cubic only shortens the step by a constant factor each time, however far
/// it overshot.
pub(super) fn steep_power(a: Trial, b: Trial) -> Option<f64> {
    let width = b.step - a.step;
    let power = (b.slope - a.slope) * width / (b.delta_f - a.delta_f - a.slope * width);
    let ratio = a.slope / (a.slope - b.slope);
    (power > 3.0 && ratio > 0.0).then(|| a.step + width * libm::pow(ratio, 1.0 / (power - 1.0)))
}

/// The minimiser of c (t - m)^4 through the slopes at 0 and at `trial`, if that also explains the
/// fall in phi. Towards such a flat minimum, steps that assume a parabola only go a quarter of the
/// way.
#[inline]
pub(super) fn flat_quartic(first_slope: f64, trial: Trial) -> Option<f64> {
    /// Empirical: the part of the slope that is left, and the share of the departure from a
    /// parabola that may go unexplained.
    const LEFT: Range<f64> = 0.2..0.9;
    const MISFIT: f64 = 0.15;

    let left = trial.slope / first_slope;
    if !LEFT.contains(&left) {
        return None;
    }
    // Mean slopes over the step, as fractions of the first.
    let (mean, parabola) = (
        trial.delta_f / (trial.step * first_slope),
        0.5 * (1.0 + left),
    );
    if mean >= parabola {
        return None;
    }
    let root = libm::cbrt(left);
    let quartic = 0.25 * (1.0 + root) * (1.0 + root * root);
    ((mean - quartic).abs() < MISFIT * (parabola - quartic)).then(|| trial.step / (1.0 - root))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_quartic_is_taken_for_one() {
        // (a - 4)^power - 4^power, at a = 1.
        let minimiser = |power: f64| {
            let [at_0, at_1] = [4.0, 3.0].map(|distance| libm::pow(distance, power));
            let trial = Trial {
                step: 1.0,
                delta_f: at_1 - at_0,
                slope: -power * at_1 / 3.0,
            };
            flat_quartic(-power * at_0 / 4.0, trial)
        };
        assert!((minimiser(4.0).unwrap() - 4.0).abs() < 1e-12);
        assert_eq!([2.0, 3.0].map(minimiser), [None; 2]);
    }

    /// Every ordered pair of the steps, as trials of `phi`.
    fn pairs(phi: fn(f64) -> (f64, f64), steps: [f64; 4]) -> impl Iterator<Item = (Trial, Trial)> {
        let trials = steps.map(|step| Trial {
            step,
            delta_f: phi(step).0,
            slope: phi(step).1,
        });
        let all = trials.into_iter().flat_map(move |a| trials.map(|b| (a, b)));
        all.filter(|(a, b)| a != b)
    }

    #[test]
    fn a_cubic_is_recovered_from_any_two_points() {
        for (a, b) in pairs(
            |t| (t * t * t - 3.0 * t, 3.0 * t * t - 3.0),
            [-2.0, 0.0, 0.5, 4.0],
        ) {
            assert!((cubic(a, b).unwrap() - 1.0).abs() < 1e-14, "{a:?} {b:?}");
        }
    }

    #[test]
    fn every_model_recovers_a_parabola_at_any_scale() {
        let huge: fn(f64) -> (f64, f64) = |t| (1e200 * (t - 2.0) * (t - 2.0), 2e200 * (t - 2.0));
        let tiny: fn(f64) -> (f64, f64) = |t| (1e-200 * (t - 2.0) * (t - 2.0), 2e-200 * (t - 2.0));
        for (a, b) in [huge, tiny]
            .into_iter()
            .flat_map(|phi| pairs(phi, [0.0, 1.0, 3.0, 7.0]))
        {
            for step in [cubic(a, b).unwrap(), quadratic(a, b), secant(a, b)] {
                assert!((step - 2.0).abs() < 1e-13, "{a:?} {b:?}");
            }
            assert_eq!(steep_power(a, b), None);
        }
    }

    #[test]
    fn lines_and_monotone_cubics_have_no_minimiser() {
        let steps = [0.0, 1.0, 2.0, 4.0];
        let cubics = pairs(|t| (-t * t * t - t, -3.0 * t * t - 1.0), steps);
        for (a, b) in pairs(|t| (-t, -1.0), steps).chain(cubics) {
            assert_eq!(cubic(a, b), None);
        }
    }

    #[test]
    fn a_quartic_wall_is_undone_in_one_step() {
        // t^4 - 4 t has its minimum at 1.
        let origin = Trial {
            step: 0.0,
            delta_f: 0.0,
            slope: -4.0,
        };
        let far = Trial {
            step: 1e3,
            delta_f: 1e12 - 4e3,
            slope: 4e9 - 4.0,
        };
        assert!((steep_power(origin, far).unwrap() - 1.0).abs() < 1e-12);
    }
}
