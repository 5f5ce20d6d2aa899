//! The loop for whole vertices: each block of records is visited once, for all of its attributes.

use super::outflow::{Outflow, ROOM, Stage};
use super::{Reach, VertexLayout};
use crate::simd::{Lanes, cache, opaque, resize};

/// How many bytes ahead to ask for records in memory. On Zen 3, 2 to 8 KiB ran alike, and 1 KiB up
/// to a tenth slower.
const PREFETCHED: usize = 4 << 10;

/// In place, longer records have lines that no attribute needs, and are left to the CPU to fetch.
const LONGEST_PREFETCHED: usize = 128;

/// What becomes of each attribute of a block. The methods must be `#[inline(always)]`.
pub trait Steps<V> {
    fn position(&self, position: [V; 3]) -> [V; 3];
    fn normal(&self, normal: [V; 3]) -> [V; 3];
    fn tangent(&self, tangent: [V; 4]) -> [V; 4];
}

/// Takes `blocks` of records, one at least, through `steps`, and copies their other bytes.
///
/// Needs the CPU, and the right to those records on both sides, which are one or do not overlap.
/// The layout has the fields that `Records::map_blocks` describes.
#[inline(always)]
pub unsafe fn map<V: Lanes, const N: usize, const NORMAL: bool, const TANGENT: bool>(
    layout: VertexLayout<V::Float>,
    from: *const u8,
    to: *mut u8,
    blocks: usize,
    reach: Reach,
    steps: &impl Steps<V>,
) {
    let VertexLayout { stride, position, normal, tangent, .. } = layout;
    let (bytes, moves, far) = (V::WIDTH * stride, from != to, reach == Reach::Memory);
    let streams = far && moves && cache::STREAMS && (cache::LINE..=ROOM).contains(&bytes);
    let mut stage = Stage::new();
    let run = Run {
        offsets: [position, normal.unwrap_or(position), tangent.unwrap_or(position)],
        stride,
        from,
        to,
        end: from.wrapping_add(blocks * bytes),
        copies: moves && layout.has_gaps(),
        prefetches: far && (moves || stride <= LONGEST_PREFETCHED),
        outflow: if streams { Some(Outflow::new(&mut stage, to)) } else { None },
    };
    // SAFETY: the caller vouches for the records and their fields.
    unsafe { run.map::<N, NORMAL, TANGENT>(steps) }
}

/// Whole blocks of records, and what is to be done besides moving their attributes.
struct Run<'a, V> {
    /// Of the position, the normal and the tangent.
    offsets: [usize; 3],
    stride: usize,
    from: *const u8,
    to: *mut u8,
    end: *const u8,
    copies: bool,
    prefetches: bool,
    outflow: Option<Outflow<'a, V>>,
}

impl<V: Lanes> Run<'_, V> {
    /// Needs what [`map`] needs.
    ///
    /// Each field is loaded before the one ahead of it is stored, so that the CPU has work while a
    /// division is under way. After the last block, its first field is computed again, for nothing.
    #[inline(always)]
    unsafe fn map<const N: usize, const NORMAL: bool, const TANGENT: bool>(
        self,
        steps: &impl Steps<V>,
    ) {
        let Self { stride, mut from, mut to, end, copies, prefetches, mut outflow, .. } = self;
        let ([first_at, normal_at, tangent_at], bytes) = (self.offsets, V::WIDTH * stride);
        // SAFETY: each field lies within its record, and no block after the last is loaded. A block
        // in the outflow's room is written throughout, for it is copied there or has no gaps.
        unsafe {
            let mut first = step_first::<V, N>(steps, load(from, first_at, stride));
            while from != end {
                let (next, mut room) = (from.add(bytes), to);
                if prefetches {
                    cache::prefetch_run(from.wrapping_add(PREFETCHED), bytes);
                    if let Some(outflow) = &mut outflow {
                        cache::prefetch_page(to);
                        room = outflow.next(bytes);
                    }
                }
                if copies {
                    copy::<V>(from, room, bytes);
                }
                let (mut normal, mut tangent) = (resize(first), resize(first));
                if NORMAL {
                    normal = load(from, normal_at, stride);
                    store(first, room, first_at, stride);
                    normal = steps.normal(normal);
                }
                if TANGENT {
                    tangent = load(from, tangent_at, stride);
                    if NORMAL {
                        store(normal, room, normal_at, stride);
                    } else {
                        store(first, room, first_at, stride);
                    }
                    tangent = steps.tangent(tangent);
                }
                let ahead = load(if next < end { next } else { from }, first_at, stride);
                if TANGENT {
                    store(tangent, room, tangent_at, stride);
                } else if NORMAL {
                    store(normal, room, normal_at, stride);
                } else {
                    store(first, room, first_at, stride);
                }
                (first, from, to) = (step_first(steps, ahead), next, to.add(bytes));
            }
            if let Some(outflow) = outflow {
                outflow.finish();
            }
        }
    }
}

#[inline(always)]
fn step_first<V: Lanes, const N: usize>(steps: &impl Steps<V>, field: [V; N]) -> [V; N] {
    let [x, y, z, a, b, c] = resize(field);
    let [a, b, c] = if N == 6 { steps.normal([a, b, c]) } else { [a, b, c] };
    let [x, y, z] = steps.position([x, y, z]);
    resize([x, y, z, a, b, c])
}

/// Needs the CPU, and this field in each record of the block.
#[inline(always)]
unsafe fn load<V: Lanes, const N: usize>(block: *const u8, offset: usize, stride: usize) -> [V; N] {
    // SAFETY: the caller vouches for the fields, and so for the bytes between them.
    unsafe { V::load_fields(opaque(block.add(offset).cast_mut()), stride) }
}

/// As [`load`].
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

/// Needs the CPU, and `bytes` on either side, which are a vector's at least.
///
/// The C library would use `rep movsb`, which at some alignments took AMD's cores several times as
/// long as all the rest.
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
