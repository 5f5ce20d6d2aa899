//! A destination that is fair to `memcpy`.

use std::ops::{Deref, DerefMut};

/// Records that start half a page from their source, counted within a page. Where an allocator
/// puts the two a few bytes apart, the C library's copy runs over ten times slower on AMD's cores.
#[derive(Default)]
pub struct Apart<R> {
    records: Vec<R>,
    start: usize,
}

impl<R: Copy> Apart<R> {
    pub fn from(source: &[R], filler: R) -> Self {
        const PAGE: usize = 4096;
        let mut records = vec![filler; source.len() + PAGE];
        let distance = |index: &usize| {
            let apart = records[*index..].as_ptr().addr().wrapping_sub(source.as_ptr().addr());
            (apart % PAGE).abs_diff(PAGE / 2)
        };
        let start = (0..PAGE).min_by_key(distance).unwrap_or(0);
        records.truncate(start + source.len());
        Self { records, start }
    }
}

impl<R> Deref for Apart<R> {
    type Target = [R];

    fn deref(&self) -> &[R] {
        &self.records[self.start..]
    }
}

impl<R> DerefMut for Apart<R> {
    fn deref_mut(&mut self) -> &mut [R] {
        &mut self.records[self.start..]
    }
}
