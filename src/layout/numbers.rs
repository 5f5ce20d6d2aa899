//! Joints, weights and indices, of any type and at any stride.

use std::marker::PhantomData;
use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut, pod_read_unaligned};

use super::tile::TILE;
use crate::simd::{Indices, Lanes, Task, Unaligned, cache};
use crate::{Backend, Error, Float, NumberType};
use sealed::{Number, VertexNumbers};

/// The type of an index into a palette or into vertices: `u8`, `u16` or `u32`; or `i32`, as a bare literal is, and
/// then a negative one is out of range. Sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a type of index into a palette",
    note = "indices are `u8`, `u16` or `u32`; convert `usize` or `u64` with `u32::try_from`"
)]
pub trait Joint: Number {}

/// The type of a weight: `f32`, `f64`, or `u8` or `u16` whose largest value is 1, as in glTF. Sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a type of weight",
    note = "weights are `f32` or `f64`, or `u8` or `u16` whose largest value is 1"
)]
pub trait Weight: Number {}

mod sealed {
    pub trait Number: bytemuck::Pod {
        #[doc(hidden)]
        const KIND: crate::NumberType;
    }

    /// The numbers of one vertex: a number, or an array of them.
    #[diagnostic::on_unimplemented(
        message = "a slice of `{Self}` does not hold joints, weights or indices as a palette takes them",
        note = "for another library's vectors, such as `Vec4` weights, pass `PerVertex::<f32>::field(&slice, 0, 4)?`",
        note = "indices are `u8`, `u16` or `u32`; convert `usize` or `u64` with `u32::try_from`"
    )]
    pub trait VertexNumbers: bytemuck::Pod {
        type Number: Number;
    }

    #[diagnostic::do_not_recommend]
    impl<E: Number> VertexNumbers for E {
        type Number = E;
    }

    #[diagnostic::do_not_recommend]
    impl<E: Number, const K: usize> VertexNumbers for [E; K] {
        type Number = E;
    }
}

macro_rules! numbers {
    ($($number:ty = $kind:ident: $($role:ident)*;)*) => {$(
        impl Number for $number {
            const KIND: NumberType = NumberType::$kind;
        }
        $(impl $role for $number {})*
    )*};
}

numbers! {
    u8 = U8: Joint Weight;
    u16 = U16: Joint Weight;
    u32 = U32: Joint;
    i32 = U32: Joint;
    f32 = F32: Weight;
    f64 = F64: Weight;
}

/// A few numbers for each vertex: its joints, its weights or its index.
///
/// A slice, `Vec` or array of `E` or of `[E; K]` converts to it. Name it for a field of records,
/// or for a slice of another library's vectors:
///
/// ```
/// use affinery::{Palette, PerVertex, Transform};
///
/// let records = [[1_u8, 0, 0, 0, 255, 0, 0, 0]]; // four joints, and four weights
/// let joints = PerVertex::<u8>::field(&records, 0, 4)?;
/// let weights = PerVertex::<u8>::field(&records, 4, 4)?;
///
/// let palette = Palette::new(&[Transform::IDENTITY, Transform::uniform_scale(2.0)])?;
/// let mut points = [[1.0_f32; 3]];
/// palette.skin(joints, weights)?.points().apply_in_place(&mut points)?;
/// assert_eq!(points, [[2.0; 3]]);
/// # Ok::<(), affinery::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct PerVertex<'a, E>(pub(crate) Numbers<'a>, PhantomData<E>);

impl<'a, E: Number> PerVertex<'a, E> {
    /// `count` fields of `width` numbers in native byte order, the first at `offset` and each `stride`
    /// bytes after the one before. The buffer may end with the last field.
    ///
    /// # Errors
    ///
    /// [`Error::StrideTooSmall`], [`Error::BufferTooShort`] or [`Error::SizeOverflow`].
    pub fn new(
        bytes: &'a [u8],
        offset: usize,
        stride: usize,
        count: usize,
        width: usize,
    ) -> Result<Self, Error> {
        let size = width.saturating_mul(size_of::<E>());
        Error::check_fields(bytes.len(), offset, stride, count, size)?;
        let bytes = bytes.get(offset..).unwrap_or_default();
        Ok(Self(Numbers { bytes, stride, size, count, width, kind: E::KIND }, PhantomData))
    }

    /// The `width` numbers at `offset`, as `offset_of!` gives it, in each of your own structs.
    ///
    /// # Errors
    ///
    /// [`Error::StrideTooSmall`] if they do not end within the struct.
    pub fn field<R: Pod>(records: &'a [R], offset: usize, width: usize) -> Result<Self, Error> {
        let stride = size_of::<R>();
        let needed = width.saturating_mul(size_of::<E>()).saturating_add(offset);
        if stride < needed {
            return Err(Error::StrideTooSmall { stride, needed });
        }
        Self::new(cast_slice(records), offset, stride, records.len(), width)
    }

    fn packed<R: Pod>(records: &'a [R]) -> Self {
        let (bytes, size, count) = (cast_slice(records), size_of::<R>(), records.len());
        let width = size / size_of::<E>();
        Self(Numbers { bytes, stride: size, size, count, width, kind: E::KIND }, PhantomData)
    }
}

macro_rules! containers {
    ($($container:ty $(, const $len:ident)*;)*) => {$(
        impl<'a, E: VertexNumbers $(, const $len: usize)*> From<&'a $container> for PerVertex<'a, E::Number> {
            fn from(numbers: &'a $container) -> Self {
                Self::packed(&numbers[..])
            }
        }
    )*};
}

containers! {
    [E];
    &[E];
    Box<[E]>;
    Vec<E>;
    [E; L], const L;
}

/// For a tile of numbers that have to be packed or converted. It is cleared only if it is needed, as that takes as long
/// as skinning ten vertices.
pub type Scratch = Option<[f64; TILE]>;

/// A [`PerVertex`] whose type is known at run time, so that no loop is compiled for each.
#[derive(Clone, Copy, Debug)]
pub struct Numbers<'a> {
    bytes: &'a [u8],
    stride: usize,
    /// Bytes in a field.
    size: usize,
    pub count: usize,
    pub width: usize,
    kind: NumberType,
}

impl<'a> Numbers<'a> {
    pub fn of_indices(indices: &'a [u32], width: usize) -> Self {
        Self::without_gaps(cast_slice(indices), width, NumberType::U32)
    }

    pub fn of_floats<T: Float>(floats: &'a [T], width: usize) -> Self {
        let kind =
            if size_of::<T>() == size_of::<f32>() { NumberType::F32 } else { NumberType::F64 };
        Self::without_gaps(cast_slice(floats), width, kind)
    }

    fn without_gaps(bytes: &'a [u8], width: usize, kind: NumberType) -> Self {
        let size = width * kind.bytes();
        Self { bytes, stride: size, size, count: bytes.len() / size, width, kind }
    }

    /// It may pass the last vertex, as the source of several instances does.
    #[inline]
    pub fn skip(&mut self, count: usize) {
        self.bytes = self.bytes.get(count.saturating_mul(self.stride)..).unwrap_or_default();
        self.count = self.count.saturating_sub(count);
    }

    /// The same numbers, each for a vertex of its own.
    pub fn one_by_one(self) -> Result<Self, Error> {
        let Self { stride, size, count, width, kind, .. } = self;
        if width == 1 {
            return Ok(self);
        } else if stride != size {
            let must = "be one number in each record, or have no gaps between them";
            return Err(Error::OutOfRange { what: "indices of vertices", must });
        }
        Ok(Self {
            stride: kind.bytes(),
            size: kind.bytes(),
            count: count * width,
            width: 1,
            ..self
        })
    }

    /// The first number of a vertex, which is an index.
    pub fn index(&self, vertex: usize) -> usize {
        let bytes = &self.bytes[vertex * self.stride..][..self.kind.bytes()];
        match self.kind {
            NumberType::U8 => bytes[0].into(),
            NumberType::U16 => pod_read_unaligned::<u16>(bytes).into(),
            _ => pod_read_unaligned::<u32>(bytes) as usize,
        }
    }

    /// Asks for the cache lines of these vertices, which may be beyond the last.
    #[inline]
    pub fn prefetch(&self, vertices: Range<usize>) {
        let first = self.bytes.as_ptr().wrapping_add(vertices.start.wrapping_mul(self.stride));
        cache::prefetch_run(first, vertices.len() * self.stride.min(cache::LINE));
    }

    /// Takes up to `count` vertices off the front. They must have no more than a [`TILE`] of numbers.
    #[inline]
    pub fn take<'b>(&mut self, count: usize, room: &'b mut Scratch) -> PackedNumbers<'b>
    where
        'a: 'b,
    {
        let (Self { bytes, stride, size, kind, .. }, count) = (*self, count.min(self.count));
        self.skip(count);
        if stride == size {
            return PackedNumbers { bytes: &bytes[..count * size], kind };
        }
        let room = &mut cast_slice_mut(room.get_or_insert_with(|| [0.0; _]))[..count * size];
        pack(bytes, stride, size, room);
        PackedNumbers { bytes: room, kind }
    }

    pub fn sum_of_weights(&self, vertex: usize) -> f64 {
        let row = PackedNumbers {
            bytes: &self.bytes[vertex * self.stride..][..self.size],
            kind: self.kind,
        };
        match self.kind {
            NumberType::U8 => row.sum::<u8>() / f64::from(u8::MAX),
            NumberType::U16 => row.sum::<u16>() / f64::from(u16::MAX),
            NumberType::F32 => row.sum::<f32>(),
            _ => row.sum::<f64>(),
        }
    }

    /// How far a vertex's sum is from 1 at most, if each weight was cut down to 8 bits on its own.
    pub fn rounding_of_sum(&self) -> f64 {
        if self.kind == NumberType::U8 { self.width as f64 / f64::from(u8::MAX) } else { 0.0 }
    }

    /// Refuses the first index that is not below `len`, unless it has a weight of zero.
    pub fn check_indices(mut self, len: usize, weights: Option<Self>) -> Result<(), Error> {
        let Self { bytes, stride, size, count, kind, .. } = self;
        if stride == size && (PackedNumbers { bytes: &bytes[..count * size], kind }).is_below(len) {
            return Ok(());
        }
        let (mut room, per_tile) = (None, TILE / self.width);
        for first in (0..self.count).step_by(per_tile) {
            let tile = self.take(per_tile, &mut room);
            if !tile.is_below(len)
                && let Some((at, index)) = first_beyond(tile, len, weights, first)
            {
                return Err(Error::IndexOutOfRange { vertex: first + at / self.width, index, len });
            }
        }
        Ok(())
    }

    /// Fails unless all are indices of `len` vertices.
    pub fn check_vertices(self, len: usize) -> Result<(), Error> {
        self.check_indices(len, None).map_err(|error| match error {
            Error::IndexOutOfRange { vertex, index, len } => {
                Error::VertexOutOfRange { place: vertex, index, len }
            }
            other => other,
        })
    }
}

/// The place in a tile, and the value, of an index that counts and is not below `len`. The tile's weights
/// begin at vertex `first`.
#[inline(never)]
fn first_beyond(
    tile: PackedNumbers,
    len: usize,
    weights: Option<Numbers>,
    first: usize,
) -> Option<(usize, usize)> {
    let (mut room, mut widened, mut floats) = (None, [0; TILE], None);
    let indices = tile.indices(&mut widened);
    let weights = weights.map_or(&[1.0_f64; TILE][..], |mut weights| {
        weights.skip(first);
        weights.take(indices.len() / weights.width, &mut room).weights(&mut floats)
    });
    let is_wrong = |(&index, &weight)| (index as usize >= len) & (weight != 0.0);
    indices.iter().zip(weights).position(is_wrong).map(|at| (at, indices[at] as usize))
}

fn pack(bytes: &[u8], stride: usize, size: usize, room: &mut [u8]) {
    #[inline(always)]
    fn copy(bytes: &[u8], stride: usize, size: usize, room: &mut [u8]) {
        for (index, field) in room.chunks_exact_mut(size).enumerate() {
            field.copy_from_slice(&bytes[index * stride..][..size]);
        }
    }
    // With a size that is known, a copy is one instruction and not a call.
    match size {
        1 => copy(bytes, stride, 1, room),
        2 => copy(bytes, stride, 2, room),
        4 => copy(bytes, stride, 4, room),
        8 => copy(bytes, stride, 8, room),
        16 => copy(bytes, stride, 16, room),
        _ => copy(bytes, stride, size, room),
    }
}

/// Packed numbers.
#[derive(Clone, Copy)]
pub struct PackedNumbers<'a> {
    bytes: &'a [u8],
    kind: NumberType,
}

impl<'a> PackedNumbers<'a> {
    /// Widens them to gather indices below `bound`.
    #[inline(always)]
    pub fn clamped(self, bound: usize, room: &mut [u32]) -> Indices<'_> {
        match self.kind {
            NumberType::U8 => Indices::clamped(self.numbers::<u8>().map(u32::from), bound, room),
            NumberType::U16 => Indices::clamped(self.numbers::<u16>().map(u32::from), bound, room),
            _ => Indices::clamped(self.numbers(), bound, room),
        }
    }

    pub fn indices(self, room: &mut [u32; TILE]) -> &mut [u32] {
        match self.kind {
            NumberType::U8 => self.convert(room, |index: u8| index.into()),
            NumberType::U16 => self.convert(room, |index: u16| index.into()),
            _ => self.convert(room, |index: u32| index),
        }
    }

    #[inline(always)]
    pub fn weights<T: Float>(self, room: &'a mut Scratch) -> &'a [T] {
        let ours =
            if size_of::<T>() == size_of::<f32>() { NumberType::F32 } else { NumberType::F64 };
        if let (true, Ok(weights)) = (self.kind == ours, bytemuck::try_cast_slice(self.bytes)) {
            return weights;
        }
        let room = cast_slice_mut(room.get_or_insert_with(|| [0.0; _]));
        let fraction = |part: f64, whole: f64| T::nearest(part) / T::nearest(whole);
        match self.kind {
            NumberType::U8 => self.convert(room, |part: u8| fraction(part.into(), u8::MAX.into())),
            NumberType::U16 => {
                self.convert(room, |part: u16| fraction(part.into(), u16::MAX.into()))
            }
            NumberType::F32 => self.convert(room, |weight: f32| T::nearest(weight.into())),
            _ => self.convert(room, T::nearest),
        }
    }

    fn sum<E: Pod + Into<f64>>(self) -> f64 {
        self.numbers::<E>().map(E::into).sum()
    }

    fn is_below(self, len: usize) -> bool {
        Backend::best().enter((self, len))
    }

    #[inline(always)]
    fn is_below_as<E: Pod + Ord + TryFrom<usize>>(self, len: usize) -> bool {
        // A loop that does not stop early is compiled to vectors.
        let largest = self.numbers::<E>().fold(E::zeroed(), E::max);
        self.bytes.is_empty() || E::try_from(len).map_or(true, |len| largest < len)
    }

    #[inline(always)]
    fn convert<E: Pod, U>(self, room: &mut [U], convert: impl Fn(E) -> U) -> &mut [U] {
        let room = &mut room[..self.bytes.len() / size_of::<E>()];
        for (converted, number) in room.iter_mut().zip(self.numbers()) {
            *converted = convert(number);
        }
        room
    }

    #[inline(always)]
    fn numbers<E: Pod>(self) -> impl Iterator<Item = E> {
        cast_slice::<u8, Unaligned<E>>(self.bytes).iter().map(|number| number.0)
    }
}

/// Whether all the indices are below a length. It is a plain loop, compiled for each width of vector.
impl Task for (PackedNumbers<'_>, usize) {
    type Float = f32;
    type Output = bool;

    #[inline(always)]
    fn run<V: Lanes>(self, _: V::Isa) -> bool {
        self.run_scalar()
    }

    #[inline(always)]
    fn run_scalar(self) -> bool {
        let (indices, len) = self;
        match indices.kind {
            NumberType::U8 => indices.is_below_as::<u8>(len),
            NumberType::U16 => indices.is_below_as::<u16>(len),
            _ => indices.is_below_as::<u32>(len),
        }
    }
}
