//! The deltas of morph targets for normals and tangents, under one matrix.
//!
//! A delta's result depends on two sources: the delta, and the vector that it is added to. So for each tile those
//! vectors are first decoded into planes, which the loop then reads beside the deltas. It computes in `f64`.

use bytemuck::Zeroable;

use super::one_attribute::sealed::Sealed;
use super::{Batch, Plan, Work, drive};
use crate::format::Quantity::{Direction, UnitVector};
use crate::kernel::{Coefficients, Prepared, moved_delta};
use crate::layout::{NumberedStep, Reader, Stream, Streams, TILE, TilePlan, TileStream, Writer};
use crate::simd::{Lanes, Length, Task};
use crate::transform::{Matrix, dot};
use crate::{Destination, Encoded, Error, Float, Source, Transform, reference};

/// The deltas of normals, which have `N` = 3 components, or of tangents, which have 4. From
/// [`Transform::normal_deltas`] and [`Transform::tangent_deltas`].
#[derive(Clone, Copy, Debug)]
pub struct Deltas<const N: usize> {
    matrix: Prepared,
    /// For the deltas of a zero vector. With it, a rotation and an even scale keep their length.
    usual_factor: f64,
}

impl<const N: usize> Sealed for Deltas<N> {}

impl Transform {
    /// For the deltas that a morph target adds to normals.
    ///
    /// Such a delta is neither a normal nor a direction. With N the matrix for normals, the delta d of the normal n
    /// becomes N·d / |N·n|. Any blend of the moved normal and its moved deltas then points where the moved blend does.
    ///
    /// ```
    /// let stretch = affinery::Transform::scale([4.0, 3.0, 1.0]);
    /// let (mut normals, mut deltas) = ([[1.0_f64, 0.0, 0.0]], [[0.0, 0.75, 0.0]]);
    /// stretch.normal_deltas()?.apply_in_place(&normals, &mut deltas)?; // before the normals move
    /// stretch.normals()?.apply_in_place(&mut normals);
    /// assert_eq!((normals, deltas), ([[1.0, 0.0, 0.0]], [[0.0, 1.0, 0.0]]));
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// The deltas of positions are [`directions`](Self::directions).
    ///
    /// # Errors
    ///
    /// [`Error::NotAffine`] for a projection.
    pub fn normal_deltas(self) -> Result<Batch<Deltas<3>>, Error> {
        Ok(Batch::new(Deltas::new(self.cofactor_matrix()?)))
    }

    /// As [`normal_deltas`](Self::normal_deltas), for tangents of four components and their deltas of three. With L the
    /// linear part, the delta d of the tangent t becomes L·d / |L·t|.
    ///
    /// # Errors
    ///
    /// [`Error::NotAffine`] for a projection.
    pub fn tangent_deltas(self) -> Result<Batch<Deltas<4>>, Error> {
        Ok(Batch::new(Deltas::new(self.tangent_matrix()?)))
    }
}

impl<const N: usize> Deltas<N> {
    fn new(matrix: Matrix) -> Self {
        let squares = matrix[..3].iter().map(|&[a, b, c, _]| dot([a, b, c], [a, b, c]));
        let mean_square = squares.sum::<f64>() / 3.0;
        let usual_factor = if mean_square == 0.0 { 0.0 } else { 1.0 / mean_square.sqrt() };
        Self { matrix: Prepared::new(matrix), usual_factor }
    }
}

/// `vectors` are the normals or the tangents **before** they are transformed, one for each delta. For a sparse target,
/// pass them [`Indexed`](crate::Indexed) by its indices.
///
/// Each call fails before it writes anything: with [`Error::CountMismatch`] or [`Error::LengthMismatch`] unless all
/// buffers are equally long, and with [`Error::UnsuitableFormat`].
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<const N: usize> Batch<Deltas<N>> {
    /// Transforms the `deltas` of one target into `destination`, which may have another layout.
    pub fn apply<T: Float>(
        &self,
        vectors: impl Source<T, N>,
        deltas: impl Source<T, 3>,
        destination: impl Destination<T, 3>,
    ) -> Result<(), Error> {
        self.run(Encoded::of(vectors)?, Stream::between(Direction, deltas, destination)?)
    }

    /// Transforms the `deltas` of one target where they lie.
    pub fn apply_in_place<T: Float>(
        &self,
        vectors: impl Source<T, N>,
        deltas: impl Destination<T, 3>,
    ) -> Result<(), Error> {
        self.run(Encoded::of(vectors)?, Stream::in_place(Direction, deltas)?)
    }

    fn run<T: Float>(
        &self,
        vectors: Encoded<T, N>,
        stream: Stream<impl Reader<3>, impl Writer<3>, 3, 3>,
    ) -> Result<(), Error> {
        Error::check_count("deltas, one for each normal or tangent", vectors.len(), stream.len())?;
        let vectors = vectors.holding(UnitVector)?.in_precision();
        drive(Vectors { vectors, first: 0 }, &self.meaning, stream, self.settings);
        Ok(())
    }
}

/// Those that the deltas are added to, from `first` on.
#[derive(Clone, Copy)]
struct Vectors<'a, const N: usize> {
    vectors: Encoded<'a, f64, N>,
    first: usize,
}

impl<R: Reader<3>, W: Writer<3>, const N: usize> Work<&Deltas<N>, Stream<'_, R, W, 3, 3>>
    for Vectors<'_, N>
{
    type Reduction = ();

    fn cost(&self, stream: &Stream<R, W, 3, 3>) -> usize {
        /// Picoseconds per vertex, as `Kernel::COST` counts them.
        const COST: usize = 3000;
        COST + stream.cost()
    }

    fn skip(&mut self, count: usize) {
        self.first += count;
    }

    fn apply(mut self, deltas: &Deltas<N>, stream: Stream<R, W, 3, 3>, plan: Plan) {
        let mut planes = <[[f64; TILE]; N]>::zeroed();
        stream.for_each_tile::<f64>(&TilePlan::new(plan.backend, plan.residency), |tile| {
            let room = planes.each_mut().map(|plane| &mut plane[..tile.len()]);
            self.vectors.decode_into(self.first, room, plan.backend);
            self.first += tile.len();
            let (matrix, usual_factor) = (&deltas.matrix, deltas.usual_factor);
            let vectors = [&planes[0], &planes[1], &planes[2]];
            plan.backend.enter(DeltaLoop { matrix, usual_factor, vectors, tile });
        });
    }
}

struct DeltaLoop<'a> {
    matrix: &'a Prepared,
    usual_factor: f64,
    vectors: [&'a [f64; TILE]; 3],
    tile: TileStream<'a, f64, 3, 3>,
}

impl Task for DeltaLoop<'_> {
    type Float = f64;
    type Output = ();

    const LENGTH: Length = Length::Any;

    #[inline(always)]
    fn count(&self) -> usize {
        self.tile.len()
    }

    #[inline(always)]
    fn run<V: Lanes<Float = f64>>(self, isa: V::Isa) {
        let (m, usual_factor) =
            (Coefficients::<V>::new(isa, self.matrix), V::splat(isa, self.usual_factor));
        self.tile.map_numbered(
            isa,
            None,
            &mut DeltaStep { m, usual_factor, vectors: self.vectors },
        );
    }

    #[inline]
    fn run_scalar(mut self) {
        for at in 0..self.tile.len() {
            let (base, delta) = (self.vectors.map(|plane| plane[at]), self.tile.get(at));
            let moved = reference::moved_delta(&self.matrix.exact, self.usual_factor, base, delta);
            self.tile.set(at, moved);
        }
    }
}

struct DeltaStep<'a, V: Lanes> {
    m: Coefficients<'a, V>,
    usual_factor: V,
    vectors: [&'a [f64; TILE]; 3],
}

impl<V: Lanes<Float = f64>> NumberedStep<V, 3, 3> for DeltaStep<'_, V> {
    #[inline(always)]
    fn step_at(&mut self, first: usize, deltas: [V; 3]) -> [V; 3] {
        let ([x, y, z], isa) = (self.vectors, self.m.isa());
        let base = [
            V::from_slice(isa, &x[first..]),
            V::from_slice(isa, &y[first..]),
            V::from_slice(isa, &z[first..]),
        ];
        moved_delta(&self.m, self.usual_factor, base, deltas)
    }
}
