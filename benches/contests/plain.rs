//! The formulas of a plain loop: no library, and whatever vectors the compiler finds.

use affinery::{Convention, Float, Transform};

pub trait Precision: Float {
    fn of(value: f64) -> Self;
    fn square_root(self) -> Self;
}

impl Precision for f32 {
    fn of(value: f64) -> Self {
        value as Self
    }
    fn square_root(self) -> Self {
        self.sqrt()
    }
}

impl Precision for f64 {
    fn of(value: f64) -> Self {
        value
    }
    fn square_root(self) -> Self {
        self.sqrt()
    }
}

/// The rows of a matrix.
#[derive(Clone, Copy)]
pub struct Plain<T>([[T; 4]; 4]);

impl<T: Precision> Plain<T> {
    pub fn new(transform: Transform) -> Self {
        Self(transform.to_rows(Convention::ColumnVector).map(|row| row.map(T::of)))
    }

    /// The inverse transpose.
    pub fn for_normals(transform: Transform) -> Self {
        let inverse = transform.inverse().expect("the model is regular");
        Self(inverse.to_rows(Convention::RowVector).map(|row| row.map(T::of)))
    }

    #[inline(always)]
    fn linear(&self, row: usize, [x, y, z]: [T; 3]) -> T {
        self.0[row][0] * x + self.0[row][1] * y + self.0[row][2] * z
    }

    #[inline(always)]
    fn full(&self, row: usize, point: [T; 3]) -> T {
        self.linear(row, point) + self.0[row][3]
    }

    #[inline(always)]
    pub fn point(&self, p: [T; 3]) -> [T; 3] {
        [self.full(0, p), self.full(1, p), self.full(2, p)]
    }

    #[inline(always)]
    pub fn homogeneous(&self, p: [T; 3]) -> [T; 4] {
        [self.full(0, p), self.full(1, p), self.full(2, p), self.full(3, p)]
    }

    #[inline(always)]
    pub fn projection(&self, p: [T; 3]) -> [T; 3] {
        let [x, y, z, w] = self.homogeneous(p);
        [x / w, y / w, z / w]
    }

    #[inline(always)]
    pub fn direction(&self, v: [T; 3]) -> [T; 3] {
        [self.linear(0, v), self.linear(1, v), self.linear(2, v)]
    }

    /// Rounded as ours is. It has no care for zero vectors or extreme lengths.
    #[inline(always)]
    pub fn unit(&self, v: [T; 3]) -> [T; 3] {
        let [x, y, z] = self.direction(v);
        let length = (x * x + y * y + z * z).square_root();
        [x / length, y / length, z / length]
    }

    /// With one division, and one more rounding: an axis does not always come out as 1.
    #[inline(always)]
    pub fn unit_by_reciprocal(&self, v: [T; 3]) -> [T; 3] {
        let [x, y, z] = self.direction(v);
        let factor = T::of(1.0) / (x * x + y * y + z * z).square_root();
        [x * factor, y * factor, z * factor]
    }

    #[inline(always)]
    pub fn tangent(&self, sign: T, [x, y, z, w]: [T; 4]) -> [T; 4] {
        let [x, y, z] = self.unit([x, y, z]);
        [x, y, z, sign * w]
    }

    /// For depths from zero to one.
    #[inline(always)]
    pub fn clip(&self, p: [T; 3]) -> ([T; 4], u8) {
        let ([x, y, z, w], zero) = (self.homogeneous(p), T::default());
        let inside = [-w <= x, x <= w, -w <= y, y <= w, zero <= z, z <= w, zero < w];
        ([x, y, z, w], (0..7).fold(0, |code, bit| code | u8::from(!inside[bit]) << bit))
    }

    /// The least x, y and z, then the greatest. It has no care for NaNs.
    #[inline(never)]
    pub fn bounds(self, points: impl Iterator<Item = [T; 3]>) -> [[T; 3]; 2] {
        let [mut min, mut max] = [f64::INFINITY, f64::NEG_INFINITY].map(|side| [T::of(side); 3]);
        for point in points.map(|point| self.point(point)) {
            for axis in 0..3 {
                min[axis] = if min[axis] < point[axis] { min[axis] } else { point[axis] };
                max[axis] = if max[axis] > point[axis] { max[axis] } else { point[axis] };
            }
        }
        [min, max]
    }
}
