//! The terms of the segments that a thread has met in one call. Making them takes as long as moving a hundred points.

use std::any::Any;
use std::sync::{Mutex, MutexGuard};

use super::Trajectory;
use super::clock::Clock;
use crate::Float;
use crate::kernel::pose::SegmentTerms;
use crate::memory::vec_with_room;

/// So many are kept on the stack: those of a tenth of a second, at 1,000 poses a second.
const FEW_SLOTS: usize = 128;

/// For stamps that jump about, up to so many are kept on the heap. That is 3.4 MiB in `f32`.
const MOST_SLOTS: usize = 1 << 14;

/// A segment's index and its terms.
type Slot<T> = Option<(usize, SegmentTerms<T>)>;

/// Memory that a long trajectory reserves for the slots of one call at a time, so that the call need not allocate. None
/// of it is touched until stamps jump about.
#[derive(Default)]
pub struct SpareSlots(Mutex<Vec<Slot<f32>>>, Mutex<Vec<Slot<f64>>>);

impl SpareSlots {
    pub fn for_segments(count: usize) -> Self {
        Self(Mutex::new(room_for(count)), Mutex::new(room_for(count)))
    }

    /// It never waits, not even for a lock that a `fork` has left behind.
    fn try_lock<T: Float>(&self) -> Option<MutexGuard<'_, Vec<Slot<T>>>> {
        let both: [&dyn Any; 2] = [&self.0, &self.1];
        both.into_iter().find_map(<dyn Any>::downcast_ref::<Mutex<_>>)?.try_lock().ok()
    }
}

/// There is none for a few segments, or if the system has no memory. A call then only takes longer.
fn room_for<T>(segments: usize) -> Vec<Slot<T>> {
    let len = if segments > FEW_SLOTS { most_slots(segments) } else { 0 };
    vec_with_room(len).unwrap_or_default()
}

fn most_slots(segments: usize) -> usize {
    segments.next_power_of_two().min(MOST_SLOTS)
}

/// Each segment has one slot, by its index.
pub struct SegmentCache<T> {
    few: [Slot<T>; FEW_SLOTS],
    /// Unless it is empty, it takes the place of `few`. Its length is a power of two.
    many: Vec<Slot<T>>,
    /// The index of the segment that was used last.
    latest: usize,
    /// How often terms were made.
    made: usize,
    /// Whether the memory for `many` is its own, and not the trajectory's [`SpareSlots`].
    allocates: bool,
}

impl<T: Float> SegmentCache<T> {
    #[inline(always)]
    pub fn new(allocates: bool) -> Self {
        Self { few: [None; _], many: Vec::new(), latest: 0, made: 0, allocates }
    }

    /// Gets more slots, once it has made as many terms as it can hold. Clearing the new slots then takes less time
    /// than those terms took.
    #[inline(never)]
    pub fn make_room_for(&mut self, path: &Trajectory) {
        let (len, segments) = (self.many.len().max(FEW_SLOTS), path.segments.len());
        let wanted = most_slots(segments).min(8 * len);
        if self.made < len || wanted <= len {
            return;
        }
        if self.many.capacity() == 0 {
            if self.allocates {
                self.many = room_for(segments);
            } else if let Some(mut spare) = path.segments.spare_slots.try_lock() {
                self.many = std::mem::take(&mut *spare);
            }
        }
        self.many.clear();
        if wanted <= self.many.capacity() {
            self.many.resize(wanted, None);
        }
    }

    /// Gives the trajectory its memory back.
    #[inline(never)]
    pub fn finish(&mut self, path: &Trajectory) {
        if !self.allocates
            && self.many.capacity() > 0
            && let Some(mut spare) = path.segments.spare_slots.try_lock()
        {
            *spare = std::mem::take(&mut self.many);
        }
    }

    /// The segment that `stamp` belongs to. Mostly that is the latest one, or the next.
    #[inline(always)]
    pub fn find(&mut self, path: &Trajectory, clock: &Clock, stamp: f64) -> &SegmentTerms<T> {
        if self.holds(self.latest + 1, stamp) {
            self.latest += 1;
            return self.latest_terms();
        }
        self.find_near(path, clock, stamp, self.latest)
    }

    /// The same, where it is most likely the segment at `guess`.
    #[inline(always)]
    pub fn find_near(
        &mut self,
        path: &Trajectory,
        clock: &Clock,
        stamp: f64,
        guess: usize,
    ) -> &SegmentTerms<T> {
        self.latest =
            if self.holds(guess, stamp) { guess } else { self.search(path, clock, stamp) };
        self.latest_terms()
    }

    #[inline(always)]
    fn latest_terms(&mut self) -> &SegmentTerms<T> {
        &self.slot(self.latest).as_ref().expect("the slot was filled").1
    }

    #[inline(always)]
    fn holds(&mut self, index: usize, stamp: f64) -> bool {
        let is_in = |[least, greatest]: [f64; 2]| (least <= stamp) & (stamp <= greatest);
        self.slot(index).as_ref().is_some_and(|(_, segment)| is_in(segment.stamps))
    }

    #[inline(always)]
    fn slot(&mut self, index: usize) -> &mut Slot<T> {
        let slots = if self.many.is_empty() { &mut self.few[..] } else { &mut self.many };
        &mut slots[index & (slots.len() - 1)]
    }

    /// Returns the index of the stamp's segment, whose slot then holds it.
    #[inline(never)]
    fn search(&mut self, path: &Trajectory, clock: &Clock, stamp: f64) -> usize {
        let index = path.segments.find(clock, stamp);
        let slot = self.slot(index);
        if slot.as_ref().is_none_or(|(held, _)| *held != index) {
            *slot = Some((index, path.terms(index, clock)));
            self.made += 1;
        }
        index
    }
}
