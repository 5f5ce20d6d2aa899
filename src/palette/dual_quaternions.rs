//! Dual quaternion skinning: the joints of each vertex are blended as screws, and the blend becomes its matrix.
//!
//! Each lane has a vertex, and gathers its joints from a table of the palette. A first pass over the joints finds the
//! heaviest, and a second adds them up. The matrices of a tile are stored as planes, by which each attribute then moves
//! as under a linear blend.

use bytemuck::Zeroable;

use super::findings::farthest;
use super::gathering::Computed;
use super::influences::BlendScratch;
use super::planes::{MatrixPlanes, PLANE_TILE, store_planes};
use super::skin::MOST_JOINTS;
use super::tiles::{AttributeStreams, FindMatrices, Tiles};
use super::{MatrixSource, Palette};
use crate::kernel::dual_quaternion::{Blend, Survey};
use crate::layout::{Numbers, TILE};
use crate::memory::reserve;
use crate::real::convert;
use crate::simd::{
    AlignedMatrix, Gather, Lanes, Length, MAX_WIDTH, Task, align_frame, for_each_component,
    unrolled,
};
use crate::transform::{DualQuaternion, Matrix};
use crate::{Backend, Error, Float, Transform, reference};

/// The rows of a joint's entry in the table. The last holds only the scale.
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

    const COST: usize = 4500;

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
        [first_scratch, second_scratch]: &mut [BlendScratch; 2],
        planes: &mut MatrixPlanes<T>,
        backend: Backend,
    ) {
        let Self { table, first_set, second_set, .. } = self;
        let widths = [first_set[0].width, second_set.map_or(0, |set| set[0].width)];
        let most = TILE / widths[0].max(widths[1]) / MAX_WIDTH * MAX_WIDTH;
        for start in (0..len).step_by(most) {
            let len = most.min(len - start);
            let first = Set::unpack(table, first_set, len, first_scratch);
            let second = second_set
                .as_mut()
                .map_or(first, |set| Set::unpack(table, set, len, second_scratch));
            backend.enter(Blending { sets: [first, second], widths, start, len, planes });
        }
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

    /// Each vertex's weight for its joint at `place`.
    #[inline(always)]
    fn weight<V: Lanes<Float = T>>(self, isa: V::Isa, width: usize, place: usize) -> V {
        if width == 4 {
            let mut rows: [[T; 4]; MAX_WIDTH] = Zeroable::zeroed();
            unrolled!(lane < V::WIDTH, rows[lane] = self.weights.as_chunks().0[lane]);
            return V::from_rows(isa, &rows)[place];
        }
        let mut lanes: [T; MAX_WIDTH] = Zeroable::zeroed();
        unrolled!(lane < V::WIDTH, lanes[lane] = self.weights[lane * width + place]);
        V::from_array(isa, &lanes)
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

/// Stores the matrices of `len` vertices in the planes, from `start` on.
struct Blending<'a, T> {
    sets: [Set<'a, T>; 2],
    /// The joints of a vertex in each set. The second may have none.
    widths: [usize; 2],
    start: usize,
    len: usize,
    planes: &'a mut MatrixPlanes<T>,
}

impl<T: Float> Blending<'_, T> {
    /// A vertex has `MOST` joints at most.
    #[inline(always)]
    fn in_blocks<V: Lanes<Float = T>, const MOST: usize>(self, isa: V::Isa, widths: [usize; 2]) {
        align_frame();
        let zero = V::splat(isa, T::default());
        let (mut weights, mut reals) = ([zero; MOST], [[zero; 4]; MOST]);
        let count = MOST.min(widths[0] + widths[1]);
        for next in (0..self.len).step_by(V::WIDTH) {
            // The last block overlaps the one before it.
            let first = next.min(self.len - V::WIDTH);
            let sets = [
                self.sets[0].block::<V>(first, widths[0]),
                self.sets[1].block::<V>(first, widths[1]),
            ];
            for joint in 0..count {
                let (set, width, place) = locate(sets, widths, joint);
                (weights[joint], reals[joint]) =
                    (set.weight(isa, width, place), set.row(isa, width, place, REAL));
            }
            let mut survey = Survey::new(isa, weights[0], reals[0]);
            for joint in 1..count {
                survey.add(weights[joint], reals[joint]);
            }
            let mut blend = Blend::new(isa, survey);
            for joint in 0..count {
                let (set, width, place) = locate(sets, widths, joint);
                let signed_share = blend.add_real(weights[joint], reals[joint]);
                blend.add_dual(signed_share, set.row(isa, width, place, DUAL));
                blend.add_scale(weights[joint], set.row::<V>(isa, width, place, SCALE)[0]);
            }
            let (rows, at) = (blend.matrix(), PLANE_TILE.min(self.start + first));
            for_each_component!(row < 3, store_planes(rows[row], &mut self.planes.0[row], at));
        }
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

impl<T: Float> Task for Blending<'_, T> {
    type Float = T;
    type Output = ();

    const LENGTH: Length = Length::Any;

    #[inline(always)]
    fn count(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) {
        // The sets of glTF get loops that know where each joint lies.
        match self.widths {
            [4, 0] => self.in_blocks::<V, 4>(isa, [4, 0]),
            [4, 4] => self.in_blocks::<V, 8>(isa, [4, 4]),
            widths => self.in_blocks::<V, { 2 * MOST_JOINTS }>(isa, widths),
        }
    }

    fn run_scalar(self) {
        let Self { sets, widths, start, len, planes } = self;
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
