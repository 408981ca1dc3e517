//! Compiles the solver for `f32` and `f64` in this crate, so that users' crates need not.
//!
//! rustc links to an upstream crate's copy of a generic function that is `#[inline(never)]`. These
//! statics make the copies exist.

use super::direction::preconditioner::ApplyPreconditioner;
use super::engine::{Answer, Engine};
use crate::Scalar;

type EntryPoints<T> = fn(Engine<'_, T>, ApplyPreconditioner<'_, T>);

#[used]
static SINGLE: EntryPoints<f32> = entry_points;
#[used]
static DOUBLE: EntryPoints<f64> = entry_points;

fn entry_points<T: Scalar>(mut engine: Engine<'_, T>, precondition: ApplyPreconditioner<'_, T>) {
    core::hint::black_box(super::machine::prepare::<T> as fn(_, _, _, _, _, _) -> _);
    engine.advance(precondition);
    engine.tell(T::zero(), Answer::Value);
    let _ = engine.finish();
}
