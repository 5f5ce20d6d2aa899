//! The two precisions, and which vector type carries each.

use super::{Isa, Lanes, Transfer};
use crate::real::Real;

/// The type of a coordinate: `f32` or `f64`. Sealed.
///
/// Generic code may rely on arithmetic, comparison, `Into<f64>` and `bytemuck::Pod`. The hidden
/// items of this trait and of the other sealed ones are no part of the API.
///
/// ```
/// use affinery::{Float, Transform};
///
/// fn lift<T: Float>(points: &mut [[T; 3]]) {
///     Transform::translation([0.0, 1.0, 0.0]).points().apply_in_place(points);
/// }
///
/// let mut points = [[0.0_f64; 3]];
/// lift(&mut points);
/// assert_eq!(points, [[0.0, 1.0, 0.0]]);
/// ```
pub trait Float: Vectorised {}

impl Float for f32 {}
impl Float for f64 {}

/// The vectors of a [`Float`], out of its users' sight.
pub trait Vectorised: Real {
    /// The vector that computes in this precision.
    #[doc(hidden)]
    type Vector<I: Isa>: Lanes<Float = Self, Isa = I>;
    /// The vector that moves this type to and from memory while `V`, no narrower, computes.
    #[doc(hidden)]
    type Stored<V: Lanes>: Transfer;
    /// The more precise of this type and `U`.
    #[doc(hidden)]
    type Wider<U: Float>: Float;

    #[doc(hidden)]
    fn to_stored<V: Lanes>(lanes: V) -> Self::Stored<V>;
    #[doc(hidden)]
    fn from_stored<V: Lanes>(isa: V::Isa, lanes: Self::Stored<V>) -> V;
}

impl Vectorised for f32 {
    type Vector<I: Isa> = I::F32;
    type Stored<V: Lanes> = V::Narrow;
    type Wider<U: Float> = U;

    #[inline(always)]
    fn to_stored<V: Lanes>(lanes: V) -> V::Narrow {
        lanes.narrow()
    }
    #[inline(always)]
    fn from_stored<V: Lanes>(isa: V::Isa, lanes: V::Narrow) -> V {
        V::widen(isa, lanes)
    }
}

impl Vectorised for f64 {
    type Vector<I: Isa> = I::F64;
    type Stored<V: Lanes> = V;
    type Wider<U: Float> = f64;

    #[inline(always)]
    fn to_stored<V: Lanes>(lanes: V) -> V {
        lanes
    }
    #[inline(always)]
    fn from_stored<V: Lanes>(_: V::Isa, lanes: V) -> V {
        lanes
    }
}
