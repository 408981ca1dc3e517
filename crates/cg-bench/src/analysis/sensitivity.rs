//! Whether a method's lead survives the other readings of a protocol.

use cg_methods::name;

use super::lead::Lead;
use crate::{Comparison, Error, Metric, Missing, Reading, Record, Table, Verdict};

/// A [`Comparison`] for each reading of a sweep with [`all_readings`](crate::Sweep::all_readings).
///
/// In one reading, a method *leads* if it beats every rival in a sign test at 5%, in which each
/// function has one vote. It does not lead if some rival beats it, at 5% divided by the number of
/// rivals.
///
/// ```
/// use cg_bench::{Metric, Missing, Protocol, Sensitivity, Sweep, Verdict, input};
/// use cg_methods::catalogue::{FR, HZ};
///
/// let instances = input::instances(b"problem,n\nhager,10\nraydan-1,10\n")?;
/// let sweep = Sweep::new(instances, vec![HZ.into(), FR.into()], Protocol::new())?;
/// let sensitivity = Sensitivity::new(sweep.all_readings().run()?, Missing::Refuse)?;
/// println!("{}", sensitivity.table("hz", Metric::Iterations)?);
/// // Two functions are too few to show a lead.
/// assert_eq!(sensitivity.verdict("hz", Metric::Iterations)?, Verdict::CannotTell);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sensitivity {
    readings: Vec<(String, Comparison)>,
}

impl Sensitivity {
    /// Groups records by their reading. Another solver's records, which name no line search, count
    /// in every reading. `missing` says how to treat the runs that a reading lacks; unless it refuses
    /// them, a reading that lacks a whole method is left out.
    pub fn new(records: Vec<Record>, missing: Missing) -> Result<Self, Error> {
        let mut names: Vec<_> = records.iter().map(|run| run.reading.as_deref()).collect();
        let position = |name| {
            Reading::GRID
                .iter()
                .position(|r| Some(*r) == Reading::of(name))
        };
        names.sort_unstable();
        names.dedup();
        names.sort_by_key(|name| position(*name).unwrap_or(usize::MAX));

        let mut readings: Vec<(String, Comparison)> = Vec::new();
        for name in names {
            let belongs =
                |run: &&Record| run.reading.as_deref() == name || run.line_search.is_none();
            let runs = records.iter().filter(belongs).cloned().collect();
            let name = name.map_or(Reading::Baseline.to_string(), str::to_owned);
            readings.push((name, Comparison::new(runs, missing)?));
        }
        if readings.is_empty() {
            return Err(Error::Empty("results"));
        }
        let mut sensitivity = Self { readings };
        sensitivity.check_coverage(missing)?;
        Ok(sensitivity)
    }

    /// Each reading's name and comparison, with the baseline first.
    pub fn readings(&self) -> impl ExactSizeIterator<Item = (&str, &Comparison)> + Clone {
        (self.readings.iter()).map(|(name, comparison)| (name.as_str(), comparison))
    }

    /// Whether `method` leads by `metric` in each of the [`readings`](Self::readings).
    pub fn verdicts(&self, method: &str, metric: Metric) -> Result<Vec<Verdict>, Error> {
        let verdict = |(_, comparison)| Ok(lead(comparison, method, metric)?.1.verdict());
        self.readings().map(verdict).collect()
    }

    /// The verdict that all readings agree on, or else the choices that it depends on.
    pub fn verdict(&self, method: &str, metric: Metric) -> Result<Verdict, Error> {
        let verdicts = self.verdicts(method, metric)?;
        Ok(Verdict::across(
            self.readings().map(|(name, _)| name).zip(&verdicts),
        ))
    }

    /// A row for each reading: the method's results, and its test against the strongest rival.
    pub fn table(&self, method: &str, metric: Metric) -> Result<Table, Error> {
        let headings = "reading,solved,best %,strongest rival,won,lost,p,lead";
        let mut table = Table::new(headings.split(','));
        for (reading, comparison) in self.readings() {
            let (index, lead) = lead(comparison, method, metric)?;
            let test = lead.strongest_rival().ok_or(Error::Empty("rivals"))?;
            let profile = comparison.profile(metric)?;
            let curve = &profile.curves()[index];
            table.push([
                reading.to_owned(),
                curve.solved().to_string(),
                format!("{:.1}", 100.0 * curve.share(1.0)),
                test.rival.clone(),
                test.functions.0.to_string(),
                test.functions.1.to_string(),
                format!("{:.4}", test.p_value),
                lead.verdict().to_string(),
            ]);
        }
        Ok(table)
    }

    /// A reading that lacks a whole method or instance looks complete to its own comparison.
    fn check_coverage(&mut self, missing: Missing) -> Result<(), Error> {
        let size = |c: &Comparison| (c.methods().len(), c.instances().len());
        let sizes = self.readings().map(|(_, comparison)| size(comparison));
        let (methods, instances) = sizes
            .clone()
            .fold((0, 0), |a, b| (a.0.max(b.0), a.1.max(b.1)));
        let total = methods * instances * self.readings.len();
        let count = total - sizes.map(|(m, i)| m * i).sum::<usize>();
        let incomplete = self
            .readings()
            .find(|(_, c)| size(c) != (methods, instances));
        if let (Some((name, _)), Missing::Refuse) = (incomplete, missing) {
            let example = format!("some in the reading {}", name.escape_debug());
            return Err(Error::MissingRuns {
                count,
                total,
                example,
            });
        }
        // A lead over fewer rivals is another claim.
        self.readings.retain(|(_, c)| c.methods().len() == methods);
        Ok(())
    }
}

/// The method's position in the comparison, and its lead.
fn lead(comparison: &Comparison, method: &str, metric: Metric) -> Result<(usize, Lead), Error> {
    // A solved run without this cost would count as a failure; the profile refuses it.
    comparison.profile(metric)?;
    let index = name::find("method", method, comparison.methods().iter().zip(0..))?;
    Ok((index, Lead::new(comparison, index, Some(metric))))
}
