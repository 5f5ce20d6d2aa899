//! The pass that serves any two layouts: a vector per component, with a vertex in each lane.

use super::walk::{Gait, Pass, Step};
use super::{Cursor, Reader, Route, Spacing, Writer};
use crate::Float;
use crate::float::Real;
use crate::simd::{Lanes, MIN_WIDTH, Single, Transfer, resize};

/// A [`Step`] that depends on the place of its block.
pub trait NumberedStep<V, const I: usize, const O: usize> {
    /// Must be `#[inline(always)]`.
    fn step_at(&mut self, first: usize, block: [V; I]) -> [V; O];
}

impl<R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Route<'_, R, W, I, O> {
    /// Puts all vertices, which fill a `V` at least, through `step`.
    #[inline(always)]
    pub fn map_blocks<V: Lanes>(self, isa: V::Isa, gait: impl Gait, step: &mut impl Step<V, I, O>) {
        let len = self.len;
        // SAFETY: the vertices are those of the route.
        unsafe { gait.walk(Blocks { route: self, isa, step }, len) }
    }

    /// As `map_blocks`, for a step that is long and differs from block to block, and so is told each
    /// one's first vertex. There is one copy of it.
    ///
    /// A block is stored once the next is computed. So the CPU has work while it waits for the end of
    /// one, and the last may overlap its neighbour.
    #[inline(always)]
    pub fn map_numbered<V: Lanes>(self, isa: V::Isa, step: &mut impl NumberedStep<V, I, O>) {
        let last = self.len.checked_sub(V::WIDTH).expect("a back end gets a block at least");
        // SAFETY: no index is above `last`.
        unsafe {
            // At first the source itself waits, which spares a branch and does no harm in place.
            let (mut index, mut waiting) = (0, (0, resize(load::<V, R, I>(isa, self.reader, 0))));
            loop {
                let block = step.step_at(index, load(isa, self.reader, index));
                store::<V, W, O, false>(self.writer, waiting.0, waiting.1);
                if index == last {
                    return store::<V, W, O, false>(self.writer, index, block);
                }
                (waiting, index) = ((index, block), last.min(index + V::WIDTH));
            }
        }
    }

    /// Puts all vertices, which are fewer than `MIN_WIDTH`, through `step`.
    #[inline(always)]
    pub fn map_singly<T: Float>(self, step: &mut impl Step<Single<T>, I, O>) {
        // Knowing this, the compiler makes no vector loop that would never run.
        assert!(self.len < MIN_WIDTH);
        for index in 0..self.len {
            // SAFETY: the vertex is on the route.
            unsafe {
                let vertex = step.step(load((), self.reader, index));
                store::<_, W, O, false>(self.writer, index, vertex);
            }
        }
    }
}

struct Blocks<'a, V: Lanes, S, R, W, const I: usize, const O: usize> {
    route: Route<'a, R, W, I, O>,
    isa: V::Isa,
    step: &'a mut S,
}

impl<V: Lanes, S: Step<V, I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Pass
    for Blocks<'_, V, S, R, W, I, O>
{
    type Block = [V; I];

    const WIDTH: usize = V::WIDTH;
    const AHEAD: bool = !V::STRUCTURED
        && match size_of::<V::Float>() {
            4 => !matches!(R::SPACING, Spacing::Scattered),
            _ => V::WIDTH > 2 && !S::BRANCHES && R::SPACING.is(24) && W::SPACING.is(24),
        };
    const COPIES_FOR_FEW: bool = size_of::<V::Float>() == 4
        && V::WIDTH > 1
        && matches!((R::SPACING, W::SPACING), (Spacing::Fixed(_), Spacing::Fixed(_)));
    const COPY_FOR_CACHE: bool = Route::<R, W, I, O>::IS_ALIKE;

    /// For the destination, or failing that the source.
    #[inline(always)]
    fn lead(&self) -> usize {
        self.route.writer.lead(V::WIDTH).or(self.route.reader.lead(V::WIDTH)).unwrap_or(0)
    }

    #[inline(always)]
    fn can_stream(&self, lead: usize) -> bool {
        // In place it would read lines with stores to them still unfenced.
        !self.route.in_place && self.route.writer.skip(lead).can_stream(V::WIDTH)
    }

    #[inline(always)]
    fn prefetch(&self, index: usize) {
        self.route.reader.prefetch(index, V::WIDTH);
        if self.route.writer.has_gaps() && !self.route.in_place {
            self.route.writer.prefetch(index, V::WIDTH);
        }
    }

    #[inline(always)]
    unsafe fn load(&self, index: usize) -> [V; I] {
        // SAFETY: the caller vouches for the block.
        unsafe { load(self.isa, self.route.reader, index) }
    }

    #[inline(always)]
    unsafe fn finish<const INNER: bool>(&mut self, index: usize, block: [V; I], stream: bool) {
        let block = self.step.step(block);
        // SAFETY: the caller vouches for the block, and for streaming.
        unsafe {
            if INNER && stream {
                store::<V, W, O, true>(self.route.writer, index, block);
            } else {
                store::<V, W, O, false>(self.route.writer, index, block);
            }
        }
    }
}

/// The vector in which the floats behind `C` travel while `V` computes.
type Stored<C, V> = <<C as Cursor>::Float as Real>::Stored<V>;

/// Whether `Stored<C, V>` has as many lanes as `V`, each the size of a float behind `C`.
const fn lanes_fit<C: Cursor, V: Lanes>() -> bool {
    size_of::<Stored<C, V>>() == V::WIDTH * size_of::<C::Float>()
        && <Stored<C, V> as Transfer>::WIDTH == V::WIDTH
}

/// Needs the right to read `V::WIDTH` vertices from `index` on.
#[inline(always)]
unsafe fn load<V: Lanes, R: Reader<N>, const N: usize>(
    isa: V::Isa,
    reader: R,
    index: usize,
) -> [V; N] {
    const { assert!(lanes_fit::<R, V>()) };
    // SAFETY: the caller vouches for the block, `isa` for the CPU, and the lanes fit.
    let stored = unsafe { reader.load::<Stored<R, V>>(index) };
    let mut block = [R::Float::from_stored(isa, stored[0]); N];
    for component in 1..N {
        block[component] = R::Float::from_stored(isa, stored[component]);
    }
    block
}

/// Needs the right to write `V::WIDTH` vertices from `index` on, and what `STREAM` needs.
#[inline(always)]
unsafe fn store<V: Lanes, W: Writer<N>, const N: usize, const STREAM: bool>(
    writer: W,
    index: usize,
    block: [V; N],
) {
    const { assert!(lanes_fit::<W, V>()) };
    let mut stored = [W::Float::to_stored(block[0]); N];
    for component in 1..N {
        stored[component] = W::Float::to_stored(block[component]);
    }
    // SAFETY: the caller vouches for the block, `block` for the CPU, and the lanes fit.
    unsafe { writer.store::<Stored<W, V>, STREAM>(index, stored) }
}
