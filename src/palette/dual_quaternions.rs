//! Dual quaternion skinning: the joints of each vertex are blended as screws, and the blend becomes its matrix.
//!
//! Each lane has a vertex, and gathers its joints from a table of the palette. A first pass over the joints finds the
//! heaviest, and a second adds them up. The sums of a tile are stored as planes, and a loop of its own turns those into
//! matrices. As one loop, the two would be too long for the CPU to overlap one block with the next. Each attribute then
//! moves by the matrices, as under a linear blend.

use bytemuck::Zeroable;

use super::findings::farthest;
use super::gathering::Computed;
use super::influences::BlendScratch;
use super::planes::{MatrixPlanes, PLANE_TILE, load_planes, store_planes};
use super::skin::MOST_JOINTS;
use super::tiles::{AttributeStreams, FindMatrices, Tiles};
use super::{MatrixSource, Palette};
use crate::kernel::dual_quaternion::{Heaviest, add_weighted, matrix, normalizer_and_first_scale};
use crate::layout::{Numbers, TILE};
use crate::memory::reserve;
use crate::real::convert;
use crate::simd::{
    AlignedMatrix, Gather, Lanes, Length, MAX_WIDTH, Task, align_frame, for_each_component,
    unrolled,
};
use crate::transform::{DualQuaternion, Matrix};
use crate::{Backend, Error, Float, Transform, reference};

/// The rows of a joint's entry in the table, and of the planes while they hold sums. The last has only the scale.
const REAL: usize = 0;
const DUAL: usize = 1;
const SCALE: usize = 2;

/// The matrix source of [`dual_quaternion`](super::BoundMatrices::dual_quaternion).
#[derive(Clone, Copy, Debug)]
pub struct DualQuaternionSkin<'a, T = f32> {
    palette: &'a Palette<T>,
    table: &'a [AlignedMatrix<T>],
    /// Each set is joints and their weights.
    first_set: [Numbers<'a>; 2],
    second_set: Option<[Numbers<'a>; 2]>,
}

impl<'a, T: Float> DualQuaternionSkin<'a, T> {
    pub(super) fn new(palette: &'a Palette<T>, sets: &[[Numbers<'a>; 2]]) -> Result<Self, Error> {
        let table = palette.dual_quaternions.get_or_fill(|table| {
            table.clear();
            reserve(table, palette.points.len())?;
            // As among the matrices, the identity follows the joints.
            for index in 0..palette.points.len() {
                let joint = palette.get(index).unwrap_or(Transform::IDENTITY);
                let DualQuaternion { real, dual, scale } = DualQuaternion::nearest(joint)
                    .map_err(|fault| Error::JointNotRigid { index, fault })?;
                table.push(AlignedMatrix([real, dual, [scale; 4], [0.0; 4]].map(convert)));
            }
            Ok::<(), Error>(())
        })?;
        Ok(Self { palette, table, first_set: sets[0], second_set: sets.get(1).copied() })
    }
}

impl<T: Float> MatrixSource for DualQuaternionSkin<'_, T> {}

impl<T: Float> FindMatrices for DualQuaternionSkin<'_, T> {
    type Float = T;

    const COST: usize = 6000;

    fn fit(self, len: usize) -> Result<Self, Error> {
        Error::check_count("vertices, as many as have joints", self.first_set[0].count, len)
            .map(|()| self)
    }

    fn farthest_matrix(&self) -> Matrix {
        farthest(self.palette.matrices())
    }

    fn skip(&mut self, count: usize) {
        let numbers = self.first_set.iter_mut().chain(self.second_set.iter_mut().flatten());
        numbers.for_each(|numbers| numbers.skip(count));
    }

    fn feed<K: Copy, S: AttributeStreams<K>>(mut self, tiles: &mut Tiles<K, S>) {
        let (mut planes, mut scratch) =
            (MatrixPlanes::zeroed(), [BlendScratch::new(), BlendScratch::new()]);
        while let Some(len) = tiles.next_len(PLANE_TILE) {
            self.blend(len, &mut scratch, &mut planes, tiles.plan.backend);
            tiles.apply(len, &Computed(&planes));
        }
    }
}

impl<T: Float> DualQuaternionSkin<'_, T> {
    /// Takes the joints of a tile off the sets, as many at a time as the scratch buffers hold.
    #[inline(never)]
    fn blend(
        &mut self,
        len: usize,
        scratch: &mut [BlendScratch; 2],
        planes: &mut MatrixPlanes<T>,
        backend: Backend,
    ) {
        let most = TILE / self.widths().into_iter().fold(1, usize::max) / MAX_WIDTH * MAX_WIDTH;
        for start in (0..len).step_by(most) {
            backend.enter(Blending {
                skin: self,
                scratch,
                start,
                len: most.min(len - start),
                planes,
            });
        }
        if backend != Backend::SCALAR {
            backend.enter(SumsToMatrices { planes, len });
        }
    }

    /// The joints of a vertex in each set.
    #[inline(always)]
    fn widths(&self) -> [usize; 2] {
        [self.first_set[0].width, self.second_set.map_or(0, |set| set[0].width)]
    }
}

/// The joints and weights of some vertices.
#[derive(Clone, Copy)]
struct Set<'a, T> {
    joints: Gather<'a, T>,
    weights: &'a [T],
}

impl<'a, T: Float> Set<'a, T> {
    #[inline(always)]
    fn unpack(
        table: &'a [AlignedMatrix<T>],
        numbers: &'a mut [Numbers; 2],
        len: usize,
        scratch: &'a mut BlendScratch,
    ) -> Self {
        let (indices, weights) = scratch.unpack(numbers, len, table.len());
        Self { joints: Gather::new(table, indices), weights }
    }

    /// Those of the block that begins at vertex `first`, where each vertex has `width` joints.
    #[inline(always)]
    fn block<V: Lanes>(self, first: usize, width: usize) -> Self {
        let (start, len) = (first * width, V::WIDTH * width);
        Self { joints: self.joints.part(start, len), weights: &self.weights[start..][..len] }
    }

    /// Sets a vector of weights for each of the `width` joints.
    #[inline(always)]
    fn load_weights<V: Lanes<Float = T>>(self, isa: V::Isa, width: usize, weights: &mut [V]) {
        if width == 4 {
            return weights[..4].copy_from_slice(&V::from_flat_rows(isa, self.weights));
        }
        for place in 0..width {
            let mut lanes: [T; MAX_WIDTH] = Zeroable::zeroed();
            unrolled!(lane < V::WIDTH, lanes[lane] = self.weights[lane * width + place]);
            weights[place] = V::from_array(isa, &lanes);
        }
    }

    /// A row of each vertex's joint at `place`.
    #[inline(always)]
    fn row<V: Lanes<Float = T>>(
        self,
        isa: V::Isa,
        width: usize,
        place: usize,
        row: usize,
    ) -> [V; 4] {
        let mut rows: [[T; 4]; MAX_WIDTH] = Zeroable::zeroed();
        unrolled!(lane < V::WIDTH, rows[lane] = self.joints.entry(lane * width + place).0[row]);
        V::from_rows(isa, &rows)
    }
}

/// Takes `len` vertices off the sets, and stores their sums in the planes from `start` on. The scalar reference stores
/// their matrices.
struct Blending<'a, 'b, T> {
    skin: &'a mut DualQuaternionSkin<'b, T>,
    scratch: &'a mut [BlendScratch; 2],
    start: usize,
    len: usize,
    planes: &'a mut MatrixPlanes<T>,
}

impl<'a, T: Float> Blending<'a, '_, T> {
    /// Without a second set, the first stands in its place.
    #[inline(always)]
    fn unpack(self) -> ([Set<'a, T>; 2], &'a mut MatrixPlanes<T>) {
        let (DualQuaternionSkin { table, first_set, second_set, .. }, [first, second]) =
            (self.skin, self.scratch);
        let first = Set::unpack(table, first_set, self.len, first);
        let Some(second_set) = second_set else { return ([first; 2], self.planes) };
        ([first, Set::unpack(table, second_set, self.len, second)], self.planes)
    }
}

impl<T: Float> Task for Blending<'_, '_, T> {
    type Float = T;
    type Output = ();

    const LENGTH: Length = Length::Any;

    #[inline(always)]
    fn count(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) {
        let (widths, start, len) = (self.skin.widths(), self.start, self.len);
        let (sets, planes) = self.unpack();
        // The sets of glTF get loops that know where each joint lies.
        match widths {
            [4, 0] => add_up::<V, 4>(isa, sets, [4, 0], start, len, planes),
            [4, 4] => add_up::<V, 8>(isa, sets, [4, 4], start, len, planes),
            _ => add_up::<V, { 2 * MOST_JOINTS }>(isa, sets, widths, start, len, planes),
        }
    }

    fn run_scalar(self) {
        let (widths, start, len) = (self.skin.widths(), self.start, self.len);
        let (sets, planes) = self.unpack();
        for vertex in 0..len {
            let joints = (0..widths[0] + widths[1]).map(|joint| {
                let (set, width, place) = locate(sets, widths, joint);
                (set.weights[vertex * width + place], set.joints.entry(vertex * width + place).0)
            });
            let rows = reference::blend_dual_quaternions(joints);
            for (plane, &entry) in planes.0.as_flattened_mut().iter_mut().zip(rows.as_flattened()) {
                plane[start + vertex] = entry;
            }
        }
    }
}

/// A vertex has `MOST` joints at most. The last block overlaps the one before it.
#[inline(always)]
fn add_up<V: Lanes, const MOST: usize>(
    isa: V::Isa,
    sets: [Set<V::Float>; 2],
    widths: [usize; 2],
    start: usize,
    len: usize,
    planes: &mut MatrixPlanes<V::Float>,
) {
    align_frame();
    let (zero, count) = (V::splat(isa, V::Float::default()), MOST.min(widths[0] + widths[1]));
    let (mut weights, mut reals) = ([zero; MOST], [[zero; 4]; MOST]);
    for next in (0..len).step_by(V::WIDTH) {
        let first = next.min(len - V::WIDTH);
        let sets = [sets[0].block::<V>(first, widths[0]), sets[1].block::<V>(first, widths[1])];
        for set in 0..2 {
            sets[set].load_weights(isa, widths[set], &mut weights[set * widths[0]..]);
        }
        let mut sum = weights[0];
        for joint in 1..count {
            sum = sum + weights[joint];
        }
        let (normalizer, mut scale) = normalizer_and_first_scale(isa, sum);
        for joint in 0..count {
            let (set, width, place) = locate(sets, widths, joint);
            reals[joint] = set.row(isa, width, place, REAL);
        }
        let mut heaviest = Heaviest::new(isa, weights[0], reals[0]);
        for joint in 1..count {
            heaviest.consider(weights[joint], reals[joint]);
        }
        let (mut real, mut dual) = ([zero; 4], [zero; 4]);
        for joint in 0..count {
            let (set, width, place) = locate(sets, widths, joint);
            let share = weights[joint] * normalizer;
            weights[joint] = heaviest.signed(share, reals[joint]);
            scale = scale + share * set.row::<V>(isa, width, place, SCALE)[0];
        }
        for joint in 0..count {
            let (set, width, place) = locate(sets, widths, joint);
            add_weighted(&mut real, weights[joint], reals[joint]);
            add_weighted(&mut dual, weights[joint], set.row(isa, width, place, DUAL));
        }
        let at = PLANE_TILE.min(start + first);
        store_planes(real, &mut planes.0[REAL], at);
        store_planes(dual, &mut planes.0[DUAL], at);
        scale.write_to(&mut planes.0[SCALE][0][at..]);
    }
}

/// The set that has a vertex's joint of this number, its width, and the joint's place in it.
#[inline(always)]
fn locate<S: Copy>(sets: [S; 2], widths: [usize; 2], joint: usize) -> (S, usize, usize) {
    if joint < widths[0] {
        (sets[0], widths[0], joint)
    } else {
        (sets[1], widths[1], joint - widths[0])
    }
}

/// Turns the first `len` sums into matrices, where they lie. The planes have room for a whole last block.
struct SumsToMatrices<'a, T> {
    planes: &'a mut MatrixPlanes<T>,
    len: usize,
}

impl<T: Float> Task for SumsToMatrices<'_, T> {
    type Float = T;
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) {
        let planes = &mut self.planes.0;
        for at in (0..self.len.min(PLANE_TILE)).step_by(V::WIDTH) {
            let (real, dual) =
                (load_planes(isa, &planes[REAL], at), load_planes(isa, &planes[DUAL], at));
            let rows = matrix(isa, real, dual, V::from_slice(isa, &planes[SCALE][0][at..]));
            for_each_component!(row < 3, store_planes(rows[row], &mut planes[row], at));
        }
    }

    fn run_scalar(self) {
        unreachable!("the scalar reference has stored matrices already")
    }
}
