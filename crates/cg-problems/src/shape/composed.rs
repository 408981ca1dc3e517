//! Functions of intermediate variables, each of which is worked out once and used in many terms.

use cg_core::kernel::vectorize;

use super::Sum;
use super::vector::add_products;
use crate::dual::Term;

/// A differentiable map from the variables to intermediate ones.
pub(crate) trait Map {
    fn apply(&mut self, x: &[f64], image: &mut [f64]);

    /// Adds `slopes` times the Jacobian at the last point to `gradient`.
    fn pull_back(&mut self, slopes: &[f64], gradient: &mut [f64]);
}

/// A map with buffers for the intermediate variables and the gradient by them.
pub(crate) struct Composed<M> {
    map: M,
    image: Vec<f64>,
    slopes: Vec<f64>,
}

impl<M: Map> Composed<M> {
    fn new(map: M, count: usize) -> Self {
        Self {
            map,
            image: vec![0.0; count],
            slopes: vec![0.0; count],
        }
    }

    /// Adds `outer`, as a function of the intermediate variables.
    pub fn add_to(&mut self, sum: &mut Sum, outer: impl FnOnce(&mut Sum)) {
        self.map.apply(sum.x, &mut self.image);
        let slopes = sum.gradient.is_some().then_some(&mut self.slopes[..]);
        sum.add(Sum::evaluate(&self.image, slopes, outer));
        if let Some(gradient) = sum.gradient() {
            self.map.pull_back(&self.slopes, gradient);
        }
    }
}

/// One function of each variable.
pub(crate) struct Entrywise<T> {
    term: T,
    derivatives: Vec<f64>,
}

impl<T: Term<1>> Entrywise<T> {
    /// `term(x[i])` for i = 1..count. The term is not given its index.
    pub fn of(count: usize, term: T) -> Composed<Self> {
        let derivatives = vec![0.0; count];
        Composed::new(Self { term, derivatives }, count)
    }
}

impl<T: Term<1>> Map for Entrywise<T> {
    fn apply(&mut self, x: &[f64], image: &mut [f64]) {
        let (term, derivatives) = (self.term, &mut self.derivatives);
        vectorize(
            #[inline(always)]
            move || {
                for ((value, derivative), &x) in image.iter_mut().zip(derivatives).zip(x) {
                    (*value, [*derivative]) = term(0.0, [x]);
                }
            },
        );
    }

    fn pull_back(&mut self, slopes: &[f64], gradient: &mut [f64]) {
        add_products(gradient, slopes, &self.derivatives);
    }
}

/// Sums of `WIDTH` consecutive variables.
///
/// A sliding sum would carry its rounding errors along and would not vectorise. Instead each
/// window is put together from sums of five, which its neighbours share.
pub(crate) struct Windows<const WIDTH: usize> {
    /// The vector to sum, with zeros on both sides.
    padded: Vec<f64>,
    fives: Vec<f64>,
}

impl<const WIDTH: usize> Windows<WIDTH> {
    /// `x[i] + ... + x[i+WIDTH-1]` for i = 1..count, of `n` variables with zeros beyond them.
    pub fn of(n: usize, count: usize) -> Composed<Self> {
        let [padded, fives] = [(); 2].map(|()| vec![0.0; n + 2 * WIDTH]);
        Composed::new(Self { padded, fives }, count)
    }

    /// Adds to each entry of `target` a window of `source` that starts `back` places before it.
    fn add(&mut self, source: &[f64], back: usize, target: &mut [f64]) {
        let count = target.len();
        let (padded, fives) = (&mut self.padded[..], &mut self.fives[..count + WIDTH]);
        padded[..back].fill(0.0);
        padded[back..][..source.len()].copy_from_slice(source);
        padded[back + source.len()..].fill(0.0);
        vectorize(
            #[inline(always)]
            move || {
                for (sum, five) in fives.iter_mut().zip(padded.windows(5)) {
                    *sum = (five[0] + five[1]) + (five[2] + five[3]) + five[4];
                }
                let windows = fives.windows(WIDTH).zip(padded.windows(WIDTH));
                for (target, (fives, singles)) in target.iter_mut().zip(windows) {
                    let mut sum = fives[0];
                    for k in 1..WIDTH / 5 {
                        sum += fives[5 * k];
                    }
                    for single in &singles[WIDTH - WIDTH % 5..] {
                        sum += single;
                    }
                    *target += sum;
                }
            },
        );
    }
}

impl<const WIDTH: usize> Map for Windows<WIDTH> {
    fn apply(&mut self, x: &[f64], image: &mut [f64]) {
        image.fill(0.0);
        self.add(x, 0, image);
    }

    fn pull_back(&mut self, slopes: &[f64], gradient: &mut [f64]) {
        self.add(slopes, WIDTH - 1, gradient);
    }
}

/// Sums of `K` variables whose indices wrap around.
pub(crate) struct Cyclic<const K: usize> {
    steps: [(usize, usize); K],
}

impl<const K: usize> Cyclic<K> {
    /// The sum of `x[(p i - q) mod n + 1]` over the pairs (p, q) of `steps`, for i = 1..n.
    pub fn of(n: usize, steps: [(usize, usize); K]) -> Composed<Self> {
        Composed::new(Self { steps }, n)
    }

    /// Calls `visit` with each position of the image, and the positions of its variables.
    #[inline(always)]
    fn for_each_sum(&self, n: usize, mut visit: impl FnMut(usize, [usize; K])) {
        let mut done = 0;
        while done < n {
            // No index wraps within a run, so its loop needs no division.
            let mut positions = self.steps.map(|(p, q)| (p * (done + 1) - q) % n);
            let room = (0..K).map(|k| (n - positions[k]).div_ceil(self.steps[k].0));
            let end = done + room.fold(n - done, usize::min);
            for i in done..end {
                visit(i, positions);
                for (position, (step, _)) in positions.iter_mut().zip(self.steps) {
                    *position += step;
                }
            }
            done = end;
        }
    }
}

impl<const K: usize> Map for Cyclic<K> {
    fn apply(&mut self, x: &[f64], image: &mut [f64]) {
        self.for_each_sum(x.len(), |i, positions| {
            image[i] = positions.iter().map(|&position| x[position]).sum();
        });
    }

    fn pull_back(&mut self, slopes: &[f64], gradient: &mut [f64]) {
        self.for_each_sum(slopes.len(), |i, positions| {
            for position in positions {
                gradient[position] += slopes[i];
            }
        });
    }
}
