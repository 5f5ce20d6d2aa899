//! Vertices in a layout chosen at run time, fenced in by inaccessible pages and marked bytes.

#![allow(clippy::needless_range_loop, reason = "adapters are slow without link-time optimisation")]

use std::array::from_fn;
use std::marker::PhantomData;
use std::ops::Range;

use affinery::{Float, Strided, StridedMut};
use bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};

pub use super::fenced::Fenced;

const MARK: u8 = 0xA5;
/// Bytes marked on either side of a buffer.
const MARGIN: usize = 256;
const MOST_PADDING: usize = 52;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Planes,
    Packed,
    Strided { padding: usize },
}

/// With three `f32`, the strided records have 31 bytes.
pub const LAYOUTS: [Layout; 3] = [Layout::Planes, Layout::Packed, Layout::Strided { padding: 19 }];

#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// This many floats (bytes, if strided) after an inaccessible page. Each further plane lies
    /// `skew` floats further.
    After { gap: usize, skew: usize },
    /// With its last byte against an inaccessible page.
    Last,
}

pub const FIRST: Place = Place::After { gap: 0, skew: 0 };

pub struct Buffer<T, const N: usize> {
    memory: [Fenced; N],
    spans: [Range<usize>; N],
    pub layout: Layout,
    len: usize,
    float: PhantomData<T>,
}

impl<T: Float, const N: usize> Buffer<T, N> {
    pub fn with_capacity(capacity: usize) -> Self {
        let bytes = capacity * (size_of::<[T; N]>() + MOST_PADDING) + 4 * MARGIN;
        let (memory, spans) = (from_fn(|_| Fenced::new(bytes)), from_fn(|_| 0..0));
        Self { memory, spans, layout: Layout::Packed, len: 0, float: PhantomData }
    }

    /// Makes room for `len` vertices, and marks it and its surroundings.
    pub fn lay_out(&mut self, layout: Layout, place: Place, len: usize) {
        (self.layout, self.len) = (layout, len);
        let (unit, field) = match layout {
            Layout::Planes => (size_of::<T>(), size_of::<T>()),
            Layout::Packed => (size_of::<T>(), size_of::<[T; N]>()),
            Layout::Strided { .. } => (1, size_of::<[T; N]>()),
        };
        let size = len.checked_sub(1).map_or(0, |last| last * self.stride() + field);
        for plane in 0..self.runs() {
            let start = match place {
                Place::After { gap, skew } => unit * (gap + plane * skew),
                Place::Last => self.memory[plane].bytes().len() - size,
            };
            self.spans[plane] = start..start + size;
            self.surroundings(plane).fill(MARK);
        }
    }

    pub fn fill(&mut self, layout: Layout, place: Place, vertices: &[[T; N]]) {
        self.lay_out(layout, place, vertices.len());
        let stride = self.stride();
        for component in 0..N {
            let bytes = self.starting_at(component);
            for index in 0..vertices.len() {
                let slot = &mut bytes[index * stride..][..size_of::<T>()];
                slot.copy_from_slice(bytes_of(&vertices[index][component]));
            }
        }
    }

    /// Takes the vertices out, and checks that no other byte changed.
    pub fn drain(&mut self) -> Vec<[T; N]> {
        let (len, stride) = (self.len, self.stride());
        let mut vertices = vec![[T::default(); N]; len];
        for component in 0..N {
            let bytes = self.starting_at(component);
            for index in 0..len {
                let slot = &mut bytes[index * stride..][..size_of::<T>()];
                vertices[index][component] = pod_read_unaligned(slot);
                slot.fill(MARK);
            }
        }
        for plane in 0..self.runs() {
            let untouched = self
                .surroundings(plane)
                .chunks(MARGIN)
                .all(|run| *run == [MARK; MARGIN][..run.len()]);
            assert!(untouched, "a byte outside {len} {:?} vertices was written", self.layout);
        }
        vertices
    }

    pub fn planes_mut(&mut self) -> [&mut [T]; N] {
        let mut spans = self.spans.iter().cloned();
        self.memory
            .each_mut()
            .map(|plane| cast_slice_mut(&mut plane.bytes()[spans.next().unwrap()]))
    }

    pub fn planes(&mut self) -> [&[T]; N] {
        self.planes_mut().map(|plane| &*plane)
    }

    pub fn packed_mut(&mut self) -> &mut [[T; N]] {
        cast_slice_mut(self.run())
    }

    pub fn packed(&mut self) -> &[[T; N]] {
        cast_slice(self.run())
    }

    pub fn strided_mut(&mut self) -> StridedMut<'_, T, N> {
        let (stride, len) = (self.stride(), self.len);
        StridedMut::new(self.run(), 0, stride, len).unwrap()
    }

    pub fn strided(&mut self) -> Strided<'_, T, N> {
        let (stride, len) = (self.stride(), self.len);
        Strided::new(self.run(), 0, stride, len).unwrap()
    }

    fn runs(&self) -> usize {
        if self.layout == Layout::Planes { N } else { 1 }
    }

    fn run(&mut self) -> &mut [u8] {
        &mut self.memory[0].bytes()[self.spans[0].clone()]
    }

    fn stride(&self) -> usize {
        match self.layout {
            Layout::Planes => size_of::<T>(),
            Layout::Packed => size_of::<[T; N]>(),
            Layout::Strided { padding } => size_of::<[T; N]>() + padding,
        }
    }

    /// From this component of the first vertex on.
    fn starting_at(&mut self, component: usize) -> &mut [u8] {
        let (plane, within) = if self.runs() > 1 { (component, 0) } else { (0, component) };
        let start = self.spans[plane].start + within * size_of::<T>();
        self.memory[plane].bytes().get_mut(start..).unwrap_or_default()
    }

    fn surroundings(&mut self, plane: usize) -> &mut [u8] {
        let (span, bytes) = (&self.spans[plane], self.memory[plane].bytes());
        let end = bytes.len().min(span.end + MARGIN);
        &mut bytes[span.start.saturating_sub(MARGIN)..end]
    }
}

/// Evaluates `$body` with `$name` bound to a buffer as the source that its layout calls for.
macro_rules! with_source {
    ($buffer:expr, |$name:ident| $body:expr) => {
        $crate::support::buffer::with_view!($buffer, planes packed strided, $name, $body)
    };
}

/// As `with_source`, for a destination.
macro_rules! with_destination {
    ($buffer:expr, |$name:ident| $body:expr) => {
        $crate::support::buffer::with_view!($buffer, planes_mut packed_mut strided_mut, $name, $body)
    };
}

macro_rules! with_view {
    ($buffer:expr, $planes:ident $packed:ident $strided:ident, $name:ident, $body:expr) => {
        match $buffer.layout {
            $crate::support::buffer::Layout::Planes => {
                let $name = $buffer.$planes();
                $body
            }
            $crate::support::buffer::Layout::Packed => {
                let $name = $buffer.$packed();
                $body
            }
            $crate::support::buffer::Layout::Strided { .. } => {
                let $name = $buffer.$strided();
                $body
            }
        }
    };
}

pub(crate) use {with_destination, with_source, with_view};
