//! The inner loop of a depth image: it finds the points of a tile that land in the image, and the pixel of each.
//!
//! A lidar's points come in runs, and a camera sees few of those. So a block ends as soon as none of its points can land. For
//! a pinhole that is known from two rows of the matrix, before any division. Among shuffled points that branch would be
//! mispredicted, so it is taken only if the tile before had long runs that did not land.

use crate::batch::FILTER_TILE;
use crate::kernel::{Coefficients, ImageArea, Pinhole, Prepared, Region, Unchanged};
use crate::layout::{Discard, NumberedStep, Reader, Stream, Streams};
use crate::real::Real;
use crate::reference::{Reference, RegionReference, Rounded};
use crate::simd::{Lanes, Length, Task};
use crate::{Backend, Float};

/// The bits of a column or a row. No side of an image is longer.
const PLACE_BITS: u32 = (1 << 22) - 1;

/// The points of one tile. Only those that have their bit have their column, row and depth.
#[repr(C, align(64))]
pub struct Fragments<T> {
    /// A column or a row is stored in the lowest bits of a float, by adding [`rounder`] to it.
    planes: [[T; FILTER_TILE + 32]; 3],
    bits: [u64; FILTER_TILE / 64 + 1],
}

/// Adding this rounds to a whole number, which is then in the lowest bits.
#[inline(always)]
fn rounder<T: Float>() -> T {
    T::nearest(if size_of::<T>() == size_of::<f32>() {
        1.5 / f64::from(f32::EPSILON)
    } else {
        1.5 / f64::EPSILON
    })
}

impl<T: Float> Fragments<T> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { planes: [[T::default(); _]; _], bits: [0; _] }
    }

    /// Replaces them by those of up to [`FILTER_TILE`] points, which are read where they lie.
    #[inline(never)]
    pub fn find(
        &mut self,
        kernel: impl Projection,
        matrix: &Prepared,
        area: ImageArea<T>,
        points: Stream<impl Reader<3>, Discard<T>, 3, 3>,
        backend: Backend,
    ) {
        let has_runs = self.bits.iter().filter(|&&word| word == 0).count() > self.bits.len() / 4;
        self.bits.fill(0);
        backend.enter(RasterLoop { kernel, matrix, area, points, has_runs, fragments: self });
    }

    /// Calls `draw` with the index, the column, the row and the depth of each point that lands, in order.
    #[inline(always)]
    pub fn for_each(&self, mut draw: impl FnMut(usize, usize, usize, T)) {
        let [columns, rows, depths] = &self.planes;
        let place = |stored: T| (stored.low_word() & PLACE_BITS) as usize;
        for word in 0..FILTER_TILE / 64 {
            let mut bits = self.bits[word];
            while bits != 0 {
                let index = 64 * word + bits.trailing_zeros() as usize;
                draw(index, place(columns[index]), place(rows[index]), depths[index]);
                bits &= bits - 1;
            }
        }
    }
}

/// A kernel whose results are u, v and depth.
pub trait Projection: Reference<3, 3, Reduction = ()> {
    /// False only if no point of the block lands left of this `right` edge and within the left one.
    #[inline(always)]
    fn may_land<V: Lanes>(self, _: &Coefficients<V>, _points: [V; 3], _right: V::Float) -> bool {
        true
    }
}

impl Projection for Unchanged {}

impl Projection for Pinhole {
    #[inline(always)]
    fn may_land<V: Lanes>(self, m: &Coefficients<V>, points: [V; 3], right: V::Float) -> bool {
        self.is_any_near_columns(m, points, right)
    }
}

struct RasterLoop<'a, 'b, K, R, T> {
    kernel: K,
    matrix: &'a Prepared,
    area: ImageArea<T>,
    points: Stream<'b, R, Discard<T>, 3, 3>,
    has_runs: bool,
    fragments: &'a mut Fragments<T>,
}

impl<K: Projection, R: Reader<3>, T: Float> Task for RasterLoop<'_, '_, K, R, T> {
    type Float = T;
    type Output = ();

    const LENGTH: Length = Length::Any;

    #[inline(always)]
    fn count(&self) -> usize {
        self.points.len()
    }

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) {
        let Self { kernel, matrix, area, points, has_runs, fragments } = self;
        let coefficients = Coefficients::new(isa, matrix);
        points.map_numbered::<V>(
            isa,
            None,
            &mut RasterStep { kernel, coefficients, area, has_runs, fragments },
        );
    }

    fn run_scalar(self) {
        let Self { kernel, matrix, area, points, fragments, .. } = self;
        let matrix = Rounded::<T>::new(&matrix.exact);
        for index in 0..points.len() {
            let pixel @ [u, v, depth] = kernel.vertex(&matrix, points.get(index), &mut ());
            if area.holds_one(pixel) {
                // `round` takes a half away from zero, which is wrong only at the edge, -0.5.
                let [column, row] =
                    [u, v].map(|it| T::nearest(it.into().max(0.0).round()) + rounder());
                for (plane, value) in fragments.planes.iter_mut().zip([column, row, depth]) {
                    plane[index] = value;
                }
                fragments.bits[index / 64] |= 1 << (index % 64);
            }
        }
    }
}

struct RasterStep<'a, K, V: Lanes> {
    kernel: K,
    coefficients: Coefficients<'a, V>,
    area: ImageArea<V::Float>,
    has_runs: bool,
    fragments: &'a mut Fragments<V::Float>,
}

impl<K: Projection, V: Lanes> NumberedStep<V, 3, 3> for RasterStep<'_, K, V> {
    #[inline(always)]
    fn step_at(&mut self, first: usize, block: [V; 3]) -> [V; 3] {
        if !self.has_runs || self.kernel.may_land(&self.coefficients, block, self.area.right) {
            let (isa, first) = (self.coefficients.isa(), first % FILTER_TILE);
            let pixels @ [u, v, depth] = self.kernel.step(&self.coefficients, block, &mut ());
            let Fragments { planes: [columns, rows, depths], bits } = &mut *self.fragments;
            nearest_centre(isa, u).write_to(&mut columns[first..]);
            nearest_centre(isa, v).write_to(&mut rows[first..]);
            depth.write_to(&mut depths[first..]);
            let landed = u64::from(V::bits(self.area.holds::<V>(isa, pixels)));
            bits[first / 64] |= landed << (first % 64);
            if !first.is_multiple_of(V::WIDTH) {
                // The last block overlaps the one before it, and may reach into the next word.
                bits[first / 64 + 1] |= landed >> (64 - first % 64);
            }
        }
        block
    }
}

/// ⌊`coordinate` + 0.5⌋ in the lowest bits, from -0.5 on. The rounder would take a tie to the even side. But a tie's lowest bit is
/// clear, so setting that moves it up, and takes no other number across a tie.
#[inline(always)]
fn nearest_centre<V: Lanes>(isa: V::Isa, coordinate: V) -> V {
    let positive = coordinate.max(V::splat(isa, Real::nearest(0.25)));
    (positive | V::splat(isa, Real::from_low_byte(1))) + V::splat(isa, rounder())
}
