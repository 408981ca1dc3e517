//! What every evaluation promises: an exact gradient, the same bits, no allocation and no panic.

use cg_core::Objective;
use cg_core::kernel::Level;
use cg_problems::{Evaluator, Instance, problems};

use crate::{at_least, dot, evaluate, max_norm, near_start};

/// Every problem at its smallest size from each of `sizes` up. An applied one has only one size.
fn instances(sizes: &[usize]) -> Vec<Instance> {
    let of = |problem| sizes.iter().filter_map(move |&n| at_least(problem, n));
    let scalable = problems().filter(|problem| !problem.name().starts_with("applied/"));
    let mut instances: Vec<_> = scalable.flat_map(of).collect();
    instances.dedup();
    instances.extend(crate::applied::instances());
    instances
}

/// The problems that cost O(n), at a size from `n` up.
fn long_instances(n: usize) -> impl Iterator<Item = Instance> {
    let is_dense = |name: &str| {
        ["EIGEN", "MSQRT", "MANCINO"]
            .iter()
            .any(|dense| name.contains(dense))
    };
    let sparse = problems().filter(move |problem| !is_dense(problem.name()));
    sparse.filter_map(move |problem| at_least(problem, n))
}

fn bits((value, gradient): (f64, Vec<f64>)) -> Vec<u64> {
    gradient
        .into_iter()
        .chain([value])
        .map(f64::to_bits)
        .collect()
}

/// Compares the slope along `direction` with a fourth-order difference, at the best of a few steps.
fn assert_slope(
    instance: &Instance,
    objective: &mut Evaluator,
    x: &[f64],
    (value, gradient): &(f64, Vec<f64>),
    direction: &[f64],
) {
    let mut along = |step: f64| {
        let moved: Vec<f64> = x.iter().zip(direction).map(|(x, d)| x + step * d).collect();
        objective.value(&moved).unwrap().unwrap()
    };
    let slope = dot(gradient, direction);
    let sizes = gradient.iter().zip(direction).map(|(g, d)| (g * d).abs());
    let scale = sizes.sum::<f64>() + 1e-3 * max_norm(gradient);
    let agrees = [1e-4, 1e-6, 1e-2].into_iter().any(|h| {
        let difference = 8.0 * (along(h) - along(-h)) - (along(2.0 * h) - along(-2.0 * h));
        let rounding = 8.0 * f64::EPSILON * value.abs() / h;
        (difference / (12.0 * h) - slope).abs() <= 1e-7 * scale + rounding
    });
    assert!(agrees, "{instance:?}");
}

#[test]
fn each_partial_derivative_matches_differences() {
    for instance in instances(&[1, 2, 3, 4, 5, 6, 7, 8, 9, 13, 16, 17, 18, 23, 41]) {
        let x = near_start(&instance, 2.3);
        let (result, mut objective) = (evaluate(&instance, &x), instance.objective());
        // A sample of the axes of the long applied problems, with an odd stride.
        for axis in (0..x.len()).step_by((x.len() / 200 * 6) | 1) {
            let mut direction = vec![0.0; x.len()];
            direction[axis] = 1.0;
            assert_slope(&instance, &mut objective, &x, &result, &direction);
        }
    }
}

#[test]
fn long_gradients_match_differences_across_tiles_and_blocks() {
    for instance in instances(&[257, 301])
        .into_iter()
        .chain([4097, 8195].into_iter().flat_map(long_instances))
    {
        let x = near_start(&instance, 2.3);
        let (result, mut objective) = (evaluate(&instance, &x), instance.objective());
        // Everything, and then only what lies around the ends of blocks.
        for reach in [4096, 8] {
            let near_end = |i: usize| {
                if (i + reach / 2) % 4096 < reach {
                    1.0
                } else {
                    0.0
                }
            };
            let entry = |i| near_end(i) * libm::cos(1.7 * i as f64);
            let direction: Vec<f64> = (0..x.len()).map(entry).collect();
            assert_slope(&instance, &mut objective, &x, &result, &direction);
        }
    }
}

#[test]
fn the_value_alone_has_the_same_bits_and_nothing_is_allocated_or_remembered() {
    for instance in instances(&[1, 13, 301])
        .into_iter()
        .chain(long_instances(8195))
    {
        let (start, x) = (instance.start(), near_start(&instance, 2.3));
        let mut gradient = start.clone();
        let mut objective = instance.objective();
        let (mut alone, mut value) = (None, 0.0);
        let allocations = allocation_counter::measure(|| {
            objective.value_and_gradient(&start, &mut gradient).unwrap();
            alone = objective.value(&x).unwrap();
            value = objective.value_and_gradient(&x, &mut gradient).unwrap();
        });
        assert_eq!(allocations.count_total, 0, "{instance:?}");
        assert_eq!(
            alone.map(f64::to_bits),
            Some(value.to_bits()),
            "{instance:?}"
        );
        assert!(
            bits((value, gradient)) == bits(evaluate(&instance, &x)),
            "{instance:?}"
        );
    }
}

#[test]
fn the_instruction_set_changes_no_bit() {
    let best = Level::current();
    for instance in instances(&[1, 13, 601]) {
        let x = near_start(&instance, 2.3);
        let [portable, fastest] = [Level::Portable, best].map(|level| {
            level.set_as_limit();
            bits(evaluate(&instance, &x))
        });
        assert!(portable == fastest, "{instance:?}");
    }
}

#[test]
fn the_thread_count_changes_no_bit() {
    let pools = [1, 3].map(|count| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(count)
            .build()
            .unwrap()
    });
    for instance in long_instances(cg_core::kernel::Blocks::VECTOR.share_from + 5) {
        let x = near_start(&instance, 2.3);
        let [one, three] = pools
            .each_ref()
            .map(|pool| pool.install(|| bits(evaluate(&instance, &x))));
        assert!(one == three, "{instance:?}");
    }
}

#[test]
fn a_slice_of_the_wrong_length_gives_nan() {
    let mut objective = crate::instance("tridia", 3).objective();
    assert_eq!(objective.dimension(), Some(3));
    for (variables, entries) in [(0, 0), (2, 3), (3, 2), (4, 4)] {
        let (x, mut gradient) = (vec![1.0; variables], vec![0.0; entries]);
        assert!(
            objective
                .value_and_gradient(&x, &mut gradient)
                .unwrap()
                .is_nan()
        );
        assert!(gradient.iter().all(|entry| entry.is_nan()));
    }
    assert!(objective.value(&[1.0]).unwrap().unwrap().is_nan());
}

#[test]
fn nan_is_passed_on_and_extreme_points_do_not_panic() {
    for instance in instances(&[13]) {
        let at = |entry| evaluate(&instance, &vec![entry; instance.dimension()]).0;
        assert!(at(f64::NAN).is_nan(), "{instance:?}");
        for entry in [0.0, 1e300, -1e300, f64::INFINITY] {
            at(entry);
        }
    }
}
