//! A table whose columns are found by their headings.

use super::number::Notation;
use super::vector::split_row;
use super::{InputError, quoted, text};
use crate::table::strip_formula_guard;

/// A column, by its headings in lower case without punctuation. The first is the usual one.
pub(super) type Column = &'static [&'static str];

pub(super) const PROBLEM: Column = &[
    "problem",
    "function",
    "instance",
    "name",
    "problemname",
    "testproblem",
    "testfunction",
];
pub(super) const SIZE: Column = &[
    "n",
    "dim",
    "dimension",
    "dimensions",
    "size",
    "variables",
    "nvar",
];
pub(super) const START: Column = &[
    "start",
    "x0",
    "initialpoint",
    "initialpoints",
    "startingpoint",
];

/// Titles and comments may take this many lines.
const MAX_TITLE_LINES: usize = 100;

pub(super) struct Sheet {
    /// The line of the headings.
    pub line: usize,
    pub rows: Vec<Row>,
    headings: Vec<String>,
    delimiter: u8,
}

pub(super) struct Row {
    pub line: usize,
    cells: Vec<String>,
}

impl Sheet {
    /// The table under the line that names [`PROBLEM`] and the most of `columns`.
    pub fn read(bytes: &[u8], columns: &[Column]) -> Result<Self, InputError> {
        let text = text::decode(bytes)?;
        if text.trim().is_empty() {
            return Err(InputError::whole("the file is empty"));
        }
        let (line, offset, delimiter) = find_headings(&text, columns).ok_or_else(|| {
            InputError::whole("no line of headings has a column called 'problem'")
        })?;
        let mut rows = split(&text[offset..], line, delimiter);
        let headings = rows.next().map_or(Vec::new(), |row| row.keys());
        // Files that were joined end to end repeat their headings.
        let rows = rows.filter(|row| !row.is_blank() && row.keys() != headings);
        let sheet = Self {
            line,
            rows: rows.collect(),
            headings,
            delimiter,
        };
        sheet.check(columns).map(|()| sheet)
    }

    fn check(&self, columns: &[Column]) -> Result<(), InputError> {
        for column in columns {
            let mut named = self
                .headings
                .iter()
                .filter(|h| column.contains(&h.as_str()));
            if let (Some(a), Some(b)) = (named.next(), named.next()) {
                let cause = format!("'{a}' and '{b}' could both be the column '{}'", column[0]);
                return Err(InputError::at(self.line, cause + "; rename one"));
            }
        }
        let width = self
            .headings
            .iter()
            .rposition(|h| !h.is_empty())
            .unwrap_or(0)
            + 1;
        let is_too_wide = |row: &&Row| row.cells.iter().skip(width).any(|cell| !cell.is_empty());
        match self.rows.iter().find(is_too_wide) {
            None => Ok(()),
            Some(row) => Err(row.error(format!(
                "more cells than the {width} headings; put quotation marks around a cell that \
                 holds a '{}'",
                char::from(self.delimiter).escape_debug()
            ))),
        }
    }

    pub fn position(&self, column: Column) -> Option<usize> {
        (self.headings.iter()).position(|heading| column.contains(&heading.as_str()))
    }

    /// The heading of a column of numbers that is none of `columns`.
    pub fn unknown_numeric_column(&self, columns: &[Column]) -> Option<&str> {
        let is_numeric = |index: usize| {
            let mut cells = self.rows.iter().filter_map(|row| row.cells.get(index));
            cells.any(|cell| self.start(cell).is_ok_and(|values| !values.is_empty()))
        };
        let is_known = |index| columns.iter().any(|c| self.position(c) == Some(index));
        // A running number may stand before the problem.
        let mut later = self.position(PROBLEM)?..self.headings.len();
        let stray = later.find(|index| !is_known(*index) && is_numeric(*index))?;
        Some(&self.headings[stray])
    }

    /// The cell, unless it is empty or there is no such column.
    pub fn cell<'a>(&self, row: &'a Row, column: Column) -> Option<&'a str> {
        let cell = row.cells.get(self.position(column)?)?;
        Some(cell.as_str()).filter(|cell| !cell.is_empty())
    }

    /// The parsed cell, unless it is empty or there is no such column.
    pub fn parse<T>(
        &self,
        row: &Row,
        column: Column,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Result<Option<T>, InputError> {
        let parsed = self.cell(row, column).map(parse).transpose();
        parsed.map_err(|cause| row.error(format!("column '{}': {cause}", column[0])))
    }

    /// The text of a cell that must be filled.
    pub fn name<'a>(&self, row: &'a Row, column: Column) -> Result<&'a str, InputError> {
        match self.cell(row, column) {
            None => Err(row.error(format!("the cell for '{}' is empty", column[0]))),
            Some(name) if name.contains(char::is_control) => Err(row.error(format!(
                "{} holds a line break or a control character; is a quotation mark missing?",
                quoted(name)
            ))),
            Some(name) => Ok(strip_formula_guard(name)),
        }
    }

    /// The notation of the numbers in `columns`.
    pub fn notation(&self, columns: &[Column]) -> Result<Notation, InputError> {
        let cells = self.rows.iter().flat_map(|row| {
            let filled = columns.iter().filter_map(|column| self.cell(row, column));
            filled.map(|cell| (row.line, cell))
        });
        Notation::of(cells, self.delimiter == b';')
    }

    /// The values of a cell of [`START`]; none for the standard start.
    pub fn start(&self, cell: &str) -> Result<Vec<f64>, String> {
        let list = strip_formula_guard(cell).trim_matches(['[', ']', '(', ')', ' ']);
        if list.eq_ignore_ascii_case("standard") {
            return Ok(Vec::new());
        }
        // Semicolons between the cells are the sign of a decimal comma.
        let cells = match split_row(list) {
            Err(_) if self.delimiter == b';' => vec![list],
            cells => cells?,
        };
        let notation = Notation::of(cells.iter().map(|cell| (0, *cell)), false)
            .map_err(|_| format!("{} has both decimal points and commas", quoted(cell)))?;
        cells.iter().map(|cell| notation.real(cell)).collect()
    }
}

impl Row {
    pub fn error(&self, cause: impl ToString) -> InputError {
        InputError::at(self.line, cause)
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    fn keys(&self) -> Vec<String> {
        // "N°" numbers the rows, and is not the size.
        let key = |cell: &String| {
            cell.to_lowercase()
                .replace(|c: char| !c.is_alphanumeric() && c != '°', "")
        };
        self.cells.iter().map(key).collect()
    }

    fn is_blank(&self) -> bool {
        self.cells.iter().all(String::is_empty) || self.cells[0].starts_with("# ")
    }
}

/// The line, its offset and the delimiter.
fn find_headings(text: &str, columns: &[Column]) -> Option<(usize, usize, u8)> {
    let (mut best, mut most, mut offset) = (None, 0, 0);
    for (line, content) in (1..=MAX_TITLE_LINES).zip(text.split_inclusive('\n')) {
        for delimiter in *b",;\t|" {
            let keys = split(content, line, delimiter).next().map(|row| row.keys());
            let is_named = |column: Column| keys.iter().flatten().any(|k| column.contains(&&**k));
            let count = columns.iter().filter(|column| is_named(column)).count();
            if is_named(PROBLEM) && count > most {
                (best, most) = (Some((line, offset, delimiter)), count);
            }
        }
        offset += content.len();
    }
    best
}

fn split(text: &str, first_line: usize, delimiter: u8) -> impl Iterator<Item = Row> {
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    // Rows of any length from valid text cannot fail.
    reader.into_records().flatten().map(move |record| {
        let (line, byte) = record
            .position()
            .map_or((1, 0), |at| (at.line(), at.byte()));
        // A record's position is before the empty lines that lead up to it.
        let empty = text.as_bytes()[byte as usize..]
            .iter()
            .take_while(|b| **b == b'\n');
        Row {
            line: first_line + line as usize - 1 + empty.count(),
            cells: record.iter().map(|c| text::unquote(c).to_owned()).collect(),
        }
    })
}
