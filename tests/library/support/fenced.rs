//! Memory between two inaccessible pages, where a read or a write beyond a buffer faults.

use std::cell::RefCell;

use region::{Allocation, Protection};

/// Pages of any content, with an inaccessible one on either side.
pub struct Fenced(Option<Allocation>);

thread_local! {
    /// Small ones, for use again: under an emulator, mapping them takes longer than the tests.
    static SPARE: RefCell<Vec<Allocation>> = const { RefCell::new(Vec::new()) };
}

impl Drop for Fenced {
    fn drop(&mut self) {
        SPARE.with_borrow_mut(|spare| spare.extend(self.0.take_if(|pages| pages.len() < 1 << 17)));
    }
}

impl Fenced {
    pub fn new(len: usize) -> Self {
        let page = region::page::size();
        let len = len.next_multiple_of(page);
        let fits = |pages: &mut Allocation| pages.len() == len + 2 * page;
        if let Some(pages) = SPARE.with_borrow_mut(|spare| spare.extract_if(.., fits).next()) {
            return Self(Some(pages));
        }
        // Windows would only reserve pages that begin with no access, so all begin writable.
        let mut pages = region::alloc(len + 2 * page, Protection::READ_WRITE).unwrap();
        for offset in [0, page + len] {
            // SAFETY: this page lies within our allocation, and nothing refers to it.
            unsafe {
                region::protect(pages.as_mut_ptr::<u8>().add(offset), page, Protection::NONE)
            }
            .unwrap();
        }
        Self(Some(pages))
    }

    pub fn bytes(&mut self) -> &mut [u8] {
        let pages = self.0.as_mut().unwrap();
        let (page, len) = (region::page::size(), pages.len());
        // SAFETY: these pages are accessible, the system zeroed them, and `self` owns them.
        unsafe {
            std::slice::from_raw_parts_mut(pages.as_mut_ptr::<u8>().add(page), len - 2 * page)
        }
    }
}
