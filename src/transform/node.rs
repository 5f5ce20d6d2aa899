//! The parts that scene nodes are stored as: scale, rotation and translation, and Euler angles.

use std::array::from_fn;

use super::build::unit;
use super::polar::{quaternion_in, quaternion_products};
use super::{Angle, Transform, dot, require_finite, transpose};
use crate::Error;

/// A coordinate axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say all")]
pub enum Axis {
    X,
    Y,
    Z,
}

/// The axes of three Euler angles, in the order in which the angles are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum EulerOrder {
    /// Each turn is about the body's own axis, where the turns before have left it. glam's
    /// `EulerRot::YXZ`, and DirectXMath's yaw, pitch and roll, are `Intrinsic(Y, X, Z)`.
    Intrinsic(Axis, Axis, Axis),
    /// Each turn is about a fixed axis of the world. Blender's "XYZ Euler", and the roll, pitch and
    /// yaw of ROS, are `Extrinsic(X, Y, Z)`.
    Extrinsic(Axis, Axis, Axis),
}

/// The cosine between two axes up to which they are square. Printing a rotation with four
/// decimals moves it by up to 1.8e-4.
const MOST_SHEAR: f64 = 2e-4;

impl Transform {
    /// The rotation of three Euler angles, each by the right-hand rule.
    ///
    /// ```
    /// use affinery::{Angle, Axis::{X, Y, Z}, EulerOrder, Transform};
    ///
    /// let [roll, pitch, yaw] = [90.0, 0.0, 90.0].map(Angle::degrees);
    /// let turn = Transform::from_euler(EulerOrder::Extrinsic(X, Y, Z), [roll, pitch, yaw]);
    /// assert_eq!(turn, Transform::rotation_x(roll).then(Transform::rotation_z(yaw)));
    /// ```
    pub fn from_euler(order: EulerOrder, [a, b, c]: [Angle; 3]) -> Self {
        let turns = match order {
            EulerOrder::Extrinsic(first, second, third) => [(first, a), (second, b), (third, c)],
            EulerOrder::Intrinsic(first, second, third) => [(third, c), (second, b), (first, a)],
        };
        let [first, second, third] = turns.map(|(axis, angle)| match axis {
            Axis::X => Self::rotation_x(angle),
            Axis::Y => Self::rotation_y(angle),
            Axis::Z => Self::rotation_z(angle),
        });
        first.then(second).then(third)
    }

    /// Rotates by the quaternion `[x, y, z, w]` of any length, then translates: a pose as ROS has it.
    /// Any other rotation makes a pose with `rotation.then(Transform::translation(offset))`.
    ///
    /// ```
    /// let pose = affinery::Transform::from_rotation_translation([0.0, 0.0, 1.0, 1.0], [0.0, 0.0, 5.0])?;
    /// assert_eq!(pose.points().apply_one([1.0, 0.0, 0.0]), [0.0, 1.0, 5.0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`] for a zero quaternion; [`Error::NotFinite`].
    pub fn from_rotation_translation(
        quaternion: [f64; 4],
        translation: [f64; 3],
    ) -> Result<Self, Error> {
        Self::from_scale_rotation_translation([1.0; 3], quaternion, translation)
    }

    /// Scales, then rotates by the quaternion `[x, y, z, w]` of any length, then translates: a node
    /// of glTF or of an engine.
    ///
    /// ```
    /// # use affinery::Transform;
    /// let node = Transform::from_scale_rotation_translation([2.0; 3], [0.0, 0.0, 1.0, 1.0], [0.0, 0.0, 5.0])?;
    /// assert_eq!(node.points().apply_one([1.0, 0.0, 0.0]), [0.0, 2.0, 5.0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`] for a zero quaternion; [`Error::NotFinite`].
    pub fn from_scale_rotation_translation(
        scale: [f64; 3],
        quaternion: [f64; 4],
        translation: [f64; 3],
    ) -> Result<Self, Error> {
        require_finite(&scale, "scale")?;
        require_finite(&translation, "translation")?;
        let rotation = Self::from_quaternion(quaternion)?.linear();
        let linear = rotation.map(|row| from_fn(|axis| row[axis] * scale[axis] + 0.0));
        Ok(Self::affine(linear, translation))
    }

    /// The scale, the unit quaternion and the translation that make this transform. A mirror has a
    /// negative scale in x, and the quaternion's w is not negative.
    ///
    /// ```
    /// # use affinery::Transform;
    /// let node = Transform::scale([-2.0, 3.0, 4.0]).then(Transform::translation([5.0; 3]));
    /// assert_eq!(node.to_scale_rotation_translation()?, ([-2.0, 3.0, 4.0], [0.0, 0.0, 0.0, 1.0], [5.0; 3]));
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Sheared`] if the cosine between two moved axes is above 2e-4, which admits a rotation
    /// that was printed with four decimals; [`Error::Singular`] if
    /// it flattens; [`Error::NotAffine`] for a projection; [`Error::NotFinite`].
    #[allow(clippy::type_complexity, reason = "these are the arguments of the constructor")]
    pub fn to_scale_rotation_translation(self) -> Result<([f64; 3], [f64; 4], [f64; 3]), Error> {
        let node = self.affine_part(0.0)?;
        let mirrors = node.regular_determinant().ok_or(Error::Singular)?.is_negative();
        let columns = transpose(node.linear());
        let [x, y, z] = columns.map(|column| unit(column, "axis"));
        let axes = [x?.map(|part| if mirrors { -part } else { part }), y?, z?];
        if (0..3).any(|axis| dot(axes[axis], axes[(axis + 1) % 3]).abs() > MOST_SHEAR) {
            return Err(Error::Sheared);
        }
        let scale: [f64; 3] = from_fn(|axis| dot(columns[axis], axes[axis]));
        require_finite(&scale, "scale")?;
        Ok((scale, quaternion_in(quaternion_products(transpose(axes)))?, node.offset()))
    }
}
