//! Transpositions within each 128 bits, and strided fields by way of them and of 128-bit moves.
//!
//! That beats the gather instructions, and every instruction set has it.

use super::resize;

/// A vector seen as groups of 128 bits: four `f32` or two `f64`.
pub trait Groups: Copy {
    /// Reads group `g` from the 16 bytes at `from + g * step`. Needs the CPU and those bytes.
    unsafe fn gather(from: *const u8, step: usize) -> Self;
    /// Writes the first `BYTES` (12 or 16) of group `g` at `to + g * step`. Needs those bytes.
    unsafe fn scatter<const BYTES: usize>(self, to: *mut u8, step: usize);
    /// In each group, the lower halves of `self` and `other`, alternating.
    fn zip_low(self, other: Self) -> Self;
    /// In each group, the upper halves of `self` and `other`, alternating.
    fn zip_high(self, other: Self) -> Self;
}

/// Groups of four `f32`.
pub trait Quads: Groups {
    /// In each group, two lanes of `self` and then two of `other`, as [`lanes`] names them.
    fn pick<const LANES: i32>(self, other: Self) -> Self;
}

/// Four lane numbers, two bits each.
pub const fn lanes(a: i32, b: i32, c: i32, d: i32) -> i32 {
    a | b << 2 | c << 4 | d << 6
}

/// In each group, from four packed vertices to their x, y and z.
#[inline(always)]
pub fn unpack_triples<V: Quads>([a, b, c]: [V; 3]) -> [V; 3] {
    let yz01 = a.pick::<{ lanes(1, 2, 0, 1) }>(b);
    let xy23 = b.pick::<{ lanes(2, 3, 1, 2) }>(c);
    [
        a.pick::<{ lanes(0, 3, 0, 2) }>(xy23),
        yz01.pick::<{ lanes(0, 2, 1, 3) }>(xy23),
        yz01.pick::<{ lanes(1, 3, 0, 3) }>(c),
    ]
}

/// Undoes [`unpack_triples`].
#[inline(always)]
pub fn pack_triples<V: Quads>([x, y, z]: [V; 3]) -> [V; 3] {
    const EVEN: i32 = lanes(0, 2, 0, 2);
    const ODD: i32 = lanes(1, 3, 1, 3);
    const EVEN_ODD: i32 = lanes(0, 2, 1, 3);
    let (xy, yz, zx) = (x.pick::<EVEN>(y), y.pick::<ODD>(z), z.pick::<EVEN_ODD>(x));
    [xy.pick::<EVEN>(zx), yz.pick::<EVEN_ODD>(xy), zx.pick::<ODD>(yz)]
}

/// Transposes the 4×4 matrix that each group of four vectors holds.
#[inline(always)]
pub fn transpose<V: Quads>([a, b, c, d]: [V; 4]) -> [V; 4] {
    let (ac_low, ac_high) = (a.zip_low(c), a.zip_high(c));
    let (bd_low, bd_high) = (b.zip_low(d), b.zip_high(d));
    [
        ac_low.zip_low(bd_low),
        ac_low.zip_high(bd_low),
        ac_high.zip_low(bd_high),
        ac_high.zip_high(bd_high),
    ]
}

/// `Transfer::load_fields` for `f32`.
#[inline(always)]
pub unsafe fn load_quads<V: Quads, const N: usize>(from: *const u8, stride: usize) -> [V; N] {
    let step = 4 * stride;
    // SAFETY: with N = 4 each read is exactly a field. With N = 3 it takes 4 bytes more: the first
    // three of each four fields read towards the next field, and the fourth towards the one
    // before, so that all stay between the first field and the last.
    let rows = unsafe {
        let fourth = from.add(3 * stride);
        [
            V::gather(from, step),
            V::gather(from.add(stride), step),
            V::gather(from.add(2 * stride), step),
            if N == 4 {
                V::gather(fourth, step)
            } else {
                let early = V::gather(fourth.sub(4), step);
                early.pick::<{ lanes(1, 2, 3, 3) }>(early)
            },
        ]
    };
    resize(transpose(rows))
}

/// `Transfer::store_fields` for `f32`.
#[inline(always)]
pub unsafe fn store_quads<V: Quads, const N: usize>(
    components: [V; N],
    to: *mut u8,
    stride: usize,
) {
    let rows = transpose(resize(components));
    for index in 0..4 {
        // SAFETY: each write is exactly the field of vertex `index + 4 * group`.
        unsafe {
            let (row, first) = (rows[index], to.add(index * stride));
            if N == 4 {
                row.scatter::<16>(first, 4 * stride)
            } else {
                row.scatter::<12>(first, 4 * stride)
            }
        }
    }
}

/// `Transfer::load_fields` for `f64`. A field is its first two values and its last two, which
/// share y when there are three.
#[inline(always)]
pub unsafe fn load_pairs<V: Groups, const N: usize>(from: *const u8, stride: usize) -> [V; N] {
    let (step, back) = (2 * stride, 8 * (N - 2));
    // SAFETY: each read lies within one field.
    let [even_front, odd_front, even_back, odd_back] = unsafe {
        [
            V::gather(from, step),
            V::gather(from.add(stride), step),
            V::gather(from.add(back), step),
            V::gather(from.add(stride + back), step),
        ]
    };
    let mut components = [even_back.zip_high(odd_back); N];
    components[N - 2] = even_back.zip_low(odd_back);
    components[0] = even_front.zip_low(odd_front);
    components[1] = even_front.zip_high(odd_front);
    components
}

/// `Transfer::store_fields` for `f64`, in the pieces that [`load_pairs`] reads.
#[inline(always)]
pub unsafe fn store_pairs<V: Groups, const N: usize>(
    components: [V; N],
    to: *mut u8,
    stride: usize,
) {
    for first in [0, N - 2] {
        let (a, b) = (components[first], components[first + 1]);
        // SAFETY: each write lies within one field.
        unsafe {
            a.zip_low(b).scatter::<16>(to.add(8 * first), 2 * stride);
            a.zip_high(b).scatter::<16>(to.add(8 * first + stride), 2 * stride);
        }
    }
}
