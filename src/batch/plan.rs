//! The choices that change the speed of a batch and never its results.

use crate::simd::cache;

/// Batches below this many bytes never stream, and so never make us ask the CPU about its cache.
const LEAST_STREAMED: usize = 2 << 20;

/// Batches above this many bytes always stream. A larger cache is shared among dozens of cores, or
/// of virtual machines, and one batch cannot count on it.
const MOST_CACHED: usize = 64 << 20;

/// Whether a batch that reads and writes this many bytes should store past the caches.
#[inline]
pub fn streams(bytes: usize) -> bool {
    bytes >= LEAST_STREAMED && bytes > cache::largest().unwrap_or(usize::MAX).min(MOST_CACHED)
}
