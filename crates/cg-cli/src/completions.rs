//! `cg completions`: a shell's completion script.

use anyhow::Result;
use cg_methods::{FirstStep, LineSearch, Method};
use clap::builder::PossibleValuesParser;
use clap::{Arg, Command};
use clap_complete::Shell;
use serde::Serialize;

use crate::console::{Console, Outcome};

/// Print a script that lets a shell complete commands, options and names
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cg completions bash > ~/.local/share/bash-completion/completions/cg
  cg completions zsh > ~/.zfunc/_cg
  cg completions fish > ~/.config/fish/completions/cg.fish")]
pub struct Args {
    /// The shell that will read the script
    #[arg(ignore_case = true)]
    shell: Shell,
}

#[derive(Serialize)]
struct Completions {
    shell: String,
    script: String,
}

pub fn run(args: &Args, cli: Command, console: &Console) -> Result<Outcome> {
    let mut cli = cli.mut_subcommands(|command| command.mut_args(offer_names));
    // Not straight to standard output, since the generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut cli, "cg", &mut script);
    let completions = Completions {
        shell: args.shell.to_string(),
        script: String::from_utf8(script)?,
    };
    console.result(&completions, |out| write!(out, "{}", completions.script))?;
    Ok(Outcome::Done)
}

/// Lists the names for the script alone, since the real parsers also accept parameters.
fn offer_names(arg: Arg) -> Arg {
    let names: Vec<&str> = match arg.get_id().as_str() {
        "problem" => cg_problems::problems().map(|p| p.name()).collect(),
        "method" => Method::all().map(|method| method.name()).collect(),
        "line_search" => LineSearch::all().map(|search| search.name()).collect(),
        "first_step" => FirstStep::ALL.iter().map(|rule| rule.name()).collect(),
        _ => return arg,
    };
    arg.value_parser(PossibleValuesParser::new(names))
}
