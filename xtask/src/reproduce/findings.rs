//! What an experiment gives: tables, figures, pictures and verdicts.

use cg_bench::{Chart, Reading, Record, Table};

use super::claim::Claim;
use super::labels::{marked, total};

pub struct Findings {
    /// The protocol in words.
    pub setting: &'static str,
    pub claims: Vec<Claim>,
    pub tables: Vec<ReportTable>,
    pub figures: Vec<Figure>,
    pub image_rows: Vec<ImageRow>,
}

impl Findings {
    pub fn baseline_figures(&self) -> impl Iterator<Item = &Figure> {
        self.figures
            .iter()
            .filter(|figure| figure.reading == Reading::Baseline)
    }
}

pub struct Figure {
    /// The same in every reading.
    pub name: String,
    pub reading: Reading,
    pub chart: Chart,
}

/// A table, with times for the report and without them for its snapshot.
#[derive(Clone)]
pub struct ReportTable {
    pub name: &'static str,
    pub caption: String,
    pub timed: Table,
    pub untimed: Table,
}

impl ReportTable {
    /// `table` is told whether to include times.
    pub fn new(
        name: &'static str,
        caption: impl Into<String>,
        table: impl Fn(bool) -> Table,
    ) -> Self {
        Self {
            name,
            caption: caption.into(),
            timed: table(true),
            untimed: table(false),
        }
    }

    /// A row for each reading, given with its distance from the paper. The closest are marked.
    pub fn closeness(caption: String, rows: Vec<(f64, Row)>) -> Self {
        let least = rows
            .iter()
            .fold(f64::INFINITY, |least, row| least.min(row.0));
        let table = Row::table(rows.into_iter().map(|(distance, mut row)| {
            row.put("closest", if distance == least { "yes" } else { "" });
            row
        }));
        Self::new("closeness", caption, |_| table.clone())
    }
}

/// A row under construction, with the heading of each cell.
#[derive(Clone, Default)]
pub struct Row(Vec<(String, String)>);

impl Row {
    pub fn put(&mut self, heading: impl ToString, cell: impl ToString) {
        self.0.push((heading.to_string(), cell.to_string()));
    }

    /// Adds the published figure for the last cell, which holds `ours`, and the difference.
    pub fn put_published(&mut self, ours: Option<f64>, published: Option<f64>, decimals: usize) {
        let subject = self
            .0
            .last()
            .map(|(heading, _)| heading.clone())
            .unwrap_or_default();
        let difference = ours
            .zip(published)
            .map(|(ours, published)| ours - published);
        let published = published.map(|figure| format!("{figure:.decimals$}"));
        let difference = difference.map(|difference| format!("{difference:+.decimals$}"));
        self.put(format!("{subject} paper"), published.unwrap_or_default());
        self.put(format!("{subject} diff"), difference.unwrap_or_default());
    }

    /// The table of rows that all have the same headings.
    pub fn table(rows: impl IntoIterator<Item = Self>) -> Table {
        let mut rows = rows.into_iter().peekable();
        let first = rows.peek().map_or(&[][..], |row| &row.0);
        let mut table = Table::new(first.iter().map(|(heading, _)| heading));
        rows.for_each(|row| table.push(row.0.into_iter().map(|(_, cell)| cell)));
        table
    }
}

/// Pictures to be seen side by side.
pub struct ImageRow {
    /// For its files and its anchor.
    pub name: String,
    pub title: String,
    /// A caption and a PNG file for each.
    pub pictures: Vec<(String, Vec<u8>)>,
}

/// The table of restarts, from each method's runs in each reading.
pub fn safeguards(readings: &[(Reading, Vec<Vec<&Record>>)]) -> ReportTable {
    let row = |reading: &Reading, runs: &Vec<&Record>| {
        let mut row = Row::default();
        row.put("reading", reading);
        row.put("method", marked(&runs[0].method));
        row.put("runs", runs.len());
        row.put("converged", runs.iter().filter(|run| run.solved).count());
        row.put(
            "iterations",
            runs.iter().filter_map(|run| run.iterations).sum::<u64>(),
        );
        row.put("own restarts", total(runs, |restarts| restarts.own));
        row.put("uphill", total(runs, |restarts| restarts.uphill));
        row.put("non-finite", total(runs, |restarts| restarts.non_finite));
        row.put(
            "failed search",
            total(runs, |restarts| restarts.failed_search),
        );
        row
    };
    let caption = "Restarts along -g over all runs. The last three columns are the solver's \
                   safeguards, and no part of the method.";
    ReportTable::new("safeguards", caption, |_| {
        let rows = readings
            .iter()
            .flat_map(|(reading, methods)| methods.iter().map(|runs| row(reading, runs)));
        Row::table(rows)
    })
}
