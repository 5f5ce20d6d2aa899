//! Points: w is 1 on the way in and on the way out.

use super::rounding::{divide, divisor};
use super::{Coefficients, Kernel, Undivided, Unrounded};
use crate::arithmetic::Arithmetic;
use crate::real::Real;
use crate::simd::{Lanes, fma, for_each_component, unrolled};

/// For a matrix that leaves w at 1.
#[derive(Clone, Copy)]
pub struct Affine<A>(pub A);

impl<A: Arithmetic> Kernel<3, 3> for Affine<A> {
    type Reduction = ();

    const COST: usize = 290;
    const IS_FUSED: bool = A::IS_FUSED;
    const IS_AFFINE: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, point: [V; 3], (): &mut ()) -> [V; 3] {
        [m.affine(self.0, 0, point), m.affine(self.0, 1, point), m.affine(self.0, 2, point)]
    }
}

/// [`Affine`] under one matrix, computed in `f64` whatever the lanes hold, and rounded once.
#[derive(Clone, Copy)]
pub struct AffineInF64<A>(pub A);

impl<A: Arithmetic> Kernel<3, 3> for AffineInF64<A> {
    type Reduction = ();

    const COST: usize = 700;
    const IS_FUSED: bool = A::IS_FUSED;

    /// It is written lane by lane, and the compiler makes two vectors of `f64` of each.
    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, [x, y, z]: [V; 3], (): &mut ()) -> [V; 3] {
        let Unrounded::Shared(matrix) = m.unrounded else { unreachable!("it takes one matrix") };
        let (x, y, z) = (x.to_array(), y.to_array(), z.to_array());
        let mut moved = [x; 3];
        for_each_component!(row < 3, {
            let [a, b, c, d] = matrix[row];
            unrolled!(lane < V::WIDTH, {
                let (x, y, z): (f64, f64, f64) = (x[lane].into(), y[lane].into(), z[lane].into());
                let sum = if A::IS_FUSED {
                    fma(c, z, fma(b, y, fma(a, x, d)))
                } else {
                    a * x + b * y + c * z + d
                };
                moved[row][lane] = V::Float::nearest(sum);
            });
        });
        let [x, y, z] = &moved;
        [V::from_array(m.isa, x), V::from_array(m.isa, y), V::from_array(m.isa, z)]
    }
}

/// For any other matrix.
#[derive(Clone, Copy)]
pub struct Projective<A>(pub A);

impl<A: Arithmetic> Kernel<3, 3> for Projective<A> {
    type Reduction = ();

    const COST: usize = 500;
    const IS_FUSED: bool = A::IS_FUSED;
    const DIVIDES: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, point: [V; 3], (): &mut ()) -> [V; 3] {
        self.end(self.begin(m, point, &mut ()))
    }

    #[inline(always)]
    fn begin<V: Lanes>(self, m: &Coefficients<V>, point: [V; 3], (): &mut ()) -> Undivided<V, 3> {
        (Affine(self.0).step(m, point, &mut ()), divisor(self.0, m.isa, m.affine(self.0, 3, point)))
    }

    #[inline(always)]
    fn end<V: Lanes>(self, (point, w): Undivided<V, 3>) -> [V; 3] {
        divide(self.0, point, w)
    }
}
