//! A file that holds one vector.

use super::number::{Notation, is_number};
use super::{InputError, quoted, text};

/// The finite numbers of a file that has one on each line, or all on one line. `#` starts a comment.
///
/// ```
/// assert_eq!(cg_bench::input::numbers(b"Start\r\n-1,2\r\n1\r\n")?, [-1.2, 1.0]);
/// # Ok::<(), cg_bench::input::InputError>(())
/// ```
pub fn numbers(bytes: &[u8]) -> Result<Vec<f64>, InputError> {
    let text = text::decode(bytes)?;
    let lines: Vec<(usize, &str)> = (1..)
        .zip(text.lines().map(content))
        .filter(|(_, line)| !line.is_empty())
        .skip_while(|(_, line)| is_title(line))
        .collect();
    check_gaps(&text, &lines)?;
    let cells = match lines.as_slice() {
        [] => return Err(InputError::whole("the file holds no numbers")),
        &[(line, row)] => {
            let cells = split_row(row).map_err(|cause| InputError::at(line, cause))?;
            cells.into_iter().map(|cell| (line, cell)).collect()
        }
        _ => lines,
    };
    let notation = Notation::of(cells.iter().copied(), false)?;
    let read = |&(line, cell): &(usize, &str)| {
        let is_row = || split_row(cell).is_ok_and(|row| row.len() > 1 && is_number(row[0]));
        match notation.real(cell) {
            // "1 100" is as likely a row of a table as a number with a thousands separator.
            read if (cell.contains(' ') || (read.is_err() && !is_number(cell))) && is_row() => {
                Err(format!(
                    "{} is a row of a table; give one number a line",
                    quoted(cell)
                ))
            }
            Ok(value) if !value.is_finite() => Err(format!("{} is not finite", quoted(cell))),
            read => read,
        }
        .map_err(|cause| InputError::at(line, cause))
    };
    cells.iter().map(read).collect()
}

/// Writers of one column, such as pandas, put `""` for a missing value. Under a title or at the
/// end it is only an empty row.
fn check_gaps(text: &str, numbers: &[(usize, &str)]) -> Result<(), InputError> {
    let (Some(&(first, _)), Some(&(last, _))) = (numbers.first(), numbers.last()) else {
        return Ok(());
    };
    let has_title = text.lines().take(first - 1).any(|l| !content(l).is_empty());
    let among = if has_title { first } else { 1 }..last;
    let mut lines = (1..).zip(text.lines());
    match lines.find(|(line, cell)| among.contains(line) && cell.trim() == "\"\"") {
        Some((line, _)) => Err(InputError::at(
            line,
            "the cell is empty; fill it or remove the line",
        )),
        None => Ok(()),
    }
}

/// A line without its comment, its brackets, and the empty cells that spreadsheets add.
fn content(line: &str) -> &str {
    // "#N/A" and "#DIV/0!" are a spreadsheet's missing values, and must not vanish as comments.
    let cell = line.trim_matches(|c: char| c.is_whitespace() || ";,\"".contains(c));
    let is_error_value =
        cell.starts_with('#') && (is_missing(&cell[1..]) || cell.ends_with(['!', '?']));
    let line = match line.split_once('#') {
        Some((before, _)) if !is_error_value || cell.contains(' ') => before,
        _ => line,
    };
    let line = line.trim_matches(|c: char| c.is_whitespace() || ";[]".contains(c));
    text::unquote(line.trim_end_matches(','))
}

/// What programs write for a missing value; spreadsheets put `#` in front.
fn is_missing(word: &str) -> bool {
    let words = ["n/a", "na", "n/d", "nv", "none", "null", "missing"];
    words.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// A first number that is missing, mistyped (`O.5`) or labelled (`x1 = 0.5`) is not a title.
fn is_title(line: &str) -> bool {
    let line = line.trim_start_matches('"');
    let first = line.split([' ', '\t', ',', ';']).next().unwrap_or(line);
    let is_word = first.chars().filter(|c| c.is_alphabetic()).count() > 1 || !first.contains('.');
    let words: Vec<&str> = line
        .split([' ', '\t', ';', '=', ':'])
        .filter(|w| !w.is_empty())
        .collect();
    // A title may well end in a whole number, as "Run 3" does.
    let is_labelled =
        matches!(words[..], [_, last] if is_number(last) && last.parse::<u64>().is_err());
    let is_value = is_number(first) || is_missing(line) || is_labelled;
    line.starts_with(char::is_alphabetic) && is_word && !is_value
}

/// The cells of a list such as `1 2`, `1,5; 2` or `1.5, 2`.
pub(super) fn split_row(row: &str) -> Result<Vec<&str>, String> {
    let cells: Vec<&str> = if row.contains(';') {
        row.split(';').collect()
    } else if row.contains("\",\"") {
        row.trim_matches('"').split("\",\"").collect()
    } else if row.contains(char::is_whitespace) && !row.contains(", ") {
        row.split_whitespace().collect()
    } else if row.contains(',') && !row.contains('.') && is_number(row) {
        let (row, fix) = (
            quoted(row),
            "use a decimal point, or a space after each comma",
        );
        return Err(format!("{row} could be one number or a list; {fix}"));
    } else {
        row.split(',').collect()
    };
    Ok(cells.into_iter().map(text::unquote).collect())
}
