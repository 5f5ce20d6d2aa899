//! Whether a transform flattens space, as far as the precision of its entries can tell.

use super::exact::Minor;
use super::scaling::{Unbounded, largest};
use super::surface::Sheet;
use super::{Matrix, Transform, cross, dot};
use crate::Float;

/// The most that is left of space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Extent {
    /// Or a point.
    Line,
    Plane,
    Space,
}

/// What a transform knows of its entries, beyond their values.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    /// Whether the matrix, or that of any of its steps, came in `f32`.
    pub(super) single: bool,
    /// What its steps left of space, whatever rounding has made of that since. It is `None` for a
    /// matrix that came as it is.
    pub(super) steps: Option<Extent>,
}

impl Origin {
    pub const fn of<T: Float>() -> Self {
        Self { single: size_of::<T>() == size_of::<f32>(), steps: None }
    }

    /// For the inverse of a regular matrix.
    pub const fn inverted(self) -> Self {
        Self { steps: Some(Extent::Space), ..self }
    }
}

/// The share of the largest entry by which each may be off, after a few products. The tests hold
/// this to thousands of chains on either side: flattenings, and scales as thin as 1e-4 in `f32`.
const SINGLE_NOISE: f64 = 4.0 * f32::EPSILON as f64;
const DOUBLE_NOISE: f64 = 16.0 * f64::EPSILON;

/// An entry may be what is left of terms so many times its size. If it is smaller still beside the
/// largest, it was scaled, and its noise with it.
const CANCELLATION: f64 = 512.0;

/// A determinant is beyond any noise if it is over this share of the cube of the entries' Euclidean norm: that is more
/// than the 18 times [`SINGLE_NOISE`] of [`plain_determinant`]. For a rotation the share is 0.19, and for a scale of one
/// axis it is reached at about 300 and at 1/35,000.
const ORDINARY_VOLUME: f64 = 1e-5;

impl Transform {
    /// The determinant of an affine matrix that is plainly finite and regular, as nearly all are. The exact tests
    /// below would say the same of it, in many times as long.
    #[inline(always)]
    pub(super) fn ordinary_determinant(&self) -> Option<f64> {
        let [a, b, c] = self.linear();
        let square = |[x, y, z]: [f64; 3]| x * x + y * y + z * z;
        let ([x, y, z], size) = (cross(b, c), square(a) + square(b) + square(c));
        let determinant = a[0] * x + a[1] * y + a[2] * z;
        let is_ordinary = self.is_affine()
            && !matches!(self.origin.steps, Some(Extent::Line | Extent::Plane))
            && (1e-40..1e40).contains(&size)
            && square(self.offset()) < 1e60
            && determinant * determinant > ORDINARY_VOLUME * ORDINARY_VOLUME * size * size * size;
        is_ordinary.then_some(determinant)
    }

    /// Whether it is so far from singular that it needs no knowledge of its steps.
    #[inline(always)]
    pub(crate) fn is_plainly_regular(&self) -> bool {
        self.ordinary_determinant().is_some()
    }

    /// What is known of `self.then(next)`.
    #[inline(always)]
    pub(super) fn joined_origin(&self, next: &Self) -> Origin {
        let (single, extents) =
            (self.origin.single || next.origin.single, [self.extent(), next.extent()]);
        let is_line = extents == [Extent::Plane; 2] && self.is_seen_edge_on(next, single);
        Origin {
            single,
            steps: Some(if is_line { Extent::Line } else { extents[0].min(extents[1]) }),
        }
    }

    /// For two flattenings onto planes.
    #[cold]
    fn is_seen_edge_on(&self, next: &Self, single: bool) -> bool {
        let sees_edge_on = |(first, second): (Sheet, Sheet)| {
            let cosine = dot(first.normal, second.side) / dot(second.side, second.side).sqrt();
            cosine.abs() < 4.0 * if single { SINGLE_NOISE } else { DOUBLE_NOISE }
        };
        self.sheet().zip(next.sheet()).is_some_and(sees_edge_on)
    }

    /// The determinant of the 4×4 matrix, unless it is singular or not finite.
    pub(super) fn regular_determinant(&self) -> Option<Unbounded> {
        if matches!(self.origin.steps, Some(Extent::Line | Extent::Plane)) || !self.is_finite() {
            return None;
        }
        let (minor, w) = self.constant_w().map_or((Minor::WHOLE, 1.0), |w| (Minor::LINEAR, w));
        let determinant = plain_determinant(&self.rows, minor, self.noise())
            .or_else(|| self.above_noise(minor))?;
        Some(determinant.times(w))
    }

    /// A matrix that is not finite counts as leaving space whole.
    #[inline(always)]
    pub(super) fn extent(&self) -> Extent {
        if self.ordinary_determinant().is_some() { Extent::Space } else { self.exact_extent() }
    }

    #[inline(never)]
    fn exact_extent(&self) -> Extent {
        if !self.is_finite() || self.regular_determinant().is_some() {
            return Extent::Space;
        }
        let has_area = |place| self.above_noise(Minor::LINEAR.without(place)).is_some();
        match self.origin.steps {
            Some(Extent::Line) => Extent::Line,
            _ if self.constant_w().is_none() || Minor::LINEAR.places().any(has_area) => {
                Extent::Plane
            }
            _ => Extent::Line,
        }
    }

    /// The determinant of `minor`, unless the noise in its entries could cancel it.
    fn above_noise(&self, minor: Minor) -> Option<Unbounded> {
        let sway = minor.places().fold(Unbounded::ZERO, |sway, (row, column)| {
            let whole = minor == Minor::WHOLE;
            let size =
                if whole { self.rows[row][column].abs() } else { self.terms_of(row, column) };
            sway.plus(minor.without((row, column)).determinant(&self.rows).abs().times(size))
        });
        let determinant = minor.determinant(&self.rows);
        (determinant.abs().over(sway) > self.noise()).then_some(determinant)
    }

    /// Our own products are in `f64`, and their steps were judged before. A camera in `f32` is within
    /// that noise of singular when it is far from the origin, and still of use.
    fn noise(&self) -> f64 {
        let as_given = self.origin.single && self.origin.steps.is_none();
        if as_given && self.constant_w().is_some() { SINGLE_NOISE } else { DOUBLE_NOISE }
    }

    /// The size of the terms that may have cancelled in an entry of the linear part.
    fn terms_of(&self, row: usize, column: usize) -> f64 {
        let (linear, mut size) = (self.linear(), self.rows[row][column].abs());
        let most = largest(linear.as_flattened());
        // Onto a plane at a small tilt t, 1 - n² leaves t², beside others of t in its row and column.
        if size > most * self.noise() / 32.0 {
            let beside = largest(&linear[row]).min(largest(&linear.map(|row| row[column])));
            size = beside.min(size.sqrt() * most.sqrt());
        }
        most.min(CANCELLATION * size)
    }
}

/// In plain arithmetic, where its terms are in range and cancel too little for any noise to matter.
fn plain_determinant(matrix: &Matrix, minor: Minor, noise: f64) -> Option<Unbounded> {
    let of_columns = |[i, j, k]: [usize; 3]| {
        let [a, b, c, _] = matrix;
        let terms = [(i, j, k), (j, k, i), (k, i, j)]
            .map(|(i, j, k)| [a[i] * b[j] * c[k], a[i] * b[k] * c[j]]);
        terms.iter().fold((0.0, 0.0), |(sum, size), [plus, minus]| {
            (sum + (plus - minus), size + plus.abs() + minus.abs())
        })
    };
    let (sum, size) = if minor == Minor::LINEAR {
        of_columns([0, 1, 2])
    } else {
        // The order of each three gives its sign.
        let others = [[2, 1, 3], [0, 2, 3], [1, 0, 3], [0, 1, 2]].map(of_columns);
        others.iter().zip(matrix[3]).fold((0.0, 0.0), |(sum, size), (other, entry)| {
            (sum + entry * other.0, size + entry.abs() * other.1)
        })
    };
    let in_range = size > 1e-150 && matrix.as_flattened().iter().all(|entry| entry.abs() < 1e30);
    // Nine entries, each with a cofactor of two products.
    let most = || largest(&[0, 1, 2].map(|row| largest(&matrix[row][..3])));
    let sway = if minor == Minor::LINEAR { 18.0 * noise * most().powi(3) } else { 0.0 };
    (in_range && f64::abs(sum) > sway.max(size / 1024.0)).then(|| Unbounded::new(sum, 0))
}
