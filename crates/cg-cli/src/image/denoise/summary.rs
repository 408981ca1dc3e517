//! What `cg denoise` prints.

use std::io::{self, Write};

use cg_imaging::{Finding, Restoration};
use cg_methods::Status;
use serde::Serialize;
use serde_json::json;

use crate::image::compare::Scores;

#[derive(Default, Serialize)]
pub struct FileSummary {
    pub input: String,
    pub output: String,
    pub pages: usize,
    pub samples: usize,
    pub replaced_samples: usize,
    pub findings: Vec<Found>,
    /// The diagnosis of the first page that had any findings, or else of the first page.
    #[serde(skip)]
    pub diagnosis: Option<String>,
    pub range: [f32; 2],
    pub outliers_remain: bool,
    pub converged: bool,
    pub iterations: u64,
    pub function_evaluations: u64,
    /// Without reading and writing.
    pub seconds: f64,
    #[serde(flatten)]
    pub scores: Option<Scores>,
    pub warnings: Vec<String>,
}

/// One of the detector's findings.
#[derive(Serialize)]
pub struct Found {
    /// From 1. Further bands count as pages.
    page: usize,
    kind: &'static str,
    description: String,
    #[serde(flatten)]
    figures: serde_json::Map<String, serde_json::Value>,
}

impl Found {
    fn new(page: usize, finding: &Finding) -> Self {
        let figures = match *finding {
            Finding::Spike { value, share, .. } => json!({ "value": value, "share": share }),
            Finding::Impulses { share, .. } | Finding::Spots { share, .. } => {
                json!({ "share": share })
            }
            Finding::Lines { rows, columns, .. } => json!({ "rows": rows, "columns": columns }),
            Finding::Grain { deviation, .. } => json!({ "deviation": deviation }),
            _ => json!({}),
        };
        Self {
            page,
            kind: finding.kind(),
            description: finding.to_string(),
            figures: figures.as_object().cloned().unwrap_or_default(),
        }
    }
}

impl FileSummary {
    pub fn add_page(&mut self, page: &Restoration) {
        let image = &page.image;
        self.pages += 1;
        if self.findings.is_empty() {
            self.diagnosis = page.diagnosis();
        }
        let findings = page.findings.iter();
        self.findings
            .extend(findings.map(|finding| Found::new(self.pages, finding)));
        self.samples += image.width() * image.height() * image.channels().colours();
        self.replaced_samples += page.replaced_samples;
        self.iterations = self.iterations.max(page.iterations);
        self.function_evaluations = self.function_evaluations.max(page.evaluations);
        for warning in page.warnings() {
            let names = |status: Status| warning.ends_with(&status.to_string());
            let (is_new, advice) = if page.unfinished.is_some_and(names) {
                (self.converged, "the best image so far was written")
            } else {
                (!self.outliers_remain, "try --detector outliers")
            };
            if is_new {
                self.warnings.push(format!("{warning}; {advice}"));
            }
        }
        self.outliers_remain |= page.outliers_remain;
        self.converged &= page.unfinished.is_none();
    }

    /// The start of the line: what was found on the first page that had anything.
    fn found(&self) -> String {
        let Some(diagnosis) = &self.diagnosis else {
            return String::new();
        };
        let mut pages = self.findings.chunk_by(|a, b| a.page == b.page);
        let place = match (pages.next().map_or(1, |first| first[0].page), pages.count()) {
            (1, 0) => String::new(),
            (page, 0) => format!(" on page {page}"),
            (page, others) => format!(" on page {page}, and more on {others} of the others"),
        };
        format!("{diagnosis}{place}; ")
    }

    pub fn line(&self) -> String {
        let Self {
            replaced_samples,
            samples,
            iterations,
            seconds,
            ..
        } = self;
        let percent = 100.0 * *replaced_samples as f64 / *samples as f64;
        let found = self.found();
        format!(
            "{found}replaced {replaced_samples} of {samples} samples ({percent:.2}%) in {iterations} \
             iterations and {seconds:.3} s"
        )
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "wrote {}: {}", self.output, self.line())?;
        self.scores.iter().try_for_each(|scores| scores.write(out))
    }
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum Entry {
    Written(Box<FileSummary>),
    Failed { input: String, error: String },
}

#[derive(Default, Serialize)]
pub struct BatchSummary {
    pub written: usize,
    pub failed: usize,
    pub skipped: Vec<String>,
    replaced_samples: usize,
    iterations: u64,
    function_evaluations: u64,
    seconds: f64,
    pub converged: bool,
    files: Vec<Entry>,
}

impl BatchSummary {
    pub fn new(skipped: Vec<String>) -> Self {
        Self {
            skipped,
            converged: true,
            ..Self::default()
        }
    }

    pub fn add(&mut self, entry: Entry) {
        match &entry {
            Entry::Written(file) => {
                self.written += 1;
                self.replaced_samples += file.replaced_samples;
                self.iterations = self.iterations.max(file.iterations);
                self.function_evaluations =
                    self.function_evaluations.max(file.function_evaluations);
                self.seconds += file.seconds;
                self.converged &= file.converged;
            }
            Entry::Failed { .. } => self.failed += 1,
        }
        self.files.push(entry);
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "wrote {} of {} images", self.written, self.files.len())?;
        for entry in &self.files {
            if let Entry::Failed { input, .. } = entry {
                writeln!(out, "failed: {input}")?;
            }
        }
        Ok(())
    }
}
