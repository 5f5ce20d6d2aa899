//! The short way back into binary records, for three consecutive floats that are all in range, or
//! all NaN as in the holes of an organised cloud.
//!
//! The loops over numbers have no branch, so the compiler turns them into vectors.

use crate::file::format::{Scalar, VectorColumn};

/// Vectors that are rounded at a time, and wait in the first cache for their records.
const TILE: usize = 256;

/// Fewer are not worth clearing a tile for.
const LEAST: usize = 8;

/// Returns the most that rounding changed a point by, or `None` with nothing stored.
pub fn store(
    table: VectorColumn,
    before: &[[f64; 3]],
    after: &[[f64; 3]],
    bytes: &mut [u8],
) -> Option<f64> {
    if after.len() < LEAST {
        return None;
    }
    let values = after.as_flattened();
    let is_fit = |most: f64| values.iter().fold(true, |all, value| all & (value.abs() <= most));
    let is_fit_or_hole = |most: f64| {
        let pairs = before.as_flattened().iter().zip(values);
        pairs
            .fold(true, |all, (old, new)| all & ((new.abs() <= most) | old.is_nan() & new.is_nan()))
    };
    let fits = |most: f64| is_fit(most) || is_fit_or_hole(most);
    if table.is_packed(Scalar::F32) && fits(f32::MAX.into()) {
        store_as(table, before, after, bytes, |before, after| {
            changed(before as f32, after as f32).to_le_bytes()
        });
        Some(if table.attribute.is_point() { greatest_rounding(values) } else { 0.0 })
    } else if table.is_packed(Scalar::F64) && fits(f64::MAX) {
        store_as(table, before, after, bytes, |before, after| changed(before, after).to_le_bytes());
        Some(0.0)
    } else {
        None
    }
}

/// A zero that stays one keeps its sign.
#[inline(always)]
fn changed<T: PartialEq>(before: T, after: T) -> T {
    if after == before { before } else { after }
}

fn store_as<const SIZE: usize>(
    table: VectorColumn,
    before: &[[f64; 3]],
    after: &[[f64; 3]],
    bytes: &mut [u8],
    encode: impl Fn(f64, f64) -> [u8; SIZE],
) {
    let mut fields = [[[0; SIZE]; 3]; TILE];
    let tiles = before.chunks(TILE).zip(after.chunks(TILE));
    for (records, (before, after)) in bytes.chunks_mut(TILE * table.run.stride).zip(tiles) {
        let values = before.as_flattened().iter().zip(after.as_flattened());
        for (stored, (&before, &after)) in fields.as_flattened_mut().iter_mut().zip(values) {
            *stored = encode(before, after);
        }
        let records = records.chunks_exact_mut(table.run.stride).zip(&fields).zip(after);
        // A NaN spreads to the whole vector, so a hole was one throughout. It keeps its bits.
        for ((record, field), _) in records.filter(|(_, after)| !after[0].is_nan()) {
            record[table.offsets[0]..][..3 * SIZE].copy_from_slice(field.as_flattened());
        }
    }
}

fn greatest_rounding(values: &[f64]) -> f64 {
    let mut greatest = [0.0; 8];
    let mut note = |values: &[f64]| {
        for (greatest, &value) in greatest.iter_mut().zip(values) {
            let error = (f64::from(value as f32) - value).abs();
            *greatest = if error > *greatest { error } else { *greatest };
        }
    };
    let (whole, rest) = values.as_chunks::<8>();
    whole.iter().for_each(|values| note(values));
    note(rest);
    greatest.into_iter().fold(0.0, f64::max)
}
