//! A matrix on its way into the lanes.

use super::rounding::add_product;
use crate::Float;
use crate::arithmetic::Arithmetic;
use crate::real::{Real, convert};
use crate::simd::{Indices, Lanes};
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

    /// The matrix in the precision of `T`.
    #[inline(always)]
    fn entries<T: Float>(&self) -> &[[T; 4]; 4] {
        if const { size_of::<T>() == size_of::<f32>() } {
            bytemuck::cast_ref(&self.single)
        } else {
            bytemuck::cast_ref(&self.exact)
        }
    }

    /// In each four lanes.
    #[inline(always)]
    fn column<V: Lanes>(&self, isa: V::Isa, at: usize) -> V {
        let rows = self.entries();
        let [a, b, c, d] = [rows[0][at], rows[1][at], rows[2][at], rows[3][at]];
        V::from_array(isa, &[a, b, c, d, a, b, c, d, a, b, c, d, a, b, c, d])
    }
}

#[inline(always)]
pub(super) fn splat<V: Lanes>(isa: V::Isa, [a, b, c, d]: [V::Float; 4]) -> [V; 4] {
    [V::splat(isa, a), V::splat(isa, b), V::splat(isa, c), V::splat(isa, d)]
}

/// Where the slow way of a kernel finds each lane's matrix in `f64`.
#[derive(Clone, Copy)]
pub enum Unrounded<'a> {
    Shared(&'a Matrix),
    /// A table, and each lane's index.
    Gathered(&'a [Matrix], Indices<'a>),
    /// It was made in the lanes, and is their upper left 3×3.
    AsTheyAre,
}

/// A matrix for each lane, with a vector for each entry. Mostly they are all the same.
pub struct Coefficients<'a, V: Lanes> {
    pub(super) isa: V::Isa,
    pub(super) rows: [[V; 4]; 4],
    pub(super) unrounded: Unrounded<'a>,
}

impl<'a, V: Lanes> Coefficients<'a, V> {
    #[inline(always)]
    pub fn new(isa: V::Isa, matrix: &'a Prepared) -> Self {
        Self::of_rows(isa, matrix.entries(), Unrounded::Shared(&matrix.exact))
    }

    #[inline(always)]
    pub fn of_rows(
        isa: V::Isa,
        [a, b, c, d]: &[[V::Float; 4]; 4],
        unrounded: Unrounded<'a>,
    ) -> Self {
        // Spelled out, as loops would be unrolled anew in every instance.
        Self {
            isa,
            rows: [splat(isa, *a), splat(isa, *b), splat(isa, *c), splat(isa, *d)],
            unrounded,
        }
    }

    #[inline(always)]
    pub fn by_lane(isa: V::Isa, rows: [[V; 4]; 4], unrounded: Unrounded<'a>) -> Self {
        Self { isa, rows, unrounded }
    }

    /// For lanes that hold a vertex in each four: every row has the whole matrix, lane by lane.
    #[inline(always)]
    pub fn by_column(isa: V::Isa, matrix: &'a Prepared) -> Self {
        let columns = [
            matrix.column(isa, 0),
            matrix.column(isa, 1),
            matrix.column(isa, 2),
            matrix.column(isa, 3),
        ];
        Self { isa, rows: [columns; 4], unrounded: Unrounded::Shared(&matrix.exact) }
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
    fn linear(&self, arithmetic: impl Arithmetic, row: usize, [x, y, z]: [V; 3]) -> V {
        let [a, b, c, _] = self.rows[row];
        add_product(arithmetic, add_product(arithmetic, a * x, b, y), c, z)
    }

    /// That, plus `last`. Fused arithmetic begins with `last`, which saves it an operation.
    #[inline(always)]
    pub(super) fn linear_plus<A: Arithmetic>(
        &self,
        arithmetic: A,
        row: usize,
        vector: [V; 3],
        last: V,
    ) -> V {
        let ([a, b, c, _], [x, y, z]) = (self.rows[row], vector);
        if const { A::IS_FUSED } {
            c.mul_add(z, b.mul_add(y, a.mul_add(x, last)))
        } else {
            self.linear(arithmetic, row, vector) + last
        }
    }

    /// One row times (x, y, z, 1).
    #[inline(always)]
    pub(super) fn affine<A: Arithmetic>(&self, arithmetic: A, row: usize, point: [V; 3]) -> V {
        let is_constant = const { A::IS_FUSED } && matches!(self.unrounded, Unrounded::Shared(_));
        let last = if is_constant { self.rows[row][3].as_addend() } else { self.rows[row][3] };
        self.linear_plus(arithmetic, row, point, last)
    }

    /// The upper left 3×3 times a vector.
    #[inline(always)]
    pub(super) fn direction(&self, arithmetic: impl Arithmetic, vector: [V; 3]) -> [V; 3] {
        [
            self.linear(arithmetic, 0, vector),
            self.linear(arithmetic, 1, vector),
            self.linear(arithmetic, 2, vector),
        ]
    }
}
