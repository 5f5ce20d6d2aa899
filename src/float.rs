//! The two precisions, and which vector type carries each.

use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::simd::{Isa, Lanes, Transfer};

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
pub trait Float: Real {}

impl Float for f32 {}
impl Float for f64 {}

/// What the crate needs of a [`Float`], out of its users' sight.
pub trait Real:
    bytemuck::Pod
    + Debug
    + Default
    + PartialOrd
    + Send
    + Sync
    + Into<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// The vector that computes in this precision.
    #[doc(hidden)]
    type Vector<I: Isa>: Lanes<Float = Self, Isa = I>;
    /// The vector that moves this type to and from memory while `V`, no narrower, computes.
    #[doc(hidden)]
    type Stored<V: Lanes>: Transfer;
    /// The more precise of this type and `U`.
    #[doc(hidden)]
    type Wider<U: Float>: Float;

    /// The squared lengths that neither overflowed nor lost digits to underflow.
    #[doc(hidden)]
    const SAFE_SQUARES: [Self; 2];

    #[doc(hidden)]
    fn nearest(value: f64) -> Self;
    #[doc(hidden)]
    fn root(self) -> Self;
    /// The value whose lowest bits are `byte` and whose other bits are clear.
    #[doc(hidden)]
    fn from_low_byte(byte: u8) -> Self;
    #[doc(hidden)]
    fn low_byte(self) -> u8;
    #[doc(hidden)]
    fn and_bits(self, other: Self) -> Self;
    #[doc(hidden)]
    fn or_bits(self, other: Self) -> Self;
    #[doc(hidden)]
    fn to_stored<V: Lanes>(lanes: V) -> Self::Stored<V>;
    #[doc(hidden)]
    fn from_stored<V: Lanes>(isa: V::Isa, lanes: Self::Stored<V>) -> V;
}

macro_rules! shared_items {
    () => {
        const SAFE_SQUARES: [Self; 2] = [Self::MIN_POSITIVE / Self::EPSILON, Self::MAX];

        #[inline(always)]
        fn nearest(value: f64) -> Self {
            value as Self
        }
        #[inline(always)]
        fn root(self) -> Self {
            self.sqrt()
        }
        #[inline(always)]
        fn from_low_byte(byte: u8) -> Self {
            Self::from_bits(byte.into())
        }
        #[inline(always)]
        fn low_byte(self) -> u8 {
            self.to_bits() as u8
        }
        #[inline(always)]
        fn and_bits(self, other: Self) -> Self {
            Self::from_bits(self.to_bits() & other.to_bits())
        }
        #[inline(always)]
        fn or_bits(self, other: Self) -> Self {
            Self::from_bits(self.to_bits() | other.to_bits())
        }
    };
}

impl Real for f32 {
    type Vector<I: Isa> = I::F32;
    type Stored<V: Lanes> = V::Narrow;
    type Wider<U: Float> = U;

    shared_items!();

    #[inline(always)]
    fn to_stored<V: Lanes>(lanes: V) -> V::Narrow {
        lanes.narrow()
    }
    #[inline(always)]
    fn from_stored<V: Lanes>(isa: V::Isa, lanes: V::Narrow) -> V {
        V::widen(isa, lanes)
    }
}

impl Real for f64 {
    type Vector<I: Isa> = I::F64;
    type Stored<V: Lanes> = V;
    type Wider<U: Float> = f64;

    shared_items!();

    #[inline(always)]
    fn to_stored<V: Lanes>(lanes: V) -> V {
        lanes
    }
    #[inline(always)]
    fn from_stored<V: Lanes>(_: V::Isa, lanes: V) -> V {
        lanes
    }
}

/// Changes the precision of one vertex: exact when it widens, rounded once when it narrows.
#[inline(always)]
pub fn convert<T: Float, U: Float, const N: usize>(vertex: [T; N]) -> [U; N] {
    match bytemuck::try_cast(vertex) {
        Ok(same_precision) => same_precision,
        Err(_) => vertex.map(|value| U::nearest(value.into())),
    }
}
