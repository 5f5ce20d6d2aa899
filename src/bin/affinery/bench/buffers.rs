//! A source and a destination in one layout.

use std::array::from_fn;
use std::hint::black_box;

use affinery::arithmetic::Arithmetic;
use affinery::meaning::{Maps, Vertices};
use affinery::{Batch, SoaBuffer, Strided, StridedMut};
use bytemuck::Pod;
use rayon::prelude::*;

use super::apart::Apart;
use super::copy::CopyMethod;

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

fn copy<R: Pod + Send + Sync>(method: CopyMethod, threads: usize, from: &[R], to: &mut [R]) {
    if threads == 1 {
        return method.copy(from, to);
    }
    let share = from.len().div_ceil(threads);
    from.par_chunks(share)
        .zip(to.par_chunks_mut(share))
        .for_each(|(from, to)| method.copy(from, to));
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

    pub fn apply(&mut self, batch: &Batch<impl Maps<N, N>, impl Arithmetic>) {
        let outcome = match black_box(self) {
            Self::Soa(from, to) => batch.apply(&*from, to),
            Self::Packed(from, to) => batch.apply(&*from, &mut **to),
            Self::Strided(from, to) => Strided::<f32, N>::field(from, 0)
                .and_then(|from| batch.apply(from, StridedMut::<f32, N>::field(to, 0)?)),
        };
        outcome.expect("the buffers were made to fit");
    }

    /// The source and the destination of a packed layout.
    pub fn packed(&mut self) -> (&[[f32; N]], &mut [[f32; N]]) {
        let Self::Packed(from, to) = black_box(self) else { unreachable!("these are not packed") };
        (from, to)
    }

    pub fn apply_whole(&mut self, batch: &Batch<Vertices, impl Arithmetic>) {
        let (from, to) = self.packed();
        batch.apply(from, to).expect("the buffers were made to fit");
    }

    /// With more than one of `threads`, it must run in a pool of that many.
    pub fn copy(&mut self, method: CopyMethod, threads: usize) {
        match black_box(self) {
            Self::Soa(from, to) => {
                for (to, from) in to.planes_mut().into_iter().zip(from.planes()) {
                    copy(method, threads, from, to);
                }
            }
            Self::Packed(from, to) => copy(method, threads, from, to),
            Self::Strided(from, to) => copy(method, threads, from, to),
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
