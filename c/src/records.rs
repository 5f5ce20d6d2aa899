//! Whole interleaved vertices: their layout, and their two buffers.

use std::ffi::c_void;

use affinery::{Float, VertexLayout};
use affinery_binding::{RecordBuffers, vertex_layout};

use crate::pointers::{Flag, Growable, Span, overlap};
use crate::status::{Outcome, bad_argument};

/// Where the attributes lie in a record, as `sizeof` and `offsetof` give it. They need no
/// alignment, and have the floats that the call's name says.
#[repr(C)]
pub struct RecordLayout {
    pub struct_size: usize,
    /// The bytes of a whole record.
    pub stride: usize,
    pub position: usize,
    /// Set it if the records have a normal, whose offset may be 0.
    pub has_normal: Flag,
    pub normal: usize,
    pub has_tangent: Flag,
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
        let given = unsafe { RecordLayout::read(layout) }?;
        let normal = offset_of("normal", given.has_normal, given.normal)?;
        let tangent = offset_of("tangent", given.has_tangent, given.tangent)?;
        let (stride, layout) =
            (given.stride, vertex_layout(given.stride, given.position, normal, tangent)?);
        let source = Span::of_items("source", source, counts[0], stride, stride)?;
        let destination = Span::of_items("destination", destination, counts[1], stride, stride)?;
        let buffers =
            RecordBuffers::new(source.first, source.len, destination.first, destination.len)
                .ok_or_else(|| overlap(source.name, destination.name))?;
        Ok(Self { layout, stride, buffers, source, destination })
    }
}

fn offset_of(name: &str, is_present: Flag, offset: usize) -> Outcome<Option<usize>> {
    if is_present == 0 && offset != 0 {
        return Err(bad_argument(format!(
            "`layout` has an offset for a {name}; set `has_{name}` too"
        )));
    }
    Ok((is_present != 0).then_some(offset))
}
