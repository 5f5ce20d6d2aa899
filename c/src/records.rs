//! Whole interleaved vertices: their layout, and their two buffers.

use std::ffi::c_void;

use affinery::{Float, VertexLayout};
use affinery_binding::{RecordBuffers, vertex_layout};

use crate::pointers::{Growable, Span, overlap};
use crate::status::{Outcome, bad_argument};

/// `cbindgen.toml` defines it for C.
const AFFINERY_ABSENT: usize = usize::MAX;

/// Where the attributes lie in a record, as `sizeof` and `offsetof` give it. They need no
/// alignment, and have the floats that the call's name says.
#[repr(C)]
pub struct RecordLayout {
    pub struct_size: usize,
    /// The bytes of a whole record.
    pub stride: usize,
    pub position: usize,
    /// An offset, or AFFINERY_ABSENT.
    pub normal: usize,
    /// An offset, or AFFINERY_ABSENT.
    pub tangent: usize,
}

// SAFETY: it is only numbers.
unsafe impl Growable for RecordLayout {
    const NAME: &str = "layout";
}

/// A source and a destination of whole records of `T`.
pub struct Records<T> {
    pub layout: VertexLayout<T>,
    pub stride: usize,
    pub buffers: RecordBuffers,
    pub source: Span,
    pub destination: Span,
}

impl<T: Float> Records<T> {
    /// `counts` are those of the source and of the destination.
    ///
    /// # Safety
    ///
    /// As [`Growable::read`], for `layout`.
    pub unsafe fn new(
        layout: *const RecordLayout,
        source: *const c_void,
        destination: *mut c_void,
        counts: [usize; 2],
    ) -> Outcome<Self> {
        // SAFETY: the two have one contract.
        let RecordLayout { stride, position, normal, tangent, .. } =
            unsafe { RecordLayout::read(layout) }?;
        if [position, normal, tangent].iter().filter(|&&offset| offset == 0).count() > 1 {
            return Err(bad_argument(
                "`layout` has two attributes at offset 0; set a `normal` or a `tangent` that the \
                 records lack to AFFINERY_ABSENT",
            ));
        }
        let present = |offset| Some(offset).filter(|&offset| offset != AFFINERY_ABSENT);
        let layout = vertex_layout(stride, position, present(normal), present(tangent))?;
        let source = Span::of_items("source", source, counts[0], stride, stride)?;
        let destination = Span::of_items("destination", destination, counts[1], stride, stride)?;
        let buffers =
            RecordBuffers::new(source.first, source.len, destination.first, destination.len)
                .ok_or_else(|| overlap(source.name, destination.name))?;
        Ok(Self { layout, stride, buffers, source, destination })
    }
}
