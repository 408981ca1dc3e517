#![doc = include_str!("../README.md")]

mod bench;
mod bounds;
mod completions;
mod console;
mod eval;
mod image;
mod lead;
mod list;
mod option_value;
mod output_file;
mod profile;
mod solve;
mod solver_options;
mod text_file;
mod variables;

use std::process::ExitCode;

use anyhow::{Context, Result};
use cg_methods::kernel::Level;
use clap::{CommandFactory, Parser, Subcommand, ValueEnum};

use crate::console::{Console, Outcome};

/// Nonlinear conjugate gradient optimisation, and restoration of images with impulse noise.
#[derive(Parser)]
#[command(name = "cg", version)]
#[command(after_help = "\
Examples:
  cg denoise photo.png --output clean.png
  cg solve extended-rosenbrock --n 1000000
  cg bench --suite souli --method hz,dk --beta 'mine=max(0, gy/dy)' --output results.csv
  cg profile results.csv --output profile.svg
  cg help solve

Exit status: 0 done; 1 ran but did not converge, or some files failed; 2 bad input or usage.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON value on standard output
    #[arg(long, global = true, help_heading = "Global options")]
    json: bool,
    /// Number of threads; results do not depend on it [default: one for each core]
    #[arg(long, global = true, help_heading = "Global options", value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Widest instruction set to use; results do not depend on it
    #[arg(long, global = true, help_heading = "Global options")]
    #[arg(value_name = "SET", default_value = "best", ignore_case = true)]
    simd: Simd,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Simd {
    Best,
    Avx2,
    Portable,
}

#[derive(Subcommand)]
enum Command {
    Denoise(image::denoise::Args),
    Noise(image::noise::Args),
    Compare(image::compare::Args),
    Solve(solve::Args),
    Eval(eval::Args),
    Bench(bench::Args),
    Profile(profile::Args),
    List(list::Args),
    Completions(completions::Args),
}

fn run(cli: Cli, console: &Console) -> Result<Outcome> {
    // The main thread joins the pool, so that a parallel loop does not have to put it to sleep.
    rayon::ThreadPoolBuilder::new()
        .num_threads(cli.threads.map_or(0, usize::from))
        .use_current_thread()
        .build_global()
        .context("cannot start the threads")?;
    match cli.simd {
        Simd::Best => (),
        Simd::Avx2 => Level::Avx2.set_as_limit(),
        Simd::Portable => Level::Portable.set_as_limit(),
    }
    match cli.command {
        Command::Denoise(args) => image::denoise::run(&args, console),
        Command::Noise(args) => image::noise::run(&args, console),
        Command::Compare(args) => image::compare::run(&args, console),
        Command::Solve(args) => solve::run(&args, console),
        Command::Eval(args) => eval::run(&args, console),
        Command::Bench(args) => bench::run(&args, console),
        Command::Profile(args) => profile::run(&args, console),
        Command::List(args) => list::run(&args, console),
        Command::Completions(args) => completions::run(&args, Cli::command(), console),
    }
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let console = Console::new(cli.json);
    match run(cli, &console) {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::Incomplete) => ExitCode::from(1),
        Err(error) => {
            console.note(format_args!("error: {error:#}"));
            ExitCode::from(2)
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::error::ErrorKind;

    use super::*;

    #[test]
    fn every_help_has_examples_that_parse() {
        let cli = Cli::command();
        for command in cli.get_subcommands().chain([&cli]) {
            let help = command.get_after_help().map(ToString::to_string);
            let help = help.unwrap_or_default();
            let examples: Vec<_> = help.lines().filter(|l| l.starts_with("  cg ")).collect();
            assert!(!examples.is_empty(), "{command} has no examples");
            for example in examples {
                let words = shlex::split(example).unwrap();
                if let Err(error) = Cli::try_parse_from(words.iter().take_while(|w| *w != ">")) {
                    assert_eq!(error.kind(), ErrorKind::DisplayHelp, "{example}\n{error}");
                }
            }
        }
    }
}
