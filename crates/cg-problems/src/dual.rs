//! Forward differentiation of one term in its few variables.
//!
//! Which partial derivatives are structurally zero is part of a value's type, so no arithmetic is
//! spent on them and a term compiles to what one would write by hand.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::angle::sin_cos;

/// A term of a sum: `term!(|a, b| formula)`, or `term!(i, |a, b| formula)` to use its index.
macro_rules! term {
    (|$($variable:ident),+| $formula:expr) => {
        term!(_index, |$($variable),+| $formula)
    };
    ($index:ident, |$($variable:ident),+| $formula:expr) => {
        $crate::dual::as_term(
            #[inline(always)]
            move |$index, [$($variable),+]| {
                let _seed = $crate::dual::Slope(1.0, $crate::dual::End);
                $(
                    let $variable = $crate::dual::Dual::new($variable, _seed);
                    let _seed = $crate::dual::Zero(_seed);
                )+
                $formula.into_parts()
            },
        )
    };
}
pub(crate) use term;

/// Maps an index and `K` variables to a value and its partial derivatives.
pub(crate) trait Term<const K: usize>:
    Fn(f64, [f64; K]) -> (f64, [f64; K]) + Copy + Sync
{
}

impl<const K: usize, F: Fn(f64, [f64; K]) -> (f64, [f64; K]) + Copy + Sync> Term<K> for F {}

/// Gives the closure of [`term!`] its signature.
#[inline(always)]
pub(crate) fn as_term<const K: usize, F: Fn(f64, [f64; K]) -> (f64, [f64; K])>(closure: F) -> F {
    closure
}

/// A list of partial derivatives, one for each variable in turn.
pub(crate) trait Partials: Copy {
    fn times(self, factor: f64) -> Self;
    /// Writes the entries that are not structurally zero, the first at `index`.
    fn write<const K: usize>(self, list: &mut [f64; K], index: usize);
}

/// The remaining derivatives are zero.
#[derive(Clone, Copy)]
pub(crate) struct End;

/// A zero derivative, and the rest.
#[derive(Clone, Copy)]
pub(crate) struct Zero<Rest>(pub Rest);

/// A derivative, and the rest.
#[derive(Clone, Copy)]
pub(crate) struct Slope<Rest>(pub f64, pub Rest);

impl Partials for End {
    #[inline(always)]
    fn times(self, _factor: f64) -> Self {
        self
    }

    #[inline(always)]
    fn write<const K: usize>(self, _list: &mut [f64; K], _index: usize) {}
}

impl<Rest: Partials> Partials for Zero<Rest> {
    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        Zero(self.0.times(factor))
    }

    #[inline(always)]
    fn write<const K: usize>(self, list: &mut [f64; K], index: usize) {
        self.0.write(list, index + 1);
    }
}

impl<Rest: Partials> Partials for Slope<Rest> {
    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        Slope(self.0 * factor, self.1.times(factor))
    }

    #[inline(always)]
    fn write<const K: usize>(self, list: &mut [f64; K], index: usize) {
        list[index] = self.0;
        self.1.write(list, index + 1);
    }
}

/// Addition of two lists, whose sum is zero only where both are.
pub(crate) trait Plus<Other>: Partials {
    type Sum: Partials;
    fn plus(self, other: Other) -> Self::Sum;
}

macro_rules! plus {
    ($(
        [$($bounds:tt)*] $left:ty, $right:ty => $sum:ty, |$a:pat_param, $b:pat_param| $body:expr;
    )+) => {$(
        impl<$($bounds)*> Plus<$right> for $left {
            type Sum = $sum;

            #[inline(always)]
            fn plus(self, $b: $right) -> $sum {
                let $a = self;
                $body
            }
        }
    )+};
}

plus! {
    [B: Partials] End, B => B, |_, b| b;
    [A: Partials] Zero<A>, End => Self, |a, _| a;
    [A: Partials] Slope<A>, End => Self, |a, _| a;
    [A: Plus<B>, B] Zero<A>, Zero<B> => Zero<A::Sum>, |a, b| Zero(a.0.plus(b.0));
    [A: Plus<B>, B] Zero<A>, Slope<B> => Slope<A::Sum>, |a, b| Slope(b.0, a.0.plus(b.1));
    [A: Plus<B>, B] Slope<A>, Zero<B> => Slope<A::Sum>, |a, b| Slope(a.0, a.1.plus(b.0));
    [A: Plus<B>, B] Slope<A>, Slope<B> => Slope<A::Sum>, |a, b| Slope(a.0 + b.0, a.1.plus(b.1));
}

/// A value with its partial derivatives.
#[derive(Clone, Copy)]
pub(crate) struct Dual<P> {
    pub value: f64,
    partials: P,
}

impl<P: Partials> Dual<P> {
    #[inline(always)]
    pub fn new(value: f64, partials: P) -> Self {
        Self { value, partials }
    }

    #[inline(always)]
    pub fn into_parts<const K: usize>(self) -> (f64, [f64; K]) {
        let mut list = [0.0; K];
        self.partials.write(&mut list, 0);
        (self.value, list)
    }

    /// The chain rule, for a function that has this `value` and `slope` at `self`.
    #[inline(always)]
    pub fn map(self, value: f64, slope: f64) -> Self {
        Self::new(value, self.partials.times(slope))
    }

    #[inline(always)]
    pub fn square(self) -> Self {
        self.map(self.value * self.value, 2.0 * self.value)
    }

    #[inline(always)]
    pub fn cube(self) -> Self {
        let square = self.value * self.value;
        self.map(square * self.value, 3.0 * square)
    }

    #[inline(always)]
    pub fn fourth(self) -> Self {
        let square = self.value * self.value;
        self.map(square * square, 4.0 * self.value * square)
    }

    /// The pronic product `self * (1 + self)`.
    #[inline(always)]
    pub fn pronic(self) -> Self {
        self.map(self.value * (1.0 + self.value), 1.0 + 2.0 * self.value)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        self.map(root, 0.5 / root)
    }

    #[inline(always)]
    pub fn exp(self) -> Self {
        let exponential = libm::exp(self.value);
        self.map(exponential, exponential)
    }

    #[inline(always)]
    pub fn sin(self) -> Self {
        let (sine, cosine) = sin_cos(self.value);
        self.map(sine, cosine)
    }

    #[inline(always)]
    pub fn cos(self) -> Self {
        let (sine, cosine) = sin_cos(self.value);
        self.map(cosine, -sine)
    }
}

impl<P: Partials> Neg for Dual<P> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.map(-self.value, -1.0)
    }
}

/// Defines an operator between two duals, a dual and a constant, and a constant and a dual, from
/// its derivatives in the left and the right operand.
macro_rules! operator {
    ($operator:ident, $method:ident, |$a:ident, $b:ident| $left:expr, $right:expr) => {
        impl<P: Plus<Q>, Q: Partials> $operator<Dual<Q>> for Dual<P> {
            type Output = Dual<P::Sum>;

            #[inline(always)]
            fn $method(self, other: Dual<Q>) -> Self::Output {
                let ($a, $b) = (self.value, other.value);
                let partials = self.partials.times($left);
                Dual::new($a.$method($b), partials.plus(other.partials.times($right)))
            }
        }

        impl<P: Partials> $operator<f64> for Dual<P> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: f64) -> Self {
                self.map(self.value.$method($b), $left)
            }
        }

        impl<P: Partials> $operator<Dual<P>> for f64 {
            type Output = Dual<P>;

            #[inline(always)]
            fn $method(self, other: Dual<P>) -> Dual<P> {
                let ($a, $b) = (self, other.value);
                other.map($a.$method($b), $right)
            }
        }
    };
}

operator!(Add, add, |a, b| 1.0, 1.0);
operator!(Sub, sub, |a, b| 1.0, -1.0);
operator!(Mul, mul, |a, b| b, a);
operator!(Div, div, |a, b| 1.0 / b, -(a / b) * (1.0 / b));
