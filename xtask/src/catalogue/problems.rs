//! The page of test problems and suites.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use cg_problems::{Minimum, Problem, Suite};

use super::markdown::{anchor, notation, prose, table};

const CATALOGUE: &str = "crates/cg-problems/src/lib.rs";

const INTRODUCTION: &str = "\
# Test problems

Every function that `cg solve`, `cg eval` and `cg bench` know by name, and the papers' suites.
`cg eval NAME` prints the standard start, and the crate's
[README](../crates/cg-problems/README.md#readings) says how unclear sources were read.

A minimum is given at the default n, to 10 digits, and is left out where none is known. One marked
*local* lies near the standard start; that function is unbounded below, or its least value is unknown.";

/// The page's paragraphs.
pub fn page() -> Result<Vec<String>> {
    let mut sources: BTreeMap<String, Vec<_>> = BTreeMap::new();
    // Further seeds of an applied problem would only repeat its row.
    for problem in cg_problems::problems().filter(|problem| !problem.name().contains("-seed")) {
        sources
            .entry(capitalised(problem.source()))
            .or_default()
            .push(row(problem)?);
    }
    let link = |(source, rows): (&String, &Vec<_>)| {
        format!(
            "- [{source}](#{}): {} functions",
            anchor(source),
            rows.len()
        )
    };
    let contents: Vec<_> = sources.iter().map(link).collect();
    let mut blocks = vec![
        INTRODUCTION.to_owned(),
        contents.join("\n") + "\n- [Suites](#suites)",
        notation(CATALOGUE)?,
    ];
    for (source, rows) in sources {
        let headings = ["name", "sizes", "default n", "minimum", "f(x)"];
        blocks.extend([format!("## {source}"), table(headings, rows)]);
    }
    blocks.push("## Suites".to_owned());
    blocks.extend(cg_problems::suites().flat_map(suite));
    Ok(blocks)
}

fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    let first = letters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(letters).collect()
}

fn row(problem: &'static Problem) -> Result<[String; 5]> {
    let known = problem.instance(problem.default_size())?.minimum();
    Ok([
        format!("`{}`", problem.name()),
        prose(&problem.sizes().to_string()),
        problem.default_size().to_string(),
        known.map(minimum).transpose()?.unwrap_or_default(),
        format!("`{}`", problem.formula()),
    ])
}

fn minimum(minimum: Minimum) -> Result<String> {
    let rounded: f64 = format!("{:.9e}", minimum.value()).parse()?;
    let kind = if minimum.is_global() { "" } else { " (local)" };
    Ok(format!("{rounded:?}").trim_end_matches(".0").to_owned() + kind)
}

/// Problems that are run at the same sizes share a row.
fn suite(suite: &Suite) -> [String; 3] {
    let (name, instances) = (suite.name(), suite.instances());
    let mut sizes: BTreeMap<&str, BTreeSet<usize>> = BTreeMap::new();
    for instance in &instances {
        let of_problem = sizes.entry(instance.problem().name()).or_default();
        of_problem.insert(instance.dimension());
    }
    let mut groups: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for (problem, sizes) in &sizes {
        groups
            .entry(sizes)
            .or_default()
            .push(format!("`{problem}`"));
    }
    let rows = groups.into_iter().map(|(sizes, problems)| {
        let sizes: Vec<_> = sizes.iter().map(usize::to_string).collect();
        [sizes.join(", "), problems.join(", ")]
    });
    [
        format!(
            "### `{name}`: {} instances of {} functions",
            instances.len(),
            sizes.len()
        ),
        format!("{}.", prose(suite.description())),
        table(["n", "problems"], rows),
    ]
}
