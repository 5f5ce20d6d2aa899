//! One matrix over several attributes in buffers of their own.
//!
//! The attributes take turns, a few tiles at a time. So a destination that interleaves them passes
//! through memory once.

use super::one_attribute::sealed::{Dispatch, Sealed};
use super::one_attribute::{Fusable, Normals, Points, Tangents};
use super::{Batch, Plan, Settings, ThreadCode, Work, drive};
use crate::arithmetic::{Arithmetic, Unfused};
use crate::format::Quantity::{Position, UnitVector};
use crate::kernel::{Affine, Kernel, Normal, Reduction, Tangent};
use crate::layout::{LONGEST_TILE, Reader, Stream, Streams, Writer, both};
use crate::{Bounds, Destination, Error, Float, Source, Transform};

/// The vertices of one turn. Their records stay in the second-level cache until the next attribute's turn.
const TURN: usize = 4 * LONGEST_TILE;

impl Transform {
    /// For positions and normals in buffers of their own, in one pass. [`InterleavedMut`](crate::InterleavedMut)
    /// has an example.
    ///
    /// # Errors
    ///
    /// [`Error::NotAffine`] for a projection.
    pub fn points_and_normals(self) -> Result<Batch<(Points, Normals)>, Error> {
        Ok(Batch::new((self.points().meaning, self.normals()?.meaning)))
    }

    /// As [`points_and_normals`](Self::points_and_normals), with a third buffer for tangents.
    ///
    /// # Errors
    ///
    /// [`Error::NotAffine`] for a projection.
    pub fn points_normals_and_tangents(self) -> Result<Batch<(Points, Normals, Tangents)>, Error> {
        Ok(Batch::new((self.points().meaning, self.normals()?.meaning, self.tangents()?.meaning)))
    }
}

impl Sealed for (Points, Normals) {}
impl Fusable for (Points, Normals) {}
impl Sealed for (Points, Normals, Tangents) {}
impl Fusable for (Points, Normals, Tangents) {}

/// Each call fails before it writes anything: with [`Error::LengthMismatch`] or [`Error::CountMismatch`] unless all
/// buffers are equally long, and with [`Error::UnsuitableFormat`].
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<A: Arithmetic> Batch<(Points, Normals), A> {
    /// Transforms a source of points and one of normals into their destinations, in any layouts.
    pub fn apply<T: Float>(
        &self,
        sources: (impl Source<T, 3>, impl Source<T, 3>),
        destinations: (impl Destination<T, 3>, impl Destination<T, 3>),
    ) -> Result<(), Error> {
        let points = Stream::between(Position, sources.0, destinations.0)?;
        self.run(Points::run, points, Stream::between(UnitVector, sources.1, destinations.1)?)
    }

    /// [`apply`](Self::apply), and the exact box around the transformed points, in one pass.
    pub fn apply_with_bounds<T: Float>(
        &self,
        sources: (impl Source<T, 3>, impl Source<T, 3>),
        destinations: (impl Destination<T, 3>, impl Destination<T, 3>),
    ) -> Result<Option<Bounds<T>>, Error> {
        let points = Stream::between(Position, sources.0, destinations.0)?;
        let normals = Stream::between(UnitVector, sources.1, destinations.1)?;
        self.run(Points::run_bounded, points, normals).map(Bounds::settle)
    }

    /// Transforms the points and the normals where they lie.
    pub fn apply_in_place<T: Float>(
        &self,
        data: (impl Destination<T, 3>, impl Destination<T, 3>),
    ) -> Result<(), Error> {
        self.run(
            Points::run,
            Stream::in_place(Position, data.0)?,
            Stream::in_place(UnitVector, data.1)?,
        )
    }

    fn run<'a, R: Reader<3>, W: Writer<3>, X: Reduction>(
        &self,
        move_points: impl Fn(&Points, A, Settings, Stream<'a, R, W, 3, 3>) -> X + Sync,
        points: Stream<'a, R, W, 3, 3>,
        normals: Stream<impl Reader<3>, impl Writer<3>, 3, 3>,
    ) -> Result<X, Error> {
        let kernels = Affine::<Unfused>::COST + Normal::<Unfused>::COST;
        let cost = (kernels + points.cost() + normals.cost()) * size_of::<R::Float>() / 4;
        let turn = |(points, normals), settings| {
            let reduction = move_points(&self.meaning.0, self.arithmetic, settings, points);
            self.meaning.1.run(self.arithmetic, settings, normals);
            reduction
        };
        both(points, normals)
            .map(|streams| drive(InTurns { cost, turn: &turn }, (), streams, self.settings))
    }
}

/// They fail as the calls for two attributes do.
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<A: Arithmetic> Batch<(Points, Normals, Tangents), A> {
    /// Transforms sources of points, normals and tangents into their destinations, in any layouts.
    pub fn apply<T: Float>(
        &self,
        sources: (impl Source<T, 3>, impl Source<T, 3>, impl Source<T, 4>),
        destinations: (impl Destination<T, 3>, impl Destination<T, 3>, impl Destination<T, 4>),
    ) -> Result<(), Error> {
        let points = Stream::between(Position, sources.0, destinations.0)?;
        let normals = Stream::between(UnitVector, sources.1, destinations.1)?;
        let tangents = Stream::between(UnitVector, sources.2, destinations.2)?;
        self.run(Points::run, points, normals, tangents)
    }

    /// [`apply`](Self::apply), and the exact box around the transformed points, in one pass.
    pub fn apply_with_bounds<T: Float>(
        &self,
        sources: (impl Source<T, 3>, impl Source<T, 3>, impl Source<T, 4>),
        destinations: (impl Destination<T, 3>, impl Destination<T, 3>, impl Destination<T, 4>),
    ) -> Result<Option<Bounds<T>>, Error> {
        let points = Stream::between(Position, sources.0, destinations.0)?;
        let normals = Stream::between(UnitVector, sources.1, destinations.1)?;
        let tangents = Stream::between(UnitVector, sources.2, destinations.2)?;
        self.run(Points::run_bounded, points, normals, tangents).map(Bounds::settle)
    }

    /// Transforms the points, the normals and the tangents where they lie.
    pub fn apply_in_place<T: Float>(
        &self,
        data: (impl Destination<T, 3>, impl Destination<T, 3>, impl Destination<T, 4>),
    ) -> Result<(), Error> {
        let (points, normals) =
            (Stream::in_place(Position, data.0)?, Stream::in_place(UnitVector, data.1)?);
        self.run(Points::run, points, normals, Stream::in_place(UnitVector, data.2)?)
    }

    fn run<'a, R: Reader<3>, W: Writer<3>, X: Reduction>(
        &self,
        move_points: impl Fn(&Points, A, Settings, Stream<'a, R, W, 3, 3>) -> X + Sync,
        points: Stream<'a, R, W, 3, 3>,
        normals: Stream<impl Reader<3>, impl Writer<3>, 3, 3>,
        tangents: Stream<impl Reader<4>, impl Writer<4>, 4, 4>,
    ) -> Result<X, Error> {
        let kernels = Affine::<Unfused>::COST + Normal::<Unfused>::COST + Tangent::<Unfused>::COST;
        let cost = (kernels + points.cost() + normals.cost() + tangents.cost())
            * size_of::<R::Float>()
            / 4;
        let turn = |((points, normals), tangents), settings| {
            let reduction = move_points(&self.meaning.0, self.arithmetic, settings, points);
            self.meaning.1.run(self.arithmetic, settings, normals);
            self.meaning.2.run(self.arithmetic, settings, tangents);
            reduction
        };
        let streams = both(both(points, normals)?, tangents)?;
        Ok(drive(InTurns { cost, turn: &turn }, (), streams, self.settings))
    }
}

#[derive(Clone, Copy)]
struct InTurns<F> {
    cost: usize,
    /// Moves each attribute of some vertices.
    turn: F,
}

impl<S: Streams, X: Reduction, F: Fn(S, Settings) -> X + Copy + Send> Work<(), S> for InTurns<F> {
    type Reduction = X;

    fn cost(&self, _: &S) -> usize {
        self.cost
    }

    fn apply(self, (): (), mut rest: S, Plan { backend, .. }: Plan) -> X {
        let (settings, mut total) = (Settings { backend, threads: ThreadCode::SINGLE }, X::EMPTY);
        while rest.len() > 0 {
            total = total.merge((self.turn)(rest.split_off_front(TURN), settings));
        }
        total
    }
}
