//! A matrix for each run of consecutive vertices. Instances are equal runs of one source.
//!
//! Entering a back end takes as long as a short run does, so one entry serves all the runs of a tile. For
//! each run, the loop broadcasts its matrix into registers and steps over its blocks as for a short batch.
//! For data in memory it hands a long run to the loop of one matrix.

use super::findings::farthest;
use super::tiles::{AttributeStreams, FindMatrices, TileMatrices, Tiles};
use super::{BoundMatrices, MatrixSource, Palette, Table};
use crate::batch::{BoundKernel, Matrices, Working, run_in_memory, run_reference};
use crate::kernel::{Coefficients, MatrixKind, Reduction, Unrounded};
use crate::layout::{Instanced, Reader, ShortBatch, Spacing, Stream, Streams, TilePlan, Writer};
use crate::reference::Reference;
use crate::simd::{Lanes, Length, Single, Task, align_frame};
use crate::transform::Matrix;
use crate::{Error, Float};

/// From this length on, a run in memory is worth the long loop of one matrix, with its prefetching and its
/// non-temporal stores. On Zen 5 that lost a quarter with 512 vertices, drew with 1024 and won a third with 16 Ki.
/// Prefetching alone gained nothing for shorter runs.
const LONG_RUN: usize = 2048;

/// The matrix source of [`Palette::runs`] and [`Palette::instances`].
#[derive(Clone, Copy, Debug)]
pub struct Runs<'a, T = f32> {
    palette: &'a Palette<T>,
    /// None for instances, which are all of the `typical` length.
    lengths: Option<&'a [usize]>,
    total: usize,
    /// A length that most vertices' runs have at least. It chooses the width of the vectors.
    typical: usize,
    /// The run that is under way, and its vertices that are done.
    run: usize,
    done: usize,
}

impl<T: Float> Palette<T> {
    /// The first `lengths[0]` vertices move by the first matrix, and so on, each to the bits of that
    /// matrix's own batch. A run may be empty.
    ///
    /// ```
    /// use affinery::{Palette, Transform};
    ///
    /// let palette = Palette::new(&[2.0, 3.0, 4.0].map(Transform::uniform_scale))?;
    /// let mut points = [[1.0_f32; 3]; 3];
    /// palette.runs(&[2, 0, 1])?.points().apply_in_place(&mut points)?;
    /// assert_eq!(points, [[2.0; 3], [2.0; 3], [4.0; 3]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::CountMismatch`] unless each matrix has a length; [`Error::OutOfRange`] if their sum
    /// overflows.
    pub fn runs<'a>(&'a self, lengths: &'a [usize]) -> Result<BoundMatrices<Runs<'a, T>>, Error> {
        Error::check_count("lengths, one for each matrix", self.len(), lengths.len())?;
        let (mut total, mut filled, mut least) = (0_usize, 0, usize::MAX);
        for &len in lengths.iter().filter(|&&len| len > 0) {
            let Some(sum) = total.checked_add(len) else {
                return Err(Error::OutOfRange { what: "sum of the lengths", must: "fit a usize" });
            };
            (total, filled, least) = (sum, filled + 1, least.min(len));
        }
        let typical = least.max(total / filled.max(1) / 2);
        Ok(BoundMatrices(Runs { lengths: Some(lengths), total, typical, ..self.instances().0 }))
    }

    /// The whole source moves by each matrix in turn, to the bits of that matrix's own batch. So the
    /// destination is [`len`](Self::len) times as long. In place, each of so many equal parts of the
    /// data moves by its matrix.
    ///
    /// ```
    /// use affinery::{Palette, Transform};
    ///
    /// let palette = Palette::new(&[1.0, 2.0].map(|x| Transform::translation([x, 0.0, 0.0])))?;
    /// let mut all = [[0.0_f32; 3]; 4];
    /// palette.instances().points().apply(&[[0.0; 3], [10.0; 3]], &mut all)?;
    /// assert_eq!(all.map(|point| point[0]), [1.0, 11.0, 2.0, 12.0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    pub fn instances(&self) -> BoundMatrices<Runs<'_, T>> {
        BoundMatrices(Runs { palette: self, lengths: None, total: 0, typical: 0, run: 0, done: 0 })
    }
}

impl<T> Runs<'_, T> {
    /// The next matrix, and how many vertices it moves, which are 1 to `most`. There must be one.
    #[inline(always)]
    fn next(&mut self, most: usize) -> (usize, usize) {
        loop {
            let rest = self.lengths.map_or(self.typical, |lengths| lengths[self.run]) - self.done;
            if rest > most {
                self.done += most;
                return (self.run, most);
            }
            (self.run, self.done) = (self.run + 1, 0);
            if rest > 0 {
                return (self.run - 1, rest);
            }
        }
    }
}

impl<T: Float> MatrixSource for Runs<'_, T> {}

impl<T: Float> FindMatrices for Runs<'_, T> {
    type Float = T;

    const COST: usize = 50;

    fn copies(&self) -> usize {
        if self.lengths.is_some() { 1 } else { self.palette.len() }
    }

    fn fit(self, len: usize) -> Result<Self, Error> {
        if self.lengths.is_some() {
            return Error::check_count("vertices, the sum of the lengths", self.total, len)
                .map(|()| self);
        }
        let typical = len.checked_div(self.copies()).unwrap_or(0);
        if typical * self.copies() != len {
            return Err(Error::UnevenInstances { len, instances: self.copies() });
        }
        Ok(Self { typical, ..self })
    }

    #[inline(always)]
    fn prepare(&self, kind: MatrixKind) -> Result<(), Error> {
        self.palette.table(kind).map(drop)
    }

    fn farthest_matrix(&self) -> Matrix {
        farthest(self.palette.matrices())
    }

    fn skip(&mut self, mut count: usize) {
        while count > 0 {
            count -= self.next(count).1;
        }
    }

    fn feed<K: Copy, S: AttributeStreams<K>>(mut self, tiles: &mut Tiles<K, S>) {
        // Whole runs where they are equal, as the pieces of a short one are slow.
        let whole = S::LONGEST_TILE - S::LONGEST_TILE.checked_rem(self.typical).unwrap_or(0);
        let mut done = 0;
        while let Some(len) = tiles.next_len(if whole > 0 { whole } else { S::LONGEST_TILE }) {
            self.skip(std::mem::replace(&mut done, len));
            tiles.apply(len, &self);
        }
    }
}

impl<T: Float> TileMatrices for Runs<'_, T> {
    type Float = T;

    const MATRICES: Matrices = Matrices::Shared;

    fn run<K: Reference<N, N>, R: Reader<N>, W: Writer<N>, const N: usize>(
        &self,
        kernel: K,
        stream: Instanced<R, W, N>,
        plan: &TilePlan,
    ) -> K::Reduction {
        let (table, runs) =
            (self.palette.table(K::MATRIX).expect("the call has prepared it"), *self);
        plan.backend.enter(RunLoop { kernel, table, runs, stream, plan })
    }
}

struct RunLoop<'a, K, T, R, W, const N: usize> {
    kernel: K,
    table: Table<'a, T>,
    runs: Runs<'a, T>,
    stream: Instanced<'a, R, W, N>,
    plan: &'a TilePlan,
}

/// This keeps the code for one lane out of the loop.
#[inline(never)]
fn short_run_apart<K: Reference<N, N>, T: Float, R: Reader<N>, W: Writer<N>, const N: usize>(
    kernel: K,
    table: Table<T>,
    matrix: usize,
    stream: Stream<R, W, N, N>,
) -> K::Reduction {
    short_run(kernel, table, matrix, stream)
}

#[inline(always)]
fn short_run<K: Reference<N, N>, T: Float, R: Reader<N>, W: Writer<N>, const N: usize>(
    kernel: K,
    table: Table<T>,
    matrix: usize,
    stream: Stream<R, W, N, N>,
) -> K::Reduction {
    let mut bound = BoundKernel::new(kernel, coefficients((), table, matrix));
    stream.map_blocks::<Single<T>>((), ShortBatch, &mut bound);
    bound.finish()
}

#[inline(always)]
fn coefficients<V: Lanes>(
    isa: V::Isa,
    table: Table<'_, V::Float>,
    matrix: usize,
) -> Coefficients<'_, V> {
    let unrounded = table.unrounded.get(matrix).unwrap_or(&[[0.0; 4]; 4]);
    Coefficients::of_rows(isa, &table.entries[matrix].0, Unrounded::Shared(unrounded))
}

impl<K: Reference<N, N>, T: Float, R: Reader<N>, W: Writer<N>, const N: usize> Task
    for RunLoop<'_, K, T, R, W, N>
{
    type Float = T;
    type Output = K::Reduction;

    const LENGTH: Length = Length::Any;
    const IS_FUSED: bool = K::IS_FUSED;

    #[inline(always)]
    fn count(&self) -> usize {
        self.runs.typical
    }

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) -> K::Reduction {
        let Self { kernel, table, mut runs, mut stream, plan } = self;
        align_frame();
        let in_memory = plan.fence.is_some();
        let (mut accumulator, mut reduction) = (K::Reduction::start::<V>(isa), K::Reduction::EMPTY);
        while stream.len() > 0 {
            let (matrix, len) = runs.next(stream.len());
            let run = stream.take(len);
            // That loop would compute `f32` into `f32` in `f32`, even for a palette of `f64`. Fields of records
            // would gain nothing from it, because they get no non-temporal stores.
            if const {
                size_of::<Working<R, W>>() == size_of::<T>()
                    && !matches!(W::SPACING, Spacing::Varying)
            } && in_memory
                && len >= LONG_RUN
            {
                let long = run_in_memory(kernel, &table.exact(matrix), run, plan.backend);
                reduction = reduction.merge(long);
                continue;
            }
            if run.len() < V::WIDTH {
                // Outside the back end's entry, there may be no instruction for fused arithmetic.
                reduction = reduction.merge(if const { K::IS_FUSED } {
                    short_run(kernel, table, matrix, run)
                } else {
                    short_run_apart(kernel, table, matrix, run)
                });
                continue;
            }
            let coefficients = coefficients(isa, table, matrix);
            let mut bound = BoundKernel { kernel, coefficients, accumulator };
            run.map_blocks::<V>(isa, ShortBatch, &mut bound);
            accumulator = bound.accumulator;
        }
        reduction.merge(K::Reduction::finish(accumulator))
    }

    fn run_scalar(mut self) -> K::Reduction {
        let mut reduction = K::Reduction::EMPTY;
        while self.stream.len() > 0 {
            let (index, len) = self.runs.next(self.stream.len());
            let (matrix, run) = (self.table.exact(index), self.stream.take(len));
            reduction = reduction.merge(run_reference::<T, K, N, N>(self.kernel, &matrix, run));
        }
        reduction
    }
}
