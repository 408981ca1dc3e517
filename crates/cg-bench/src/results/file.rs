//! The file that a sweep writes and resumes.

use std::collections::HashMap;
use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use cg_methods::{Method, Rule};

use super::format::{FORMAT, HEADINGS, has_headings, whole_rows};
use super::record::folded;
use crate::run::sweep::{self, Job};
use crate::table::csv_row;
use crate::{Contender, Error, Protocol, Reading, Record, Sweep, input, workers};

/// A CSV file that takes a sweep's rows as they finish.
///
/// Each row holds its own settings and the format's version, so files can be joined, sorted and
/// filtered by any tool, and every later release reads them.
#[derive(Debug)]
pub struct ResultFile<'a> {
    /// These two are the sweep's, but for any `earlier_settings`.
    protocol: Protocol,
    contenders: Vec<Contender>,
    earlier_settings: Vec<String>,
    path: PathBuf,
    file: Locked,
    finished: Vec<Record>,
    pending: Vec<Job<'a>>,
}

/// Unlocks its file when dropped. Closing is not enough: a process that another thread is starting
/// holds a copy of the descriptor for a moment, and with it the lock.
#[derive(Debug)]
struct Locked(File);

impl Drop for Locked {
    fn drop(&mut self) {
        self.0.unlock().ok();
    }
}

impl<'a> ResultFile<'a> {
    /// Creates the file, or finds which of the sweep's runs it already holds. A last row that was
    /// cut off is dropped. Rows of other methods and instances stay.
    ///
    /// Release 0.1.0 ran the protocols `ishak` and `duhok` in the max norm, and `limited-memory`
    /// with 11 pairs. A file that it began goes on with those settings.
    ///
    /// # Errors
    ///
    /// A file is refused, and left as it is, if it holds anything else, if its rows have other
    /// settings, or if another sweep is writing to it.
    pub fn open(path: &Path, sweep: &'a Sweep) -> Result<Self, Error> {
        let refuse = |reason: &str| Error::CannotResume {
            path: path.to_owned(),
            reason: reason.to_owned(),
        };
        let failed = |source| cannot_write(path, source);
        if path.exists() && !path.is_file() {
            return Err(refuse("it is not a regular file"));
        }
        let mut options = OpenOptions::new();
        options.read(true).write(true).create(true).truncate(false);
        let file = options.open(path).map_err(failed)?;
        // Some clusters' file systems have no locks, which is no reason to stop.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(refuse("another sweep is writing to it"));
        }
        let (mut file, mut bytes) = (Locked(file), Vec::new());
        file.0.read_to_end(&mut bytes).map_err(failed)?;

        let (kept, records) = if HEADINGS.as_bytes().starts_with(&bytes) {
            (&bytes[..0], Vec::new())
        } else if has_headings(&bytes) {
            let results = input::results(&bytes, path).map_err(|source| Error::Damaged {
                path: path.to_owned(),
                source,
            })?;
            (whole_rows(&bytes), results.records)
        } else {
            return Err(refuse(
                "it does not start with the headings of a sweep's results",
            ));
        };
        let (protocol, contenders, earlier_settings) = settings_to_resume(sweep, &records);
        let differs = |record| mismatch(&protocol, &contenders, record);
        if let Some(reason) = records.iter().find_map(differs) {
            return Err(refuse(&reason));
        }
        prepare_to_append(&mut file.0, kept).map_err(failed)?;

        let key = |record: &Record| {
            (
                folded(&record.method),
                record.instance(),
                record.reading.clone(),
            )
        };
        let mut known: HashMap<_, _> = records.into_iter().map(|r| (key(&r), r)).collect();
        let (mut finished, mut pending) = (Vec::new(), Vec::new());
        for job in sweep.jobs() {
            match known.remove(&key(&sweep::blank_record(&protocol, job))) {
                Some(record) => finished.push(record),
                None => pending.push(job),
            }
        }
        Ok(Self {
            protocol,
            contenders,
            earlier_settings,
            path: path.to_owned(),
            file,
            finished,
            pending,
        })
    }

    /// The sweep's records that the file already holds.
    pub fn finished(&self) -> &[Record] {
        &self.finished
    }

    /// In words, each setting of an earlier release that the remaining runs keep.
    #[doc(hidden)]
    pub fn earlier_settings(&self) -> &[String] {
        &self.earlier_settings
    }

    /// Does the remaining runs, calls `progress` after writing each, and returns all the sweep's
    /// records.
    pub fn complete(mut self, mut progress: impl FnMut(&Record)) -> Result<Vec<Record>, Error> {
        let work = |&(instance, contender, reading): &Job| {
            let resumed = self
                .contenders
                .iter()
                .find(|c| c.name() == contender.name());
            sweep::record(
                &self.protocol,
                (instance, resumed.unwrap_or(contender), reading),
            )
        };
        let flow = workers::run(&self.pending, work, |_, record| {
            if let Err(error) = self.file.0.write_all(row(&record).as_bytes()) {
                return ControlFlow::Break(error);
            }
            progress(&record);
            self.finished.push(record);
            ControlFlow::Continue(())
        });
        match flow.map_err(Error::Threads)? {
            ControlFlow::Break(error) => Err(cannot_write(&self.path, error)),
            ControlFlow::Continue(()) => Ok(self.finished),
        }
    }
}

/// The sweep's protocol and contenders, each as release 0.1.0 had it if `records` were run so, and
/// those differences in words.
fn settings_to_resume(
    sweep: &Sweep,
    records: &[Record],
) -> (Protocol, Vec<Contender>, Vec<String>) {
    let (mut protocol, mut contenders) = (sweep.protocol.clone(), sweep.contenders.clone());
    let mut differences = Vec::new();
    let stopping = records.first().and_then(|record| record.stopping.clone());
    if let Some(earlier) = protocol.as_first_released()
        && Some(earlier.stopping_text()) == stopping
    {
        differences.push("in the max norm".to_owned());
        protocol = earlier;
    }
    for contender in &mut contenders {
        let first = records.iter().find(|run| run.method == contender.name());
        if let Some(earlier) = contender.as_first_released()
            && first.and_then(|run| run.definition.as_deref()) == Some(earlier.definition())
        {
            differences.push(format!("with {}", earlier.definition()));
            *contender = earlier;
        }
    }
    (protocol, contenders, differences)
}

fn cannot_write(path: &Path, source: io::Error) -> Error {
    let path = path.to_owned();
    Error::Io { path, source }
}

/// Truncates the file to `kept`, or writes the headings if that is empty, and ends the last line.
fn prepare_to_append(file: &mut File, kept: &[u8]) -> io::Result<()> {
    file.set_len(kept.len() as u64)?;
    file.seek(SeekFrom::End(0))?;
    match kept.last() {
        None => file.write_all(format!("{HEADINGS}\n").as_bytes()),
        Some(b'\n') => Ok(()),
        Some(_) => file.write_all(b"\n"),
    }
}

/// The first setting in which `record` differs from a new run, as a message.
fn mismatch(protocol: &Protocol, contenders: &[Contender], record: &Record) -> Option<String> {
    // A reading from a later release is never run again, so its rows can stay.
    let protocol = protocol.under(Reading::of(record.reading.as_deref())?);
    let method = &record.method;
    let same_name = (contenders.iter()).find(|c| folded(c.name()) == folded(method));
    let definition = record.definition.as_deref().unwrap_or_default();
    let search = match same_name {
        Some(contender) => Some(protocol.line_search_of(contender)),
        None => (protocol.imposed_search(definition))
            .or_else(|| Some(definition.parse::<Method>().ok()?.line_search()))
            .map(|search| protocol.with_sigma(search)),
    };
    let stopping = Some(protocol.stopping_text());
    let search = search.map(|search| protocol.search_text(search));
    let definition = same_name.map(|contender| contender.definition().to_owned());
    let settings = [
        ("stopping rule", &record.stopping, stopping),
        ("line search", &record.line_search, search),
        ("definition", &record.definition, definition),
    ];
    settings.into_iter().find_map(|(what, then, now)| {
        let then = then.as_deref().unwrap_or_default();
        let now = now.filter(|now| now != then)?;
        let then = then.escape_debug();
        Some(format!(
            "its rows for {method} have the {what} '{then}', and not '{now}'"
        ))
    })
}

fn row(record: &Record) -> String {
    let count = |count: Option<u64>| count.map(|count| count.to_string()).unwrap_or_default();
    let real = |real: Option<f64>| real.map(|real| format!("{real:e}")).unwrap_or_default();
    let text = |text: &Option<String>| text.clone().unwrap_or_default();
    csv_row(&[
        record.problem.clone(),
        count(record.n),
        record.start_text(),
        record.method.clone(),
        u8::from(record.solved).to_string(),
        text(&record.status),
        count(record.iterations),
        count(record.function_evaluations),
        count(record.gradient_evaluations),
        real(record.seconds),
        real(record.value),
        real(record.gradient_max_norm),
        count(record.restarts.map(|restarts| restarts.own)),
        count(record.restarts.map(|restarts| restarts.uphill)),
        count(record.restarts.map(|restarts| restarts.non_finite)),
        count(record.restarts.map(|restarts| restarts.failed_search)),
        text(&record.definition),
        text(&record.search_cell()),
        text(&record.stopping),
        concat!("v", env!("CARGO_PKG_VERSION")).to_owned(),
        FORMAT.to_owned(),
    ])
}
