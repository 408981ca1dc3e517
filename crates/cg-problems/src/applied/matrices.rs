//! Problems on a matrix of ratings or of costs.

use super::{Random, Workload, ridge, softmax, squared_distance};
use crate::Problem;
use crate::shape::vector::{add_scaled, dot};

pub(super) const MATRIX_COMPLETION: [Problem; 3] = seeded!(
    "matrix-completion",
    560,
    matrix_completion,
    "factors of rank 4 for the ratings of 80 users and 60 items of very uneven popularity"
);
pub(super) const OPTIMAL_TRANSPORT: [Problem; 3] = seeded!(
    "optimal-transport",
    80,
    optimal_transport,
    "the entropic semi-dual of optimal transport between two weighted clouds of 80 points"
);

fn matrix_completion(random: &mut Random) -> Workload {
    const RANK: usize = 4;
    let users = random.vector(80, |random| {
        let tastes = [1.5, 1.0, 0.6, 0.4].map(|deviation| random.normal(deviation));
        (tastes, random.log_normal(0.7))
    });
    let items = random.vector(60, |r| (r.normals(RANK, 1.0), r.log_normal(0.7)));
    let mut ratings = Vec::new();
    for (user, (tastes, activity)) in users.iter().enumerate() {
        for (item, (traits, popularity)) in (users.len()..).zip(&items) {
            if random.unit() < 0.2 * activity * popularity {
                ratings.push((user, item, dot(tastes, traits) + random.normal(0.3)));
            }
        }
    }
    let start = random.normals((users.len() + items.len()) * RANK, 0.1);
    Workload::new(start, move |x, gradient| {
        let mut value = ridge(0.5, x, gradient);
        let (factors, slopes) = (x.as_chunks::<RANK>().0, gradient.as_chunks_mut::<RANK>().0);
        for &(user, item, rating) in &ratings {
            let (u, v) = (factors[user], factors[item]);
            let error = (0..RANK).map(|k| u[k] * v[k]).sum::<f64>() - rating;
            value += 0.5 * error * error;
            for k in 0..RANK {
                slopes[user][k] += error * v[k];
                slopes[item][k] += error * u[k];
            }
        }
        value
    })
}

fn optimal_transport(random: &mut Random) -> Workload {
    const POINTS: usize = 80;
    const EPSILON: f64 = 0.005;
    let targets = random.vector(POINTS, |r| [(); 2].map(|()| 0.5 + r.normal(0.2)));
    let costs: Vec<[f64; POINTS]> = random.vector(POINTS, |random| {
        let source = [random.unit(), random.unit()];
        std::array::from_fn(|j| squared_distance(&source, &targets[j]))
    });
    let [supply, demand] = [(); 2].map(|()| random.dirichlet(POINTS, 2.0));
    Workload::new(vec![0.0; POINTS], move |potential, gradient| {
        let mut value = -dot(&demand, potential);
        add_scaled(gradient, -1.0, &demand);
        for (cost, &mass) in costs.iter().zip(&supply) {
            let mut plan: [f64; POINTS] =
                std::array::from_fn(|j| (potential[j] - cost[j]) / EPSILON);
            value += EPSILON * mass * softmax(&mut plan);
            add_scaled(gradient, mass, &plan);
        }
        value
    })
}
