//! The library's calls with a camera.
//!
//! Each function here does the [`Work`](crate::Work) of its name, and has the contract of
//! [`Job::run`](crate::Job::run).

#![allow(clippy::missing_safety_doc, reason = "it stands above")]

use affinery::arithmetic::Unfused;
use affinery::sensor::Depth;
use affinery::{Batch, Camera, Error, Float, NumberType, Threads};

use crate::attribute::{Attribute, with_destination, with_source};
use crate::loops::{Loops, TilesOnly};
use crate::numbers::NumberRows;
use crate::one_matrix::{One, each_run, run};
use crate::pair::{Pair, SharedAxis};

pub unsafe fn project<T: Float, L: Loops>(
    camera: &Camera,
    pair: &Pair,
    axes: &[SharedAxis],
    threads: Threads,
) -> Result<usize, Error> {
    // SAFETY: the two have one contract.
    unsafe {
        each_run(
            &One::<_, Unfused>(camera.project().threads(threads)),
            pair,
            axes,
            threads,
            run::<T, L, L::ForMixed, 3, 3>,
        )
    }
}

pub unsafe fn visible<T: Float>(
    camera: &Camera,
    Pair { source, destination }: &Pair,
    indices: &mut [u32],
    threads: Threads,
) -> Result<usize, Error> {
    let batch = camera.visible().threads(threads);
    // SAFETY: the caller vouches for both sides.
    unsafe {
        with_source!(source, T, 3, |points| batch.apply(points, destination.packed_mut(), indices))
    }
}

pub unsafe fn unproject<T: Float>(
    camera: &Camera,
    depths: NumberRows,
    scale: f64,
    points: &Attribute,
    threads: Threads,
) -> Result<usize, Error> {
    unsafe fn lift<T: Float, D: Depth>(
        batch: Batch<affinery::sensor::Depths<T>>,
        depths: &[D],
        points: &Attribute,
    ) -> Result<(), Error> {
        // SAFETY: the caller vouches for the points.
        unsafe { with_destination!(points, T, 3, |points| batch.apply(depths, points)) }
    }
    let batch = || camera.unproject::<T>(scale).map(|batch| batch.threads(threads));
    // SAFETY: the caller vouches for the points.
    unsafe {
        match depths.number_type {
            NumberType::U16 => lift(batch()?, depths.as_slice::<u16>("depths")?, points),
            NumberType::F32 => lift(batch()?, depths.as_slice::<f32>("depths")?, points),
            NumberType::F64 => lift(batch()?, depths.as_slice::<f64>("depths")?, points),
            _ => Err(Error::OutOfRange {
                what: "depths",
                must: "be floats, or unsigned integers of 16 bits",
            }),
        }
    }
    .map(|()| 0)
}

pub unsafe fn depth_image<T: Float>(
    camera: &Camera,
    points: &Attribute,
    depths: &mut [u8],
    indices: Option<&mut [u32]>,
    threads: Threads,
) -> Result<usize, Error> {
    let (batch, depths) =
        (camera.depth_image().threads(threads), bytemuck::cast_slice_mut::<_, T>(depths));
    // SAFETY: the caller vouches for the points.
    unsafe {
        with_source!(points, T, 3, |points| match indices {
            Some(indices) => batch.apply_with_indices(points, depths, indices),
            None => batch.apply(points, depths),
        })
    }
    .map(|()| 0)
}

pub unsafe fn unproject_pixels<T: Float>(
    camera: &Camera,
    pair: &Pair,
    threads: Threads,
) -> Result<usize, Error> {
    // SAFETY: the two have one contract.
    unsafe {
        TilesOnly::run::<T, 3, 3>(
            &One::<_, Unfused>(camera.unproject_pixels().threads(threads)),
            pair,
        )
    }
}
