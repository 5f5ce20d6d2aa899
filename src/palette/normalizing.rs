//! The step before a linear blend that makes each vertex's weights add up to 1.

use std::array::from_fn;

use crate::layout::{Numbers, Scratch, TILE};
use crate::simd::{Lanes, Task};
use crate::{Backend, Float};

/// Takes `len` vertices off the sets, and returns sets that begin with those. A `normalizer` changes their weights.
#[inline(always)]
pub fn next_sets<'a: 'b, 'b, T: Float, const SETS: usize>(
    sets: &mut [[Numbers<'a>; 2]; SETS],
    normalizer: Option<&'b mut Normalizer<T, SETS>>,
    len: usize,
    backend: Backend,
) -> [[Numbers<'b>; 2]; SETS] {
    let front = *sets;
    sets.iter_mut().flatten().for_each(|numbers| numbers.skip(len));
    normalizer.map_or(front, |normalizer| normalizer.normalized(&front, len, backend))
}

/// Holds the new weights of a tile.
pub struct Normalizer<T, const SETS: usize> {
    /// The place of the identity in the palette.
    identity: u32,
    weights: [[T; TILE]; SETS],
    sums: [T; TILE],
    /// The first set's joints, for a tile that has a vertex without weight.
    joints: Option<[u32; TILE]>,
    scratch: [Scratch; 2],
}

impl<T: Float, const SETS: usize> Normalizer<T, SETS> {
    #[inline(never)]
    pub fn new(identity: usize) -> Self {
        let (weights, sums) = bytemuck::Zeroable::zeroed();
        Self { identity: identity as u32, weights, sums, joints: None, scratch: [None; 2] }
    }

    /// The first `len` vertices of the sets, with each weight divided by its vertex's sum. A vertex whose
    /// sum is 0 gets the identity as its only joint. No set may have more than a [`TILE`] of weights for them.
    #[inline(never)]
    fn normalized<'a: 'b, 'b>(
        &'b mut self,
        sets: &[[Numbers<'a>; 2]; SETS],
        len: usize,
        backend: Backend,
    ) -> [[Numbers<'b>; 2]; SETS] {
        let (mut joints, widths) = (sets.map(|[joints, _]| joints), sets.map(|set| set[0].width));
        let has_weightless = backend.enter(Dividing { normalizer: self, sets, len });
        if has_weightless {
            let room = self.joints.get_or_insert([0; TILE]);
            let patched = joints[0].take(len, &mut self.scratch[0]).indices(room);
            for vertex in (0..len).filter(|&vertex| self.sums[vertex] == T::default()) {
                for (weights, width) in self.weights.iter_mut().zip(widths) {
                    weights[vertex * width..][..width].fill(T::default());
                }
                let first = vertex * widths[0];
                (patched[first], self.weights[0][first]) = (self.identity, T::nearest(1.0));
            }
            joints[0] = Numbers::of_indices(patched, widths[0]);
        }
        from_fn(|set| {
            [joints[set], Numbers::of_floats(&self.weights[set][..len * widths[set]], widths[set])]
        })
    }
}

/// Sets the sums and the weights, and returns whether a sum is 0. It is plain loops, compiled for each width of vector.
struct Dividing<'a, 'b, T, const SETS: usize> {
    normalizer: &'a mut Normalizer<T, SETS>,
    sets: &'a [[Numbers<'b>; 2]; SETS],
    len: usize,
}

impl<T: Float, const SETS: usize> Task for Dividing<'_, '_, T, SETS> {
    type Float = T;
    type Output = bool;

    #[inline(always)]
    fn run<V: Lanes>(self, _: V::Isa) -> bool {
        self.run_scalar()
    }

    #[inline(always)]
    fn run_scalar(self) -> bool {
        let Normalizer { weights, sums, scratch: [packed, floats], .. } = self.normalizer;
        let sums = &mut sums[..self.len];
        sums.fill(T::default());
        for (&[_, mut given], weights) in self.sets.iter().zip(&mut *weights) {
            let weights = &mut weights[..self.len * given.width];
            weights.copy_from_slice(given.take(self.len, packed).weights(floats));
            // The sets of glTF get loops that are unrolled.
            if given.width == 4 {
                add_up(weights, 4, sums)
            } else {
                add_up(weights, given.width, sums)
            }
        }
        for ([_, given], weights) in self.sets.iter().zip(weights) {
            if given.width == 4 {
                divide(weights, 4, sums)
            } else {
                divide(weights, given.width, sums)
            }
        }
        sums.iter().fold(false, |any, &sum| any | (sum == T::default()))
    }
}

#[inline(always)]
fn add_up<T: Float>(weights: &[T], width: usize, sums: &mut [T]) {
    for (row, sum) in weights.chunks_exact(width).zip(sums) {
        *sum = row.iter().fold(*sum, |sum, &weight| sum + weight);
    }
}

#[inline(always)]
fn divide<T: Float>(weights: &mut [T], width: usize, sums: &[T]) {
    for (row, &sum) in weights.chunks_exact_mut(width).zip(sums) {
        row.iter_mut().for_each(|weight| *weight = *weight / sum);
    }
}
