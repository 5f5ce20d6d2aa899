//! Transpositions within each 128 bits, which every instruction set does cheaply.

use super::{Transfer, components, for_each_component};

/// A vector seen as groups of 128 bits: four `f32` or two `f64`.
pub trait Groups: Transfer {
    /// Reads group `g` from the 16 bytes at `from + g * step`.
    ///
    /// # Safety
    ///
    /// The CPU runs this type, and those bytes may be read. No alignment is needed.
    unsafe fn gather(from: *const u8, step: usize) -> Self;
    /// Writes the first `BYTES` (12 or 16) of group `g` at `to + g * step`.
    ///
    /// # Safety
    ///
    /// Those bytes may be written. No alignment is needed.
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
    /// In each group, three lanes of `self` and the last of `other`.
    fn with_last_of(self, other: Self) -> Self;
    /// Deals the groups of four vectors out to four others in turn, as cards are dealt.
    fn transpose_groups(vectors: [Self; 4]) -> [Self; 4];

    /// Reads `N` vectors, which are records of `N` groups (2 or 3). Result `i` has group `i` of each record.
    ///
    /// # Safety
    ///
    /// The CPU runs this type, and those bytes may be read. No alignment is needed.
    #[inline(always)]
    unsafe fn load_records<const N: usize>(from: *const u8) -> [Self; N] {
        // SAFETY: these are the groups of those records.
        unsafe { components!(group < N, Self::gather(from.add(16 * group), 16 * N)) }
    }

    /// Writes the records that `load_records` reads.
    ///
    /// # Safety
    ///
    /// Those bytes may be written. No alignment is needed.
    #[inline(always)]
    unsafe fn store_records<const N: usize>(groups: [Self; N], to: *mut u8) {
        // SAFETY: as above.
        unsafe {
            for_each_component!(group < N, groups[group].scatter::<16>(to.add(16 * group), 16 * N))
        }
    }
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
    const FRONTS: i32 = lanes(0, 1, 0, 1);
    const BACKS: i32 = lanes(2, 3, 2, 3);
    let (ab_low, ab_high) = (a.zip_low(b), a.zip_high(b));
    let (cd_low, cd_high) = (c.zip_low(d), c.zip_high(d));
    [
        ab_low.pick::<FRONTS>(cd_low),
        ab_low.pick::<BACKS>(cd_low),
        ab_high.pick::<FRONTS>(cd_high),
        ab_high.pick::<BACKS>(cd_high),
    ]
}

/// As [`transpose`] with z twice, in two shuffles fewer.
#[inline(always)]
pub fn rows_of_triples<V: Quads>([x, y, z]: [V; 3]) -> [V; 4] {
    let (low, high) = (x.zip_low(y), x.zip_high(y));
    [
        low.pick::<{ lanes(0, 1, 0, 0) }>(z),
        low.pick::<{ lanes(2, 3, 1, 1) }>(z),
        high.pick::<{ lanes(0, 1, 2, 2) }>(z),
        high.pick::<{ lanes(2, 3, 3, 3) }>(z),
    ]
}

/// Undoes [`rows_of_triples`], where the last row was read one float early: its first lane is the
/// one to drop.
#[inline(always)]
pub fn triples_of_rows<V: Quads>([a, b, c, early]: [V; 4]) -> [V; 3] {
    let (xy01, xy23) = (a.zip_low(b), c.pick::<{ lanes(0, 1, 1, 2) }>(early));
    let (z01, z23) = (a.zip_high(b), c.zip_high(early));
    [
        xy01.pick::<{ lanes(0, 1, 0, 2) }>(xy23),
        xy01.pick::<{ lanes(2, 3, 1, 3) }>(xy23),
        z01.pick::<{ lanes(0, 1, 0, 3) }>(z23),
    ]
}

/// Each lane of `row`, copied throughout its group.
#[inline(always)]
pub fn broadcast<V: Quads>(row: V) -> [V; 4] {
    [
        row.pick::<{ lanes(0, 0, 0, 0) }>(row),
        row.pick::<{ lanes(1, 1, 1, 1) }>(row),
        row.pick::<{ lanes(2, 2, 2, 2) }>(row),
        row.pick::<{ lanes(3, 3, 3, 3) }>(row),
    ]
}
