//! A table that is filled on first use, and that cannot hang a forked child.
//!
//! With a `OnceLock`, a child that is forked while another thread fills the table waits for ever, because that
//! thread does not exist in the child. Here the lock holds the id of the process that fills. A thread waits for
//! its own process only, and takes the work over from any other.

use std::cell::UnsafeCell;
use std::fmt;
use std::mem::ManuallyDrop;
use std::panic::RefUnwindSafe;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::time::Duration;

/// Any other state is the [`process_id`] of the thread that is filling.
const EMPTY: u32 = 0;
const FILLED: u32 = u32::MAX;

/// A waiting thread yields so often, which covers a small table, and then sleeps between its tries.
const YIELDS: usize = 200;
const NAP: Duration = Duration::from_micros(100);

/// It tells a forked child from its parent, and is neither 0 nor the largest number.
pub fn process_id() -> u32 {
    if cfg!(unix) { std::process::id() } else { 1 }
}

pub struct Lazy<V: Default> {
    state: AtomicU32,
    /// If a thread vanished while it was filling, this may be half written, and is never dropped.
    value: UnsafeCell<ManuallyDrop<V>>,
}

// SAFETY: one thread at a time writes the value, and others read it only after it has set `FILLED`.
unsafe impl<V: Default + Send + Sync> Sync for Lazy<V> {}

/// A panic while filling leaves it empty.
impl<V: Default + RefUnwindSafe> RefUnwindSafe for Lazy<V> {}

impl<V: Default> Lazy<V> {
    /// It is empty. The first `fill` gets `room` to work in.
    pub const fn new(room: V) -> Self {
        Self { state: AtomicU32::new(EMPTY), value: UnsafeCell::new(ManuallyDrop::new(room)) }
    }

    #[inline]
    pub fn get(&self) -> Option<&V> {
        // SAFETY: only `reset` writes a filled value, and it borrows all of `self`.
        (self.state.load(Acquire) == FILLED).then(|| unsafe { &**self.value.get() })
    }

    /// If `fill` fails, the next call tries again with what it left.
    #[inline]
    pub fn get_or_fill<E>(&self, fill: impl FnOnce(&mut V) -> Result<(), E>) -> Result<&V, E> {
        self.get().map_or_else(|| self.fill(fill), Ok)
    }

    /// Makes it empty, and returns the room that the next `fill` gets.
    #[inline]
    pub fn reset(&mut self) -> &mut V {
        if !matches!(std::mem::replace(self.state.get_mut(), EMPTY), EMPTY | FILLED) {
            *self.value.get_mut() = ManuallyDrop::default();
        }
        self.value.get_mut()
    }

    #[cold]
    fn fill<E>(&self, fill: impl FnOnce(&mut V) -> Result<(), E>) -> Result<&V, E> {
        if let Some(mut turn) = Turn::take(&self.state) {
            // SAFETY: the turn keeps all other threads of this process away from the value. One that is half
            // written is replaced without being read.
            let value = unsafe {
                if turn.is_taken_over {
                    self.value.get().write(ManuallyDrop::default());
                }
                &mut **self.value.get()
            };
            fill(value)?;
            turn.outcome = FILLED;
        }
        Ok(self.get().expect("this thread or another has filled it"))
    }
}

/// One thread's right to fill. It ends with `outcome` as the state, also in a panic.
struct Turn<'a> {
    state: &'a AtomicU32,
    /// Whether a thread of a parent process had begun.
    is_taken_over: bool,
    outcome: u32,
}

impl<'a> Turn<'a> {
    /// There is none once another thread has filled the table.
    fn take(state: &'a AtomicU32) -> Option<Self> {
        let (process, mut tries) = (process_id(), 0);
        let claim = |found| (found != FILLED && found != process).then_some(process);
        loop {
            match state.fetch_update(Acquire, Acquire, claim) {
                Ok(was) => {
                    return Some(Self { state, is_taken_over: was != EMPTY, outcome: EMPTY });
                }
                Err(FILLED) => return None,
                Err(_) if tries < YIELDS => std::thread::yield_now(),
                Err(_) => std::thread::sleep(NAP),
            }
            tries += 1;
        }
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.state.store(self.outcome, Release);
    }
}

impl<V: Default> Default for Lazy<V> {
    fn default() -> Self {
        Self::new(V::default())
    }
}

impl<V: Default> Drop for Lazy<V> {
    fn drop(&mut self) {
        drop(std::mem::take(self.reset()));
    }
}

impl<V: Default + fmt::Debug> fmt::Debug for Lazy<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Lazy").field(&self.get()).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn push(value: u8) -> impl FnOnce(&mut Vec<u8>) -> Result<(), ()> {
        move |table| {
            table.push(value);
            Ok(())
        }
    }

    #[test]
    fn a_child_takes_over_from_its_parent_and_ignores_what_that_wrote() {
        let table = Lazy::new(vec![9]);
        table.state.store(process_id() + 1, Release);
        assert_eq!(table.get_or_fill(push(1)), Ok(&vec![1]));
    }

    #[test]
    fn a_failure_leaves_it_empty() {
        let table = Lazy::<Vec<u8>>::default();
        assert_eq!(table.get_or_fill(|_| Err(())), Err(()));
        assert_eq!(table.get_or_fill(push(1)), Ok(&vec![1]));
        assert_eq!(table.get_or_fill(push(2)), Ok(&vec![1]));
    }

    #[test]
    fn threads_of_one_process_wait_for_the_first() {
        let table = Lazy::<Vec<u8>>::default();
        let slowly = |table: &mut Vec<u8>| {
            std::thread::sleep(Duration::from_millis(20));
            push(1)(table)
        };
        std::thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| assert_eq!(table.get_or_fill(slowly), Ok(&vec![1])));
            }
        });
    }
}
