//! The operations of [`Lanes`](super::Lanes) in NEON's 128-bit registers. Each gives `None` unless its
//! operands are `f32` or `f64` and fill whole registers.

use core::arch::aarch64::{float32x4_t, float64x2_t};

use pulp::aarch64::Neon;
use pulp::bytemuck::{Pod, cast};

/// `value` as a `B` if that is its type. It costs nothing once optimised.
#[inline(always)]
fn same<A: 'static, B: Copy + 'static>(value: A) -> Option<B> {
    (&value as &dyn core::any::Any).downcast_ref().copied()
}

/// The compiler vectorises conversions well enough by itself.
#[inline(always)]
pub fn convert<T, U, const N: usize>(_: Neon, _: [T; N]) -> Option<[U; N]> {
    None
}

/// Applies `instruction` to `WIDTH` lanes of type `S` at a time.
#[inline(always)]
fn by_register<T, S, Register, const WIDTH: usize, const N: usize>(
    a: [T; N],
    b: [T; N],
    instruction: impl Fn(Register, Register) -> Register,
) -> Option<[T; N]>
where
    T: Copy + 'static,
    S: Copy + 'static,
    [S; WIDTH]: Pod,
    Register: Pod,
{
    let (mut a, b): ([S; N], [S; N]) = (same(a)?, same(b)?);
    let ((registers, []), (others, _)) = (a.as_chunks_mut::<WIDTH>(), b.as_chunks::<WIDTH>())
    else {
        return None;
    };
    for (register, other) in registers.iter_mut().zip(others) {
        *register = cast(instruction(cast(*register), cast(*other)));
    }
    same(a)
}

macro_rules! operations {
    ($neon:ident; $($name:ident($a:ident $(, $b:ident)?) = $single:expr, $double:expr;)+) => {$(
        #[inline(always)]
        pub fn $name<T: Copy + 'static, const N: usize>(
            token: Neon,
            $a: [T; N],
            $($b: [T; N],)?
        ) -> Option<[T; N]> {
            let ($neon, [.., last]) = (token.neon, [$a $(, $b)?]);
            let single = by_register::<T, f32, float32x4_t, 4, N>($a, last, |$a, _last| {
                $(let $b = _last;)?
                $single
            });
            single.or(by_register::<T, f64, float64x2_t, 2, N>($a, last, |$a, _last| {
                $(let $b = _last;)?
                $double
            }))
        }
    )+};
}

operations! {
    neon;
    add(a, b) = neon.vaddq_f32(a, b), neon.vaddq_f64(a, b);
    sub(a, b) = neon.vsubq_f32(a, b), neon.vsubq_f64(a, b);
    mul(a, b) = neon.vmulq_f32(a, b), neon.vmulq_f64(a, b);
    div(a, b) = neon.vdivq_f32(a, b), neon.vdivq_f64(a, b);
    abs(a) = neon.vabsq_f32(a), neon.vabsq_f64(a);
    sqrt(a) = neon.vsqrtq_f32(a), neon.vsqrtq_f64(a);
    // NEON's own maximum and minimum treat NaN and signed zeros otherwise than x86's do.
    max(a, b) = neon.vbslq_f32(neon.vcgtq_f32(a, b), a, b), neon.vbslq_f64(neon.vcgtq_f64(a, b), a, b);
    min(a, b) = neon.vbslq_f32(neon.vcgtq_f32(b, a), a, b), neon.vbslq_f64(neon.vcgtq_f64(b, a), a, b);
}
