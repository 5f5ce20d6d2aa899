//! The two axes of a call on a palette: the way to a vertex's matrix, and what the data means.

use std::fmt::Debug;

use super::load::Load;
use super::{Palette, Table};
use crate::kernel::{Affine, Blended, Bounded, Direction, Kernel, Normal, Tangent};
use crate::meaning::{Directions, Normals, Points, Tangents};
use crate::reference::Reference;
use crate::{Backend, Batch, Error, Float, VertexLayout};
pub(super) use sealed::{Drive, Kernels, SummaryOf};

/// A palette, and the way in which each vertex gets its matrix. It is checked, and `Copy`.
///
/// Its methods make a [`Batch`], as those of a [`Transform`](crate::Transform) do.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Choice<W>(pub(super) W);

/// [`Skin`](super::Skin), [`Select`](super::Select) or [`Runs`](super::Runs), for vertices of `T`. Sealed.
pub trait Way: Drive + Copy + Debug + Send + Sync {}

/// A meaning of `N` components that a palette can move. Sealed.
pub trait Attribute<const N: usize>: Kernels<N> {}

/// The parameter of a [`Batch`] with many matrices: data that means `M`, moved in the way `W`.
#[derive(Clone, Copy, Debug)]
pub struct Posed<W, M> {
    pub(super) way: W,
    pub(super) meaning: std::marker::PhantomData<M>,
}

/// The same for whole interleaved vertices.
#[derive(Clone, Copy, Debug)]
pub struct PosedVertices<W: Way> {
    pub(super) way: W,
    pub(super) layout: VertexLayout<W::Float>,
}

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

    /// The same with a third buffer, of tangents.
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

mod sealed {
    use super::{Backend, Error, Float, Kernel, Load, Palette, Reference, Table};

    pub trait Drive: Sized {
        /// The type of a coordinate.
        type Float: Float;

        /// Picoseconds per vertex to find its matrix, as `Kernel::COST` counts them.
        #[doc(hidden)]
        const COST: usize;

        /// How many times a destination holds its source.
        #[doc(hidden)]
        fn copies(&self) -> usize {
            1
        }
        /// The way for a destination of `len` vertices, if it has matrices for just so many.
        #[doc(hidden)]
        fn fit(self, len: usize) -> Result<Self, Error>;
        #[doc(hidden)]
        fn skip(&mut self, count: usize);
        /// Moves `load`, which begins where this way does.
        #[doc(hidden)]
        fn drive<L: Load<Self::Float>>(self, load: L, backend: Backend) -> L::Summary;
    }

    pub trait Kernels<const N: usize> {
        /// For the matrices of `table`.
        #[doc(hidden)]
        type Picked: Reference<N, N>;
        /// For a blend of the matrices for points.
        #[doc(hidden)]
        type Blended: Reference<N, N, Summary = SummaryOf<Self, N>>;
        #[doc(hidden)]
        const KERNELS: (Self::Picked, Self::Blended);

        #[doc(hidden)]
        fn table<T: Float>(palette: &Palette<T>) -> Table<'_, T>;
    }

    pub type SummaryOf<A, const N: usize> = <<A as Kernels<N>>::Picked as Kernel<N, N>>::Summary;
}

/// Points, and the box around them.
pub struct BoxedPoints;

macro_rules! attributes {
    ($($meaning:ident, $n:literal, $table:ident: $picked:ty = $a:expr, $blended:ty = $b:expr;)*) => {$(
        impl Attribute<$n> for $meaning {}

        impl Kernels<$n> for $meaning {
            type Picked = $picked;
            type Blended = $blended;
            const KERNELS: ($picked, $blended) = ($a, $b);

            fn table<T: Float>(palette: &Palette<T>) -> Table<'_, T> {
                palette.$table()
            }
        }
    )*};
}

attributes! {
    Points, 3, for_points: Affine = Affine, Affine = Affine;
    Directions, 3, for_points: Direction = Direction, Direction = Direction;
    Normals, 3, for_normals: Normal = Normal, Blended<Normal> = Blended(Normal);
    Tangents, 4, for_tangents: Tangent = Tangent, Blended<Tangent> = Blended(Tangent);
    BoxedPoints, 3, for_points: Bounded<Affine> = Bounded(Affine), Bounded<Affine> = Bounded(Affine);
}
