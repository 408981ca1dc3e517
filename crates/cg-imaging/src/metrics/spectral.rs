use super::{Pair, ratio};
use crate::noise::uniform;
use crate::numeric::bisect::bisect;
use crate::{Error, Image};

/// Empirical: matrices of noise, the slowest case, settle in about 100.
const MAX_STEPS: usize = 1000;
const TOLERANCE: f64 = 1e-13;

/// 100 |image - reference| / |reference| in the spectral norm (the largest singular value): the
/// relative error that the tables of Ranjbar and Ashrafi hold. Colours are stacked into one matrix.
pub fn spectral_error_percent(reference: &Image, image: &Image) -> Result<f64, Error> {
    let pair = Pair::new(reference, image)?;
    let width = reference.width();
    let (mut signal, mut error) = (Vec::new(), Vec::new());
    for channel in 0..reference.channels().colours() {
        let (reference, image) = pair.read(channel, 0..width * reference.height());
        error.extend(reference.iter().zip(&image).map(|(a, b)| b - a));
        signal.extend(reference);
    }
    Ok(100.0 * ratio(norm(&error, width), norm(&signal, width)))
}

/// The largest singular value of A, by the Lanczos iteration on A'A. Lost orthogonality only
/// repeats eigenvalues, so the largest needs no reorthogonalisation.
fn norm(matrix: &[f64], width: usize) -> f64 {
    let mut next: Vec<f64> = (0..width).map(|i| uniform(1, i)).collect();
    let mut current = vec![0.0; width];
    let mut tridiagonal = Vec::new();
    let mut largest = 0.0;
    for step in 0..MAX_STEPS {
        let length = dot(&next, &next).sqrt();
        if !length.is_finite() {
            return f64::NAN;
        }
        if length <= TOLERANCE * largest {
            break;
        }
        let beta = if step == 0 { 0.0 } else { length };
        for (current, next) in current.iter_mut().zip(&mut next) {
            (*current, *next) = (*next / length, -beta * *current);
        }
        for row in matrix.chunks_exact(width) {
            add_multiple(&mut next, dot(row, &current), row);
        }
        let alpha = dot(&next, &current);
        add_multiple(&mut next, -alpha, &current);
        tridiagonal.push((alpha, beta));
        let previous = std::mem::replace(&mut largest, largest_eigenvalue(&tridiagonal));
        if step > 0 && largest - previous <= TOLERANCE * largest {
            break;
        }
    }
    largest.sqrt()
}

/// By bisection: x is above every eigenvalue of T when all the pivots of xI - T are positive.
/// Each row of T is given as its diagonal entry and the entry to the left of that.
fn largest_eigenvalue(tridiagonal: &[(f64, f64)]) -> f64 {
    let is_above = |x: f64| {
        let mut pivot = 1.0;
        tridiagonal.iter().all(|(alpha, beta)| {
            pivot = x - alpha - beta * (beta / pivot);
            pivot > 0.0
        })
    };
    let bounds = tridiagonal.iter().map(|(alpha, beta)| alpha + 2.0 * beta);
    bisect(2.0 * bounds.fold(0.0, f64::max), is_above)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_multiple(sum: &mut [f64], factor: f64, term: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += factor * term;
    }
}
