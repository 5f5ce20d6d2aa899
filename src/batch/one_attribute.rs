//! The meanings of one attribute, and the kernel of each.

use super::one_matrix::run;
use super::{Batch, Settings};
use crate::arithmetic::Arithmetic;
use crate::format::Quantity;
use crate::kernel::Prepared;
use crate::layout::{Reader, Stream, Writer};
use crate::{Error, Transform, kernel};
use sealed::{Dispatch, Sealed};

/// A meaning of one attribute. Sealed.
pub trait Meaning: Sealed + Copy + std::fmt::Debug + Send + Sync {}

/// A meaning that takes `I` components to `O`. Sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not take vertices of {I} components to vertices of {O}",
    note = "points, directions and normals are 3 to 3, tangents 4 to 4, homogeneous 3 or 4 to 4"
)]
pub trait Maps<const I: usize, const O: usize>: Meaning + Dispatch<I, O> {}

/// What a [`Batch`] can do with [fused](Batch::fused) arithmetic. Sealed.
#[diagnostic::on_unimplemented(
    message = "a batch of `{Self}` has no fused arithmetic",
    note = "splats, cameras and crops have one arithmetic only"
)]
pub trait Fusable: Sealed {}

pub(crate) mod sealed {
    use super::{Arithmetic, Quantity, Reader, Settings, Stream, Writer};

    pub trait Sealed {
        #[doc(hidden)]
        const QUANTITY: Quantity = Quantity::Position;
    }

    pub trait Dispatch<const I: usize, const O: usize> {
        /// Always inlined: a stream that is passed in memory triples the time of a short batch.
        #[doc(hidden)]
        fn run<R: Reader<I>, W: Writer<O>>(
            &self,
            arithmetic: impl Arithmetic,
            settings: Settings,
            stream: Stream<R, W, I, O>,
        );
    }
}

/// Positions, from [`Transform::points`].
#[derive(Clone, Copy, Debug)]
pub struct Points {
    pub(super) matrix: Prepared,
    pub(super) affine: bool,
}

/// Differences of positions, from [`Transform::directions`].
#[derive(Clone, Copy, Debug)]
pub struct Directions(Prepared);

/// Unit vectors across a surface, from [`Transform::normals`].
#[derive(Clone, Copy, Debug)]
pub struct Normals(Prepared);

/// Unit vectors along a surface, from [`Transform::tangents`].
#[derive(Clone, Copy, Debug)]
pub struct Tangents(Prepared);

/// Four-component results, from [`Transform::homogeneous`].
#[derive(Clone, Copy, Debug)]
pub struct Homogeneous(pub(super) Prepared);

impl Transform {
    /// For positions, 3 components to 3. They are divided by w exactly when the transform is not
    /// [affine](Self::is_affine).
    ///
    /// ```
    /// let mut points = [[1.0_f32, 2.0, 3.0]];
    /// affinery::Transform::translation([3.0, 4.0, 5.0]).points().apply_in_place(&mut points);
    /// assert_eq!(points, [[4.0, 6.0, 8.0]]);
    /// ```
    #[inline]
    pub fn points(self) -> Batch<Points> {
        Batch::new(Points { matrix: Prepared::new(self.matrix()), affine: self.is_affine() })
    }

    /// For edges, velocities and rays, 3 components to 3: the difference of two moved points, so
    /// their length changes with the scale. Of a projection it takes the upper left 3×3 alone.
    ///
    /// ```
    /// let mut rays = [[1.0_f32, 2.0, 3.0]];
    /// affinery::Transform::translation([3.0, 4.0, 5.0]).directions().apply_in_place(&mut rays);
    /// assert_eq!(rays, [[1.0, 2.0, 3.0]]);
    /// ```
    #[inline]
    pub fn directions(self) -> Batch<Directions> {
        Batch::new(Directions(Prepared::new(self.direction_matrix())))
    }

    /// For surface normals, 3 components to 3. They stay perpendicular to the surface and on the
    /// same side of it, mirrors included, and come out at unit length.
    ///
    /// A zero normal stays zero. When space is flattened to a plane, each normal becomes one of that
    /// plane's two, or zero; when it is flattened to a line, all become zero.
    ///
    /// What a morph target adds to a normal is no normal. Give that to [`normal_deltas`](Self::normal_deltas).
    ///
    /// ```
    /// let mut normals = [[0.6_f32, 0.0, 0.8], [0.0, 0.0, 0.0]];
    /// affinery::Transform::scale([1.0, 1.0, 0.0]).normals()?.apply_in_place(&mut normals);
    /// assert_eq!(normals, [[0.0, 0.0, 1.0], [0.0, 0.0, 0.0]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotAffine`] for a projection. A last row of `0 0 0 w` does not count as a projection.
    #[inline]
    pub fn normals(self) -> Result<Batch<Normals>, Error> {
        Ok(Batch::new(Normals(Prepared::new(self.normal_matrix()?))))
    }

    /// For tangents as glTF and MikkTSpace have them, 4 components to 4: x, y and z are a direction
    /// that comes out at unit length, and w changes sign when the transform [mirrors](Self::mirrors).
    /// For their morph targets there is [`tangent_deltas`](Self::tangent_deltas).
    ///
    /// ```
    /// let mut tangents = [[0.0_f32, 0.0, 1.0, 1.0]];
    /// affinery::Transform::scale([1.0, 1.0, -3.0]).tangents()?.apply_in_place(&mut tangents);
    /// assert_eq!(tangents, [[0.0, 0.0, -1.0, -1.0]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotAffine`] for a projection. A last row of `0 0 0 w` does not count as a projection.
    #[inline]
    pub fn tangents(self) -> Result<Batch<Tangents>, Error> {
        Ok(Batch::new(Tangents(Prepared::new(self.tangent_matrix()?))))
    }

    /// For the plain product with no division, 3 or 4 components to 4. Three stand for w = 1.
    ///
    /// ```
    /// let mut clip = [[0.0; 4]];
    /// affinery::Transform::uniform_scale(2.0).homogeneous().apply(&[[1.0_f32, 2.0, 3.0]], &mut clip)?;
    /// assert_eq!(clip, [[2.0, 4.0, 6.0, 1.0]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    #[inline]
    pub fn homogeneous(self) -> Batch<Homogeneous> {
        Batch::new(Homogeneous(Prepared::new(self.matrix())))
    }
}

impl Sealed for Points {}
impl Meaning for Points {}
impl Fusable for Points {}
impl Maps<3, 3> for Points {}

impl Dispatch<3, 3> for Points {
    #[inline(always)]
    fn run<R: Reader<3>, W: Writer<3>>(
        &self,
        arithmetic: impl Arithmetic,
        settings: Settings,
        stream: Stream<R, W, 3, 3>,
    ) {
        if self.affine {
            run(kernel::Affine(arithmetic), &self.matrix, settings, stream);
        } else {
            run(kernel::Projective(arithmetic), &self.matrix, settings, stream);
        }
    }
}

macro_rules! by_one_kernel {
    ($($meaning:ident = $kernel:ident for $quantity:ident: $($i:literal to $o:literal),*;)*) => {$(
        impl Sealed for $meaning {
            const QUANTITY: Quantity = Quantity::$quantity;
        }
        impl Meaning for $meaning {}
        impl Fusable for $meaning {}
        $(
            impl Maps<$i, $o> for $meaning {}
            impl Dispatch<$i, $o> for $meaning {
                #[inline(always)]
                fn run<R: Reader<$i>, W: Writer<$o>>(&self, arithmetic: impl Arithmetic, settings: Settings, stream: Stream<R, W, $i, $o>) {
                    run(kernel::$kernel(arithmetic), &self.0, settings, stream);
                }
            }
        )*
    )*};
}

by_one_kernel! {
    Directions = Direction for Direction: 3 to 3;
    Normals = Normal for UnitVector: 3 to 3;
    Tangents = Tangent for UnitVector: 4 to 4;
    Homogeneous = Homogeneous for Position: 3 to 4, 4 to 4;
}
