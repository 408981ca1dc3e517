//! Working space for a run of terms, small enough to stay in the first-level cache.

use std::cell::RefCell;

/// The most terms in a tile. Changing it changes the last bits of every long sum.
pub(super) const TILE: usize = 256;

/// The most variables in a term.
pub(super) const MAX_VARIABLES: usize = 13;

/// One number for each term. The padding keeps rows from competing for the same cache sets.
pub(super) type Row = [f64; TILE + 8];

const ROW: Row = [0.0; _];

/// 0, 1, 2, ...: loading an index is cheaper than converting one.
pub(super) static RAMP: [f64; TILE] = {
    let mut ramp = [0.0; TILE];
    let mut index = 0;
    while index < TILE {
        ramp[index] = index as f64;
        index += 1;
    }
    ramp
};

/// The values and partial derivatives of a tile's terms.
#[repr(C, align(64))]
pub(super) struct Outputs {
    pub values: Row,
    pub partials: [Row; MAX_VARIABLES],
}

#[repr(C)]
pub(super) struct Tile {
    pub outputs: Outputs,
    /// Copies of the variables that are not contiguous in x.
    pub inputs: [Row; MAX_VARIABLES],
}

thread_local! {
    // On the stack it would have to be cleared for each use, which costs more than a short sum.
    static SPACE: RefCell<Tile> = const {
        RefCell::new(Tile {
            outputs: Outputs { values: ROW, partials: [ROW; _] },
            inputs: [ROW; _],
        })
    };
}

/// Calls `work` with this thread's tile, which holds old values. `work` must not start another sum.
#[inline(always)]
pub(super) fn with_tile<R>(work: impl FnOnce(&mut Tile) -> R) -> R {
    SPACE.with_borrow_mut(work)
}
