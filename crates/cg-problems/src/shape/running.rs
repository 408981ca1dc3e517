//! Running sums and products: a dense Hessian, with an evaluation in O(n).

use super::Sum;
use super::vector::Compensated;
use crate::dual::Term;

impl Sum<'_> {
    /// Adds a term in `x[1] + ... + x[i]` and `x[1]` for i = first..n. It must be the first shape
    /// of its function, because it keeps the terms' slopes in the gradient.
    pub fn running_sums(&mut self, first: usize, term: impl Term<2>) {
        debug_assert!(self.unwritten);
        let x = self.x;
        let mut gradient = self.gradient();
        let [mut running, mut value, mut in_first] = [Compensated::default(); 3];
        for (position, &variable) in x.iter().enumerate() {
            running.add(variable);
            if position + 1 >= first {
                let (part, partials) = term((position + 1) as f64, [running.get(), x[0]]);
                value.add(part);
                if let Some(gradient) = &mut gradient {
                    gradient[position] = partials[0];
                    in_first.add(partials[1]);
                }
            }
        }
        if let Some(gradient) = gradient {
            let mut later = Compensated::default();
            for entry in gradient.iter_mut().rev() {
                later.add(*entry);
                *entry = later.get();
            }
            gradient[0] += in_first.get();
        }
        self.add(value.get());
    }
}

/// A product with one factor for each of the first few variables.
pub(crate) struct Product {
    /// Each factor, and its slope times the factors before it.
    factors: Vec<(f64, f64)>,
}

impl Product {
    pub fn new(count: usize) -> Self {
        Self {
            factors: vec![(0.0, 0.0); count],
        }
    }

    /// Adds `outer(product of factor(x[i]))`. Nothing is divided, so a factor may be zero.
    pub fn add_to(&mut self, sum: &mut Sum, factor: impl Term<1>, outer: impl Term<1>) {
        let mut product = 1.0;
        for (position, (kept, &variable)) in self.factors.iter_mut().zip(sum.x).enumerate() {
            let (value, [slope]) = factor((position + 1) as f64, [variable]);
            *kept = (value, slope * product);
            product *= value;
        }
        let (value, [slope]) = outer(0.0, [product]);
        sum.add(value);
        if let Some(gradient) = sum.gradient() {
            let mut later = slope;
            for (entry, (value, earlier)) in gradient.iter_mut().zip(&self.factors).rev() {
                *entry += earlier * later;
                later *= value;
            }
        }
    }
}
