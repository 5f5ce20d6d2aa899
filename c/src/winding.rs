//! The winding of triangles.

use std::ffi::c_void;

use affinery::reversed_winding_of_vertices;
use affinery_binding::{NumberType, reverse_winding, reversed_winding};

use crate::numbers::{Type, number_type};
use crate::pointers::{Flag, Out, Span};
use crate::status::{Outcome, Status, bad_argument, report};

/// How indices make triangles.
pub type Topology = u32;
pub const AFFINERY_TRIANGLES: Topology = 1;
pub const AFFINERY_STRIP: Topology = 2;
pub const AFFINERY_FAN: Topology = 3;

/// Turns every triangle of a list over, as is needed after a mirror: `a b c` becomes `a c b`. `count` is that of the
/// indices, which are integers of any type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_reverse_winding(
    indices: *mut c_void,
    index_type: Type,
    count: usize,
) -> Status {
    report(|| {
        let index_type = number_type("indices", index_type)?;
        let span =
            Span::of_items("indices", indices, count, index_type.bytes(), index_type.bytes())?;
        // SAFETY: the header's contract.
        Ok(reverse_winding(unsafe { span.slice_mut() }, index_type)?)
    })
}

/// Writes new indices for the same triangles, each turned over, and sets `written` to their number. `destination` has
/// room for `capacity` indices of the same type, and may be `indices` itself.
///
/// With `restart`, an index with all its bits set begins a new strip, fan or list. Each strip of an even length gains an
/// index, so `count + count / 5 + 1` is always room enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_reversed_winding(
    indices: *const c_void,
    index_type: Type,
    count: usize,
    topology: Topology,
    restart: Flag,
    destination: *mut c_void,
    capacity: usize,
    written: *mut usize,
) -> Status {
    // SAFETY: the header's contract. The old indices are no longer read when the new ones are written.
    report(|| unsafe {
        let (index_type, topology) = (number_type("indices", index_type)?, topology_of(topology)?);
        let old =
            Span::of_items("indices", indices, count, index_type.bytes(), index_type.bytes())?;
        let new =
            reversed_winding(old.slice(), index_type, topology, restart != 0, <[u8]>::to_vec)?;
        store(&new, index_type, destination, capacity, written)
    })
}

/// The same for a mesh of `count` vertices that has no indices. `count + 1` is always room enough.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_reversed_winding_of_vertices(
    count: usize,
    topology: Topology,
    destination: *mut u32,
    capacity: usize,
    written: *mut usize,
) -> Status {
    report(|| {
        let new = reversed_winding_of_vertices(count, topology_of(topology)?)?;
        // SAFETY: the header's contract.
        unsafe { store(&new, NumberType::U32, destination.cast(), capacity, written) }
    })
}

fn topology_of(topology: Topology) -> Outcome<affinery::Topology> {
    match topology {
        AFFINERY_TRIANGLES => Ok(affinery::Topology::Triangles),
        AFFINERY_STRIP => Ok(affinery::Topology::Strip),
        AFFINERY_FAN => Ok(affinery::Topology::Fan),
        _ => Err(bad_argument(format!(
            "the topology is {topology}; it must be AFFINERY_TRIANGLES, AFFINERY_STRIP or AFFINERY_FAN"
        ))),
    }
}

/// `new` is integers of this type, or their bytes.
///
/// # Safety
///
/// The header's contract.
unsafe fn store<E>(
    new: &[E],
    index_type: NumberType,
    destination: *mut c_void,
    capacity: usize,
    written: *mut usize,
) -> Outcome {
    let (size, count) = (index_type.bytes(), size_of_val(new) / index_type.bytes());
    if capacity < count {
        return Err(bad_argument(format!(
            "`capacity` is {capacity}, but there are {count} new indices"
        )));
    }
    let room = Span::of_items("destination", destination, count, size, size)?;
    // SAFETY: the caller vouches for both pointers, and the room has the size of the new indices.
    unsafe {
        let written = Out::new("written", written)?;
        room.first.copy_from(new.as_ptr().cast(), room.len);
        written.set(count);
    }
    Ok(())
}
