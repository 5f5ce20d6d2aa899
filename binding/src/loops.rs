//! Which of the library's direct loops a binding compiles. Every other pair of layouts goes through tiles.
//!
//! A binding holds each of them for every kernel and precision, so it takes only those that its users need. Each
//! set here tries its own pairs, and leaves the rest to the next smaller set.

use affinery::arithmetic::Arithmetic;
use affinery::meaning::Maps;
use affinery::{Batch, Destination, Error, Float, Source};

use crate::attribute::Layout::{Fields, Packed, Planes};
use crate::attribute::{Attribute, with_destination, with_source};
use crate::pair::Pair;

/// A batch of one attribute, with one matrix or many.
pub trait AttributeBatch<T: Float, const I: usize, const O: usize> {
    fn between(
        &self,
        source: impl Source<T, I>,
        destination: impl Destination<T, O>,
    ) -> Result<(), Error>;
    fn in_place(&self, data: impl Destination<T, O>) -> Result<(), Error>;
}

pub trait Loops {
    /// The set for work that mostly goes from one packed array to another, or gains little from a direct loop: homogeneous
    /// coordinates, and dual quaternions.
    type PackedOnly: Loops;
    /// The set between `f32` and `f64` for all but points, which take this set itself.
    type ForMixed: Loops;
    /// The set for many matrices, unless finding a vertex's matrix takes so long that direct loops gain nothing.
    type ForMany: Loops;

    /// Returns how many vertices did not fit the destination.
    ///
    /// # Safety
    ///
    /// The sides have `I` and `O` components, under the contract of [`Job::run`](crate::Job::run).
    unsafe fn run<T: Float, const I: usize, const O: usize>(
        batch: &impl AttributeBatch<T, I, O>,
        pair: &Pair,
    ) -> Result<usize, Error>;

    /// From one precision to the other, if it has a direct loop for these layouts.
    ///
    /// # Safety
    ///
    /// As `run`. The source is plainly floats of `S`, and the destination of `D`.
    #[inline(always)]
    unsafe fn run_mixed<S: Float, D: Float, const I: usize, const O: usize>(
        _: &Batch<impl Maps<I, O>, impl Arithmetic>,
        _: &Pair,
    ) -> Option<Result<(), Error>> {
        None
    }
}

/// Nothing but the stages.
pub struct TilesOnly;

/// The same, with many matrices too, and with no form of its own for a call in place. It is for a module that is downloaded.
pub struct Smallest;

/// From packed floats to packed floats.
pub struct PackedFloats;

/// Also planes to planes, and fields to fields. Packed floats count as fields beside those.
pub struct LikeLayouts;

/// Any pair of layouts, as NumPy's slices and transposes make them. Those loops also spare any other job one stage.
pub struct ArrayViews;

impl Loops for TilesOnly {
    type PackedOnly = Self;
    type ForMixed = TilesOnly;
    type ForMany = LikeLayouts;

    #[inline(never)]
    unsafe fn run<T: Float, const I: usize, const O: usize>(
        batch: &impl AttributeBatch<T, I, O>,
        Pair { source, destination }: &Pair,
    ) -> Result<usize, Error> {
        // SAFETY: the caller vouches for both sides, and there is a source only if it is not the destination.
        unsafe {
            let mut to = destination.staged_mut()?;
            if source.is(destination) {
                batch.in_place(&mut to)
            } else {
                batch.between(source.staged()?, &mut to)
            }?;
            Ok(to.clamped())
        }
    }
}

impl Loops for Smallest {
    type PackedOnly = Self;
    type ForMixed = Self;
    type ForMany = Self;

    #[inline(always)]
    unsafe fn run<T: Float, const I: usize, const O: usize>(
        batch: &impl AttributeBatch<T, I, O>,
        Pair { source, destination }: &Pair,
    ) -> Result<usize, Error> {
        // SAFETY: the caller vouches for both sides. A tile is read whole before it is written, so they may be the same.
        let (from, mut to) = unsafe { (source.staged()?, destination.staged_mut()?) };
        batch.between(from, &mut to).map(|()| to.clamped())
    }
}

impl Loops for PackedFloats {
    type PackedOnly = Self;
    type ForMixed = TilesOnly;
    type ForMany = LikeLayouts;

    #[inline(always)]
    unsafe fn run<T: Float, const I: usize, const O: usize>(
        batch: &impl AttributeBatch<T, I, O>,
        pair @ Pair { source, destination }: &Pair,
    ) -> Result<usize, Error> {
        // SAFETY: as above, and each layout takes its own method.
        unsafe {
            match layouts::<T>(pair) {
                Some((Packed, Packed)) if source.is(destination) => {
                    batch.in_place(destination.packed_mut())
                }
                Some((Packed, Packed)) => batch.between(source.packed(), destination.packed_mut()),
                _ => return TilesOnly::run(batch, pair),
            }
        }
        .map(|()| 0)
    }
}

impl Loops for LikeLayouts {
    type PackedOnly = PackedFloats;
    type ForMixed = TilesOnly;
    type ForMany = LikeLayouts;

    #[inline(always)]
    unsafe fn run<T: Float, const I: usize, const O: usize>(
        batch: &impl AttributeBatch<T, I, O>,
        pair @ Pair { source, destination }: &Pair,
    ) -> Result<usize, Error> {
        // SAFETY: as above.
        unsafe {
            match layouts::<T>(pair) {
                Some((Planes, Planes)) if source.is(destination) => {
                    batch.in_place(destination.planes_mut())
                }
                Some((Planes, Planes)) => batch.between(source.planes(), destination.planes_mut()),
                Some((Fields, Fields)) if source.is(destination) => {
                    batch.in_place(destination.fields_mut())
                }
                Some((Fields, Fields | Packed) | (Packed, Fields)) => {
                    batch.between(source.fields(), destination.fields_mut())
                }
                _ => return PackedFloats::run(batch, pair),
            }
        }
        .map(|()| 0)
    }

    #[inline(always)]
    unsafe fn run_mixed<S: Float, D: Float, const I: usize, const O: usize>(
        batch: &Batch<impl Maps<I, O>, impl Arithmetic>,
        Pair { source, destination }: &Pair,
    ) -> Option<Result<(), Error>> {
        // SAFETY: as above.
        Some(unsafe {
            match (source.layout, destination.layout) {
                (Packed, Packed) => {
                    batch.apply_mixed(source.packed::<S, I>(), destination.packed_mut::<D, O>())
                }
                (Planes, Planes) => {
                    batch.apply_mixed(source.planes::<S, I>(), destination.planes_mut::<D, O>())
                }
                (Planes, _) | (_, Planes) => return None,
                _ => batch.apply_mixed(source.fields::<S, I>(), destination.fields_mut::<D, O>()),
            }
        })
    }
}

impl Loops for ArrayViews {
    type PackedOnly = Self;
    type ForMixed = Self;
    type ForMany = LikeLayouts;

    #[inline(always)]
    unsafe fn run<T: Float, const I: usize, const O: usize>(
        batch: &impl AttributeBatch<T, I, O>,
        pair @ Pair { source, destination }: &Pair,
    ) -> Result<usize, Error> {
        // SAFETY: as above. Sides in two layouts are never the same.
        unsafe {
            match layouts::<T>(pair) {
                Some((Fields, Packed)) => batch.between(source.fields(), destination.packed_mut()),
                Some((Fields, Planes)) => batch.between(source.fields(), destination.planes_mut()),
                Some((Packed, Fields)) => batch.between(source.packed(), destination.fields_mut()),
                Some((Packed, Planes)) => batch.between(source.packed(), destination.planes_mut()),
                Some((Planes, Fields)) => batch.between(source.planes(), destination.fields_mut()),
                Some((Planes, Packed)) => batch.between(source.planes(), destination.packed_mut()),
                Some(_) => return LikeLayouts::run(batch, pair),
                None => return with_one_stage(batch, pair),
            }
        }
        .map(|()| 0)
    }

    #[inline(always)]
    unsafe fn run_mixed<S: Float, D: Float, const I: usize, const O: usize>(
        batch: &Batch<impl Maps<I, O>, impl Arithmetic>,
        Pair { source, destination }: &Pair,
    ) -> Option<Result<(), Error>> {
        // SAFETY: as above.
        Some(unsafe {
            with_source!(source, S, I, |from| {
                with_destination!(destination, D, O, |to| batch.apply_mixed(from, to))
            })
        })
    }
}

/// For a pair of which at most one side is plainly floats of `T`.
///
/// # Safety
///
/// As [`Loops::run`].
#[inline(always)]
unsafe fn with_one_stage<T: Float, const I: usize, const O: usize>(
    batch: &impl AttributeBatch<T, I, O>,
    pair @ Pair { source, destination }: &Pair,
) -> Result<usize, Error> {
    let layout = |side: &Attribute| side.is_plainly::<T>().then_some(side.layout);
    // SAFETY: the caller vouches for both sides, and each layout takes its own method. Sides that differ in their
    // format or by indices are never the same.
    unsafe {
        match (layout(source), layout(destination)) {
            (_, Some(Packed)) => {
                batch.between(source.staged()?, destination.packed_mut()).map(|()| 0)
            }
            (Some(Packed), _) => {
                let mut to = destination.staged_mut()?;
                batch.between(source.packed(), &mut to).map(|()| to.clamped())
            }
            _ => TilesOnly::run(batch, pair),
        }
    }
}

/// Those of both sides, if both are plainly floats of `T`.
#[inline(always)]
fn layouts<T: Float>(
    Pair { source, destination }: &Pair,
) -> Option<(crate::Layout, crate::Layout)> {
    (source.is_plainly::<T>() && destination.is_plainly::<T>())
        .then_some((source.layout, destination.layout))
}

/// Evaluates to the result of `MoveTogether`, for two batches that have the library's calls for two and for three
/// attributes. Those of one matrix and of many have no trait in common.
macro_rules! move_together {
    ($two:expr, $three:expr, $float:ty, $pairs:expr, $clamped:expr) => {{
        match $pairs {
            [a, b] if $crate::loops::are_packed_and_apart::<$float>([a, b]) => {
                let sources = (a.source.packed::<$float, 3>(), b.source.packed());
                $two.apply(sources, (a.destination.packed_mut(), b.destination.packed_mut()))?;
            }
            [a, b] => {
                let mut to =
                    (a.destination.staged_mut::<$float, 3>()?, b.destination.staged_mut()?);
                $two.apply((a.source.staged()?, b.source.staged()?), (&mut to.0, &mut to.1))?;
                *$clamped = [to.0.clamped(), to.1.clamped(), 0];
            }
            [a, b, c] => {
                let mut to =
                    (a.destination.staged_mut::<$float, 3>()?, b.destination.staged_mut()?);
                let mut tangents = c.destination.staged_mut()?;
                let sources = (a.source.staged()?, b.source.staged()?, c.source.staged()?);
                $three.apply(sources, (&mut to.0, &mut to.1, &mut tangents))?;
                *$clamped = [to.0.clamped(), to.1.clamped(), tangents.clamped()];
            }
            _ => return Err($crate::work::UNSUITED),
        }
        Ok(0)
    }};
}
pub(crate) use move_together;

/// The same for `MoveAndBound`, which also has a batch for points alone. All of it goes through tiles.
macro_rules! move_and_bound {
    ($one:expr, $two:expr, $three:expr, $float:ty, $pairs:expr, $clamped:expr, $bounds:expr) => {{
        let [a, others @ ..] = $pairs else { return Err($crate::work::UNSUITED) };
        let (from, mut to) = (a.source.staged::<$float, 3>()?, a.destination.staged_mut()?);
        let found = match others {
            [] => $one.apply_with_bounds(from, &mut to)?,
            [b, tangents @ ..] => {
                let (normals, mut turned) = (b.source.staged()?, b.destination.staged_mut()?);
                let found = if let [c] = tangents {
                    let (sources, mut last) =
                        ((from, normals, c.source.staged()?), c.destination.staged_mut()?);
                    let found =
                        $three.apply_with_bounds(sources, (&mut to, &mut turned, &mut last))?;
                    $clamped[2] = last.clamped();
                    found
                } else {
                    $two.apply_with_bounds((from, normals), (&mut to, &mut turned))?
                };
                $clamped[1] = turned.clamped();
                found
            }
        };
        ($clamped[0], *$bounds) = (to.clamped(), $crate::work::widened(found));
        Ok(0)
    }};
}
pub(crate) use move_and_bound;

pub(crate) fn are_packed_and_apart<T: Float>(pairs: [&Pair; 2]) -> bool {
    pairs.into_iter().all(|pair| {
        layouts::<T>(pair) == Some((Packed, Packed)) && !pair.source.is(&pair.destination)
    })
}
