//! The inner loop for one matrix over one attribute.
//!
//! The matrix is broadcast into registers once, and [`LoopStrategy`] steps over the blocks. What this
//! file chooses is how a block gets into the lanes: by `layout/quads.rs` for records of four `f32`, and
//! by `layout/blocks.rs` for everything else. A job without a direct loop runs this one on its tiles.

use super::driver::{Plan, Settings, Work, drive};
use super::routes::{Matrices, has_direct_loop, is_plain};
use crate::kernel::{Accumulator, Coefficients, Kernel, Prepared, Reduction, Undivided};
use crate::layout::{
    Cursor, LoopStrategy, Reader, Residency, ShortBatch, Spacing, Step, Stream, Streams, TILE,
    TilePlan, Writer,
};
use crate::reference::{Reference, Rounded};
use crate::simd::{Isa, Lanes, Length, Task, Transfer, Twice, Vectorised};
use crate::transform::Matrix;
use crate::{Backend, Float};

/// Runs `kernel` over the whole stream. A short batch leaves the driver nothing to decide, and would
/// take longer to pass through it than to be transformed.
#[inline(always)]
pub fn run<K: Reference<I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize>(
    kernel: K,
    matrix: &Prepared,
    settings: Settings,
    stream: Stream<R, W, I, O>,
) -> K::Reduction {
    let backend = settings.backend;
    if const { Stream::<R, W, I, O>::IS_STAGED } {
        if stream.len() <= TILE {
            return matrix.apply(kernel, stream, Plan { backend, residency: Residency::Cache });
        }
    } else if stream.is_short() {
        return backend.enter(OneMatrixLoop { kernel, matrix, stream, strategy: ShortBatch });
    }
    run_long(kernel, matrix, settings, stream)
}

/// This keeps the driver out of every call site.
#[inline(never)]
fn run_long<K: Reference<I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize>(
    kernel: K,
    matrix: &Prepared,
    settings: Settings,
    stream: Stream<R, W, I, O>,
) -> K::Reduction {
    drive(matrix, kernel, stream, settings)
}

/// The precision that a stream computes in: the wider of its two ends.
pub type Working<R, W> = <<R as Cursor>::Float as Vectorised>::Wider<<W as Cursor>::Float>;

impl<K: Reference<I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize>
    Work<K, Stream<'_, R, W, I, O>> for &Prepared
{
    type Reduction = K::Reduction;

    fn cost(&self, stream: &Stream<R, W, I, O>) -> usize {
        (K::COST + stream.cost()) * size_of::<Working<R, W>>() / size_of::<f32>()
    }

    #[inline(never)]
    fn apply(self, kernel: K, stream: Stream<R, W, I, O>, plan: Plan) -> K::Reduction {
        let (matrix, Plan { backend, residency }) = (self, plan);
        if const { !has_direct_loop::<R, W>(Matrices::Shared) } {
            let (in_cache, mut total) =
                (Plan { backend, residency: Residency::Cache }, K::Reduction::EMPTY);
            let tiles = &TilePlan::new(backend, residency);
            let mut add = |part| total = total.merge(part);
            // In the cache, a side of plain floats needs no stage: the kernel has a direct loop between it and a tile.
            // A destination in memory has its stage, so that one fence serves the non-temporal stores of all tiles.
            if const { is_plain::<W, Working<R, W>>() } && residency == Residency::Cache {
                stream.for_each_decoded_tile::<Working<R, W>>(tiles, |tile| {
                    add(matrix.apply(kernel, tile, in_cache));
                });
            } else if const { is_plain::<R, Working<R, W>>() } {
                let residency =
                    if residency == Residency::Cache { residency } else { Residency::MemoryToTile };
                stream.for_each_tile_to_encode::<Working<R, W>>(tiles, |tile| {
                    add(matrix.apply(kernel, tile, Plan { backend, residency }));
                });
            } else {
                stream.for_each_tile::<Working<R, W>>(tiles, |tile| {
                    add(matrix.apply(kernel, tile, in_cache));
                });
            }
            total
        } else if stream.is_short() {
            backend.enter(OneMatrixLoop { kernel, matrix, stream, strategy: ShortBatch })
        } else {
            backend.enter(OneMatrixLoop { kernel, matrix, stream, strategy: residency })
        }
    }
}

/// Runs `kernel` over a stream that is long and in memory.
#[inline(never)]
pub fn run_in_memory<K: Reference<N, N>, R: Reader<N>, W: Writer<N>, const N: usize>(
    kernel: K,
    matrix: &Matrix,
    stream: Stream<R, W, N, N>,
    backend: Backend,
) -> K::Reduction {
    let matrix = &Prepared::new(*matrix);
    backend.enter(OneMatrixLoop { kernel, matrix, stream, strategy: Residency::Memory })
}

struct OneMatrixLoop<'a, L, K, R, W, const I: usize, const O: usize> {
    kernel: K,
    matrix: &'a Prepared,
    stream: Stream<'a, R, W, I, O>,
    strategy: L,
}

impl<L, K: Reference<I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Task
    for OneMatrixLoop<'_, L, K, R, W, I, O>
where
    L: LoopStrategy,
{
    type Float = Working<R, W>;
    type Output = K::Reduction;

    const IS_FUSED: bool = K::IS_FUSED;
    const LENGTH: Length = match L::LENGTH {
        Length::Short if !Stream::<R, W, I, O>::IS_ALIKE => Length::ShortOnBaseline,
        length => length,
    };

    #[inline(always)]
    fn count(&self) -> usize {
        self.stream.len()
    }

    #[inline(always)]
    fn run<V: Lanes<Float = Self::Float>>(self, isa: V::Isa) -> K::Reduction {
        let mut bound = BoundKernel::new(self.kernel, Coefficients::<V>::new(isa, self.matrix));
        if const { V::WIDTH == 1 } {
            self.stream.map_singly(isa, &mut bound);
        } else {
            self.stream.map_blocks(isa, self.strategy, &mut bound);
        }
        bound.finish()
    }

    // The conditions are constants where they can be, so that no other pass is compiled.
    #[inline(always)]
    fn run_on<S: Isa>(mut self, isa: S) -> K::Reduction {
        let Self { kernel, matrix, strategy, .. } = self;
        if const {
            Stream::<R, W, I, O>::MAY_BE_QUADS
                || Stream::<R, W, I, O>::IS_WIDENING && K::BY_ROW && S::F32::WIDTH <= 8
        } {
            if let Some(quads) = self.stream.as_quads() {
                return if K::BY_ROW {
                    let mut bound = BoundKernel::new(kernel, Coefficients::by_column(isa, matrix));
                    quads.map::<S::F32, true>(isa, strategy, &mut bound);
                    bound.finish()
                } else {
                    let mut bound = BoundKernel::new(kernel, Coefficients::new(isa, matrix));
                    quads.map::<S::F32, false>(isa, strategy, &mut bound);
                    bound.finish()
                };
            }
            if const { Stream::<R, W, I, O>::IS_QUADS || Stream::<R, W, I, O>::IS_WIDENING } {
                unreachable!("the stream's types make it one of quads");
            }
        }
        // NEON has the registers for two vectors, which then share a check. By `benches/model` that
        // pays for planes, and not for packed vertices.
        if const {
            S::F32::STRUCTURED
                && K::BRANCHES
                && size_of::<Self::Float>() == 4
                && matches!((L::LENGTH, R::SPACING), (Length::Long, Spacing::Planes))
        } {
            return self.run::<Twice<<Self::Float as Vectorised>::Vector<S>>>(isa);
        }
        self.run::<<Self::Float as Vectorised>::Vector<S>>(isa)
    }

    #[inline(always)]
    fn run_scalar(self) -> K::Reduction {
        run_reference::<Self::Float, _, I, O>(self.kernel, &self.matrix.exact, self.stream)
    }
}

/// The scalar reference of `kernel` over the whole stream, computed in `T`. Short and long batches share one copy.
#[inline(never)]
pub fn run_reference<T: Float, K: Reference<I, O>, const I: usize, const O: usize>(
    kernel: K,
    matrix: &Matrix,
    mut stream: Stream<impl Reader<I>, impl Writer<O>, I, O>,
) -> K::Reduction {
    let (matrix, mut reduction) = (Rounded::<T>::new(matrix), K::Reduction::EMPTY);
    for index in 0..stream.len() {
        stream.set(index, kernel.vertex(&matrix, stream.get(index), &mut reduction));
    }
    reduction
}

/// A kernel with what it keeps in registers.
pub struct BoundKernel<'a, K: Kernel<I, O>, V: Lanes, const I: usize, const O: usize> {
    pub kernel: K,
    pub coefficients: Coefficients<'a, V>,
    pub accumulator: Accumulator<K::Reduction, V>,
}

impl<'a, K: Kernel<I, O>, V: Lanes, const I: usize, const O: usize> BoundKernel<'a, K, V, I, O> {
    #[inline(always)]
    pub fn new(kernel: K, coefficients: Coefficients<'a, V>) -> Self {
        Self { kernel, accumulator: K::Reduction::start(coefficients.isa()), coefficients }
    }

    #[inline(always)]
    pub fn finish(self) -> K::Reduction {
        K::Reduction::finish(self.accumulator)
    }
}

impl<K: Kernel<I, O>, V: Lanes, const I: usize, const O: usize> Step<V, I, O>
    for BoundKernel<'_, K, V, I, O>
{
    const BRANCHES: bool = K::BRANCHES;
    const DIVIDES: bool = K::DIVIDES;
    const IS_FUSED: bool = K::IS_FUSED;

    #[inline(always)]
    fn begin(&mut self, block: [V; I]) -> Undivided<V, O> {
        self.kernel.begin(&self.coefficients, block, &mut self.accumulator)
    }

    #[inline(always)]
    fn try_begin(&mut self, block: [V; I]) -> Option<Undivided<V, O>> {
        self.kernel.try_begin(&self.coefficients, block, &mut self.accumulator)
    }

    #[inline(always)]
    fn end(&self, undivided: Undivided<V, O>) -> [V; O] {
        self.kernel.end(undivided)
    }
}
