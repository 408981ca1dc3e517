//! This project's own methods, for callers who want a minimum rather than a particular formula.

use cg_core::{QuasiNewton, Rule};

macro_rules! own {
    (formula) => {
        "dn = -H g,  H = D updated by BFGS with the last m pairs (s, y)"
    };
    (pairs) => {
        "each pair is made conjugate to the two before it where f is quadratic, and the diagonal D is learnt"
    };
    (citation) => {
        "this project, on Nocedal's limited-memory BFGS, Gilbert and Lemaréchal's diagonal update (1989) and Vlček and Lukšan's corrections for conjugacy (2015)"
    };
    (search) => {
        "Its own line search is approximate Wolfe with sigma = 0.9, from a first trial step of 1."
    };
}

methods! {
    DEFAULT = "default", "The best general choice: L-BFGS with conjugate pairs and a diagonal scaling" {
        formula: [own!(formula), own!(pairs), "m = 2 n + 6, but at most 50 and 200000/n, and at least 3"],
        quasi_newton: QuasiNewton::AUTOMATIC,
        provenance: Original,
        citation: [own!(citation)],
        notes: [own!(search), "It may improve between releases, which changes its iterates."],
        direction: |s| super::DK.direction(s),
    }

    LIMITED_MEMORY = "limited-memory", "`default` with a fixed memory, for costly objectives of many variables" {
        formula: [own!(formula), own!(pairs), "m = pairs, in 2 m + 4 work vectors"],
        parameters: [pairs = 30.0 in Pairs],
        quasi_newton: QuasiNewton::new(pairs as usize),
        provenance: Original,
        citation: [own!(citation)],
        notes: [own!(search)],
        direction: |s| super::DK.direction(s),
    }
}
