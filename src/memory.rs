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
