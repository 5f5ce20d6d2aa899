//! The elementary transforms.

use std::array::from_fn;

use super::scaling::level;
use super::{Angle, Transform, dot, require_finite};
use crate::Error;

impl Transform {
    /// Moves every point by `offset`.
    ///
    /// ```
    /// let shift = affinery::Transform::translation([3.0, 4.0, 5.0]);
    /// assert_eq!(shift.to_cols_array()[12..15], [3.0, 4.0, 5.0]);
    /// ```
    pub const fn translation(offset: [f64; 3]) -> Self {
        Self::from_frame([1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], offset)
    }

    /// Scales x, y and z about the origin, each by its own factor.
    ///
    /// ```
    /// assert_eq!(affinery::Transform::scale([2.0, 3.0, 4.0]).determinant(), 24.0);
    /// ```
    pub const fn scale(factors: [f64; 3]) -> Self {
        let [x, y, z] = factors;
        Self::affine([[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]], [0.0; 3])
    }

    /// Scales about the origin, alike in all directions.
    ///
    /// ```
    /// # use affinery::Transform;
    /// assert_eq!(Transform::uniform_scale(25.4), Transform::scale([25.4; 3]));
    /// ```
    pub const fn uniform_scale(factor: f64) -> Self {
        Self::scale([factor; 3])
    }

    /// Scales by `factors[i]` along `axes[i]`. The axes need be neither orthogonal nor unit length.
    ///
    /// ```
    /// let axes = [[1.0, 1.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    /// let mut points = [[1.0, 1.0, 0.0]];
    /// affinery::Transform::scale_along(axes, [2.0, 1.0, 1.0])?.points().apply_in_place(&mut points);
    /// assert_eq!(points, [[2.0, 2.0, 0.0]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::DependentAxes`] if the axes lie in one plane; [`Error::ZeroLength`] or
    /// [`Error::NotFinite`] for such an axis or factor.
    pub fn scale_along(axes: [[f64; 3]; 3], factors: [f64; 3]) -> Result<Self, Error> {
        require_finite(&factors, "scale factor")?;
        let [u, v, w] = axes.map(|axis| direction(axis, "scale axis"));
        let basis = Self::from_frame(u?, v?, w?, [0.0; 3]);
        let into_basis = basis.inverse().map_err(|_| Error::DependentAxes)?;
        Ok(into_basis.then(Self::scale(factors)).then(basis))
    }

    /// Rotates about the x axis: a positive angle turns y towards z.
    ///
    /// ```
    /// # use affinery::{Angle, Transform};
    /// assert_eq!(Transform::rotation_x(Angle::degrees(180.0)), Transform::scale([1.0, -1.0, -1.0]));
    /// ```
    pub fn rotation_x(angle: Angle) -> Self {
        Self::about_unit_axis([1.0, 0.0, 0.0], angle)
    }

    /// Rotates about the y axis: a positive angle turns z towards x.
    ///
    /// ```
    /// # use affinery::{Angle, Transform};
    /// assert_eq!(Transform::rotation_y(Angle::degrees(180.0)), Transform::scale([-1.0, 1.0, -1.0]));
    /// ```
    pub fn rotation_y(angle: Angle) -> Self {
        Self::about_unit_axis([0.0, 1.0, 0.0], angle)
    }

    /// Rotates about the z axis: a positive angle turns x towards y.
    ///
    /// ```
    /// # use affinery::{Angle, Transform};
    /// assert_eq!(Transform::rotation_z(Angle::degrees(180.0)), Transform::scale([-1.0, -1.0, 1.0]));
    /// ```
    pub fn rotation_z(angle: Angle) -> Self {
        Self::about_unit_axis([0.0, 0.0, 1.0], angle)
    }

    /// Rotates about `axis`, of any length, by the right-hand rule.
    ///
    /// ```
    /// # use affinery::{Angle, Transform};
    /// let angle = Angle::degrees(30.0);
    /// assert_eq!(Transform::rotation([0.0, 0.0, 5.0], angle)?, Transform::rotation_z(angle));
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`] for a zero axis; [`Error::NotFinite`] for such an axis or angle.
    pub fn rotation(axis: [f64; 3], angle: Angle) -> Result<Self, Error> {
        Self::about_unit_axis(unit(axis, "rotation axis")?, angle).finite("rotation angle")
    }

    /// The rotation of the quaternion `[x, y, z, w]`, of any length.
    ///
    /// ```
    /// # use affinery::{Angle, Transform};
    /// let quarter_turn = Transform::from_quaternion([0.0, 0.0, 0.7071, 0.7071])?;
    /// assert_eq!(quarter_turn, Transform::rotation_z(Angle::degrees(90.0)));
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`] or [`Error::NotFinite`] for such a quaternion.
    pub fn from_quaternion(quaternion: [f64; 4]) -> Result<Self, Error> {
        let [x, y, z, w] = direction(quaternion, "quaternion")?;
        let (xx, yy, zz, ww) = (x * x, y * y, z * z, w * w);
        let scaled = [
            [(ww + xx) - (yy + zz), 2.0 * (x * y - z * w), 2.0 * (x * z + y * w)],
            [2.0 * (x * y + z * w), (ww + yy) - (xx + zz), 2.0 * (y * z - x * w)],
            [2.0 * (x * z - y * w), 2.0 * (y * z + x * w), (ww + zz) - (xx + yy)],
        ];
        let norm = (ww + xx) + (yy + zz);
        Ok(Self::affine(scaled.map(|row| row.map(|entry| entry / norm + 0.0)), [0.0; 3]))
    }

    /// The rotation of the quaternion `[w, x, y, z]`, of any length, as COLMAP, nuScenes and Eigen's
    /// constructor order it.
    ///
    /// ```
    /// # use affinery::{Angle, Transform};
    /// let quarter_turn = Transform::from_quaternion_wxyz([0.7071, 0.0, 0.0, 0.7071])?;
    /// assert_eq!(quarter_turn, Transform::rotation_z(Angle::degrees(90.0)));
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`from_quaternion`](Self::from_quaternion).
    pub fn from_quaternion_wxyz([w, x, y, z]: [f64; 4]) -> Result<Self, Error> {
        Self::from_quaternion([x, y, z, w])
    }

    /// Rotates about `vector` by its length in radians, as OpenCV's `Rodrigues` and SciPy's
    /// `from_rotvec` do. A zero vector gives the identity.
    ///
    /// ```
    /// # use affinery::{Angle, Transform};
    /// let turn = Transform::from_rotation_vector([0.0, 0.0, 0.5])?;
    /// assert_eq!(turn, Transform::rotation_z(Angle::radians(0.5)));
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`] for such a vector.
    pub fn from_rotation_vector(vector: [f64; 3]) -> Result<Self, Error> {
        if vector == [0.0; 3] {
            return Ok(Self::IDENTITY);
        }
        let axis = unit(vector, "rotation vector")?;
        Self::about_unit_axis(axis, Angle::radians(dot(axis, vector))).finite("rotation vector")
    }

    /// Does about `point` what this transform does about the origin. So a rotation or a scale leaves
    /// that point where it is.
    ///
    /// ```
    /// let grow = affinery::Transform::uniform_scale(2.0).about([10.0, 0.0, 0.0]);
    /// assert_eq!(grow.points().apply_one([11.0, 2.0, 3.0]), [12.0, 4.0, 6.0]);
    /// ```
    pub fn about(self, point: [f64; 3]) -> Self {
        Self::translation(point.map(|part| -part)).then(self).then(Self::translation(point))
    }

    /// Mirrors in the plane through the origin that has this normal, of any length.
    ///
    /// ```
    /// # use affinery::Transform;
    /// assert_eq!(Transform::reflection([0.0, 0.0, 5.0])?, Transform::scale([1.0, 1.0, -1.0]));
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`] or [`Error::NotFinite`] for such a normal.
    pub fn reflection(plane_normal: [f64; 3]) -> Result<Self, Error> {
        let normal = direction(plane_normal, "plane normal")?;
        let norm = dot(normal, normal);
        let entry = |i: usize, j: usize| f64::from(i == j) - 2.0 * (normal[i] * normal[j]) / norm;
        Ok(Self::affine(from_fn(|i| from_fn(|j| entry(i, j))), [0.0; 3]))
    }

    /// Takes coordinates in a frame to the space around it: p′ = x·u + y·v + z·w + origin.
    ///
    /// Its [`inverse`](Self::inverse) goes into the frame.
    ///
    /// ```
    /// let (u, v, w) = ([0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 2.0]);
    /// let mut points = [[1.0, 2.0, 3.0]];
    /// affinery::Transform::from_frame(u, v, w, [3.0, 4.0, 5.0]).points().apply_in_place(&mut points);
    /// assert_eq!(points, [[1.0, 5.0, 11.0]]);
    /// ```
    pub const fn from_frame(u: [f64; 3], v: [f64; 3], w: [f64; 3], origin: [f64; 3]) -> Self {
        Self::affine([[u[0], v[0], w[0]], [u[1], v[1], w[1]], [u[2], v[2], w[2]]], origin)
    }

    /// Takes normalised device coordinates to pixels, with y downwards: (-1, 1) goes to `corner`
    /// and (1, -1) to `corner + size`. Depth is left as it is.
    ///
    /// Where both y axes point the same way (OpenGL window coordinates, Vulkan), give the corner
    /// `[0, height]` and the size `[width, -height]`.
    ///
    /// ```
    /// let mut points = [[0.0_f32, 1.0, 0.25]];
    /// affinery::Transform::viewport([0.0, 0.0], [640.0, 480.0]).points().apply_in_place(&mut points);
    /// assert_eq!(points, [[320.0, 0.0, 0.25]]);
    /// ```
    pub const fn viewport(corner: [f64; 2], size: [f64; 2]) -> Self {
        let (x, y) = (size[0] / 2.0, size[1] / 2.0);
        let centre = [corner[0] + x, corner[1] + y, 0.0];
        Self::affine([[x, 0.0, 0.0], [0.0, -y, 0.0], [0.0, 0.0, 1.0]], centre)
    }

    /// Rodrigues' formula, with a diagonal that is exactly 1 on a coordinate axis.
    fn about_unit_axis(axis: [f64; 3], angle: Angle) -> Self {
        let (sin, cos) = angle.sin_cos();
        let [x, y, z] = axis;
        let cross = [[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]];
        let entry = |i: usize, j: usize| {
            let along = axis[i] * axis[j];
            along + cos * (f64::from(i == j) - along) + sin * cross[i][j] + 0.0
        };
        Self::affine(from_fn(|i| from_fn(|j| entry(i, j))), [0.0; 3])
    }
}

/// The same direction, at a length whose square neither overflows nor underflows.
fn direction<const N: usize>(mut vector: [f64; N], what: &'static str) -> Result<[f64; N], Error> {
    require_finite(&vector, what)?;
    if vector == [0.0; N] {
        return Err(Error::ZeroLength { what });
    }
    level(&mut vector, 0);
    Ok(vector)
}

pub(super) fn unit<const N: usize>(
    vector: [f64; N],
    what: &'static str,
) -> Result<[f64; N], Error> {
    let vector = direction(vector, what)?;
    let length = dot(vector, vector).sqrt();
    Ok(vector.map(|part| part / length))
}
