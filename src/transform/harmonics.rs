//! The matrices that turn a colour's spherical harmonics, in the basis of Gaussian splats.

use std::array::from_fn;
use std::f64::consts::PI;

use super::polar::without_noise;
use super::{Linear, dot};

/// Bands 1 to 3. Each takes a band's old coefficients to its new ones.
#[derive(Clone, Copy, Debug)]
pub struct Bands(pub [[f64; 3]; 3], pub [[f64; 5]; 5], pub [[f64; 7]; 7]);

impl Bands {
    /// The new colour towards `orthogonal` × d is the old one towards d.
    pub fn under(orthogonal: Linear) -> Self {
        Self(band(orthogonal, 0), band(orthogonal, 3), band(orthogonal, 8))
    }
}

/// The basis is orthonormal, so an entry is the integral of one function, turned, times another.
fn band<const N: usize>(orthogonal: Linear, first: usize) -> [[f64; N]; N] {
    let mut sums = [[0.0; N]; N];
    for (direction, weight) in sphere() {
        let (old, new) = (basis(direction), basis(orthogonal.map(|row| dot(row, direction))));
        sums = from_fn(|i| from_fn(|j| sums[i][j] + weight * new[first + i] * old[first + j]));
    }
    sums.map(|row| row.map(without_noise))
}

/// Lebedev's 26 directions, towards a cube's faces, edges and corners. With these weights they
/// integrate every polynomial up to degree 7 exactly.
fn sphere() -> impl Iterator<Item = ([f64; 3], f64)> {
    let places = (0..27).map(|place| [place / 9, place / 3 % 3, place % 3]);
    let steps = places.map(|place| place.map(|index| f64::from(index - 1)));
    steps.filter(|step| *step != [0.0; 3]).map(|step| {
        let square = dot(step, step);
        let share = [1.0 / 21.0, 4.0 / 105.0, 9.0 / 280.0][square as usize - 1];
        (step.map(|part| part / square.sqrt()), 4.0 * PI * share)
    })
}

fn basis([x, y, z]: [f64; 3]) -> [f64; 15] {
    let (xx, yy, zz) = (x * x, y * y, z * z);
    let norm = |share: f64| (share / PI).sqrt();
    [
        -norm(3.0 / 4.0) * y,
        norm(3.0 / 4.0) * z,
        -norm(3.0 / 4.0) * x,
        norm(15.0 / 4.0) * x * y,
        -norm(15.0 / 4.0) * y * z,
        norm(5.0 / 16.0) * (2.0 * zz - xx - yy),
        -norm(15.0 / 4.0) * x * z,
        norm(15.0 / 16.0) * (xx - yy),
        -norm(35.0 / 32.0) * y * (3.0 * xx - yy),
        norm(105.0 / 4.0) * x * y * z,
        -norm(21.0 / 32.0) * y * (4.0 * zz - xx - yy),
        norm(7.0 / 16.0) * z * (2.0 * zz - 3.0 * xx - 3.0 * yy),
        -norm(21.0 / 32.0) * x * (4.0 * zz - xx - yy),
        norm(105.0 / 16.0) * z * (xx - yy),
        -norm(35.0 / 32.0) * x * (xx - 3.0 * yy),
    ]
}
