//! Numbers with a decimal point or a decimal comma.
//!
//! `1,234` alone could be either, so a file's notation is settled first, from all of its numbers.

use super::{InputError, quoted};

/// Between groups of three digits, whatever the decimal mark.
const GROUP_SEPARATORS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\''];

/// A file's way of writing numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Notation {
    /// `None` if no number shows it.
    mark: Option<char>,
    /// Whether `1.234` may mean 1234, as in files whose cells are separated by semicolons.
    point_may_group: bool,
}

impl Notation {
    /// The notation of `cells`, each given with its line.
    pub fn of<'a>(
        cells: impl IntoIterator<Item = (usize, &'a str)>,
        point_may_group: bool,
    ) -> Result<Self, InputError> {
        let mut first: Option<(char, usize, &str)> = None;
        for (line, cell) in cells {
            let Some(mark) = unambiguous_mark(cell) else {
                continue;
            };
            let (known, known_line, known_cell) = *first.get_or_insert((mark, line, cell));
            if known != mark {
                let (cell, known_cell) = (quoted(cell), quoted(known_cell));
                let cause = format!(
                    "{cell} and {known_cell} on line {known_line} have different decimal marks; \
                     use points or commas throughout"
                );
                return Err(InputError::at(line, cause));
            }
        }
        Ok(Self {
            mark: first.map(|(mark, ..)| mark),
            point_may_group,
        })
    }

    /// A number, which may be infinite or NaN.
    pub fn real(self, cell: &str) -> Result<f64, String> {
        self.read(cell, self.point_may_group)
    }

    /// A whole number from 0 up.
    pub fn count(self, cell: &str) -> Result<u64, String> {
        let value = self.read(cell, true)?;
        let count = value as u64;
        if count as f64 != value {
            return Err(format!("{} is not a whole number from 0 up", quoted(cell)));
        }
        Ok(count)
    }

    fn read(self, cell: &str, point_may_group: bool) -> Result<f64, String> {
        let number = match (self.mark, read(cell, '.'), read(cell, ',')) {
            (Some('.'), number, _) | (Some(_), _, number) => number,
            (None, Some(a), Some(b))
                if (a - b).abs() > 0.0 && (point_may_group || cell.contains(',')) =>
            {
                let (cell, low, high) = (quoted(cell), a.min(b), a.max(b));
                return Err(format!(
                    "{cell} could be {low} or {high}; write it without a thousands separator, or \
                     with a fourth decimal"
                ));
            }
            (None, with_point, with_comma) => with_point.or(with_comma),
        };
        number.ok_or_else(|| format!("{} is not a number", quoted(cell)))
    }
}

/// Whether `cell` is a number in either notation.
pub(super) fn is_number(cell: &str) -> bool {
    read(cell, '.').or_else(|| read(cell, ',')).is_some()
}

fn unambiguous_mark(cell: &str) -> Option<char> {
    match (read(cell, '.'), read(cell, ',')) {
        (Some(_), None) => Some('.'),
        (None, Some(_)) => Some(','),
        _ => None,
    }
}

/// `cell` with the decimal mark `mark`; the other one may stand between thousands.
fn read(cell: &str, mark: char) -> Option<f64> {
    let other = if mark == '.' { ',' } else { '.' };
    // Typesetters' minus, and Fortran's exponent.
    let text = cell.replace('−', "-").replace(['d', 'D'], "e");
    let (sign, unsigned) = text.split_at(usize::from(text.starts_with(['+', '-'])));
    let (whole, rest) =
        unsigned.split_at(unsigned.find([mark, 'e', 'E']).unwrap_or(unsigned.len()));
    let groups: Vec<&str> = whole
        .split(|c| c == other || GROUP_SEPARATORS.contains(&c))
        .collect();
    if let [first, later @ ..] = groups.as_slice()
        && !later.is_empty()
    {
        let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
        if !leads || later.iter().any(|group| group.len() != 3) || rest.contains(['e', 'E']) {
            return None;
        }
    }
    if rest.contains(other) {
        return None;
    }
    let plain = [sign, &groups.concat(), &rest.replace(',', ".")].concat();
    plain.parse().ok()
}
