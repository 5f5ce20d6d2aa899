//! Morph targets whose precision is known at run time.

use affinery::{Backend, Encoded, Error, Float, MorphTarget, MorphTargets, NumberType, Threads};

use crate::attribute::Attribute;
use crate::numbers::NumberRows;
use crate::pair::Pair;
use crate::work::UNSUITED;

pub enum AnyMorphTargets {
    Single(MorphTargets<f32>),
    Double(MorphTargets<f64>),
}

/// The deltas of one target, with their indices if it is sparse.
pub struct StoredTarget<'a> {
    pub deltas: Attribute<'a>,
    pub indices: Option<NumberRows<'a>>,
}

impl AnyMorphTargets {
    /// # Safety
    ///
    /// The deltas have three components. During the call they stay alive, and nothing writes them.
    #[inline(always)]
    pub unsafe fn new(
        precision: NumberType,
        vertex_count: usize,
        targets: &[StoredTarget],
    ) -> Result<Self, Error> {
        /// # Safety
        ///
        /// As around it.
        unsafe fn of<T: Float>(
            count: usize,
            targets: &[StoredTarget],
        ) -> Result<MorphTargets<T>, Error> {
            let opened = targets.iter().map(|StoredTarget { deltas, indices }| {
                // SAFETY: the caller vouches for the deltas.
                let deltas = unsafe { deltas.staged() }?;
                indices.map_or(Ok(MorphTarget::dense(deltas)), |it| it.sparse_target(deltas))
            });
            MorphTargets::from_targets(count, &opened.collect::<Result<Vec<_>, _>>()?)
        }
        // SAFETY: the two have one contract.
        unsafe {
            match precision {
                NumberType::F32 => of(vertex_count, targets).map(Self::Single),
                _ => of(vertex_count, targets).map(Self::Double),
            }
        }
    }
}

/// Morph targets, and a weight for each.
#[derive(Clone, Copy)]
pub enum Blend<'a> {
    Single(&'a MorphTargets<f32>, &'a [f32]),
    Double(&'a MorphTargets<f64>, &'a [f64]),
}

impl<'a> Blend<'a> {
    pub(crate) fn added_to<T: Float, const N: usize>(
        self,
        rest: Encoded<'a, T, N>,
    ) -> Result<Encoded<'a, T, N>, Error> {
        match self {
            Self::Single(targets, weights) => targets.blend_encoded(rest, weights),
            // The npm package has no such blend, and would link its loops.
            Self::Double(..) if cfg!(affinery_small) => Err(UNSUITED),
            Self::Double(targets, weights) => targets.blend_encoded(rest, weights),
        }
    }
}

/// Stores a source, with any morph targets added, and moves nothing. Returns how many vertices did not fit.
///
/// # Safety
///
/// Both sides have the same number of components, under the contract of [`Job::run`](crate::Job::run).
#[inline(always)]
pub unsafe fn copy(pair: &Pair, threads: Threads) -> Result<usize, Error> {
    /// # Safety
    ///
    /// As around it, for `N` components.
    unsafe fn of<T: Float, const N: usize>(pair: &Pair, threads: Threads) -> Result<usize, Error> {
        // SAFETY: the caller vouches for both sides.
        let (from, mut to) =
            unsafe { (pair.source.staged::<T, N>()?, pair.destination.staged_mut()?) };
        from.copy_to(&mut to, Backend::best(), threads).map(|()| to.clamped())
    }
    let copy = match (pair.precision(), pair.source.components) {
        (NumberType::F32, 3) => of::<f32, 3>,
        (NumberType::F32, _) => of::<f32, 4>,
        (_, 3) => of::<f64, 3>,
        _ => of::<f64, 4>,
    };
    // SAFETY: the two have one contract.
    unsafe { copy(pair, threads) }
}
