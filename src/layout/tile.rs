//! Tiles: up to a thousand vertices as planes, on the stack and in the first-level cache.
//!
//! A job that has no direct loop takes each tile through three stages:
//!
//! ```text
//! source --decode--> tile --kernel--> tile --encode--> destination
//! ```
//!
//! Each stage is compiled once for each instruction set and precision, whatever the other two are. The kernel
//! is the loop from planes to planes. A side that is planes of the tile's precision already needs no stage.
//! Decoding also adds any morph targets.

use std::marker::PhantomData;
use std::mem::MaybeUninit;

use super::planes::Planes;
use super::{Reader, Residency, Stream, Streams, Writer};
use crate::simd::cache::{self, FenceOnDrop};
use crate::simd::{MAX_WIDTH, components};
use crate::{Backend, Float};

/// The most vertices in a tile that has a matrix for each vertex, or is filtered.
pub const TILE: usize = 512;

/// The most vertices in any tile. On Zen 4, vertex formats took 8% less time with so many than with half.
pub const LONGEST_TILE: usize = 2 * TILE;

/// The vertices that a tile of `T` has room for. They take as many bytes in either precision.
pub const fn tile_len<T>() -> usize {
    LONGEST_TILE * size_of::<f32>() / size_of::<T>()
}

/// The vertices of a tile whose data is in memory. Its stages then take shorter turns at the memory, and on Zen 4
/// vertex formats took a third less time than with the longest tile.
const TILE_IN_MEMORY: usize = 256;

/// Clip space has four components and an outcode.
const MOST_PLANES: usize = 5;

/// What the kernel's stage reads and writes.
pub type TileStream<'a, T, const I: usize, const O: usize> =
    Stream<'a, Planes<T, I>, Planes<T, O>, I, O>;

/// How the tiles of a chunk run.
pub struct TilePlan {
    pub backend: Backend,
    /// There is one for data in memory. Non-temporal stores are fenced once, after the last tile, because a
    /// fence takes about as long as a tile.
    pub fence: Option<FenceOnDrop>,
}

impl TilePlan {
    #[inline(always)]
    pub fn new(backend: Backend, residency: Residency) -> Self {
        Self {
            backend,
            fence: if residency == Residency::Memory { Some(FenceOnDrop) } else { None },
        }
    }
}

/// The bytes from one plane to the next: a tile's, and a fifth of a page more. A load waits for any recent store at
/// the same place in another page, and with only a cache line more, a kernel took three times as long in one process of ten on Zen 4.
const PLANE_BYTES: usize = LONGEST_TILE * size_of::<f32>() + 13 * cache::LINE;

#[repr(C, align(64))]
struct Tile(MaybeUninit<[[u8; PLANE_BYTES]; MOST_PLANES]>);

impl Tile {
    /// # Safety
    ///
    /// `tile` is alive.
    #[inline(always)]
    unsafe fn planes<T, const N: usize>(tile: *mut Self) -> Planes<T, N> {
        const { assert!(N <= MOST_PLANES) };
        // SAFETY: the tile has so many planes.
        Planes(components!(plane < N, unsafe { tile.cast::<T>().byte_add(plane * PLANE_BYTES) }))
    }
}

impl<R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Stream<'_, R, W, I, O> {
    /// Takes the next tile off the front, if any vertices are left.
    #[inline(always)]
    fn next_tile<T: Float>(&mut self, plan: &TilePlan) -> Option<Self> {
        let len = match plan.fence {
            None => tile_len::<T>(),
            // A first short tile aligns the destination for non-temporal stores.
            Some(_) => {
                self.writer.peel(MAX_WIDTH).filter(|&peel| peel > 0).unwrap_or(TILE_IN_MEMORY)
            }
        };
        (self.len > 0).then(|| self.split_off_front(len))
    }

    /// Takes all vertices through tiles of `T`. `kernel` must write every vertex of each.
    #[inline(always)]
    pub fn for_each_tile<T: Float>(
        mut self,
        plan: &TilePlan,
        mut kernel: impl FnMut(TileStream<T, I, O>),
    ) {
        while let Some(front) = self.next_tile::<T>(plan) {
            front.through_tile(plan, &mut kernel);
        }
    }

    /// As `for_each_tile`, but the kernel itself writes the destination.
    #[inline(always)]
    pub fn for_each_decoded_tile<T: Float>(
        mut self,
        plan: &TilePlan,
        mut kernel: impl FnMut(Stream<Planes<T, I>, W, I, O>),
    ) {
        let mut tile = Tile(MaybeUninit::uninit());
        while let Some(Self { reader, writer, len, .. }) = self.next_tile::<T>(plan) {
            // SAFETY: the stream may read these vertices, and the tile has room for them.
            let reader = unsafe { reader.decode(len, Tile::planes(&raw mut tile), plan) };
            kernel(Stream { reader, writer, len, in_place: false, borrow: PhantomData });
        }
    }

    /// As `for_each_tile`, but the kernel itself reads the source.
    #[inline(always)]
    pub fn for_each_tile_to_encode<T: Float>(
        mut self,
        plan: &TilePlan,
        mut kernel: impl FnMut(Stream<R, Planes<T, O>, I, O>),
    ) {
        while let Some(front @ Self { reader, .. }) = self.next_tile::<T>(plan) {
            // SAFETY: this is the source itself.
            unsafe { front.decoded_by(|_| reader, plan, &mut kernel) }
        }
    }

    /// Takes the vertices through one tile. Panics for more than [`tile_len`] vertices.
    #[inline(always)]
    pub fn through_tile<T: Float, X>(
        self,
        plan: &TilePlan,
        kernel: impl FnOnce(TileStream<T, I, O>) -> X,
    ) -> X {
        let Self { reader, len, .. } = self;
        // SAFETY: the stream may read these vertices, and the tile has room for them.
        unsafe { self.decoded_by(|tile| reader.decode(len, tile, plan), plan, kernel) }
    }

    /// # Safety
    ///
    /// `decode` returns a cursor that holds as many vertices as this stream. It is the tile that it is given, or
    /// points to the source's own vertices.
    #[inline(always)]
    pub(super) unsafe fn decoded_by<T: Float, D, X>(
        self,
        decode: impl FnOnce(Planes<T, I>) -> D,
        plan: &TilePlan,
        kernel: impl FnOnce(Stream<D, Planes<T, O>, I, O>) -> X,
    ) -> X {
        let Self { writer, len, in_place, .. } = self;
        assert!(len <= tile_len::<T>());
        let mut tile = Tile(MaybeUninit::uninit());
        let (tile, own_planes) = (&raw mut tile, writer.as_planes::<T, O>());
        // SAFETY: the kernel's two sides are the same planes or share no byte, and it writes all that is
        // encoded. Non-temporal stores are left to the plan's fence, and in place there are none.
        unsafe {
            let (from, to) = (decode(Tile::planes(tile)), own_planes.unwrap_or(Tile::planes(tile)));
            let result = kernel(Stream {
                reader: from,
                writer: to,
                len,
                in_place: true,
                borrow: PhantomData,
            });
            if own_planes.is_none() {
                writer.encode(to, len, plan.backend, plan.fence.is_some() && !in_place);
            }
            result
        }
    }
}

impl<'a, R, T: Float> Stream<'a, R, Planes<T, 3>, 3, 3> {
    /// The same destination, with the front of these planes as its source. Panics if they are too short.
    #[inline]
    pub fn with_source(self, planes: [&'a [T]; 3]) -> TileStream<'a, T, 3, 3> {
        let Self { writer, len, borrow, .. } = self;
        let reader = Planes(planes.map(|plane| plane[..len].as_ptr().cast_mut()));
        Stream { reader, writer, len, in_place: false, borrow }
    }
}

impl<T: Float> TileStream<'_, T, 3, 3> {
    /// The planes of its source.
    #[inline]
    pub fn source(&self) -> [&[T]; 3] {
        // SAFETY: a tile's planes are aligned, and the stream may read them. It writes nothing while it is borrowed.
        self.reader.0.map(|plane| unsafe { std::slice::from_raw_parts(plane, self.len) })
    }
}
