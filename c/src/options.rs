//! The settings that every call on vertices takes.

use std::num::NonZero;

use affinery::Threads;
use affinery_binding::threads::share;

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
    /// the same on every CPU. Cameras and crops refuse it.
    pub fused: Flag,
    /// For a structure of arrays (SoA): the bytes from the first x of the source to its first y. Its
    /// stride is then 0. If a call has a source and a destination, both are SoA or neither is.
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

    /// For a call that has one arithmetic only.
    pub fn unfused(self) -> Outcome<Self> {
        if self.is_fused() {
            return Err(bad_argument(
                "cameras and crops have no fused arithmetic; leave `fused` off",
            ));
        }
        Ok(self)
    }

    /// For a call on whole records.
    pub fn without_planes(self) -> Outcome<Self> {
        if self.source_plane_stride != 0 || self.destination_plane_stride != 0 {
            return Err(bad_argument("whole records have no planes; leave the plane strides at 0"));
        }
        Ok(self)
    }

    /// Runs `work`, which takes as long as moving so many `bytes`.
    pub fn run<R: Send>(self, bytes: usize, work: &(dyn Fn(Threads) -> R + Sync)) -> R {
        share(bytes, NonZero::new(self.threads), work)
    }
}

/// Evaluates `$body` with `$name` bound to `$batch`, in the arithmetic that the options choose.
macro_rules! in_arithmetic {
    ($options:expr, $batch:expr, |$name:ident| $body:expr) => {{
        let $name = $batch;
        if $options.is_fused() {
            let $name = $name.fused();
            $body
        } else {
            $body
        }
    }};
}
pub(crate) use in_arithmetic;
