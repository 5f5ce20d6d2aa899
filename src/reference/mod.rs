//! The scalar reference: each meaning for one vertex, in plain arithmetic.
//!
//! It defines the bits that every back end must give, and it is `Backend::SCALAR`. It repeats the
//! kernels on purpose and shares no code with them, so that a fault in either shows.

#![forbid(unsafe_code)]

mod blend;
mod camera;
mod dual_quaternion;
pub mod format;
mod fused;
mod morph;
pub mod pose;
mod region;
pub mod splat;

pub use blend::blend;
pub use dual_quaternion::blend_dual_quaternions;
pub use morph::{morphed, moved_delta};
pub use region::RegionReference;

use crate::arithmetic::{Arithmetic, Unfused};
use crate::kernel::{
    Affine, AffineInF64, Bounded, Carrying, Clip, Direction, Homogeneous, Kernel, Normal,
    Projective, Tangent,
};
use crate::outcode::{self, DepthRange};
use crate::real::{convert, map};
use crate::transform::Matrix;
use crate::{Bounds, Float};

/// What a kernel must give for one vertex.
pub trait Reference<const I: usize, const O: usize>: Kernel<I, O> {
    fn vertex<T: Float>(
        self,
        m: &Rounded<T>,
        input: [T; I],
        reduction: &mut Self::Reduction,
    ) -> [T; O];
}

/// A matrix rounded to the data's precision.
pub struct Rounded<'a, T> {
    rows: [[T; 4]; 4],
    unrounded: &'a Matrix,
}

impl<'a, T: Float> Rounded<'a, T> {
    #[inline(always)]
    pub fn new(matrix: &'a Matrix) -> Self {
        Self { rows: map(*matrix, convert), unrounded: matrix }
    }
}

/// The steps that an arithmetic does in its own way, and what follows from them.
pub trait Formulas: Copy {
    #[doc(hidden)]
    fn times_direction<T: Float>(self, m: &Rounded<T>, vector: [T; 3]) -> [T; 3];
    #[doc(hidden)]
    fn times_homogeneous<T: Float>(self, m: &Rounded<T>, vector: [T; 4]) -> [T; 4];
    #[doc(hidden)]
    fn squared_length<T: Float>(self, vector: [T; 3]) -> T;
    #[doc(hidden)]
    fn divided<T: Float>(self, vector: [T; 3], divisor: T) -> [T; 3];
    #[doc(hidden)]
    fn plus_product<T: Float>(self, sum: T, a: T, b: T) -> T;

    #[doc(hidden)]
    #[inline]
    fn times_point<T: Float>(self, m: &Rounded<T>, [x, y, z]: [T; 3]) -> [T; 4] {
        self.times_homogeneous(m, [x, y, z, T::nearest(1.0)])
    }

    #[doc(hidden)]
    #[inline]
    fn unit_direction<T: Float>(self, m: &Rounded<T>, input: [T; 3]) -> [T; 3] {
        let vector = self.times_direction(m, input);
        let (square, [least, most]) = (self.squared_length(vector), T::SAFE_SQUARES);
        if square < least || square > most {
            return convert(unit_direction_of_any_length(m.unrounded, convert(input)));
        }
        self.divided(vector, square.root())
    }
}

impl Formulas for Unfused {
    #[inline]
    fn times_direction<T: Float>(self, m: &Rounded<T>, [x, y, z]: [T; 3]) -> [T; 3] {
        let [a, b, c, _] = m.rows;
        [a, b, c].map(|row| row[0] * x + row[1] * y + row[2] * z)
    }

    #[inline]
    fn times_homogeneous<T: Float>(self, m: &Rounded<T>, [x, y, z, w]: [T; 4]) -> [T; 4] {
        m.rows.map(|row| row[0] * x + row[1] * y + row[2] * z + row[3] * w)
    }

    #[inline]
    fn squared_length<T: Float>(self, [x, y, z]: [T; 3]) -> T {
        x * x + y * y + z * z
    }

    #[inline]
    fn divided<T: Float>(self, [x, y, z]: [T; 3], divisor: T) -> [T; 3] {
        [x / divisor, y / divisor, z / divisor]
    }

    #[inline]
    fn plus_product<T: Float>(self, sum: T, a: T, b: T) -> T {
        sum + a * b
    }
}

#[cold]
fn unit_direction_of_any_length(matrix: &Matrix, [x, y, z]: [f64; 3]) -> [f64; 3] {
    let largest = x.abs().max(y.abs()).max(z.abs());
    if largest == 0.0 {
        return [0.0; 3];
    }
    // Only a flattening has a last row: it tells the side, and the last column is the new normal.
    let side_of = |[x, y, z]: [f64; 3]| matrix[3][0] * x + matrix[3][1] * y + matrix[3][2] * z;
    let mut side = side_of([x, y, z]);
    if side == 0.0 {
        // It may have underflowed.
        side = side_of([x, y, z].map(|part| part / f64::EPSILON));
    }
    if side != 0.0 && !side.is_nan() {
        return [matrix[0][3], matrix[1][3], matrix[2][3]].map(|part| part * side.signum() + 0.0);
    }
    let [x, y, z] =
        Unfused.times_direction(&Rounded::new(matrix), [x / largest, y / largest, z / largest]);
    let largest = x.abs().max(y.abs()).max(z.abs());
    if largest == 0.0 {
        return [0.0; 3];
    }
    let [x, y, z] = [x / largest, y / largest, z / largest];
    let length = (x * x + y * y + z * z).sqrt();
    [x / length, y / length, z / length]
}

impl<A: Arithmetic> Reference<3, 3> for Affine<A> {
    #[inline]
    fn vertex<T: Float>(self, m: &Rounded<T>, point: [T; 3], (): &mut ()) -> [T; 3] {
        let [x, y, z, _] = self.0.times_point(m, point);
        [x, y, z]
    }
}

impl<A: Arithmetic> Reference<3, 3> for AffineInF64<A> {
    fn vertex<T: Float>(self, m: &Rounded<T>, point: [T; 3], (): &mut ()) -> [T; 3] {
        convert(Affine(self.0).vertex::<f64>(&Rounded::new(m.unrounded), convert(point), &mut ()))
    }
}

impl<A: Arithmetic> Reference<3, 3> for Projective<A> {
    #[inline]
    fn vertex<T: Float>(self, m: &Rounded<T>, point: [T; 3], (): &mut ()) -> [T; 3] {
        let [x, y, z, w] = self.0.times_point(m, point);
        self.0.divided([x, y, z], w)
    }
}

impl<A: Arithmetic> Reference<3, 3> for Direction<A> {
    #[inline]
    fn vertex<T: Float>(self, m: &Rounded<T>, vector: [T; 3], (): &mut ()) -> [T; 3] {
        self.0.times_direction(m, vector)
    }
}

impl<A: Arithmetic> Reference<3, 3> for Normal<A> {
    #[inline]
    fn vertex<T: Float>(self, m: &Rounded<T>, normal: [T; 3], (): &mut ()) -> [T; 3] {
        self.0.unit_direction(m, normal)
    }
}

impl<A: Arithmetic> Reference<4, 4> for Tangent<A> {
    #[inline]
    fn vertex<T: Float>(self, m: &Rounded<T>, [x, y, z, w]: [T; 4], (): &mut ()) -> [T; 4] {
        let [x, y, z] = self.0.unit_direction(m, [x, y, z]);
        [x, y, z, m.rows[3][3] * w]
    }
}

impl<A: Arithmetic, const I: usize> Reference<I, 4> for Homogeneous<A> {
    #[inline]
    fn vertex<T: Float>(self, m: &Rounded<T>, input: [T; I], (): &mut ()) -> [T; 4] {
        let w = input.get(3).copied().unwrap_or(T::nearest(1.0));
        self.0.times_homogeneous(m, [input[0], input[1], input[2], w])
    }
}

impl<A: Arithmetic, const I: usize> Reference<I, 5> for Clip<A> {
    #[inline]
    fn vertex<T: Float>(
        self,
        m: &Rounded<T>,
        input: [T; I],
        reduction: &mut outcode::Summary,
    ) -> [T; 5] {
        let clip = Homogeneous(self.1).vertex(m, input, &mut ());
        let [x, y, z, w]: [f64; 4] = convert(clip);
        let near = if self.0 == DepthRange::ZeroToOne { 0.0 } else { -w };
        let planes = [
            (x >= -w, outcode::LEFT),
            (x <= w, outcode::RIGHT),
            (y >= -w, outcode::BOTTOM),
            (y <= w, outcode::TOP),
            (z >= near, outcode::NEAR),
            (z <= w, outcode::FAR),
            (w > 0.0, outcode::BEHIND),
        ];
        let code = planes.into_iter().map(|(inside, bit)| if inside { 0 } else { bit }).sum();
        reduction.and &= code;
        reduction.or |= code;
        [clip[0], clip[1], clip[2], clip[3], T::from_low_byte(code)]
    }
}

impl<K: Reference<3, 3, Reduction = ()>> Reference<3, 3> for Bounded<K> {
    #[inline]
    fn vertex<T: Float>(self, m: &Rounded<T>, input: [T; 3], bounds: &mut Bounds<f64>) -> [T; 3] {
        let point = self.0.vertex(m, input, &mut ());
        let exact: [f64; 3] = convert(point);
        if !exact.iter().any(|value| value.is_nan()) {
            for (axis, value) in exact.into_iter().enumerate() {
                bounds.min[axis] = bounds.min[axis].min(value);
                bounds.max[axis] = bounds.max[axis].max(value);
            }
        }
        point
    }
}

impl<K: Reference<3, 3>> Reference<4, 4> for Carrying<K> {
    #[inline]
    fn vertex<T: Float>(
        self,
        m: &Rounded<T>,
        input: [T; 4],
        reduction: &mut K::Reduction,
    ) -> [T; 4] {
        let [x, y, z] = self.0.vertex(m, [input[0], input[1], input[2]], reduction);
        [x, y, z, input[3]]
    }
}
