//! Random variates with the same bits on every processor.

use std::f64::consts::TAU;

use oorandom::Rand64;

pub(super) struct Random(Rand64);

impl Random {
    pub fn new(seed: u128) -> Self {
        Self(Rand64::new(seed))
    }

    /// Uniform on (0, 1).
    pub fn unit(&mut self) -> f64 {
        ((self.0.rand_u64() >> 12) as f64 + 0.5) * f64::EPSILON
    }

    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.unit()
    }

    /// Normal with mean 0, by the method of Box and Muller.
    pub fn normal(&mut self, deviation: f64) -> f64 {
        deviation * (2.0 * self.exponential()).sqrt() * libm::cos(TAU * self.unit())
    }

    pub fn normals(&mut self, count: usize, deviation: f64) -> Vec<f64> {
        self.vector(count, |random| random.normal(deviation))
    }

    /// Log-normal with median 1.
    pub fn log_normal(&mut self, deviation: f64) -> f64 {
        libm::exp(self.normal(deviation))
    }

    /// Exponential with mean 1.
    pub fn exponential(&mut self) -> f64 {
        -libm::log(self.unit())
    }

    /// Poisson, as the number of arrivals within a time of `mean`.
    pub fn poisson(&mut self, mean: f64) -> f64 {
        let (mut count, mut time) = (0.0, self.exponential());
        while time < mean {
            (count, time) = (count + 1.0, time + self.exponential());
        }
        count
    }

    /// Symmetric Dirichlet: `count` shares that sum to 1.
    pub fn dirichlet(&mut self, count: usize, concentration: f64) -> Vec<f64> {
        let draws = self.vector(count, |random| random.gamma(concentration));
        let total: f64 = draws.iter().sum();
        draws.iter().map(|draw| draw / total).collect()
    }

    /// Gamma with scale 1, by the method of Marsaglia and Tsang for `shape + 1`, reduced by 1.
    fn gamma(&mut self, shape: f64) -> f64 {
        let d = shape + 2.0 / 3.0;
        loop {
            let z = self.normal(1.0);
            let root = 1.0 + z / (9.0 * d).sqrt();
            let v = root * root * root;
            if v > 0.0 && -self.exponential() < 0.5 * z * z + d * (1.0 - v + libm::log(v)) {
                return d * v * libm::pow(self.unit(), 1.0 / shape);
            }
        }
    }

    /// An index, with these probabilities.
    pub fn choice(&mut self, shares: &[f64]) -> usize {
        let mut rest = self.unit();
        let reached = shares.iter().position(|share| {
            rest -= share;
            rest < 0.0
        });
        reached.unwrap_or(shares.len() - 1)
    }

    pub fn vector<T>(&mut self, count: usize, mut draw: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..count).map(|_| draw(self)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::Random;

    #[test]
    fn variates_have_their_means_and_variances() {
        let check = |draw: fn(&mut Random) -> f64, mean: f64, variance: f64| {
            let draws = Random::new(0).vector(40_000, draw);
            let average = |f: &dyn Fn(f64) -> f64| draws.iter().map(|x| f(*x)).sum::<f64>() / 4e4;
            assert!((average(&|x| x) - mean).abs() < 0.02 * variance.sqrt());
            assert!((average(&|x| (x - mean) * (x - mean)) / variance - 1.0).abs() < 0.06);
        };
        check(|random| random.uniform(1.0, 4.0), 2.5, 0.75);
        check(|random| random.normal(2.0), 0.0, 4.0);
        check(|random| random.poisson(3.0), 3.0, 3.0);
        check(|random| random.gamma(0.7), 0.7, 0.7);
        check(|random| random.choice(&[0.75, 0.25]) as f64, 0.25, 0.1875);
    }
}
