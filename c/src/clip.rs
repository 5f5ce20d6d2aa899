//! Clip space, with an outcode for each vertex.

use affinery::{DepthRange, Float};
use affinery_binding::{MatrixSource, Pair, Work};

use crate::matrix::{Matrix, transform};
use crate::options::Options;
use crate::pointers::Span;
use crate::status::{Outcome, Status, bad_argument, report};
use crate::vertices::{Described, precision_of};

/// The values of z/w that a graphics API keeps.
pub type Depths = u32;
/// Vulkan, Direct3D, Metal and WebGPU.
pub const AFFINERY_ZERO_TO_ONE: Depths = 1;
/// OpenGL.
pub const AFFINERY_MINUS_ONE_TO_ONE: Depths = 2;

/// Takes positions of 3 floats to the 4 floats of clip space, as AFFINERY_HOMOGENEOUS does, and gives each an outcode.
/// From the lowest on, its bits say that the vertex is outside the left, right, bottom, top, near and far plane, and
/// that it is at or behind the eye. So 0 means inside.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_clip_f32(
    matrix: *const Matrix,
    depth_range: Depths,
    source: *const f32,
    source_stride: usize,
    destination: *mut f32,
    destination_stride: usize,
    count: usize,
    outcodes: *mut u8,
    options: *const Options,
) -> Status {
    let sides = [
        Described::floats(source, source_stride, count),
        Described::floats(destination, destination_stride, count),
    ];
    // SAFETY: the header's contract.
    report(|| unsafe { clip::<f32>(matrix, depth_range, sides, outcodes, options) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_clip_f64(
    matrix: *const Matrix,
    depth_range: Depths,
    source: *const f64,
    source_stride: usize,
    destination: *mut f64,
    destination_stride: usize,
    count: usize,
    outcodes: *mut u8,
    options: *const Options,
) -> Status {
    let sides = [
        Described::floats(source, source_stride, count),
        Described::floats(destination, destination_stride, count),
    ];
    // SAFETY: the header's contract.
    report(|| unsafe { clip::<f64>(matrix, depth_range, sides, outcodes, options) })
}

/// # Safety
///
/// The header's contract.
unsafe fn clip<T: Float>(
    matrix: *const Matrix,
    depth_range: Depths,
    [from, to]: [Described; 2],
    outcodes: *mut u8,
    options: *const Options,
) -> Outcome {
    let depth = match depth_range {
        AFFINERY_ZERO_TO_ONE => DepthRange::ZeroToOne,
        AFFINERY_MINUS_ONE_TO_ONE => DepthRange::MinusOneToOne,
        other => {
            return Err(bad_argument(format!(
                "`depth_range` is {other}; it must be AFFINERY_ZERO_TO_ONE or AFFINERY_MINUS_ONE_TO_ONE"
            )));
        }
    };
    // SAFETY: the caller vouches for the pointers, and no two of the three buffers share a byte.
    unsafe {
        let (matrix, options) = (transform(matrix)?, Options::or_default(options)?);
        let (source, destination) = (from.source(3, options)?, to.destination(4, options)?);
        let pair: Pair = source.paired_with(&destination)?;
        let codes = Span::of_array("outcodes", outcodes, from.count)?
            .apart_from(&[source.span, destination.span])?;
        let work = Work::Clip(&pair, codes.slice_mut(), depth);
        options.run(MatrixSource::One(&matrix), work, precision_of::<T>()).map(drop)
    }
}
