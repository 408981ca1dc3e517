//! A fixed number of logical lanes, whatever the width of the processor's registers.

use core::array;
use core::ops::{Add, Div, Mul, Sub};

use super::Isa;
use crate::Scalar;

/// The number of logical lanes. Changing it changes the last bits of every sum.
pub const LANES: usize = 8;

/// `N` values that are operated on together. `N` is [`LANES`], half of that, or 1 for the tail of
/// a loop.
#[derive(Clone, Copy, Debug)]
pub struct Lanes<T, I, const N: usize = LANES> {
    isa: I,
    values: [T; N],
}

/// `value` as a `B` if that is its type. It costs nothing once optimised, and lets `f32` and `f64`
/// have their own instructions while any other [`Scalar`] still works.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[inline(always)]
pub(super) fn same<A: 'static, B: Copy + 'static>(value: A) -> Option<B> {
    (&value as &dyn core::any::Any).downcast_ref().copied()
}

/// Returns early with the named x86 instructions applied to the operands, where they fit.
macro_rules! try_x86 {
    ($isa:expr, $single:ident, $double:ident, $wide:ident, $($operand:ident),+) => {
        #[cfg(target_arch = "x86_64")]
        if I::WIDE && let Some(avx512) = $isa.avx512() {
            use pulp::{bytemuck::cast, f64x8};
            if $(let Some($operand) = same::<_, [f64; 8]>($operand))&&+ {
                let result = avx512.$wide($(cast::<_, f64x8>($operand)),+);
                if let Some(values) = same(cast::<_, [f64; 8]>(result)) {
                    return Self { isa: $isa, values };
                }
            }
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = $isa.avx2() {
            use pulp::{bytemuck::cast, f32x8, f64x4};
            if $(let Some($operand) = same::<_, [f32; 8]>($operand))&&+ {
                let result = avx2.$single($(cast::<_, f32x8>($operand)),+);
                if let Some(values) = same(cast::<_, [f32; 8]>(result)) {
                    return Self { isa: $isa, values };
                }
            }
            if $(let Some($operand) = same::<_, [f64; 4]>($operand))&&+ {
                let result = avx2.$double($(cast::<_, f64x4>($operand)),+);
                if let Some(values) = same(cast::<_, [f64; 4]>(result)) {
                    return Self { isa: $isa, values };
                }
            }
            if $(let Some($operand) = same::<_, [f64; 8]>($operand))&&+ {
                $(let $operand: [f64x4; 2] = cast($operand);)+
                let result = [avx2.$double($($operand[0]),+), avx2.$double($($operand[1]),+)];
                if let Some(values) = same(cast::<_, [f64; 8]>(result)) {
                    return Self { isa: $isa, values };
                }
            }
        }
    };
}

/// Returns early with the result of this function of the module `neon`, where the operands fit.
macro_rules! try_neon {
    ($isa:expr, $function:ident, $($operand:ident),+) => {
        #[cfg(target_arch = "aarch64")]
        if let Some(neon) = $isa.neon()
            && let Some(values) = super::neon::$function(neon, $($operand),+)
        {
            return Self { isa: $isa, values };
        }
    };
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
        let mut values = [T::zero(); N];
        values.copy_from_slice(&entries[at..at + N]);
        Self::new(isa, values)
    }

    /// Writes the `N` entries from index `at`, which must exist.
    #[inline(always)]
    pub fn store(self, entries: &mut [T], at: usize) {
        entries[at..at + N].copy_from_slice(&self.values);
    }

    /// The lanes' values.
    #[inline(always)]
    pub fn to_array(self) -> [T; N] {
        self.values
    }

    /// Each lane as an `f64`.
    #[inline(always)]
    pub fn to_double(self) -> Lanes<f64, I, N> {
        #[cfg(target_arch = "x86_64")]
        if I::WIDE
            && let Some(avx512) = self.isa.avx512()
            && let Some(singles) = same::<_, [f32; 8]>(self.values)
            && let doubles = avx512.convert_f32x8_to_f64x8(pulp::bytemuck::cast(singles))
            && let Some(values) = same(pulp::bytemuck::cast::<_, [f64; 8]>(doubles))
        {
            return Lanes::new(self.isa, values);
        }
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.isa.avx2() {
            use pulp::{bytemuck::cast, f32x4};
            if let Some(values) = same(self.values) {
                return Lanes::new(self.isa, values);
            }
            if let Some(singles) = same::<_, [f32; 4]>(self.values)
                && let doubles = avx2.convert_f32x4_to_f64x4(cast(singles))
                && let Some(values) = same(cast::<_, [f64; 4]>(doubles))
            {
                return Lanes::new(self.isa, values);
            }
            if let Some(singles) = same::<_, [f32; 8]>(self.values) {
                let [low, high]: [f32x4; 2] = cast(singles);
                let doubles = [
                    avx2.convert_f32x4_to_f64x4(low),
                    avx2.convert_f32x4_to_f64x4(high),
                ];
                if let Some(values) = same(cast::<_, [f64; 8]>(doubles)) {
                    return Lanes::new(self.isa, values);
                }
            }
        }
        Lanes::new(self.isa, array::from_fn(|i| self.values[i].to_double()))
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
        try_x86!(self.isa, abs_f32x8, abs_f64x4, abs_f64x8, a);
        try_neon!(self.isa, abs, a);
        Self::new(self.isa, array::from_fn(|i| a[i].abs()))
    }

    /// The square root of each lane.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let a = self.values;
        try_x86!(self.isa, sqrt_f32x8, sqrt_f64x4, sqrt_f64x8, a);
        try_neon!(self.isa, sqrt, a);
        Self::new(self.isa, array::from_fn(|i| a[i].sqrt()))
    }

    /// The larger value in each lane; that of `other` if either is NaN, as x86 has it.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        let (a, b) = (self.values, other.values);
        try_x86!(self.isa, max_f32x8, max_f64x4, max_f64x8, a, b);
        try_neon!(self.isa, max, a, b);
        let larger = |i: usize| if a[i] > b[i] { a[i] } else { b[i] };
        Self::new(self.isa, array::from_fn(larger))
    }

    /// The smaller value in each lane; that of `other` if either is NaN.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        let (a, b) = (self.values, other.values);
        try_x86!(self.isa, min_f32x8, min_f64x4, min_f64x8, a, b);
        try_neon!(self.isa, min, a, b);
        let smaller = |i: usize| if a[i] < b[i] { a[i] } else { b[i] };
        Self::new(self.isa, array::from_fn(smaller))
    }
}

impl<I: Isa, const N: usize> Lanes<f64, I, N> {
    /// Each lane rounded to `T`.
    #[inline(always)]
    pub fn round_to<T: Scalar>(self) -> Lanes<T, I, N> {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.isa.avx2() {
            use pulp::{bytemuck::cast, f64x4};
            if let Some(values) = same(self.values) {
                return Lanes::new(self.isa, values);
            }
            if let Some(doubles) = same::<_, [f64; 4]>(self.values)
                && let singles = avx2.convert_f64x4_to_f32x4(cast(doubles))
                && let Some(values) = same(cast::<_, [f32; 4]>(singles))
            {
                return Lanes::new(self.isa, values);
            }
            if let Some(doubles) = same::<_, [f64; 8]>(self.values) {
                let [low, high]: [f64x4; 2] = cast(doubles);
                let singles = [
                    avx2.convert_f64x4_to_f32x4(low),
                    avx2.convert_f64x4_to_f32x4(high),
                ];
                if let Some(values) = same(cast::<_, [f32; 8]>(singles)) {
                    return Lanes::new(self.isa, values);
                }
            }
        }
        Lanes::new(self.isa, array::from_fn(|i| T::from_double(self.values[i])))
    }
}

impl<T: Scalar, I: Isa> Lanes<T, I> {
    /// The sum of the lanes, in a fixed order.
    #[inline(always)]
    pub fn sum(self) -> T {
        let v = self.values;
        ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]))
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident, $single:ident, $double:ident, $wide:ident) => {
        impl<T: Scalar, I: Isa, const N: usize> $operator for Lanes<T, I, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let (a, b) = (self.values, other.values);
                try_x86!(self.isa, $single, $double, $wide, a, b);
                try_neon!(self.isa, $method, a, b);
                Self::new(self.isa, array::from_fn(|i| a[i].$method(b[i])))
            }
        }
    };
}

operator!(Add, add, add_f32x8, add_f64x4, add_f64x8);
operator!(Sub, sub, sub_f32x8, sub_f64x4, sub_f64x8);
operator!(Mul, mul, mul_f32x8, mul_f64x4, mul_f64x8);
operator!(Div, div, div_f32x8, div_f64x4, div_f64x8);
