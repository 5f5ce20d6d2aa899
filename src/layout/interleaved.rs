//! The loop for interleaved vertices: each block of records is visited once, for all of its attributes.
//!
//! ```text
//! for each block of records:
//!     copy its bytes to the destination, if that is a second buffer and has bytes that are no attribute
//!     for each attribute:
//!         load it, as a vector per component
//!         run its kernel, up to the division by its length
//!         divide and store the results of the attribute before it
//! ```
//!
//! Beginning one attribute before ending the other gives the CPU work while a square root is under way. For data
//! in memory, the source is prefetched, and the block is assembled in a [`WriteCombiner`], from which it
//! leaves as non-temporal stores.

use super::write_combining::{ROOM, Stage, WriteCombiner};
use super::{Residency, VertexLayout};
use crate::simd::{Lanes, cache, opaque, resize};

/// How many bytes ahead to prefetch records in memory. On Zen 3, 2 to 8 KiB ran alike, and 1 KiB up
/// to a tenth slower.
const PREFETCH_DISTANCE: usize = 4 << 10;

/// In place, longer records have lines that no attribute needs, and are left to the CPU to fetch.
const LONGEST_PREFETCHED: usize = 128;

/// What becomes of each attribute of a block. The methods must be `#[inline(always)]`.
pub trait AttributeSteps<V> {
    fn position(&self, position: [V; 3]) -> [V; 3];
    /// A normal or a tangent, and the length that it still has to be divided by.
    fn normal(&self, normal: [V; 3]) -> ([V; 3], V);
    fn tangent(&self, tangent: [V; 4]) -> ([V; 4], V);
    /// The same two, unless the block needs the slow way.
    fn try_normal(&self, normal: [V; 3]) -> Option<([V; 3], V)>;
    fn try_tangent(&self, tangent: [V; 4]) -> Option<([V; 4], V)>;
    /// Divides the three components from `first` on.
    fn divide<const N: usize>(&self, field: ([V; N], V), first: usize) -> [V; N];
}

/// Takes `blocks` of records through `steps`, and copies their other bytes. After the last block,
/// its first field is computed once more, and the result is dropped.
///
/// # Safety
///
/// The CPU runs `V`, and there is at least one block. So many records may be read at `from` and written
/// at `to`, which are equal or do not overlap. The constants are the format of `layout`, as
/// `Records::format` gives it. No alignment is needed.
#[inline(always)]
pub unsafe fn map<V: Lanes, const N: usize, const NORMAL: bool, const TANGENT: bool>(
    layout: VertexLayout<V::Float>,
    mut from: *const u8,
    mut to: *mut u8,
    blocks: usize,
    residency: Residency,
    steps: &impl AttributeSteps<V>,
) {
    let VertexLayout { stride, position, normal, tangent, .. } = layout;
    let (bytes, moves, in_memory) = (V::WIDTH * stride, from != to, residency == Residency::Memory);
    let non_temporal =
        in_memory && moves && cache::HAS_NON_TEMPORAL && (cache::LINE..=ROOM).contains(&bytes);
    let mut stage = Stage(std::mem::MaybeUninit::uninit());
    let mut combiner =
        if non_temporal { Some(WriteCombiner::<V>::new(&mut stage, to)) } else { None };
    let [normal_at, tangent_at] = [normal.unwrap_or(position), tangent.unwrap_or(position)];
    let (end, copies) = (from.wrapping_add(blocks * bytes), moves && layout.has_gaps());
    let prefetches = in_memory && (moves || stride <= LONGEST_PREFETCHED);
    // SAFETY: each field lies within its record, and no block after the last is loaded. A block
    // in the combiner's room is written throughout, for it is copied there or has no gaps.
    unsafe {
        let mut first = step_first::<V, N>(steps, load(from, position, stride));
        while from != end {
            let (next, mut room) = (from.add(bytes), to);
            if prefetches {
                cache::prefetch_run(from.wrapping_add(PREFETCH_DISTANCE), bytes);
                if let Some(combiner) = &mut combiner {
                    cache::prefetch_page(to);
                    room = combiner.next(bytes);
                }
            }
            if copies {
                copy::<V>(from, room, bytes);
            }
            let (mut normal, mut tangent) =
                ((resize(first.0), first.1), (resize(first.0), first.1));
            if NORMAL {
                normal = steps.normal(load(from, normal_at, stride));
                store(end_first(steps, first), room, position, stride);
            }
            if TANGENT {
                let loaded = load(from, tangent_at, stride);
                if NORMAL {
                    store(steps.divide(normal, 0), room, normal_at, stride);
                } else {
                    store(end_first(steps, first), room, position, stride);
                }
                tangent = steps.tangent(loaded);
            }
            let ahead = load(if next < end { next } else { from }, position, stride);
            if TANGENT {
                store(steps.divide(tangent, 0), room, tangent_at, stride);
            } else if NORMAL {
                store(steps.divide(normal, 0), room, normal_at, stride);
            } else {
                store(end_first(steps, first), room, position, stride);
            }
            (first, from, to) = (step_first(steps, ahead), next, to.add(bytes));
        }
        if let Some(combiner) = combiner {
            combiner.finish();
        }
    }
}

#[inline(always)]
fn step_first<V: Lanes, const N: usize>(
    steps: &impl AttributeSteps<V>,
    field: [V; N],
) -> ([V; N], V) {
    let [x, y, z, a, b, c] = resize(field);
    let ([a, b, c], length) = if N == 6 { steps.normal([a, b, c]) } else { ([a, b, c], a) };
    let [x, y, z] = steps.position([x, y, z]);
    (resize([x, y, z, a, b, c]), length)
}

#[inline(always)]
fn end_first<V: Lanes, const N: usize>(
    steps: &impl AttributeSteps<V>,
    field: ([V; N], V),
) -> [V; N] {
    if N == 6 { steps.divide(field, 3) } else { field.0 }
}

/// # Safety
///
/// The CPU runs `V`. Each of the `V::WIDTH` records from `block` on has `N` floats at `offset`, and
/// those records may be read.
#[inline(always)]
unsafe fn load<V: Lanes, const N: usize>(block: *const u8, offset: usize, stride: usize) -> [V; N] {
    // SAFETY: the caller vouches for the fields, and so for the bytes between them.
    unsafe { V::load_fields(opaque(block.add(offset).cast_mut()), stride) }
}

/// # Safety
///
/// The CPU runs `V`. Each of the `V::WIDTH` records from `block` on has `N` floats at `offset`, and
/// those records may be written.
#[inline(always)]
unsafe fn store<V: Lanes, const N: usize>(
    field: [V; N],
    block: *mut u8,
    offset: usize,
    stride: usize,
) {
    // SAFETY: the caller vouches for the fields, and so for the bytes between them.
    unsafe { V::store_fields(field, opaque(block.add(offset)), stride) }
}

/// The C library would use `rep movsb`, which at some alignments took AMD's cores several times as long
/// as all the rest.
///
/// # Safety
///
/// The CPU runs `V`. `bytes` is at least the size of a vector, and so many may be read at `from` and
/// written at `to`, without overlap.
#[inline(always)]
unsafe fn copy<V: Lanes>(from: *const u8, to: *mut u8, bytes: usize) {
    let (size, last) = (size_of::<V>(), bytes - size_of::<V>());
    let mut done = size - to.addr() % size;
    // SAFETY: no vector begins after `last`. The first and the last overlap the aligned ones.
    unsafe {
        V::load(from).store(to);
        while done < last {
            V::load(from.add(done)).store(opaque(to.add(done)));
            done += size;
        }
        V::load(from.add(last)).store(to.add(last));
    }
}
