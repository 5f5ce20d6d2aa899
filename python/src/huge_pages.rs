//! An allocator that asks Linux for huge pages, as NumPy's does.
//!
//! A palette with a pose for each point takes many megabytes. In small pages, that is thousands of page
//! faults for one call.

use std::alloc::{GlobalAlloc, Layout, System};

/// NumPy asks from this size on too.
const LARGE: usize = 4 << 20;
const HUGE_PAGE: usize = 2 << 20;

struct WithHugePages;

#[global_allocator]
static ALLOCATOR: WithHugePages = WithHugePages;

// SAFETY: the system's allocator does all the work, and the advice changes no byte.
unsafe impl GlobalAlloc for WithHugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the two functions have one contract.
        let block = unsafe { System.alloc(layout) };
        if layout.size() >= LARGE && !block.is_null() {
            let lead = block.addr().wrapping_neg() % HUGE_PAGE;
            // SAFETY: these are pages of the block. A kernel that refuses the advice does no harm.
            unsafe {
                libc::madvise(block.add(lead).cast(), layout.size() - lead, libc::MADV_HUGEPAGE)
            };
        }
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the two functions have one contract.
        unsafe { System.dealloc(block, layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the two functions have one contract.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the two functions have one contract.
        unsafe { System.realloc(block, layout, size) }
    }
}
