//! Tables as aligned text, CSV and LaTeX.

use std::fmt;

use unicode_width::UnicodeWidthStr;

/// Rows of text under headings. Whatever a cell holds stays text in every format.
///
/// It is displayed with its columns aligned, and numbers to the right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    headings: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// A table with no rows.
    #[doc(hidden)]
    pub fn new(headings: impl IntoIterator<Item: ToString>) -> Self {
        Self {
            headings: printable_cells(headings),
            rows: Vec::new(),
        }
    }

    /// Adds a row, cut or padded to the number of headings.
    #[doc(hidden)]
    pub fn push(&mut self, cells: impl IntoIterator<Item: ToString>) {
        let mut row = printable_cells(cells);
        row.resize(self.headings.len(), String::new());
        self.rows.push(row);
    }

    /// The headings.
    pub fn headings(&self) -> &[String] {
        &self.headings
    }

    /// The rows.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[String]> {
        self.rows.iter().map(Vec::as_slice)
    }

    /// Whether a column holds mostly figures, and so is aligned to the right.
    #[doc(hidden)]
    pub fn is_numeric(&self, column: usize) -> bool {
        let cells = self.rows.iter().filter_map(|row| row.get(column));
        let is_figure = |cell: &&String| {
            let digits = cell.trim_start_matches(['+', '-']);
            digits.starts_with(|c: char| c.is_ascii_digit()) && !cell.contains(' ')
        };
        let filled = cells.filter(|cell| !cell.is_empty());
        2 * filled.clone().filter(is_figure).count() >= filled.count()
    }

    /// CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front, which
    /// [`input`](crate::input) takes off again.
    pub fn to_csv(&self) -> String {
        self.lines().map(|line| csv_row(line)).collect()
    }

    /// A LaTeX `tabular`, which needs no package.
    pub fn to_latex(&self) -> String {
        let align = |column| if self.is_numeric(column) { 'r' } else { 'l' };
        let columns: String = (0..self.headings.len()).map(align).collect();
        let mut text = format!("\\begin{{tabular}}{{{columns}}}\n\\hline\n");
        for (index, line) in self.lines().enumerate() {
            let cells: Vec<String> = line.iter().map(|cell| latex(cell)).collect();
            text += &cells.join(" & ");
            text += if index == 0 {
                " \\\\\n\\hline\n"
            } else {
                " \\\\\n"
            };
        }
        text + "\\hline\n\\end{tabular}\n"
    }

    fn lines(&self) -> impl Iterator<Item = &Vec<String>> {
        [&self.headings].into_iter().chain(&self.rows)
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layout = |column: usize| {
            let width = self.lines().map(|line| line[column].width()).max();
            (width.unwrap_or(0), self.is_numeric(column))
        };
        let layouts: Vec<_> = (0..self.headings.len()).map(layout).collect();
        for line in self.lines() {
            let mut text = String::new();
            for (cell, &(width, right)) in line.iter().zip(&layouts) {
                let padding = " ".repeat(width - cell.width());
                text.extend(if right {
                    [&padding, cell, "  "]
                } else {
                    [cell, &*padding, "  "]
                });
            }
            writeln!(f, "{}", text.trim_end())?;
        }
        Ok(())
    }
}

fn printable_cells(cells: impl IntoIterator<Item: ToString>) -> Vec<String> {
    let texts = cells.into_iter().map(|cell| cell.to_string());
    texts.map(|text| printable(&text)).collect()
}

/// Replaces control characters, and those that XML forbids, by spaces.
pub(crate) fn printable(text: &str) -> String {
    text.replace(
        |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'),
        " ",
    )
}

/// Whether a spreadsheet would run `cell`, once any apostrophes in front are gone.
fn looks_like_formula(cell: &str) -> bool {
    let bare = cell.trim_start_matches(['\'', ' ']);
    bare.starts_with(['=', '+', '-', '@']) && bare.parse::<f64>().is_err()
}

pub(crate) fn strip_formula_guard(cell: &str) -> &str {
    cell.strip_prefix('\'')
        .filter(|rest| looks_like_formula(rest))
        .unwrap_or(cell)
}

/// Semicolons are quoted too, since many spreadsheets split at them.
pub(crate) fn csv_row(cells: &[String]) -> String {
    let field = |cell: &String| {
        let guard = if looks_like_formula(cell) { "'" } else { "" };
        if cell.contains([',', ';', '"']) {
            format!("\"{guard}{}\"", cell.replace('"', "\"\""))
        } else {
            format!("{guard}{cell}")
        }
    };
    cells.iter().map(field).collect::<Vec<_>>().join(",") + "\n"
}

fn latex(cell: &str) -> String {
    if let Some(size) = cell
        .strip_prefix('-')
        .filter(|size| size.parse::<f64>().is_ok())
    {
        return format!("$-${size}");
    }
    let escape = |letter: char| match letter {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{letter}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        // At the start of a row, these would be options of the line break before it.
        '[' | '*' => format!("{{{letter}}}"),
        _ => letter.to_string(),
    };
    cell.chars().map(escape).collect()
}
