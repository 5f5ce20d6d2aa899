//! The arithmetic: one file per meaning, each written once over [`Lanes`]. No memory is touched.
//!
//! The order of operations is part of the crate's promise, and `reference` repeats it.

#![forbid(unsafe_code)]

mod blend;
mod bounds;
mod camera;
mod carry;
mod clip;
mod coefficients;
mod delta;
mod direction;
mod distance;
pub mod dual_quaternion;
mod homogeneous;
mod lenses;
mod normal;
mod point;
pub mod pose;
mod region;
mod rounding;
pub mod splat;
mod tangent;
pub mod trigonometry;
mod unit;
mod vector;

pub use blend::{Blended, blend, blend_dense, blend_rows};
pub use bounds::{Bounded, Bounds};
pub use camera::{ByPrecision, Distorted, Distortion, Intrinsics, Lift, Pinhole, Rings};
pub use carry::Carrying;
pub use clip::Clip;
pub use coefficients::{Coefficients, Prepared, Unrounded};
pub use delta::moved_delta;
pub use direction::Direction;
pub use distance::{InRange, Unchanged};
pub use homogeneous::Homogeneous;
pub use lenses::{DepthKind, Fisheye, FisheyeLens, Panorama, Perspective};
pub use normal::Normal;
pub use point::{Affine, AffineInF64, Projective};
pub use region::{CropBox, ImageArea, Region};
pub use tangent::Tangent;

use crate::simd::Lanes;

/// Turns a block of vertices with `I` components into one with `O`.
///
/// A vertex may go through a kernel twice, where blocks overlap.
pub trait Kernel<const I: usize, const O: usize>: Copy + Send + Sync {
    type Reduction: Reduction;

    /// Picoseconds per `f32` vertex in the SoA benchmarks at 16 Ki, with AVX2 on Zen 3.
    /// It decides from which size threads pay.
    const COST: usize;

    /// Whether its arithmetic is [`Fused`](crate::arithmetic::Fused).
    const IS_FUSED: bool = false;

    /// Which of a transform's matrices it takes.
    const MATRIX: MatrixKind = MatrixKind::Point;

    /// Whether each output comes from its own row of the matrix alone, all by one formula. With
    /// [`Coefficients::by_column`], the first output is then all of them.
    const BY_ROW: bool = false;

    /// Whether it is the upper three rows of the matrix times the input, and nothing more.
    const IS_AFFINE: bool = false;

    /// Whether [`end`](Self::end) has anything to do.
    const DIVIDES: bool = false;

    /// Whether each step checks its lanes, and has a slow way for some.
    const BRANCHES: bool = false;

    fn step<V: Lanes>(
        self,
        m: &Coefficients<V>,
        input: [V; I],
        accumulator: &mut Accumulator<Self::Reduction, V>,
    ) -> [V; O];

    /// The first half of `step`: all that comes before a division. A loop can do this for one block while
    /// it [ends](Self::end) the block before, so that neither half waits for the other.
    #[inline(always)]
    fn begin<V: Lanes>(
        self,
        m: &Coefficients<V>,
        input: [V; I],
        accumulator: &mut Accumulator<Self::Reduction, V>,
    ) -> Undivided<V, O> {
        let results = self.step(m, input, accumulator);
        (results, results[0])
    }

    /// `begin`, unless the block needs a call to a slow way. A call anywhere in a loop costs it registers.
    #[inline(always)]
    fn try_begin<V: Lanes>(
        self,
        m: &Coefficients<V>,
        input: [V; I],
        accumulator: &mut Accumulator<Self::Reduction, V>,
    ) -> Option<Undivided<V, O>> {
        Some(self.begin(m, input, accumulator))
    }

    /// The second half of `step`.
    #[inline(always)]
    fn end<V: Lanes>(self, (results, _): Undivided<V, O>) -> [V; O] {
        results
    }
}

/// A block of results, and the divisor that they still need if their kernel has one.
pub type Undivided<V, const O: usize> = ([V; O], V);

/// The matrices that are made from one transform.
pub enum MatrixKind {
    /// The transform's own.
    Point,
    /// `Transform::normal_matrix`.
    Normal,
    /// `Transform::tangent_matrix`.
    Tangent,
}

/// What a kernel learns about a whole batch, such as its bounding box. Neither order nor repetition may change it.
pub trait Reduction: Copy + Send {
    /// The partial results, one per lane.
    type Accumulator<V: Lanes>;

    /// The reduction of no vertices.
    const EMPTY: Self;

    fn start<V: Lanes>(isa: V::Isa) -> Self::Accumulator<V>;
    fn finish<V: Lanes>(accumulator: Self::Accumulator<V>) -> Self;
    fn merge(self, other: Self) -> Self;
}

pub type Accumulator<S, V> = <S as Reduction>::Accumulator<V>;

impl Reduction for () {
    type Accumulator<V: Lanes> = ();

    const EMPTY: Self = ();

    #[inline(always)]
    fn start<V: Lanes>(_: V::Isa) {}
    #[inline(always)]
    fn finish<V: Lanes>((): ()) {}
    #[inline(always)]
    fn merge(self, (): ()) {}
}

/// Marks the branch that calls it as unlikely.
#[cold]
#[inline]
pub fn rarely() {}
