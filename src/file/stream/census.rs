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
        for (before, after) in before.iter().zip(after) {
            if (0..3).any(|axis| (after[axis] - landing[axis]).abs() > radius) {
                continue;
            }
            if *before == [0.0; 3] {
                self.at_origin += 1;
            } else if after[0].is_nan() {
                self.holes += 1;
            } else {
                self.near_origin += 1;
            }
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
