//! The applied suites. `evaluation.rs` checks their gradients and bits.

use cg_problems::{Instance, suite};

use crate::{evaluate, instance, max_norm};

pub fn instances() -> Vec<Instance> {
    let of = |name| suite(name).unwrap().instances();
    [of("applied"), of("applied-held-out")].concat()
}

#[test]
fn each_problem_has_three_different_seeds_and_a_usable_start() {
    assert_eq!(suite("applied").unwrap().instances().len(), 3 * 14);
    assert_eq!(instances().len(), 3 * (14 + 8));
    for seeds in instances().chunks(3) {
        let name = seeds[0].problem().name();
        let mut norms = Vec::new();
        for (instance, suffix) in seeds.iter().zip(["", "-seed1", "-seed2"]) {
            assert_eq!(instance.problem().name(), format!("{name}{suffix}"));
            assert_eq!(instance.start().len(), instance.dimension(), "{name}");
            let (value, gradient) = evaluate(instance, &instance.start());
            let norm = max_norm(&gradient);
            assert!(
                value.is_finite() && norm > 0.0 && !norms.contains(&norm),
                "{name}"
            );
            norms.push(norm);
        }
    }
}

#[test]
fn values_at_zero_are_those_of_a_model_that_knows_nothing() {
    for (name, n, expected) in [
        ("applied/logistic-raw", 31, libm::log(2.0)),
        ("applied/softmax-scaled", 650, libm::log(10.0)),
        ("applied/mlp", 910, libm::log(10.0)),
        ("applied/poisson", 43, 1.0),
        ("applied/regression-network", 101, 0.5),
    ] {
        let (value, _) = evaluate(&instance(name, n), &vec![0.0; n]);
        assert!((value - expected).abs() < 1e-12, "{name}: {value}");
    }
}

#[test]
fn a_flipped_triangle_has_infinite_energy() {
    let instance = instance("applied/symmetric-dirichlet", 392);
    let mut x = instance.start();
    x[20] += 3.0;
    assert_eq!(evaluate(&instance, &x).0, f64::INFINITY);
}
