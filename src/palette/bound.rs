//! The steps from a palette to a batch: how each vertex gets its matrix, and what the data means.

use std::fmt::Debug;

use super::tiles::{AttributeStreams, FindMatrices, Tiles};
use crate::arithmetic::Arithmetic;
use crate::batch::{Plan, Work};
use crate::kernel::{Affine, Direction, Normal, Tangent};
use crate::meaning::sealed::Sealed;
use crate::meaning::{Directions, Fusable, Normals, Points, Tangents};
use crate::{Batch, VertexLayout};

/// A palette or a trajectory, bound to the joints, indices or stamps that give each vertex its matrix. It is
/// checked, and `Copy`.
///
/// Its methods make a [`Batch`], as those of a [`Transform`](crate::Transform) do.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct BoundMatrices<W>(pub(crate) W);

/// How each vertex gets its matrix: [`Skin`](super::Skin), [`DualQuaternionSkin`](super::DualQuaternionSkin),
/// [`DenseSkin`](super::DenseSkin), [`Select`](super::Select), [`Runs`](super::Runs) or
/// [`Sample`](crate::sensor::Sample), for vertices of `T`. Sealed.
pub trait MatrixSource: FindMatrices + Copy + Debug + Send + Sync {}

/// A meaning of `N` components that a palette can move. Sealed.
pub trait Attribute<const N: usize>: sealed::HasKernel<N> {}

/// The parameter of a [`Batch`] with many matrices: data that means `M`, with its matrices from `W`.
#[derive(Clone, Copy, Debug)]
pub struct WithMatrices<W, M> {
    pub(super) matrices: W,
    pub(super) meaning: std::marker::PhantomData<M>,
}

/// As [`WithMatrices`], for whole interleaved vertices.
#[derive(Clone, Copy, Debug)]
pub struct VerticesWithMatrices<W: MatrixSource> {
    pub(super) matrices: W,
    pub(super) layout: VertexLayout<W::Float>,
}

impl<W, M> Sealed for WithMatrices<W, M> {}
impl<W, M> Fusable for WithMatrices<W, M> {}
impl<W: MatrixSource> Sealed for VerticesWithMatrices<W> {}
impl<W: MatrixSource> Fusable for VerticesWithMatrices<W> {}

impl<W: MatrixSource> BoundMatrices<W> {
    /// For positions, as [`Transform::points`](crate::Transform::points).
    pub fn points(self) -> Batch<WithMatrices<W, Points>> {
        self.of()
    }

    /// For directions, as [`Transform::directions`](crate::Transform::directions).
    pub fn directions(self) -> Batch<WithMatrices<W, Directions>> {
        self.of()
    }

    /// For normals, as [`Transform::normals`](crate::Transform::normals). A skinned one follows the
    /// cofactors of its blended matrix, so it is right under any scale and mirror.
    pub fn normals(self) -> Batch<WithMatrices<W, Normals>> {
        self.of()
    }

    /// For tangents, as [`Transform::tangents`](crate::Transform::tangents). A skinned one changes its
    /// sign where its blended matrix mirrors.
    pub fn tangents(self) -> Batch<WithMatrices<W, Tangents>> {
        self.of()
    }

    /// For positions and normals in buffers of their own, with one blend for both.
    pub fn points_and_normals(self) -> Batch<WithMatrices<W, (Points, Normals)>> {
        self.of()
    }

    /// As [`points_and_normals`](Self::points_and_normals), with a third buffer for tangents.
    pub fn points_normals_and_tangents(
        self,
    ) -> Batch<WithMatrices<W, (Points, Normals, Tangents)>> {
        self.of()
    }

    /// For interleaved vertices, as [`Transform::vertices`](crate::Transform::vertices), with one blend
    /// for all attributes.
    pub fn vertices(self, layout: VertexLayout<W::Float>) -> Batch<VerticesWithMatrices<W>> {
        Batch::new(VerticesWithMatrices { matrices: self.0, layout })
    }

    fn of<M>(self) -> Batch<WithMatrices<W, M>> {
        Batch::new(WithMatrices { matrices: self.0, meaning: std::marker::PhantomData })
    }
}

impl<W: MatrixSource, K: Copy, S: AttributeStreams<K>> Work<K, S> for BoundMatrices<W> {
    type Reduction = S::Reduction;

    fn cost(&self, streams: &S) -> usize {
        (W::COST + streams.cost()) * size_of::<W::Float>() / size_of::<f32>()
    }

    fn skip(&mut self, count: usize) {
        self.0.skip(count);
    }

    #[inline(never)]
    fn apply(self, kernel: K, streams: S, plan: Plan) -> S::Reduction {
        Tiles::run(self.0, kernel, streams, plan)
    }
}

mod sealed {
    pub trait HasKernel<const N: usize> {
        #[doc(hidden)]
        type Kernel<A: super::Arithmetic>: crate::reference::Reference<N, N, Reduction = ()>;
        #[doc(hidden)]
        fn kernel<A: super::Arithmetic>(arithmetic: A) -> Self::Kernel<A>;
    }
}

macro_rules! attributes {
    ($($meaning:ident = $kernel:ident: $n:literal),*) => {$(
        impl Attribute<$n> for $meaning {}

        impl sealed::HasKernel<$n> for $meaning {
            type Kernel<A: Arithmetic> = $kernel<A>;

            fn kernel<A: Arithmetic>(arithmetic: A) -> $kernel<A> {
                $kernel(arithmetic)
            }
        }
    )*};
}

attributes!(Points = Affine: 3, Directions = Direction: 3, Normals = Normal: 3, Tangents = Tangent: 4);
