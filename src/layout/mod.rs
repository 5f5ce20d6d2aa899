//! How vertices lie in memory, and the loops and stages that take them into vectors and out again.
//!
//! Each layout turns a user's borrow into a raw [`Cursor`]. A [`Stream`] pairs two of them with a checked
//! length. The rest of the crate sees only such [`Streams`], and no pointer.

mod attribute;
mod blocks;
mod compaction;
mod copying;
mod encoded;
mod flat;
mod indexed;
mod instanced;
mod interleaved;
mod loops;
mod morphed;
mod morphing;
mod numbers;
mod packed;
mod packing;
mod planes;
mod quads;
mod raw_strided;
mod records;
mod rows;
mod segment;
mod sinks;
mod soa;
mod stream;
mod strided;
mod tile;
mod transposition;
mod vectors;
mod vertex;
mod vertex_buffer;
mod whole_records;
mod words;
mod write_combining;

pub use blocks::NumberedStep;
pub use compaction::{CompactedOutput, Compacting};
pub use encoded::{Encoded, EncodedMut};
pub use flat::{flat, flat_mut};
pub use indexed::Indexed;
pub use instanced::Instanced;
pub use interleaved::AttributeSteps;
pub use loops::{LoopStrategy, Residency, ShortBatch, Step};
pub use morphed::Morphed;
pub use morphing::SegmentedDeltas;
pub use numbers::{Joint, Numbers, PackedNumbers, PerVertex, Scratch, Weight};
pub use raw_strided::{RawStrided, RawStridedMut};
pub use records::Records;
pub use rows::{load_rows, store_rows};
pub use segment::{Places, RowRoom, SEGMENT, SegmentRows, SegmentVertices, WholeSegments};
pub use sinks::Discard;
pub use soa::{SoaBuffer, SoaIter};
pub use stream::{Stream, Streams, both};
pub use strided::{Strided, StridedMut};
pub use tile::{LONGEST_TILE, TILE, TilePlan, TileStream, tile_len};
pub use vectors::{Vectors, VectorsMut, vectors, vectors_mut};
pub use vertex::VertexLayout;
pub use vertex_buffer::InterleavedMut;

use crate::format::Quantity;
use crate::simd::Transfer;
use crate::{Backend, Error, Float, VertexFormat};
pub use attribute::Staged;
use attribute::{AsAttribute, Attribute};
use planes::Planes;

/// Vertices of `N` components of `T` that a batch can read. Sealed.
///
/// | layout | pass |
/// |---|---|
/// | owned planes (structure of arrays, SoA) | `&`[`SoaBuffer`] |
/// | your own planes | `[&[T]; N]`, `[&Vec<T>; N]`, `[&[T; K]; N]` |
/// | packed (array of structures, AoS) | `&[[T; N]]`, `&Vec<[T; N]>`, `&[[T; N]; K]` |
/// | packed, as a run of floats | [`flat`](fn@flat)`(&floats)?` |
/// | another library's vectors | [`vectors`]`(&slice)` |
/// | a field of interleaved records | [`Strided`] |
/// | such a field, from a raw pointer | [`RawStrided`] |
/// | halves, normalised integers and other vertex formats | [`Encoded`] |
/// | any of these, with morph targets added | [`MorphTargets::blend`](crate::MorphTargets::blend) |
/// | any of these, by indices | [`Indexed`] |
///
/// ```
/// let (x, y, z) = ([1.0_f32, 2.0], [3.0, 4.0], [5.0, 6.0]);
/// let mut packed = [[0.0; 3]; 2];
/// affinery::Transform::IDENTITY.points().apply([&x[..], &y[..], &z[..]], &mut packed)?;
/// assert_eq!(packed, [[1.0, 3.0, 5.0], [2.0, 4.0, 6.0]]);
/// # Ok::<(), affinery::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a source of vertices with {N} components of `{T}`",
    note = "pass `&[[T; N]]`, `&SoaBuffer`, `[&[T]; N]`, `Strided`, `affinery::flat(&floats)?`, or `affinery::vectors(&slice)` for another library's vectors",
    note = "if each record has more numbers, as XYZI has, pass `Strided::field(&records, 0)?`, or copy whole records with `transform.vertices(VertexLayout::<f32>::new(16, 0)?)?`"
)]
pub trait Source<T: Float, const N: usize>: Readable<T, N> {}

/// Room for vertices of `N` components of `T`. Sealed.
///
/// These are the `&mut` forms of each [`Source`], [`flat_mut`], [`vectors_mut`], [`StridedMut`],
/// [`RawStridedMut`] and [`EncodedMut`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a destination for vertices with {N} components of `{T}`",
    note = "pass `&mut [[T; N]]`, `&mut SoaBuffer`, `[&mut [T]; N]`, `StridedMut`, `affinery::flat_mut(&mut floats)?` or `affinery::vectors_mut(&mut slice)`",
    note = "if each record has more numbers, as XYZI has, pass `StridedMut::field(&mut records, 0)?`, or move whole records with `transform.vertices(VertexLayout::<f32>::new(16, 0)?)?`",
    note = "to use a `&mut` slice more than once, pass `&mut *slice`",
    note = "to go from `f64` to `f32` or back, call `apply_mixed`"
)]
pub trait Destination<T: Float, const N: usize>: Writable<T, N> {}

impl<S: Readable<T, N>, T: Float, const N: usize> Source<T, N> for S {}
impl<D: Writable<T, N>, T: Float, const N: usize> Destination<T, N> for D {}

/// A borrow of vertices.
///
/// # Safety
///
/// For as long as `Self` could have lived, the cursor may read as many vertices as `open` says,
/// from any thread, and nothing else writes them.
pub unsafe trait Readable<T: Float, const N: usize> {
    #[doc(hidden)]
    type Cursor: Reader<N, Float = T>;

    /// The cursor and the number of vertices; an error for planes of unequal length.
    #[doc(hidden)]
    fn open(self) -> Result<(Self::Cursor, usize), Error>;
}

/// An exclusive borrow of vertices.
///
/// # Safety
///
/// As for [`Readable`], but the cursor may also write, and nothing else may read.
pub unsafe trait Writable<T: Float, const N: usize> {
    #[doc(hidden)]
    type Cursor: Reader<N, Float = T> + Writer<N>;

    /// The cursor and the number of vertices; an error for planes of unequal length.
    #[doc(hidden)]
    fn open_mut(self) -> Result<(Self::Cursor, usize), Error>;
}

/// The cursor and the length of a source, if its format can hold `quantity`.
#[inline(always)]
fn open<R: Reader<N>, const N: usize>(
    quantity: Quantity,
    source: impl Readable<R::Float, N, Cursor = R>,
) -> Result<(R, usize), Error> {
    let (cursor, len) = source.open()?;
    cursor.format().map_or(Ok(()), |format| format.check_holds(quantity, false))?;
    Ok((cursor, len))
}

/// The same for a destination.
#[inline(always)]
fn open_mut<W: Writer<N>, const N: usize>(
    quantity: Quantity,
    destination: impl Writable<W::Float, N, Cursor = W>,
) -> Result<(W, usize), Error> {
    let (cursor, len) = destination.open_mut()?;
    cursor.format().map_or(Ok(()), |format| format.check_holds(quantity, true))?;
    Ok((cursor, len))
}

/// What is known, from a cursor's type, of the bytes from one vertex to the next.
#[derive(Clone, Copy)]
pub enum Spacing {
    /// Each component has an array of its own.
    Planes,
    Fixed(usize),
    Varying,
    /// Varying, and the bytes between vertices are not to be touched.
    Bare,
    /// Nothing is known, not even the format. Only the stages of a tile read and write such vertices.
    Staged,
}

impl Spacing {
    const fn is(self, bytes: usize) -> bool {
        matches!(self, Self::Fixed(fixed) if fixed == bytes)
    }

    const fn may_be(self, bytes: usize) -> bool {
        self.is(bytes) || matches!(self, Self::Varying)
    }
}

/// The address of a first vertex, and the way to the next. It knows no length.
pub trait Cursor: Copy {
    type Float: Float;

    /// Picoseconds that this layout adds to the cost of a kernel, as one side of a stream.
    const COST: usize;

    const SPACING: Spacing = Spacing::Planes;

    /// [`COST`](Self::COST), and that of any stages which only this value knows of.
    #[inline(always)]
    fn cost(self) -> usize {
        Self::COST
    }

    /// The first vertex, if each is one run of floats, `bytes` after the one before, and may be
    /// loaded as packed vertices are.
    #[inline(always)]
    fn spaced(self, _bytes: usize) -> Option<*mut u8> {
        None
    }

    /// The format, unless it is always that of `Self::Float`.
    #[inline(always)]
    fn format(self) -> Option<VertexFormat> {
        None
    }

    /// Its vertices, if they are planes of `T` and so need no stage. `N` is their number of components.
    #[inline(always)]
    fn as_planes<T: Float, const N: usize>(self) -> Option<Planes<T, N>> {
        None
    }

    /// Bytes of memory that pass by per vertex.
    fn footprint(self) -> usize;

    /// The cursor `count` vertices on.
    fn skip(self, count: usize) -> Self;

    /// A number of vertices, below `width`, after which vectors of `width` lanes are aligned.
    #[inline(always)]
    fn peel(self, _width: usize) -> Option<usize> {
        None
    }

    /// Whether every vector of `width` lanes is stored at a multiple of its size, from here on.
    #[inline(always)]
    fn can_bypass_cache(self, _width: usize) -> bool {
        false
    }

    /// Whether a store leaves parts of its cache lines as they were, so that they must be read.
    #[inline(always)]
    fn has_gaps(self) -> bool {
        false
    }

    /// Asks for the cache lines of `width` vertices from `index` on, which may be out of bounds.
    #[inline(always)]
    fn prefetch(self, _index: usize, _width: usize) {}
}

/// A cursor that loads vertices of `N` components.
pub trait Reader<const N: usize>: Cursor + AsAttribute<N> {
    /// Reads `V::WIDTH` vertices from `index` on.
    ///
    /// # Safety
    ///
    /// The CPU runs `V`, whose lanes are `Self::Float`, and those vertices may be read.
    unsafe fn load<V: Transfer>(self, index: usize) -> [V; N];

    /// The same for a loop of fused multiply-adds.
    ///
    /// # Safety
    ///
    /// Those of `load`.
    #[inline(always)]
    unsafe fn load_for_fma<V: Transfer>(self, index: usize) -> [V; N] {
        // SAFETY: the two functions have one contract.
        unsafe { self.load(index) }
    }

    /// The stage that reads the first `len` vertices. It returns `tile`, or planes that hold them already.
    ///
    /// # Safety
    ///
    /// Those vertices may be read. `len` is from 1 to [`LONGEST_TILE`], and `tile` is aligned and has room for so many.
    #[inline(always)]
    unsafe fn decode<T: Float>(
        self,
        len: usize,
        tile: Planes<T, N>,
        plan: &TilePlan,
    ) -> Planes<T, N> {
        if const { is_planes_of::<Self, T>() } {
            return self.as_planes().expect("it is planes");
        }
        // SAFETY: the two have one contract.
        unsafe { transposition::decode(self, len, tile, plan) };
        tile
    }
}

/// A cursor that stores vertices of `N` components.
pub trait Writer<const N: usize>: Cursor {
    /// Writes `V::WIDTH` vertices from `index` on.
    ///
    /// # Safety
    ///
    /// The CPU runs `V`, whose lanes are `Self::Float`, and those vertices may be written. With
    /// `NON_TEMPORAL`, this thread calls `cache::fence` before anyone touches those bytes again; and in
    /// a layout without gaps, `can_bypass_cache` holds for the cursor at `index`.
    unsafe fn store<V: Transfer, const NON_TEMPORAL: bool>(self, index: usize, block: [V; N]);

    /// The stage that writes the first `len` vertices. `in_memory` allows non-temporal stores.
    ///
    /// # Safety
    ///
    /// Those vertices may be written. `len` is at most [`LONGEST_TILE`], and `tile` is aligned and holds so many. With
    /// `in_memory`, this thread calls `cache::fence` before anyone touches them again.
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
            if const { is_planes_of::<Self, T>() } {
                return self.as_planes().expect("it is planes").copy_from(tile, len);
            }
            transposition::encode(self, tile, len, backend, in_memory);
        }
    }
}

const fn is_planes_of<C: Cursor, T>() -> bool {
    matches!(C::SPACING, Spacing::Planes) && size_of::<C::Float>() == size_of::<T>()
}

/// Floats from `address` up to the next multiple of a vector of `width` of them.
#[inline(always)]
fn floats_to_alignment<T>(address: *mut T, width: usize) -> usize {
    (address.addr() / size_of::<T>()).wrapping_neg() % width
}

/// Asks for the lines that begin within `len` bytes from `address`, and for one at least.
#[inline(always)]
fn prefetch_bytes(address: *const u8, len: usize) {
    for line in 0..len.div_ceil(crate::simd::cache::LINE) {
        crate::simd::cache::prefetch(address.wrapping_add(line * crate::simd::cache::LINE));
    }
}
