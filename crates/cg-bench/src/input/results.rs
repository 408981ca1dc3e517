//! Results from `cg bench`, from another solver or from a spreadsheet.

use std::path::Path;

use super::number::Notation;
use super::sheet::{Column, PROBLEM, Row, SIZE, START, Sheet};
use super::{InputError, quoted};
use crate::results::format::{FORMAT, FORMAT_FAMILY, READING_PREFIX, whole_rows};
use crate::table::strip_formula_guard;
use crate::{Record, RestartCounts};

const METHOD: Column = &["method", "solver", "algorithm"];
const SOLVED: Column = &["solved", "converged", "success"];
const STATUS: Column = &["status", "flag", "exitflag", "result"];
const ITERATIONS: Column = &["iterations", "iter", "iters", "nit", "niter", "ni", "noi"];
const VALUES: Column = &["nf", "functionevaluations", "nfev", "nof", "nfe", "fevals"];
const GRADIENTS: Column = &["ng", "gradientevaluations", "njev", "ngev", "nge", "gevals"];
const SECONDS: Column = &[
    "seconds", "time", "times", "cpu", "cpus", "cputime", "cputimes",
];
const VALUE: Column = &["f"];
const NORM: Column = &["gradientmaxnorm", "gnorminf"];
const RESTARTS: [Column; 4] = [
    &["ownrestarts"],
    &["uphillrestarts"],
    &["nonfiniterestarts"],
    &["failedsearches"],
];
const SETTINGS: [Column; 3] = [&["definition"], &["linesearch"], &["stopping"]];
const FORMAT_COLUMN: Column = &["format"];

const COSTS: [Column; 4] = [ITERATIONS, VALUES, GRADIENTS, SECONDS];

const YES: &str = "1 1.0 true yes y t solved converged success ok optimal wahr vrai verdadero";
const NO: &str = "0 0.0 false no n f unsolved failed failure fail error timeout falsch faux falso";
/// What tables print in place of a failure's cost.
const NO_COST: &str = "f fail failed - -- --- – — * na n/a #n/a nan inf infinity";
/// What a spreadsheet calls a row that sums up the others.
const SUMMARIES: &str = "total totals sum average mean median";

/// The contents of a file of results.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Results {
    /// A record for each row.
    pub records: Vec<Record>,
    /// Whether a last row that `cg bench` had not finished writing was left out.
    pub cut_short: bool,
}

/// Reads a table with a row for each run. `path` is not opened: it names the file in later
/// messages, and the method if no column does.
///
/// | column | also called | |
/// |---|---|---|
/// | `problem` | `function`, `instance`, `name` | required |
/// | `n`, `start` | `dim`, `size`; `x0` | where they tell instances apart |
/// | `method` | `solver`, `algorithm` | |
/// | `solved` | `converged`, `success`, `status` | 1 or 0, true or false, yes or no |
/// | `iterations`, `nf`, `ng`, `seconds` | `nit`, `nfev`, `njev`, `time` | at least one |
///
/// Without `solved`, a run has failed if a cost is `F`, `-`, `nan` or `inf`, or all are empty.
pub fn results(bytes: &[u8], path: &Path) -> Result<Results, InputError> {
    let whole = whole_rows(bytes);
    let columns = [&[PROBLEM, SIZE, START, METHOD, SOLVED, STATUS][..], &COSTS].concat();
    let sheet = Sheet::read(whole, &columns)?;
    if COSTS.iter().all(|cost| sheet.position(cost).is_none()) {
        let cause = "no column is called 'iterations', 'nf', 'ng' or 'seconds'; give one row for \
                     each run, with its method in a column called 'method'";
        return Err(InputError::at(sheet.line, cause));
    }
    let reader = Reader {
        notation: sheet.notation(&[&[SIZE, VALUE, NORM][..], &COSTS].concat())?,
        width: 1 + columns
            .iter()
            .filter_map(|c| sheet.position(c))
            .max()
            .unwrap_or(0),
        sheet: &sheet,
        path,
    };
    let records = sheet.rows.iter().map(|row| reader.record(row));
    Ok(Results {
        records: records.collect::<Result<_, _>>()?,
        cut_short: whole.len() < bytes.len(),
    })
}

fn is_among(words: &str, cell: &str) -> bool {
    words.split(' ').any(|word| word.eq_ignore_ascii_case(cell))
}

struct Reader<'a> {
    sheet: &'a Sheet,
    notation: Notation,
    /// The cells that a row needs.
    width: usize,
    path: &'a Path,
}

impl Reader<'_> {
    fn record(&self, row: &Row) -> Result<Record, InputError> {
        let (sheet, notation) = (self.sheet, self.notation);
        sheet.parse(row, FORMAT_COLUMN, check_format)?;
        if row.width() < self.width {
            let (found, needed) = (row.width(), self.width);
            return Err(row.error(format!("the row ends after {found} of {needed} cells")));
        }
        let problem = sheet.name(row, PROBLEM)?;
        if is_among(SUMMARIES, problem.trim_end_matches(':')) {
            return Err(row.error(format!(
                "{} would count as a problem; remove the row if it sums up the others, or rename it",
                quoted(problem)
            )));
        }
        let method = match sheet.position(METHOD) {
            Some(_) => sheet.name(row, METHOD)?.into(),
            None => self.path.file_stem().unwrap_or_default().to_string_lossy(),
        };
        let count = |column| self.cost(row, column, |cell| notation.count(cell));
        let real = |column| self.cost(row, column, |cell| notation.real(cell));
        let text = |column| {
            sheet
                .cell(row, column)
                .map(|cell| strip_formula_guard(cell).to_owned())
        };
        let [definition, search, stopping] = SETTINGS.map(text);
        let (line_search, reading) =
            match search.as_ref().and_then(|s| s.split_once(READING_PREFIX)) {
                Some((search, reading)) => (Some(search.to_owned()), Some(reading.to_owned())),
                None => (search, None),
            };
        let [own, uphill, non_finite, failed_search] = RESTARTS.map(count);
        let restarts = match (own?, uphill?, non_finite?, failed_search?) {
            (Some(own), Some(uphill), Some(non_finite), Some(failed_search)) => {
                Some(RestartCounts {
                    own,
                    uphill,
                    non_finite,
                    failed_search,
                })
            }
            _ => None,
        };
        let seconds = |cell: &str| match notation.real(cell)? {
            seconds if (0.0..f64::INFINITY).contains(&seconds) => Ok(seconds),
            _ => Err(format!("{} is not a time", quoted(cell))),
        };
        Ok(Record {
            n: sheet.parse(row, SIZE, |cell| notation.count(cell))?,
            start: sheet.parse(row, START, |cell| sheet.start(cell))?,
            status: text(STATUS),
            iterations: count(ITERATIONS)?,
            function_evaluations: count(VALUES)?,
            gradient_evaluations: count(GRADIENTS)?,
            seconds: self.cost(row, SECONDS, seconds)?,
            value: real(VALUE)?,
            gradient_max_norm: real(NORM)?,
            restarts,
            definition,
            line_search,
            reading,
            stopping,
            origin: Some(format!("{}, line {}", self.path.display(), row.line)),
            ..Record::new(problem, &method, self.solved(row)?)
        })
    }

    /// A number, or `None` for a mark of failure.
    fn cost<T>(
        &self,
        row: &Row,
        column: Column,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<Option<T>, InputError> {
        match self.sheet.cell(row, column) {
            Some(cell) if is_among(NO_COST, cell) => Ok(None),
            _ => self.sheet.parse(row, column, parse),
        }
    }

    fn solved(&self, row: &Row) -> Result<bool, InputError> {
        let sheet = self.sheet;
        let Some(column) = [SOLVED, STATUS]
            .into_iter()
            .find(|c| sheet.position(c).is_some())
        else {
            let costs: Vec<&str> = COSTS.iter().filter_map(|c| sheet.cell(row, c)).collect();
            return Ok(!costs.is_empty() && !costs.iter().any(|cell| is_among(NO_COST, cell)));
        };
        let cell = sheet.name(row, column)?;
        // A status of 0 is success in SciPy and failure in MATLAB.
        let is_code = column == STATUS && cell.parse::<f64>().is_ok();
        match (is_among(YES, cell), is_among(NO, cell)) {
            (solved, failed) if solved != failed && !is_code => Ok(solved),
            _ => Err(row.error(format!(
                "the {} {} could mean success or failure; give a column 'solved' of 1 and 0",
                if column == STATUS { "status" } else { "value" },
                quoted(cell)
            ))),
        }
    }
}

fn check_format(cell: &str) -> Result<(), String> {
    let cell = cell.to_ascii_lowercase();
    if cell.starts_with(FORMAT_FAMILY) && cell != FORMAT {
        let cell = quoted(&cell);
        return Err(format!(
            "{cell} is from a newer release; this one reads {FORMAT}"
        ));
    }
    Ok(())
}
