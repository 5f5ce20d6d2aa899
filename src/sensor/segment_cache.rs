//! The terms of the segments that a thread has met in one call. Making them takes as long as moving a hundred points.

use super::Trajectory;
use super::clock::Clock;
use crate::Float;
use crate::kernel::pose::SegmentTerms;

/// So many are kept on the stack: those of a tenth of a second, at 1,000 poses a second.
const FEW_SLOTS: usize = 128;

/// For stamps that jump about, up to so many are kept on the heap. That is 3.4 MiB in `f32`.
const MOST_SLOTS: usize = 1 << 14;

/// A segment's index and its terms.
type Slot<T> = Option<(usize, SegmentTerms<T>)>;

/// Each segment has one slot, by its index.
pub struct SegmentCache<T> {
    few: [Slot<T>; FEW_SLOTS],
    /// Unless it is empty, it takes the place of `few`. Its length is a power of two.
    many: Vec<Slot<T>>,
    /// The index of the segment that was used last.
    latest: usize,
    /// How often terms were made.
    made: usize,
}

impl<T: Float> SegmentCache<T> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { few: [None; _], many: Vec::new(), latest: 0, made: 0 }
    }

    /// Gets more slots, once it has made as many terms as it can hold. So clearing them takes no longer than that did.
    /// Without the memory for them, the call only takes longer.
    #[inline(never)]
    pub fn make_room_for(&mut self, path: &Trajectory) {
        let (len, mut slots) = (self.many.len().max(FEW_SLOTS), Vec::new());
        let wanted = path.segments.len().next_power_of_two().min(MOST_SLOTS).min(8 * len);
        if self.made >= len && wanted > len && slots.try_reserve_exact(wanted).is_ok() {
            slots.resize(wanted, None);
            self.many = slots;
        }
    }

    /// The segment that `stamp` belongs to. Mostly that is the latest one, or the next.
    #[inline(always)]
    pub fn find(&mut self, path: &Trajectory, clock: &Clock, stamp: f64) -> &SegmentTerms<T> {
        let guess = self.latest + usize::from(self.holds(self.latest + 1, stamp));
        self.find_near(path, clock, stamp, guess)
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
