//! Strided fields by way of 128-bit moves and transpositions.
//!
//! That beats the gather instructions, and every instruction set has it.

use super::groups::{Groups, Quads, rows_of_triples, transpose, triples_of_rows};
use super::{MAX_WIDTH, Transfer, components, for_each_component, resize, unaligned, unrolled};

/// `Transfer::load_fields` for `f32`. A field of six is its first four values and its last four.
///
/// # Safety
///
/// Those of [`Transfer::load_fields`].
#[inline(always)]
pub unsafe fn load_quads<V: Quads, const N: usize>(from: *const u8, stride: usize) -> [V; N] {
    // SAFETY: with N = 4 or 6 each read lies within a field. With N = 3 it takes 4 bytes more: the
    // first three of each four fields read towards the next field, and the fourth towards the one
    // before, so that all stay between the first field and the last.
    unsafe {
        if const { N == 3 } {
            resize(triples_of_rows(gather_rows(from, stride, 4)))
        } else if const { N == 4 } {
            resize(transpose(gather_rows(from, stride, 0)))
        } else {
            let [a, b, c, d] = transpose(gather_rows(from, stride, 0));
            let [_, _, e, f] = transpose(gather_rows(from.add(8), stride, 0));
            resize([a, b, c, d, e, f])
        }
    }
}

/// `Transfer::load_fields` for three `f32`, reading nothing between the fields.
///
/// # Safety
///
/// The CPU runs `V`, and the `V::WIDTH` fields of 12 bytes may be read. No alignment is needed.
#[inline(always)]
pub unsafe fn load_bare_triples<V: Transfer>(from: *const u8, stride: usize) -> [V; 3] {
    // Each row is x, y, y, z. The compiler keeps them in registers.
    let mut rows: [wide::f64x2; MAX_WIDTH] = bytemuck::Zeroable::zeroed();
    // SAFETY: each read lies within a field, and there is a row for every lane.
    unsafe {
        unrolled!(lane < V::WIDTH, {
            let xy = from.add(lane * stride);
            rows[lane] = [unaligned::read::<f64>(xy), unaligned::read(xy.add(4))].into();
        });
        let [x, y, _, z] = V::load_fields(rows.as_ptr().cast(), size_of::<wide::f64x2>());
        [x, y, z]
    }
}

/// `Transfer::store_fields` for `f32`.
///
/// # Safety
///
/// Those of [`Transfer::store_fields`].
#[inline(always)]
pub unsafe fn store_quads<V: Quads, const N: usize>(
    components: [V; N],
    to: *mut u8,
    stride: usize,
) {
    let [a, b, c, d, e, f] = resize(components);
    // SAFETY: each write lies within a field.
    unsafe {
        if const { N == 3 } {
            scatter_rows::<V, 12>(rows_of_triples([a, b, c]), to, stride);
        } else {
            scatter_rows::<V, 16>(transpose([a, b, c, d]), to, stride);
        }
        if const { N == 6 } {
            scatter_rows::<V, 16>(transpose([c, d, e, f]), to.add(8), stride);
        }
    }
}

/// Reads 16 bytes of vertex `row + 4 * group` into each group of each row, those of the last row
/// `early` bytes sooner.
///
/// # Safety
///
/// The CPU runs `V`, and those bytes may be read.
#[inline(always)]
unsafe fn gather_rows<V: Quads>(from: *const u8, stride: usize, early: usize) -> [V; 4] {
    let step = 4 * stride;
    // SAFETY: these are the bytes that the caller vouches for.
    unsafe {
        [
            V::gather(from, step),
            V::gather(from.add(stride), step),
            V::gather(from.add(2 * stride), step),
            V::gather(from.add(3 * stride - early), step),
        ]
    }
}

/// Writes `BYTES` of vertex `row + 4 * group` from each group of each row.
///
/// # Safety
///
/// Those bytes may be written.
#[inline(always)]
unsafe fn scatter_rows<V: Quads, const BYTES: usize>(rows: [V; 4], to: *mut u8, stride: usize) {
    // SAFETY: these are the bytes that the caller vouches for.
    unsafe {
        for_each_component!(row < 4, rows[row].scatter::<BYTES>(to.add(row * stride), 4 * stride))
    }
}

/// Where the pairs of a field of `N` values begin. With three, the two pairs share y.
#[inline(always)]
const fn first_of_pair<const N: usize>(pair: usize) -> usize {
    if N == 3 { pair } else { 2 * pair }
}

/// `Transfer::load_fields` for `f64`, two values at a time.
///
/// # Safety
///
/// Those of [`Transfer::load_fields`].
#[inline(always)]
pub unsafe fn load_pairs<V: Groups, const N: usize>(from: *const u8, stride: usize) -> [V; N] {
    let pairs: [[V; 2]; 3] = components!(pair < 3, {
        let first = first_of_pair::<N>(if 2 * pair < N { pair } else { 0 });
        // SAFETY: each read lies within one field.
        let (even, odd) = unsafe {
            (
                V::gather(from.add(8 * first), 2 * stride),
                V::gather(from.add(8 * first + stride), 2 * stride),
            )
        };
        [even.zip_low(odd), even.zip_high(odd)]
    });
    let [[a, b], [c, d], [e, f]] = pairs;
    if const { N == 3 } { resize([a, b, d]) } else { resize([a, b, c, d, e, f]) }
}

/// `Transfer::store_fields` for `f64`, in the pieces that [`load_pairs`] reads.
///
/// # Safety
///
/// Those of [`Transfer::store_fields`].
#[inline(always)]
pub unsafe fn store_pairs<V: Groups, const N: usize>(
    components: [V; N],
    to: *mut u8,
    stride: usize,
) {
    for_each_component!(pair < N.div_ceil(2), {
        let first = first_of_pair::<N>(pair);
        let (a, b) = (components[first], components[first + 1]);
        // SAFETY: each write lies within one field.
        unsafe {
            a.zip_low(b).scatter::<16>(to.add(8 * first), 2 * stride);
            a.zip_high(b).scatter::<16>(to.add(8 * first + stride), 2 * stride);
        }
    });
}
