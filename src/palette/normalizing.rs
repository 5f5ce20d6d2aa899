//! The step before a linear blend that makes each vertex's weights add up to 1.

use std::array::from_fn;

use crate::layout::{Numbers, Scratch, TILE};
use crate::simd::{Lanes, MAX_WIDTH, Single, Task, for_each_component, unrolled};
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
    /// For each set, to pack and to convert its numbers.
    scratch: [[Scratch; 2]; SETS],
}

impl<T: Float, const SETS: usize> Normalizer<T, SETS> {
    #[inline(never)]
    pub fn new(identity: usize) -> Self {
        let (weights, sums) = bytemuck::Zeroable::zeroed();
        Self { identity: identity as u32, weights, sums, joints: None, scratch: [[None; 2]; SETS] }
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
            let patched = joints[0].take(len, &mut self.scratch[0][0]).indices(room);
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

/// Sets the sums and the weights, and returns whether a sum is 0.
struct Dividing<'a, 'b, T, const SETS: usize> {
    normalizer: &'a mut Normalizer<T, SETS>,
    sets: &'a [[Numbers<'b>; 2]; SETS],
    len: usize,
}

impl<T: Float, const SETS: usize> Task for Dividing<'_, '_, T, SETS> {
    type Float = T;
    type Output = bool;

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) -> bool {
        let Normalizer { weights, sums, scratch, .. } = self.normalizer;
        let (sums, mut given) = (&mut sums[..self.len], [&[][..]; SETS]);
        sums.fill(T::default());
        for ((&[_, mut set], [packed, floats]), given) in
            self.sets.iter().zip(scratch).zip(&mut given)
        {
            *given = set.take(self.len, packed).weights(floats);
            add_up::<V>(isa, given, set.width, sums);
        }
        for (([_, set], given), weights) in self.sets.iter().zip(given).zip(weights) {
            divide::<V>(isa, given, set.width, sums, weights);
        }
        sums.iter().fold(false, |any, &sum| any | (sum == T::default()))
    }

    fn run_scalar(self) -> bool {
        self.run::<Single<T>>(())
    }
}

/// How many of the first vertices are taken in blocks. That pays for the sets of glTF, which have four joints.
#[inline(always)]
fn in_blocks<V: Lanes>(width: usize, len: usize) -> usize {
    if width == 4 && V::WIDTH > 1 { len - len % V::WIDTH } else { 0 }
}

#[inline(always)]
fn add_up<V: Lanes>(isa: V::Isa, weights: &[V::Float], width: usize, sums: &mut [V::Float]) {
    let done = in_blocks::<V>(width, sums.len());
    for (rows, sums) in
        weights.chunks_exact(4 * V::WIDTH).zip(sums[..done].chunks_exact_mut(V::WIDTH))
    {
        let [a, b, c, d] = V::from_flat_rows(isa, rows);
        (V::from_slice(isa, sums) + a + b + c + d).write_to(sums);
    }
    for (row, sum) in weights[done * width..].chunks_exact(width).zip(&mut sums[done..]) {
        *sum = row.iter().fold(*sum, |sum, &weight| sum + weight);
    }
}

#[inline(always)]
fn divide<V: Lanes>(
    isa: V::Isa,
    weights: &[V::Float],
    width: usize,
    sums: &[V::Float],
    shares: &mut [V::Float],
) {
    let done = in_blocks::<V>(width, sums.len());
    let blocks = weights.chunks_exact(4 * V::WIDTH).zip(shares.chunks_exact_mut(4 * V::WIDTH));
    for ((weights, shares), sums) in blocks.zip(sums[..done].chunks_exact(V::WIDTH)) {
        for_each_component!(part < 4, {
            let (first, mut divisors) = (part * V::WIDTH, [V::Float::default(); MAX_WIDTH]);
            unrolled!(lane < V::WIDTH, divisors[lane] = sums[(first + lane) / 4]);
            let quotients = V::from_slice(isa, &weights[first..]) / V::from_array(isa, &divisors);
            quotients.write_to(&mut shares[first..]);
        });
    }
    let rows = weights.chunks_exact(width).zip(shares.chunks_exact_mut(width)).zip(sums).skip(done);
    for ((weights, shares), &sum) in rows {
        shares.iter_mut().zip(weights).for_each(|(share, &weight)| *share = weight / sum);
    }
}
