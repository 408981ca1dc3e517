//! A fixed number of logical lanes, whatever the width of the processor's registers.

use core::ops::{Add, Div, Mul, Sub};

use super::Isa;
use crate::Scalar;

/// The number of logical lanes. Changing it changes the last bits of every sum.
pub const LANES: usize = 8;

/// `N` values that are operated on together. In a loop, `N` is [`LANES`], half of that, or 1 for
/// the tail.
#[derive(Clone, Copy, Debug)]
pub struct Lanes<T, I, const N: usize = LANES> {
    isa: I,
    values: [T; N],
}

/// Returns the result of the processor's own version of an operation, if it has one for the operands.
macro_rules! try_simd {
    ($isa:expr, $function:ident, $($operand:expr),+) => {
        if const { I::REGISTER > 0 && N > 1 } {
            #[cfg(target_arch = "x86_64")]
            if let Some(values) = super::x86::$function($isa, $($operand),+) {
                return Lanes { isa: $isa, values };
            }
            #[cfg(target_arch = "aarch64")]
            if let Some(neon) = $isa.neon()
                && let Some(values) = super::neon::$function(neon, $($operand),+)
            {
                return Lanes { isa: $isa, values };
            }
        }
    };
}

/// The lanes whose value at index `$i` is `$value`. `array::from_fn` takes far longer to compile.
macro_rules! by_lane {
    ($isa:expr, |$i:ident| $value:expr) => {{
        let $i = 0;
        let mut values = [$value; N];
        if const { N > 1 } {
            let mut $i = 1;
            while $i < N {
                values[$i] = $value;
                $i += 1;
            }
        }
        Lanes { isa: $isa, values }
    }};
}

impl<T: Scalar, I: Isa, const N: usize> Lanes<T, I, N> {
    /// The given values.
    #[inline(always)]
    pub fn new(isa: I, values: [T; N]) -> Self {
        Self { isa, values }
    }

    /// `value` in every lane.
    #[inline(always)]
    pub fn splat(isa: I, value: T) -> Self {
        Self::new(isa, [value; N])
    }

    /// The `N` entries from index `at`, which must exist.
    #[inline(always)]
    pub fn load(isa: I, entries: &[T], at: usize) -> Self {
        // With debug assertions, `copy_from_slice` would check for overlap at every call.
        Self::new(isa, entries[at..at + N].as_chunks().0[0])
    }

    /// Writes the `N` entries from index `at`, which must exist.
    #[inline(always)]
    pub fn store(self, entries: &mut [T], at: usize) {
        entries[at..at + N].as_chunks_mut().0[0] = self.values;
    }

    /// The lanes' values.
    #[inline(always)]
    pub fn to_array(self) -> [T; N] {
        self.values
    }

    /// Each lane as an `f64`.
    #[inline(always)]
    pub fn to_double(self) -> Lanes<f64, I, N> {
        try_simd!(self.isa, convert, self.values);
        by_lane!(self.isa, |i| self.values[i].to_double())
    }

    /// The sum of the lanes, in a fixed order.
    #[inline(always)]
    pub fn sum(self) -> T {
        let v = &self.values[..];
        if const { N == LANES } {
            ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))
        } else if const { N == LANES / 2 } {
            (v[0] + v[2]) + (v[1] + v[3])
        } else {
            v[1..].iter().fold(v[0], |sum, &value| sum + value)
        }
    }

    /// Each lane multiplied by `factor`.
    #[inline(always)]
    pub fn times(self, factor: T) -> Self {
        self * Self::splat(self.isa, factor)
    }

    /// The absolute value of each lane.
    #[inline(always)]
    pub fn abs(self) -> Self {
        let a = self.values;
        try_simd!(self.isa, abs, a);
        by_lane!(self.isa, |i| a[i].abs())
    }

    /// The square root of each lane.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let a = self.values;
        try_simd!(self.isa, sqrt, a);
        by_lane!(self.isa, |i| a[i].sqrt())
    }

    /// The larger value in each lane; that of `other` if either is NaN, as x86 has it.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        let (a, b) = (self.values, other.values);
        try_simd!(self.isa, max, a, b);
        by_lane!(self.isa, |i| if a[i] > b[i] { a[i] } else { b[i] })
    }

    /// The smaller value in each lane; that of `other` if either is NaN.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        let (a, b) = (self.values, other.values);
        try_simd!(self.isa, min, a, b);
        by_lane!(self.isa, |i| if a[i] < b[i] { a[i] } else { b[i] })
    }
}

impl<I: Isa, const N: usize> Lanes<f64, I, N> {
    /// Each lane rounded to `T`.
    #[inline(always)]
    pub fn round_to<T: Scalar>(self) -> Lanes<T, I, N> {
        try_simd!(self.isa, convert, self.values);
        by_lane!(self.isa, |i| T::from_double(self.values[i]))
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident) => {
        impl<T: Scalar, I: Isa, const N: usize> $operator for Lanes<T, I, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let (a, b) = (self.values, other.values);
                try_simd!(self.isa, $method, a, b);
                by_lane!(self.isa, |i| a[i].$method(b[i]))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);
