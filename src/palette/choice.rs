//! The steps from a palette to a batch: how each vertex gets its matrix, and what the data means.

use std::fmt::Debug;

use super::tiles::{AttributeStreams, PaletteSource, Tiles};
use crate::arithmetic::Arithmetic;
use crate::batch::{MatrixSource, Plan};
use crate::kernel::{Affine, Direction, Normal, Tangent};
use crate::meaning::sealed::Sealed;
use crate::meaning::{Directions, Fusable, Normals, Points, Tangents};
use crate::{Batch, VertexLayout};

/// A palette or a trajectory, and the way in which each vertex gets its matrix. It is checked, and `Copy`.
///
/// Its methods make a [`Batch`], as those of a [`Transform`](crate::Transform) do.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Choice<W>(pub(crate) W);

/// [`Skin`](super::Skin), [`Select`](super::Select), [`Runs`](super::Runs) or
/// [`Sample`](crate::sensor::Sample), for vertices of `T`. Sealed.
pub trait Way: PaletteSource + Copy + Debug + Send + Sync {}

/// A meaning of `N` components that a palette can move. Sealed.
pub trait Attribute<const N: usize>: sealed::HasKernel<N> {}

/// The parameter of a [`Batch`] with many matrices: data that means `M`, moved in the way `W`.
#[derive(Clone, Copy, Debug)]
pub struct Posed<W, M> {
    pub(super) way: W,
    pub(super) meaning: std::marker::PhantomData<M>,
}

/// As [`Posed`], for whole interleaved vertices.
#[derive(Clone, Copy, Debug)]
pub struct PosedVertices<W: Way> {
    pub(super) way: W,
    pub(super) layout: VertexLayout<W::Float>,
}

impl<W, M> Sealed for Posed<W, M> {}
impl<W, M> Fusable for Posed<W, M> {}
impl<W: Way> Sealed for PosedVertices<W> {}
impl<W: Way> Fusable for PosedVertices<W> {}

impl<W: Way> Choice<W> {
    /// For positions, as [`Transform::points`](crate::Transform::points).
    pub fn points(self) -> Batch<Posed<W, Points>> {
        self.of()
    }

    /// For directions, as [`Transform::directions`](crate::Transform::directions).
    pub fn directions(self) -> Batch<Posed<W, Directions>> {
        self.of()
    }

    /// For normals, as [`Transform::normals`](crate::Transform::normals). A skinned one follows the
    /// cofactors of its blended matrix, so it is right under any scale and mirror.
    pub fn normals(self) -> Batch<Posed<W, Normals>> {
        self.of()
    }

    /// For tangents, as [`Transform::tangents`](crate::Transform::tangents). A skinned one changes its
    /// sign where its blended matrix mirrors.
    pub fn tangents(self) -> Batch<Posed<W, Tangents>> {
        self.of()
    }

    /// For positions and normals in buffers of their own, with one blend for both.
    pub fn points_and_normals(self) -> Batch<Posed<W, (Points, Normals)>> {
        self.of()
    }

    /// As [`points_and_normals`](Self::points_and_normals), with a third buffer for tangents.
    pub fn points_normals_and_tangents(self) -> Batch<Posed<W, (Points, Normals, Tangents)>> {
        self.of()
    }

    /// For interleaved vertices, as [`Transform::vertices`](crate::Transform::vertices), with one blend
    /// for all attributes.
    pub fn vertices(self, layout: VertexLayout<W::Float>) -> Batch<PosedVertices<W>> {
        Batch::new(PosedVertices { way: self.0, layout })
    }

    fn of<M>(self) -> Batch<Posed<W, M>> {
        Batch::new(Posed { way: self.0, meaning: std::marker::PhantomData })
    }
}

impl<W: Way, K: Copy, S: AttributeStreams<K>> MatrixSource<K, S> for Choice<W> {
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
