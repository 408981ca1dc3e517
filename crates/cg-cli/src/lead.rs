//! What `cg profile` says of a method's lead across the readings of `cg bench --readings`.

use std::io::{self, Write};

use anyhow::Result;
use cg_bench::{Comparison, Metric, Sensitivity, Table, Verdict};
use serde::Serialize;

#[derive(Serialize)]
pub struct LeadSummary {
    method: String,
    verdict: &'static str,
    depends_on: Vec<String>,
    readings: Vec<ReadingSummary>,
    #[serde(skip)]
    pub table: Table,
}

#[derive(Serialize)]
struct ReadingSummary {
    name: String,
    verdict: &'static str,
}

impl LeadSummary {
    /// `None` unless there are several readings and several methods. `is_ordered` says that the user
    /// chose the order of the methods.
    pub fn new(
        sensitivity: &Sensitivity,
        is_ordered: bool,
        metric: Metric,
    ) -> Result<Option<Self>> {
        let mut readings = sensitivity.readings();
        let baseline = match (readings.next(), readings.next()) {
            (Some((_, baseline)), Some(_)) if baseline.methods().len() > 1 => baseline,
            _ => return Ok(None),
        };
        let index = if is_ordered {
            0
        } else {
            method_to_judge(baseline, metric)?
        };
        let method = &baseline.methods()[index];
        let verdict = sensitivity.verdict(method, metric)?;
        let readings = sensitivity
            .readings()
            .zip(sensitivity.verdicts(method, metric)?);
        let readings = readings.map(|((name, _), verdict)| ReadingSummary {
            name: name.to_owned(),
            verdict: json_name(&verdict),
        });
        Ok(Some(Self {
            method: method.clone(),
            verdict: json_name(&verdict),
            depends_on: match verdict {
                Verdict::DependsOn(choices) => choices,
                _ => Vec::new(),
            },
            readings: readings.collect(),
            table: sensitivity.table(method, metric)?,
        }))
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let (method, total) = (&self.method, self.readings.len());
        let count = |verdict| {
            let wanted = json_name(&verdict);
            self.readings.iter().filter(|r| r.verdict == wanted).count()
        };
        let (ahead, behind) = (count(Verdict::Holds), count(Verdict::DoesNotHold));
        writeln!(
            out,
            "\nDoes {method} lead? Functions won and lost, with a sign test:\n{}",
            self.table
        )?;
        write!(
            out,
            "{method} leads in {ahead} of {total} readings, and is behind a rival in {behind}"
        )?;
        match &self.depends_on[..] {
            [] if ahead == total => writeln!(out, ": its lead holds."),
            [] if behind == total => writeln!(out, ": it does not lead."),
            [] => writeln!(out, ": it cannot be told apart from its strongest rival."),
            choices => writeln!(
                out,
                ": the verdict depends on {}.",
                choices.join(", ").escape_debug()
            ),
        }
    }
}

/// The one typed formula, or else the method that is best most often.
fn method_to_judge(baseline: &Comparison, metric: Metric) -> Result<usize> {
    let is_typed = |index: &usize| {
        let mut definitions = baseline
            .instances()
            .flat_map(|runs| &runs[*index].definition);
        definitions.any(|text| text.starts_with("beta="))
    };
    let methods = 0..baseline.methods().len();
    let typed: Vec<usize> = methods.clone().filter(is_typed).collect();
    if let [only] = typed[..] {
        return Ok(only);
    }
    let profile = baseline.profile(metric)?;
    Ok(methods
        .rev()
        .max_by_key(|index| profile.curves()[*index].best())
        .unwrap_or(0))
}

fn json_name(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Holds => "holds",
        Verdict::DoesNotHold => "does-not-hold",
        Verdict::DependsOn(_) => "depends",
        _ => "cannot-tell",
    }
}
