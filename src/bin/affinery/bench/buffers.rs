//! A source and a destination in one layout, cut from memory that all cases share.

use std::array::from_fn;
use std::collections::TryReserveError;
use std::hint::black_box;

use affinery::arithmetic::Arithmetic;
use affinery::meaning::Maps;
use affinery::{Batch, Strided, StridedMut};
use bytemuck::cast_slice;
use rayon::prelude::*;

use super::copy::CopyMethod;

const FITS: &str = "the buffers were made to fit";

/// These sizes count floats.
const RECORD: usize = 8;
const LINE: usize = 16;
const PAGE: usize = 1024;
/// What a thread copies at a time. A thread that starts late or runs slowly then takes fewer pieces.
const PIECE: usize = 64 << 10;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum BenchLayout {
    /// One plane per component
    Soa,
    /// Arrays of x, y and z
    Packed,
    /// A field of 32-byte records
    Strided,
    /// Whole vertices of 16 bytes: a position and an intensity
    Xyzi,
    /// Whole vertices of 32 bytes: a position, a normal and texture coordinates
    Vertex32,
    /// The same with a tangent, 48 bytes
    Vertex48,
}

impl BenchLayout {
    pub fn is_whole_vertices(self) -> bool {
        matches!(self, Self::Xyzi | Self::Vertex32 | Self::Vertex48)
    }

    /// The floats that belong to one vertex, when its meaning has so many `components`.
    pub fn floats(self, components: usize) -> usize {
        match self {
            Self::Soa | Self::Packed => components,
            Self::Xyzi => 4,
            Self::Strided | Self::Vertex32 => RECORD,
            Self::Vertex48 => 12,
        }
    }
}

/// How the floats of a batch lie: in `count` runs of `floats`, which start `pitch` apart.
#[derive(Clone, Copy)]
pub struct Runs {
    count: usize,
    floats: usize,
    pitch: usize,
}

impl Runs {
    pub fn new(layout: BenchLayout, components: usize, len: usize) -> Self {
        if layout != BenchLayout::Soa {
            let floats = len * layout.floats(components);
            return Self { count: 1, floats, pitch: floats };
        }
        // Long planes are staggered as those of a `SoaBuffer` are, so that they share no set of a cache.
        let pitch = if len < PAGE {
            len.next_multiple_of(LINE)
        } else {
            len.next_multiple_of(PAGE) + 17 * LINE
        };
        Self { count: components, floats: len, pitch }
    }

    pub fn span(self) -> usize {
        self.count * self.pitch
    }
}

/// Allocated once, since new pages take longer to get than a batch takes to run.
pub struct Memory {
    source: Vec<f32>,
    destination: Vec<f32>,
}

impl Memory {
    /// Room for runs of this `span`, filled with values within ±1 that follow no short pattern.
    pub fn new(span: usize) -> Result<Self, TryReserveError> {
        let value = |index: usize| {
            (index as u32).wrapping_add(1).wrapping_mul(0x9E37_79B9) as i32 as f32 / i32::MAX as f32
        };
        let filled = || {
            let mut floats = Vec::new();
            floats.try_reserve_exact(span + 2 * PAGE)?;
            floats.extend((0..span + 2 * PAGE).map(value));
            Ok::<_, TryReserveError>(floats)
        };
        Ok(Self { source: filled()?, destination: filled()? })
    }

    /// The destination starts half a page from the source, counted within a page. Where the two are a
    /// few bytes apart, the C library's copy runs over ten times slower on AMD's cores.
    pub fn buffers(&mut self, layout: BenchLayout, runs: Runs) -> BenchBuffers<'_> {
        let page_start =
            |floats: &[f32]| floats.as_ptr().addr().wrapping_neg() / size_of::<f32>() % PAGE;
        let (from, to) = (page_start(&self.source), page_start(&self.destination) + PAGE / 2);
        BenchBuffers {
            layout,
            runs,
            source: &self.source[from..][..runs.span()],
            destination: &mut self.destination[to..][..runs.span()],
        }
    }
}

pub struct BenchBuffers<'a> {
    layout: BenchLayout,
    runs: Runs,
    source: &'a [f32],
    destination: &'a mut [f32],
}

impl BenchBuffers<'_> {
    /// Applies `batch` so many times.
    pub fn apply<const N: usize>(
        &mut self,
        batch: &Batch<impl Maps<N, N>, impl Arithmetic>,
        calls: u32,
    ) {
        match self.layout {
            BenchLayout::Soa => {
                let mut planes: [_; N] = {
                    let mut pairs = self.pairs();
                    from_fn(|_| pairs.next().expect(FITS))
                };
                let from = from_fn::<&[f32], N, _>(|component| planes[component].0);
                for _ in 0..calls {
                    let to = black_box(&mut planes).each_mut().map(|(_, to)| &mut **to);
                    batch.apply(from, to).expect(FITS);
                }
            }
            BenchLayout::Strided => self.with_records::<RECORD>(calls, |from, to| {
                let from = Strided::<f32, N>::field(from, 0)?;
                batch.apply(from, StridedMut::<f32, N>::field(to, 0)?)
            }),
            _ => self.with_records::<N>(calls, |from, to| batch.apply(from, to)),
        }
    }

    /// Gives the source and the destination to `call` so many times, as records of `N` floats.
    pub fn with_records<const N: usize>(
        &mut self,
        calls: u32,
        call: impl Fn(&[[f32; N]], &mut [[f32; N]]) -> Result<(), affinery::Error>,
    ) {
        let (from, to) = (self.source.as_chunks().0, self.destination.as_chunks_mut().0);
        (0..calls).for_each(|_| call(black_box(from), black_box(&mut *to)).expect(FITS));
    }

    /// Copies so many times. With more than one of `threads`, it must run in a pool of that many.
    pub fn copy(&mut self, method: CopyMethod, threads: usize, calls: u32) {
        let piece =
            if threads == 1 { usize::MAX } else { PIECE.min(self.runs.floats.div_ceil(threads)) };
        let mut pieces = Vec::from_iter(
            self.pairs().flat_map(|(from, to)| from.chunks(piece).zip(to.chunks_mut(piece))),
        );
        let copy = |(from, to): &mut (&[f32], &mut [f32])| method.copy(from, to);
        for _ in 0..calls {
            if threads == 1 {
                black_box(&mut pieces).iter_mut().for_each(copy);
            } else {
                pieces.par_iter_mut().with_max_len(1).for_each(copy);
            }
        }
    }

    /// The bits of the destination, with what lies between its runs.
    pub fn results(&self) -> &[u32] {
        cast_slice(self.destination)
    }

    /// Each run of the source, with that of the destination.
    fn pairs(&mut self) -> impl Iterator<Item = (&[f32], &mut [f32])> {
        let Runs { floats, pitch, .. } = self.runs;
        let pairs = self.source.chunks(pitch).zip(self.destination.chunks_mut(pitch));
        pairs.map(move |(from, to)| (&from[..floats], &mut to[..floats]))
    }
}
