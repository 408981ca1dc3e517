//! The operations of the formula language, each with its derivatives.

use std::f64::consts::{LN_2, LN_10};

use libm::sqrt;

/// A function of one argument.
#[derive(Clone, Copy, Debug)]
pub(super) struct Unary {
    pub value: fn(f64) -> f64,
    /// The derivative, from the argument and the value.
    pub slope: fn(f64, f64) -> f64,
}

const fn unary(value: fn(f64) -> f64, slope: fn(f64, f64) -> f64) -> Unary {
    Unary { value, slope }
}

pub(super) const NEGATE: Unary = unary(|a| -a, |_, _| -1.0);

/// What can be called by name.
#[derive(Clone, Copy)]
pub(super) enum Function {
    Unary(Unary),
    /// Of two or more arguments.
    Fold(Binary),
    Power,
    Median,
    If,
}

pub(super) const FUNCTIONS: &[(&str, Function)] = {
    const fn one(value: fn(f64) -> f64, slope: fn(f64, f64) -> f64) -> Function {
        Function::Unary(unary(value, slope))
    }
    &[
        ("abs", one(f64::abs, |a, _| sign(a))),
        ("sign", one(sign, |_, _| 0.0)),
        ("sqrt", one(sqrt, |_, v| 0.5 / v)),
        ("exp", one(libm::exp, |_, v| v)),
        ("ln", one(libm::log, |a, _| 1.0 / a)),
        ("log", one(libm::log, |a, _| 1.0 / a)),
        ("log2", one(libm::log2, |a, _| 1.0 / (a * LN_2))),
        ("log10", one(libm::log10, |a, _| 1.0 / (a * LN_10))),
        ("sin", one(libm::sin, |a, _| libm::cos(a))),
        ("cos", one(libm::cos, |a, _| -libm::sin(a))),
        ("tan", one(libm::tan, |_, v| 1.0 + v * v)),
        ("asin", one(libm::asin, |a, _| 1.0 / sqrt(1.0 - a * a))),
        ("acos", one(libm::acos, |a, _| -1.0 / sqrt(1.0 - a * a))),
        ("atan", one(libm::atan, |a, _| 1.0 / (1.0 + a * a))),
        ("sinh", one(libm::sinh, |a, _| libm::cosh(a))),
        ("cosh", one(libm::cosh, |a, _| libm::sinh(a))),
        ("tanh", one(libm::tanh, |_, v| 1.0 - v * v)),
        ("min", Function::Fold(Binary::Min)),
        ("max", Function::Fold(Binary::Max)),
        ("pow", Function::Power),
        ("median", Function::Median),
        ("if", Function::If),
    ]
};

fn sign(a: f64) -> f64 {
    if a == 0.0 { 0.0 } else { a.signum() }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    /// 1 if it holds, and otherwise 0.
    Less,
    AtMost,
}

impl Binary {
    /// Every operation propagates NaN, so that the solver sees when a formula fails.
    pub fn value(self, a: f64, b: f64) -> f64 {
        match self {
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power => power(a, b),
            Self::Min => *(if a < b { &a } else { &b }),
            Self::Max => *(if a > b { &a } else { &b }),
            Self::Less => f64::from(a < b),
            Self::AtMost => f64::from(a <= b),
        }
    }

    /// The derivatives in `a` and in `b`.
    pub fn slopes(self, a: f64, b: f64, value: f64) -> (f64, f64) {
        match self {
            Self::Add => (1.0, 1.0),
            Self::Subtract => (1.0, -1.0),
            Self::Multiply => (b, a),
            Self::Divide => (1.0 / b, -value / b),
            Self::Power => (
                if b == 0.0 { 0.0 } else { b * power(a, b - 1.0) },
                if a == 0.0 { 0.0 } else { value * libm::log(a) },
            ),
            Self::Min | Self::Max if value == b => (0.0, 1.0),
            Self::Min | Self::Max => (1.0, 0.0),
            Self::Less | Self::AtMost => (0.0, 0.0),
        }
    }
}

/// A square has the bits of `a*a`, as in a formula written in Rust.
fn power(a: f64, b: f64) -> f64 {
    if b == 2.0 { a * a } else { libm::pow(a, b) }
}
