//! Matrices coming in from, and going out to, books and other libraries.

use std::array::from_fn;

use super::{Matrix, Origin, Transform, transpose};
use crate::Float;
use crate::real::convert;

/// Which side of a printed matrix the vector stands on.
///
/// The two are spellings of one mapping, each the transpose of the other. Neither says anything
/// about the handedness of the axes.
///
/// ```
/// use affinery::{Convention, Transform};
///
/// let shift = Transform::translation([3.0, 4.0, 5.0]);
/// assert_eq!(shift.to_rows(Convention::ColumnVector)[0], [1.0, 0.0, 0.0, 3.0]);
/// assert_eq!(shift.to_rows(Convention::RowVector)[3], [3.0, 4.0, 5.0, 1.0]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Convention {
    /// M·v, with the translation in the last column. Some texts say "right-handed" matrix.
    ColumnVector,
    /// v·M, with the translation in the last row. Some texts say "left-handed" matrix.
    RowVector,
}

impl Transform {
    /// Takes a matrix as a book prints it, row by row.
    ///
    /// ```
    /// # use affinery::{Convention, Transform};
    /// let rows = [[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 0., 1., 0.], [3., 4., 5., 1.]];
    /// assert_eq!(Transform::from_rows(rows, Convention::RowVector), Transform::translation([3., 4., 5.]));
    /// ```
    pub fn from_rows(rows: [[f64; 4]; 4], convention: Convention) -> Self {
        Self::general(Self::general(rows).to_rows(convention))
    }

    /// Takes a 3×3 matrix as a book prints it, row by row.
    ///
    /// ```
    /// # use affinery::{Angle, Convention, Transform};
    /// let turn = Transform::from_rows_3x3([[0., -1., 0.], [1., 0., 0.], [0., 0., 1.]], Convention::ColumnVector);
    /// assert_eq!(turn, Transform::rotation_z(Angle::degrees(90.0)));
    /// ```
    pub fn from_rows_3x3<T: Float>(rows: [[T; 3]; 3], convention: Convention) -> Self {
        let square = Self::affine(rows.map(convert), [0.0; 3]);
        Self::given_in::<T>(square.to_rows(convention))
    }

    /// Takes three rows that end with the translation, for column vectors: a pose `[R | t]`,
    /// DirectXMath's `XMFLOAT3X4`, or an instance in ray tracing.
    ///
    /// A camera's 3×4 projection, such as KITTI's `P2`, is no pose. Give that to
    /// [`Camera::from_projection`](crate::Camera::from_projection).
    ///
    /// ```
    /// # use affinery::Transform;
    /// let pose = Transform::from_rows_3x4([[1., 0., 0., 3.], [0., 1., 0., 4.], [0., 0., 1., 5.]]);
    /// assert_eq!(pose, Transform::translation([3., 4., 5.]));
    /// ```
    pub fn from_rows_3x4<T: Float>(rows: [[T; 4]; 3]) -> Self {
        let [a, b, c] = rows.map(convert);
        Self::given_in::<T>([a, b, c, Self::IDENTITY.rows[3]])
    }

    /// The matrix as a book prints it, row by row. [`Convention`] has an example.
    #[must_use]
    #[inline]
    pub fn to_rows(self, convention: Convention) -> [[f64; 4]; 4] {
        match convention {
            Convention::ColumnVector => self.rows,
            Convention::RowVector => transpose(self.rows),
        }
    }

    /// Takes a matrix in the memory order of glam, nalgebra, OpenGL, glTF and DirectX, which have
    /// the translation at 12, 13 and 14.
    ///
    /// ```
    /// # use affinery::Transform;
    /// let theirs = glam::Mat4::from_translation(glam::vec3(3.0, 4.0, 5.0));
    /// assert_eq!(Transform::from_cols_array(&theirs.to_cols_array()), Transform::translation([3., 4., 5.]));
    /// ```
    #[inline]
    pub fn from_cols_array<T: Float>(entries: &[T; 16]) -> Self {
        Self::given_in::<T>(from_fn(|row| from_fn(|column| entries[4 * column + row].into())))
    }

    /// Takes three columns of three, as glam's `Mat3` and nalgebra's `Matrix3` hold them.
    ///
    /// ```
    /// # use affinery::Transform;
    /// let theirs = glam::Mat3::from_diagonal(glam::vec3(2.0, 3.0, 4.0));
    /// assert_eq!(Transform::from_cols_array_3x3(&theirs.to_cols_array()), Transform::scale([2., 3., 4.]));
    /// ```
    pub fn from_cols_array_3x3<T: Float>(entries: &[T; 9]) -> Self {
        let rows = from_fn(|row| from_fn(|column| entries[3 * column + row]));
        Self::from_rows_3x3(rows, Convention::ColumnVector)
    }

    /// Takes four columns of three, the last the translation: glam's `Affine3A`, or DirectXMath's
    /// `XMFLOAT4X3`. For a camera's projection of this shape, see [`Camera`](crate::Camera).
    ///
    /// ```
    /// # use affinery::Transform;
    /// let theirs = glam::Affine3A::from_translation(glam::vec3(3.0, 4.0, 5.0));
    /// assert_eq!(Transform::from_cols_array_3x4(&theirs.to_cols_array()), Transform::translation([3., 4., 5.]));
    /// ```
    pub fn from_cols_array_3x4<T: Float>(entries: &[T; 12]) -> Self {
        Self::from_rows_3x4(from_fn(|row| from_fn(|column| entries[3 * column + row])))
    }

    /// The matrix in the order of [`from_cols_array`](Self::from_cols_array).
    ///
    /// ```
    /// let theirs = glam::DMat4::from_cols_array(&affinery::Transform::IDENTITY.to_cols_array());
    /// assert_eq!(theirs, glam::DMat4::IDENTITY);
    /// ```
    #[must_use]
    #[inline]
    pub fn to_cols_array(self) -> [f64; 16] {
        from_fn(|index| self.rows[index % 4][index / 4])
    }

    /// As [`to_cols_array`](Self::to_cols_array), rounded for a shader's `mat4`.
    ///
    /// ```
    /// let theirs = glam::Mat4::from_cols_array(&affinery::Transform::IDENTITY.to_cols_array_f32());
    /// assert_eq!(theirs, glam::Mat4::IDENTITY);
    /// ```
    #[must_use]
    pub fn to_cols_array_f32(self) -> [f32; 16] {
        convert(self.to_cols_array())
    }

    fn given_in<T: Float>(rows: Matrix) -> Self {
        Self { rows, origin: Origin::of::<T>() }
    }
}

/// Both of mint's types multiply column vectors; they differ only in their order in memory.
#[cfg(feature = "mint")]
mod with_mint {
    use super::{Convention, Float, Transform};
    use crate::real::convert;

    macro_rules! conversions {
        ($matrix:ident, $order:expr) => {
            impl<T: Float> From<mint::$matrix<T>> for Transform {
                fn from(matrix: mint::$matrix<T>) -> Self {
                    let rows = <[[T; 4]; 4]>::from(matrix).map(convert);
                    Self::given_in::<T>(Self::general(rows).to_rows($order))
                }
            }

            impl<T: Float> From<Transform> for mint::$matrix<T> {
                fn from(transform: Transform) -> Self {
                    transform.to_rows($order).map(convert::<f64, T, 4>).into()
                }
            }
        };
    }

    conversions!(RowMatrix4, Convention::ColumnVector);
    conversions!(ColumnMatrix4, Convention::RowVector);
}

#[cfg(feature = "approx")]
mod with_approx {
    use approx::{AbsDiffEq, RelativeEq, UlpsEq};

    use super::Transform;

    impl AbsDiffEq for Transform {
        type Epsilon = f64;

        fn default_epsilon() -> f64 {
            f64::default_epsilon()
        }

        fn abs_diff_eq(&self, other: &Self, epsilon: f64) -> bool {
            self.rows.as_flattened().abs_diff_eq(other.rows.as_flattened(), epsilon)
        }
    }

    impl RelativeEq for Transform {
        fn default_relative_epsilon() -> f64 {
            f64::default_relative_epsilon()
        }

        fn default_max_relative() -> f64 {
            f64::default_max_relative()
        }

        fn relative_eq(&self, other: &Self, epsilon: f64, max_relative: f64) -> bool {
            self.rows.as_flattened().relative_eq(other.rows.as_flattened(), epsilon, max_relative)
        }
    }

    impl UlpsEq for Transform {
        fn default_max_ulps() -> u32 {
            f64::default_max_ulps()
        }

        fn ulps_eq(&self, other: &Self, epsilon: f64, max_ulps: u32) -> bool {
            self.rows.as_flattened().ulps_eq(other.rows.as_flattened(), epsilon, max_ulps)
        }
    }
}
