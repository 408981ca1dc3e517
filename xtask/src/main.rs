//! The project's own tasks, run as `cargo xtask`.
#![allow(clippy::print_stdout, clippy::print_stderr)]

mod catalogue;
mod compare;
mod nist;
mod progress;
mod reproduce;
mod snapshot;
mod speed;

use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Reproduce(reproduce::Args),
    Compare(compare::Args),
    Nist(nist::Args),
    Catalogue(catalogue::Args),
    Speed(speed::Args),
}

/// The workspace's folder.
fn root() -> &'static Path {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    xtask.parent().unwrap_or(xtask)
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Reproduce(args) => reproduce::run(&args),
        Task::Compare(args) => compare::run(&args),
        Task::Nist(args) => nist::run(&args),
        Task::Speed(args) => speed::run(&args),
        Task::Catalogue(args) => catalogue::run(&args),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::from(2)
    })
}
