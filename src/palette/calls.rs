//! The calls of a batch with many matrices: check once, and share among threads.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::choice::{BoxedPoints, Kernels};
use super::load::{Load, One, Whole, both, one};
use super::{Attribute, Posed, PosedVertices, Way};
use crate::batch::{Job, Settings, share};
use crate::layout::Cycle;
use crate::meaning::{Meaning, Normals, Points, Tangents};
use crate::{Backend, Batch, Bounds, Destination, Error, Source};

/// Each call fails before it writes anything: with [`Error::LengthMismatch`] if a source and its destination
/// differ in length; with [`Error::CountMismatch`] or [`Error::UnevenInstances`] unless the
/// [`Choice`](super::Choice) is for so many vertices.
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<W: Way, M: Meaning> Batch<Posed<W, M>> {
    /// Transforms `source` into `destination`, which may have another layout.
    pub fn apply<const N: usize>(
        &self,
        source: impl Source<W::Float, N>,
        destination: impl Destination<W::Float, N>,
    ) -> Result<(), Error>
    where
        M: Attribute<N>,
    {
        self.run(self.between::<M, _, _, N>(source, destination)?).map(drop)
    }

    /// Transforms `data` where it lies.
    pub fn apply_in_place<const N: usize>(
        &self,
        data: impl Destination<W::Float, N>,
    ) -> Result<(), Error>
    where
        M: Attribute<N>,
    {
        self.run(one::<M, _, _, N>(Cycle::in_place(data)?)).map(drop)
    }
}

/// They fail as `apply` does.
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<W: Way> Batch<Posed<W, Points>> {
    /// The exact box around the transformed points, which are not stored. A result that holds a NaN is
    /// left out whole. With none left, there is no box.
    pub fn bounds(
        &self,
        source: impl Source<W::Float, 3>,
    ) -> Result<Option<Bounds<W::Float>>, Error> {
        let cycle = Cycle::to_nowhere(source, self.meaning.way.copies())?;
        self.run(one::<BoxedPoints, _, _, 3>(cycle)).map(Bounds::settle)
    }

    /// `apply` and `bounds` in one pass.
    pub fn apply_with_bounds(
        &self,
        source: impl Source<W::Float, 3>,
        destination: impl Destination<W::Float, 3>,
    ) -> Result<Option<Bounds<W::Float>>, Error> {
        self.run(self.between::<BoxedPoints, _, _, 3>(source, destination)?).map(Bounds::settle)
    }
}

/// They fail as the calls for one attribute do.
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<W: Way> Batch<Posed<W, (Points, Normals)>> {
    /// Transforms a source of points and one of normals into their destinations, in any layouts.
    pub fn apply(
        &self,
        sources: (impl Source<W::Float, 3>, impl Source<W::Float, 3>),
        destinations: (impl Destination<W::Float, 3>, impl Destination<W::Float, 3>),
    ) -> Result<(), Error> {
        let points = self.between::<Points, _, _, 3>(sources.0, destinations.0)?;
        self.run(both(points, self.between::<Normals, _, _, 3>(sources.1, destinations.1)?)?)
    }

    /// Transforms the points and the normals where they lie.
    pub fn apply_in_place(
        &self,
        data: (impl Destination<W::Float, 3>, impl Destination<W::Float, 3>),
    ) -> Result<(), Error> {
        let points = one::<Points, _, _, 3>(Cycle::in_place(data.0)?);
        self.run(both(points, one::<Normals, _, _, 3>(Cycle::in_place(data.1)?))?)
    }
}

/// They fail as the calls for one attribute do.
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<W: Way> Batch<Posed<W, (Points, Normals, Tangents)>> {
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
        let points = self.between::<Points, _, _, 3>(sources.0, destinations.0)?;
        let normals = self.between::<Normals, _, _, 3>(sources.1, destinations.1)?;
        let tangents = self.between::<Tangents, _, _, 4>(sources.2, destinations.2)?;
        self.run(both(both(points, normals)?, tangents)?)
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
        let points = one::<Points, _, _, 3>(Cycle::in_place(data.0)?);
        let normals = one::<Normals, _, _, 3>(Cycle::in_place(data.1)?);
        self.run(both(both(points, normals)?, one::<Tangents, _, _, 4>(Cycle::in_place(data.2)?))?)
    }
}

/// They fail as the calls for one attribute do, and as those of
/// [`Transform::vertices`](crate::Transform::vertices).
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<W: Way> Batch<PosedVertices<W>> {
    /// Transforms the records of `source` into `destination`, which gets all other bytes unchanged.
    /// The last record may end with its last attribute, unless it is to be repeated.
    pub fn apply<R: Pod>(&self, source: &[R], destination: &mut [R]) -> Result<(), Error> {
        let (PosedVertices { way, layout }, len) = (self.meaning, size_of_val(source));
        Error::check_copies(source.len(), way.copies(), destination.len())?;
        if way.copies() > 1 && !len.is_multiple_of(layout.stride) {
            return Err(Error::BufferTooShort { len, needed: len.next_multiple_of(layout.stride) });
        }
        self.run(cast_slice(source), destination)
    }

    /// As `apply`, where the records lie.
    pub fn apply_in_place<R: Pod>(&self, records: &mut [R]) -> Result<(), Error> {
        self.run(&[], records)
    }

    fn run<R: Pod>(&self, source: &[u8], destination: &mut [R]) -> Result<(), Error> {
        let PosedVertices { way, layout } = self.meaning;
        layout.check_records(destination)?;
        run(way, Whole::new(layout, source, cast_slice_mut(destination)), self.settings)
    }
}

impl<W: Way, M> Batch<Posed<W, M>> {
    fn between<
        'a,
        A: Kernels<N>,
        S: Source<W::Float, N> + 'a,
        D: Destination<W::Float, N> + 'a,
        const N: usize,
    >(
        &self,
        source: S,
        destination: D,
    ) -> Result<One<'a, A, S::Cursor, D::Cursor, N>, Error> {
        Cycle::between(source, destination, self.meaning.way.copies()).map(one)
    }

    fn run<L: Load<W::Float>>(&self, load: L) -> Result<L::Summary, Error> {
        run(self.meaning.way, load, self.settings)
    }
}

fn run<W: Way, L: Load<W::Float>>(
    way: W,
    load: L,
    settings: Settings,
) -> Result<L::Summary, Error> {
    let way = way.fit(load.len())?;
    Ok(share(Posing { way, load, backend: settings.backend }, settings))
}

struct Posing<W, L> {
    way: W,
    load: L,
    backend: Backend,
}

impl<W: Way, L: Load<W::Float>> Job for Posing<W, L> {
    type Summary = L::Summary;

    fn len(&self) -> usize {
        self.load.len()
    }

    fn cost(&self) -> usize {
        (W::COST + L::COST) * size_of::<W::Float>() / size_of::<f32>()
    }

    fn split_off_front(&mut self, count: usize) -> Self {
        let front = Self { load: self.load.split_off_front(count), ..*self };
        self.way.skip(front.len());
        front
    }

    #[inline(never)]
    fn run_here(self) -> L::Summary {
        self.way.drive(self.load, self.backend)
    }
}
