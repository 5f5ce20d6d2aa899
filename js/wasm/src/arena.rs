//! The memory that JavaScript fills for a call, and reads the results from.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::slice::from_raw_parts;

thread_local! {
    /// Its items give it the alignment of any number.
    static ARENA: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
}

/// Makes the arena at least `len` bytes long, and keeps its content. Returns its address, or null if there is no memory.
#[unsafe(no_mangle)]
pub extern "C" fn reserve(len: usize) -> *mut u8 {
    ARENA.with_borrow_mut(|arena| {
        let more = len.div_ceil(size_of::<u64>()).saturating_sub(arena.len());
        if arena.try_reserve_exact(more).is_err() {
            return std::ptr::null_mut();
        }
        arena.resize(arena.len() + more, 0);
        arena.as_mut_ptr().cast()
    })
}

/// Where a `T` is, in bytes from the start of the arena, which moves when it grows. 0 stands for none.
#[repr(transparent)]
pub struct Place<T>(u32, PhantomData<T>);

impl<T> Clone for Place<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Place<T> {}

impl<T> Place<T> {
    pub fn is_none(self) -> bool {
        self.0 == 0
    }

    pub fn cast<U>(self) -> Place<U> {
        Place(self.0, PhantomData)
    }

    pub fn pointer(self) -> *mut T {
        let start = ARENA.with_borrow_mut(Vec::as_mut_ptr);
        start.wrapping_byte_add(self.0 as usize).cast()
    }

    /// # Safety
    ///
    /// So many aligned `T` are there, and nothing writes them during `'a`, which ends with the call.
    pub unsafe fn slice<'a>(self, len: u32) -> &'a [T] {
        // SAFETY: the two have one contract.
        unsafe { from_raw_parts(self.pointer(), len as usize) }
    }

    /// # Safety
    ///
    /// As [`slice`](Self::slice), for one.
    pub unsafe fn get<'a>(self) -> &'a T {
        // SAFETY: the two have one contract.
        unsafe { &*self.pointer() }
    }

    /// # Safety
    ///
    /// There is aligned room for a `T`, which nothing else uses.
    pub unsafe fn write(self, value: T) {
        // SAFETY: the two have one contract.
        unsafe { self.pointer().write(value) }
    }
}
