//! Packed rows of three floats or more, to and from lanes that may be more precise.

use crate::Float;
use crate::simd::{Lanes, MAX_WIDTH, Transfer, resize};

/// Up to a vector of rows, as one vector per column. The lanes left over repeat the first row.
#[inline(always)]
pub fn load_rows<V: Lanes<Float = f64>, T: Float, const N: usize>(
    isa: V::Isa,
    rows: &[[T; N]],
) -> [V; N] {
    const { assert!(N >= 3) };
    let mut padded;
    let rows = if rows.len() < V::WIDTH {
        padded = [rows[0]; MAX_WIDTH];
        padded[..rows.len()].copy_from_slice(rows);
        &padded
    } else {
        rows
    };
    let (start, mut columns) = (rows.as_ptr().cast::<T>(), [V::splat(isa, 0.0); N]);
    for piece in 0..N.div_ceil(4) {
        let first = first_of::<N>(piece);
        // SAFETY: `isa` proves the CPU, there is a row for every lane, and a piece is within its row.
        let stored: [T::Stored<V>; 4] = unsafe {
            let (from, stride) = (start.add(first).cast(), size_of::<[T; N]>());
            if N == 3 {
                resize(<T::Stored<V>>::load_packed::<3>(from))
            } else {
                <T::Stored<V>>::load_fields(from, stride)
            }
        };
        for column in 0..N.min(4) {
            columns[first + column] = T::from_stored(isa, stored[column]);
        }
    }
    columns
}

/// Writes the rows that [`load_rows`] reads.
#[inline(always)]
pub fn store_rows<V: Lanes<Float = f64>, T: Float, const N: usize>(
    columns: [V; N],
    rows: &mut [[T; N]],
) {
    const { assert!(N >= 3) };
    let mut padded = (rows.len() < V::WIDTH).then(|| [rows[0]; MAX_WIDTH]);
    let start = padded.as_mut().map_or(rows.as_mut_ptr(), |padded| padded.as_mut_ptr()).cast::<T>();
    for piece in 0..N.div_ceil(4) {
        let first = first_of::<N>(piece);
        let mut stored = [T::to_stored(columns[first]); 4];
        for column in 1..N.min(4) {
            stored[column] = T::to_stored(columns[first + column]);
        }
        // SAFETY: the vectors prove the CPU, there is a row for every lane, and a piece is within it.
        unsafe {
            let (to, stride) = (start.add(first).cast(), size_of::<[T; N]>());
            if N == 3 {
                <T::Stored<V>>::store_packed::<3, false>(resize(stored), to);
            } else {
                <T::Stored<V>>::store_fields(stored, to, stride);
            }
        }
    }
    if let Some(padded) = &padded {
        rows.copy_from_slice(&padded[..rows.len()]);
    }
}

/// A row moves in pieces of four columns, of which the last overlaps the one before.
#[inline(always)]
fn first_of<const N: usize>(piece: usize) -> usize {
    (4 * piece).min(N.saturating_sub(4))
}
