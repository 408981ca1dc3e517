//! The operations of [`Lanes`](super::Lanes) in AVX2 and AVX-512 registers.
//!
//! They call the intrinsics directly, since a crate that wraps all of x86's takes as long to compile
//! as this one does.
#![expect(
    unsafe_code,
    reason = "an intrinsic needs proof of its instruction set"
)]

use core::any::TypeId;
use core::arch::x86_64::*;

use super::Isa;

/// Defines a token that can be made only on a processor with the given features.
macro_rules! token {
    ($(#[$doc:meta])* $name:ident: $($feature:tt)+) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name(());

        impl $name {
            #[inline(always)]
            pub fn detect() -> Option<Self> {
                #[cfg(feature = "std")]
                let found = $(std::arch::is_x86_feature_detected!($feature))&+;
                #[cfg(not(feature = "std"))]
                let found = cfg!(all($(target_feature = $feature),+));
                found.then_some(Self(()))
            }

            /// Calls `work`, of which all that is inlined is compiled for this instruction set.
            #[inline(always)]
            pub fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
                $(#[target_feature(enable = $feature)])+
                fn call<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
                // SAFETY: the token shows that the processor has these features.
                unsafe { call(work) }
            }
        }
    };
}

token! {
    /// Proof of AVX2.
    Avx2: "avx2"
}
token! {
    /// Proof of AVX-512, and so of AVX2.
    Avx512: "avx2" "avx512f" "avx512dq" "avx512vl"
}

/// The same bytes as two types.
union Cast<A: Copy, B: Copy> {
    from: A,
    to: B,
}

/// Returns `$result` as an array of `$to`, if the set `I` has registers of `$bytes` and the operands
/// are `$count` values of `$from`. In `$result` they are of the type `$register`.
///
/// The test of sizes is a constant, so only the code that can apply is generated.
macro_rules! return_if_fits {
    ($bytes:literal, [$from:ty; $count:literal] -> $to:ty, |$($operand:ident),+: $register:ty| $result:expr) => {
        if const {
            I::REGISTER >= $bytes
                && N == $count
                && size_of::<T>() == size_of::<$from>()
                && size_of::<U>() == size_of::<$to>()
        } && TypeId::of::<(T, U)>() == TypeId::of::<($from, $to)>()
        {
            // SAFETY: a value of the sealed `I` shows that the processor has the instructions. Each
            // cast is between an array of floats and registers of the same size.
            unsafe {
                $(let $operand: $register = Cast { from: $operand }.to;)+
                return Some(Cast { from: $result }.to);
            }
        }
    };
}

/// Each function gives `None` unless its operands are `f32` or `f64` and fill whole registers.
macro_rules! operations {
    ($($name:ident($($operand:ident),+) = $single:ident, $double:ident, $wide:ident;)+) => {$(
        #[inline(always)]
        pub fn $name<T: Copy + 'static, U: Copy + 'static, const N: usize, I: Isa>(
            _: I,
            $($operand: [T; N]),+
        ) -> Option<[U; N]> {
            return_if_fits!(64, [f64; 8] -> f64, |$($operand),+: __m512d| $wide($($operand),+));
            return_if_fits!(32, [f32; 8] -> f32, |$($operand),+: __m256| $single($($operand),+));
            return_if_fits!(32, [f64; 4] -> f64, |$($operand),+: __m256d| $double($($operand),+));
            return_if_fits!(32, [f64; 8] -> f64, |$($operand),+: [__m256d; 2]| {
                [$double($($operand[0]),+), $double($($operand[1]),+)]
            });
            None
        }
    )+};
}

operations! {
    add(a, b) = _mm256_add_ps, _mm256_add_pd, _mm512_add_pd;
    sub(a, b) = _mm256_sub_ps, _mm256_sub_pd, _mm512_sub_pd;
    mul(a, b) = _mm256_mul_ps, _mm256_mul_pd, _mm512_mul_pd;
    div(a, b) = _mm256_div_ps, _mm256_div_pd, _mm512_div_pd;
    max(a, b) = _mm256_max_ps, _mm256_max_pd, _mm512_max_pd;
    min(a, b) = _mm256_min_ps, _mm256_min_pd, _mm512_min_pd;
    abs(a) = abs_singles, abs_doubles, _mm512_abs_pd;
    sqrt(a) = _mm256_sqrt_ps, _mm256_sqrt_pd, _mm512_sqrt_pd;
}

#[inline]
#[target_feature(enable = "avx2")]
fn abs_singles(a: __m256) -> __m256 {
    _mm256_andnot_ps(_mm256_set1_ps(-0.0), a)
}

#[inline]
#[target_feature(enable = "avx2")]
fn abs_doubles(a: __m256d) -> __m256d {
    _mm256_andnot_pd(_mm256_set1_pd(-0.0), a)
}

/// Between `f32` and `f64`, or from `f64` to itself.
#[inline(always)]
pub fn convert<T: Copy + 'static, U: Copy + 'static, const N: usize, I: Isa>(
    _: I,
    a: [T; N],
) -> Option<[U; N]> {
    return_if_fits!(32, [f64; 4] -> f64, |a: __m256d| a);
    return_if_fits!(32, [f64; 8] -> f64, |a: [__m256d; 2]| a);
    return_if_fits!(64, [f32; 8] -> f64, |a: __m256| _mm512_cvtps_pd(a));
    return_if_fits!(32, [f32; 4] -> f64, |a: __m128| _mm256_cvtps_pd(a));
    return_if_fits!(32, [f32; 8] -> f64, |a: [__m128; 2]| {
        [_mm256_cvtps_pd(a[0]), _mm256_cvtps_pd(a[1])]
    });
    return_if_fits!(32, [f64; 4] -> f32, |a: __m256d| _mm256_cvtpd_ps(a));
    return_if_fits!(32, [f64; 8] -> f32, |a: [__m256d; 2]| {
        [_mm256_cvtpd_ps(a[0]), _mm256_cvtpd_ps(a[1])]
    });
    None
}
