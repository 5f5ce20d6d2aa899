//! The settings that every call on vertices takes.

use std::num::NonZero;

use affinery::Threads;
use affinery::arithmetic::{Fused, Unfused};
use affinery_binding::loops::LikeLayouts;
use affinery_binding::{Job, MatrixSource, NumberType, Work, threads};

use crate::pointers::{Flag, Growable};
use crate::status::{Outcome, bad_argument};

/// How a call runs. All zeros are the defaults.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Options {
    pub struct_size: usize,
    /// The most threads to use, or 0 to leave that to the library. Only a call on megabytes takes
    /// more than one, and they end with the call. The results are the same.
    pub threads: usize,
    /// Multiplies and adds with one rounding. The last bits differ from the default's, and are again
    /// the same on every CPU. Cameras, crops and the calls on morph targets alone refuse it.
    pub fused: Flag,
    /// For a structure of arrays (SoA): the bytes from the first x of the source to its first y. Its
    /// stride is then 0.
    pub source_plane_stride: usize,
    /// The same for the destination.
    pub destination_plane_stride: usize,
}

// SAFETY: it is only numbers.
unsafe impl Growable for Options {
    const NAME: &str = "options";
}

impl Options {
    /// # Safety
    ///
    /// As [`Growable::read`].
    pub unsafe fn or_default(given: *const Self) -> Outcome<Self> {
        // SAFETY: the two have one contract.
        if given.is_null() { Ok(Self::default()) } else { unsafe { Self::read(given) } }
    }

    pub fn is_fused(self) -> bool {
        self.fused != 0
    }

    pub fn thread_choice(self) -> Threads {
        threads(NonZero::new(self.threads))
    }

    /// For a call that has one arithmetic only.
    pub fn unfused(self) -> Outcome<Self> {
        if self.is_fused() {
            return Err(bad_argument(
                "blends, deltas, cameras and crops have no fused arithmetic; leave `fused` off",
            ));
        }
        Ok(self)
    }

    /// For a call on whole records, or on attributes that have plane strides of their own.
    pub fn without_planes(self) -> Outcome<Self> {
        if self.source_plane_stride != 0 || self.destination_plane_stride != 0 {
            return Err(bad_argument(
                "this call takes no planes from `options`; leave their plane strides at 0",
            ));
        }
        Ok(self)
    }

    /// Runs a job with these options.
    ///
    /// # Safety
    ///
    /// As [`Job::run`].
    #[inline(always)]
    pub unsafe fn run(
        self,
        matrices: MatrixSource,
        work: Work,
        precision: NumberType,
    ) -> Outcome<usize> {
        let job = Job { matrices, work, precision, threads: self.thread_choice() };
        // SAFETY: the two have one contract.
        Ok(unsafe {
            if self.is_fused() {
                job.run::<Fused, LikeLayouts>()
            } else {
                job.run::<Unfused, LikeLayouts>()
            }
        }?)
    }

    /// The same, where the kind of work is not known in advance, so that inlining would gain nothing.
    ///
    /// # Safety
    ///
    /// As [`Job::run`].
    #[inline(never)]
    pub unsafe fn run_any(
        self,
        matrices: MatrixSource,
        work: Work,
        precision: NumberType,
    ) -> Outcome<usize> {
        // SAFETY: the two have one contract.
        unsafe { self.run(matrices, work, precision) }
    }
}
