//! The `cg` command, run as its users run it.

mod bench;
mod bounds;
mod convergence;
mod formula;
mod help;
mod image;
mod image_batch;
mod image_files;
mod list;
mod pipes;
mod profile;
mod readings;
mod solve;

use std::collections::HashMap;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

/// The rows of a CSV file, each by its headings.
fn rows(text: &str) -> Vec<HashMap<String, String>> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

/// The numbers of a cell, which has spaces between them.
fn numbers(cell: &str) -> impl Iterator<Item = f64> {
    cell.split(' ').map(|number| number.parse().unwrap())
}

/// A folder to run `cg` in.
struct Sandbox(TempDir);

/// What a run of `cg` left.
#[derive(Debug)]
struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Sandbox {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `cg` with arguments that are separated by spaces.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_cg"));
        command
            .args(arguments.split(' '))
            .current_dir(self.path(""));
        command
    }

    fn cg(&self, arguments: &str) -> Run {
        let output = self.command(arguments).output().unwrap();
        Run {
            status: output.status.code().unwrap(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// The subcommands that `cg --help` lists, without clap's own `help`.
    fn subcommands(&self) -> Vec<String> {
        let help = self.cg("--help").stdout;
        let rows = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        let names = rows.map_while(|row| row.split_whitespace().next());
        names
            .filter(|name| *name != "help")
            .map(From::from)
            .collect()
    }

    /// The JSON of a run that must succeed.
    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        let run = self.cg(&format!("{arguments} --json"));
        assert_eq!(run.status, 0, "{run:?}");
        serde_json::from_str(&run.stdout).unwrap()
    }

    /// Checks that a run is refused as bad input, with a message that holds `cause`.
    #[track_caller]
    fn refuses(&self, arguments: &str, cause: &str) {
        let run = self.cg(arguments);
        assert!(
            run.status == 2 && run.stdout.is_empty() && run.stderr.contains(cause),
            "{run:?}"
        );
    }
}
