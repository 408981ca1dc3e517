//! A user's own list of instances.

use cg_problems::Instance;

use super::InputError;
use super::sheet::{PROBLEM, Row, SIZE, START, Sheet};

/// The instances of a table with the column `problem`, and optionally `n` and `start`. A start is
/// a list of values, repeated to length n. An empty cell takes the problem's default.
///
/// ```
/// let table = b"Problem;n;Start\nextended-rosenbrock;100;-1,2 1\nraydan-1;;\n";
/// let instances = cg_bench::input::instances(table)?;
/// assert_eq!(instances[0].start()[..3], [-1.2, 1.0, -1.2]);
/// # Ok::<(), cg_bench::input::InputError>(())
/// ```
pub fn instances(bytes: &[u8]) -> Result<Vec<Instance>, InputError> {
    let sheet = Sheet::read(bytes, &[PROBLEM, SIZE, START])?;
    if sheet.rows.is_empty() {
        return Err(InputError::at(sheet.line, "no rows follow the headings"));
    }
    // Under a misspelt heading, sizes or starts would silently take their defaults.
    if let Some(absent) = [SIZE, START]
        .into_iter()
        .find(|c| sheet.position(c).is_none())
        && let Some(stray) = sheet.unknown_numeric_column(&[PROBLEM, SIZE, START])
    {
        let cause = format!(
            "is the column '{stray}' meant to be '{}'? Rename or remove it",
            absent[0]
        );
        return Err(InputError::at(sheet.line, cause));
    }
    let notation = sheet.notation(&[SIZE])?;
    let instance = |row: &Row| {
        let problem = cg_problems::problem(sheet.name(row, PROBLEM)?).map_err(|e| row.error(e))?;
        let size = sheet.parse(row, SIZE, |cell| notation.count(cell))?;
        let size = size.map_or(problem.default_size(), |n| {
            n.try_into().unwrap_or(usize::MAX)
        });
        let instance = problem.instance(size).map_err(|e| row.error(e))?;
        match sheet.parse(row, START, |cell| sheet.start(cell))? {
            Some(start) if !start.is_empty() => {
                instance.with_start(&start).map_err(|e| row.error(e))
            }
            _ => Ok(instance),
        }
    };
    sheet.rows.iter().map(instance).collect()
}
