//! The calls that store a source's vertices and transform none.

use super::{Plan, Settings, ThreadCode, Work, drive};
use crate::format::Quantity::Direction;
use crate::layout::{Reader, Staged, Stream, TilePlan, Writer};
use crate::{Backend, Destination, Encoded, Error, Float, Morphed, Threads};

impl<T: Float, const N: usize> Morphed<'_, T, N> {
    /// Stores the blended vertices, in any layout. Blended normals and tangents do not have unit length yet; for
    /// that, give the blend to [`normals`](crate::Transform::normals) or [`tangents`](crate::Transform::tangents).
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the destination is as long as the blend; [`Error::UnsuitableFormat`] if it
    /// is octahedral.
    pub fn write_to(&self, destination: impl Destination<T, N>) -> Result<(), Error> {
        self.0.copy_to(destination, Backend::best(), Threads::Auto)
    }

    /// The blended vertices, as [`write_to`](Self::write_to) stores them.
    #[must_use]
    #[allow(clippy::missing_panics_doc, reason = "packed floats of its own length suit any blend")]
    pub fn to_vec(&self) -> Vec<[T; N]> {
        let mut vertices = vec![[T::default(); N]; self.len()];
        self.write_to(&mut vertices).expect("the two are equally long");
        vertices
    }

    /// For the tests and the benchmarks, which choose the back end of [`Encoded::copy_to`].
    #[doc(hidden)]
    #[must_use]
    pub const fn as_encoded(&self) -> Encoded<'_, T, N> {
        self.0
    }
}

impl<T: Float, const N: usize> Encoded<'_, T, N> {
    /// [`Morphed::write_to`] with its settings, for the bindings, the tests and the benchmarks.
    #[doc(hidden)]
    pub fn copy_to(
        self,
        destination: impl Destination<T, N>,
        backend: Backend,
        threads: Threads,
    ) -> Result<(), Error> {
        let settings = Settings { backend, threads: ThreadCode::of(threads) };
        Stream::between(Direction, self, destination).map(|it| drive(Copying, (), it, settings))
    }
}

#[derive(Clone, Copy)]
struct Copying;

impl<T: Float, W: Reader<N> + Writer<N>, const N: usize>
    Work<(), Stream<'_, Staged<'_, T, N>, W, N, N>> for Copying
{
    type Reduction = ();

    fn cost(&self, stream: &Stream<Staged<T, N>, W, N, N>) -> usize {
        stream.cost()
    }

    fn apply(self, (): (), stream: Stream<Staged<T, N>, W, N, N>, plan: Plan) {
        stream.copy(&TilePlan::new(plan.backend, plan.residency));
    }
}
