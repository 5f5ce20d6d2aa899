//! What the crops of one matrix and of a trajectory have in common: which records stay, and copying those together.

use std::ops::Range;

use bytemuck::{try_cast_slice, try_cast_slice_mut};

use super::indices::as_range;
use crate::kernel::{CropBox, InRange};
use crate::{Bounds, Error, Float, VertexLayout};

/// A source and a destination.
type Buffers<'a, R> = (&'a [R], &'a mut [R]);

/// A range of distances for the positions before they move, and a box for them afterwards.
#[derive(Clone, Copy, Debug)]
pub struct Selection<T> {
    pub range: Option<InRange>,
    pub region: CropBox<T>,
}

impl<T: Float> Bounds<T> {
    /// All of space, for a [crop](crate::Transform::crop) that goes by distance alone.
    #[must_use]
    pub fn unbounded() -> Self {
        Self { min: [T::nearest(f64::NEG_INFINITY); 3], max: [T::nearest(f64::INFINITY); 3] }
    }
}

impl<T: Float> Selection<T> {
    pub fn new(bounds: Bounds<T>) -> Result<Self, Error> {
        if !(0..3).all(|axis| bounds.min[axis] <= bounds.max[axis]) {
            let must = "have no NaN, and its low corner must not be above its high one on any axis";
            return Err(Error::OutOfRange { what: "box", must });
        }
        Ok(Self { range: None, region: CropBox { bounds, invert: false } })
    }

    pub fn set_distance(&mut self, near: f64, far: f64) -> Result<(), Error> {
        if !(0.0 <= near && near <= far) {
            let must = "be near and far, with 0 ≤ near ≤ far; far may be infinite";
            return Err(Error::OutOfRange { what: "distances of a crop", must });
        }
        self.range = Some(InRange::of::<T>(near, far));
        Ok(())
    }
}

/// The records of a tile and the room for them as `N` floats that begin with the position, if they are that, and are aligned.
#[inline]
pub fn as_floats<'a, T: Float, const N: usize>(
    VertexLayout { stride, position, .. }: VertexLayout<T>,
    source: &'a [u8],
    tile: &Range<usize>,
    room: &'a mut [u8],
) -> Option<Buffers<'a, [T; N]>> {
    if stride != size_of::<[T; N]>() || position != 0 {
        return None;
    }
    let from = try_cast_slice(&source[tile.start * stride..tile.end * stride]).ok()?;
    Some((from, try_cast_slice_mut(&mut room[..tile.len() * stride]).ok()?))
}

/// The number of records, if all are whole.
pub fn whole_records<T: Float, R>(layout: VertexLayout<T>, records: &[R]) -> Result<usize, Error> {
    layout.check_records(records)?;
    let len = size_of_val(records);
    match len.next_multiple_of(layout.stride) {
        needed if needed > len => Err(Error::BufferTooShort { len, needed }),
        _ => Ok(len / layout.stride),
    }
}

/// Moves the records at `indices` together, from record `start` on, unless they are there already.
#[inline]
pub fn compact_records(records: &mut [u8], stride: usize, indices: &[u32], start: usize) {
    if as_range(indices).is_none_or(|range| range.start != start) {
        copy_records(None, indices, stride, records, start);
    }
}

/// Copies the records at `indices` together, from record `start` of `to` on. Without a source they come from
/// `to` itself. Each then moves towards the front, so none is overwritten before it is copied.
#[inline(never)]
pub fn copy_records(
    from: Option<&[u8]>,
    indices: &[u32],
    stride: usize,
    to: &mut [u8],
    start: usize,
) {
    // With a size that is known, a copy is an instruction or two and not a call. These are XYZ and XYZI in
    // both precisions, and the points of the usual lidar drivers.
    match stride {
        12 => copy_sized::<12>(from, indices, to, start),
        16 => copy_sized::<16>(from, indices, to, start),
        20 => copy_sized::<20>(from, indices, to, start),
        24 => copy_sized::<24>(from, indices, to, start),
        32 => copy_sized::<32>(from, indices, to, start),
        48 => copy_sized::<48>(from, indices, to, start),
        _ => {
            for (place, &index) in (start..).zip(indices) {
                let (record, place) = (index as usize * stride, place * stride);
                match from {
                    Some(from) => to[place..][..stride].copy_from_slice(&from[record..][..stride]),
                    None => to.copy_within(record..record + stride, place),
                }
            }
        }
    }
}

#[inline(always)]
fn copy_sized<const SIZE: usize>(
    from: Option<&[u8]>,
    indices: &[u32],
    to: &mut [u8],
    start: usize,
) {
    let to = to.as_chunks_mut::<SIZE>().0;
    let Some(from) = from.map(|from| from.as_chunks::<SIZE>().0) else {
        return (start..).zip(indices).for_each(|(place, &index)| to[place] = to[index as usize]);
    };
    // The compiler does not unroll a loop that checks its indices.
    let (fours, rest) = indices.as_chunks::<4>();
    let (places, last_places) = to[start..][..indices.len()].as_chunks_mut::<4>();
    for (places, indices) in places.iter_mut().zip(fours) {
        for at in 0..4 {
            places[at] = from[indices[at] as usize];
        }
    }
    last_places.iter_mut().zip(rest).for_each(|(place, &index)| *place = from[index as usize]);
}
