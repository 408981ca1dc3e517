//! The tables, charts and pictures of an experiment on images.

use anyhow::Result;
use cg_bench::Chart;
use cg_bench::Reading::Baseline;
use cg_methods::Method;

use super::closeness::printed;
use super::{Case, Restorations};
use crate::reproduce::claim::Claim;
use crate::reproduce::findings::{Figure, Findings, ImageRow, ReportTable, Row, safeguards};
use crate::reproduce::labels::marked;
use crate::reproduce::measure::Measure;
use crate::reproduce::published::{self, Published};
use crate::reproduce::statistics::{SEEDS, mean, standard_deviation};

impl Restorations {
    pub fn findings(
        &self,
        setting: &'static str,
        claims: Vec<Claim>,
        figures: Vec<Figure>,
    ) -> Result<Findings> {
        let mut published: Vec<Published> = published::rows(self.design.published)?;
        if !self.cases.iter().any(|case| case.picture.is_original) {
            published.clear();
        }
        let by_reading: Vec<_> = self
            .readings
            .iter()
            .map(|r| (*r, self.by_method(*r)))
            .collect();
        let tables = [
            self.closeness(&published),
            Some(self.means()),
            Some(self.runs(&published)),
            self.densities(&published),
            Some(safeguards(&by_reading)),
        ];
        let images = self
            .cases
            .chunk_by(|a, b| a.picture.label == b.picture.label);
        let cases = (1..)
            .zip(images)
            .flat_map(|(number, cases)| cases.iter().map(move |c| (number, c)));
        Ok(Findings {
            setting,
            claims,
            tables: tables.into_iter().flatten().collect(),
            figures,
            image_rows: cases
                .map(|(number, case)| self.image_row(number, case))
                .collect(),
        })
    }

    /// Adds a series for each method to `chart`: its mean in the baseline over each group of cases.
    pub fn plot(
        &self,
        name: String,
        chart: Chart,
        groups: &[Vec<&Case>],
        measure: Measure,
    ) -> Figure {
        let chart = self.design.methods.iter().fold(chart, |chart, method| {
            let height = |cases: &Vec<&Case>| {
                let figures = cases
                    .iter()
                    .flat_map(|c| self.sample(c, Baseline, *method, measure));
                mean(&figures.collect::<Vec<_>>())
            };
            let points = (0..).map(f64::from).zip(groups.iter().map(height));
            chart.series(&marked(method.name()), points)
        });
        Figure {
            name,
            reading: Baseline,
            chart,
        }
    }

    fn measures(&self, times: bool) -> impl Iterator<Item = Measure> {
        let measures = self.design.measures.iter().copied();
        measures.filter(move |measure| times || *measure != Measure::Seconds)
    }

    fn means(&self) -> ReportTable {
        let row = |reading, method: Method, times| {
            let mut row = Row::default();
            row.put("reading", reading);
            row.put("method", marked(method.name()));
            for measure in self.measures(times) {
                let first_seed = |case| self.sample(case, reading, method, measure)[0];
                let figures: Vec<f64> = self.distinct_cases().map(first_seed).collect();
                row.put(
                    measure.name(),
                    format!("{:.*}", measure.decimals(), mean(&figures)),
                );
            }
            row
        };
        let caption = "Each reading's means over the images and densities, for the first seed.";
        ReportTable::new("means", caption, |times| {
            let methods = || self.design.methods.iter();
            let runs = self
                .readings
                .iter()
                .flat_map(|r| methods().map(move |m| (*r, *m)));
            Row::table(runs.map(|(reading, method)| row(reading, method, times)))
        })
    }

    fn runs(&self, published: &[Published]) -> ReportTable {
        let caption = format!(
            "The baseline's means over {} noise seeds, of the minimiser before rounding; sd is the \
             standard deviation of the PSNR in dB. {}",
            SEEDS.len(),
            match published {
                [] => "The images are stand-ins, so no published figure is comparable.",
                _ => "Each diff is our figure less the paper's.",
            }
        );
        ReportTable::new("runs", caption, |times| {
            let methods = || self.design.methods.iter();
            let runs = self
                .cases
                .iter()
                .flat_map(|case| methods().map(move |m| (case, *m)));
            Row::table(runs.map(|(case, method)| self.row(case, method, published, times)))
        })
    }

    fn row(&self, case: &Case, method: Method, published: &[Published], times: bool) -> Row {
        let theirs = printed(published, case, method);
        let mut row = Row::default();
        row.put("image", &case.picture.label);
        row.put("noise", format!("{}%", case.density));
        if self.design.windows.len() > 1 {
            row.put("window", case.window);
        }
        row.put("method", marked(method.name()));
        for measure in self.measures(times) {
            let sample = self.sample(case, Baseline, method, measure);
            let (ours, decimals) = (mean(&sample), measure.decimals());
            row.put(measure.name(), format!("{ours:.decimals$}"));
            if published.iter().any(|row| measure.published(row).is_some()) {
                let figure = theirs.and_then(|row| measure.published(row));
                row.put_published(Some(ours), figure, decimals);
            }
            if measure == Measure::Psnr {
                row.put("sd", format!("{:.3}", standard_deviation(&sample)));
            }
        }
        if published.iter().any(|row| row.note.is_some()) {
            let note = theirs.and_then(|row| row.note.as_deref());
            row.put("the paper's row", note.unwrap_or_default());
        }
        row
    }

    /// `image` is the image's number in the paper, from 1.
    fn image_row(&self, image: usize, case: &Case) -> ImageRow {
        let restored = self.design.methods.iter().map(|method| {
            let psnr = self.sample(case, Baseline, *method, Measure::Psnr)[0];
            format!("{}, {psnr:.2} dB", marked(method.name()))
        });
        let captions = ["clean", "noisy"]
            .map(String::from)
            .into_iter()
            .chain(restored);
        let Case {
            picture,
            density,
            window,
            trials,
        } = case;
        ImageRow {
            name: format!("image{image}-noise{density}-window{window}"),
            title: format!("{}, {density}% noise, windows to {window}", picture.label),
            pictures: captions.zip(trials[0].files.iter().cloned()).collect(),
        }
    }
}
