//! Matrices of fractions, in which nothing is ever rounded.

use affinery::{Convention, Transform};
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

pub type Fraction = BigRational;

pub fn fraction(value: f64) -> Fraction {
    Fraction::from_float(value).unwrap()
}

pub fn rounded(value: &Fraction) -> f64 {
    value.to_f64().unwrap()
}

/// `a * b + c` rounded once, for a sum that is a normal number. MinGW's `mul_add` would not do.
pub fn fma(a: f32, b: f32, c: f32) -> f32 {
    // Rounding to odd on the way keeps the second rounding from being a mistake.
    let (product, addend) = (f64::from(a) * f64::from(b), f64::from(c));
    let sum = product + addend;
    let [large, small] =
        if product.abs() < addend.abs() { [addend, product] } else { [product, addend] };
    let lost = small - (sum - large);
    let is_settled = lost == 0.0 || sum.to_bits() & 1 == 1;
    (if is_settled {
        sum
    } else if lost > 0.0 {
        sum.next_up()
    } else {
        sum.next_down()
    }) as f32
}

#[derive(Clone)]
pub struct Exact(pub Vec<Vec<Fraction>>);

impl Exact {
    pub fn of(transform: Transform) -> Self {
        let rows = transform.to_rows(Convention::ColumnVector);
        Self(rows.iter().map(|row| row.map(fraction).to_vec()).collect())
    }

    pub fn determinant(&self) -> Fraction {
        let Some(first) = self.0.first() else { return Fraction::one() };
        let terms = first.iter().enumerate().filter(|(_, entry)| !entry.is_zero());
        terms.map(|(column, entry)| entry * self.cofactor(0, column)).sum()
    }

    pub fn cofactor(&self, row: usize, column: usize) -> Fraction {
        let mut minor = self.clone();
        minor.0.remove(row);
        minor.0.iter_mut().for_each(|row| drop(row.remove(column)));
        if (row + column).is_multiple_of(2) { minor.determinant() } else { -minor.determinant() }
    }

    pub fn point(&self, [x, y, z]: [f64; 3]) -> [Fraction; 3] {
        let point = [x, y, z, 1.0].map(fraction);
        let product =
            |row: usize| self.0[row].iter().zip(&point).map(|(a, b)| a * b).sum::<Fraction>();
        [0, 1, 2].map(|row| product(row) / product(3))
    }

    /// From the moved origin to the moved `end`.
    pub fn edge(&self, end: [f64; 3]) -> glam::DVec3 {
        let (start, end) = (self.point([0.0; 3]), self.point(end));
        [0, 1, 2].map(|axis| rounded(&(&end[axis] - &start[axis]))).into()
    }
}
