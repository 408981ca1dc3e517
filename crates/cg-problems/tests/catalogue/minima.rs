//! Every stated minimum is attained: at a known minimiser, or else by a plain descent.

use std::f64::consts::{FRAC_PI_3, LN_2, PI};

use cg_core::Objective;
use cg_problems::{Instance, problems};

use crate::{at_least, dot, evaluate, instance, max_norm};

/// A minimiser's entry i, for the problems where descent from the start is slow or ends elsewhere,
/// and for a few whose minimisers have a closed form.
fn minimiser(name: &str) -> Option<fn(f64) -> f64> {
    fn alternate(i: f64, odd: f64, even: f64) -> f64 {
        if i % 2.0 == 1.0 { odd } else { even }
    }
    Some(match name.trim_start_matches("cutest/") {
        "ackley"
        | "griewank"
        | "rastrigin"
        | "extended-trigonometric"
        | "GENHUMPS"
        | "TOINTGSS"
        | "BRYBND" => |_| 0.0,
        "generalized-rosenbrock"
        | "generalized-white-holst"
        | "cube"
        | "nonscomp"
        | "sinquad"
        | "fletchcr"
        | "CHAINWOO"
        | "EXTROSNB" => |_| 1.0,
        "extended-freudenstein-roth" => |i| alternate(i, 5.0, 4.0),
        "extended-hiebert" => |i| alternate(i, 10.0, 5000.0),
        "extended-tet" => |i| alternate(i, -0.5 * LN_2, 0.0),
        "extended-cliff" => |i| alternate(i, 3.0, 3.0 + libm::log(20.0) / 20.0),
        "diagonal-1" => libm::log,
        "diagonal-8" => |_| LN_2,
        "dixon-price" => |i| libm::exp2(libm::exp2(1.0 - i) - 1.0),
        // a^2 - a/2 = pi, and = 3 pi/2.
        "cosine" | "COSINE" => |_| 0.25 + (0.0625 + PI).sqrt(),
        "sine" => |_| 0.25 + (0.0625 + 1.5 * PI).sqrt(),
        "MSQRTALS" | "SPMSRTLS" => |k| libm::sin(k * k),
        "SENSORS" => |i| alternate(i, FRAC_PI_3, -FRAC_PI_3),
        _ => return None,
    })
}

/// Where to descend from, if the standard start leads to a higher local minimum.
fn better_start(instance: &Instance) -> Option<Vec<f64>> {
    let n = instance.dimension();
    let mut x = vec![0.0; n];
    match instance.problem().name().trim_start_matches("cutest/") {
        "eg2" | "EG2" => {
            x.fill(1.9);
            x[n - 1] = 2.17;
        }
        "brybnd" => x.fill(-0.5),
        "NONCVXU2" => x.fill(0.6),
        name if name.starts_with("CURLY") => {
            let width = name["CURLY".len()..].parse::<usize>().unwrap() + 1;
            x.iter_mut().rev().step_by(width).for_each(|x| *x = 3.2);
        }
        _ => return None,
    }
    Some(x)
}

/// The value that dense BFGS with backtracking ends at. It shares nothing with the workspace's
/// solver.
fn descend(instance: &Instance, mut x: Vec<f64>) -> f64 {
    let n = x.len();
    let mut objective = instance.objective();
    let (mut value, mut gradient) = evaluate(instance, &x);
    let mut inverse = vec![vec![0.0; n]; n];
    (0..n).for_each(|i| inverse[i][i] = 1.0 / (1.0 + max_norm(&gradient)));
    let along = |a: &[f64], step: f64, b: &[f64]| -> Vec<f64> {
        a.iter().zip(b).map(|(a, b)| a + step * b).collect()
    };
    for _ in 0..5000 {
        let direction: Vec<f64> = inverse.iter().map(|row| -dot(row, &gradient)).collect();
        let mut steps = (0..60).map(|halvings| libm::exp2(-f64::from(halvings)));
        let mut new_gradient = vec![0.0; n];
        let Some((new_x, new_value)) = steps.find_map(|step| {
            let trial = along(&x, step, &direction);
            let Ok(lower) = objective.value_and_gradient(&trial, &mut new_gradient);
            (lower < value + 1e-4 * step * dot(&gradient, &direction).min(0.0))
                .then_some((trial, lower))
        }) else {
            break;
        };
        let (s, y) = (
            along(&new_x, -1.0, &x),
            along(&new_gradient, -1.0, &gradient),
        );
        let sy = dot(&s, &y);
        if sy > 1e-100 {
            let hy: Vec<f64> = inverse.iter().map(|row| dot(row, &y)).collect();
            let scale = (1.0 + dot(&y, &hy) / sy) / sy;
            for (i, row) in inverse.iter_mut().enumerate() {
                *row = along(&along(row, scale * s[i] - hy[i] / sy, &s), -s[i] / sy, &hy);
            }
        }
        (x, value, gradient) = (new_x, new_value, new_gradient);
        if max_norm(&gradient) < 1e-13 {
            break;
        }
    }
    value
}

/// What is wrong with the instance's stated minimum, if anything.
fn complaint(instance: &Instance) -> Option<String> {
    let stated = instance.minimum()?.value();
    let reached = if let Some(entry) = minimiser(instance.problem().name()) {
        let x: Vec<f64> = (1..=instance.dimension())
            .map(|i| entry(i as f64))
            .collect();
        let (value, gradient) = evaluate(instance, &x);
        assert!(max_norm(&gradient) < 1e-10, "{instance:?}");
        value
    } else {
        descend(
            instance,
            better_start(instance).unwrap_or_else(|| instance.start()),
        )
    };
    // The floor allows for Schwefel's terms, each a difference of two numbers near 419.
    let agrees = (reached - stated).abs() <= 1e-10 * stated.abs() + 1e-12;
    (!agrees).then(|| format!("{instance:?}: {reached:e}, not {stated:e}"))
}

#[test]
fn stated_minima_are_attained() {
    let with_minimum = |problem| {
        let mut instances = [10, 104].into_iter().filter_map(|n| at_least(problem, n));
        instances.find(|instance| instance.minimum().is_some())
    };
    // Applied problems state no minimum, and `bounded.rs` checks those within bounds.
    let free = problems().filter(|p| !p.has_bounds() && !p.name().starts_with("applied/"));
    let mut instances: Vec<_> = free.clone().filter_map(with_minimum).collect();
    let unknown = free.count() - instances.len();
    instances.extend([4, 50, 100, 200].map(|n| instance("cutest/PENALTY2", n)));
    instances.extend([25, 50].map(|n| instance("cutest/ERRINROS", n)));
    instances
        .extend(["extended-tet", "extended-maratos", "himmelbh"].map(|name| instance(name, 5)));
    instances.push(instance("cutest/CRAGGLVY", 4));
    let complaints: Vec<_> = instances.iter().filter_map(complaint).collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
    assert_eq!(unknown, 15);
}

#[test]
fn a_function_that_is_unbounded_below_has_only_a_local_minimum() {
    let is_global = |name| instance(name, 100).minimum().unwrap().is_global();
    for name in [
        "diagonal-7",
        "diagonal-8",
        "extended-tridiagonal-2",
        "full-hessian-fh3",
        "himmelbh",
        "schwefel",
    ] {
        assert!(!is_global(name), "{name}");
    }
    assert!(is_global("raydan-1"));
}
