//! The arithmetic: one file per meaning, each written once over [`Lanes`]. No memory is touched.
//!
//! The order of operations is part of the crate's promise, and `reference` repeats it.

#![forbid(unsafe_code)]

mod bounds;
mod clip;
mod direction;
mod homogeneous;
mod normal;
mod point;
mod tangent;
mod unit;

pub use bounds::{Bounded, Bounds};
pub use clip::Clip;
pub use direction::Direction;
pub use homogeneous::Homogeneous;
pub use normal::Normal;
pub use point::{Affine, Projective};
pub use tangent::Tangent;

use crate::float::Real;
use crate::simd::Lanes;
use crate::transform::Matrix;

/// Turns a block of vertices with `I` components into one with `O`.
///
/// A vertex may go through a kernel twice, where blocks overlap or are padded.
pub trait Kernel<const I: usize, const O: usize>: Copy + Send + Sync {
    type Summary: Summary;

    /// Picoseconds per `f32` vertex in the SoA benchmarks at 16 Ki, with AVX2 on Zen 3.
    /// It decides from which size threads pay.
    const COST: usize;

    fn step<V: Lanes>(
        self,
        m: &Coefficients<V>,
        input: [V; I],
        tally: &mut Tally<Self::Summary, V>,
    ) -> [V; O];
}

/// What a kernel learns about a whole batch. Neither order nor repetition may change it.
pub trait Summary: Copy + Send {
    /// The summary under way, one per lane.
    type Tally<V: Lanes>;

    /// The summary of no vertices.
    const EMPTY: Self;

    fn start<V: Lanes>(isa: V::Isa) -> Self::Tally<V>;
    fn finish<V: Lanes>(tally: Self::Tally<V>) -> Self;
    fn merge(self, other: Self) -> Self;
}

pub type Tally<S, V> = <S as Summary>::Tally<V>;

impl Summary for () {
    type Tally<V: Lanes> = ();

    const EMPTY: Self = ();

    #[inline(always)]
    fn start<V: Lanes>(_: V::Isa) {}
    #[inline(always)]
    fn finish<V: Lanes>((): ()) {}
    #[inline(always)]
    fn merge(self, (): ()) {}
}

/// A matrix with each entry rounded to the lanes' precision and copied to all of them.
pub struct Coefficients<'a, V: Lanes> {
    isa: V::Isa,
    rows: [[V; 4]; 4],
    unrounded: &'a Matrix,
}

impl<'a, V: Lanes> Coefficients<'a, V> {
    #[inline(always)]
    pub fn new(isa: V::Isa, matrix: &'a Matrix) -> Self {
        let mut rows = [[V::splat(isa, V::Float::default()); 4]; 4];
        for (lanes, entry) in rows.as_flattened_mut().iter_mut().zip(matrix.as_flattened()) {
            *lanes = V::splat(isa, V::Float::nearest(*entry));
        }
        Self { isa, rows, unrounded: matrix }
    }

    #[inline(always)]
    fn splat(&self, value: f64) -> V {
        V::splat(self.isa, V::Float::nearest(value))
    }

    /// One row times (x, y, z, 0).
    #[inline(always)]
    fn linear(&self, row: usize, [x, y, z]: [V; 3]) -> V {
        let [a, b, c, _] = self.rows[row];
        a * x + b * y + c * z
    }

    /// One row times (x, y, z, 1).
    #[inline(always)]
    fn affine(&self, row: usize, point: [V; 3]) -> V {
        self.linear(row, point) + self.rows[row][3]
    }

    /// The upper left 3×3 times a vector.
    #[inline(always)]
    fn direction(&self, vector: [V; 3]) -> [V; 3] {
        [self.linear(0, vector), self.linear(1, vector), self.linear(2, vector)]
    }
}

/// Marks the branch that calls it as unlikely.
#[cold]
#[inline]
fn rarely() {}
