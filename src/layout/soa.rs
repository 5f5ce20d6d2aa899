//! The owned structure-of-arrays buffer.

use std::array::from_fn;
use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::ops::Range;

use crate::Float;
use crate::simd::cache::LINE;

/// Vertices kept as one plane per component, each starting on a cache line: the fastest layout.
///
/// ```
/// use affinery::SoaBuffer;
///
/// let mut points: SoaBuffer = [[1.0, 2.0, 3.0]].into_iter().collect();
/// points.push([4.0, 5.0, 6.0]);
/// assert_eq!(points.get(1), Some([4.0, 5.0, 6.0]));
///
/// let [x, _, z] = points.planes_mut();
/// x.swap_with_slice(z);
/// assert_eq!(points.to_vec(), [[3.0, 2.0, 1.0], [6.0, 5.0, 4.0]]);
/// ```
#[derive(Clone)]
pub struct SoaBuffer<T = f32, const N: usize = 3> {
    /// N planes of equally many lines.
    lines: Vec<CacheLine>,
    len: usize,
    float: PhantomData<T>,
}

/// Any `Pod` of this size and alignment would do.
type CacheLine = wide::f32x16;

const _: () = assert!(size_of::<CacheLine>() == LINE && align_of::<CacheLine>() == LINE);

/// Addresses this many lines apart compete for one set of the first cache.
const LINES_PER_WAY: usize = 4096 / LINE;
/// Long planes start this many lines apart within a way, so that up to four never share a set.
/// On Zen 3 that takes 0.26 ns per point, where one line takes 0.42 and none 0.57.
const STAGGER: usize = 17;

impl<T: Float, const N: usize> SoaBuffer<T, N> {
    const PER_LINE: usize = LINE / size_of::<T>();

    /// An empty buffer, which allocates nothing.
    #[must_use]
    pub const fn new() -> Self {
        const { assert!(N > 0, "a vertex needs a component") };
        Self { lines: Vec::new(), len: 0, float: PhantomData }
    }

    /// An empty buffer with room for `capacity` vertices.
    ///
    /// # Panics
    ///
    /// If that is more than `isize::MAX` bytes.
    #[must_use]
    pub fn with_capacity(capacity: usize) -> Self {
        let mut per_plane = capacity.div_ceil(Self::PER_LINE);
        if per_plane >= LINES_PER_WAY {
            per_plane = (per_plane - STAGGER).next_multiple_of(LINES_PER_WAY) + STAGGER;
        }
        Self { lines: vec![CacheLine::ZERO; per_plane.saturating_mul(N)], ..Self::new() }
    }

    /// `len` vertices of zeros.
    ///
    /// # Panics
    ///
    /// If that is more than `isize::MAX` bytes.
    #[must_use]
    pub fn zeroed(len: usize) -> Self {
        Self { len, ..Self::with_capacity(len) }
    }

    /// The number of vertices.
    #[must_use]
    pub const fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no vertices.
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of vertices that fit without another allocation.
    #[must_use]
    pub const fn capacity(&self) -> usize {
        self.lines.len() / N * Self::PER_LINE
    }

    /// All x, all y, and so on.
    #[must_use]
    pub fn planes(&self) -> [&[T]; N] {
        let floats: &[T] = bytemuck::cast_slice(&self.lines);
        from_fn(|plane| &floats[plane * self.capacity()..][..self.len])
    }

    /// All x, all y, and so on, to write to.
    #[must_use]
    pub fn planes_mut(&mut self) -> [&mut [T]; N] {
        let capacity = self.capacity();
        let mut rest: &mut [T] = bytemuck::cast_slice_mut(&mut self.lines);
        from_fn(|_| {
            let plane;
            (plane, rest) = std::mem::take(&mut rest).split_at_mut(capacity);
            &mut plane[..self.len]
        })
    }

    /// The vertex at `index`, if there is one.
    #[must_use]
    pub fn get(&self, index: usize) -> Option<[T; N]> {
        (index < self.len).then(|| self.planes().map(|plane| plane[index]))
    }

    /// Replaces the vertex at `index`.
    ///
    /// # Panics
    ///
    /// If there is none.
    pub fn set(&mut self, index: usize, vertex: [T; N]) {
        for (plane, value) in self.planes_mut().into_iter().zip(vertex) {
            plane[index] = value;
        }
    }

    /// Adds a vertex at the end.
    pub fn push(&mut self, vertex: [T; N]) {
        self.reserve(1);
        self.len += 1;
        self.set(self.len - 1, vertex);
    }

    /// Takes the last vertex off, if there is one.
    pub fn pop(&mut self) -> Option<[T; N]> {
        let last = self.get(self.len.checked_sub(1)?);
        self.len -= 1;
        last
    }

    /// Makes room for `additional` more vertices.
    ///
    /// # Panics
    ///
    /// If that is more than `isize::MAX` bytes.
    pub fn reserve(&mut self, additional: usize) {
        let needed = self.len.saturating_add(additional);
        if needed > self.capacity() {
            let mut grown =
                Self { len: self.len, ..Self::with_capacity(needed.max(2 * self.capacity())) };
            for (new, old) in grown.planes_mut().into_iter().zip(self.planes()) {
                new.copy_from_slice(old);
            }
            *self = grown;
        }
    }

    /// Cuts the buffer to `len` vertices, or fills it up to that with `vertex`.
    pub fn resize(&mut self, len: usize, vertex: [T; N]) {
        self.truncate(len);
        self.extend(std::iter::repeat_n(vertex, len - self.len));
    }

    /// Keeps at most the first `len` vertices.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Drops all vertices and keeps the room.
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// The vertices, by value.
    pub fn iter(&self) -> SoaIter<'_, T, N> {
        SoaIter { planes: self.planes(), indices: 0..self.len }
    }

    /// The vertices, packed.
    #[must_use]
    pub fn to_vec(&self) -> Vec<[T; N]> {
        self.iter().collect()
    }
}

impl<T: Float, const N: usize> Default for SoaBuffer<T, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Float, const N: usize> fmt::Debug for SoaBuffer<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<T: Float, const N: usize> PartialEq for SoaBuffer<T, N> {
    fn eq(&self, other: &Self) -> bool {
        self.planes() == other.planes()
    }
}

impl<T: Float, const N: usize> Extend<[T; N]> for SoaBuffer<T, N> {
    fn extend<I: IntoIterator<Item = [T; N]>>(&mut self, vertices: I) {
        let vertices = vertices.into_iter();
        self.reserve(vertices.size_hint().0);
        vertices.for_each(|vertex| self.push(vertex));
    }
}

impl<T: Float, const N: usize> FromIterator<[T; N]> for SoaBuffer<T, N> {
    fn from_iter<I: IntoIterator<Item = [T; N]>>(vertices: I) -> Self {
        let mut buffer = Self::new();
        buffer.extend(vertices);
        buffer
    }
}

impl<T: Float, const N: usize> From<&[[T; N]]> for SoaBuffer<T, N> {
    fn from(vertices: &[[T; N]]) -> Self {
        let mut buffer = Self::zeroed(vertices.len());
        let mut planes = buffer.planes_mut();
        for (index, vertex) in vertices.iter().enumerate() {
            for (plane, value) in planes.iter_mut().zip(vertex) {
                plane[index] = *value;
            }
        }
        buffer
    }
}

impl<T: Float, const N: usize> From<&Vec<[T; N]>> for SoaBuffer<T, N> {
    fn from(vertices: &Vec<[T; N]>) -> Self {
        vertices[..].into()
    }
}

impl<T: Float, const N: usize, const K: usize> From<&[[T; N]; K]> for SoaBuffer<T, N> {
    fn from(vertices: &[[T; N]; K]) -> Self {
        vertices[..].into()
    }
}

impl<T: Float, const N: usize> IntoIterator for SoaBuffer<T, N> {
    type Item = [T; N];
    type IntoIter = std::vec::IntoIter<[T; N]>;

    fn into_iter(self) -> Self::IntoIter {
        self.to_vec().into_iter()
    }
}

impl<'a, T: Float, const N: usize> IntoIterator for &'a SoaBuffer<T, N> {
    type Item = [T; N];
    type IntoIter = SoaIter<'a, T, N>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// The vertices of a [`SoaBuffer`], from [`SoaBuffer::iter`].
#[derive(Clone, Debug)]
#[must_use]
pub struct SoaIter<'a, T = f32, const N: usize = 3> {
    planes: [&'a [T]; N],
    indices: Range<usize>,
}

impl<T: Float, const N: usize> Iterator for SoaIter<'_, T, N> {
    type Item = [T; N];

    fn next(&mut self) -> Option<[T; N]> {
        self.nth(0)
    }

    fn nth(&mut self, skipped: usize) -> Option<[T; N]> {
        self.indices.nth(skipped).map(|index| self.planes.map(|plane| plane[index]))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }
}

impl<T: Float, const N: usize> DoubleEndedIterator for SoaIter<'_, T, N> {
    fn next_back(&mut self) -> Option<[T; N]> {
        self.indices.next_back().map(|index| self.planes.map(|plane| plane[index]))
    }
}

impl<T: Float, const N: usize> ExactSizeIterator for SoaIter<'_, T, N> {}
impl<T: Float, const N: usize> FusedIterator for SoaIter<'_, T, N> {}
