//! Two arrays of any number of axes, as runs of vertices in the library's layouts.

use std::ops::Range;

use affinery_binding::{ArrayAxis, Attribute, Pair, SharedAxis};

use crate::view::View;

/// A shorter innermost axis gives way to a longer one: each run costs as much as about 30 vertices.
const SHORT_RUN: usize = 32;

/// The vertices of a source and a destination, run by run. It is valid while the arrays live.
pub struct RunPairs {
    pub first: Pair<'static>,
    /// From run to run, the fastest first: the axes within a cloud, and then those from cloud to cloud.
    outer: Vec<SharedAxis>,
    axes_within_cloud: usize,
}

impl RunPairs {
    /// For equally long views that are not empty. There is none if no layout fits both.
    ///
    /// The first `cloud_axes` count the clouds of a batch, and no run crosses from one to the next.
    pub fn new(views: [&View; 2], cloud_axes: usize) -> Option<Self> {
        let axes = |range: Range<usize>| {
            let axes = views[0].axes[range.clone()].iter().zip(&views[1].axes[range]);
            let shared =
                axes.map(|(a, b)| SharedAxis { len: a.len, strides: [a.stride, b.stride] });
            shared.filter(|axis| axis.len > 1)
        };
        let mut outer: Vec<_> = axes(cloud_axes..views[0].axes.len()).collect();
        outer.sort_unstable_by_key(|axis| axis.strides[1]);
        outer.dedup_by(|next, inner| {
            let goes_on = inner.strides.map(|stride| stride * inner.len) == next.strides;
            inner.len *= if goes_on { next.len } else { 1 };
            goes_on
        });
        let along = |SharedAxis { len, strides }| {
            Some([run_of(views[0], len, strides[0])?, run_of(views[1], len, strides[1])?])
        };
        let runs = if outer.is_empty() {
            along(SharedAxis { len: 1, strides: [0; 2] })?
        } else {
            let fitting =
                outer.iter().enumerate().filter_map(|(at, &axis)| Some((at, along(axis)?)));
            let (at, runs) = fitting.rev().max_by_key(|(_, runs)| runs[0].len().min(SHORT_RUN))?;
            outer.remove(at);
            runs
        };
        let axes_within_cloud = outer.len();
        outer.extend(axes(0..cloud_axes).rev());
        Some(Self {
            first: Pair { source: runs[0], destination: runs[1] },
            outer,
            axes_within_cloud,
        })
    }

    /// The number of vertices.
    pub fn len(&self) -> usize {
        self.count() * self.first.source.len()
    }

    /// The number of runs.
    pub fn count(&self) -> usize {
        self.outer.iter().map(|axis| axis.len).product()
    }

    pub fn within_cloud(&self) -> &[SharedAxis] {
        &self.outer[..self.axes_within_cloud]
    }

    /// Makes `pair`, a copy of `first`, the first runs of the cloud that has this number in C order.
    #[inline(always)]
    pub fn go_to_cloud(&self, number: usize, pair: &mut Pair<'static>) {
        pair.go_to_run(&self.first, &self.outer[self.axes_within_cloud..], number);
    }
}

#[inline(always)]
fn run_of<'a>(view: &View, len: usize, stride: usize) -> Option<Attribute<'a>> {
    let shifts = view.axes.iter().map(|axis| axis.stride);
    Attribute::of_floats(
        view.first,
        view.precision,
        ArrayAxis { len, stride },
        view.components,
        shifts,
    )
}
