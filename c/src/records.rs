//! Whole interleaved vertices: their layout, and their two buffers.

use std::ffi::c_void;

use affinery::Float;
use affinery_binding::RecordBuffers;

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

/// The size of a record, and where each of its attributes begins and ends.
#[derive(Clone, Copy)]
pub struct RecordBytes {
    pub stride: usize,
    moved: [[usize; 2]; 3],
}

impl RecordBytes {
    /// Whether so many bytes at `offset` lie within a record, and in none of its attributes.
    pub fn leaves(&self, offset: usize, len: usize) -> bool {
        let end = offset.saturating_add(len);
        end <= self.stride && self.moved.iter().all(|moved| end <= moved[0] || moved[1] <= offset)
    }
}

/// A source and a destination of whole records.
pub struct Records {
    pub layout: affinery_binding::RecordLayout,
    pub bytes: RecordBytes,
    pub buffers: RecordBuffers,
    pub source: Span,
    pub destination: Span,
}

impl Records {
    /// Their attributes are made of `T`. `counts` are those of the source and of the destination.
    ///
    /// # Safety
    ///
    /// As [`Growable::read`], for `layout`.
    #[inline(always)]
    pub unsafe fn new<T: Float>(
        layout: *const RecordLayout,
        source: *const c_void,
        destination: *mut c_void,
        counts: [usize; 2],
    ) -> Outcome<Self> {
        // SAFETY: the two have one contract.
        let given = unsafe { RecordLayout::read(layout) }?;
        let normal = offset_of("normal", given.has_normal, given.normal)?;
        let tangent = offset_of("tangent", given.has_tangent, given.tangent)?;
        let (stride, position) = (given.stride, given.position);
        let layout = affinery_binding::RecordLayout { stride, position, normal, tangent };
        layout.typed::<T>()?;
        let source = Span::of_items("source", source, counts[0], stride, stride)?;
        let destination = Span::of_items("destination", destination, counts[1], stride, stride)?;
        let buffers =
            RecordBuffers::new(source.first, source.len, destination.first, destination.len)
                .ok_or_else(|| overlap(source.name, destination.name))?;
        let moved = [(Some(given.position), 3), (normal, 3), (tangent, 4)]
            .map(|(offset, floats)| offset.map_or([0; 2], |at| [at, at + floats * size_of::<T>()]));
        Ok(Self { layout, bytes: RecordBytes { stride, moved }, buffers, source, destination })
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
