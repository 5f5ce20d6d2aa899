//! The public calls of one matrix, and the driver that every call goes through.

mod bounds;
mod clip;
mod copying;
mod crop;
mod deltas;
mod driver;
mod filter;
mod findings;
mod indices;
pub mod meaning;
mod one_attribute;
mod one_matrix;
mod picked;
mod returned;
mod routes;
mod selection;
mod splats;
mod staged;
mod threads;
mod together;
mod vertices;

pub(crate) use driver::{Plan, Settings, Work, drive};
pub(crate) use filter::{FILTER_TILE, Filter, FilterMatrices, check_indices, longest_tile, pick};
pub(crate) use findings::precision_findings;
pub(crate) use indices::as_range;
pub(crate) use one_matrix::{BoundKernel, Working, run, run_in_memory, run_reference};
pub(crate) use routes::{Matrices, has_direct_loop};
pub(crate) use selection::{Selection, as_floats, compact_records, whole_records};
pub(crate) use staged::{TileStage, run_on_tile};
pub(crate) use threads::ThreadCode;
pub use threads::Threads;

use crate::arithmetic::{Arithmetic, Fused, Unfused};
use crate::layout::Stream;
use crate::{Backend, Destination, Error, Float, Source};
use meaning::{Fusable, Maps, Meaning};

/// A transform made ready for data of one [meaning], with a choice of back end and threads.
///
/// [`Transform::points`](crate::Transform::points) and its neighbours make one. It is `Copy`, and
/// serves any number of calls.
///
/// ```
/// use affinery::{Backend, Threads, Transform};
///
/// let batch = Transform::translation([1.0, 0.0, 0.0]).points();
/// let source = vec![[1.0_f32, 2.0, 3.0]; 1000];
/// let (mut fast, mut plain) = (vec![[0.0; 3]; 1000], vec![[0.0; 3]; 1000]);
///
/// batch.apply(&source, &mut fast)?;
/// batch.backend(Backend::SCALAR).threads(Threads::Single).apply(&source, &mut plain)?;
/// assert_eq!(fast, plain);
/// # Ok::<(), affinery::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use = "a batch does nothing until it is applied"]
pub struct Batch<M, A = Unfused> {
    pub(crate) meaning: M,
    pub(crate) arithmetic: A,
    pub(crate) settings: Settings,
}

impl<M> Batch<M> {
    #[inline]
    pub(crate) fn new(meaning: M) -> Self {
        let settings =
            Settings { backend: Backend::best(), threads: ThreadCode::of(Threads::Auto) };
        Self { meaning, arithmetic: Unfused, settings }
    }

    /// The same batch with fused multiply-add, and one reciprocal in place of three divisions. With AVX2 or NEON
    /// it is faster for packed points, normals, projections and skinning. With AVX-512 it may not be.
    ///
    /// Its last bits differ from the default's, and a normal along an axis may come out one step short of 1.
    /// They are again the same on every CPU and back end. Where there is no such instruction, as on x86-64
    /// before AVX2 and in WebAssembly, it is many times slower than the default.
    ///
    /// ```
    /// let mut normals = [[3.0_f32, 0.0, 4.0], [0.0; 3]];
    /// affinery::Transform::uniform_scale(2.0).normals()?.fused().apply_in_place(&mut normals);
    /// assert_eq!(normals, [[0.6, 0.0, 0.8], [0.0; 3]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    #[inline]
    pub fn fused(self) -> Batch<M, Fused>
    where
        M: Fusable,
    {
        self.in_arithmetic()
    }

    /// For the bindings to other languages, which write each call once for both arithmetics.
    #[doc(hidden)]
    #[inline(always)]
    pub fn in_arithmetic<A: Arithmetic>(self) -> Batch<M, A>
    where
        M: Fusable,
    {
        Batch { meaning: self.meaning, arithmetic: A::default(), settings: self.settings }
    }
}

impl<M, A> Batch<M, A> {
    /// Runs on this back end instead of [`Backend::best`]. The results are the same.
    #[inline]
    pub fn backend(mut self, backend: Backend) -> Self {
        self.settings.backend = backend;
        self
    }

    /// Says whether large batches may use several threads. The results are the same.
    #[inline]
    pub fn threads(mut self, threads: Threads) -> Self {
        self.settings.threads = ThreadCode::of(threads);
        self
    }
}

impl<M: Meaning, A: Arithmetic> Batch<M, A> {
    /// Transforms `source` into `destination`, which may have another layout.
    ///
    /// ```
    /// use affinery::{SoaBuffer, Transform};
    ///
    /// let mut planes = SoaBuffer::zeroed(1);
    /// Transform::uniform_scale(2.0).points().apply(&[[1.0_f32, 2.0, 3.0]], &mut planes)?;
    /// assert_eq!(planes.planes(), [[2.0], [4.0], [6.0]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless both sides, and all their planes, are equally long;
    /// [`Error::UnsuitableFormat`].
    #[inline(always)]
    pub fn apply<T: Float, const I: usize, const O: usize>(
        &self,
        source: impl Source<T, I>,
        destination: impl Destination<T, O>,
    ) -> Result<(), Error>
    where
        M: Maps<I, O>,
    {
        self.apply_mixed(source, destination)
    }

    /// As [`apply`](Self::apply), from `f64` into `f32` or from `f32` into `f64`: it computes in
    /// `f64` and rounds once.
    ///
    /// ```
    /// let survey = [[5_000_000.123_f64, 0.0, 0.0]];
    /// let mut local = [[0.0_f32; 3]];
    /// affinery::Transform::translation([-5e6, 0.0, 0.0]).points().apply_mixed(&survey, &mut local)?;
    /// assert!((local[0][0] - 0.123).abs() < 1e-8);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless both sides, and all their planes, are equally long;
    /// [`Error::UnsuitableFormat`].
    #[inline(always)]
    pub fn apply_mixed<T: Float, U: Float, const I: usize, const O: usize>(
        &self,
        source: impl Source<T, I>,
        destination: impl Destination<U, O>,
    ) -> Result<(), Error>
    where
        M: Maps<I, O>,
    {
        self.meaning.run(
            self.arithmetic,
            self.settings,
            Stream::between(M::QUANTITY, source, destination)?,
        );
        Ok(())
    }

    /// Transforms `data` where it lies.
    ///
    /// ```
    /// let mut points = vec![[1.0_f32, 2.0, 3.0]];
    /// affinery::Transform::uniform_scale(2.0).points().apply_in_place(&mut points);
    /// assert_eq!(points, [[2.0, 4.0, 6.0]]);
    /// ```
    ///
    /// # Panics
    ///
    /// Before it writes anything, where [`try_apply_in_place`](Self::try_apply_in_place) fails.
    #[inline(always)]
    #[track_caller]
    pub fn apply_in_place<T: Float, const N: usize>(&self, data: impl Destination<T, N>)
    where
        M: Maps<N, N>,
    {
        self.meaning.run(
            self.arithmetic,
            self.settings,
            or_panic(Stream::in_place(M::QUANTITY, data)),
        );
    }

    /// As [`apply_in_place`](Self::apply_in_place), for data whose format you do not know in advance.
    ///
    /// # Errors
    ///
    /// [`Error::UnsuitableFormat`]; [`Error::LengthMismatch`] for planes of your own that differ in length.
    #[inline(always)]
    pub fn try_apply_in_place<T: Float, const N: usize>(
        &self,
        data: impl Destination<T, N>,
    ) -> Result<(), Error>
    where
        M: Maps<N, N>,
    {
        Stream::in_place(M::QUANTITY, data)
            .map(|stream| self.meaning.run(self.arithmetic, self.settings, stream))
    }
}

/// For calls on one buffer, which can fail only if that cannot hold their vertices at all.
#[inline]
#[track_caller]
fn or_panic<R>(stream: Result<R, Error>) -> R {
    match stream {
        Ok(stream) => stream,
        Err(error) => panic!("{error}"),
    }
}
