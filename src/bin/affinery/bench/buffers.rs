//! A source and a destination in one layout.

use std::array::from_fn;
use std::hint::black_box;

use affinery::meaning::{Maps, Vertices};
use affinery::{Batch, SoaBuffer, Strided, StridedMut};

use super::apart::Apart;

const STRIDE: usize = 32;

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
}

/// Whole vertices are packed arrays of all their floats.
pub enum BenchBuffers<const N: usize> {
    Soa(SoaBuffer<f32, N>, SoaBuffer<f32, N>),
    Packed(Vec<[f32; N]>, Apart<[f32; N]>),
    Strided(Vec<[f32; STRIDE / 4]>, Apart<[f32; STRIDE / 4]>),
}

/// Values within ±1 that follow no short pattern.
fn vertices<const N: usize>(len: usize) -> Vec<[f32; N]> {
    let value =
        |index: usize| (index as u32 + 1).wrapping_mul(0x9E37_79B9) as i32 as f32 / i32::MAX as f32;
    (0..len).map(|index| from_fn(|component| value(N * index + component))).collect()
}

fn pair<const N: usize>(len: usize) -> (Vec<[f32; N]>, Apart<[f32; N]>) {
    let source = vertices(len);
    let destination = Apart::from(&source, [0.0; N]);
    (source, destination)
}

impl<const N: usize> BenchBuffers<N> {
    pub fn new(layout: BenchLayout, len: usize) -> Self {
        match layout {
            BenchLayout::Soa => Self::Soa(vertices(len)[..].into(), SoaBuffer::zeroed(len)),
            BenchLayout::Packed
            | BenchLayout::Xyzi
            | BenchLayout::Vertex32
            | BenchLayout::Vertex48 => {
                let (from, to) = pair(len);
                Self::Packed(from, to)
            }
            BenchLayout::Strided => {
                let (from, to) = pair(len);
                Self::Strided(from, to)
            }
        }
    }

    /// Bytes read and written per vertex.
    pub fn traffic(&self) -> usize {
        2 * if let Self::Strided(..) = self { STRIDE } else { size_of::<[f32; N]>() }
    }

    pub fn apply(&mut self, batch: &Batch<impl Maps<N, N>>) {
        let outcome = match black_box(self) {
            Self::Soa(from, to) => batch.apply(&*from, to),
            Self::Packed(from, to) => batch.apply(&*from, &mut **to),
            Self::Strided(from, to) => Strided::<f32, N>::field(from, 0)
                .and_then(|from| batch.apply(from, StridedMut::<f32, N>::field(to, 0)?)),
        };
        outcome.expect("the buffers were made to fit");
    }

    pub fn apply_whole(&mut self, batch: &Batch<Vertices>) {
        let Self::Packed(from, to) = black_box(self) else { unreachable!("these are no records") };
        batch.apply(from, to).expect("the buffers were made to fit");
    }

    pub fn copy(&mut self) {
        match black_box(self) {
            Self::Soa(from, to) => {
                to.planes_mut()
                    .into_iter()
                    .zip(from.planes())
                    .for_each(|(to, from)| to.copy_from_slice(from));
            }
            Self::Packed(from, to) => to.copy_from_slice(from),
            Self::Strided(from, to) => to.copy_from_slice(from),
        }
    }

    /// The bits of the destination, in the order that they lie in.
    pub fn results(&self) -> Box<dyn Iterator<Item = u32> + '_> {
        let bits = |value: &f32| value.to_bits();
        match self {
            Self::Soa(_, to) => Box::new(to.planes().into_iter().flatten().map(bits)),
            Self::Packed(_, to) => Box::new(to.iter().flatten().map(bits)),
            Self::Strided(_, to) => Box::new(to.iter().flatten().map(bits)),
        }
    }
}
