//! A section of the report.

use cg_bench::{Table, Verdict};

use super::claim::Claim;
use super::experiment::Paper;
use super::findings::{Findings, ReportTable, Row};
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

    /// The verdicts, their evidence, and then the experiment's own tables.
    pub fn tables(&self) -> Vec<ReportTable> {
        let claims = |times: bool| {
            self.findings
                .claims
                .iter()
                .filter(move |c| times || !c.timed)
        };
        let images = match self.part {
            Part::StandIns => " They are judged on stand-ins, and not on its own images.",
            _ => "",
        };
        let caption = format!(
            "The paper's claims, with the number of readings for and against each.{images}"
        );
        let verdicts = ReportTable::new("verdicts", caption, |times| {
            Row::table(claims(times).map(|claim| verdict_row(Row::default(), claim)))
        });
        let caption = format!(
            "Each claim in each reading. Scores are won:lost, against the strongest rival.{images}"
        );
        let readings = ReportTable::new("readings", caption, |times| {
            let mut table = Table::new(["claim", "reading", "verdict", "evidence"]);
            for claim in claims(times) {
                for (reading, judgement) in &claim.judgements {
                    let (reading, verdict) = (reading.to_string(), judgement.verdict.to_string());
                    table.push([&claim.text, &reading, &verdict, &judgement.evidence]);
                }
            }
            table
        });
        [&[verdicts, readings], self.findings.tables.as_slice()].concat()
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
    Row::table(sections.iter().flat_map(|section| {
        let mut row = Row::default();
        row.put("paper", section.paper.name);
        row.put("on", section.part.name());
        (section.findings.claims.iter()).map(move |claim| verdict_row(row.clone(), claim))
    }))
}

fn verdict_row(mut row: Row, claim: &Claim) -> Row {
    row.put("claim", &claim.text);
    row.put("verdict", claim.verdict());
    row.put("for", claim.count(&Verdict::Holds));
    row.put("undecided", claim.count(&Verdict::CannotTell));
    row.put("against", claim.count(&Verdict::DoesNotHold));
    row
}
