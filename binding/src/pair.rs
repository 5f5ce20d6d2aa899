//! A source and its destination, which may be arrays of many runs of vertices.

use std::ops::Range;

use affinery::{NumberType, Threads};

use crate::attribute::Attribute;

/// The vertices that a thread takes at a time, of an array of short runs.
const GROUP: usize = 1 << 15;

/// From this length on, the threads share each run, and not the runs.
const LONG_RUN: usize = 1 << 20;

/// An axis along which both the source and the destination have further runs.
#[derive(Clone, Copy)]
pub struct SharedAxis {
    pub len: usize,
    /// In bytes, in the source and in the destination.
    pub strides: [usize; 2],
}

/// The two sides share no byte, or [are the same](Attribute::is).
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub source: Attribute<'a>,
    pub destination: Attribute<'a>,
}

impl Pair<'_> {
    /// That of its more precise side.
    #[inline]
    pub fn precision(&self) -> NumberType {
        let source = self.source.precision();
        if source == NumberType::F64 { source } else { self.destination.precision() }
    }

    /// The run of this number, where these two are the first along the `axes`, of which the first is the fastest.
    #[inline(always)]
    pub fn run(&self, axes: &[SharedAxis], number: usize) -> Self {
        let mut run = *self;
        run.go_to_run(self, axes, number);
        run
    }

    /// Becomes `first.run(axes, number)`, if it is another of those runs. That spares a loop over short runs a copy.
    #[inline(always)]
    pub fn go_to_run(&mut self, first: &Self, axes: &[SharedAxis], mut number: usize) {
        let mut shifts = [0; 2];
        for axis in axes {
            let index;
            (number, index) = if number < axis.len {
                (0, number)
            } else {
                (number / axis.len, number % axis.len)
            };
            shifts = [0, 1].map(|side| shifts[side] + index * axis.strides[side]);
        }
        self.source.start_after(&first.source, shifts[0]);
        self.destination.start_after(&first.destination, shifts[1]);
    }
}

/// Gives `work` the numbers below `count`, of runs of `len` vertices each, and the threads that each run may use.
#[inline]
pub fn share_runs(
    count: usize,
    len: usize,
    threads: Threads,
    work: &(dyn Fn(Range<usize>, Threads) + Sync),
) {
    if count == 1 || len >= LONG_RUN || count.saturating_mul(len) <= GROUP {
        return work(0..count, threads);
    }
    let step = GROUP.div_ceil(len);
    threads.for_each(count.div_ceil(step), step * len, &|group| {
        work(group * step..count.min((group + 1) * step), Threads::Single);
    });
}
