//! The vertices of a segment of morph targets, as the loops of `morph/` load and store them.

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::Range;

use bytemuck::Zeroable;

use super::attribute::{Attribute, Floats};
use super::packed::Packed;
use super::planes::Planes;
use super::{Cursor, Reader, Writer};
use crate::Float;
use crate::simd::{Lanes, MAX_WIDTH, for_each_component, read_unaligned, resize, unrolled};

/// The vertices of a segment. The tiles of a skin with four joints in a set are multiples of it.
pub const SEGMENT: usize = 128;

/// The right to read the rest pose of one segment, and to write its blend. The two are the same or share no byte.
pub struct SegmentVertices<'a, T> {
    rest: PlainFloats<T>,
    blend: PlainFloats<T>,
    borrow: PhantomData<&'a mut [T]>,
}

/// That right for consecutive segments. It yields each with its number.
pub struct WholeSegments<'a, T> {
    numbers: Range<usize>,
    next: SegmentVertices<'a, T>,
}

impl<T> WholeSegments<'_, T> {
    /// # Safety
    ///
    /// Both sides begin with the first of these segments. For as long as the result lives, all their vertices may be
    /// read from `rest` and written to `blend`, and the two are the same or share no byte.
    #[inline(always)]
    pub(super) unsafe fn new(
        numbers: Range<usize>,
        rest: PlainFloats<T>,
        blend: PlainFloats<T>,
    ) -> Self {
        Self { numbers, next: SegmentVertices { rest, blend, borrow: PhantomData } }
    }
}

impl<'a, T: Float> Iterator for WholeSegments<'a, T> {
    type Item = (usize, SegmentVertices<'a, T>);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let item = (self.numbers.next()?, SegmentVertices { ..self.next });
        (self.next.rest, self.next.blend) = (item.1.rest.skip(SEGMENT), item.1.blend.skip(SEGMENT));
        Some(item)
    }
}

/// Vertices that the loops read or write where they lie.
#[derive(Clone, Copy)]
pub enum PlainFloats<T> {
    Planes(Planes<T, 3>),
    Packed(Packed<T, 3>),
}

/// Room for the x, y and z of each vertex of a segment, each with a fourth number that fills up a vector.
#[repr(align(64))]
pub struct RowRoom<T>(MaybeUninit<[[T; 4]; SEGMENT]>);

impl<T> RowRoom<T> {
    #[inline(always)]
    pub fn new() -> Self {
        Self(MaybeUninit::uninit())
    }
}

/// That room, once it is filled.
pub struct SegmentRows<'a, T>(&'a mut [[T; 4]; SEGMENT]);

/// Four places within a segment. Each is kept as the offset of its row in `f32`, which spares the loop a shift and a
/// check, and all are loaded as one number, since that loop waits for its loads.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Places(u64);

impl Places {
    const STEP: usize = size_of::<[f32; 4]>();

    pub fn of_vertices(vertices: [usize; 4]) -> Self {
        let offsets = vertices.map(|vertex| (vertex % SEGMENT * Self::STEP) as u64);
        Self(offsets.into_iter().rfold(0, |all, offset| all << u16::BITS | offset))
    }

    pub fn get(self, at: usize) -> usize {
        self.offset(at) / Self::STEP
    }

    #[inline(always)]
    fn offset(self, at: usize) -> usize {
        usize::from(self.0.wrapping_shr(u16::BITS.wrapping_mul(at as u32)) as u16)
    }
}

impl<T: Float> SegmentRows<'_, T> {
    /// That of one of the four `places`.
    #[inline(always)]
    pub fn row(&mut self, places: Places, at: usize) -> &mut [T; 4] {
        let offset = places.offset(at).wrapping_mul(size_of::<T>() / size_of::<f32>());
        // SAFETY: each 16 bits of the places are those of a row.
        unsafe { &mut *self.0.as_mut_ptr().byte_add(offset) }
    }
}

impl<T: Float> SegmentVertices<'_, T> {
    /// The block that begins at vertex `first`, with each -0 made +0. A sum that begins so is never -0. So adding a zero
    /// changes none of its bits, and it does not matter whether a target stores its zeros.
    #[inline(always)]
    pub fn load<V: Lanes<Float = T>>(&self, isa: V::Isa, first: usize) -> [V; 3] {
        assert!(first <= SEGMENT - V::WIDTH);
        // SAFETY: `isa` proves the CPU, and the block lies within the segment.
        let [x, y, z]: [V; 3] = unsafe {
            match self.rest {
                PlainFloats::Planes(planes) => planes.load(first),
                PlainFloats::Packed(packed) => packed.load(first),
            }
        };
        let zero = V::splat(isa, T::default());
        [x + zero, y + zero, z + zero]
    }

    #[inline(always)]
    pub fn store<V: Lanes<Float = T>>(&mut self, first: usize, block: [V; 3]) {
        assert!(first <= SEGMENT - V::WIDTH);
        // SAFETY: the vectors prove the CPU, and the block lies within the segment.
        unsafe {
            match self.blend {
                PlainFloats::Planes(planes) => planes.store::<V, false>(first, block),
                PlainFloats::Packed(packed) => packed.store::<V, false>(first, block),
            }
        }
    }

    /// [Loads](Self::load) all vertices into `room`.
    #[inline(always)]
    pub fn load_rows<'r, V: Lanes<Float = T>>(
        &self,
        isa: V::Isa,
        room: &'r mut RowRoom<T>,
    ) -> SegmentRows<'r, T> {
        let (rows, mut done) = (room.0.as_mut_ptr().cast::<[T; 4]>(), 0);
        // SAFETY: the rows fill the room exactly. Four numbers are read only for a vertex that another follows.
        unsafe {
            if let PlainFloats::Packed(Packed(vertices)) = self.rest {
                while done < SEGMENT - V::WIDTH {
                    let mut copies: [[T; 4]; MAX_WIDTH] = Zeroable::zeroed();
                    unrolled!(
                        lane < V::WIDTH,
                        copies[lane] = read_unaligned(vertices.add(done + lane).cast())
                    );
                    for_each_component!(part < 4, {
                        let numbers = V::from_slice(isa, &copies.as_flattened()[part * V::WIDTH..]);
                        let to = rows.add(done).cast::<V>().add(part);
                        (numbers + V::splat(isa, T::default())).store(to.cast());
                    });
                    done += V::WIDTH;
                }
            }
            while done < SEGMENT {
                let components: [V; 4] = resize(self.load::<V>(isa, done));
                V::store_fields(components, rows.add(done).cast(), size_of::<[T; 4]>());
                done += V::WIDTH;
            }
            SegmentRows(room.0.assume_init_mut())
        }
    }

    #[inline(always)]
    pub fn store_rows<V: Lanes<Float = T>>(&mut self, isa: V::Isa, rows: SegmentRows<T>) {
        for block in 0..SEGMENT / V::WIDTH {
            let first = block * V::WIDTH;
            self.store(first, resize(V::from_flat_rows(isa, rows.0[first..].as_flattened())));
        }
    }
}

impl<T: Float> PlainFloats<T> {
    /// There are none unless the loops can take these vertices as they are.
    #[inline(always)]
    pub fn of<const N: usize>(side: &Attribute<N>) -> Option<Self> {
        match side.floats_of::<T>().filter(|_| N == 3)? {
            Floats::Planes(planes) => Some(Self::Planes(Planes(resize(planes.0)))),
            Floats::Packed(packed) => Some(Self::Packed(Packed(packed.0.cast()))),
            Floats::Fields(_) => None,
        }
    }

    #[inline(always)]
    pub fn skip(self, count: usize) -> Self {
        match self {
            Self::Planes(planes) => Self::Planes(planes.skip(count)),
            Self::Packed(packed) => Self::Packed(packed.skip(count)),
        }
    }
}
