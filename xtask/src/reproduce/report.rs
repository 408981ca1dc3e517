//! The report: one page, with its tables, figures and pictures as files beside it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cg_bench::Table;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::claim::Verdict;
use super::findings::{ImageRow, ReportTable};
use super::labels::LEGEND;
use super::section::{self, Part, Section};

/// A longer table scrolls in a box of its own.
const MAX_ROWS: usize = 24;

pub struct Report {
    folder: PathBuf,
}

impl Report {
    /// Makes the folders at once, so that a bad path does not waste a run.
    pub fn create(folder: &Path) -> Result<Self> {
        for inner in ["tables", "figures", "pictures"] {
            let made = fs::create_dir_all(folder.join(inner));
            made.with_context(|| format!("cannot make the folder {}", folder.display()))?;
        }
        Ok(Self {
            folder: folder.to_owned(),
        })
    }

    /// Gives the page's path.
    pub fn write(&self, sections: &[Section]) -> Result<PathBuf> {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { "Reproducing the papers" }
                    style { (PreEscaped(include_str!("report.css"))) }
                }
                body {
                    h1 { "Reproducing the papers" }
                    nav { @for section in sections { a href={ "#" (section.file_name("top")) } { (title(section)) } } }
                    @if sections.iter().any(|section| section.part == Part::StandIns) {
                        p.notice {
                            "The images are CC0 stand-ins, and not the papers' own. For those, and the \
                             published figures beside ours, run with " code { "--download" } " or "
                            code { "--images DIR" } "."
                        }
                    }
                    p { (LEGEND) " Times are this machine's, for one thread, and vary from run to run." }
                    h2 { "Verdicts" }
                    p { "The rules behind them, and the errata, are in " code { "docs/reproduction.md" } "." }
                    .scroll { (html_table(&section::verdicts(sections))) }
                    @for section in sections { (self.section(section)?) }
                }
            }
        };
        Ok(self
            .folder
            .join(self.save("index.html".to_owned(), page.into_string())?))
    }

    fn section(&self, section: &Section) -> Result<Markup> {
        let findings = &section.findings;
        Ok(html! {
            h2 id=(section.file_name("top")) { (title(section)) }
            p { (section.paper.citation) "." }
            p { (findings.setting) }
            @for table in section.tables() { (self.table(section, &table)?) }
            @if !findings.charts.is_empty() { h3 { "Figures" } }
            .charts {
                @for (name, chart) in &findings.charts {
                    @let path = format!("figures/{}.svg", section.file_name(name));
                    @let path = self.save(path, chart.to_svg())?;
                    a href=(path) { img src=(path) alt=(name); }
                }
            }
            @if !findings.image_rows.is_empty() { h3 { "Pictures, for the first seed" } }
            @for (number, image_row) in (1..).zip(&findings.image_rows) {
                (self.image_row(&section.file_name(&number.to_string()), image_row)?)
            }
        })
    }

    fn table(&self, section: &Section, table: &ReportTable) -> Result<Markup> {
        let stem = format!("tables/{}", section.file_name(table.name));
        let csv = self.save(format!("{stem}.csv"), table.timed.to_csv())?;
        let latex = self.save(format!("{stem}.tex"), table.timed.to_latex())?;
        Ok(html! {
            h3 { (table.name) }
            p { (table.caption) " " a href=(csv) { "CSV" } ", " a href=(latex) { "LaTeX" } "." }
            .scroll.long[table.timed.rows().len() > MAX_ROWS] { (html_table(&table.timed)) }
        })
    }

    fn image_row(&self, stem: &str, image_row: &ImageRow) -> Result<Markup> {
        Ok(html! {
            h4 { (image_row.title) }
            .strip {
                @for (index, (caption, png)) in image_row.pictures.iter().enumerate() {
                    @let path = self.save(format!("pictures/{stem}-{index}.png"), png)?;
                    figure {
                        a href=(path) { img src=(path) alt=(caption) loading="lazy"; }
                        figcaption { (caption) }
                    }
                }
            }
        })
    }

    /// Writes a file of the report, and gives its name back for a link.
    fn save(&self, name: String, contents: impl AsRef<[u8]>) -> Result<String> {
        let path = self.folder.join(&name);
        fs::write(&path, contents).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(name)
    }
}

fn title(section: &Section) -> String {
    format!("{}: {}", section.paper.name, section.part.name())
}

pub fn html_table(table: &Table) -> Markup {
    let numeric: Vec<bool> = (0..table.headings().len())
        .map(|c| table.is_numeric(c))
        .collect();
    html! {
        table {
            thead { tr { @for (heading, right) in table.headings().iter().zip(&numeric) {
                th.figure[*right] { (heading) }
            } } }
            tbody { @for row in table.rows() { tr { @for (cell, right) in row.iter().zip(&numeric) {
                td.figure[*right]
                    .prose[cell.len() > 60]
                    .holds[cell == Verdict::Holds.name()]
                    .fails[cell == Verdict::DoesNotHold.name()]
                { (cell) }
            } } } }
        }
    }
}
