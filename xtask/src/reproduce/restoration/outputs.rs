//! The tables, charts and pictures of an experiment on images.

use anyhow::Result;
use cg_bench::Chart;
use cg_methods::Method;

use super::{Case, Restorations};
use crate::reproduce::claim::Claim;
use crate::reproduce::findings::{Findings, ImageRow, ReportTable, Row, safeguards};
use crate::reproduce::labels::marked;
use crate::reproduce::measure::Measure;
use crate::reproduce::published::{self, Published};
use crate::reproduce::statistics::{SEEDS, mean, standard_deviation};

impl Restorations {
    pub fn findings(
        &self,
        setting: &'static str,
        claims: Vec<Claim>,
        charts: Vec<(String, Chart)>,
    ) -> Result<Findings> {
        Ok(Findings {
            setting,
            claims,
            tables: vec![self.report_table()?, safeguards(&self.by_method())],
            charts,
            image_rows: self
                .distinct_cases()
                .map(|case| self.image_row(case))
                .collect(),
        })
    }

    /// Adds a series for each method to `chart`: its mean over each group of cases.
    pub fn plot(&self, chart: Chart, groups: &[Vec<&Case>], measure: Measure) -> Chart {
        self.design.methods.iter().fold(chart, |chart, method| {
            let height = |cases: &Vec<&Case>| {
                let figures = cases
                    .iter()
                    .flat_map(|case| self.sample(case, *method, measure));
                mean(&figures.collect::<Vec<_>>())
            };
            let points = (0..).map(f64::from).zip(groups.iter().map(height));
            chart.series(&marked(method.name()), points)
        })
    }

    fn report_table(&self) -> Result<ReportTable> {
        let published: Vec<Published> = published::rows(self.design.published)?;
        let has_originals = self.cases.iter().any(|case| case.picture.is_original);
        let published = if has_originals {
            published.as_slice()
        } else {
            &[]
        };
        let caption = format!(
            "Means over {} noise seeds, of the minimiser before rounding; sd is the standard \
             deviation of the PSNR in dB. {}",
            SEEDS.len(),
            if has_originals {
                "Each diff is our figure less the paper's."
            } else {
                "The images are stand-ins, so no published figure is comparable."
            }
        );
        Ok(ReportTable::new("runs", caption, |times| {
            let methods = &self.design.methods;
            let runs = self
                .cases
                .iter()
                .flat_map(|case| methods.iter().map(move |m| (case, *m)));
            Row::table(runs.map(|(case, method)| self.row(case, method, published, times)))
        }))
    }

    fn row(&self, case: &Case, method: Method, published: &[Published], times: bool) -> Row {
        let theirs = published.iter().find(|row| {
            (&row.image, row.noise, &*row.method)
                == (&case.picture.label, case.density, method.name())
                && row.window.is_none_or(|window| window == case.window)
        });
        let mut row = Row::default();
        row.put("image", &case.picture.label);
        row.put("noise", format!("{}%", case.density));
        if self.design.windows.len() > 1 {
            row.put("window", case.window);
        }
        row.put("method", marked(method.name()));
        let measures = self.design.measures.iter();
        for &measure in measures.filter(|m| times || **m != Measure::Seconds) {
            let sample = self.sample(case, method, measure);
            let (ours, decimals) = (mean(&sample), measure.decimals());
            row.put(measure.name(), format!("{ours:.decimals$}"));
            if published.iter().any(|row| measure.published(row).is_some()) {
                row.put_published(
                    Some(ours),
                    theirs.and_then(|row| measure.published(row)),
                    decimals,
                );
            }
            if measure == Measure::Psnr {
                row.put("sd", format!("{:.3}", standard_deviation(&sample)));
            }
        }
        if published.iter().any(|row| row.note.is_some()) {
            row.put(
                "the paper's row",
                theirs.and_then(|row| row.note.as_deref()).unwrap_or(""),
            );
        }
        row
    }

    fn image_row(&self, case: &Case) -> ImageRow {
        let restored = self.design.methods.iter().map(|method| {
            let psnr = self.sample(case, *method, Measure::Psnr)[0];
            format!("{}, {psnr:.2} dB", marked(method.name()))
        });
        let captions = ["clean", "noisy"]
            .map(String::from)
            .into_iter()
            .chain(restored);
        ImageRow {
            title: format!("{}, {}% noise", case.picture.label, case.density),
            pictures: captions.zip(case.trials[0].files.iter().cloned()).collect(),
        }
    }
}
