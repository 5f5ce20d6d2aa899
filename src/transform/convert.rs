//! Matrices coming in from, and going out to, books and other libraries.

use std::array::from_fn;

use super::{Transform, transpose};
use crate::Float;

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
        Self { rows: Self { rows }.to_rows(convention) }
    }

    /// The matrix as a book prints it, row by row. [`Convention`] has an example.
    #[must_use]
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
    pub fn from_cols_array<T: Float>(entries: &[T; 16]) -> Self {
        Self { rows: from_fn(|row| from_fn(|column| entries[4 * column + row].into())) }
    }

    /// The matrix in the order of [`from_cols_array`](Self::from_cols_array).
    ///
    /// ```
    /// let theirs = glam::DMat4::from_cols_array(&affinery::Transform::IDENTITY.to_cols_array());
    /// assert_eq!(theirs, glam::DMat4::IDENTITY);
    /// ```
    #[must_use]
    pub fn to_cols_array(self) -> [f64; 16] {
        from_fn(|index| self.rows[index % 4][index / 4])
    }
}

/// Both of mint's types multiply column vectors; they differ only in their order in memory.
#[cfg(feature = "mint")]
mod with_mint {
    use super::{Convention, Float, Transform};
    use crate::float::convert;

    macro_rules! conversions {
        ($matrix:ident, $order:expr) => {
            impl<T: Float> From<mint::$matrix<T>> for Transform {
                fn from(matrix: mint::$matrix<T>) -> Self {
                    Self::from_rows(<[[T; 4]; 4]>::from(matrix).map(convert), $order)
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
