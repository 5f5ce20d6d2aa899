//! Memory whose amount depends on the input. Where the system refuses it, that is an error and no abort.

use std::io;

/// What must be left after a large allocation, for the small ones that follow and cannot fail softly.
const HEADROOM: usize = 16 << 20;

/// Up to this size, an allocation is one of those small ones.
const SMALL: usize = 2 << 20;

/// Asks for `bytes` and gives them back, before work that takes up to so many in ordinary allocations.
/// The error names `what` needs them.
pub fn afford(bytes: usize, what: &str) -> io::Result<()> {
    if bytes <= SMALL || has_room(bytes.saturating_add(HEADROOM)) {
        Ok(())
    } else {
        Err(refusal(bytes, what))
    }
}

/// Makes room for `more` bytes, and for no others.
pub fn reserve(bytes: &mut Vec<u8>, more: usize, what: &str) -> io::Result<()> {
    let (before, wanted) = (bytes.capacity(), bytes.len().saturating_add(more));
    let is_granted = bytes.try_reserve_exact(more).is_ok()
        && (wanted <= before.max(SMALL) || has_room(HEADROOM));
    if is_granted { Ok(()) } else { Err(refusal(wanted, what)) }
}

fn has_room(bytes: usize) -> bool {
    let mut room = Vec::<u8>::new();
    let granted = room.try_reserve_exact(bytes);
    std::hint::black_box(&room);
    granted.is_ok()
}

fn refusal(bytes: usize, what: &str) -> io::Error {
    let mebibytes = bytes.div_ceil(1 << 20);
    let message = format!(
        "{what} may need {mebibytes} MiB more memory, which the system refuses; raise its limit"
    );
    io::Error::new(io::ErrorKind::OutOfMemory, message)
}
