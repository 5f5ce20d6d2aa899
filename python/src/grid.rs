//! Two arrays of any number of axes, as runs of vertices in the library's layouts.

use std::array::from_fn;
use std::ops::Range;
use std::slice::{from_raw_parts, from_raw_parts_mut};

use affinery::{Float, Lent, LentMut};

use crate::view::{Precision, View};

/// A shorter innermost axis gives way to a longer one: each run costs as much as about 30 vertices.
const SHORT_RUN: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Packed,
    Planes,
    Fields,
}

/// Vertices at even steps.
#[derive(Clone, Copy)]
pub struct Run {
    pub layout: Layout,
    pub precision: Precision,
    first: *mut u8,
    len: usize,
    stride: usize,
    component_stride: usize,
}

/// An axis of both arrays.
#[derive(Clone, Copy)]
struct Shared {
    len: usize,
    strides: [usize; 2],
}

/// The vertices of a source and a destination, numbered run by run.
pub struct Grid {
    /// The first of each.
    runs: [Run; 2],
    /// From run to run, the fastest first.
    outer: Vec<Shared>,
}

// SAFETY: it is addresses and numbers. Only the `unsafe` methods of `Run` follow them.
unsafe impl Sync for Grid {}

impl Grid {
    /// For equally long views that are not empty. There is none if no layout fits both.
    pub fn new(views: [&View; 2]) -> Option<Self> {
        let axes = views[0].axes.iter().zip(&views[1].axes).filter(|(axis, _)| axis.len > 1);
        let mut outer: Vec<_> =
            axes.map(|(a, b)| Shared { len: a.len, strides: [a.stride, b.stride] }).collect();
        outer.sort_unstable_by_key(|axis| axis.strides[1]);
        outer.dedup_by(|next, inner| {
            let goes_on = inner.strides.map(|stride| stride * inner.len) == next.strides;
            inner.len *= if goes_on { next.len } else { 1 };
            goes_on
        });
        let along = |Shared { len, strides }| {
            Some([Run::new(views[0], len, strides[0])?, Run::new(views[1], len, strides[1])?])
        };
        if outer.is_empty() {
            return Some(Self { runs: along(Shared { len: 1, strides: [0; 2] })?, outer });
        }
        let fitting = outer.iter().enumerate().filter_map(|(at, &axis)| Some((at, along(axis)?)));
        let (at, runs) = fitting.rev().max_by_key(|(_, runs)| runs[0].len.min(SHORT_RUN))?;
        outer.remove(at);
        Some(Self { runs, outer })
    }

    pub fn len(&self) -> usize {
        self.outer.iter().map(|axis| axis.len).product::<usize>() * self.runs[0].len
    }

    /// The source's and the destination's runs for these vertices, of which none is beyond `len`.
    pub fn runs(&self, mut vertices: Range<usize>) -> impl Iterator<Item = [Run; 2]> {
        std::iter::from_fn(move || {
            let (mut runs, whole) = (self.runs, self.runs[0].len);
            let (mut number, skipped) = (vertices.start / whole, vertices.start % whole);
            let len = vertices.len().min(whole - skipped);
            let mut offsets = runs.map(|run| skipped * run.stride);
            for axis in &self.outer {
                offsets = from_fn(|side| offsets[side] + number % axis.len * axis.strides[side]);
                number /= axis.len;
            }
            for (run, offset) in runs.iter_mut().zip(offsets) {
                (run.first, run.len) = (run.first.wrapping_add(offset), len);
            }
            vertices.start += len;
            (len > 0).then_some(runs)
        })
    }
}

/// Each `unsafe` method needs a run of its layout, of `N` components of `T`, and the right to read or
/// to write those for as long as the result is used.
impl Run {
    fn new(view: &View, len: usize, stride: usize) -> Option<Self> {
        let (float, components) = (view.precision.bytes(), view.components);
        let is_aligned = view.first.addr().is_multiple_of(float)
            && view.axes.iter().chain([&components]).all(|axis| axis.stride.is_multiple_of(float));
        let steps_by = |bytes| is_aligned && (len == 1 || stride == bytes);
        let layout = match components.stride == float {
            true if steps_by(components.len * float) => Layout::Packed,
            true => Layout::Fields,
            false if steps_by(float) => Layout::Planes,
            false => return None,
        };
        let View { first, precision, .. } = *view;
        Some(Self { layout, precision, first, len, stride, component_stride: components.stride })
    }

    /// All of an array of two axes that is not empty.
    pub fn of_rows(view: &View) -> Option<Self> {
        let &[rows] = &view.axes[..] else { return None };
        Self::new(view, rows.len, rows.stride).filter(|_| rows.len > 0)
    }

    pub fn len(self) -> usize {
        self.len
    }

    pub unsafe fn packed<'a, T: Float, const N: usize>(self) -> &'a [[T; N]] {
        // SAFETY: a packed run is aligned and has no gaps, and the caller has the right to it.
        unsafe { from_raw_parts(self.first.cast(), self.len) }
    }

    pub unsafe fn packed_mut<'a, T: Float, const N: usize>(self) -> &'a mut [[T; N]] {
        // SAFETY: as above.
        unsafe { from_raw_parts_mut(self.first.cast(), self.len) }
    }

    pub unsafe fn planes<'a, T: Float, const N: usize>(self) -> [&'a [T]; N] {
        // SAFETY: so is each plane, and those of a view do not overlap.
        from_fn(|plane| unsafe { from_raw_parts(self.plane(plane), self.len) })
    }

    pub unsafe fn planes_mut<'a, T: Float, const N: usize>(self) -> [&'a mut [T]; N] {
        // SAFETY: as above.
        from_fn(|plane| unsafe { from_raw_parts_mut(self.plane(plane), self.len) })
    }

    pub unsafe fn fields<'a, T: Float, const N: usize>(self) -> Lent<'a, T, N> {
        // SAFETY: the fields of a view do not overlap, and the caller has the right to them.
        unsafe { Lent::new(self.first.cast(), self.stride, self.len) }
    }

    pub unsafe fn fields_mut<'a, T: Float, const N: usize>(self) -> LentMut<'a, T, N> {
        // SAFETY: as above.
        unsafe { LentMut::new(self.first.cast(), self.stride, self.len) }
    }

    fn plane<T>(self, component: usize) -> *mut T {
        self.first.wrapping_add(component * self.component_stride).cast()
    }
}
