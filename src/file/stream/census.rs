//! Counts of the vectors in a block that may not be what they were taken for, or that lose their digits.

/// A point is near the origin if the translation is this many times as long as the point's offset from
/// it. As a `float`, the moved point then has ten bits fewer for that offset.
pub const NEAR: f64 = 1024.0;

/// A normal is far from unit length beyond this factor, either way.
const FAR_FROM_UNIT: f64 = 2.0;

#[derive(Clone, Copy, Default)]
pub struct Census {
    /// Points at exactly 0 0 0, which is how many sensors mark a missing return.
    pub at_origin: u64,
    /// The other points that are [`NEAR`] it.
    pub near_origin: u64,
    /// Points with a NaN.
    pub holes: u64,
    /// Normals that are neither zero nor near unit length.
    pub odd_normals: u64,
}

impl Census {
    /// For points `before` and `after` a transform that takes the origin to `landing`.
    pub fn count_points(&mut self, before: &[[f64; 3]], after: &[[f64; 3]], landing: [f64; 3]) {
        let radius = landing.into_iter().map(f64::abs).fold(0.0, f64::max) / NEAR;
        // These loops have no branch, as holes come at random. Most blocks need only the first.
        let is_near = |point: &[f64; 3], axis: usize| (point[axis] - landing[axis]).abs() <= radius;
        let (mut holes, mut has_near) = (0, false);
        for point in after {
            holes += u64::from(point[0].is_nan());
            has_near |= is_near(point, 0) & is_near(point, 1);
        }
        self.holes += holes;
        for (before, after) in before.iter().zip(after).filter(|_| has_near) {
            let is_zero = (before[0] == 0.0) & (before[1] == 0.0) & (before[2] == 0.0);
            self.at_origin += u64::from(is_zero);
            self.near_origin +=
                u64::from(!is_zero & is_near(after, 0) & is_near(after, 1) & is_near(after, 2));
        }
    }

    pub fn count_normals(&mut self, normals: &[[f64; 3]]) {
        let most = FAR_FROM_UNIT * FAR_FROM_UNIT;
        let squares = normals.iter().map(|[x, y, z]| x * x + y * y + z * z);
        let is_odd = |square: &f64| (*square > most) | (0.0 < *square) & (*square < 1.0 / most);
        self.odd_normals += squares.filter(is_odd).count() as u64;
    }

    pub fn add(&mut self, other: Self) {
        self.at_origin += other.at_origin;
        self.near_origin += other.near_origin;
        self.holes += other.holes;
        self.odd_normals += other.odd_normals;
    }
}
