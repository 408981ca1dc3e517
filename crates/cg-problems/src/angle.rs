//! Sines and cosines of very large angles.

use std::f64::consts::TAU;

/// `libm::sincos`, without its slow path for angles from 2^20 to 2^52.
///
/// Solvers spend whole runs at such angles on the problems that are unbounded below. Whole turns
/// are taken off with an error near 1e-15, where neighbouring angles lie at least 2e-10 apart.
#[inline]
pub(crate) fn sin_cos(angle: f64) -> (f64, f64) {
    const FAR: std::ops::Range<f64> = (1_u64 << 20) as f64..(1_u64 << 52) as f64;
    /// 2 pi in parts, the first three of 26 bits at most.
    const TURN: [f64; 4] = [
        6.283185243606567,
        6.357301884918343e-08,
        2.4492934404725397e-16,
        1.5782216666252822e-23,
    ];

    if !FAR.contains(&angle.abs()) {
        return libm::sincos(angle);
    }
    // With the count in two halves, its products with the short parts are exact.
    let turns = (angle * (1.0 / TAU)) as i64;
    let low = turns % (1 << 25);
    let (high, low) = ((turns - low) as f64, low as f64);
    let rest = TURN[..3]
        .iter()
        .fold(angle, |rest, part| rest - high * part - low * part);
    libm::sincos(rest - turns as f64 * TURN[3])
}

#[cfg(test)]
mod tests {
    #[test]
    fn far_angles_agree_with_libm() {
        let mut angle = 1e6_f64;
        while angle.abs() < 1e16 {
            let (ours, exact) = (super::sin_cos(angle), libm::sincos(angle));
            let error = (ours.0 - exact.0).abs().max((ours.1 - exact.1).abs());
            assert!(error < 2e-15, "{angle}: {error:e}");
            angle *= -1.000_137;
        }
    }
}
