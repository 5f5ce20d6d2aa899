//! Angles that remember their unit.

/// An angle. Whole quarter turns given in degrees are exact.
///
/// ```
/// use affinery::{Angle, Transform};
///
/// let mut points = [[1.0_f64, 0.0, 0.0]];
/// Transform::rotation_z(Angle::degrees(90.0)).points().apply_in_place(&mut points);
/// assert_eq!(points, [[0.0, 1.0, 0.0]]);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Angle(Unit);

#[derive(Clone, Copy, Debug)]
enum Unit {
    Degrees(f64),
    Radians(f64),
}

impl Angle {
    /// An angle of which 360 make a turn.
    pub const fn degrees(degrees: f64) -> Self {
        Self(Unit::Degrees(degrees))
    }

    /// An angle of which 2π make a turn.
    pub const fn radians(radians: f64) -> Self {
        Self(Unit::Radians(radians))
    }

    pub(super) fn to_radians(self) -> f64 {
        match self.0 {
            Unit::Radians(radians) => radians,
            Unit::Degrees(degrees) => degrees.to_radians(),
        }
    }

    pub(crate) fn to_turns(self) -> f64 {
        match self.0 {
            Unit::Radians(radians) => radians / std::f64::consts::TAU,
            Unit::Degrees(degrees) => degrees / 360.0,
        }
    }

    pub(super) fn sin_cos(self) -> (f64, f64) {
        match self.0 {
            Unit::Radians(radians) => radians.sin_cos(),
            Unit::Degrees(degrees) => {
                // Taking out turns and quarter turns is exact in degrees, as it is not in radians.
                let within_turn = degrees % 360.0;
                let quarters = (within_turn / 90.0).round();
                let (sin, cos) = (within_turn - 90.0 * quarters).to_radians().sin_cos();
                match (quarters as i32).rem_euclid(4) {
                    0 => (sin, cos),
                    1 => (cos, -sin),
                    2 => (-sin, -cos),
                    _ => (-cos, sin),
                }
            }
        }
    }
}
