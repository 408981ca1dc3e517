//! Objectives that integrate a differential equation, with gradients from its adjoint.

use num_complex::Complex64;

use super::{Random, Workload, ridge};
use crate::Problem;

pub(super) const OPTIMAL_CONTROL: [Problem; 3] = seeded!(
    "optimal-control",
    120,
    optimal_control,
    "single shooting: a car's acceleration and turning rate in 60 steps, past soft obstacles"
);
pub(super) const DATA_ASSIMILATION: [Problem; 3] = seeded!(
    "data-assimilation",
    40,
    data_assimilation,
    "4D-Var: the initial state of the Lorenz 96 model, from noisy readings of half its variables"
);

/// Positions and headings in the plane are complex numbers.
fn optimal_control(random: &mut Random) -> Workload {
    const STEPS: usize = 60;
    const DT: f64 = 0.1;
    let goal = Complex64::new(6.0, random.uniform(1.0, 3.0));
    let obstacles = random.vector(3, |random| {
        Complex64::new(random.uniform(1.0, 5.0), random.uniform(-1.0, 3.0))
    });
    Workload::new(vec![0.0; 2 * STEPS], move |controls, gradient| {
        let (mut speed, mut angle, mut position) = (0.5, 0.0, Complex64::default());
        let path: [_; STEPS] = std::array::from_fn(|k| {
            speed += DT * controls[k];
            angle += DT * controls[STEPS + k];
            let (sin, cos) = libm::sincos(angle);
            let heading = Complex64::new(cos, sin);
            position += DT * speed * heading;
            (speed, heading, position)
        });
        let mut value = 10.0 * ((position - goal).norm_sqr() + speed * speed);
        let (mut by_speed, mut by_angle) = (20.0 * speed, 0.0);
        let mut by_position = 20.0 * (position - goal);
        for (k, (speed, heading, position)) in path.into_iter().enumerate().rev() {
            for gap in obstacles.iter().map(|obstacle| position - obstacle) {
                let bump = 5.0 * DT * libm::exp(-2.0 * gap.norm_sqr());
                value += bump;
                by_position -= 4.0 * bump * gap;
            }
            let relative = DT * by_position * heading.conj();
            by_speed += relative.re;
            by_angle += relative.im * speed;
            (gradient[k], gradient[STEPS + k]) = (DT * by_speed, DT * by_angle);
        }
        value + ridge(DT, controls, gradient)
    })
}

const SITES: usize = 40;
const TIME_STEP: f64 = 0.01;
type State = [f64; SITES];

/// The sites i - 2, i - 1 and i + 1 of the ring.
fn neighbours(i: usize) -> [usize; 3] {
    [SITES - 2, SITES - 1, 1].map(|offset| (i + offset) % SITES)
}

/// One Euler step of the Lorenz 96 model with forcing 8.
fn advance(x: &State) -> State {
    std::array::from_fn(|i| {
        let [a, b, c] = neighbours(i);
        x[i] + TIME_STEP * ((x[c] - x[a]) * x[b] - x[i] + 8.0)
    })
}

fn data_assimilation(random: &mut Random) -> Workload {
    const STEPS: usize = 60;
    const NOISE: f64 = 0.3;
    // Every other site is read at every tenth step.
    let observed = |step: usize| (0..SITES).step_by(2).filter(move |_| step % 10 == 9);
    let mut truth: State = std::array::from_fn(|_| random.normal(3.0));
    (0..500).for_each(|_| truth = advance(&truth));
    let prior = truth.map(|x| x + random.normal(1.0));
    let readings = random.vector(STEPS, |random| {
        truth = advance(&truth);
        truth.map(|x| x + random.normal(NOISE))
    });
    let mut path = vec![prior; STEPS + 1];
    Workload::new(prior.to_vec(), move |initial, gradient| {
        path[0].copy_from_slice(initial);
        (0..STEPS).for_each(|step| path[step + 1] = advance(&path[step]));
        let (mut value, mut adjoint) = (0.0, [0.0; SITES]);
        for step in (0..STEPS).rev() {
            for i in observed(step) {
                let error = (path[step + 1][i] - readings[step][i]) / NOISE;
                value += 0.5 * error * error;
                adjoint[i] += error / NOISE;
            }
            let x = &path[step];
            for (i, slope) in adjoint.map(|a| TIME_STEP * a).into_iter().enumerate() {
                let [a, b, c] = neighbours(i);
                adjoint[a] -= slope * x[b];
                adjoint[b] += slope * (x[c] - x[a]);
                adjoint[c] += slope * x[b];
                adjoint[i] -= slope;
            }
        }
        gradient.copy_from_slice(&adjoint);
        let departure: State = std::array::from_fn(|i| initial[i] - prior[i]);
        value + ridge(1.0, &departure, gradient)
    })
}
