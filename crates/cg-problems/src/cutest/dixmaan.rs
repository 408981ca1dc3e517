//! The twelve members of Dixon and Maany's family.

use super::CUTEST;
use crate::andrei::dixmaan::{dixmaan, member};
use crate::{Problem, Sizes};

macro_rules! family {
    ($($letter:literal: $power:literal, $beta:literal, $gamma:literal;)+) => {
        &[$(
            member(
                concat!("cutest/DIXMAAN", $letter),
                concat!(
                    "1 + each((i/n)^k*a^2) + beta*chain(a^2*(b+b^2)^2) ",
                    "+ gamma*sum(i=1..2*m: x[i]^2*x[i+m]^4) ",
                    "+ gamma*sum(i=1..m: (i/n)^k*x[i]*x[i+2*m]), ",
                    "m = n/3, k = ", $power, ", beta = ", $beta, ", gamma = ", $gamma
                ),
                |f| dixmaan(f, $power, $beta, $gamma),
            )
            .cite(CUTEST)
            .sized(Sizes::steps(3, 3))
            .default_n(3000)
        ),+]
    };
}

pub(super) const PROBLEMS: &[Problem] = family! {
    "A": 0, 0.0, 0.125;
    "B": 0, 0.0625, 0.0625;
    "C": 0, 0.125, 0.125;
    "D": 0, 0.26, 0.26;
    "E": 1, 0.0, 0.125;
    "F": 1, 0.0625, 0.0625;
    "G": 1, 0.125, 0.125;
    "H": 1, 0.26, 0.26;
    "I": 2, 0.0, 0.125;
    "J": 2, 0.0625, 0.0625;
    "K": 2, 0.125, 0.125;
    "L": 2, 0.26, 0.26;
};
