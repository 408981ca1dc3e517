//! The report: one page, with its tables, figures and pictures as files beside it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use cg_bench::{Reading, Table, Verdict};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::contents;
use super::findings::{Figure, ImageRow, ReportTable};
use super::labels::LEGEND;
use super::papers::PAPERS;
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
                    p {
                        "Each claim is judged in several readings of its paper's protocol: our baseline, \
                         and others that each change one choice that the paper leaves open. It holds, or \
                         does not, only if they all agree. The rules and the errata are in " code { "docs/reproduction.md" } "."
                    }
                    .scroll { (html_table(&section::verdicts(sections))) }
                    h2 id="contents" { "The papers' tables and figures" }
                    .scroll.long { (contents(sections)) }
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
        let mut others = findings
            .figures
            .iter()
            .filter(|f| f.reading != Reading::Baseline)
            .peekable();
        Ok(html! {
            h2 id=(section.file_name("top")) { (title(section)) }
            p { (section.paper.citation) "." }
            p { (findings.setting) }
            @for table in section.tables() { (self.table(section, &table)?) }
            @if !findings.figures.is_empty() { h3 { "Figures" } }
            .charts { @for figure in findings.baseline_figures() { (self.figure(section, figure)?) } }
            @if others.peek().is_some() {
                details {
                    summary { "The same in the other readings" }
                    .charts { @for figure in others { (self.figure(section, figure)?) } }
                }
            }
            @if !findings.image_rows.is_empty() { h3 { "Pictures, for the first seed" } }
            @for row in &findings.image_rows { (self.image_row(&section.file_name(&row.name), row)?) }
        })
    }

    fn figure(&self, section: &Section, figure: &Figure) -> Result<Markup> {
        let name = match figure.reading {
            Reading::Baseline => section.file_name(&figure.name),
            reading => section.file_name(&format!("{}-{reading}", figure.name)),
        };
        let path = self.save(format!("figures/{name}.svg"), figure.chart.to_svg())?;
        Ok(html! { a id=(name) href=(path) { img src=(path) alt=(figure.name) loading="lazy"; } })
    }

    fn table(&self, section: &Section, table: &ReportTable) -> Result<Markup> {
        let stem = format!("tables/{}", section.file_name(table.name));
        let csv = self.save(format!("{stem}.csv"), table.timed.to_csv())?;
        let latex = self.save(format!("{stem}.tex"), table.timed.to_latex())?;
        Ok(html! {
            h3 id=(section.file_name(table.name)) { (table.name) }
            p { (table.caption) " " a href=(csv) { "CSV" } ", " a href=(latex) { "LaTeX" } "." }
            .scroll.long[table.timed.rows().len() > MAX_ROWS] { (html_table(&table.timed)) }
        })
    }

    fn image_row(&self, stem: &str, image_row: &ImageRow) -> Result<Markup> {
        Ok(html! {
            h4 id=(stem) { (image_row.title) }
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

/// Every numbered table and figure of the papers, with links to ours.
fn contents(sections: &[Section]) -> Markup {
    html! {
        table {
            thead { tr { @for heading in ["paper", "number", "shows", "ours"] { th { (heading) } } } }
            tbody { @for paper in PAPERS { @for item in paper.items { tr {
                @let links = contents::links(paper, item, sections);
                td { (paper.name) }
                td { (item.label) }
                td.prose { (item.description) }
                td.prose {
                    @if links.is_empty() { "not part of this run" }
                    @for (index, link) in links.iter().enumerate() {
                        @if index > 0 { "; " }
                        a href={ "#" (link.anchor) } { (link.text) }
                    }
                }
            } } } }
        }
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
                    .holds[cell == Verdict::Holds.to_string().as_str()]
                    .fails[cell == Verdict::DoesNotHold.to_string().as_str()]
                    .depends[cell.starts_with("depends on")]
                { (cell) }
            } } } }
        }
    }
}
