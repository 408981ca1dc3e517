//! Chooses the instruction set at run time.

use core::sync::atomic::{AtomicU8, Ordering};

#[cfg(target_arch = "aarch64")]
use pulp::aarch64::Neon;

#[cfg(target_arch = "x86_64")]
use super::x86::{Avx2, Avx512};

mod sealed {
    pub trait Sealed {}
}

/// Proof that an instruction set is available.
pub trait Isa: Copy + sealed::Sealed {
    /// The bytes in a vector register, or 0 for plain code.
    const REGISTER: usize;

    /// The token for NEON instructions, if this set has them.
    #[cfg(target_arch = "aarch64")]
    #[inline(always)]
    fn neon(self) -> Option<Neon> {
        None
    }
}

/// What every processor of the target has.
#[derive(Clone, Copy, Debug)]
pub struct Portable;

impl sealed::Sealed for Portable {}
impl Isa for Portable {
    const REGISTER: usize = 0;
}

#[cfg(target_arch = "x86_64")]
impl sealed::Sealed for Avx2 {}
#[cfg(target_arch = "x86_64")]
impl Isa for Avx2 {
    const REGISTER: usize = 32;
}

#[cfg(target_arch = "x86_64")]
impl sealed::Sealed for Avx512 {}
#[cfg(target_arch = "x86_64")]
impl Isa for Avx512 {
    const REGISTER: usize = 64;
}

#[cfg(target_arch = "aarch64")]
impl sealed::Sealed for Neon {}
#[cfg(target_arch = "aarch64")]
impl Isa for Neon {
    const REGISTER: usize = 16;

    #[inline(always)]
    fn neon(self) -> Option<Neon> {
        Some(self)
    }
}

/// The instruction sets that kernels are compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// Plain code, which the compiler may vectorise for the target's baseline.
    Portable,
    /// 256-bit registers on x86-64.
    Avx2,
    /// 512-bit registers on x86-64. Only the passes of a formula's iteration gain from them.
    Avx512,
    /// 128-bit registers on 64-bit ARM, where any limit but `Portable` allows them.
    Neon,
}

static LIMIT: AtomicU8 = AtomicU8::new(u8::MAX);

impl Level {
    /// The level that kernels run at.
    pub fn current() -> Self {
        #[cfg(target_arch = "x86_64")]
        if detect_avx512().is_some() {
            return Self::Avx512;
        } else if detect_avx2().is_some() {
            return Self::Avx2;
        }
        #[cfg(target_arch = "aarch64")]
        if detect_neon().is_some() {
            return Self::Neon;
        }
        Self::Portable
    }

    /// Keeps every kernel in the process at or below this level. Only speed changes.
    pub fn set_as_limit(self) {
        LIMIT.store(self as u8, Ordering::Relaxed);
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn detect_avx2() -> Option<Avx2> {
    Avx2::detect().filter(|_| LIMIT.load(Ordering::Relaxed) >= Level::Avx2 as u8)
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn detect_avx512() -> Option<Avx512> {
    Avx512::detect().filter(|_| LIMIT.load(Ordering::Relaxed) >= Level::Avx512 as u8)
}

#[cfg(target_arch = "aarch64")]
#[inline(always)]
fn detect_neon() -> Option<Neon> {
    Neon::try_new().filter(|_| LIMIT.load(Ordering::Relaxed) > Level::Portable as u8)
}

/// A loop that is compiled once for each instruction set.
pub trait Kernel {
    /// What the loop returns.
    type Output;

    /// The loop. It and all that it calls must be `#[inline(always)]`, or they are compiled for
    /// the baseline.
    fn run<I: Isa>(self, isa: I) -> Self::Output;
}

/// Runs `kernel` with the best instruction set available, except AVX-512.
#[inline(always)]
pub fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = detect_avx2() {
        return avx2.vectorize(
            #[inline(always)]
            || kernel.run(avx2),
        );
    }
    #[cfg(target_arch = "aarch64")]
    if let Some(neon) = detect_neon() {
        return neon.vectorize(
            #[inline(always)]
            || kernel.run(neon),
        );
    }
    portable(kernel)
}

/// Runs `kernel` as plain code, which is compiled once however many callers it has.
#[inline(never)]
fn portable<K: Kernel>(kernel: K) -> K::Output {
    kernel.run(Portable)
}

/// As [`dispatch`], with AVX-512 too.
#[inline(always)]
pub(crate) fn dispatch_widest<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx512) = detect_avx512() {
        return avx512.vectorize(
            #[inline(always)]
            || kernel.run(avx512),
        );
    }
    dispatch(kernel)
}

/// Runs plain code, which the compiler may vectorise, as [`dispatch`] would.
/// Mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn vectorize<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = detect_avx2() {
        return avx2.vectorize(work);
    }
    work()
}
