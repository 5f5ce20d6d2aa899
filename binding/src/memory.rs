//! Allocations that grow with the input. They fail with an error, where `Vec` would end the process.

use affinery::Error;

/// An empty `Vec` with room for `len` items.
pub fn vec_with_room<E>(len: usize) -> Result<Vec<E>, Error> {
    let (mut items, bytes) = (Vec::new(), len.saturating_mul(size_of::<E>()));
    items.try_reserve_exact(len).map_or(Err(Error::OutOfMemory { bytes }), |()| Ok(items))
}

#[inline]
pub fn collected<E>(items: impl ExactSizeIterator<Item = E>) -> Result<Vec<E>, Error> {
    let mut all = vec_with_room(items.len())?;
    all.extend(items);
    Ok(all)
}
