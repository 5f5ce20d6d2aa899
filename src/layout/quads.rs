//! The passes for records of four `f32`: XYZI, `Vec3A`, tangents and homogeneous results.
//!
//! A record is one group of a vector, so whole vectors go in and out and nothing crosses a group.

use std::marker::PhantomData;

use super::walk::{Gait, Pass, Step};
use super::{Reader, Route, Writer, prefetch_bytes};
use crate::simd::{Lanes, Quads, resize, rows_of_triples, spread, transpose, triples_of_rows};

const RECORD: usize = size_of::<[f32; 4]>();
const TRIPLE: usize = size_of::<[f32; 3]>();

/// A route of `f32` from records of `STRIDE` bytes into records of 16.
///
/// With three components a record is known only up to the next: the last may end with its field.
pub struct QuadRoute<'a, const I: usize, const O: usize> {
    from: *const u8,
    /// 16, or 12 for packed triples.
    stride: usize,
    to: *mut u8,
    len: usize,
    borrow: PhantomData<&'a mut [u8]>,
}

impl<'a, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Route<'a, R, W, I, O> {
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

    /// The same route, if both sides are records of four `f32` or it is widening.
    #[inline(always)]
    pub fn as_quads(&mut self) -> Option<QuadRoute<'_, I, O>> {
        let stride = if Self::IS_WIDENING { TRIPLE } else { RECORD };
        let (from, to) = (self.reader.spaced(stride)?, self.writer.spaced(RECORD)?);
        Self::IS_F32.then_some(QuadRoute { from, stride, to, len: self.len, borrow: PhantomData })
    }
}

impl<const I: usize, const O: usize> QuadRoute<'_, I, O> {
    /// Puts all vertices, which fill a `V` at least, through `step`.
    ///
    /// Without `SPREAD` it gets a vertex in each lane, in no particular order. With it, it gets a
    /// vertex throughout each group, and the first vector that it returns is the records.
    #[inline(always)]
    pub fn map<V: Lanes + Quads, const SPREAD: bool>(
        self,
        _: V::Isa,
        gait: impl Gait,
        step: &mut impl Step<V, I, O>,
    ) {
        assert!(SPREAD || self.stride == RECORD);
        let len = self.len;
        let pass = Rows::<V, _, I, O, SPREAD> { route: self, step, vector: PhantomData };
        // SAFETY: the vertices are those of the route, and the second argument proves the CPU.
        unsafe { gait.walk(pass, len) }
    }
}

/// A block is four vectors of records, its rows.
struct Rows<'a, V, S, const I: usize, const O: usize, const SPREAD: bool> {
    route: QuadRoute<'a, I, O>,
    step: &'a mut S,
    vector: PhantomData<V>,
}

impl<V: Quads, S: Step<V, I, O>, const I: usize, const O: usize, const SPREAD: bool>
    Rows<'_, V, S, I, O, SPREAD>
{
    /// Needs the CPU and the block. Of triples, the last row is read one float early, so that it
    /// ends with its field.
    #[inline(always)]
    unsafe fn load_row(&self, index: usize, row: usize) -> V {
        let QuadRoute { from, stride, .. } = self.route;
        let early = if I == 3 && row == 3 { size_of::<f32>() } else { 0 };
        // SAFETY: the row lies between the first field of the block and its last.
        unsafe {
            let first = from.add((index + row * V::WIDTH / 4) * stride - early);
            if stride == RECORD { V::load(first) } else { V::gather(first, stride) }
        }
    }

    #[inline(always)]
    fn step_spread(&mut self, mut rows: [V; 4]) -> [V; 4] {
        for row in 0..4 {
            let [a, b, c, d] = spread(rows[row]);
            let vertex = if I == 3 && row == 3 { [b, c, d, d] } else { [a, b, c, d] };
            rows[row] = self.step.step(resize(vertex))[0];
        }
        rows
    }

    /// Needs the block at `to`, with `INNER` the bytes up to the next, and what `STREAM` needs.
    #[inline(always)]
    unsafe fn store_rows<const INNER: bool, const STREAM: bool>(rows: [V; 4], to: *mut u8) {
        for row in 0..4 {
            // SAFETY: only an inner block reads or writes beyond its last field.
            unsafe {
                let to = to.add(row * size_of::<V>());
                if O == 4 {
                    rows[row].put::<STREAM>(to);
                } else if V::WIDTH > 4 && (INNER || row < 3) {
                    rows[row].with_last_of(V::load(to)).store(to);
                } else {
                    rows[row].scatter::<TRIPLE>(to, RECORD);
                }
            }
        }
    }
}

impl<V: Quads, S: Step<V, I, O>, const I: usize, const O: usize, const SPREAD: bool> Pass
    for Rows<'_, V, S, I, O, SPREAD>
{
    /// The rows if `SPREAD`, and else the components.
    type Block = [V; 4];

    const WIDTH: usize = V::WIDTH;
    const AHEAD: bool = !SPREAD && !V::STRUCTURED;
    const COPIES_FOR_FEW: bool = SPREAD;
    const COPY_FOR_CACHE: bool = true;

    #[inline(always)]
    fn lead(&self) -> usize {
        (self.route.to.addr() / RECORD).wrapping_neg() % (V::WIDTH / 4)
    }

    #[inline(always)]
    fn can_stream(&self, lead: usize) -> bool {
        let QuadRoute { from, to, .. } = self.route;
        O == 4 && from != to && (to.addr() + lead * RECORD).is_multiple_of(size_of::<V>())
    }

    #[inline(always)]
    fn prefetch(&self, index: usize) {
        // Asking for a destination that is read too cost a fifth of the speed on Zen 3.
        let QuadRoute { from, stride, .. } = self.route;
        prefetch_bytes(from.wrapping_add(index * stride), V::WIDTH * stride);
    }

    #[inline(always)]
    unsafe fn load(&self, index: usize) -> [V; 4] {
        // SAFETY: `map` saw the CPU proven, and the caller vouches for the block.
        let rows = unsafe {
            if V::STRUCTURED && !SPREAD && I == 4 {
                return V::load_packed(self.route.from.add(index * RECORD));
            }
            [
                self.load_row(index, 0),
                self.load_row(index, 1),
                self.load_row(index, 2),
                self.load_row(index, 3),
            ]
        };
        if SPREAD {
            rows
        } else if I == 3 {
            resize(triples_of_rows(rows))
        } else {
            transpose(rows)
        }
    }

    #[inline(always)]
    unsafe fn finish<const INNER: bool>(&mut self, index: usize, block: [V; 4], stream: bool) {
        // SAFETY: the caller vouches for the block, for the vertex after an inner one, and for
        // streaming.
        unsafe {
            let to = self.route.to.add(index * RECORD);
            let rows = if SPREAD {
                self.step_spread(block)
            } else {
                let components = self.step.step(resize(block));
                if V::STRUCTURED && I == 4 && O == 4 {
                    return V::store_packed::<O, false>(components, to);
                }
                if O == 3 {
                    rows_of_triples(resize(components))
                } else {
                    transpose(resize(components))
                }
            };
            if INNER && stream {
                Self::store_rows::<INNER, true>(rows, to);
            } else {
                Self::store_rows::<INNER, false>(rows, to);
            }
        }
    }
}
