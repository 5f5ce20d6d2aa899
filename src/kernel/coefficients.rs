//! A matrix on its way into the lanes.

use crate::Float;
use crate::float::{Real, convert};
use crate::simd::{Lanes, MAX_WIDTH};
use crate::transform::Matrix;

/// A matrix in both precisions. Rounding it at each call took as long as moving eight points.
#[derive(Clone, Copy, Debug, Default)]
pub struct Prepared {
    pub exact: Matrix,
    single: [[f32; 4]; 4],
}

impl Prepared {
    #[inline(always)]
    pub fn new(exact: Matrix) -> Self {
        let [a, b, c, d] = exact;
        Self { exact, single: [convert(a), convert(b), convert(c), convert(d)] }
    }

    #[inline(always)]
    fn entry<T: Float>(&self, row: usize, column: usize) -> T {
        bytemuck::try_cast(self.single[row][column]).unwrap_or(T::nearest(self.exact[row][column]))
    }
}

/// A matrix with each entry rounded to the lanes' precision and copied to all of them.
pub struct Coefficients<'a, V: Lanes> {
    pub(super) isa: V::Isa,
    pub(super) rows: [[V; 4]; 4],
    pub(super) unrounded: &'a Matrix,
}

impl<'a, V: Lanes> Coefficients<'a, V> {
    #[inline(always)]
    pub fn new(isa: V::Isa, matrix: &'a Prepared) -> Self {
        let mut rows = [[V::splat(isa, V::Float::default()); 4]; 4];
        for entry in 0..16 {
            rows[entry / 4][entry % 4] = V::splat(isa, matrix.entry(entry / 4, entry % 4));
        }
        Self { isa, rows, unrounded: &matrix.exact }
    }

    /// For lanes that hold a vertex in each four: every row has the whole matrix, lane by lane.
    #[inline(always)]
    pub fn by_column(isa: V::Isa, matrix: &'a Prepared) -> Self {
        let mut columns = [V::splat(isa, V::Float::default()); 4];
        for column in 0..4 {
            let mut entries = [V::Float::default(); MAX_WIDTH];
            for lane in 0..V::WIDTH {
                entries[lane] = matrix.entry(lane % 4, column);
            }
            columns[column] = V::from_array(isa, &entries);
        }
        Self { isa, rows: [columns; 4], unrounded: &matrix.exact }
    }

    #[inline(always)]
    pub fn isa(&self) -> V::Isa {
        self.isa
    }

    #[inline(always)]
    pub(super) fn splat(&self, value: f64) -> V {
        V::splat(self.isa, V::Float::nearest(value))
    }

    /// One row times (x, y, z, 0).
    #[inline(always)]
    pub(super) fn linear(&self, row: usize, [x, y, z]: [V; 3]) -> V {
        let [a, b, c, _] = self.rows[row];
        a * x + b * y + c * z
    }

    /// One row times (x, y, z, 1).
    #[inline(always)]
    pub(super) fn affine(&self, row: usize, point: [V; 3]) -> V {
        self.linear(row, point) + self.rows[row][3]
    }

    /// The upper left 3×3 times a vector.
    #[inline(always)]
    pub(super) fn direction(&self, vector: [V; 3]) -> [V; 3] {
        [self.linear(0, vector), self.linear(1, vector), self.linear(2, vector)]
    }
}
