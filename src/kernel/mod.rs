//! The arithmetic: one file per meaning, each written once over [`Lanes`]. No memory is touched.
//!
//! The order of operations is part of the crate's promise, and `reference` repeats it.

#![forbid(unsafe_code)]

mod blend;
mod bounds;
mod carry;
mod clip;
mod coefficients;
mod direction;
mod homogeneous;
mod normal;
mod point;
pub mod splat;
mod tangent;
mod unit;
mod vector;

pub use blend::{Blended, blend};
pub use bounds::{Bounded, Bounds};
pub use carry::Carrying;
pub use clip::Clip;
pub use coefficients::{Coefficients, Prepared, Unrounded};
pub use direction::Direction;
pub use homogeneous::Homogeneous;
pub use normal::Normal;
pub use point::{Affine, Projective};
pub use tangent::Tangent;

use crate::simd::Lanes;

/// Turns a block of vertices with `I` components into one with `O`.
///
/// A vertex may go through a kernel twice, where blocks overlap.
pub trait Kernel<const I: usize, const O: usize>: Copy + Send + Sync {
    type Summary: Summary;

    /// Picoseconds per `f32` vertex in the SoA benchmarks at 16 Ki, with AVX2 on Zen 3.
    /// It decides from which size threads pay.
    const COST: usize;

    /// Whether each output comes from its own row of the matrix alone, all by one formula. With
    /// [`Coefficients::by_column`], the first output is then all of them.
    const BY_ROW: bool = false;

    /// Whether each step checks its lanes, and has a slow way for some.
    const BRANCHES: bool = false;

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

/// Marks the branch that calls it as unlikely.
#[cold]
#[inline]
fn rarely() {}
