//! From C's pointers to checked ranges of addresses, slices, structs and handles.

use std::ops::Range;
use std::ptr::without_provenance_mut;
use std::slice::from_raw_parts;

use crate::status::{Failure, Outcome, Status, bad_argument};

/// C's `bool`, as a byte, because Rust's may not hold any value but 0 and 1.
pub type Flag = u8;

#[cold]
fn null(name: &str) -> Failure {
    Status::AFFINERY_NULL_POINTER.because(format!("`{name}` is NULL"))
}

#[cold]
pub fn overflow(name: &str, count: usize, stride: usize) -> Failure {
    Status::AFFINERY_SIZE_OVERFLOW.because(format!(
        "`{name}` would have {count} items of {stride} bytes, which overflows the address space"
    ))
}

#[cold]
pub fn overlap(first: &str, second: &str) -> Failure {
    Status::AFFINERY_OVERLAP.because(format!(
        "`{first}` and `{second}` overlap; give each memory of its own. Only a call in place may \
         have one pointer, with one stride, for its source and its destination"
    ))
}

/// Bytes of the caller's. They begin at no null pointer, and end within the address space.
#[derive(Clone, Copy)]
pub struct Span {
    pub name: &'static str,
    pub first: *mut u8,
    pub len: usize,
}

// SAFETY: it is an address and numbers. Only its `unsafe` methods follow them.
unsafe impl Sync for Span {}

impl Span {
    /// No bytes, at an address that is aligned for any type.
    pub const NOTHING: Self =
        Self { name: "", first: without_provenance_mut(align_of::<u128>()), len: 0 };

    /// For `count` items, each `stride` bytes after the one before, of which the last has `size` bytes.
    pub fn of_items<T>(
        name: &'static str,
        first: *const T,
        count: usize,
        stride: usize,
        size: usize,
    ) -> Outcome<Self> {
        let Some(last) = count.checked_sub(1) else {
            return Ok(Self { name, ..Self::NOTHING });
        };
        if first.is_null() {
            return Err(null(name));
        }
        let fits = |&len: &usize| len <= isize::MAX as usize && len <= usize::MAX - first.addr();
        let len = last.checked_mul(stride).and_then(|start| start.checked_add(size)).filter(fits);
        let len = len.ok_or_else(|| overflow(name, count, stride))?;
        Ok(Self { name, first: first.cast_mut().cast(), len })
    }

    /// For an aligned array.
    pub fn of_array<T>(name: &'static str, first: *const T, count: usize) -> Outcome<Self> {
        let span = Self::of_items(name, first, count, size_of::<T>(), size_of::<T>())?;
        if !span.first.cast::<T>().is_aligned() {
            let bytes = align_of::<T>();
            return Err(bad_argument(format!("`{name}` must be aligned to {bytes} bytes")));
        }
        Ok(span)
    }

    pub fn addresses(self) -> Range<usize> {
        self.first.addr()..self.first.addr() + self.len
    }

    pub fn meets(self, other: Self) -> bool {
        let (ours, theirs) = (self.addresses(), other.addresses());
        ours.start.max(theirs.start) < ours.end.min(theirs.end)
    }

    /// Fails if it shares an address with one of the others.
    pub fn apart_from(self, others: &[Self]) -> Outcome<Self> {
        let other = others.iter().find(|&&other| self.meets(other));
        other.map_or(Ok(self), |other| Err(overlap(self.name, other.name)))
    }

    /// # Safety
    ///
    /// It is an aligned array of `T`, which nothing writes for `'a`.
    pub unsafe fn slice<'a, T>(self) -> &'a [T] {
        // SAFETY: the address is not null, the length is in range, and the caller vouches for the rest.
        unsafe { from_raw_parts(self.first.cast(), self.len / size_of::<T>()) }
    }

    /// # Safety
    ///
    /// It is an aligned, writable array of `T`, which nothing else uses for `'a`.
    pub unsafe fn slice_mut<'a, T>(self) -> &'a mut [T] {
        // SAFETY: as above.
        unsafe { std::slice::from_raw_parts_mut(self.first.cast(), self.len / size_of::<T>()) }
    }
}

/// A copy of `N` numbers.
///
/// # Safety
///
/// `first` is null, or points to so many.
pub unsafe fn array<T, const N: usize>(name: &str, first: *const T) -> Outcome<[T; N]> {
    if first.is_null() {
        return Err(null(name));
    }
    // SAFETY: the caller vouches for a pointer that is not null.
    Ok(unsafe { first.cast::<[T; N]>().read_unaligned() })
}

/// A place for a result. It is checked before the work, and written after it.
pub struct Out<T>(*mut T);

impl<T> Out<T> {
    /// # Safety
    ///
    /// `place` is null, or is writable and has no reference to it when [`set`](Self::set) is called.
    pub unsafe fn new(name: &str, place: *mut T) -> Outcome<Self> {
        if place.is_null() { Err(null(name)) } else { Ok(Self(place)) }
    }

    pub fn set(self, value: T) {
        // SAFETY: the caller of `new` vouched for it.
        unsafe { self.0.write_unaligned(value) }
    }
}

impl<H> Out<*mut H> {
    pub fn set_to_new(self, handle: H) {
        self.set(Box::into_raw(Box::new(handle)));
    }
}

/// # Safety
///
/// `handle` is null, or comes from [`Out::set_to_new`] and is neither changed nor freed for `'a`.
pub unsafe fn handle<'a, H>(name: &str, handle: *const H) -> Outcome<&'a H> {
    // SAFETY: the caller vouches for it.
    unsafe { handle.as_ref() }.ok_or_else(|| null(name))
}

/// # Safety
///
/// `handle` is null, or comes from [`Out::set_to_new`] and is used by nothing else for `'a`.
pub unsafe fn handle_mut<'a, H>(name: &str, handle: *mut H) -> Outcome<&'a mut H> {
    // SAFETY: the caller vouches for it.
    unsafe { handle.as_mut() }.ok_or_else(|| null(name))
}

/// # Safety
///
/// `handle` is null, or comes from [`Out::set_to_new`] and is not used again.
pub unsafe fn free<H>(handle: *mut H) {
    if !handle.is_null() {
        // SAFETY: it was a box, and the caller gives it up.
        drop(unsafe { Box::from_raw(handle) });
    }
}

/// A struct that later releases may lengthen.
///
/// A new field begins at or after the old size, with no padding beside it, and its zero must mean what the
/// struct meant without it. `FIRST_SIZE` then has to be written out.
///
/// # Safety
///
/// It is `repr(C)` and begins with its `struct_size`, and any bytes are a value of it.
pub unsafe trait Growable: Sized {
    /// The name of the argument.
    const NAME: &str;
    /// Its size in the release that introduced it.
    const FIRST_SIZE: usize = size_of::<Self>();

    /// Copies the caller's struct. Fields that it lacks are zero, and those that we lack must be.
    ///
    /// # Safety
    ///
    /// `given` is null, or points to as many bytes as its `struct_size` says.
    unsafe fn read(given: *const Self) -> Outcome<Self> {
        /// No struct will grow to this, so a larger size was never set.
        const MOST_BYTES: usize = 1024;
        let name = Self::NAME;
        // SAFETY: the caller vouches for the first field.
        let [size] = unsafe { array(name, given.cast::<usize>()) }?;
        if !(Self::FIRST_SIZE..=MOST_BYTES).contains(&size) {
            let message =
                format!("the `struct_size` of `{name}` is {size}; set it to the struct's `sizeof`");
            return Err(bad_argument(message));
        }
        let (first, known) = (given.cast::<u8>(), size.min(size_of::<Self>()));
        // SAFETY: the caller vouches for `size` bytes, and any bytes are a value.
        unsafe {
            if from_raw_parts(first.add(known), size - known).iter().any(|&byte| byte != 0) {
                return Err(bad_argument(format!(
                    "`{name}` sets a field that this release of the library does not have; link a \
                     library that is as new as the header"
                )));
            }
            let mut copy = std::mem::MaybeUninit::<Self>::zeroed();
            copy.as_mut_ptr().cast::<u8>().copy_from_nonoverlapping(first, known);
            Ok(copy.assume_init())
        }
    }
}
