//! Determinants with no rounding on the way, and no overflow or underflow at the end.

use super::Matrix;
use super::scaling::Unbounded;

/// Some rows of a matrix and as many of its columns, a bit for each.
#[derive(Clone, Copy, PartialEq)]
pub struct Minor {
    rows: u8,
    columns: u8,
}

impl Minor {
    pub const WHOLE: Self = Self { rows: 0b1111, columns: 0b1111 };
    pub const LINEAR: Self = Self { rows: 0b111, columns: 0b111 };

    pub fn without(self, (row, column): (usize, usize)) -> Self {
        Self { rows: self.rows & !(1 << row), columns: self.columns & !(1 << column) }
    }

    /// The row and the column of each entry.
    pub fn places(self) -> impl Iterator<Item = (usize, usize)> {
        members(self.rows)
            .flat_map(move |row| members(self.columns).map(move |column| (row, column)))
    }

    /// Of finite entries. It is rounded once, and is zero only if it is so exactly.
    pub fn determinant(self, matrix: &Matrix) -> Unbounded {
        let mut sum = Sum { digits: [0; SUM_DIGITS], first: SUM_DIGITS, end: 0 };
        self.expand(matrix, Product::ONE, &mut sum);
        sum.rounded(LEAST_EXPONENT * self.rows.count_ones() as i32)
    }

    fn expand(self, matrix: &Matrix, so_far: Product, sum: &mut Sum) {
        let Some(row) = members(self.rows).next() else { return sum.add(so_far) };
        for (position, column) in members(self.columns).enumerate() {
            let entry = matrix[row][column];
            if entry != 0.0 {
                let product = so_far.times(if position % 2 == 0 { entry } else { -entry });
                self.without((row, column)).expand(matrix, product, sum);
            }
        }
    }
}

fn members(bits: u8) -> impl Iterator<Item = usize> {
    (0..4).filter(move |index| bits >> index & 1 == 1)
}

/// Every `f64` is a whole number of 2 to this power.
const LEAST_EXPONENT: i32 = -1074;
const DIGIT: u32 = u32::BITS;
/// For four mantissas of 53 bits.
const PRODUCT_DIGITS: usize = 7;
/// For four of the greatest exponent too, and for the carries.
const SUM_DIGITS: usize = 4 * 2045 / DIGIT as usize + PRODUCT_DIGITS + 3;

/// Of up to four numbers: `digits`, the lowest first, shifted left by `shift` bits.
#[derive(Clone, Copy)]
struct Product {
    digits: [u32; PRODUCT_DIGITS],
    shift: u32,
    negative: bool,
}

impl Product {
    const ONE: Self = Self { digits: [1, 0, 0, 0, 0, 0, 0], shift: 0, negative: false };

    fn times(mut self, factor: f64) -> Self {
        let bits = factor.abs().to_bits();
        let shift = (bits >> 52).saturating_sub(1);
        let (mantissa, mut carry) = (u128::from(bits - (shift << 52)), 0);
        for digit in &mut self.digits {
            carry += u128::from(*digit) * mantissa;
            (*digit, carry) = (carry as u32, carry >> DIGIT);
        }
        self.shift += shift as u32;
        self.negative ^= factor < 0.0;
        self
    }
}

/// A whole number whose carries are still to be made. Only `first..end` were added to.
struct Sum {
    digits: [i64; SUM_DIGITS],
    first: usize,
    end: usize,
}

impl Sum {
    fn add(&mut self, product: Product) {
        let (start, sign) =
            ((product.shift / DIGIT) as usize, if product.negative { -1 } else { 1 });
        for (index, digit) in (start..).zip(product.digits) {
            let shifted = u64::from(digit) << (product.shift % DIGIT);
            self.digits[index] += sign * i64::from(shifted as u32);
            self.digits[index + 1] += sign * (shifted >> DIGIT) as i64;
        }
        (self.first, self.end) = (self.first.min(start), self.end.max(start + PRODUCT_DIGITS + 2));
    }

    /// The sum times 2 to the power `exponent`.
    fn rounded(&mut self, exponent: i32) -> Unbounded {
        // With digits of either sign, the highest that is not zero has the sign of the whole.
        let (mut carry, mut top) = (0, 0);
        for index in self.first..self.end {
            let total = self.digits[index] + carry;
            self.digits[index] = (total as i32).into();
            carry = (total - self.digits[index]) >> DIGIT;
            top = if self.digits[index] == 0 { top } else { index };
        }
        let last = top.saturating_sub(2);
        let digits = self.digits[last..=top].iter().rev();
        let value = digits.fold(0, |value, &digit| (value << DIGIT) + i128::from(digit));
        Unbounded::new(value as f64, exponent + last as i32 * DIGIT as i32)
    }
}
