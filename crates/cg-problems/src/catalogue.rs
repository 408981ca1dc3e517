//! All the problems, by name.

use std::sync::LazyLock;

use cg_core::UnknownName;

use crate::{Problem, andrei, applied, bounded, cutest};

static PROBLEMS: LazyLock<Vec<&Problem>> = LazyLock::new(|| {
    let applied = [applied::TUNING, applied::HELD_OUT].concat();
    [
        andrei::FAMILIES,
        cutest::FAMILIES,
        &applied,
        bounded::FAMILIES,
    ]
    .map(alphabetical)
    .concat()
});

/// The problem of this name, for use in another's definition.
pub(crate) const fn named(mut families: &[&'static [Problem]], name: &str) -> &'static Problem {
    while let [family, later_families @ ..] = families {
        let mut problems = *family;
        while let [problem, later @ ..] = problems {
            if problem.name().eq_ignore_ascii_case(name) {
                return problem;
            }
            problems = later;
        }
        families = later_families;
    }
    panic!("no problem has this name");
}

pub(crate) fn alphabetical(families: &[&'static [Problem]]) -> Vec<&'static Problem> {
    let mut problems: Vec<_> = families.iter().copied().flatten().collect();
    problems.sort_by_key(|problem| problem.name());
    problems
}

/// Every problem: those without a prefix, then `cutest/`, `applied/` and `bounded/`, each in
/// alphabetical order.
pub fn problems() -> impl ExactSizeIterator<Item = &'static Problem> + Clone {
    PROBLEMS.iter().copied()
}

/// The problem called `name`, in any letter case.
///
/// # Errors
///
/// If there is none. The error suggests a similar name.
pub fn problem(name: &str) -> Result<&'static Problem, UnknownName> {
    let named = problems().map(|problem| (problem.name(), problem));
    cg_core::name::find("problem", name, named)
}
