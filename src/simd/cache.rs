//! The size of the last cache, and the instructions that steer around it.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{__cpuid, __cpuid_count, _MM_HINT_T0, _mm_prefetch, _mm_sfence};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// Bytes in a cache line, on every CPU that we tune for.
pub const LINE: usize = 64;

/// Bytes in the smallest page.
pub const PAGE: usize = 4096;

/// Whether this target has non-temporal stores that pay.
pub const HAS_NON_TEMPORAL: bool = cfg!(target_arch = "x86_64");

/// Asks for the line at `address`, which may be anything: a prefetch never faults.
#[inline(always)]
pub fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE, and the instruction accesses nothing.
    unsafe {
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    let _ = address;
}

/// Asks for a line in every `LINE` bytes of a run whose length is not a constant.
#[inline(always)]
pub fn prefetch_run(mut address: *const u8, len: usize) {
    let end = address.wrapping_add(len);
    while cfg!(target_arch = "x86_64") && address < end {
        prefetch(address);
        // Unrolled, this loop would be longer than it ever runs.
        address = super::opaque(address.wrapping_add(LINE).cast_mut());
    }
}

/// Has the CPU look up the page after next, by asking for its first line. Non-temporal stores that wait
/// for that hold up all others: on Zen 3, whole vertices took 4% longer.
#[inline(always)]
pub fn prefetch_page(address: *const u8) {
    prefetch(address.map_addr(|address| address.wrapping_add(2 * PAGE) & !(PAGE - 1)));
}

/// Puts this thread's non-temporal stores in order with everything after them.
#[inline(always)]
pub fn fence() {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has SSE.
    unsafe {
        _mm_sfence();
    }
}

/// Calls [`fence`] when it goes out of scope, in a panic too.
pub struct FenceOnDrop;

impl Drop for FenceOnDrop {
    #[inline(always)]
    fn drop(&mut self) {
        fence();
    }
}

/// Bytes in the largest cache, where the CPU tells. It remembers the answer without a lock, which the
/// child of a `fork` could find taken.
pub fn largest() -> Option<usize> {
    const NOT_ASKED: usize = usize::MAX;
    static BYTES: AtomicUsize = AtomicUsize::new(NOT_ASKED);
    if BYTES.load(Relaxed) == NOT_ASKED {
        BYTES.store(ask_cpu().unwrap_or(0), Relaxed);
    }
    Some(BYTES.load(Relaxed)).filter(|&bytes| bytes > 0)
}

#[cfg(target_arch = "x86_64")]
#[allow(unused_unsafe, reason = "CPUID is a safe function only in newer compilers")]
fn ask_cpu() -> Option<usize> {
    // Intel and AMD describe their caches alike, one per sub-leaf, under different leaves.
    const LEAVES: [u32; 2] = [4, 0x8000_001D];
    const MOST_CACHES: u32 = 8;

    LEAVES
        .into_iter()
        // SAFETY: every x86-64 CPU has CPUID.
        .filter(|&leaf| leaf <= unsafe { __cpuid(leaf & 0x8000_0000) }.eax)
        .flat_map(|leaf| {
            // SAFETY: as above.
            let caches = (0..MOST_CACHES).map(move |index| unsafe { __cpuid_count(leaf, index) });
            caches.take_while(|cache| cache.eax & 0x1F != 0)
        })
        .map(|cache| {
            let (ways, partitions, line) =
                (cache.ebx >> 22, cache.ebx >> 12 & 0x3FF, cache.ebx & 0xFFF);
            [ways, partitions, line, cache.ecx]
                .into_iter()
                .fold(1, |bytes: usize, less_one| bytes.saturating_mul(less_one as usize + 1))
        })
        .max()
}

#[cfg(not(target_arch = "x86_64"))]
fn ask_cpu() -> Option<usize> {
    None
}
