//! Arranges records in a table of instances by methods.

use std::collections::{BTreeSet, HashMap, HashSet};

use cg_methods::name;

use crate::results::record::folded;
use crate::{Error, Record};

/// How to treat an instance that some method was not run on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Missing {
    /// It is an error, since an unfinished sweep would otherwise distort the profile silently.
    Refuse,
    /// The instance is left out for all methods.
    Skip,
    /// The method failed on it.
    Fail,
}

/// A record for each method on each instance, both in the order of their first appearance.
#[derive(Clone, Debug)]
pub struct Comparison {
    methods: Vec<String>,
    rows: Vec<Vec<Record>>,
}

impl Comparison {
    /// Merges records from any number of sweeps and files.
    ///
    /// - Names match in any letter case, and `ARGLINA` matches `cutest/ARGLINA`.
    /// - A record that gives no size or start joins the one instance that it can mean.
    /// - A method that was run with several line searches or readings counts as one method for each.
    /// - A run that is there twice with the same counts is taken once.
    pub fn new(mut records: Vec<Record>, missing: Missing) -> Result<Self, Error> {
        separate_line_searches(&mut records);
        check_settings(&records)?;
        complete_instances(&mut records)?;

        let (mut columns, mut methods) = (HashMap::new(), Vec::new());
        for record in &records {
            columns.entry(folded(&record.method)).or_insert_with(|| {
                methods.push(record.method.clone());
                methods.len() - 1
            });
        }
        let (mut positions, mut rows) = (HashMap::new(), Vec::new());
        for record in records {
            let row = *positions.entry(instance_key(&record)).or_insert_with(|| {
                rows.push(vec![None; methods.len()]);
                rows.len() - 1
            });
            match &mut rows[row][columns[&folded(&record.method)]] {
                Some(earlier) => check_repeat(earlier, &record)?,
                empty => *empty = Some(record),
            }
        }

        let total = rows.len() * methods.len();
        let count = rows.iter().flatten().filter(|run| run.is_none()).count();
        let mut filled = Vec::new();
        for row in rows {
            let Some(gap) = row.iter().position(Option::is_none) else {
                filled.push(row.into_iter().flatten().collect());
                continue;
            };
            let sample: Record = row.iter().flatten().next().cloned().unwrap_or_default();
            let failure = |method: &str| Record {
                n: sample.n,
                start: sample.start.clone(),
                ..Record::new(&sample.problem, method, false)
            };
            match missing {
                Missing::Skip => {}
                Missing::Fail => {
                    let runs = row.into_iter().zip(&methods);
                    filled.push(
                        runs.map(|(run, m)| run.unwrap_or_else(|| failure(m)))
                            .collect(),
                    );
                }
                Missing::Refuse => {
                    let example = failure(&methods[gap]).run();
                    return Err(Error::MissingRuns {
                        count,
                        total,
                        example,
                    });
                }
            }
        }
        match (total, filled.len()) {
            (0, _) => Err(Error::Empty("results")),
            (_, 0) => Err(Error::Empty("instances that every method was run on")),
            _ => Ok(Self {
                methods,
                rows: filled,
            }),
        }
    }

    /// The methods' names.
    pub fn methods(&self) -> &[String] {
        &self.methods
    }

    /// For each instance, its records in the order of [`methods`](Self::methods).
    pub fn instances(&self) -> impl ExactSizeIterator<Item = &[Record]> + Clone {
        self.rows.iter().map(Vec::as_slice)
    }

    /// The comparison of these methods alone, in this order.
    pub fn select(&self, methods: &[impl AsRef<str>]) -> Result<Self, Error> {
        let mut columns = Vec::new();
        for method in methods {
            let column = name::find("method", method.as_ref(), self.methods.iter().zip(0..))?;
            if columns.contains(&column) {
                return Err(Error::Repeated(method.as_ref().to_owned()));
            }
            columns.push(column);
        }
        if columns.is_empty() {
            return Err(Error::Empty("methods"));
        }
        fn pick<T: Clone>(row: &[T], columns: &[usize]) -> Vec<T> {
            columns.iter().map(|column| row[*column].clone()).collect()
        }
        Ok(Self {
            methods: pick(&self.methods, &columns),
            rows: self.rows.iter().map(|row| pick(row, &columns)).collect(),
        })
    }
}

fn instance_key(record: &Record) -> (String, Option<u64>, String) {
    (folded(&record.problem), record.n, record.start_text())
}

pub(crate) fn separate_line_searches(records: &mut [Record]) {
    let mut searches: HashMap<String, HashSet<String>> = HashMap::new();
    for record in records.iter() {
        let of_method = searches.entry(folded(&record.method)).or_default();
        of_method.extend(record.search_cell());
    }
    for record in records {
        if let (2.., Some(search)) = (
            searches[&folded(&record.method)].len(),
            record.search_cell(),
        ) {
            record.method = format!("{} ({})", record.method, search.escape_debug());
        }
    }
}

/// One curve must not mix runs of different formulas or stopping rules.
fn check_settings(records: &[Record]) -> Result<(), Error> {
    let mut first = HashMap::new();
    for record in records {
        let earlier = *first.entry(folded(&record.method)).or_insert(record);
        let pairs = [
            ("definitions", &earlier.definition, &record.definition),
            ("stopping rules", &earlier.stopping, &record.stopping),
        ];
        for pair in pairs {
            if let (what, Some(a), Some(b)) = pair
                && a != b
            {
                let (earlier, later) = (earlier.run(), record.run());
                let message = format!("{earlier} and {later} have different {what}: {a:?}, {b:?}");
                return Err(Error::Conflict(message));
            }
        }
    }
    Ok(())
}

fn check_repeat(earlier: &Record, later: &Record) -> Result<(), Error> {
    let outcome = |run: &Record| {
        let counts = (
            run.iterations,
            run.function_evaluations,
            run.gradient_evaluations,
        );
        // Times differ between repeats, so they only count where there is nothing else.
        (
            run.solved,
            counts,
            run.seconds.filter(|_| counts == (None, None, None)),
        )
    };
    if outcome(earlier) == outcome(later) {
        return Ok(());
    }
    Err(Error::Conflict(format!(
        "{} and {} are the same run with different results; keep one, or tell them apart by a \
         column 'n' or 'start'",
        earlier.run(),
        later.run()
    )))
}

/// Fills in the prefix, size and start that another solver's table omits, if only one value fits.
fn complete_instances(records: &mut [Record]) -> Result<(), Error> {
    let ours = records.iter().filter(|record| record.stopping.is_some());
    let ours: HashSet<String> = ours.map(|record| folded(&record.problem)).collect();
    for record in records.iter_mut() {
        let (plain, prefixed) = (
            folded(&record.problem),
            format!("cutest/{}", record.problem),
        );
        if !ours.contains(&plain) && ours.contains(&folded(&prefixed)) {
            record.problem = prefixed;
        }
    }
    let mut sizes: HashMap<_, BTreeSet<u64>> = HashMap::new();
    for record in records.iter() {
        sizes
            .entry(folded(&record.problem))
            .or_default()
            .extend(record.n);
    }
    for record in records.iter_mut().filter(|record| record.n.is_none()) {
        record.n = only_choice(&sizes[&folded(&record.problem)], record, "n")?;
    }
    let mut starts: HashMap<_, Vec<Vec<f64>>> = HashMap::new();
    for record in records.iter() {
        let known = starts
            .entry((folded(&record.problem), record.n))
            .or_default();
        known.extend(record.start.clone().filter(|start| !known.contains(start)));
    }
    for record in records.iter_mut().filter(|record| record.start.is_none()) {
        record.start = only_choice(
            &starts[&(folded(&record.problem), record.n)],
            record,
            "start",
        )?;
    }
    Ok(())
}

fn only_choice<'a, T: Clone + 'a>(
    choices: impl IntoIterator<Item = &'a T>,
    record: &Record,
    column: &str,
) -> Result<Option<T>, Error> {
    let mut choices = choices.into_iter();
    match (choices.next(), choices.next()) {
        (only, None) => Ok(only.cloned()),
        _ => Err(Error::Conflict(format!(
            "{} could be any of several instances; give its '{column}'",
            record.run()
        ))),
    }
}
