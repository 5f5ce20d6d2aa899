//! Views and projections. In view space x is to the right and y is up.

use super::build::unit;
use super::{Angle, Transform, cross, dot, require_finite};
use crate::Error;
use crate::outcode::DepthRange;

/// The axes of a camera's world. It has nothing to do with a matrix's [`Convention`](crate::Convention).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Handedness {
    /// The camera looks along -z, as in glTF, OpenGL and Bevy.
    Right,
    /// The camera looks along +z, as is usual with Direct3D.
    Left,
}

impl Handedness {
    /// The z of a point that is one unit ahead.
    const fn ahead(self) -> f64 {
        match self {
            Self::Right => -1.0,
            Self::Left => 1.0,
        }
    }
}

impl DepthRange {
    const fn nearest(self) -> f64 {
        match self {
            Self::ZeroToOne => 0.0,
            Self::MinusOneToOne => -1.0,
        }
    }
}

/// Below this sine between `up` and the line of sight, rounding would choose the roll.
const LEAST_SINE: f64 = 1e-12;

impl Transform {
    /// Takes the world into the view of a camera at `eye` that faces `target`, with `up`, of any
    /// length, above it. The [`inverse`](Self::inverse) places the camera in the world.
    ///
    /// ```
    /// use affinery::{Handedness, Transform};
    ///
    /// let view = Transform::look_at([0.0, 0.0, 5.0], [0.0; 3], [0.0, 1.0, 0.0], Handedness::Right)?;
    /// assert_eq!(view.points().apply_one([1.0, 2.0, 0.0]), [1.0, 2.0, -5.0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::ZeroLength`] if the eye is at the target, or `up` is zero; [`Error::OutOfRange`] if
    /// `up` lies along the line of sight; [`Error::NotFinite`].
    pub fn look_at(
        eye: [f64; 3],
        target: [f64; 3],
        up: [f64; 3],
        handedness: Handedness,
    ) -> Result<Self, Error> {
        let sight = [0, 1, 2].map(|axis| handedness.ahead() * (target[axis] - eye[axis]));
        let z = unit(sight, "line from the eye to the target")?;
        let side = cross(unit(up, "up vector")?, z);
        require(
            dot(side, side).sqrt() > LEAST_SINE,
            "up vector",
            "not lie along the line of sight",
        )?;
        // The second product takes out what a short `side` has of z by rounding.
        let y = unit(cross(z, side), "up vector")?;
        let rows = [cross(y, z), y, z].map(|row| row.map(|entry| entry + 0.0));
        Self::affine(rows, rows.map(|row| 0.0 - dot(row, eye))).finite("view")
    }

    /// Takes view space to clip space, in perspective. `aspect` is width over height.
    ///
    /// `near` and `far` are distances ahead. Swap them for reversed depth; either may be infinite.
    /// For Vulkan, whose y points down, follow it with a scale of `[1.0, -1.0, 1.0]`.
    ///
    /// ```
    /// use affinery::{Angle, DepthRange, Handedness, Transform};
    ///
    /// let lens = Transform::perspective(Angle::degrees(90.0), 2.0, [1.0, f64::INFINITY], Handedness::Right, DepthRange::ZeroToOne)?;
    /// assert_eq!(lens.points().apply_one([4.0_f32, 2.0, -2.0]), [1.0, 1.0, 0.5]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless the angle is between 0° and 180°, `aspect` is positive, and the
    /// two distances are positive and differ; [`Error::NotFinite`] if an entry overflows.
    pub fn perspective(
        vertical_view: Angle,
        aspect: f64,
        [near, far]: [f64; 2],
        handedness: Handedness,
        depth: DepthRange,
    ) -> Result<Self, Error> {
        let half = vertical_view.to_radians() / 2.0;
        let opens = half > 0.0 && half < std::f64::consts::FRAC_PI_2;
        require(opens, "field of view", "be between 0° and 180°")?;
        require(aspect > 0.0 && aspect.is_finite(), "aspect ratio", "be positive and finite")?;
        let apart = near > 0.0 && far > 0.0 && near != far;
        require(apart, "near and far distances", "be positive, and differ")?;

        // Depth is a + b / distance.
        let b = (depth.nearest() - 1.0) / (near.recip() - far.recip());
        let (a, zoom, ahead) = (1.0 - b / far, half.tan().recip(), handedness.ahead());
        let rows = [
            [zoom / aspect, 0.0, 0.0, 0.0],
            [0.0, zoom, 0.0, 0.0],
            [0.0, 0.0, a * ahead + 0.0, b],
            [0.0, 0.0, ahead, 0.0],
        ];
        Self::general(rows).finite("projection")
    }

    /// Takes a box in view space to clip space, with no perspective. `near` and `far` are distances
    /// ahead, and may be negative. Any pair may be reversed.
    ///
    /// ```
    /// use affinery::{DepthRange, Handedness, Transform};
    ///
    /// let lens = Transform::orthographic([0.0, 8.0], [0.0, 4.0], [0.0, 2.0], Handedness::Left, DepthRange::ZeroToOne)?;
    /// assert_eq!(lens.points().apply_one([8.0, 0.0, 1.0]), [1.0, -1.0, 0.5]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] if the two of a pair are equal; [`Error::NotFinite`].
    pub fn orthographic(
        [left, right]: [f64; 2],
        [bottom, top]: [f64; 2],
        [near, far]: [f64; 2],
        handedness: Handedness,
        depth: DepthRange,
    ) -> Result<Self, Error> {
        let onto = |least: f64, [from, to]: [f64; 2], what| {
            require_finite(&[to - from], "view box")?;
            require(from != to, what, "differ")?;
            Ok(((1.0 - least) / (to - from), (least * to - from) / (to - from) + 0.0))
        };
        let x = onto(-1.0, [left, right], "left and right sides")?;
        let y = onto(-1.0, [bottom, top], "bottom and top sides")?;
        let z = onto(depth.nearest(), [near, far], "near and far distances")?;
        let linear = Self::scale([x.0, y.0, z.0 * handedness.ahead()]).linear();
        Self::affine(linear, [x.1, y.1, z.1]).finite("projection")
    }
}

fn require(holds: bool, what: &'static str, must: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::OutOfRange { what, must }) }
}
