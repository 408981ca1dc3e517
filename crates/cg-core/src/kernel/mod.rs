//! Building blocks for loops that give the same bits on every processor and thread count.
//!
//! Shared by the workspace's crates, and not part of the stable interface.
//!
//! A sum is taken in [`LANES`] interleaved parts within a block, and the blocks' results are added
//! in a tree that depends on the length alone. Instruction sets and threads only change who does
//! each operation. Every operation is correctly rounded: none is fused or approximated.

mod blocks;
mod dispatch;
mod lanes;
#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use blocks::{Blocks, Split};
pub(crate) use dispatch::dispatch_widest;
pub use dispatch::{Isa, Kernel, Level, Portable, dispatch, vectorize};
pub use lanes::{LANES, Lanes};
