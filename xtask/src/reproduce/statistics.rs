//! The tests behind the verdicts on images and shares, two-sided at 5%.

use std::cmp::Ordering;

/// The seeds of the noise. [`paired_test`] is for this many, or for one.
pub const SEEDS: [u64; 5] = [1, 2, 3, 4, 5];

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// `None` if there are no values.
pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let upper = values.get(values.len() / 2)?;
    Some((values[(values.len() - 1) / 2] + upper) / 2.0)
}

pub fn standard_deviation(values: &[f64]) -> f64 {
    let mean = mean(values);
    let squares = values.iter().map(|value| (value - mean) * (value - mean));
    (squares.sum::<f64>() / (values.len() - 1) as f64).sqrt()
}

/// The sign of the mean of `differences`, if it exceeds `resolution` and Student's test can tell it
/// from zero. A single difference need only exceed the resolution.
pub fn paired_test(differences: &[f64], resolution: f64) -> Ordering {
    /// For 4 degrees of freedom.
    const CRITICAL: f64 = 2.776;

    let error = match differences.len() {
        1 => 0.0,
        count => standard_deviation(differences) / (count as f64).sqrt(),
    };
    match mean(differences) {
        mean if mean.abs() > (CRITICAL * error).max(resolution) => mean.total_cmp(&0.0),
        _ => Ordering::Equal,
    }
}

/// The upper end of Wilson's interval for a share.
pub fn upper_share(count: usize, total: usize) -> f64 {
    const Z: f64 = 1.96;

    let (count, total) = (count as f64, total as f64);
    let spread = Z * (count * (total - count) / total + Z * Z / 4.0).sqrt();
    (count + Z * Z / 2.0 + spread) / (total + Z * Z)
}

#[cfg(test)]
mod tests {
    use std::cmp::Ordering::{Equal, Greater, Less};

    use super::*;

    #[test]
    fn a_difference_must_pass_both_its_noise_and_the_resolution() {
        // The standard error is sqrt(1/2), so the mean must pass 1.963.
        let around = |mean: f64| [-2.0, -1.0, 0.0, 1.0, 2.0].map(|offset| mean + offset);
        assert_eq!(paired_test(&around(1.95), 0.0), Equal);
        assert_eq!(paired_test(&around(-1.97), 0.0), Less);
        assert_eq!(paired_test(&around(1.97), 2.0), Equal);
        assert_eq!(paired_test(&[0.0; 5], 0.0), Equal);
        assert_eq!([0.4, 0.6].map(|r| paired_test(&[0.5], r)), [Greater, Equal]);
    }

    #[test]
    fn half_of_a_hundred_may_be_sixty_percent() {
        assert!((upper_share(50, 100) - 0.5962).abs() < 1e-4);
    }

    #[test]
    fn a_median_is_the_middle_value_or_the_mean_of_two() {
        let medians = [vec![], vec![9.0, 1.0, 2.0], vec![9.0, 1.0, 2.0, 4.0]].map(median);
        assert_eq!(medians, [None, Some(2.0), Some(3.0)]);
    }
}
