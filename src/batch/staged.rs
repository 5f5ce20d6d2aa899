//! Work that has no direct loop at all: it is a function from one tile to another.
//!
//! The function is called through a pointer, once for each tile. So it is compiled once for each precision, and a pair of
//! layouts adds only its decoder and its encoder.

use super::driver::{Plan, Settings, Work, drive};
use super::one_matrix::run_reference;
use crate::kernel::{Coefficients, Prepared};
use crate::layout::{NumberedStep, Reader, Stream, Streams, TilePlan, TileStream, Writer};
use crate::reference::Reference;
use crate::simd::{Isa, Lanes, Length, MAX_WIDTH, Task, Transfer, Twice};
use crate::{Backend, Float};

/// The stage between the decoder and the encoder, for three components.
#[derive(Clone, Copy)]
pub struct TileStage<'a, T> {
    /// It must write every vertex of the tile.
    pub run: &'a (dyn Fn(TileStream<T, 3, 3>, Backend) + Sync),
    /// Picoseconds per vertex, as `Kernel::COST` counts them.
    pub cost: usize,
}

impl<T: Float> TileStage<'_, T> {
    #[inline(never)]
    pub fn drive(self, stream: Stream<impl Reader<3>, impl Writer<3>, 3, 3>, settings: Settings) {
        drive(self, (), stream, settings);
    }
}

impl<T: Float, R: Reader<3>, W: Writer<3>> Work<(), Stream<'_, R, W, 3, 3>> for TileStage<'_, T> {
    type Reduction = ();

    fn cost(&self, stream: &Stream<R, W, 3, 3>) -> usize {
        (self.cost + stream.cost()) * size_of::<T>() / size_of::<f32>()
    }

    #[inline(never)]
    fn apply(self, (): (), stream: Stream<R, W, 3, 3>, Plan { backend, residency }: Plan) {
        stream.for_each_tile(&TilePlan::new(backend, residency), |tile| (self.run)(tile, backend));
    }
}

/// Puts a tile through a kernel. Unlike the loops of `one_matrix.rs`, it has one copy of the kernel for each back end.
#[inline(never)]
pub fn run_on_tile<K: Reference<3, 3, Reduction = ()>, T: Float>(
    kernel: K,
    matrix: &Prepared,
    tile: TileStream<T, 3, 3>,
    backend: Backend,
) {
    backend.enter(TileLoop { kernel, matrix, tile });
}

struct TileLoop<'a, K, T> {
    kernel: K,
    matrix: &'a Prepared,
    tile: TileStream<'a, T, 3, 3>,
}

impl<K: Reference<3, 3, Reduction = ()>, T: Float> Task for TileLoop<'_, K, T> {
    type Float = T;
    type Output = ();

    const LENGTH: Length = Length::Any;

    /// A tile that is too short for two vectors goes vertex by vertex.
    #[inline(always)]
    fn count(&self) -> usize {
        if self.tile.len() < MAX_WIDTH { 1 } else { MAX_WIDTH }
    }

    /// A lens is one long chain of operations, so two vectors go side by side where the lanes allow that.
    #[inline(always)]
    fn run_on<I: Isa>(self, isa: I) {
        if const { 2 * T::Vector::<I>::WIDTH <= MAX_WIDTH } {
            self.run::<Twice<T::Vector<I>>>(isa);
        } else {
            self.run::<T::Vector<I>>(isa);
        }
    }

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) {
        let mut step = TileStep(self.kernel, Coefficients::<V>::new(isa, self.matrix));
        self.tile.map_numbered(isa, None, &mut step);
    }

    fn run_scalar(self) {
        run_reference::<T, _, 3, 3>(self.kernel, &self.matrix.exact, self.tile);
    }
}

struct TileStep<'a, K, V: Lanes>(K, Coefficients<'a, V>);

impl<K: Reference<3, 3, Reduction = ()>, V: Lanes> NumberedStep<V, 3, 3> for TileStep<'_, K, V> {
    #[inline(always)]
    fn step_at(&mut self, _: usize, block: [V; 3]) -> [V; 3] {
        self.0.step(&self.1, block, &mut ())
    }
}
