//! A run's state as bytes, and back.
//!
//! The data is an [`Identity`] and then a format's contents, both in CBOR. Each format has a schema
//! of plain data that never changes, apart from the types that a run works with.

mod bytes;
mod error;
mod identity;
mod scalars;
mod stored;
mod v1;
mod v2;

use alloc::vec::Vec;
use core::fmt;

use serde::{Deserialize, Serialize};

use self::error::FORMAT;
pub use self::error::StateError;
use self::identity::Identity;
use super::buffer::Buffer;
use super::direction::Policy;
use super::engine::Interrupts;
use super::machine::{ContiguousView, Machine, agree, validated};
use crate::{Rule, Run, Scalar, Solver, Vector};

/// All that a [`Run`] needs to go on, from [`Run::save`].
///
/// Store it with [`to_bytes`](Self::to_bytes), or in any format of serde's: the numbers inside are
/// packed, so text formats keep every bit too. Later releases open it.
///
/// ```
/// use cg_core::{Direction, SavedState, Solver, Step, objective};
///
/// let mut quartic = objective::from_fn(|x: &[f64], g| {
///     g[0] = 4.0 * x[0] * x[0] * x[0] - 1.0;
///     x[0] * x[0] * x[0] * x[0] - x[0]
/// });
/// let solver = Solver::new(|s: &Step| Direction::two_term(s.gy / s.dy));
/// let mut run = solver.clone().start(vec![5.0])?;
/// run.step(&mut quartic)?;
/// let bytes = run.save()?.to_bytes();
///
/// let mut run = solver.resume(&SavedState::from_bytes(&bytes)?, vec![0.0])?;
/// while run.step(&mut quartic)?.is_some() {}
/// assert!(run.finish().0.converged());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct SavedState {
    format: u32,
    /// The CRC-32 of `data`.
    checksum: u32,
    #[serde(with = "bytes")]
    data: Vec<u8>,
}

/// Begins the bytes of a state. The format and the checksum follow, little-endian, then the data.
const MAGIC: [u8; 8] = *b"cg-state";

impl SavedState {
    /// The version of the format that it is in: the oldest that can hold the run.
    pub fn format(&self) -> u32 {
        self.format
    }

    /// The contents of a file.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (format, checksum) = (self.format.to_le_bytes(), self.checksum.to_le_bytes());
        [&MAGIC[..], &format, &checksum, &self.data].concat()
    }

    /// Reads what [`to_bytes`](Self::to_bytes) wrote.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, StateError> {
        let split = || {
            let (format, rest) = bytes.strip_prefix(&MAGIC)?.split_first_chunk()?;
            let (checksum, data) = rest.split_first_chunk()?;
            Some(Self {
                format: u32::from_le_bytes(*format),
                checksum: u32::from_le_bytes(*checksum),
                data: data.to_vec(),
            })
        };
        let state = split().ok_or(StateError::Damaged)?;
        state.verify().map(|()| state)
    }

    fn verify(&self) -> Result<(), StateError> {
        if !(1..=FORMAT).contains(&self.format) {
            return Err(StateError::UnknownFormat(self.format));
        }
        let intact = crc32fast::hash(&self.data) == self.checksum;
        intact.then_some(()).ok_or(StateError::Damaged)
    }

    /// The machine for `x`, with what is to be written into `x`.
    fn open<T: Scalar>(
        &self,
        solver: &Solver<impl Rule>,
        x: &mut impl Vector<Scalar = T>,
    ) -> Result<(Machine<T>, Buffer<T>), StateError> {
        solver.validate()?;
        self.verify()?;
        let mut view = ContiguousView::new(x).ok_or(StateError::OutOfMemory)?;
        let length = view.open(x).0.len();
        let mut reader = minicbor_serde::Deserializer::new(&self.data);
        let saved = Identity::deserialize(&mut reader).map_err(|_| StateError::Damaged)?;
        saved.require(&Identity::of::<T>(solver, length), self.format)?;
        let contents = Deserialize::deserialize(&mut reader).map_err(|_| StateError::Damaged)?;
        let mut loaded = v1::load(contents, length, Policy::of(&solver.rule))?;
        if self.format >= 2 {
            let additions =
                Deserialize::deserialize(&mut reader).map_err(|_| StateError::Damaged)?;
            v2::load(additions, &mut loaded)?;
        }
        let (entries, work, strategy, state) = loaded;
        let machine = Machine {
            view,
            work,
            strategy,
            state,
            interrupts: Interrupts::new(&solver.options.stopping),
            prepared: false,
        };
        Ok((machine, entries))
    }
}

impl fmt::Debug for SavedState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SavedState")
            .field("format", &self.format)
            .field("bytes", &self.data.len())
            .finish_non_exhaustive()
    }
}

impl<R: Rule, T: Scalar, V: Vector<Scalar = T>> Run<R, V> {
    /// The state, for [`Solver::resume`]. It can be taken at any moment: between steps, between a
    /// question and its answer, or once a budget has ended the run. Each process of a distributed
    /// run saves its own.
    pub fn save(&mut self) -> Result<SavedState, StateError> {
        let machine = &mut self.machine;
        let entries = machine.view.open(&mut self.x).0;
        let contents = v1::store(entries, &machine.work, &machine.strategy, &machine.state);
        let additions = v2::store(&machine.work, &machine.strategy, &machine.state);
        let mut writer = minicbor_serde::Serializer::new(Vec::new());
        Identity::of::<T>(&self.solver, entries.len())
            .serialize(&mut writer)
            .and_then(|()| contents.serialize(&mut writer))
            .and_then(|()| {
                additions
                    .iter()
                    .try_for_each(|it| it.serialize(&mut writer))
            })
            .map_err(|_| StateError::InexactScalar)?;
        let data = writer.into_encoder().into_writer();
        Ok(SavedState {
            format: if additions.is_some() { FORMAT } else { 1 },
            checksum: crc32fast::hash(&data),
            data,
        })
    }
}

impl<R: Rule> Solver<R> {
    /// Goes on from a saved state, to the same bits as a run that was never interrupted. `x` only
    /// provides the storage.
    ///
    /// The method, the line search and its options, the scalar type and the length must be those of the saved run.
    /// So must the objective, which cannot be checked. The state holds any bounds, and other ones
    /// are refused at the first step. The [`Stopping`](crate::Stopping) may
    /// differ: its counts include the saved run's, and its clock starts now.
    pub fn resume<V: Vector>(self, saved: &SavedState, mut x: V) -> Result<Run<R, V>, StateError> {
        let opened = saved.open(&self, &mut x);
        let group = validated(x.with_group().1)?;
        let (mut machine, entries) = agree(group, opened, StateError::OtherProcess)?;
        let [mut length, token] = [entries.len() as f64, machine.state.sync_token()];
        let mut extremes = [token, -token];
        if let Some(group) = group {
            group.combine(core::slice::from_mut(&mut length), &mut extremes);
        }
        if extremes[0] != -extremes[1] {
            return Err(StateError::OtherProcess);
        }
        let whole = "number of variables in all processes";
        StateError::unless_same(whole, machine.state.dimension, length)?;
        machine.view.open(&mut x).0.copy_from_slice(&entries);
        Ok(Run {
            solver: self,
            x,
            machine,
        })
    }
}
