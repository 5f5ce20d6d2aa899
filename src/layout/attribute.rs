//! An attribute as plain data: where its vertices lie and how they are stored, all known only at run time.
//!
//! No direct loop reads or writes it. It chooses the stages that decode it into a tile and encode it from one.

use std::array::from_fn;
use std::marker::PhantomData;
use std::slice::{from_raw_parts, from_raw_parts_mut};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::morphing::Morph;
use super::numbers::Numbers;
use super::packed::Packed;
use super::packing;
use super::planes::Planes;
use super::strided::Fields;
use super::tile::{LONGEST_TILE, TILE, TilePlan};
use super::words::PackedFields;
use super::{Cursor, Reader, Residency, Spacing, Writer};
use crate::VertexFormat::{self, Float32, Float64};
use crate::real::{convert, map};
use crate::simd::{MAX_WIDTH, Transfer, cache, may_pack, read_unaligned};
use crate::{Backend, Float, reference};

/// The bytes between its fields are never touched.
#[derive(Clone, Copy)]
pub struct Attribute<'a, const N: usize> {
    /// For floats, the address of each component of the first vertex. Other formats need only the first.
    components: [*mut u8; N],
    pub stride: usize,
    pub format: VertexFormat,
    /// For a source whose vertices are picked by indices: those, and the number of vertices to pick from.
    pub indices: Option<(Numbers<'a>, usize)>,
    /// For a source: the targets that are added to its stored vertices, before any indices pick among them.
    pub morph: Option<Morph<'a, N>>,
    /// For a destination: where the vertices that do not fit are counted.
    pub clamped: Option<&'a AtomicUsize>,
}

// SAFETY: it is addresses and numbers. Only `unsafe` methods follow them.
unsafe impl<const N: usize> Send for Attribute<'_, N> {}
// SAFETY: as above.
unsafe impl<const N: usize> Sync for Attribute<'_, N> {}

/// An attribute of floats, as the cursor of its layout.
pub enum Floats<S, const N: usize> {
    Planes(Planes<S, N>),
    Packed(Packed<S, N>),
    Fields(Fields<S, N, true>),
}

impl<const N: usize> Attribute<'_, N> {
    /// Each vertex is one run of bytes. `stride` is at least its size.
    #[inline]
    pub fn of_fields(first: *mut u8, stride: usize, format: VertexFormat) -> Self {
        const { assert!(N == 3 || N == 4, "a vertex has 3 or 4 components") };
        let components = from_fn(|component| first.wrapping_add(component * format.size(1)));
        Self { components, stride, format, indices: None, morph: None, clamped: None }
    }

    #[inline]
    pub fn of_planes<S: Float>(planes: [*mut S; N]) -> Self {
        let components = map(planes, <*mut S>::cast);
        Self {
            components,
            stride: size_of::<S>(),
            format: format_of::<S>(),
            indices: None,
            morph: None,
            clamped: None,
        }
    }

    #[inline(always)]
    fn floats<S: Float>(&self) -> Floats<S, N> {
        let first = self.components[0];
        if self.stride == size_of::<S>() {
            Floats::Planes(Planes(map(self.components, <*mut u8>::cast)))
        } else if self.stride == size_of::<[S; N]>() && may_pack::<S>(first) {
            Floats::Packed(Packed(first.cast()))
        } else {
            Floats::Fields(Fields::new(first, self.stride))
        }
    }

    /// Its stored vertices, if they are floats of `S`.
    #[inline(always)]
    pub fn floats_of<S: Float>(&self) -> Option<Floats<S, N>> {
        (self.format == format_of::<S>()).then(|| self.floats())
    }

    /// Its vertices as they are stored, with no targets added and none picked.
    #[inline]
    pub fn stored(&self) -> Self {
        Self { indices: None, morph: None, ..*self }
    }

    /// The attribute `count` vertices on.
    #[inline]
    pub fn skip(mut self, count: usize) -> Self {
        if let Some((indices, _)) = &mut self.indices {
            indices.skip(count);
            return self;
        }
        let bytes = count.wrapping_mul(self.stride);
        self.components = map(self.components, |first| first.wrapping_add(bytes));
        if let Some(morph) = &mut self.morph {
            morph.first = morph.first.wrapping_add(count);
        }
        self
    }

    fn packed_fields(&self) -> PackedFields {
        PackedFields { first: self.components[0], stride: self.stride, format: self.format }
    }

    /// The vertex that is stored at `index`, by the scalar reference.
    ///
    /// # Safety
    ///
    /// It may be read.
    #[inline]
    unsafe fn stored_vertex<T: Float>(&self, index: usize) -> [T; N] {
        // SAFETY: these are the bytes of that vertex.
        unsafe {
            match self.format {
                Float32 => convert(self.stored_floats::<f32>(index)),
                Float64 => convert(self.stored_floats::<f64>(index)),
                format => {
                    let field = self.components[0].add(index * self.stride);
                    reference::format::decode(format, from_raw_parts(field, format.size(N)))
                }
            }
        }
    }

    /// # Safety
    ///
    /// The format is that of `S`, and the vertex at `index` may be read.
    #[inline(always)]
    unsafe fn stored_floats<S: Float>(&self, index: usize) -> [S; N] {
        // SAFETY: these are the bytes of that vertex.
        map(self.components, |first| unsafe {
            read_unaligned(first.add(index.wrapping_mul(self.stride)))
        })
    }

    /// The indices of the first `len` vertices, if it has indices.
    fn indices<'b>(
        &self,
        len: usize,
        room: &'b mut Option<[u32; LONGEST_TILE]>,
    ) -> Option<&'b [u32]> {
        let (mut indices, count) = self.indices?;
        let room = room.insert([0; LONGEST_TILE]);
        for (part, done) in room.as_chunks_mut().0.iter_mut().zip((0..len).step_by(TILE)) {
            indices.take(TILE.min(len - done), &mut None).indices(part);
        }
        let indices = &mut room[..len];
        // They were checked, but in another language's memory a second thread may have changed them since.
        let last = u32::try_from(count - 1).unwrap_or(u32::MAX);
        indices.iter_mut().for_each(|index| *index = last.min(*index));
        Some(indices)
    }

    /// # Safety
    ///
    /// As [`Reader::decode`].
    #[inline(never)]
    unsafe fn decode<T: Float>(
        &self,
        len: usize,
        tile: Planes<T, N>,
        plan: &TilePlan,
    ) -> Planes<T, N> {
        let mut room = None;
        let indices = self.indices(len, &mut room).inspect(|_| crate::leave_out_if_small());
        // SAFETY: the caller vouches for the vertices, and each index is that of one.
        unsafe {
            if let Some(morph) = self.morph {
                let picked = indices.zip(self.indices.map(|(_, count)| count));
                morph.blend(self.stored(), picked, len, Attribute::of_planes(tile.0), plan.backend);
                return tile;
            }
            match (self.format, indices) {
                (Float32, None) => return self.floats::<f32>().decode(len, tile, plan),
                (Float64, None) => return self.floats::<f64>().decode(len, tile, plan),
                (Float32, Some(indices)) => self.gather::<f32, T>(indices, tile),
                (Float64, Some(indices)) => self.gather::<f64, T>(indices, tile),
                _ if !crate::IS_SMALL && plan.backend == Backend::SCALAR => {
                    for place in 0..len {
                        let index = indices.map_or(place, |indices| indices[place] as usize);
                        tile.set(place, self.stored_vertex(index));
                    }
                }
                _ => packing::decode(self.packed_fields(), indices, len, tile, plan.backend),
            }
        }
        tile
    }

    /// Decodes into `tile`, even where the vertices are planes that could be read where they lie.
    ///
    /// # Safety
    ///
    /// As [`Reader::decode`].
    #[inline]
    pub unsafe fn decode_into<T: Float>(&self, len: usize, tile: Planes<T, N>, plan: &TilePlan) {
        // SAFETY: the caller vouches for the vertices, and the tile has room for them.
        unsafe {
            let decoded = self.decode(len, tile, plan);
            if decoded.0 != tile.0 {
                tile.copy_from(decoded, len);
            }
        }
    }

    /// # Safety
    ///
    /// The format is that of `S`. The vertices at these indices may be read, and the tile has room for them.
    unsafe fn gather<S: Float, T: Float>(self, indices: &[u32], tile: Planes<T, N>) {
        for (place, &index) in indices.iter().enumerate() {
            // SAFETY: the caller vouches for both sides.
            unsafe { tile.set(place, convert(self.stored_floats::<S>(index as usize))) }
        }
    }

    /// # Safety
    ///
    /// As [`Writer::encode`].
    #[inline(never)]
    pub unsafe fn encode<T: Float>(
        &self,
        tile: Planes<T, N>,
        len: usize,
        backend: Backend,
        in_memory: bool,
    ) {
        // SAFETY: the caller vouches for the vertices.
        let clamped = unsafe {
            match self.format {
                Float32 => return self.floats::<f32>().encode(tile, len, backend, in_memory),
                Float64 => return self.floats::<f64>().encode(tile, len, backend, in_memory),
                format if !crate::IS_SMALL && backend == Backend::SCALAR => {
                    let field = |index| {
                        from_raw_parts_mut(
                            self.components[0].add(index * self.stride),
                            format.size(N),
                        )
                    };
                    (0..len)
                        .filter(|&index| {
                            reference::format::encode(format, tile.get(index), field(index))
                        })
                        .count()
                }
                _ => packing::encode(self.packed_fields(), tile, len, backend),
            }
        };
        if let Some(counter) = self.clamped.filter(|_| clamped > 0) {
            counter.fetch_add(clamped, Relaxed);
        }
    }
}

impl<S: Float, const N: usize> Floats<S, N> {
    /// # Safety
    ///
    /// As [`Reader::decode`].
    #[inline(always)]
    unsafe fn decode<T: Float>(
        self,
        len: usize,
        tile: Planes<T, N>,
        plan: &TilePlan,
    ) -> Planes<T, N> {
        // SAFETY: the two have one contract.
        unsafe {
            match self {
                Self::Planes(planes) => planes.decode(len, tile, plan),
                Self::Packed(packed) => packed.decode(len, tile, plan),
                Self::Fields(fields) => fields.decode(len, tile, plan),
            }
        }
    }

    /// # Safety
    ///
    /// As [`Writer::encode`].
    #[inline(always)]
    unsafe fn encode<T: Float>(
        self,
        tile: Planes<T, N>,
        len: usize,
        backend: Backend,
        in_memory: bool,
    ) {
        // SAFETY: the two have one contract.
        unsafe {
            match self {
                Self::Planes(planes) => planes.encode(tile, len, backend, in_memory),
                Self::Packed(packed) => packed.encode(tile, len, backend, in_memory),
                Self::Fields(fields) => fields.encode(tile, len, backend, in_memory),
            }
        }
    }

    #[inline]
    fn peel(self, width: usize) -> Option<usize> {
        match self {
            Self::Planes(planes) => planes.peel(width),
            Self::Packed(packed) => packed.peel(width),
            Self::Fields(_) => None,
        }
    }
}

const fn format_of<T: Float>() -> VertexFormat {
    if size_of::<T>() == size_of::<f32>() { Float32 } else { Float64 }
}

/// An attribute as the cursor of a call that computes in `T`, unless its other side is more precise.
#[derive(Clone, Copy)]
pub struct Staged<'a, T, const N: usize>(Attribute<'a, N>, PhantomData<T>);

impl<'a, T, const N: usize> Staged<'a, T, N> {
    #[inline(always)]
    pub fn new(attribute: Attribute<'a, N>) -> Self {
        Self(attribute, PhantomData)
    }
}

impl<T: Float, const N: usize> Cursor for Staged<'_, T, N> {
    type Float = T;

    const COST: usize = 500;
    const SPACING: Spacing = Spacing::Staged;

    #[inline]
    fn cost(self) -> usize {
        Self::COST + self.0.morph.map_or(0, Morph::cost)
    }
    #[inline(always)]
    fn format(self) -> Option<VertexFormat> {
        Some(self.0.format)
    }
    #[inline(always)]
    fn as_planes<U: Float, const M: usize>(self) -> Option<Planes<U, M>> {
        match self.0.floats_of::<U>()? {
            Floats::Planes(planes) => planes.as_planes(),
            _ => None,
        }
    }
    #[inline]
    fn footprint(self) -> usize {
        self.0.stride.min(cache::LINE).max(self.0.format.size(N))
    }
    #[inline]
    fn skip(self, count: usize) -> Self {
        Self::new(self.0.skip(count))
    }
    #[inline]
    fn peel(self, width: usize) -> Option<usize> {
        match self.0.format {
            Float32 => self.0.floats::<f32>().peel(width),
            Float64 => self.0.floats::<f64>().peel(width),
            _ => None,
        }
    }
}

/// A cursor that can tell where its vertices lie, so that indices can pick among them.
pub trait AsAttribute<const N: usize> {
    fn attribute<'a>(self) -> Attribute<'a, N>
    where
        Self: 'a;
}

impl<T: Float, const N: usize> AsAttribute<N> for Packed<T, N> {
    #[inline(always)]
    fn attribute<'a>(self) -> Attribute<'a, N>
    where
        Self: 'a,
    {
        Attribute::of_fields(self.0.cast(), size_of::<[T; N]>(), format_of::<T>())
    }
}

impl<T: Float, const N: usize, const BARE: bool> AsAttribute<N> for Fields<T, N, BARE> {
    #[inline(always)]
    fn attribute<'a>(self) -> Attribute<'a, N>
    where
        Self: 'a,
    {
        Attribute::of_fields(self.first.cast(), self.stride, format_of::<T>())
    }
}

impl<T: Float, const N: usize> AsAttribute<N> for Planes<T, N> {
    #[inline(always)]
    fn attribute<'a>(self) -> Attribute<'a, N>
    where
        Self: 'a,
    {
        Attribute::of_planes(self.0)
    }
}

impl<T, const N: usize> AsAttribute<N> for Staged<'_, T, N> {
    #[inline(always)]
    fn attribute<'a>(self) -> Attribute<'a, N>
    where
        Self: 'a,
    {
        self.0
    }
}

impl<T: Float, const N: usize> Reader<N> for Staged<'_, T, N> {
    /// This serves the few places that look at single vertices.
    #[inline]
    unsafe fn load<V: Transfer>(self, index: usize) -> [V; N] {
        let mut planes = [[T::default(); MAX_WIDTH]; N];
        if self.0.morph.is_some() {
            let tile = Planes(planes.each_mut().map(|plane| plane.as_mut_ptr()));
            let plan = &TilePlan::new(Backend::best(), Residency::Cache);
            // SAFETY: the caller vouches for the vertices, and the planes have room for them.
            unsafe { self.0.skip(index).decode_into(V::WIDTH, tile, plan) };
        } else {
            for lane in 0..V::WIDTH {
                let place = index + lane;
                let stored = self
                    .0
                    .indices
                    .map_or(place, |(indices, count)| indices.index(place).min(count - 1));
                // SAFETY: the caller vouches for the vertex.
                let vertex = unsafe { self.0.stored_vertex::<T>(stored) };
                (0..N).for_each(|component| planes[component][lane] = vertex[component]);
            }
        }
        // SAFETY: the caller vouches for the CPU, and a plane fills the widest vector.
        from_fn(|component| unsafe { V::load(planes[component].as_ptr().cast()) })
    }

    #[inline(always)]
    unsafe fn decode<U: Float>(
        self,
        len: usize,
        tile: Planes<U, N>,
        plan: &TilePlan,
    ) -> Planes<U, N> {
        // SAFETY: the two have one contract.
        unsafe { self.0.decode(len, tile, plan) }
    }
}

impl<T: Float, const N: usize> Writer<N> for Staged<'_, T, N> {
    unsafe fn store<V: Transfer, const NON_TEMPORAL: bool>(self, _: usize, _: [V; N]) {
        unreachable!("an attribute has no direct loop")
    }

    #[inline(always)]
    unsafe fn encode<U: Float>(
        self,
        tile: Planes<U, N>,
        len: usize,
        backend: Backend,
        in_memory: bool,
    ) {
        // SAFETY: the two have one contract.
        unsafe { self.0.encode(tile, len, backend, in_memory) }
    }
}
