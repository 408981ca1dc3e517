//! Where the report has its counterpart of each numbered table and figure of the papers.

use anyhow::{Result, ensure};

use super::experiment::{Counterpart, Item, Paper};
use super::section::{Part, Section};

/// An anchor in the report, and its text.
pub struct Link {
    pub anchor: String,
    pub text: String,
}

/// The report's counterparts of `item`. There are none if its experiment was not run.
pub fn links(paper: &Paper, item: &Item, sections: &[Section]) -> Vec<Link> {
    let (on_problems, pattern) = match item.counterpart {
        Counterpart::Problems(pattern) => (true, pattern),
        Counterpart::Images(pattern) => (false, pattern),
    };
    let is_meant =
        |s: &&Section| s.paper.name == paper.name && (s.part == Part::Problems) == on_problems;
    let Some(section) = sections.iter().find(is_meant) else {
        return Vec::new();
    };
    let findings = &section.findings;
    let tables = findings.tables.iter().map(|table| (table.name, table.name));
    let figures = findings
        .baseline_figures()
        .map(|figure| (&*figure.name, &*figure.name));
    let pictures = findings
        .image_rows
        .iter()
        .map(|row| (&*row.name, &*row.title));
    let named = tables.chain(figures).chain(pictures);
    let link = |(name, text): (&str, &str)| Link {
        anchor: section.file_name(name),
        text: text.to_owned(),
    };
    named
        .filter(|(name, _)| matches(pattern, name))
        .map(link)
        .collect()
}

/// Fails unless every item has a counterpart, for a run of both halves.
pub fn check(sections: &[Section]) -> Result<()> {
    for Section { paper, .. } in sections {
        for item in paper.items {
            let is_linked = !links(paper, item, sections).is_empty();
            ensure!(
                is_linked,
                "the report lacks {}'s {}",
                paper.name,
                item.label
            );
        }
    }
    Ok(())
}

fn matches(pattern: &str, name: &str) -> bool {
    pattern.split(' ').any(|pattern| {
        let (wanted, words) = (pattern.split('-'), name.split('-'));
        wanted.clone().count() == words.clone().count()
            && wanted
                .zip(words)
                .all(|(wanted, word)| wanted == "*" || wanted == word)
    })
}
