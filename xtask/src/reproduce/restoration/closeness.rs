//! How close the results on images come to a paper's printed tables.

use cg_bench::Reading;
use cg_methods::Method;

use super::{Case, Restorations};
use crate::reproduce::findings::{ReportTable, Row};
use crate::reproduce::labels::marked;
use crate::reproduce::measure::Measure;
use crate::reproduce::published::Published;
use crate::reproduce::statistics::{mean, median};

/// The paper's row for one method in one case.
pub fn printed<'a>(
    published: &'a [Published],
    case: &Case,
    method: Method,
) -> Option<&'a Published> {
    published.iter().find(|row| {
        (&row.image, row.noise, &*row.method) == (&case.picture.label, case.density, method.name())
            && row.window.is_none_or(|window| window == case.window)
    })
}

impl Restorations {
    /// Our figure for the first seed and the paper's, wherever it prints one that is not in error.
    fn pairs(
        &self,
        published: &[Published],
        reading: Reading,
        measure: Measure,
    ) -> Vec<(f64, f64)> {
        let pair = |case, method| {
            let row = printed(published, case, method).filter(|row| row.note.is_none())?;
            let ours = *self.sample(case, reading, method, measure).first()?;
            Some((ours, measure.published(row)?))
        };
        let methods = &self.design.methods;
        let runs = self
            .cases
            .iter()
            .flat_map(|case| methods.iter().map(move |m| (case, *m)));
        runs.filter_map(|(case, method)| pair(case, method))
            .collect()
    }

    /// A row for each reading, or `None` if no figure is comparable.
    pub(super) fn closeness(&self, published: &[Published]) -> Option<ReportTable> {
        let mut rows = Vec::new();
        for &reading in &self.readings {
            let psnr = self.pairs(published, reading, Measure::Psnr);
            let gaps: Vec<f64> = psnr
                .iter()
                .map(|(ours, theirs)| (ours - theirs).abs())
                .collect();
            let mut row = Row::default();
            row.put("reading", reading);
            row.put("PSNR figures", gaps.len());
            row.put(
                "within 0.5 dB",
                gaps.iter().filter(|gap| **gap <= 0.5).count(),
            );
            let mut distance = median(gaps)?;
            row.put("median dB", format!("{distance:.3}"));

            let iterations = self.pairs(published, reading, Measure::Iterations);
            if !iterations.is_empty() {
                let logs = iterations
                    .iter()
                    .map(|(ours, theirs)| libm::log(ours / theirs).abs());
                let factor = libm::exp(mean(&logs.collect::<Vec<_>>()));
                row.put("mean factor in iterations", format!("{factor:.3}"));
                distance = factor;
            }
            rows.push((distance, row));
        }
        let caption = "Our figures for the first seed against the paper's, without those that it \
                       misprints. The last figure in a row decides which reading is closest.";
        Some(ReportTable::closeness(caption.to_owned(), rows))
    }

    /// The PSNR at the doubtful density beside that at the other, if the design has one.
    pub(super) fn densities(&self, published: &[Published]) -> Option<ReportTable> {
        let (stated, other) = self.design.doubtful_density?;
        let as_stated = self.cases.iter().filter(|case| case.density == stated);
        let mut rows = Vec::new();
        for (case, other_case) in as_stated.zip(&self.other_density) {
            for &method in &self.design.methods {
                let theirs = printed(published, case, method).and_then(|row| row.psnr);
                let mut row = Row::default();
                row.put("image", &case.picture.label);
                row.put("method", marked(method.name()));
                for case in [case, other_case] {
                    let ours = self.sample(case, Reading::Baseline, method, Measure::Psnr)[0];
                    row.put(format!("{}%", case.density), format!("{ours:.3}"));
                    if !published.is_empty() {
                        row.put_published(Some(ours), theirs, 3);
                    }
                }
                rows.push(row);
            }
        }
        let caption = format!(
            "The baseline's PSNR for the first seed, at the paper's {stated}% noise and at {other}%. \
             Any figure of the paper's is the one that it prints for {stated}%."
        );
        Some(ReportTable::new("densities", caption, |_| {
            Row::table(rows.clone())
        }))
    }
}
