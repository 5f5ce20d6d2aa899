//! Two arrays of any number of axes, as runs of vertices in the library's layouts.

use std::ops::Range;

use affinery::Threads;
use affinery_binding::{ArrayAxis, VertexRun};
use rayon::prelude::*;

use crate::view::{Array, View};

/// The vertices that a thread takes at a time, of an array of many runs.
const ITEM: usize = 1 << 15;

/// A shorter innermost axis gives way to a longer one: each run costs as much as about 30 vertices.
const SHORT_RUN: usize = 32;

/// An axis of both arrays.
#[derive(Clone, Copy)]
struct Shared {
    len: usize,
    strides: [usize; 2],
}

/// The vertices of a source and a destination, run by run.
pub struct RunPairs {
    /// The first of each.
    runs: [VertexRun; 2],
    /// From run to run, the fastest first.
    outer: Vec<Shared>,
    /// The runs that follow each other within one part.
    per_part: usize,
}

impl RunPairs {
    /// For equally long views that are not empty. There is none if no layout fits both.
    ///
    /// The first `part_axes` count parts, such as the clouds of a batch, and no run crosses from one to the next.
    pub fn new(views: [&View; 2], part_axes: usize) -> Option<Self> {
        let axes = |range: Range<usize>| {
            let axes = views[0].axes[range.clone()].iter().zip(&views[1].axes[range]);
            let shared = axes.map(|(a, b)| Shared { len: a.len, strides: [a.stride, b.stride] });
            shared.filter(|axis| axis.len > 1)
        };
        let mut outer: Vec<_> = axes(part_axes..views[0].axes.len()).collect();
        outer.sort_unstable_by_key(|axis| axis.strides[1]);
        outer.dedup_by(|next, inner| {
            let goes_on = inner.strides.map(|stride| stride * inner.len) == next.strides;
            inner.len *= if goes_on { next.len } else { 1 };
            goes_on
        });
        let along = |Shared { len, strides }| {
            Some([run_of(views[0], len, strides[0])?, run_of(views[1], len, strides[1])?])
        };
        let runs = if outer.is_empty() {
            along(Shared { len: 1, strides: [0; 2] })?
        } else {
            let fitting =
                outer.iter().enumerate().filter_map(|(at, &axis)| Some((at, along(axis)?)));
            let (at, runs) = fitting.rev().max_by_key(|(_, runs)| runs[0].len().min(SHORT_RUN))?;
            outer.remove(at);
            runs
        };
        let per_part = outer.iter().map(|axis| axis.len).product();
        outer.extend(axes(0..part_axes).rev());
        Some(Self { runs, outer, per_part })
    }

    /// The number of vertices.
    pub fn len(&self) -> usize {
        self.count() * self.runs[0].len()
    }

    pub fn first_source(&self) -> VertexRun {
        self.runs[0]
    }

    fn count(&self) -> usize {
        self.outer.iter().map(|axis| axis.len).product()
    }

    /// Gives each pair of a source's and a destination's run to `work` once, with the number of its part in C
    /// order, and merges what it returns.
    pub fn map_reduce<R: Send>(
        &self,
        threads: Threads,
        work: &(dyn Fn([VertexRun; 2], usize) -> Option<R> + Sync),
        merge: fn(R, R) -> R,
    ) -> Option<R> {
        let work = |number| work(self.pair(number), number / self.per_part);
        if threads == Threads::Single {
            (0..self.count()).filter_map(work).reduce(merge)
        } else {
            // Rayon's iterators cost more per item than a short run does, so each item is many runs.
            let (count, step) = (self.count(), ITEM.div_ceil(self.runs[0].len()));
            let item =
                |at: usize| (at * step..count.min((at + 1) * step)).filter_map(work).reduce(merge);
            (0..count.div_ceil(step)).into_par_iter().filter_map(item).reduce_with(merge)
        }
    }

    #[inline(always)]
    fn pair(&self, mut number: usize) -> [VertexRun; 2] {
        let mut runs = self.runs;
        for axis in &self.outer {
            let index;
            (number, index) = (number / axis.len, number % axis.len);
            runs = [0, 1].map(|side| runs[side].shifted(index * axis.strides[side]));
        }
        runs
    }
}

#[inline(always)]
fn run_of(view: &View, len: usize, stride: usize) -> Option<VertexRun> {
    let shifts = view.axes.iter().map(|axis| axis.stride);
    VertexRun::find(view.first, view.precision, ArrayAxis { len, stride }, view.components, shifts)
}

/// All of an array of two axes that is not empty.
pub fn run_of_rows(view: &View) -> Option<VertexRun> {
    let &[rows] = &view.axes[..] else { return None };
    run_of(view, rows.len, rows.stride).filter(|_| rows.len > 0)
}

/// If all have rows of `width` floats of one precision, and one row at least.
pub fn runs_of<const N: usize>(
    arrays: [&Array; N],
    width: usize,
) -> Option<[(View, VertexRun); N]> {
    let one = |array| {
        let view = View::of(array).filter(|view| view.components.len == width)?;
        run_of_rows(&view).map(|run| (view, run))
    };
    let all: Vec<_> = arrays.into_iter().map(one).collect::<Option<_>>()?;
    let are_alike = all.iter().all(|(view, _)| view.precision == all[0].0.precision);
    all.try_into().ok().filter(|_| are_alike)
}
