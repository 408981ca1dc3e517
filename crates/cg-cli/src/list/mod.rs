//! `cg list`: the catalogues.

mod methods;
mod problems;

use std::io::{self, Write};

use anyhow::Result;
use cg_methods::{LineSearch, Method, name};
use cg_problems::{problems, suites};
use clap::ValueEnum;
use serde::Serialize;

use self::methods::{MethodEntry, SearchEntry};
use self::problems::{ProblemEntry, SuiteEntry};
use crate::console::{Console, Outcome};

/// List the methods, line searches, test problems or suites
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cg list methods --brief
  cg list methods mtthsls
  cg list problems --json")]
pub struct Args {
    #[arg(ignore_case = true)]
    catalogue: Catalogue,
    /// Show only this entry
    name: Option<String>,
    /// One line for each entry
    #[arg(long)]
    brief: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Catalogue {
    Methods,
    LineSearches,
    Problems,
    Suites,
}

/// An entry of a catalogue. Its fields are its JSON.
trait Entry: Serialize {
    /// What one entry is called in a message.
    const KIND: &'static str;

    fn name(&self) -> &str;

    /// What stands beside the name.
    fn headline(&self) -> String;

    /// The indented lines under the headline.
    fn details(&self) -> Vec<String> {
        Vec::new()
    }
}

pub fn run(args: &Args, console: &Console) -> Result<Outcome> {
    match args.catalogue {
        Catalogue::Methods => show(Method::all().map(MethodEntry::new), args, console),
        Catalogue::Problems => show(problems().map(ProblemEntry::new), args, console),
        Catalogue::Suites => show(suites().map(SuiteEntry::new), args, console),
        Catalogue::LineSearches => show(LineSearch::all().map(SearchEntry::new), args, console),
    }
}

fn show<E: Entry>(
    entries: impl Iterator<Item = E>,
    args: &Args,
    console: &Console,
) -> Result<Outcome> {
    let all: Vec<E> = entries.collect();
    let named = all.iter().map(|entry| (entry.name(), entry));
    let chosen = match &args.name {
        Some(wanted) => vec![name::find(E::KIND, wanted, named)?],
        None => all.iter().collect(),
    };
    console.result(&chosen, |out| write_entries(out, &chosen, args.brief))?;
    Ok(Outcome::Done)
}

fn write_entries(out: &mut dyn Write, entries: &[&impl Entry], brief: bool) -> io::Result<()> {
    let lengths = entries.iter().map(|entry| entry.name().len());
    let width = lengths.max().unwrap_or(0);
    for entry in entries {
        let details = if brief { Vec::new() } else { entry.details() };
        if details.is_empty() {
            writeln!(out, "{:width$}  {}", entry.name(), entry.headline())?;
            continue;
        }
        writeln!(out, "{}: {}", entry.name(), entry.headline())?;
        for line in details {
            writeln!(out, "    {line}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}
