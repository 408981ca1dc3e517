//! A section of the report.

use cg_bench::Table;

use super::experiment::Paper;
use super::findings::{Findings, ReportTable};
use super::labels::LEGEND;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Problems,
    Images,
    StandIns,
}

impl Part {
    pub fn name(self) -> &'static str {
        match self {
            Self::Problems => "problems",
            Self::Images => "images",
            Self::StandIns => "stand-ins",
        }
    }
}

/// One experiment of one paper.
pub struct Section {
    pub paper: &'static Paper,
    pub part: Part,
    pub findings: Findings,
}

impl Section {
    pub fn file_name(&self, item: &str) -> String {
        format!("{}-{}-{item}", self.paper.name, self.part.name())
    }

    /// The verdicts, and then the experiment's own tables.
    pub fn tables(&self) -> Vec<ReportTable> {
        let caption = match self.part {
            Part::StandIns => "The paper's claims, judged on stand-ins and not on its own images.",
            _ => "The paper's claims.",
        };
        let verdicts = ReportTable::new("verdicts", caption, |times| {
            let mut table = Table::new(["claim", "verdict", "evidence"]);
            let claims = self.findings.claims.iter();
            for claim in claims.filter(|claim| times || !claim.timed) {
                table.push([&claim.text, claim.verdict.name(), &claim.evidence]);
            }
            table
        });
        [&[verdicts], self.findings.tables.as_slice()].concat()
    }

    pub fn snapshot(&self, table: &ReportTable) -> String {
        let ReportTable {
            caption, untimed, ..
        } = table;
        format!(
            "{caption}\n{}\n{LEGEND}\n\n{untimed}",
            self.findings.setting
        )
    }
}

/// Every claim with its verdict.
pub fn verdicts(sections: &[Section]) -> Table {
    let mut table = Table::new(["paper", "on", "claim", "verdict"]);
    for section in sections {
        let (paper, part) = (section.paper.name, section.part.name());
        for claim in &section.findings.claims {
            table.push([paper, part, &claim.text, claim.verdict.name()]);
        }
    }
    table
}
