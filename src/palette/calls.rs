//! The calls of a batch with many matrices. Each checks its lengths, and goes to the driver.

use bytemuck::Pod;

use super::tiles::AttributeStreams;
use super::{Attribute, BoundMatrices, MatrixSource, VerticesWithMatrices, WithMatrices};
use crate::arithmetic::Arithmetic;
use crate::batch::drive;
use crate::format::Quantity::{Position, UnitVector};
use crate::kernel::{Affine, Bounded, Normal, Tangent};
use crate::layout::{Instanced, Records, Streams, both};
use crate::meaning::{Meaning, Normals, Points, Tangents};
use crate::{Batch, Bounds, Destination, Error, Float, Source};

/// Each call fails before it writes anything: with [`Error::LengthMismatch`] if a source and its destination
/// differ in length; with [`Error::CountMismatch`] or [`Error::UnevenInstances`] unless the
/// [`BoundMatrices`](super::BoundMatrices) are for so many vertices; with [`Error::UnsuitableFormat`];
/// with [`Error::OutOfMemory`] if it has to allocate, and cannot.
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<W: MatrixSource, M: Meaning, A: Arithmetic> Batch<WithMatrices<W, M>, A> {
    /// Transforms `source` into `destination`, which may have another layout.
    pub fn apply<const N: usize>(
        &self,
        source: impl Source<W::Float, N>,
        destination: impl Destination<W::Float, N>,
    ) -> Result<(), Error>
    where
        M: Attribute<N>,
    {
        self.run(
            M::kernel(self.arithmetic),
            Instanced::between(M::QUANTITY, source, self.copies(), destination)?,
        )
    }

    /// Transforms `data` where it lies.
    pub fn apply_in_place<const N: usize>(
        &self,
        data: impl Destination<W::Float, N>,
    ) -> Result<(), Error>
    where
        M: Attribute<N>,
    {
        self.run(M::kernel(self.arithmetic), Instanced::in_place(M::QUANTITY, data)?)
    }

    /// Transforms `source` into a new `Vec`, which is written once and not zeroed first. With
    /// [instances](super::Palette::instances), it holds them all.
    #[allow(unsafe_code, reason = "only a batch knows that it writes all of a stream")]
    pub fn apply_to_vec<const N: usize>(
        &self,
        source: impl Source<W::Float, N>,
    ) -> Result<Vec<[W::Float; N]>, Error>
    where
        M: Attribute<N>,
    {
        let mut results = Vec::new();
        let stream =
            Instanced::to_spare_capacity(M::QUANTITY, source, self.copies(), &mut results)?;
        let len = stream.len();
        self.run(M::kernel(self.arithmetic), stream)?;
        // SAFETY: the stream is the spare capacity, with room for `len` vertices.
        // Matrix sources are sealed, and each has written every vertex of its streams when it returns.
        unsafe { results.set_len(len) };
        Ok(results)
    }

    /// As `apply` for a `Palette<f64>` or a trajectory, from and to either precision: it computes in `f64` and rounds
    /// once. An `f32` palette has no such call, because it has already rounded its translations, by up
    /// to 0.25 m on a map.
    ///
    /// ```
    /// use affinery::{Palette, Transform};
    ///
    /// let poses = Palette::<f64>::new(&[Transform::translation([5_000_000.125, 0.0, 0.0])])?;
    /// let mut on_map = [[0.0_f64; 3]];
    /// poses.runs(&[1])?.points().apply_mixed(&[[1.0_f32, 2.0, 3.0]], &mut on_map)?;
    /// assert_eq!(on_map, [[5_000_001.125, 2.0, 3.0]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    pub fn apply_mixed<T: Float, U: Float, const N: usize>(
        &self,
        source: impl Source<T, N>,
        destination: impl Destination<U, N>,
    ) -> Result<(), Error>
    where
        M: Attribute<N>,
        W: MatrixSource<Float = f64>,
    {
        self.run(
            M::kernel(self.arithmetic),
            Instanced::between(M::QUANTITY, source, self.copies(), destination)?,
        )
    }
}

/// They fail as `apply` does.
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<W: MatrixSource, A: Arithmetic> Batch<WithMatrices<W, Points>, A> {
    /// The exact box around the transformed points, which are not stored. A result that holds a NaN is
    /// left out whole. With none left, there is no box.
    pub fn bounds(
        &self,
        source: impl Source<W::Float, 3>,
    ) -> Result<Option<Bounds<W::Float>>, Error> {
        self.run(
            Bounded(Affine(self.arithmetic)),
            Instanced::to_nowhere(Position, source, self.copies())?,
        )
        .map(Bounds::settle)
    }

    /// `apply` and `bounds` in one pass.
    pub fn apply_with_bounds(
        &self,
        source: impl Source<W::Float, 3>,
        destination: impl Destination<W::Float, 3>,
    ) -> Result<Option<Bounds<W::Float>>, Error> {
        let stream = Instanced::between(Position, source, self.copies(), destination)?;
        self.run(Bounded(Affine(self.arithmetic)), stream).map(Bounds::settle)
    }
}

/// They fail as the calls for one attribute do.
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<W: MatrixSource, A: Arithmetic> Batch<WithMatrices<W, (Points, Normals)>, A> {
    /// Transforms a source of points and one of normals into their destinations, in any layouts.
    pub fn apply(
        &self,
        sources: (impl Source<W::Float, 3>, impl Source<W::Float, 3>),
        destinations: (impl Destination<W::Float, 3>, impl Destination<W::Float, 3>),
    ) -> Result<(), Error> {
        let points = Instanced::between(Position, sources.0, self.copies(), destinations.0)?;
        let normals = Instanced::between(UnitVector, sources.1, self.copies(), destinations.1)?;
        self.run(self.two_kernels(), both(points, normals)?)
    }

    /// [`apply`](Self::apply), and the exact box around the transformed points, in one pass.
    pub fn apply_with_bounds(
        &self,
        sources: (impl Source<W::Float, 3>, impl Source<W::Float, 3>),
        destinations: (impl Destination<W::Float, 3>, impl Destination<W::Float, 3>),
    ) -> Result<Option<Bounds<W::Float>>, Error> {
        let points = Instanced::between(Position, sources.0, self.copies(), destinations.0)?;
        let normals = Instanced::between(UnitVector, sources.1, self.copies(), destinations.1)?;
        self.run(self.two_kernels_with_bounds(), both(points, normals)?).map(Bounds::settle)
    }

    /// Transforms the points and the normals where they lie.
    pub fn apply_in_place(
        &self,
        data: (impl Destination<W::Float, 3>, impl Destination<W::Float, 3>),
    ) -> Result<(), Error> {
        self.run(
            self.two_kernels(),
            both(Instanced::in_place(Position, data.0)?, Instanced::in_place(UnitVector, data.1)?)?,
        )
    }
}

/// They fail as the calls for one attribute do.
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<W: MatrixSource, A: Arithmetic> Batch<WithMatrices<W, (Points, Normals, Tangents)>, A> {
    /// Transforms sources of points, normals and tangents into their destinations, in any layouts.
    pub fn apply(
        &self,
        sources: (impl Source<W::Float, 3>, impl Source<W::Float, 3>, impl Source<W::Float, 4>),
        destinations: (
            impl Destination<W::Float, 3>,
            impl Destination<W::Float, 3>,
            impl Destination<W::Float, 4>,
        ),
    ) -> Result<(), Error> {
        let points = Instanced::between(Position, sources.0, self.copies(), destinations.0)?;
        let normals = Instanced::between(UnitVector, sources.1, self.copies(), destinations.1)?;
        let tangents = Instanced::between(UnitVector, sources.2, self.copies(), destinations.2)?;
        self.run(
            (self.two_kernels(), Tangent(self.arithmetic)),
            both(both(points, normals)?, tangents)?,
        )
    }

    /// [`apply`](Self::apply), and the exact box around the transformed points, in one pass.
    pub fn apply_with_bounds(
        &self,
        sources: (impl Source<W::Float, 3>, impl Source<W::Float, 3>, impl Source<W::Float, 4>),
        destinations: (
            impl Destination<W::Float, 3>,
            impl Destination<W::Float, 3>,
            impl Destination<W::Float, 4>,
        ),
    ) -> Result<Option<Bounds<W::Float>>, Error> {
        let points = Instanced::between(Position, sources.0, self.copies(), destinations.0)?;
        let normals = Instanced::between(UnitVector, sources.1, self.copies(), destinations.1)?;
        let tangents = Instanced::between(UnitVector, sources.2, self.copies(), destinations.2)?;
        let kernels = (self.two_kernels_with_bounds(), Tangent(self.arithmetic));
        self.run(kernels, both(both(points, normals)?, tangents)?).map(Bounds::settle)
    }

    /// Transforms the points, the normals and the tangents where they lie.
    pub fn apply_in_place(
        &self,
        data: (
            impl Destination<W::Float, 3>,
            impl Destination<W::Float, 3>,
            impl Destination<W::Float, 4>,
        ),
    ) -> Result<(), Error> {
        let first_two =
            both(Instanced::in_place(Position, data.0)?, Instanced::in_place(UnitVector, data.1)?)?;
        self.run(
            (self.two_kernels(), Tangent(self.arithmetic)),
            both(first_two, Instanced::in_place(UnitVector, data.2)?)?,
        )
    }
}

/// They fail as the calls for one attribute do, and as those of
/// [`Transform::vertices`](crate::Transform::vertices). Stamps
/// [in the records](crate::Stamps::in_records) are checked here too.
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<W: MatrixSource, A: Arithmetic> Batch<VerticesWithMatrices<W>, A> {
    /// Transforms the records of `source` into `destination`, which gets all other bytes unchanged.
    /// The last record may end with its last attribute, unless it is to be repeated.
    pub fn apply<R: Pod>(&self, source: &[R], destination: &mut [R]) -> Result<(), Error> {
        self.run(Records::between(
            self.meaning.layout,
            source,
            self.meaning.matrices.copies(),
            destination,
        )?)
    }

    /// As `apply`, where the records lie.
    pub fn apply_in_place<R: Pod>(&self, records: &mut [R]) -> Result<(), Error> {
        self.run(Records::in_place(self.meaning.layout, records)?)
    }

    fn run(&self, records: Records<W::Float>) -> Result<(), Error> {
        let matrices = self.meaning.matrices.fit_records(&records)?;
        AttributeStreams::<Affine<A>>::prepare(&records, &matrices)?;
        drive(BoundMatrices(matrices), Affine(self.arithmetic), records, self.settings);
        Ok(())
    }
}

impl<W: MatrixSource, M, A: Arithmetic> Batch<WithMatrices<W, M>, A> {
    fn two_kernels(&self) -> (Affine<A>, Normal<A>) {
        (Affine(self.arithmetic), Normal(self.arithmetic))
    }

    fn two_kernels_with_bounds(&self) -> (Bounded<Affine<A>>, Normal<A>) {
        (Bounded(Affine(self.arithmetic)), Normal(self.arithmetic))
    }

    fn copies(&self) -> usize {
        self.meaning.matrices.copies()
    }

    fn run<K: Copy + Sync, S: AttributeStreams<K>>(
        &self,
        kernel: K,
        streams: S,
    ) -> Result<S::Reduction, Error> {
        let matrices = self.meaning.matrices.fit(streams.len())?;
        streams.prepare(&matrices)?;
        Ok(drive(BoundMatrices(matrices), kernel, streams, self.settings))
    }
}
