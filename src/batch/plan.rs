//! The choices that change the speed of a batch and never its results.

use crate::layout::Reach;
use crate::simd::cache;

/// A batch of no more vertices takes the shortest way. On Zen 3 the loop for longer ones costs 15 ns
/// more to begin, and below this size it would not align its vectors either.
const FEW: usize = 128;

/// The same between unlike layouts, whose shortest way has only the build's own vectors.
const FEW_IF_UNLIKE: usize = 32;

pub const fn few(alike: bool) -> usize {
    if alike { FEW } else { FEW_IF_UNLIKE }
}

/// A batch of fewer bytes counts as cached, without a question to the CPU.
const SURELY_CACHED: usize = 2 << 20;

/// No batch of more bytes does. A cache of over twice this size is shared among dozens of cores,
/// or of virtual machines, and one batch cannot count on it.
const MOST_CACHED: usize = 32 << 20;

/// Where a batch that reads and writes this many bytes finds them. Half the last cache is where
/// the two loops crossed on Zen 3 with 32 MiB: streaming lost at 6 MiB, drew at 12 and won at 24.
#[inline]
pub fn reach(bytes: usize) -> Reach {
    let cached = || cache::largest().map_or(MOST_CACHED, |size| MOST_CACHED.min(size / 2));
    if bytes < SURELY_CACHED || bytes <= cached() { Reach::Cache } else { Reach::Memory }
}
