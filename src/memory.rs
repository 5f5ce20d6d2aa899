//! Allocations that grow with the input. They fail with an error, where `Vec` would end the process.

use crate::Error;

/// Makes room for `len` items in all, and keeps those that are there.
#[inline]
pub fn reserve<E>(items: &mut Vec<E>, len: usize) -> Result<(), Error> {
    let outcome = items.try_reserve_exact(len.saturating_sub(items.len()));
    outcome.map_err(|_| Error::OutOfMemory { bytes: len.saturating_mul(size_of::<E>()) })
}

/// An empty `Vec` with room for `len` items.
pub fn vec_with_room<E>(len: usize) -> Result<Vec<E>, Error> {
    let mut items = Vec::new();
    reserve(&mut items, len).map(|()| items)
}

/// Makes room for so many `more` items, in a list that grows step by step.
#[inline]
pub fn grow<E>(items: &mut Vec<E>, more: usize) -> Result<(), Error> {
    let bytes = items.len().saturating_add(more).saturating_mul(size_of::<E>());
    items.try_reserve(more).map_err(|_| Error::OutOfMemory { bytes })
}
