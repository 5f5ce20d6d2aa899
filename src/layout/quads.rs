//! The passes for records of four `f32`: XYZI, `Vec3A`, tangents and homogeneous results.
//!
//! A record fills one 128-bit group of a vector, so whole vectors are loaded and stored, and no shuffle
//! crosses from one group to another. A block is four such vectors, and there are two ways to compute it:
//!
//! - Transpose each group of the four, which gives a vector per component with the vertices in some order;
//!   run the kernel; and transpose back.
//! - For a plain matrix product, broadcast each component across its group and multiply by a column of the
//!   matrix. The sum is already in the order of the records.

use std::marker::PhantomData;

use super::loops::{LoopStrategy, PREFETCH_DISTANCE, Pass, Step};
use super::{Reader, Stream, Writer, prefetch_bytes};
use crate::simd::{Lanes, Quads, broadcast, resize, rows_of_triples, transpose, triples_of_rows};

const RECORD: usize = size_of::<[f32; 4]>();
const TRIPLE: usize = size_of::<[f32; 3]>();

/// A stream of `f32` from records of `STRIDE` bytes into records of 16.
///
/// With three components a record is known only up to the next: the last may end with its field.
pub struct QuadStream<'a, const I: usize, const O: usize> {
    from: *const u8,
    /// 16, or 12 for packed triples.
    stride: usize,
    to: *mut u8,
    len: usize,
    borrow: PhantomData<&'a mut [u8]>,
}

impl<'a, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Stream<'a, R, W, I, O> {
    /// Whether both sides are `f32`, with no outcode beside them.
    const IS_F32: bool = size_of::<R::Float>() == 4 && size_of::<W::Float>() == 4 && O <= 4;

    /// Whether both sides can be records of four `f32`.
    pub const MAY_BE_QUADS: bool =
        Self::IS_F32 && R::SPACING.may_be(RECORD) && W::SPACING.may_be(RECORD);

    /// Whether they always are.
    pub const IS_QUADS: bool = Self::IS_F32 && R::SPACING.is(RECORD) && W::SPACING.is(RECORD);

    /// Whether packed triples of `f32` become packed quadruples.
    pub const IS_WIDENING: bool =
        Self::IS_F32 && R::SPACING.is(TRIPLE) && W::SPACING.is(RECORD) && O == 4;

    /// The same stream, if both sides are records of four `f32` or it is widening.
    #[inline(always)]
    pub fn as_quads(&mut self) -> Option<QuadStream<'_, I, O>> {
        let stride = if Self::IS_WIDENING { TRIPLE } else { RECORD };
        let (from, to) = (self.reader.spaced(stride)?, self.writer.spaced(RECORD)?);
        Self::IS_F32.then_some(QuadStream { from, stride, to, len: self.len, borrow: PhantomData })
    }
}

impl<const I: usize, const O: usize> QuadStream<'_, I, O> {
    /// Puts all vertices, which fill a `V` at least, through `step`.
    ///
    /// Without `BROADCAST` it gets a vertex in each lane, in no particular order. With it, it gets a
    /// vertex throughout each group, and the first vector that it returns is the records.
    #[inline(always)]
    pub fn map<V: Lanes + Quads, const BROADCAST: bool>(
        self,
        _: V::Isa,
        strategy: impl LoopStrategy,
        step: &mut impl Step<V, I, O>,
    ) {
        assert!(BROADCAST || self.stride == RECORD);
        let len = self.len;
        let pass = QuadPass::<V, _, I, O, BROADCAST> { stream: self, step, vector: PhantomData };
        // SAFETY: the vertices are those of the stream, and the second argument proves the CPU.
        unsafe { strategy.run_loop(pass, len) }
    }
}

/// A block is four vectors of records, its rows.
struct QuadPass<'a, V, S, const I: usize, const O: usize, const BROADCAST: bool> {
    stream: QuadStream<'a, I, O>,
    step: &'a mut S,
    vector: PhantomData<V>,
}

impl<V: Quads, S: Step<V, I, O>, const I: usize, const O: usize, const BROADCAST: bool>
    QuadPass<'_, V, S, I, O, BROADCAST>
{
    /// Of triples, the last row is read one float early, so that it ends with its field.
    ///
    /// # Safety
    ///
    /// The CPU runs `V`, and the block at `index` may be read.
    #[inline(always)]
    unsafe fn load_row(&self, index: usize, row: usize) -> V {
        let QuadStream { from, stride, .. } = self.stream;
        let early = if I == 3 && row == 3 { size_of::<f32>() } else { 0 };
        // SAFETY: the row lies between the first field of the block and its last.
        unsafe {
            let first = from.add((index + row * V::WIDTH / 4) * stride - early);
            if stride == RECORD { V::load(first) } else { V::gather(first, stride) }
        }
    }

    #[inline(always)]
    fn step_broadcast(&mut self, mut rows: [V; 4]) -> [V; 4] {
        for row in 0..4 {
            let [a, b, c, d] = broadcast(rows[row]);
            let vertex = if I == 3 && row == 3 { [b, c, d, d] } else { [a, b, c, d] };
            rows[row] = self.step.step(resize(vertex))[0];
        }
        rows
    }

    /// # Safety
    ///
    /// The block at `to` may be read and written, and with `INNER` so may the bytes up to the next
    /// block. With `NON_TEMPORAL`, `to` is a multiple of the size of `V`, and this thread calls
    /// `cache::fence` before anyone touches those bytes again.
    #[inline(always)]
    unsafe fn store_rows<const INNER: bool, const NON_TEMPORAL: bool>(rows: [V; 4], to: *mut u8) {
        for row in 0..4 {
            // SAFETY: only an inner block reads or writes beyond its last field.
            unsafe {
                let to = to.add(row * size_of::<V>());
                if O == 4 {
                    rows[row].put::<NON_TEMPORAL>(to);
                } else if V::WIDTH > 4 && (INNER || row < 3) {
                    rows[row].with_last_of(V::load(to)).store(to);
                } else {
                    rows[row].scatter::<TRIPLE>(to, RECORD);
                }
            }
        }
    }
}

impl<V: Quads, S: Step<V, I, O>, const I: usize, const O: usize, const BROADCAST: bool> Pass
    for QuadPass<'_, V, S, I, O, BROADCAST>
{
    /// The rows if `BROADCAST`, and else the components.
    type Block = [V; 4];
    /// Likewise, and the divisor that the components still need.
    type Results = ([V; 4], V);

    const WIDTH: usize = V::WIDTH;
    const PIPELINED: bool = !BROADCAST && !V::STRUCTURED;
    const DELAYS_STORES: bool = Self::PIPELINED && S::DIVIDES;
    const SPECIALISES_SHORT: bool = BROADCAST;
    const SPECIALISES_CACHED: bool = true;

    #[inline(always)]
    fn peel(&self) -> usize {
        (self.stream.to.addr() / RECORD).wrapping_neg() % (V::WIDTH / 4)
    }

    #[inline(always)]
    fn can_bypass_cache(&self, peel: usize) -> bool {
        let QuadStream { from, to, .. } = self.stream;
        O == 4 && from != to && (to.addr() + peel * RECORD).is_multiple_of(size_of::<V>())
    }

    #[inline(always)]
    fn prefetch(&self, index: usize) {
        // Asking for a destination that is read too cost a fifth of the speed on Zen 3.
        let QuadStream { from, stride, .. } = self.stream;
        prefetch_bytes(from.wrapping_add((index + PREFETCH_DISTANCE) * stride), V::WIDTH * stride);
    }

    #[inline(always)]
    unsafe fn load(&self, index: usize) -> [V; 4] {
        // SAFETY: `map` saw the CPU proven, and the caller vouches for the block.
        let rows = unsafe {
            if V::STRUCTURED && !BROADCAST && I == 4 {
                return V::load_packed(self.stream.from.add(index * RECORD));
            }
            [
                self.load_row(index, 0),
                self.load_row(index, 1),
                self.load_row(index, 2),
                self.load_row(index, 3),
            ]
        };
        if BROADCAST {
            rows
        } else if I == 3 {
            resize(triples_of_rows(rows))
        } else {
            transpose(rows)
        }
    }

    #[inline(always)]
    fn compute(&mut self, block: [V; 4]) -> Self::Results {
        if BROADCAST {
            return (self.step_broadcast(block), block[0]);
        }
        let (components, divisor) = self.step.begin(resize(block));
        (resize(components), divisor)
    }

    #[inline(always)]
    fn placeholder(block: [V; 4]) -> Self::Results {
        (block, block[0])
    }

    #[inline(always)]
    unsafe fn store<const INNER: bool>(
        &self,
        index: usize,
        (results, divisor): Self::Results,
        non_temporal: bool,
    ) {
        let results =
            if BROADCAST { results } else { resize(self.step.end((resize(results), divisor))) };
        // SAFETY: the caller vouches for the block, for the vertex after an inner one, and for
        // a non-temporal store.
        unsafe {
            let to = self.stream.to.add(index * RECORD);
            let rows = if BROADCAST {
                results
            } else if V::STRUCTURED && I == 4 && O == 4 {
                return V::store_packed::<4, false>(results, to);
            } else if O == 3 {
                rows_of_triples(resize(results))
            } else {
                transpose(results)
            };
            if INNER && non_temporal {
                Self::store_rows::<INNER, true>(rows, to);
            } else {
                Self::store_rows::<INNER, false>(rows, to);
            }
        }
    }
}
