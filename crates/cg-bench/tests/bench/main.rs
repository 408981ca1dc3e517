//! The crate, used as its users use it.

mod figures;
mod formulas;
mod profiles;
mod reading;
mod readings;
mod sweeps;

use std::path::Path;

use cg_bench::{Comparison, Missing, Record, input};
use proptest::test_runner::{Config, RngSeed};

fn seeded() -> Config {
    Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

fn records(table: impl AsRef<[u8]>) -> Vec<Record> {
    input::results(table.as_ref(), Path::new("peer.csv"))
        .unwrap()
        .records
}

fn comparison(table: &str) -> Comparison {
    Comparison::new(records(table), Missing::Refuse).unwrap()
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(result: Result<T, impl ToString>, cause: &str) {
    let message = result.map_err(|error| error.to_string()).unwrap_err();
    assert!(message.contains(cause), "{message}");
}
